package graph

import "github.com/saifuse/saifuse/internal/disjoint"

// Components labels each node with its connected component. Labels count from
// 0, in the order of each component's first node.
func (g *Graph) Components() (label []int, count int) {
	sets := disjoint.New(g.Len())
	for u, root, i := -1, 0, 0; i < len(g.edges); i++ {
		if g.edges[i].U != u { // the edges of a node are adjacent
			u = g.edges[i].U
			root = sets.Find(u)
		}
		if v := g.edges[i].V; int(sets[v]) != root {
			root = sets.JoinRoots(root, sets.Find(v))
		}
	}
	return sets.Labels()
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
