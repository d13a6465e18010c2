package graph

import (
	"context"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/internal/disjoint"
)

// ScoreForest returns the maximum spanning forest by score. Among edges of
// equal score it prefers the pair of names that sorts first, bytewise, so the
// order of the nodes does not matter.
func (g *Graph) ScoreForest() *Graph {
	scores := make([]float64, len(g.edges))
	for i, e := range g.edges {
		scores[i] = e.Score
	}
	return g.forest(scores, 0, func(i int32) float64 { return scores[i] })
}

// CorrelationForest returns the maximum spanning forest of g by the signed
// Pearson correlation of its nodes, where column j of x is node j. The edges
// keep the scores that they have in g.
//
// Weights, if not nil, holds one nonnegative weight for each row: zero leaves
// the row out, and an integer repeats it. A constant column has correlation 0
// with any other. Correlations are compared to 12 decimals, and ties are broken
// as in [Graph.ScoreForest].
func (g *Graph) CorrelationForest(ctx context.Context, x mat.Matrix, weights []float64) (*Graph, error) {
	z, err := standardize(ctx, g.names, x, weights)
	if err != nil {
		return nil, err
	}
	with, doubt := z.with, 0.0
	if dense, ok := z.(*units); ok && len(g.edges) > coarseDegree*g.Len() {
		with, doubt = dense.coarsened()
	}
	correlations := make([]float64, len(g.edges))
	var neighbours []int
	for i := 0; i < len(g.edges); {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		u, first := g.edges[i].U, i
		for neighbours = neighbours[:0]; i < len(g.edges) && g.edges[i].U == u; i++ {
			neighbours = append(neighbours, g.edges[i].V)
		}
		with(correlations[first:i], u, neighbours)
	}
	exact, other := []float64{0}, []int{0}
	return g.forest(correlations, doubt+correlationStep, func(i int32) float64 {
		if exact[0], other[0] = correlations[i], g.edges[i].V; doubt > 0 {
			z.with(exact, g.edges[i].U, other)
		}
		return roundCorrelation(exact[0])
	}), nil
}

// coarseDegree is the number of edges for each node from which it pays to round
// the columns to 16 bits first.
const coarseDegree = 4

// A link is an edge's place in the strict order that makes a maximum spanning
// forest unique: the greater value first, and then the smaller pair.
type link struct {
	value float64
	pair  uint64 // the ranks of the ends' names, the smaller in the high half
}

// noLink comes after every edge.
var noLink = link{math.Inf(-1), math.MaxUint64}

func newLink(value float64, u, v int) link {
	return link{value, uint64(min(u, v))<<32 | uint64(max(u, v))}
}

func (a link) before(b link) bool {
	return a.value > b.value || a.value == b.value && a.pair < b.pair
}

func (a link) ends() (u, v int) { return int(a.pair >> 32), int(a.pair & math.MaxUint32) }

// sortedByName returns the positions of names in bytewise order.
func sortedByName(names []string) []int {
	order := make([]int, len(names))
	for u := range order {
		order[u] = u
	}
	slices.SortFunc(order, func(u, v int) int { return strings.Compare(names[u], names[v]) })
	return order
}

// forest returns the maximum spanning forest when edge i is worth exact(i). That
// is within doubt of values[i], and is asked for only where those cannot decide.
//
// It is Borůvka's algorithm: in each round every tree takes the best edge that
// leaves it, so the trees at least halve in number and no edges are sorted.
func (g *Graph) forest(values []float64, doubt float64, exact func(i int32) float64) *Graph {
	// An opening is an edge between two trees, which it names by their roots.
	type opening struct{ a, b, edge int32 }
	open := make([]opening, len(g.edges))
	for i, e := range g.edges {
		open[i] = opening{int32(e.U), int32(e.V), int32(i)}
	}
	trees, before, margin := disjoint.New(g.Len()), g.order(exact), 2*doubt
	best, bestEdge := make([]float64, g.Len()), make([]int32, g.Len())
	offer := func(tree, edge int32, value float64) {
		if value > best[tree]+margin || before(edge, bestEdge[tree]) {
			best[tree], bestEdge[tree] = value, edge
		}
	}
	taken, count := make([]bool, len(g.edges)), 0
	for len(open) > 0 {
		for u := range best {
			best[u] = math.Inf(-1)
		}
		for _, o := range open {
			value := values[o.edge]
			if value+margin >= best[o.a] {
				offer(o.a, o.edge, value)
			}
			if value+margin >= best[o.b] {
				offer(o.b, o.edge, value)
			}
		}
		for u, i := range bestEdge {
			if !math.IsInf(best[u], -1) && trees.Join(g.edges[i].U, g.edges[i].V) {
				taken[i] = true
				count++
			}
		}
		trees.Flatten()
		kept := 0
		for _, o := range open { // with no branch, since half would be mispredicted
			o.a, o.b = trees[o.a], trees[o.b]
			open[kept] = o
			kept += int(uint32(-(o.a ^ o.b)) >> 31)
		}
		open = open[:kept]
	}
	edges := make([]Edge, 0, count)
	for i, isTaken := range taken {
		if isTaken {
			edges = append(edges, g.edges[i])
		}
	}
	return &Graph{names: g.names, edges: edges}
}

// order returns a function that reports whether edge i comes before edge j. It sorts
// the names only once two values tie.
func (g *Graph) order(value func(i int32) float64) func(i, j int32) bool {
	var rank []int
	return func(i, j int32) bool {
		if a, b := value(i), value(j); a != b {
			return a > b
		}
		if rank == nil {
			rank = make([]int, g.Len())
			for r, u := range sortedByName(g.names) {
				rank[u] = r
			}
		}
		a, b := g.edges[i], g.edges[j]
		return newLink(0, rank[a.U], rank[a.V]).before(newLink(0, rank[b.U], rank[b.V]))
	}
}
