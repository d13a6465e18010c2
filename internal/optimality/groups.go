package optimality

import "github.com/saifuse/saifuse/graph"

// Count returns the number of connected sets of equal, nonzero value, and the
// number of nodes in them.
func Count(beta []float64, edges []graph.Edge) (groups, nonzero int) {
	var fused []graph.Edge
	for _, e := range edges {
		if beta[e.U] == beta[e.V] {
			fused = append(fused, e)
		}
	}
	for _, members := range components(len(beta), fused) {
		if beta[members[0]] != 0 {
			groups++
			nonzero += len(members)
		}
	}
	return groups, nonzero
}

// components returns the members of each connected component.
func components(nodes int, edges []graph.Edge) [][]int {
	parent := make([]int, nodes)
	for u := range parent {
		parent[u] = u
	}
	root := func(u int) int {
		for parent[u] != u {
			parent[u] = parent[parent[u]]
			u = parent[u]
		}
		return u
	}
	for _, e := range edges {
		parent[root(e.V)] = root(e.U)
	}
	members := make([][]int, nodes)
	for u := range nodes {
		members[root(u)] = append(members[root(u)], u)
	}
	var all [][]int
	for _, list := range members {
		if list != nil {
			all = append(all, list)
		}
	}
	return all
}
