package problem

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/graph"
)

func joined(t *testing.T, p *Problem, edges ...graph.Edge) *Problem {
	t.Helper()
	g, err := graph.New(p.Features.Names, edges)
	if err != nil {
		t.Fatal(err)
	}
	p.Penalty.Graph = g
	return p
}

func TestWeightsOfThePenalty(t *testing.T) {
	// A triangle of x1, x2 and x3, with x4 hanging from x3, and x5 alone. The degrees are
	// 2, 2, 3 and 1, and by score 5, 3, 9 and 3.
	p := joined(t, stated(mat.NewDense(2, 5, nil), []float64{0, 1}, []float64{1, 1}),
		graph.Edge{U: 0, V: 1, Score: 1}, graph.Edge{U: 0, V: 2, Score: 4}, graph.Edge{U: 1, V: 2, Score: 2}, graph.Edge{U: 2, V: 3, Score: 3})
	for name, c := range map[string]struct {
		rule      Rule
		edges, l1 []float64
	}{
		"plain":      {Rule{Gamma: 2}, []float64{1, 1, 1, 1}, []float64{2, 2, 2, 2, 2}},
		"scores":     {Rule{EdgeWeights: ScoreWeights}, []float64{1, 4, 2, 3}, make([]float64, 5)},
		"degrees":    {Rule{EdgeWeights: DegreeWeights}, []float64{0.5, 1 / math.Sqrt(6), 1 / math.Sqrt(6), 1 / math.Sqrt(3)}, make([]float64, 5)},
		"score tree": {Rule{Tree: ScoreTree, EdgeWeights: ScoreWeights}, []float64{4, 2, 3}, make([]float64, 5)},
		"lasso":      {Rule{Lasso: true, Gamma: 2}, nil, []float64{1, 1, 1, 1, 1}},
		"no fusion":  {Rule{Terms: Terms{Fusion: new(0.0)}}, nil, []float64{1, 1, 1, 1, 1}},
		"balanced":   {Rule{Terms: Terms{Fusion: new(0.6)}}, []float64{0.3, 0.2, 0.2, 0.2}, []float64{0.5, 0.5, 0.4, 0.8, 1}},
		"balanced scores, with factors": {
			Rule{EdgeWeights: ScoreWeights, Terms: Terms{Fusion: new(0.9), Factors: map[string]float64{"x1": 0, "x4": 2}}},
			[]float64{0.18, 0.4, 0.2, 0.3}, []float64{0, 0.62, 0.1, 1.4, 1},
		},
	} {
		p.Penalty.Rule = c.rule
		part := subsetOf(t, p, nil)
		var edges []float64
		for _, e := range part.Penalty.Edges {
			edges = append(edges, e.Score)
		}
		if !alike(edges, c.edges) || !alike(part.L1Weights(), c.l1) {
			t.Errorf("%s: got the edges' weights %v and the L1 weights %v", name, edges, part.L1Weights())
		}
	}
}

func TestScoresThatAreNoWeights(t *testing.T) {
	p := stated(mat.NewDense(1, 3, nil), nil, nil)
	kept := graph.Edge{U: 1, V: 2, Score: 2}
	if edges, err := Weigh(joined(t, p, graph.Edge{U: 0, V: 1}, kept).Penalty.Graph, ScoreWeights); err != nil || !slices.Equal(edges, []graph.Edge{kept}) {
		t.Errorf("a score of zero gave %v, %v", edges, err)
	}
	if _, err := Weigh(joined(t, p, graph.Edge{U: 0, V: 1, Score: -1}).Penalty.Graph, ScoreWeights); !errors.Is(err, ErrData) {
		t.Errorf("a negative score gave %v", err)
	}
}

func TestEachSubsetHasItsOwnForest(t *testing.T) {
	// x2 equals x1 in the first three samples, and x3 does in the last three.
	p := stated(mat.NewDense(6, 3, []float64{1, 1, 1, 2, 2, 3, 3, 3, 2, 1, 1, 1, 2, 3, 2, 3, 2, 3}), make([]float64, 6), slices.Repeat([]float64{1}, 6))
	p.Penalty.Rule = Rule{Tree: CorrelationTree}
	for v, rows := range map[int][]int{1: {0, 1, 2}, 2: {3, 4, 5}} {
		if edges := subsetOf(t, p, rows).Penalty.Edges; len(edges) != 2 || !slices.Contains(edges, graph.Edge{U: 0, V: v, Score: 1}) {
			t.Errorf("rows %v have the forest %v", rows, edges)
		}
	}
}
