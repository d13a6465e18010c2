package cuts

import (
	"cmp"
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/disjoint"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/solve/adjacency"
	"github.com/saifuse/saifuse/internal/solve/kernel"
)

// A network is the penalty as the flows see it: the graph, and an edge from each
// node to the ground.
type network struct {
	graph *adjacency.Graph
	roots []int32
	// ground is the weight of each node's edge to the ground, and degree that
	// of its other edges. The hub of a free level is pinned by an infinite one.
	ground, degree []float64
	// nonnegative lets the ground take any negative imbalance of a node at zero.
	nonnegative bool

	outlet []float64 // see outlets
	// levels lists the components whose level is a free column.
	levels []int
	// A component floats if it has no edge to the ground and yet, under a ridge
	// or a sign bound, no free level. Its nodes have 1/Σ‖x‖ in perLength.
	perLength []float64
	floats    bool
}

func newNetwork(p Problem) *network {
	g := p.Graph
	n := &network{graph: g, roots: p.Roots, ground: slices.Clone(p.L1Weights), nonnegative: p.Nonnegative}
	n.degree, n.perLength = make([]float64, g.Len()), make([]float64, g.Len())
	var hubs []int32
	for c := range n.roots {
		from, to := n.component(c)
		hub := from
		for u := from; u < to; u++ {
			_, weights := g.Arcs(u)
			for _, w := range weights {
				n.degree[u] += w
			}
			if n.degree[u] > n.degree[hub] {
				hub = u
			}
		}
		if slices.Max(n.ground[from:to]) > 0 {
			continue
		}
		if n.ground[hub] = math.Inf(1); p.Ridge == 0 && !p.Nonnegative {
			n.levels = append(n.levels, c)
			continue
		}
		n.floats, hubs = true, append(hubs, hub)
		if length := kernel.Sum(p.Design.Norms[from:to]); length > 0 {
			for u := from; u < to; u++ {
				n.perLength[u] = 1 / length
			}
		}
	}
	// A floating component's outlets lead to its hub, which is not pinned.
	n.outlet = outlets(g, n.ground)
	for _, hub := range hubs {
		n.ground[hub] = 0
	}
	return n
}

// component returns the range of nodes in component c.
func (n *network) component(c int) (from, to int32) {
	if c+1 < len(n.roots) {
		return n.roots[c], n.roots[c+1]
	}
	return n.roots[c], int32(n.graph.Len())
}

// lightest returns the least weight of any edge, or 1 if that is less.
func (n *network) lightest() float64 {
	least := 1.0
	for _, weights := range [...][]float64{n.graph.Weight, n.ground} {
		for _, w := range weights {
			if w > 0 {
				least = min(least, w)
			}
		}
	}
	return least
}

// A leftover sums up the imbalance e that the flows leave at the nodes.
type leftover struct {
	// overload bounds what e adds to the load of any edge: own, the most that a node
	// adds to its own ground edge, plus Σ |e| / outlet over those that need other edges.
	overload, own float64
	squares       float64 // Σ (λe)²
	floating      float64 // Σ |e| · perLength, which has no way to the ground
}

// unproven is the leftover of flows on products that were in doubt.
var unproven = leftover{overload: -1}

// leave adds imbalance of that size at node u.
func (n *network) leave(l *leftover, u int32, size, lambda float64) {
	if load := size / n.outlet[u]; n.outlet[u] > n.ground[u] {
		l.overload += load
	} else if load > l.own {
		l.overload, l.own = l.overload+(load-l.own), load
	}
	l.squares += (lambda * size) * (lambda * size)
	if n.floats {
		l.floating += size * n.perLength[u]
	}
}

// outlets returns, for each node, how much it could send to the ground through
// empty edges. Sending imbalance e that way adds at most e/outlet to any edge's
// load, so flows that leave e_u at each node become exact at an overload of
// 1 + Σ |e_u| / outlet[u]. This is how the certificate absorbs rounding.
//
// If edges of weight t or more connect a set of nodes, each can send
// min(t, the weight of their ground edges). Kruskal's order visits those sets.
func outlets(g *adjacency.Graph, ground []float64) []float64 {
	type edge struct {
		u, v   int32
		weight float64
	}
	p := g.Len()
	var edges []edge
	for u := range int32(p) {
		heads, weights := g.Arcs(u)
		for i, v := range heads {
			if u < v && weights[i] > min(ground[u], ground[v]) {
				edges = append(edges, edge{u, v, weights[i]})
			}
		}
	}
	slices.SortFunc(edges, func(a, b edge) int { return cmp.Compare(b.weight, a.weight) })

	// Sets are numbered as they form, after the single nodes.
	grounded, outlet := slices.Grow(slices.Clone(ground), p), slices.Grow(slices.Clone(ground), p)
	joined, parent := disjoint.New(p), lists.Sequence[int32](2*p)
	latest := slices.Clone(parent[:p]) // the number of each root's set
	for _, e := range edges {
		if u, v := joined.Find(int(e.u)), joined.Find(int(e.v)); u != v {
			a, b, set := latest[u], latest[v], int32(len(outlet))
			parent[a], parent[b], latest[joined.JoinRoots(u, v)] = set, set, set
			grounded = append(grounded, grounded[a]+grounded[b])
			outlet = append(outlet, math.Min(e.weight, grounded[set]))
		}
	}
	for set := len(outlet) - 1; set >= 0; set-- {
		outlet[set] = max(outlet[set], outlet[parent[set]])
	}
	return outlet[:p]
}
