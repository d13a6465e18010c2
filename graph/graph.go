// Package graph holds named, scored, undirected graphs: it reads them, finds
// their components and cuts them down to spanning forests.
package graph

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// ErrInvalid is wrapped by the errors for arguments that describe no graph.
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
	if _, err := indexNames(names); err != nil {
		return nil, err
	}
	for i, e := range edges {
		if min(e.U, e.V) < 0 || max(e.U, e.V) >= len(names) {
			return nil, fmt.Errorf("%w: edge %d joins nodes %d and %d, but there are %d nodes", ErrInvalid, i, e.U, e.V, len(names))
		}
		if math.IsNaN(e.Score) || math.IsInf(e.Score, 0) {
			return nil, fmt.Errorf("%w: the edge from %q to %q has score %v", ErrInvalid, names[e.U], names[e.V], e.Score)
		}
	}
	return &Graph{names: slices.Clone(names), edges: normalize(slices.Clone(edges), len(names))}, nil
}

// normalize orients, sorts and deduplicates edges among n nodes. It reuses the
// storage of edges, and takes linear time.
func normalize(edges []Edge, n int) []Edge {
	kept, sorted := edges[:0], true
	var last Edge
	for _, e := range edges {
		if e.U == e.V {
			continue
		}
		e.U, e.V = min(e.U, e.V), max(e.U, e.V)
		sorted = sorted && (last.U < e.U || last.U == e.U && last.V <= e.V)
		kept, last = append(kept, e), e
	}
	if !sorted {
		sortEdges(kept, n)
	}
	edges = kept[:0]
	for _, e := range kept {
		if k := len(edges) - 1; k >= 0 && edges[k].U == e.U && edges[k].V == e.V {
			edges[k].Score = max(edges[k].Score, e.Score)
		} else {
			edges = append(edges, e)
		}
	}
	return edges
}

// sortEdges orders edges among n nodes by U and then V, with two counting sorts.
func sortEdges(edges []Edge, n int) {
	startU, startV := make([]int, n+1), make([]int, n+1)
	for _, e := range edges {
		startU[e.U+1]++
		startV[e.V+1]++
	}
	for u := range n {
		startU[u+1] += startU[u]
		startV[u+1] += startV[u]
	}
	byV := make([]Edge, len(edges))
	for _, e := range edges {
		byV[startV[e.V]] = e
		startV[e.V]++
	}
	for _, e := range byV {
		edges[startU[e.U]] = e
		startU[e.U]++
	}
}

// indexNames returns the position of each name, or an error if one is repeated.
func indexNames(names []string) (map[string]int, error) {
	index := make(map[string]int, len(names))
	for i, name := range names {
		if index[name] = i; len(index) <= i {
			return nil, fmt.Errorf("%w: two nodes are named %q", ErrInvalid, name)
		}
	}
	return index, nil
}

// Len returns the number of nodes.
func (g *Graph) Len() int { return len(g.names) }

// Names returns the nodes' names. The caller must not change the slice.
func (g *Graph) Names() []string { return g.names }

// Edges returns the edges, each with U < V, sorted by U and then V. The caller
// must not change the slice.
func (g *Graph) Edges() []Edge { return g.edges }

// Induced returns the graph whose nodes are exactly names, in that order, with
// the edges that g has among them. A name that g lacks becomes an isolated
// node, and a repeated name is an error. If the names already are g's, the
// result is g itself.
func (g *Graph) Induced(names []string) (*Graph, error) {
	if slices.Equal(names, g.names) {
		return g, nil
	}
	place, err := g.placesAmong(names)
	if err != nil {
		return nil, err
	}
	count := 0
	for _, e := range g.edges {
		if place[e.U] >= 0 && place[e.V] >= 0 {
			count++
		}
	}
	edges := make([]Edge, 0, count)
	for _, e := range g.edges {
		if u, v := place[e.U], place[e.V]; u >= 0 && v >= 0 {
			edges = append(edges, Edge{u, v, e.Score})
		}
	}
	return &Graph{names: slices.Clone(names), edges: normalize(edges, len(names))}, nil
}

// placesAmong returns each node's position among the names, or −1.
func (g *Graph) placesAmong(names []string) ([]int, error) {
	// Names that are some of g's, in its order, need no index.
	place, next := slices.Repeat([]int{-1}, len(g.names)), 0
	for u, name := range g.names {
		if next < len(names) && name == names[next] {
			place[u], next = next, next+1
		}
	}
	if next == len(names) {
		return place, nil
	}
	index, err := indexNames(names)
	for u, name := range g.names {
		if j, ok := index[name]; ok {
			place[u] = j
		}
	}
	return place, err
}
