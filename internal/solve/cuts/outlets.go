package cuts

import (
	"cmp"
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/solve/adjacency"
)

// outlets returns, for each node, how much it could send to the ground through
// empty edges. Sending imbalance e that way adds at most e/outlet to any edge's
// load, so flows that leave e_u at each node become exact at an overload of
// 1 + Σ |e_u| / outlet[u]. This is how the certificate absorbs rounding.
//
// If edges of weight t or more connect a set of nodes, each can send
// min(t, the weight of their ground edges). Kruskal's order visits those sets.
func outlets(g *adjacency.Graph, ground []float64, gamma float64) []float64 {
	type edge struct {
		u, v   int32
		weight float64
	}
	p := g.Len()
	var edges []edge
	for u := range int32(p) {
		heads, weights := g.Arcs(u)
		for i, v := range heads {
			if u < v && weights[i] > gamma {
				edges = append(edges, edge{u, v, weights[i]})
			}
		}
	}
	slices.SortFunc(edges, func(a, b edge) int { return cmp.Compare(b.weight, a.weight) })

	// Sets are numbered as they form, after the single nodes.
	grounded, outlet := slices.Grow(slices.Clone(ground), p), slices.Grow(slices.Clone(ground), p)
	parent, leader := make([]int32, 2*p), make([]int32, 2*p)
	for set := range leader {
		parent[set], leader[set] = int32(set), int32(set)
	}
	find := func(set int32) int32 {
		for leader[set] != set {
			leader[set] = leader[leader[set]]
			set = leader[set]
		}
		return set
	}
	for _, e := range edges {
		if a, b := find(e.u), find(e.v); a != b {
			set := int32(len(outlet))
			parent[a], parent[b], leader[a], leader[b] = set, set, set, set
			grounded = append(grounded, grounded[a]+grounded[b])
			outlet = append(outlet, math.Min(e.weight, grounded[set]))
		}
	}
	for set := len(outlet) - 1; set >= 0; set-- {
		outlet[set] = max(outlet[set], outlet[parent[set]])
	}
	return outlet[:p]
}
