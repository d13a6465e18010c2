// Package graph holds named, scored, undirected graphs: it reads them, finds
// their components and cuts them down to spanning forests.
package graph

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
)

// ErrInvalid is wrapped by the errors of [New].
var ErrInvalid = errors.New("invalid graph")

// An Edge joins the nodes numbered U and V.
type Edge struct {
	U, V  int
	Score float64
}

// A Graph is an immutable undirected graph without loops or repeated edges.
type Graph struct {
	names []string
	edges []Edge
}

// New returns the graph with these nodes and edges. Loops are dropped, and a
// repeated or reversed edge counts once, with its highest score. Names must be
// distinct and scores finite. The arguments are copied.
func New(names []string, edges []Edge) (*Graph, error) {
	seen := make(map[string]struct{}, len(names))
	for _, name := range names {
		if _, ok := seen[name]; ok {
			return nil, fmt.Errorf("%w: two nodes are named %q", ErrInvalid, name)
		}
		seen[name] = struct{}{}
	}
	for i, e := range edges {
		if min(e.U, e.V) < 0 || max(e.U, e.V) >= len(names) {
			return nil, fmt.Errorf("%w: edge %d joins nodes %d and %d, but there are %d nodes", ErrInvalid, i, e.U, e.V, len(names))
		}
		if math.IsNaN(e.Score) || math.IsInf(e.Score, 0) {
			return nil, fmt.Errorf("%w: the edge from %q to %q has score %v", ErrInvalid, names[e.U], names[e.V], e.Score)
		}
	}
	return &Graph{names: slices.Clone(names), edges: normalize(slices.Clone(edges))}, nil
}

// normalize orients, sorts and deduplicates edges in place.
func normalize(edges []Edge) []Edge {
	edges = slices.DeleteFunc(edges, func(e Edge) bool { return e.U == e.V })
	for i, e := range edges {
		edges[i].U, edges[i].V = min(e.U, e.V), max(e.U, e.V)
	}
	slices.SortFunc(edges, func(a, b Edge) int {
		return cmp.Or(a.U-b.U, a.V-b.V, cmp.Compare(b.Score, a.Score))
	})
	return slices.CompactFunc(edges, func(a, b Edge) bool { return a.U == b.U && a.V == b.V })
}

// Len returns the number of nodes.
func (g *Graph) Len() int { return len(g.names) }

// Names returns the nodes' names. The caller must not change the slice.
func (g *Graph) Names() []string { return g.names }

// Edges returns the edges, each with U < V, sorted by U and then V. The caller
// must not change the slice.
func (g *Graph) Edges() []Edge { return g.edges }
