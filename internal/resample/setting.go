package resample

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/problem"
)

// A setting is one penalty on one scaling of the features.
type setting struct {
	standardized bool
	// ridge is a multiple of the scaling's curvature.
	ridge float64
	// A setting that uses the graph has a fusion, or a gamma as a multiple of the
	// graph's mean degree.
	fusion, gamma float64
	tree          string
	// uncut marks a whole network that is tried beside its forest.
	uncut bool
	// shuffle, if not 0, numbers a copy of the graph with shuffled node names.
	shuffle int
	// null stands for the model without features.
	null bool
}

func (s setting) hasFeatures() bool { return !s.null }
func (s setting) fuses() bool       { return s.fusion > 0 || s.gamma > 0 }
func (s setting) plain() bool       { return !s.fuses() && !s.null }
func (s setting) lasso() bool       { return s.plain() && s.ridge == 0 }
func (s setting) elasticNet() bool  { return s.plain() && s.ridge > 0 }

func (s setting) equals(other setting) bool { return s == other }

// sameKind reports whether both are lassos, both elastic nets, or both use the graph.
func (s setting) sameKind(other setting) bool {
	return s.fuses() == other.fuses() && s.lasso() == other.lasso() && s.elasticNet() == other.elasticNet()
}

// problem returns the whole sample under a setting, with the caller's other terms.
func (l shortlist) problem(ctx context.Context, on scaling, s setting, threads int) (*problem.Problem, error) {
	p, given := on.whole, l.whole.Penalty.Rule
	r := problem.Rule{Tree: s.tree, EdgeWeights: given.EdgeWeights, Terms: given.Terms}
	if s.ridge > 0 {
		curvature, err := on.curvature()
		if err != nil {
			return nil, err
		}
		r.Terms.Ridge = typable(s.ridge * curvature)
	}
	if s.shuffle > 0 {
		g, err := shuffled(p.Penalty.Graph, p.Features.Measured(), rand.New(rand.NewPCG(l.seed, ^uint64(s.shuffle))))
		if err != nil {
			return nil, err
		}
		p = p.WithGraph(g)
	}
	switch {
	case s.fusion > 0:
		r.Terms.Fusion = &s.fusion
	case s.gamma > 0:
		edges, err := problem.Weigh(p.Penalty.Graph, r.EdgeWeights)
		if err != nil {
			return nil, err
		}
		if r.Gamma = typable(s.gamma * meanDegree(p.Features.Len(), edges)); l.hasClades() {
			r.Gamma = typable(s.gamma * medianWeight(edges))
		}
	default:
		r = r.WithoutGraph()
	}
	return p.WithRule(ctx, r, threads)
}

// meanDegree returns the mean weight of the edges of a node that has any, or else 1.
func meanDegree(nodes int, edges []graph.Edge) float64 {
	degrees := slices.DeleteFunc(problem.Degrees(nodes, edges), func(degree float64) bool { return degree == 0 })
	return cmp.Or(problem.WeightedMean(degrees, slices.Repeat([]float64{1}, len(degrees))), 1)
}

// typable rounds to three digits, which make a flag that is easy to type and
// refits exactly.
func typable(x float64) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 3, 64), 64)
	return x
}

// shuffled returns a graph of the same form, in which the measured nodes that have edges
// have changed places at random.
func shuffled(g *graph.Graph, measured int, random *rand.Rand) (*graph.Graph, error) {
	var linked []int
	for _, e := range g.Edges() {
		linked = append(linked, e.U, e.V)
	}
	slices.Sort(linked)
	linked = slices.DeleteFunc(slices.Compact(linked), func(u int) bool { return u >= measured })
	moved, edges := lists.Sequence[int](g.Len()), slices.Clone(g.Edges())
	for from, to := range random.Perm(len(linked)) {
		moved[linked[from]] = linked[to]
	}
	for k, e := range edges {
		edges[k].U, edges[k].V = moved[e.U], moved[e.V]
	}
	return graph.New(g.Names(), edges)
}
