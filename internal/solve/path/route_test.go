package path

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/optimality"
	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/loss"
)

// A study is a small problem as a test states it. Its graph is a chain.
type study struct {
	x         *mat.Dense
	y         []float64
	loss      loss.Loss
	rule      problem.Rule
	intercept bool
	ring      bool // closes the chain
}

func (s study) problem(t *testing.T) *problem.Problem {
	t.Helper()
	n, p := s.x.Dims()
	names := lists.NamesOr(nil, "x", p)
	var edges []graph.Edge
	for v := range p {
		if v > 0 || s.ring {
			edges = append(edges, graph.Edge{U: (v + p - 1) % p, V: v, Score: 1})
		}
	}
	g, err := graph.New(names, edges)
	if err != nil {
		t.Fatal(err)
	}
	stated := &problem.Problem{
		Samples:  problem.Samples{Y: s.y, Weights: slices.Repeat([]float64{1}, n), Intercept: s.intercept},
		Features: problem.Features{X: problem.NewMatrix(s.x), Rows: lists.Sequence[int](n), Columns: lists.Sequence[int](p), Names: names},
		Penalty:  problem.Penalty{Rule: s.rule, Graph: g},
		Loss:     s.loss,
	}
	subset, err := stated.Subset(t.Context(), nil, 1)
	if err != nil {
		t.Fatal(err)
	}
	return subset
}

// randomStudy has outcomes of 0 and 1, which suit every loss.
func randomStudy(n, p int, diagonal bool) study {
	random := rand.New(rand.NewPCG(1, 2))
	s := study{x: mat.NewDense(n, p, nil), loss: loss.Squared{}, intercept: !diagonal}
	for i := range n {
		for j := range p {
			if i == j || !diagonal {
				s.x.Set(i, j, 1+random.NormFloat64())
			}
		}
		s.y = append(s.y, float64(random.IntN(2)))
	}
	return s
}

// confirm has the checker judge each fit of the path.
func (s study) confirm(t *testing.T, p *problem.Problem, found *Path) {
	t.Helper()
	f, err := p.Bind()
	if err != nil {
		t.Fatal(err)
	}
	terms := s.rule.Terms
	stated := optimality.Problem{Loss: f, Intercept: s.intercept, Edges: p.Penalty.Edges, L1Weights: p.L1Weights(), Ridge: terms.Ridge, Nonnegative: terms.Nonnegative}
	for j := range p.Features.Len() {
		stated.Features = append(stated.Features, mat.Col(nil, j, s.x))
	}
	checker, err := optimality.New(t.Context(), stated)
	if err != nil {
		t.Fatal(err)
	}
	eta := found.Predict(p.Features, p.Samples)
	for l, fit := range found.Fits {
		point, limit := optimality.Point{Lambda: fit.Lambda, Intercept: fit.Intercept, Beta: fit.Penalized(found.Order)}, checker.Limit(DefaultTolerance)
		objective, value := checker.Objective(point)
		if gap := checker.Gap(t.Context(), point, limit); !(gap <= limit && math.Abs(objective-fit.Objective) <= limit) {
			t.Errorf("fit %d has the objective %v, but the checker finds %v with the gap %g", l, fit.Objective, objective, gap)
		}
		if predicted := f.Eval(make([]float64, f.Len()), eta[l]); math.Abs(predicted-value) > limit {
			t.Errorf("the predictions of fit %d have the loss %v, not %v", l, predicted, value)
		}
	}
}

func TestEachRouteHonoursItsTerms(t *testing.T) {
	ridge, bound := problem.Terms{Ridge: 2}, problem.Terms{Nonnegative: true}
	for name, c := range map[string]struct {
		rule                     problem.Rule
		diagonal, ring, logistic bool
		route                    string
		lastRatio                float64
	}{
		"a signal":              {diagonal: true, route: "diagonal", lastRatio: 1e-3},
		"a signal on a ring":    {diagonal: true, ring: true, route: "diagonal", lastRatio: 1e-2},
		"a sparse signal":       {diagonal: true, rule: problem.Rule{Gamma: 1}, route: "diagonal", lastRatio: 1e-2},
		"a signal with a ridge": {diagonal: true, rule: problem.Rule{Terms: ridge}, route: "cut", lastRatio: 1e-2},
		"a signal with a bound": {diagonal: true, rule: problem.Rule{Terms: bound}, route: "cut", lastRatio: 1e-2},
		"a signal of classes":   {diagonal: true, logistic: true, route: "tree", lastRatio: 1e-3},
		"the lasso":             {rule: problem.Rule{Lasso: true}, route: "lasso", lastRatio: 1e-2},
		"the elastic net":       {rule: problem.Rule{Lasso: true, Terms: ridge}, logistic: true, route: "lasso", lastRatio: 1e-2},
		"the bounded lasso":     {rule: problem.Rule{Lasso: true, Terms: bound}, route: "lasso", lastRatio: 1e-2},
		"a lasso with a level":  {rule: problem.Rule{Lasso: true, Terms: problem.Terms{Factors: map[string]float64{"x2": 0}}}, route: "cut", lastRatio: 1e-2},
		"a chain":               {route: "tree", lastRatio: 1e-3},
		"a chain with a ridge":  {rule: problem.Rule{Terms: ridge}, route: "cut", lastRatio: 1e-2},
		"a chain with a bound":  {rule: problem.Rule{Terms: bound}, route: "cut", lastRatio: 1e-2},
		"a chain with L1":       {rule: problem.Rule{Gamma: 0.5}, route: "cut", lastRatio: 1e-2},
		"a chain with a fusion": {rule: problem.Rule{Terms: problem.Terms{Fusion: new(0.5)}}, route: "cut", lastRatio: 1e-2},
		"a ring of two classes": {ring: true, logistic: true, route: "cut", lastRatio: 1e-2},
	} {
		t.Run(name, func(t *testing.T) {
			s := randomStudy(20, 20, c.diagonal)
			if s.rule, s.ring = c.rule, c.ring; c.logistic {
				s.loss = loss.Logistic{}
			}
			p, o := s.problem(t), Options{NLambda: 6, Threads: 1}
			d, err := newDriver(t.Context(), p, o)
			if err != nil {
				t.Fatal(err)
			}
			r, err := d.chooseRoute(t.Context())
			if got := fmt.Sprintf("%T", r.solver); err != nil || got != "path."+c.route+"Solver" || r.leastRatio != c.lastRatio {
				t.Errorf("the route is %s, down to %v of lambda max: %v", got, r.leastRatio, err)
			}
			found, err := Solve(t.Context(), p, o)
			if err != nil || len(found.Fits) < 2 {
				t.Fatalf("got %+v, %v", found, err)
			}
			s.confirm(t, p, found)
		})
	}
}

func TestANewTermIsRefusedByName(t *testing.T) {
	terms := fieldsSet(struct{ Ridge, UpperBound, Unset float64 }{Ridge: 1, UpperBound: 2})
	for _, accepted := range [][]term{lassoTerms, cutTerms, zeroTerms} {
		if err := refused(terms, accepted); !errors.Is(err, problem.ErrOptions) || !strings.Contains(err.Error(), "UpperBound") {
			t.Errorf("got %v", err)
		}
	}
	for field := range reflect.TypeFor[problem.Terms]().Fields() {
		if !slices.Contains(cutTerms, term(field.Name)) {
			t.Errorf("the route for any problem does not list %s", field.Name)
		}
	}
}

// With orthogonal columns of squared length 4, the elastic net is a soft threshold
// of xᵀy, over 4 + μ.
func TestOrthogonalColumns(t *testing.T) {
	s := study{
		x: mat.NewDense(4, 3, []float64{1, 1, 1, 1, -1, -1, -1, 1, -1, -1, -1, 1}), y: []float64{7, 5, -2, 2},
		loss: loss.Squared{}, rule: problem.Rule{Lasso: true, Terms: problem.Terms{Ridge: 1}}, intercept: true,
	}
	found, err := Solve(t.Context(), s.problem(t), Options{Lambdas: []float64{1, 12, 0, 4, 1}})
	if err != nil || math.Abs(found.LambdaMax-12) > 1e-13 || math.Abs(found.NullLoss-23) > 1e-13 || !slices.Equal(found.Lambdas(), []float64{12, 4, 1, 0}) {
		t.Fatalf("got %+v, %v", found, err)
	}
	for l, want := range [][]float64{{0, 0, 0}, {1.6, 0, 0.4}, {2.2, -0.2, 1}, {2.4, -0.4, 1.2}} {
		if fit := found.Fits[l]; !floats.EqualApprox(fit.Penalized(found.Order), want, 1e-13) || math.Abs(fit.Intercept-3) > 1e-13 {
			t.Errorf("got %+v, want %v", fit, want)
		}
	}
}

func TestAPathGoesOnFromAStart(t *testing.T) {
	for _, rule := range []problem.Rule{{Lasso: true}, {Gamma: 1}} {
		s := randomStudy(20, 30, false)
		s.rule = rule
		p := s.problem(t)
		first, err := Solve(t.Context(), p, Options{Lambdas: []float64{0.5}})
		if err != nil {
			t.Fatal(err)
		}
		found, err := Solve(t.Context(), p, Options{Lambdas: []float64{0.2, 0.1}, Start: &Start{0.5, first.Fits[0].Penalized(first.Order)}})
		if err != nil {
			t.Fatal(err)
		}
		s.confirm(t, p, found)
	}
}

func TestProblemsWithoutAnAnswerAreRefused(t *testing.T) {
	separable := study{x: mat.NewDense(4, 1, []float64{-2, -1, 1, 2}), y: []float64{0, 0, 1, 1}, loss: loss.Logistic{}}
	for want, c := range map[error]struct {
		study   study
		lambdas []float64
	}{
		problem.ErrNotUnique: {randomStudy(5, 9, false), []float64{0}},
		problem.ErrSaturated: {randomStudy(2, 9, false), nil},
		problem.ErrSeparated: {separable, nil},
		problem.ErrOptions:   {randomStudy(5, 2, false), []float64{-1}},
	} {
		if _, err := Solve(t.Context(), c.study.problem(t), Options{Lambdas: c.lambdas}); !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}
