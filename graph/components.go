package graph

// Components labels each node with its connected component. Labels count from
// 0, in the order of each component's first node.
func (g *Graph) Components() (label []int, count int) {
	sets := newPartition(g.Len())
	for _, e := range g.edges {
		sets.join(e.U, e.V)
	}
	label = make([]int, g.Len())
	for u := range label {
		if first := sets.find(u); first < u {
			label[u] = label[first]
		} else {
			label[u] = count
			count++
		}
	}
	return label, count
}

// LargestComponent returns the nodes of the largest connected component, in
// ascending order. Among components of equal size it takes the one with the
// name that sorts first, so the order of the nodes does not matter.
func (g *Graph) LargestComponent() []int {
	label, count := g.Components()
	if count == 0 {
		return nil
	}
	size := make([]int, count)
	for _, c := range label {
		size[c]++
	}
	best := 0
	for u, c := range label {
		if b := label[best]; size[c] > size[b] || size[c] == size[b] && g.names[u] < g.names[best] {
			best = u
		}
	}
	nodes := make([]int, 0, size[label[best]])
	for u, c := range label {
		if c == label[best] {
			nodes = append(nodes, u)
		}
	}
	return nodes
}

// A partition holds disjoint sets of nodes, as each node's parent. A set's root
// is its smallest node.
type partition []int

func newPartition(n int) partition {
	p := make(partition, n)
	for u := range p {
		p[u] = u
	}
	return p
}

// find returns the root of u's set, halving the path to it.
func (p partition) find(u int) int {
	for p[u] != u {
		p[u] = p[p[u]]
		u = p[u]
	}
	return u
}

// join unites the sets of u and v, and reports whether they were apart.
func (p partition) join(u, v int) bool {
	u, v = p.find(u), p.find(v)
	p[max(u, v)] = min(u, v)
	return u != v
}

// flatten makes every node's parent its root. One pass suffices because a
// parent precedes its children.
func (p partition) flatten() {
	for u, parent := range p {
		p[u] = p[parent]
	}
}
