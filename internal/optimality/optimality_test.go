package optimality

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/loss"
)

func bound(t *testing.T, l loss.Loss, o loss.Outcome) loss.Function {
	f, err := l.Bind(o)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// By the max-flow min-cut theorem the least capacity is the largest ratio of a
// set's outflow to the weight of its cut, whatever the first guess.
func TestLeastCapacityAgreesWithEveryCut(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for trial := range 3000 {
		p, gamma := 1+random.IntN(8), []float64{0, 0.01, 1}[trial%3]
		var edges []graph.Edge
		outflow, guess := make([]float64, p), make([]float64, p)
		for v := range p {
			outflow[v], guess[v] = float64(random.IntN(21)-10), float64(random.IntN(3)-1)
			for u := range v {
				if random.IntN(2) == 0 {
					edges = append(edges, graph.Edge{U: u, V: v, Score: math.Pow10(trial % 2 * (random.IntN(7) - 3))})
				}
			}
		}
		l1Weights, nonnegative := slices.Repeat([]float64{gamma}, p), trial%5 == 0
		for u := 0; trial%7 < 3 && u < p; u++ {
			l1Weights[u] *= float64(random.IntN(3))
		}
		net := newNetwork(p, edges, l1Weights, nonnegative)
		for _, members := range net.floating {
			if outflow[members[0]] = 0; nonnegative {
				outflow[members[0]] = -float64(random.IntN(3))
			}
			for _, j := range members[1:] {
				outflow[members[0]] -= outflow[j]
			}
		}
		want := 0.5
		for set := range 1 << p {
			var sum, cut float64
			for u, out := range outflow {
				sum += out * float64(set>>u&1)
				cut += l1Weights[u] * float64(set>>u&1)
			}
			for _, e := range edges {
				cut += e.Score * float64((set>>e.U^set>>e.V)&1)
			}
			if cut > 0 && (sum > 0 || !nonnegative) {
				want = max(want, math.Abs(sum)/cut)
			}
		}
		if got := net.leastCapacity(t.Context(), outflow, guess, 0.5); !(math.Abs(got-want) <= 1e-9*want) {
			t.Fatalf("edges %v, L1 weights %v, outflows %v: got %v, want %v", edges, l1Weights, outflow, got, want)
		}
	}
}

func TestClosedForms(t *testing.T) {
	squared := func(y ...float64) loss.Function { return bound(t, loss.Squared{}, loss.Outcome{Y: y}) }
	identity := [][]float64{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}
	chain := []graph.Edge{{U: 0, V: 1, Score: 1}, {U: 1, V: 2, Score: 1}}
	triangle, pair := append(chain, graph.Edge{U: 0, V: 2, Score: 1}), chain[:1]
	third := math.Log(3)
	// The optimum at λmax, where a ridge or the bound holds a level.
	tops := map[string][]float64{"a ridge holds the level": {1.5, 1.5, 1.5}, "a ridge at lambda zero": {1.5, 1.5, 1.5}, "bounded levels": {0, 0, 7}}
	for _, c := range []struct {
		name                           string
		problem                        Problem
		optimum                        Point
		objective, nullLoss, lambdaMax float64
	}{
		{"triangle", Problem{Loss: squared(0, 0, 9), Features: identity, Edges: triangle},
			Point{Lambda: 1, Beta: []float64{1, 1, 7}}, 15, 40.5, 3},
		{"sparse chain", Problem{Loss: squared(0, 5, 5), Features: identity, Edges: chain, L1Weights: []float64{1, 1, 1}},
			Point{Lambda: 1, Beta: []float64{0, 3.5, 3.5}}, 12.75, 25, 10.0 / 3},
		{"a node without an edge", Problem{Loss: squared(0, 4, 7), Features: identity, Edges: pair},
			Point{Lambda: 1, Beta: []float64{1, 3, 7}}, 3, 32.5, 2},
		{"lambda zero", Problem{Loss: squared(1, 2, 6), Features: [][]float64{{1, 0, 1}, {0, 1, 1}}, Edges: pair},
			Point{Beta: []float64{2, 3}}, 1.5, 20.5, 0.5},
		{"a large mean and collinear covariates", Problem{
			Loss: squared(0, 3, 6), Features: [][]float64{{1e6 - 1, 1e6, 1e6 + 1}}, L1Weights: []float64{1},
			Intercept: true, Covariates: [][]float64{{0.1, 0.1, 0.1}, {0, 0, 0}}},
			Point{Lambda: 2, Intercept: 3 - 2e6, Effects: []float64{0, 5}, Beta: []float64{2}}, 5, 9, 6},
		{"a weight of zero", Problem{
			Loss:     bound(t, loss.Squared{}, loss.Outcome{Y: []float64{4, 100}, Weights: []float64{2, 0}}),
			Features: [][]float64{{1, 1}}, L1Weights: []float64{1}},
			Point{Lambda: 2, Beta: []float64{3}}, 7, 16, 8},
		{"elastic net with factors", Problem{Loss: squared(3, 5, -8), Features: identity, L1Weights: []float64{4, 1, 2}, Ridge: 1},
			Point{Lambda: 1, Beta: []float64{0, 2, -3}}, 36, 49, 5},
		{"a ridge holds the level", Problem{Loss: squared(0, 0, 9), Features: identity, Edges: triangle, Ridge: 1},
			Point{Lambda: 1, Beta: []float64{0.5, 0.5, 3.5}}, 27.75, 40.5, 3},
		{"a ridge at lambda zero", Problem{Loss: squared(0, 0, 9), Features: identity, Edges: triangle, Ridge: 1},
			Point{Beta: []float64{0, 0, 4.5}}, 20.25, 40.5, 3},
		{"bounded levels", Problem{Loss: squared(3, -9, 7), Features: identity, Edges: pair, Nonnegative: true},
			Point{Lambda: 1, Beta: []float64{2, 0, 7}}, 43, 69.5, 3},
		{"strata", Problem{
			Loss:     bound(t, loss.Cox{}, loss.Outcome{Y: []float64{1, 2, 1, 2}, Event: []float64{1, 0, 1, 0}, Strata: []int{0, 0, 1, 1}}),
			Features: [][]float64{{8, 7, -3, -4}}, L1Weights: []float64{1}},
			Point{Lambda: 0.5, Beta: []float64{third}}, 2*math.Log(4.0/3) + third/2, 2 * math.Ln2, 1},
		{"logistic", Problem{
			Loss: bound(t, loss.Logistic{}, loss.Outcome{Y: []float64{0, 1}}), Features: [][]float64{{-1, 1}}, L1Weights: []float64{1}, Intercept: true},
			Point{Lambda: 0.5, Beta: []float64{third}}, 2*math.Log(4.0/3) + third/2, 2 * math.Ln2, 1},
		{"cox", Problem{
			Loss: bound(t, loss.Cox{}, loss.Outcome{Y: []float64{1, 2}, Event: []float64{1, 0}}), Features: [][]float64{{8, 7}}, L1Weights: []float64{1}},
			Point{Lambda: 0.25, Beta: []float64{third}}, math.Log(4.0/3) + third/4, math.Ln2, 0.5},
	} {
		t.Run(c.name, func(t *testing.T) {
			ctx, p := t.Context(), c.optimum
			checker, err := New(ctx, c.problem)
			if err != nil {
				t.Fatal(err)
			}
			top := Point{Effects: p.Effects, Beta: make([]float64, len(p.Beta))}
			copy(top.Beta, tops[c.name])
			near := func(what string, got, want float64) {
				if !(math.Abs(got-want) <= 1e-11*c.nullLoss) {
					t.Errorf("%s is %v, want %v", what, got, want)
				}
			}
			objective, _ := checker.Objective(p)
			near("the objective", objective, c.objective)
			near("the null loss", checker.NullLoss, c.nullLoss)
			near("lambda max", checker.LambdaMax(ctx, top), c.lambdaMax)
			near("the gap", checker.Gap(ctx, p, math.Inf(1)), 0)
			for _, step := range []float64{1e-3, -1, 30} {
				p.Beta[0] += step
				objective, _ := checker.Objective(p)
				for _, goal := range []float64{0, math.Inf(1)} {
					if gap := checker.Gap(ctx, p, goal); gap < (objective-c.objective)*(1-1e-6) || gap <= checker.Limit(1e-9) {
						t.Errorf("at %v the gap is %v, but the optimum is %v below", p.Beta, gap, objective-c.objective)
					}
				}
			}
			p.Beta[0] = math.NaN()
			if gap := checker.Gap(ctx, p, 0); !math.IsInf(gap, 1) {
				t.Errorf("with a NaN the gap is %v", gap)
			}
		})
	}
}

func TestCount(t *testing.T) {
	edges := []graph.Edge{{U: 0, V: 1}, {U: 1, V: 2}, {U: 2, V: 3}, {U: 3, V: 4}, {U: 4, V: 5}}
	if groups, nonzero := Count([]float64{2, 2, 0, 0, 2, -1, 2}, edges); groups != 4 || nonzero != 5 {
		t.Errorf("got %d groups of %d nodes, want 4 of 5", groups, nonzero)
	}
}
