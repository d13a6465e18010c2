package fused

import (
	"slices"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/disjoint"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/solve/adjacency"
)

// UnmeasuredValues returns the value of each of m.Unmeasured in fit i, on the scale of
// [Model.Penalized]. Without a ridge it is a weighted median of the node's neighbours,
// which need not be unique. It is then the median nearest to zero.
func (m *Model) UnmeasuredValues(i int) []float64 {
	if m.Classes() != nil {
		return ofClasses(m, func(part *Model) []float64 { return part.UnmeasuredValues(i) })
	}
	return m.nodeValues(i)[len(m.Features):]
}

// nodeValues returns the penalised values of the features, and then of the unmeasured nodes.
func (m *Model) nodeValues(i int) []float64 { return m.Path[i].runs().Penalized(m.order) }

// nodeEdges returns all the penalised edges.
func (m *Model) nodeEdges() []graph.Edge {
	if m.Links == nil {
		return m.Edges
	}
	return slices.Concat(m.Edges, m.Links)
}

// setUnmeasuredApart takes a model whose lists are over all nodes, of which so many of
// the last are unmeasured, and leaves the lists to the features.
func (m *Model) setUnmeasuredApart(count int) {
	if count == 0 {
		return
	}
	p := len(m.Features) - count
	m.Features, m.Unmeasured = m.Features[:p:p], m.Features[p:]
	for _, list := range []*[]float64{&m.Means, &m.Scales, &m.Centers, &m.Deviations} {
		*list = slices.Clip((*list)[:min(len(*list), p)])
	}
	m.Edges = slices.DeleteFunc(m.Edges, func(e graph.Edge) bool {
		link := max(e.U, e.V) >= len(m.Features)
		if link {
			m.Links = append(m.Links, e)
		}
		return link
	})
}

// linkedNodes returns the features, or with largest only those of the component that has
// the most, and after them the other nodes of g that some path joins to these.
func linkedNodes(g *graph.Graph, features []string, largest bool) (columns []int, unmeasured []string) {
	sets, nodeOf, isFeature := disjoint.New(g.Len()), make(map[string]int, g.Len()), setOf(features)
	for u, name := range g.Names() {
		nodeOf[name] = u
	}
	for _, e := range g.Edges() {
		sets.Join(e.U, e.V)
	}
	sizes, most := make([]int, g.Len()), 0
	for _, name := range features {
		if u, isNode := nodeOf[name]; isNode {
			if sizes[sets.Find(u)]++; sizes[sets.Find(u)] > sizes[most] {
				most = sets.Find(u)
			}
		}
	}
	kept := func(u int) bool { return sizes[sets.Find(u)] > 0 && (!largest || sets.Find(u) == most) }
	for u, name := range g.Names() {
		if !isFeature[name] && kept(u) {
			unmeasured = append(unmeasured, name)
		}
	}
	return lists.Where(len(features), func(j int) bool {
		u, isNode := nodeOf[features[j]]
		return !largest || isNode && kept(u)
	}), unmeasured
}

// A Clade is an unmeasured node of a tree, with the features below it. Each tree hangs
// from the first of its unmeasured nodes.
type Clade struct {
	// Node indexes Model.Unmeasured.
	Node int
	// Size counts its features, and Shared those of them that are in the set that it names.
	Size, Shared int
}

// Clades returns for each set of features the clade that is most like it: that with the
// greatest share of the features of either that are in both, and among equals the lowest.
// It is nil unless the model fuses along a forest that has unmeasured nodes. A set that lies
// below none has a Size of zero.
func (m *Model) Clades(sets [][]int) []Clade {
	parents, order := m.Rooted()
	if parents == nil {
		return nil
	}
	p, sizes, depths := len(m.Features), make([]int, len(parents)), make([]int, len(parents))
	for _, u := range order {
		if parents[u] >= 0 {
			depths[u] = depths[parents[u]] + 1
		}
	}
	deepestFirst := func(u, v int) int { return depths[v] - depths[u] }
	// count adds up, for each of the nodes, the features among the members that lie below it.
	count := func(counts, nodes, members []int) {
		for _, j := range members {
			counts[j] = 1
		}
		slices.SortStableFunc(nodes, deepestFirst)
		for _, u := range nodes {
			if parents[u] >= 0 {
				counts[parents[u]] += counts[u]
			}
		}
	}
	count(sizes, order, lists.Sequence[int](p))
	clades, shared, seen := make([]Clade, len(sets)), make([]int, len(parents)), make([]bool, len(parents))
	for k, members := range sets {
		var above []int
		for _, u := range members {
			for ; u >= 0 && !seen[u]; u = parents[u] {
				seen[u], above = true, append(above, u)
			}
		}
		count(shared, above, members)
		best := 0.0
		for _, u := range above {
			if likeness := float64(shared[u]) / float64(sizes[u]+len(members)-shared[u]); u >= p && likeness > best {
				best, clades[k] = likeness, Clade{u - p, sizes[u], shared[u]}
			}
			seen[u], shared[u] = false, 0
		}
	}
	return clades
}

// Rooted returns the parent of each node, or −1, and the nodes with each before those
// below it. They are counted as in m.Links. Both are nil unless the model fuses along a
// forest that has unmeasured nodes, as it was given.
func (m *Model) Rooted() (parents, order []int) {
	if m.Links == nil || m.Tree != WholeGraph {
		return nil, nil
	}
	p, edges := len(m.Features), m.nodeEdges()
	// Span takes the least node of each tree for its root, so the unmeasured ones go first.
	n := p + len(m.Unmeasured)
	label := make([]int32, n)
	for u := range label {
		label[u] = int32((u + n - p) % n)
	}
	span := adjacency.New(n, edges, label).Span()
	if len(edges) != n-len(span.Roots) {
		return nil, nil
	}
	parents, order = make([]int, n), make([]int, n)
	for at, parent := range span.Parent {
		order[at] = (int(span.Order[at]) + p) % n
		if parents[order[at]] = -1; parent >= 0 {
			parents[order[at]] = order[parent]
		}
	}
	return parents, order
}
