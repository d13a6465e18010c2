package optimality

import (
	"cmp"
	"math"
	"slices"

	"github.com/saifuse/saifuse/graph"
)

// A network is the graph and a last node, the ground, whose value is zero. An L1
// term is an edge from its feature to the ground.
type network struct {
	edges []graph.Edge
	arcs  [][]arc // those that leave each node
	// nonnegative lets a node send more than its outflow.
	nonnegative bool
	// floating lists the components that have no edge to the ground.
	floating [][]int
	// roots holds the ground and, without the sign bound, the hubs of those. Their
	// outflows then sum to zero, so a root balances once all its other nodes do.
	roots []int
}

// An arc is one direction of an edge: +1 from U to V, and −1 back.
type arc struct {
	to, edge  int
	direction float64
}

func newNetwork(features int, edges []graph.Edge, l1Weights []float64, nonnegative bool) *network {
	ground := features
	n := &network{edges: slices.Clone(edges), arcs: make([][]arc, features+1), nonnegative: nonnegative, roots: []int{ground}}
	for u, weight := range l1Weights {
		if weight > 0 {
			n.edges = append(n.edges, graph.Edge{U: u, V: ground, Score: weight})
		}
	}
	for k, e := range n.edges {
		n.arcs[e.U] = append(n.arcs[e.U], arc{e.V, k, 1})
		n.arcs[e.V] = append(n.arcs[e.V], arc{e.U, k, -1})
	}
	for _, members := range components(features+1, n.edges) {
		if hub := n.hub(members); hub != ground {
			if n.floating = append(n.floating, members); !nonnegative {
				n.roots = append(n.roots, hub)
			}
		}
	}
	return n
}

// hub returns the ground if it is a member, and else the one with the most edges.
func (n *network) hub(members []int) int {
	if last := members[len(members)-1]; last == len(n.arcs)-1 {
		return last
	}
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

// slope returns the sign of β_u − β_v.
func slope(beta []float64, e graph.Edge) float64 {
	return float64(cmp.Compare(valueAt(beta, e.U), valueAt(beta, e.V)))
}
