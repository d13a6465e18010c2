package cuts

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/optimality"
	"github.com/saifuse/saifuse/internal/solve/adjacency"
	"github.com/saifuse/saifuse/internal/solve/design"
	"github.com/saifuse/saifuse/loss"
)

// randomGraph numbers its nodes as the solver needs them.
func randomGraph(random *rand.Rand, nodes int, density float64) (arcs *adjacency.Graph, roots []int32, edges []graph.Edge) {
	for v := range nodes {
		for u := range v {
			if random.Float64() < density {
				edges = append(edges, graph.Edge{U: u, V: v, Score: 0.1 + random.Float64()})
			}
		}
	}
	arcs = adjacency.New(nodes, edges, nil)
	order, roots := arcs.Layout()
	position := make([]int32, nodes)
	for at, u := range order {
		position[u] = int32(at)
	}
	arcs.Renumber(edges, position)
	for k, e := range edges {
		edges[k].U, edges[k].V = int(position[e.U]), int(position[e.V])
	}
	return arcs, roots, edges
}

func TestTheCheckerConfirmsEveryFit(t *testing.T) {
	const n, p, maxGap = 15, 25, 1e-9
	for seed := range uint64(120) {
		random := rand.New(rand.NewPCG(seed, 1))
		arcs, roots, edges := randomGraph(random, p, []float64{0.02, 0.1, 0.5}[seed%3])
		y, weights := make([]float64, n), make([]float64, p)
		columns, own := design.NewColumns(p, n), design.NewColumns(p, n)
		for j, column := range columns {
			for i := range column {
				column[i], y[i] = random.NormFloat64(), float64(i%2)
			}
			copy(own[j], column)
			weights[j] = 0.05 + random.Float64()
		}
		f, err := []loss.Loss{loss.Squared{}, loss.Logistic{}}[seed%2].Bind(loss.Outcome{Y: y})
		if err != nil {
			t.Fatal(err)
		}
		problem := Problem{Graph: arcs, Roots: roots, L1Weights: weights, Ridge: float64(seed % 5 / 3), Nonnegative: seed%7 == 0, MaxGap: maxGap}
		checker, err := optimality.New(t.Context(), optimality.Problem{
			Loss: f, Features: own, Edges: edges, L1Weights: weights, Ridge: problem.Ridge, Nonnegative: problem.Nonnegative,
		})
		if err == nil {
			problem.Design, err = design.Reduce(t.Context(), design.Columns{Dense: columns, Sketched: seed%4 < 2}, nil, f, 1)
		}
		if err != nil {
			t.Fatal(err)
		}
		s, err := New(t.Context(), problem)
		if err != nil {
			t.Fatal(err)
		}
		for _, share := range []float64{1.0001, 0.99, 0.3, 0.02} {
			fit, err := s.Solve(t.Context(), share*s.LambdaMax())
			if err != nil {
				t.Fatalf("seed %d at %g: %v", seed, share, err)
			}
			point := optimality.Point{Lambda: share * s.LambdaMax(), Beta: fit.Values}
			objective, _ := checker.Objective(point)
			if gap := checker.Gap(t.Context(), point, 2*maxGap); gap > 2*maxGap || math.Abs(objective-fit.Objective) > maxGap {
				t.Errorf("seed %d at %g: the checker finds a gap of %g, and the objective %v for %v", seed, share, gap, objective, fit.Objective)
			}
			if selects := slices.ContainsFunc(fit.Values, func(v float64) bool { return v != 0 }); selects != (share < 1) {
				t.Errorf("seed %d: at %g of lambda max the values are %v", seed, share, fit.Values)
			}
		}
	}
}
