package lasso

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/internal/solve/design"
	"github.com/saifuse/saifuse/loss"
)

// given is a problem with its columns as they were.
type given struct {
	Columns, Free [][]float64
	Factors       []float64
	Loss          loss.Function
}

// randomProblem has correlated columns, with copies and a zero among them.
func randomProblem(t *testing.T, seed uint64) given {
	rng := rand.New(rand.NewPCG(seed, 0))
	n, p := 8+rng.IntN(30), 3+rng.IntN(150)
	var problem given
	for j := range p {
		column := make([]float64, n)
		for i := range column {
			column[i] = rng.NormFloat64()
		}
		switch kind := rng.IntN(12); {
		case j < 2:
		case kind == 0:
			copy(column, problem.Columns[j-1])
		case kind == 1:
			clear(column)
		case kind < 7:
			floats.Add(column, problem.Columns[j-1])
		}
		problem.Columns, problem.Factors = append(problem.Columns, column), append(problem.Factors, float64(1+rng.IntN(2)))
	}
	problem.Free = [][]float64{slices.Repeat([]float64{1}, n), slices.Repeat([]float64{2}, n)}[:rng.IntN(3)]
	l := []loss.Loss{loss.Squared{}, loss.Logistic{}, loss.Cox{}}[seed%3]
	var o loss.Outcome
	for i := range n {
		y := problem.Columns[0][i] + rng.NormFloat64()
		if l.Name() == "logistic" {
			if y = math.Max(math.Copysign(1, y), 0); i < 2 {
				y = float64(i)
			}
		}
		o.Y, o.Event, o.Weights = append(o.Y, y), append(o.Event, math.Min(float64((i+1)%4), 1)), append(o.Weights, 0.5+2*rng.Float64())
	}
	var err error
	if problem.Loss, err = l.Bind(o); err != nil {
		t.Fatal(err)
	}
	return problem
}

func start(t *testing.T, p given, o Options) *Solver {
	columns := design.Columns{Divisors: p.Factors, Sketched: len(p.Columns)%2 == 0}
	for _, column := range p.Columns {
		columns.Dense = append(columns.Dense, slices.Clone(column))
	}
	s, err := New(t.Context(), Problem{Columns: columns, Free: p.Free, Loss: p.Loss}, o)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// optimalResidual checks the optimality conditions on the problem as given,
// and returns the residual.
func optimalResidual(t *testing.T, p given, s Solution, tolerance float64) []float64 {
	t.Helper()
	eta, residual := make([]float64, p.Loss.Len()), make([]float64, p.Loss.Len())
	beta := make([]float64, len(p.Columns))
	for k, j := range s.Index {
		beta[j] = s.Values[k]
		floats.AddScaled(eta, beta[j], p.Columns[j])
	}
	for j, a := range s.Free {
		floats.AddScaled(eta, a, p.Free[j])
	}
	objective := p.Loss.Eval(residual, eta)
	for j, column := range p.Columns {
		bound := s.Lambda
		if p.Factors != nil {
			bound *= p.Factors[j]
		}
		objective += bound * math.Abs(beta[j])
		load := floats.Dot(column, residual) / bound
		if math.Abs(load) > 1+tolerance || math.Abs(beta[j]) > tolerance && math.Abs(load-math.Copysign(1, beta[j])) > tolerance {
			t.Fatalf("λ=%v: column %d has the coefficient %v at load %v", s.Lambda, j, beta[j], load)
		}
	}
	for j, column := range p.Free {
		if product := floats.Dot(column, residual); math.Abs(product) > 1e-9 {
			t.Fatalf("λ=%v: free column %d has the product %v", s.Lambda, j, product)
		}
	}
	if math.Abs(objective-s.Objective) > 1e-10*math.Abs(objective) {
		t.Fatalf("λ=%v: the objective is given as %v, but is %v", s.Lambda, s.Objective, objective)
	}
	return residual
}

func TestEveryInnerSolverIsOptimal(t *testing.T) {
	for seed := range uint64(45) {
		p, untouched := randomProblem(t, seed), randomProblem(t, seed)
		for inner, tolerance := range map[Inner]float64{Newton: 1e-6, CoordinateDescent: 1e-3, FISTA: 1e-3} {
			var last struct{ Primal, Dual float64 }
			s := start(t, p, Options{Inner: inner, Trace: func(_ float64, _ int, primal, dual float64) { last.Primal, last.Dual = primal, dual }})
			for _, share := range []float64{2, 0.9, 0.3, 0.05, 0.5} {
				// First by the inner solver alone, then with the crossover.
				lambda := share * s.LambdaMax()
				at, gap, err := s.solve(t.Context(), lambda, s.options.MaxGap)
				if err != nil {
					t.Fatalf("seed %d, inner %d: %v", seed, inner, err)
				}
				optimalResidual(t, p, s.solution(lambda, at, gap), tolerance)
				found, err := s.Solve(t.Context(), lambda)
				if err != nil {
					t.Fatalf("seed %d, inner %d: %v", seed, inner, err)
				}
				optimalResidual(t, p, found, 1e-6)
				if last.Primal != found.Objective || last.Dual != found.Objective-found.Gap || (len(found.Index) == 0) != (share > 1) {
					t.Fatalf("seed %d, inner %d: %+v was traced as %+v", seed, inner, found, last)
				}
			}
		}
		if !reflect.DeepEqual(p.Columns, untouched.Columns) || !reflect.DeepEqual(p.Free, untouched.Free) {
			t.Fatalf("seed %d: the caller's columns changed", seed)
		}
	}
}

// Each ball is held against the optimum over its working set, which is solved
// apart and confirmed by the optimality conditions.
func TestNoBallExcludesTheDualOptimum(t *testing.T) {
	balls, sequentialOnes := 0, 0
	for seed := range uint64(90) {
		// A loose gap makes each previous solution inexact.
		o := Options{Inner: []Inner{CoordinateDescent, FISTA}[seed%2], MaxGap: []float64{0.1, 1e-3, 1e-7}[seed/6%3]}
		s := start(t, randomProblem(t, seed), o)
		s.onBall = func(b ball, at iterate) {
			sub := given{Free: s.design.Free, Loss: s.design.Loss, Columns: [][]float64{make([]float64, s.design.Rows)}}
			for _, m := range s.set.members {
				sub.Columns = append(sub.Columns, s.design.Column(m.index))
			}
			exact, err := start(t, sub, Options{}).Solve(t.Context(), s.lambda)
			if err != nil {
				t.Fatal(err)
			}
			offset := optimalResidual(t, sub, exact, 1e-6)
			floats.AddScaled(offset, -b.current, at.residual)
			floats.AddScaled(offset, -b.earlier, s.previous.residual)
			if distance := floats.Norm(offset, 2); distance > b.radius {
				t.Fatalf("seed %d: the optimum is %v from the centre of %+v", seed, distance, b)
			}
			if balls++; b.earlier != 0 {
				sequentialOnes++
			}
		}
		for _, share := range []float64{0.95, 0.9, 0.5, 0.48, 0.1, 0.099, 0.03, 0.0299, 0.2} {
			if _, _, err := s.solve(t.Context(), share*s.LambdaMax(), o.MaxGap); err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
		}
	}
	if balls < 500 || sequentialOnes < 20 {
		t.Errorf("only %d balls were seen, %d of them with Theorem 2's part", balls, sequentialOnes)
	}
}

func TestCoverHoldsTheIntersection(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		// In the plane, with centres at 0 and at distance.
		a, b, distance := ball{current: 1, radius: rng.Float64()}, ball{earlier: 1, radius: rng.Float64()}, rng.Float64()
		c := cover(a, b, distance)
		if c.radius > min(a.radius, b.radius) {
			t.Fatalf("%v and %v at %v have the larger cover %v", a, b, distance, c)
		}
		for range 200 {
			x, y := 2*rng.Float64()-1, rng.Float64()
			if math.Hypot(x, y) <= a.radius && math.Hypot(x-distance, y) <= b.radius && math.Hypot(x-c.earlier*distance, y) > c.radius {
				t.Fatalf("the cover %v of %v and %v at %v misses (%v, %v)", c, a, b, distance, x, y)
			}
		}
	}
}
