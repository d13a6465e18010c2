package optimality

import (
	"math"
	"slices"

	"github.com/saifuse/saifuse/graph"
)

// A network is the graph and a last node, the ground, whose value is zero. The
// L1 term is an edge of weight γ from each feature to the ground.
type network struct {
	edges []graph.Edge
	arcs  [][]arc // those that leave each node
	// floating lists the components that have no edge to the ground.
	floating [][]int
	// roots holds the ground and the hubs of those. The outflows of a component
	// sum to zero, so its root balances once all its other nodes do.
	roots []int
}

// An arc is one direction of an edge: +1 from U to V, and −1 back.
type arc struct {
	to, edge  int
	direction float64
}

func newNetwork(features int, edges []graph.Edge, gamma float64) *network {
	ground := features
	n := &network{edges: slices.Clone(edges), arcs: make([][]arc, features+1), roots: []int{ground}}
	for u := 0; gamma > 0 && u < features; u++ {
		n.edges = append(n.edges, graph.Edge{U: u, V: ground, Score: gamma})
	}
	for k, e := range n.edges {
		n.arcs[e.U] = append(n.arcs[e.U], arc{e.V, k, 1})
		n.arcs[e.V] = append(n.arcs[e.V], arc{e.U, k, -1})
	}
	if gamma == 0 {
		n.floating = components(features, edges)
	}
	for _, members := range n.floating {
		n.roots = append(n.roots, n.hub(members))
	}
	return n
}

// hub returns the member with the most edges.
func (n *network) hub(members []int) int {
	return slices.MaxFunc(members, func(u, v int) int { return len(n.arcs[u]) - len(n.arcs[v]) })
}

// groups returns the connected sets of equal value, the ground's among them.
func (n *network) groups(beta []float64) [][]int {
	return fusedSets(append(slices.Clip(beta), 0), n.edges)
}

// valueAt extends β to the ground.
func valueAt(beta []float64, u int) float64 {
	if u == len(beta) {
		return 0
	}
	return beta[u]
}

// penalty returns P(β).
func (n *network) penalty(beta []float64) float64 {
	sum := 0.0
	for _, e := range n.edges {
		sum += e.Score * math.Abs(valueAt(beta, e.U)-valueAt(beta, e.V))
	}
	return sum
}

// alignment returns βᵀoutflow. A free level adds only rounding to it, and is
// taken out first.
func (n *network) alignment(beta, outflow []float64) float64 {
	level := make([]float64, len(beta))
	for _, members := range n.floating {
		for _, j := range members {
			level[j] = beta[members[0]]
		}
	}
	sum := 0.0
	for j, b := range beta {
		sum += (b - level[j]) * outflow[j]
	}
	return sum
}
