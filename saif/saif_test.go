package saif

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/loss"
)

func randomProblem(t *testing.T) (p Problem) {
	const n = 30
	rng, o := rand.New(rand.NewPCG(1, 0)), loss.Outcome{}
	for j := range 50 {
		p.Columns, p.Factors = append(p.Columns, make([]float64, n)), append(p.Factors, float64(1+j%2))
		for i := range n {
			p.Columns[j][i] = rng.NormFloat64()
		}
	}
	for i := range n {
		o.Y = append(o.Y, float64(i%2))
	}
	var err error
	if p.Loss, err = (loss.Logistic{}).Bind(o); err != nil {
		t.Fatal(err)
	}
	p.Free = [][]float64{slices.Repeat([]float64{1}, n)}
	return p
}

func start(t *testing.T, p Problem, o Options) *Solver {
	s, err := New(t.Context(), p, o)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestASolveIsTracedAndLeavesTheColumnsAlone(t *testing.T) {
	var last Step
	p := randomProblem(t)
	s := start(t, p, Options{Trace: func(step Step) { last = step }})
	found, err := s.Solve(t.Context(), s.LambdaMax()/5)
	if err != nil || last.Primal != found.Objective || last.Dual != found.Objective-found.Gap {
		t.Errorf("%+v was traced as %+v: %v", found, last, err)
	}
	if untouched := randomProblem(t); !reflect.DeepEqual(p.Columns, untouched.Columns) || !reflect.DeepEqual(p.Free, untouched.Free) {
		t.Error("the caller's columns changed")
	}
}

// The outcome is built from its solution. The second column is only just active
// and the third only just not, which a loose gap cannot tell.
func TestFirstOrderSolversFindTheExactSupport(t *testing.T) {
	// At λ = 1 the residual (1, a, b) has the products 1, 1 and 1 − 1e-7.
	const tilt, tiny = 0.99, 1e-6
	side := math.Sqrt(1 - tilt*tilt)
	a, b := (1-tilt)/side, (1-1e-7-tilt)/side
	columns := [][]float64{{1, 0, 0}, {tilt, side, 0}, {tilt, 0, side}}
	squares, err := loss.Squared{}.Bind(loss.Outcome{Y: []float64{1 + 2 + tiny*tilt, a + tiny*side, b}})
	if err != nil {
		t.Fatal(err)
	}
	for _, inner := range []Inner{CoordinateDescent, FISTA} {
		found, err := start(t, Problem{Columns: columns, Loss: squares}, Options{Inner: inner, MaxGap: 1e-3}).Solve(t.Context(), 1)
		if err != nil || !slices.Equal(found.Index, []int{0, 1}) || !floats.EqualApprox(found.Values, []float64{2, tiny}, 1e-10) {
			t.Errorf("inner %d: %+v, %v", inner, found, err)
		}
	}
}

func TestErrors(t *testing.T) {
	classes, _ := loss.Logistic{}.Bind(loss.Outcome{Y: []float64{0, 0, 1}})
	column := [][]float64{{1, 2, 4}}
	for name, c := range map[string]struct {
		problem Problem
		want    error
	}{
		"no loss":      {Problem{Columns: column}, ErrInvalid},
		"short column": {Problem{Columns: [][]float64{{1}}, Loss: classes}, ErrInvalid},
		"NaN":          {Problem{Columns: [][]float64{{1, math.NaN(), 0}}, Loss: classes}, ErrInvalid},
		"zero factor":  {Problem{Columns: column, Factors: []float64{0}, Loss: classes}, ErrInvalid},
		"separated":    {Problem{Columns: column, Free: [][]float64{{-1, -1, 1}}, Loss: classes}, ErrSeparated},
		"saturated":    {Problem{Columns: column, Free: [][]float64{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, Loss: classes}, ErrSaturated},
	} {
		if _, err := New(t.Context(), c.problem, Options{}); !errors.Is(err, c.want) {
			t.Errorf("%s: the error is %v, want %v", name, err, c.want)
		}
	}
	s := start(t, randomProblem(t), Options{MaxGap: 1e-300})
	if _, err := s.Path(t.Context(), []float64{s.LambdaMax() / 10, s.LambdaMax() / 20, s.LambdaMax() / 30}); !errors.Is(err, ErrNotCertified) {
		t.Errorf("an impossible gap gives %v", err)
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := s.Solve(cancelled, 1); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled context gives %v", err)
	}
	if _, err := s.Solve(t.Context(), -1); !errors.Is(err, ErrInvalid) {
		t.Errorf("a negative λ gives %v", err)
	}
}
