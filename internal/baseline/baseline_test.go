package baseline

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

var safeMethods = map[string]Method{"none": NoScreening, "dynamic": Dynamic, "dpp": DPP, "blitz": Blitz}

// randomProblem has correlated columns of unequal size, a zero and a duplicate.
func randomProblem(seed uint64, n, p int, logistic bool) Problem {
	rng := rand.New(rand.NewPCG(seed, 0))
	problem := Problem{Columns: make([][]float64, p), Y: make([]float64, n), Logistic: logistic}
	for j := range p {
		problem.Columns[j] = make([]float64, n)
		size := 0.5 + rng.Float64()
		for i := range n {
			problem.Columns[j][i] = size*rng.NormFloat64() + 0.4*problem.Columns[max(j-1, 0)][i]
		}
	}
	clear(problem.Columns[1])
	copy(problem.Columns[2], problem.Columns[3])
	for i := range n {
		problem.Y[i] = problem.Columns[0][i] - problem.Columns[3][i] + rng.NormFloat64()
		if logistic {
			problem.Y[i] = max(0, math.Copysign(1, problem.Y[i]))
		}
	}
	return problem
}

// correlations returns Xᵀr at a solution, computed naively.
func correlations(p Problem, s Solution) []float64 {
	residual := make([]float64, len(p.Y))
	for i, y := range p.Y {
		fit := 0.0
		for k, j := range s.Index {
			fit += s.Values[k] * p.Columns[j][i]
		}
		if p.Logistic {
			fit = 1 / (1 + math.Exp(-fit))
		}
		residual[i] = y - fit
	}
	c := make([]float64, len(p.Columns))
	for j, column := range p.Columns {
		c[j] = floats.Dot(column, residual)
	}
	return c
}

// violation is the largest breach of the optimality conditions, relative to λ.
func violation(p Problem, s Solution, lambda float64) float64 {
	c := correlations(p, s)
	worst := floats.Norm(c, math.Inf(1)) - lambda
	for k, j := range s.Index {
		worst = max(worst, math.Abs(c[j]-math.Copysign(lambda, s.Values[k])))
	}
	return worst / lambda
}

func grid(p Problem, shares ...float64) []float64 {
	floats.Scale(floats.Norm(correlations(p, Solution{}), math.Inf(1)), shares)
	return shares
}

func TestOrthogonalDesignIsSoftThresholded(t *testing.T) {
	p := Problem{Columns: [][]float64{{2, 0, 0}, {0, 1, 0}, {0, 0, 1}}, Y: []float64{3, -2, 0.5}}
	for method := range methods {
		path, err := Path(t.Context(), p, []float64{7, 4, 1}, Options{Method: method, MaxGap: 1e-12})
		if err != nil {
			t.Fatal(err)
		}
		for i, want := range []Solution{
			{Objective: 6.625},
			{Objective: 6.125, Index: []int{0}, Values: []float64{0.5}},
			{Objective: 3, Index: []int{0, 1}, Values: []float64{1.25, -1}},
		} {
			got := path[i]
			if !slices.Equal(got.Index, want.Index) || !floats.EqualApprox(got.Values, want.Values, 1e-12) ||
				math.Abs(got.Objective-want.Objective) > 1e-12 {
				t.Errorf("method %d, fit %d: got %+v, want %+v", method, i, got, want)
			}
		}
	}
}

// With a column of ones and three samples of four in class 1, the optimum has
// the probability (3 − λ)/4.
func TestLogisticClosedForm(t *testing.T) {
	p := Problem{Columns: [][]float64{{1, 1, 1, 1}}, Y: []float64{1, 1, 1, 0}, Logistic: true}
	for _, method := range []Method{NoScreening, Dynamic, Blitz, Homotopy} {
		path, err := Path(t.Context(), p, []float64{0.5}, Options{Method: method, MaxGap: 1e-13})
		if err != nil {
			t.Fatal(err)
		}
		if want := []float64{math.Log(2.5 / 1.5)}; !floats.EqualApprox(path[0].Values, want, 1e-6) {
			t.Errorf("method %d: got %v, want %v", method, path[0].Values, want)
		}
	}
}

func TestSafeMethodsAreOptimal(t *testing.T) {
	for name, method := range safeMethods {
		for seed := range uint64(12) {
			logistic, shape := seed%2 == 1, [][2]int{{20, 300}, {60, 15}, {30, 30}}[seed%3]
			if logistic && method == DPP {
				continue
			}
			t.Run(fmt.Sprint(name, seed), func(t *testing.T) {
				p := randomProblem(seed, shape[0], shape[1], logistic)
				lambdas := grid(p, 1, 0.9, 0.5, 0.45, 0.1, 0.03)
				tight, err := Path(t.Context(), p, lambdas, Options{Method: method, MaxGap: 1e-11})
				if err != nil {
					t.Fatal(err)
				}
				loose, err := Path(t.Context(), p, lambdas, Options{Method: method, MaxGap: 0.1})
				if err != nil {
					t.Fatal(err)
				}
				for i, lambda := range lambdas {
					if v := violation(p, tight[i], lambda); v > 1e-5 {
						t.Errorf("λ = %g: the optimality conditions are off by %g", lambda, v)
					}
					if excess := loose[i].Objective - tight[i].Objective; excess > loose[i].Gap+1e-12 || loose[i].Gap > 0.1 {
						t.Errorf("λ = %g: %g above the optimum, with the gap %g", lambda, excess, loose[i].Gap)
					}
				}
			})
		}
	}
}

func TestScreeningShrinksTheProblem(t *testing.T) {
	p := randomProblem(1, 40, 500, false)
	for method := range methods {
		smallest := len(p.Columns)
		trace := func(s Step) { smallest = min(smallest, s.WorkingSet) }
		if _, err := Path(t.Context(), p, grid(p, 0.8), Options{Method: method, MaxGap: 1e-12, Trace: trace}); err != nil {
			t.Fatal(err)
		}
		if screened := smallest <= minWorkingSet; screened != (method != NoScreening) {
			t.Errorf("method %d: the smallest set has %d columns", method, smallest)
		}
	}
}

func TestProjectionBallHoldsTheDualOptimum(t *testing.T) {
	p := randomProblem(2, 20, 60, false)
	s, err := newSolver(p, Options{MaxGap: 1e-13})
	if err != nil {
		t.Fatal(err)
	}
	for _, s.lambda = range grid(p, 0.9, 0.6, 0.5, 0.1) {
		centre, radius := s.projectionBall()
		if _, err := s.unscreened(t.Context()); err != nil {
			t.Fatal(err)
		}
		s.previous = s.lambda
		theta := floats.ScaleTo(make([]float64, len(p.Y)), 1/s.lambda, s.residual)
		if d := floats.Distance(theta, centre, 2); d > radius*(1+1e-5) {
			t.Errorf("λ = %g: the optimum is %g from the centre of a ball of radius %g", s.lambda, d, radius)
		}
	}
}

// The second column is orthogonal to y, so the strong rule discards it at
// λ = 0.6, where its correlation has risen to 3(1 − λ) = 1.2.
func TestHomotopyMissesWhatTheStrongRuleDiscards(t *testing.T) {
	p := Problem{Columns: [][]float64{{1, 0}, {-3, 3}}, Y: []float64{1, 1}}
	for method, want := range map[Method][]int{Homotopy: {0}, DPP: {0, 1}, Blitz: {0, 1}} {
		path, err := Path(t.Context(), p, []float64{0.6}, Options{Method: method, MaxGap: 1e-12})
		if err != nil {
			t.Fatal(err)
		}
		if !slices.Equal(path[0].Index, want) {
			t.Errorf("method %d: the active set is %v, want %v", method, path[0].Index, want)
		}
	}
}

func TestCancelling(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	p := randomProblem(3, 20, 50, false)
	for method := range methods {
		if _, err := Path(ctx, p, grid(p, 0.1), Options{Method: method, MaxGap: 1e-9}); !errors.Is(err, context.Canceled) {
			t.Errorf("method %d: got %v", method, err)
		}
	}
}

func TestBadCalls(t *testing.T) {
	good, options := randomProblem(4, 10, 5, true), Options{MaxGap: 1e-6}
	for name, c := range map[string]struct {
		p       Problem
		lambdas []float64
		o       Options
	}{
		"no gap":       {good, []float64{1}, Options{}},
		"no method":    {good, []float64{1}, Options{Method: -1, MaxGap: 1}},
		"logistic DPP": {good, []float64{1}, Options{Method: DPP, MaxGap: 1}},
		"ascending":    {good, []float64{1, 2}, options},
		"zero":         {good, []float64{0}, options},
		"short column": {Problem{Columns: [][]float64{{1}}, Y: good.Y}, []float64{1}, options},
		"third class":  {Problem{Y: []float64{0, 2}, Logistic: true}, []float64{1}, options},
	} {
		if _, err := Path(t.Context(), c.p, c.lambdas, c.o); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}
