package problem

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"

	"github.com/saifuse/saifuse/graph"
)

// A Penalty is a rule, and the edges that it gives.
type Penalty struct {
	Rule Rule
	// Graph has the features as its nodes, or is nil.
	Graph *graph.Graph
	// Edges holds the penalised edges, with w > 0 as their score. A subset makes
	// them from Graph, unless they are Fixed. They may be Graph's own list.
	Edges []graph.Edge
	Fixed bool
	// KeepForests gives each subset the spanning forests that this problem has
	// built, in place of its own. They rest on X alone.
	KeepForests bool

	forests *forests
}

// forests holds the spanning forests of one subset, which all its rules share.
type forests struct {
	mu     sync.Mutex
	byTree map[string]*graph.Graph
}

// L1Weights returns v_u for each feature. An unmeasured node has none, but in the
// lasso, where it stays at zero in any case and would else be a free level.
func (p *Problem) L1Weights() []float64 {
	weights := p.Penalty.Rule.L1Weights(p.Features.Names, p.Penalty.Edges)
	if !p.Penalty.Rule.Lasso {
		clear(weights[p.Features.Measured():])
	}
	return weights
}

// WithRule returns the same subset under another penalty.
func (p *Problem) WithRule(ctx context.Context, r Rule, threads int) (*Problem, error) {
	other := *p
	other.Penalty.Rule = r.Normalized()
	switch {
	case p.Penalty.Fixed:
		other.Penalty.Rule = r
	case other.Penalty.Rule.Lasso:
		other.Penalty.Edges = nil
	default:
		g, err := p.span(ctx, r.Tree, threads)
		if err != nil {
			return nil, err
		}
		if other.Penalty.Edges, err = Weigh(g, r.EdgeWeights); err != nil {
			return nil, err
		}
		if r.Terms.Fusion != nil {
			other.Penalty.Edges = balance(g.Len(), other.Penalty.Edges, *r.Terms.Fusion)
		}
	}
	return &other, nil
}

// span cuts the graph down to the tree that was asked for.
func (p *Problem) span(ctx context.Context, tree string, threads int) (forest *graph.Graph, err error) {
	g, known := p.Penalty.Graph, p.Penalty.forests
	if tree == "" {
		return g, nil
	}
	known.mu.Lock()
	defer known.mu.Unlock()
	switch forest = known.byTree[tree]; {
	case forest != nil:
		return forest, nil
	case tree == ScoreTree && g == nil:
		return nil, Errorf(ErrOptions, "a score tree needs a graph")
	case tree == ScoreTree:
		forest = g.ScoreForest()
	case g == nil:
		forest, err = graph.CorrelationTree(ctx, p.Features.Names, imputed{&p.Features}, p.Samples.Weights, threads)
	default:
		forest, err = g.CorrelationForest(ctx, imputed{&p.Features}, p.Samples.Weights)
	}
	if errors.Is(err, graph.ErrInvalid) {
		if bad := p.Features.Check(ctx); bad != nil {
			return nil, bad
		}
		return nil, Errorf(ErrData, "%w", err)
	}
	if known.byTree == nil {
		known.byTree = make(map[string]*graph.Graph)
	}
	known.byTree[tree] = forest
	return forest, err
}

// Weigh returns the edges of positive weight, with the weight as their score.
func Weigh(g *graph.Graph, rule string) ([]graph.Edge, error) {
	changes := func(e graph.Edge) bool { return e.Score <= 0 || e.Score != 1 && rule == "" }
	if rule != DegreeWeights && !slices.ContainsFunc(g.Edges(), changes) {
		return g.Edges(), nil
	}
	var degree []float64
	if rule == DegreeWeights {
		degree = make([]float64, g.Len())
		for _, e := range g.Edges() {
			degree[e.U]++
			degree[e.V]++
		}
	}
	edges := make([]graph.Edge, 0, len(g.Edges()))
	for _, e := range g.Edges() {
		switch {
		case rule == "":
			e.Score = 1
		case rule == DegreeWeights:
			e.Score = 1 / math.Sqrt(degree[e.U]*degree[e.V])
		case e.Score < 0:
			return nil, Errorf(ErrData, "the edge from %q to %q has the negative score %v, which cannot be a weight; drop such edges or use other edge weights",
				g.Names()[e.U], g.Names()[e.V], e.Score)
		}
		if e.Score > 0 {
			edges = append(edges, e)
		}
	}
	return edges, nil
}

// balance returns the edges of the balanced penalty, w = fusion·a / max(d_u, d_v).
// No node's edges then weigh more than the fusion together.
func balance(nodes int, edges []graph.Edge, fusion float64) []graph.Edge {
	degrees, balanced := Degrees(nodes, edges), make([]graph.Edge, 0, len(edges))
	for _, e := range edges {
		if e.Score = fusion * e.Score / max(degrees[e.U], degrees[e.V]); e.Score > 0 {
			balanced = append(balanced, e)
		}
	}
	return balanced
}

// WithGraph returns the same subset on another graph of its features. It has no
// edges until it is given a rule.
func (p *Problem) WithGraph(g *graph.Graph) *Problem {
	other := *p
	other.Penalty = Penalty{Rule: p.Penalty.Rule.WithoutGraph(), Graph: g, forests: new(forests)}
	return &other
}
