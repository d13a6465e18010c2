package denoise

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/optimality"
	"github.com/saifuse/saifuse/loss"
)

func solver(t *testing.T, p Problem) *Solver {
	t.Helper()
	s, err := New(p, 1)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func join(pairs ...[2]int) (edges []graph.Edge) {
	for _, ends := range pairs {
		edges = append(edges, graph.Edge{U: ends[0], V: ends[1], Score: 1})
	}
	return edges
}

// A segment's value is its mean, moved toward each neighbour by λ times the weight
// of the edges to that one, over its own weight.
func TestClosedForms(t *testing.T) {
	for name, c := range map[string]struct {
		problem          Problem
		lambda           float64
		want             []float64
		segments, groups int
	}{
		"a step":        {Problem{Values: []float64{1, 1, 5, 5}, Shape: []int{4}}, 1, []float64{1.5, 1.5, 4.5, 4.5}, 2, 2},
		"a spike":       {Problem{Values: []float64{0, 0, 9, 0}, Shape: []int{4}}, 1, []float64{0.5, 0.5, 7, 1}, 3, 3},
		"all fused":     {Problem{Values: []float64{1, 2, 6}, Shape: []int{3}}, 3, []float64{3, 3, 3}, 1, 1},
		"a break":       {Problem{Values: []float64{0, 2, 7, 9}, Shape: []int{4}, Breaks: []int{2}}, 50, []float64{1, 1, 8, 8}, 2, 2},
		"a threshold":   {Problem{Values: []float64{1, 1, 5, 5}, Shape: []int{4}, Gamma: 2}, 1, []float64{0, 0, 2.5, 2.5}, 2, 1},
		"node weights":  {Problem{Values: []float64{0, 6}, Weights: []float64{1, 4}, Shape: []int{2}}, 2, []float64{2, 5.5}, 2, 2},
		"uneven L1":     {Problem{Values: []float64{1, 6}, L1: []float64{3, 1}, Edges: join([2]int{0, 1})}, 1, []float64{0, 4}, 2, 1},
		"a star":        {Problem{Values: []float64{9, 0, 0, 0}, Edges: join([2]int{0, 1}, [2]int{0, 2}, [2]int{0, 3})}, 1, []float64{6, 1, 1, 1}, 4, 4},
		"a grid":        {Problem{Values: []float64{8, 0, 0, 0}, Shape: []int{2, 2}}, 1.5, []float64{5, 1, 1, 1}, 2, 2},
		"a missing one": {Problem{Values: []float64{4, math.NaN(), 4}, Weights: []float64{1, 0, 1}, Shape: []int{3}}, 1, []float64{4, 4, 4}, 1, 1},
	} {
		fit, err := solver(t, c.problem).Solve(t.Context(), c.lambda)
		if err != nil || !floats.EqualApprox(fit.Values, c.want, 1e-13) || fit.Segments != c.segments || fit.Groups != c.groups || fit.Within(1e-12) != nil {
			t.Errorf("%s: got %+v, %v; want %v", name, fit, err, c.want)
		}
	}
}

// randomProblem draws one for each route in turn, with its edges spelled out.
func randomProblem(seed uint64) (p Problem, edges []graph.Edge) {
	const rows, columns, n = 4, 6, 24
	random := rand.New(rand.NewPCG(seed, 1))
	draw := func(from func() float64) (values []float64) {
		for range n {
			values = append(values, from())
		}
		return values
	}
	p.Values = draw(func() float64 { return math.Round(3 * random.NormFloat64()) })
	for v := 1; v < n; v++ {
		tree := graph.Edge{U: random.IntN(v), V: v, Score: 0.2 + random.Float64()}
		switch seed % 5 {
		case 0:
			p.Shape, edges = []int{n}, append(edges, join([2]int{v - 1, v})...)
		case 1:
			edges = append(edges, graph.Edge{U: v - 1, V: v, Score: tree.Score})
		case 2:
			edges = append(edges, tree)
		case 3:
			if edges = append(edges, tree); tree.U > 0 {
				edges = append(edges, graph.Edge{U: random.IntN(tree.U), V: v, Score: 1})
			}
		case 4:
			if p.Shape = []int{rows, columns}; v%columns > 0 {
				edges = append(edges, join([2]int{v - 1, v})...)
			}
			if v >= columns {
				edges = append(edges, join([2]int{v - columns, v})...)
			}
		}
	}
	if p.Shape == nil {
		p.Edges = edges
	}
	if random.IntN(2) == 0 {
		p.Weights = draw(func() float64 { return 0.5 + random.Float64() })
	}
	if p.Gamma = float64(random.IntN(2)) / 2; random.IntN(3) == 0 {
		p.L1 = draw(func() float64 { return float64(random.IntN(3)) / 2 })
	}
	return p, edges
}

func checkerOf(t *testing.T, p Problem, edges []graph.Edge) *optimality.Checker {
	f, err := loss.Squared{}.Bind(loss.Outcome{Y: p.Values, Weights: p.Weights})
	if err != nil {
		t.Fatal(err)
	}
	stated := optimality.Problem{Loss: f, Edges: edges}
	for u := range p.Values {
		stated.Features, stated.Rows = append(stated.Features, []float64{1}), append(stated.Rows, []int32{int32(u)})
		stated.L1Weights = append(stated.L1Weights, p.l1(u))
	}
	checker, err := optimality.New(t.Context(), stated)
	if err != nil {
		t.Fatal(err)
	}
	return checker
}

func TestTheCheckerConfirmsEveryRoute(t *testing.T) {
	routes := map[string]bool{}
	for seed := range uint64(100) {
		p, edges := randomProblem(seed)
		s, checker := solver(t, p), checkerOf(t, p, edges)
		routes[fmt.Sprintf("%T", s.route)] = true
		for _, lambda := range []float64{0.1, 1, 4, 0.5} {
			fit, err := s.Solve(t.Context(), lambda)
			if err != nil {
				t.Fatal(err)
			}
			point, limit := optimality.Point{Lambda: lambda, Beta: fit.Values}, checker.Limit(1e-11)
			objective, _ := checker.Objective(point)
			if gap := checker.Gap(t.Context(), point, limit); gap > limit || fit.Gap > limit || math.Abs(objective-fit.Loss-fit.Penalty) > limit {
				t.Errorf("seed %d: the checker finds the objective %v and the gap %g for %+v", seed, objective, gap, fit)
			}
			if groups, nonzero := optimality.Count(fit.Values, edges); groups != fit.Groups || nonzero != fit.Nonzero {
				t.Errorf("seed %d: %+v has %d groups of %d nodes", seed, fit, groups, nonzero)
			}
		}
	}
	if len(routes) != 3 {
		t.Errorf("the routes were %v", routes)
	}
}

// On a chain λmax is the largest partial sum of the centred values.
func TestLambdaMaxOfAChain(t *testing.T) {
	lambda, levels, err := solver(t, Problem{Values: []float64{1, 0, 7, 3, 9}, Shape: []int{5}}).LambdaMax(t.Context())
	if err != nil || math.Abs(lambda-7) > 1e-12 || levels != 1 {
		t.Errorf("got %v with %d levels, %v", lambda, levels, err)
	}
}

func TestNoiseAndChoiceOnPlantedSteps(t *testing.T) {
	const deviation = 0.5
	random, truth := rand.New(rand.NewPCG(1, 2)), slices.Concat(slices.Repeat([]float64{0}, 2000), slices.Repeat([]float64{5}, 2000))
	values := slices.Clone(truth)
	for u := range values {
		values[u] += deviation * random.NormFloat64()
	}
	s := solver(t, Problem{Values: values, Shape: []int{len(values)}})
	if noise := s.Noise().Deviation; math.Abs(noise-deviation) > deviation/20 {
		t.Errorf("the noise is estimated as %v", noise)
	}
	fit, err := s.Choose(t.Context(), s.FineNoise())
	if off := floats.Distance(fit.Values, truth, 2) / floats.Distance(values, truth, 2); err != nil || off > 0.1 {
		t.Errorf("the chosen fit keeps %v of the noise: %v", off, err)
	}
}

func TestValuesThatOverflowAreRefused(t *testing.T) {
	if _, err := New(Problem{Values: []float64{1, 1e200}, Shape: []int{2}}, 1); !errors.Is(err, ErrNotFinite) {
		t.Errorf("got %v", err)
	}
}
