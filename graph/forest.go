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
	return g.forest(scores)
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
		z.with(correlations[first:i], u, neighbours)
	}
	for i, r := range correlations {
		correlations[i] = roundCorrelation(r)
	}
	return g.forest(correlations), nil
}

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

// forest returns the maximum spanning forest when edge i is worth values[i].
// It is Borůvka's algorithm: in each round every tree takes the best edge that
// leaves it, so the trees at least halve in number and no edges are sorted.
func (g *Graph) forest(values []float64) *Graph {
	rank := make([]int, g.Len())
	for r, u := range sortedByName(g.names) {
		rank[u] = r
	}
	open := make([]int, len(g.edges)) // the edges that may still join two trees
	for i := range open {
		open[i] = i
	}
	trees := disjoint.New(g.Len())
	best, bestEdge := make([]link, g.Len()), make([]int, g.Len())
	taken, count := make([]bool, len(g.edges)), 0
	for len(open) > 0 {
		for u := range best {
			best[u] = noLink
		}
		between := open[:0]
		for _, i := range open {
			e := g.edges[i]
			a, b := trees[e.U], trees[e.V]
			if a == b {
				continue
			}
			between = append(between, i)
			l := newLink(values[i], rank[e.U], rank[e.V])
			if l.before(best[a]) {
				best[a], bestEdge[a] = l, i
			}
			if l.before(best[b]) {
				best[b], bestEdge[b] = l, i
			}
		}
		open = between
		for u, i := range bestEdge {
			if best[u] != noLink && trees.Join(g.edges[i].U, g.edges[i].V) {
				taken[i] = true
				count++
			}
		}
		trees.Flatten()
	}
	edges := make([]Edge, 0, count)
	for i, e := range g.edges {
		if taken[i] {
			edges = append(edges, e)
		}
	}
	return &Graph{names: g.names, edges: edges}
}
