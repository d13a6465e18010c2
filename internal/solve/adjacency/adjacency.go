// Package adjacency lays a weighted graph out in flat arrays, for the loops
// that walk it many times.
package adjacency

import (
	"slices"

	"github.com/saifuse/saifuse/graph"
)

// A Graph stores each edge as two arcs. The arcs from node u are numbered from
// Start[u] up to Start[u+1].
type Graph struct {
	Start, Head []int32
	// Weight holds each arc's weight and Twin its reverse, once Renumber has been
	// called. Walks that need neither are spared their memory.
	Weight []float64
	Twin   []int32
}

// New lays out the edges whose score, their weight, is not zero. If label is
// not nil, it renumbers the nodes.
func New(nodes int, edges []graph.Edge, label []int32) *Graph {
	arcs := 0
	for _, e := range edges {
		if e.Score != 0 {
			arcs += 2
		}
	}
	g := &Graph{Start: make([]int32, nodes+1, nodes+2), Head: make([]int32, arcs)}
	g.fill(edges, label)
	return g
}

// Renumber lays the same edges out again in place, with other labels.
func (g *Graph) Renumber(edges []graph.Edge, label []int32) {
	g.Weight, g.Twin = make([]float64, len(g.Head)), make([]int32, len(g.Head))
	g.fill(edges, label)
}

func (g *Graph) fill(edges []graph.Edge, label []int32) {
	ends := func(e graph.Edge) (u, v int32) {
		if label == nil {
			return int32(e.U), int32(e.V)
		}
		return label[e.U], label[e.V]
	}
	start := g.Start[:g.Len()+2]
	clear(start)
	for _, e := range edges {
		if u, v := ends(e); e.Score != 0 {
			start[u+2]++
			start[v+2]++
		}
	}
	for u := range g.Len() {
		start[u+2] += start[u+1]
	}
	next := start[1:] // each entry ends up at the next node's start
	for _, e := range edges {
		if e.Score == 0 {
			continue
		}
		u, v := ends(e)
		out := next[u]
		next[u]++
		back := next[v]
		next[v]++
		if g.Head[out], g.Head[back] = v, u; g.Twin != nil {
			g.Weight[out], g.Weight[back], g.Twin[out], g.Twin[back] = e.Score, e.Score, back, out
		}
	}
}

// Len returns the number of nodes.
func (g *Graph) Len() int { return len(g.Start) - 1 }

// Arcs returns the heads and the weights of the arcs from u. The weights are nil
// until Renumber has been called.
func (g *Graph) Arcs(u int32) (heads []int32, weights []float64) {
	from, to := g.Start[u], g.Start[u+1]
	if g.Weight != nil {
		weights = g.Weight[from:to]
	}
	return g.Head[from:to], weights
}

// A Spanning forest lists the nodes so that each subtree, and so each
// component, is one stretch that starts at its root. Its slices are indexed by
// position in that list.
type Spanning struct {
	Order []int32
	// Parent is a position, or -1 for a root.
	Parent []int32
	// Roots holds the positions of the roots.
	Roots []int32
}

// Span returns a spanning forest, with each tree rooted at its lowest node.
func (g *Graph) Span() Spanning {
	p := g.Len()
	s := Spanning{Order: make([]int32, 0, p), Parent: make([]int32, 0, p)}
	type visit struct{ node, parent int32 }
	var stack []visit
	seen := make([]bool, p)
	for root := range int32(p) {
		if seen[root] {
			continue
		}
		seen[root] = true
		s.Roots = append(s.Roots, int32(len(s.Order)))
		for stack = append(stack, visit{root, -1}); len(stack) > 0; {
			at := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			heads, _ := g.Arcs(at.node)
			for _, v := range heads {
				if !seen[v] {
					seen[v] = true
					stack = append(stack, visit{v, int32(len(s.Order))})
				}
			}
			s.Order, s.Parent = append(s.Order, at.node), append(s.Parent, at.parent)
		}
	}
	return s
}

// Layout lists the nodes so that each component is one stretch, and returns where
// those start. A forest is listed as by Span. Any other graph keeps its own order
// within a component, in which an image's neighbours are near in memory.
func (g *Graph) Layout() (order, roots []int32) {
	s := g.Span()
	for c, end := len(s.Roots)-1, int32(g.Len()); c >= 0 && len(g.Head)/2 != g.Len()-len(s.Roots); c, end = c-1, s.Roots[c] {
		slices.Sort(s.Order[s.Roots[c]:end])
	}
	return s.Order, s.Roots
}

// Groups counts the connected sets of equal, nonzero value.
func (g *Graph) Groups(values []float64) (count int) {
	seen := make([]bool, len(values))
	var stack []int32
	for first, value := range values {
		if value == 0 || seen[first] {
			continue
		}
		count++
		seen[first] = true
		for stack = append(stack, int32(first)); len(stack) > 0; {
			heads, _ := g.Arcs(stack[len(stack)-1])
			stack = stack[:len(stack)-1]
			for _, v := range heads {
				if values[v] == value && !seen[v] {
					seen[v] = true
					stack = append(stack, v)
				}
			}
		}
	}
	return count
}
