package optimality

import (
	"slices"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/disjoint"
)

// Count returns the number of connected sets of equal, nonzero value, and the
// number of nodes in them.
func Count(beta []float64, edges []graph.Edge) (groups, nonzero int) {
	return CountFirst(beta, edges, len(beta))
}

// CountFirst is Count for the first so many nodes, which the others may link.
func CountFirst(beta []float64, edges []graph.Edge, counted int) (groups, nonzero int) {
	for _, members := range fusedSets(beta, edges) {
		if size, _ := slices.BinarySearch(members, counted); size > 0 && beta[members[0]] != 0 {
			groups++
			nonzero += size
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
	sets := disjoint.New(nodes)
	for _, e := range edges {
		sets.Join(e.U, e.V)
	}
	labels, count := sets.Labels()
	members := make([][]int, count)
	for u, label := range labels {
		members[label] = append(members[label], u)
	}
	return members
}
