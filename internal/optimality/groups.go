package optimality

import "github.com/saifuse/saifuse/graph"

// Count returns the number of connected sets of equal, nonzero value, and the
// number of nodes in them.
func Count(beta []float64, edges []graph.Edge) (groups, nonzero int) {
	for _, members := range fusedSets(beta, edges) {
		if beta[members[0]] != 0 {
			groups++
			nonzero += len(members)
		}
	}
	return groups, nonzero
}

// fusedSets returns the connected sets of equal value.
func fusedSets(beta []float64, edges []graph.Edge) [][]int {
	var fused []graph.Edge
	for _, e := range edges {
		if beta[e.U] == beta[e.V] {
			fused = append(fused, e)
		}
	}
	return components(len(beta), fused)
}

// components returns the members of each connected component, ascending.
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
