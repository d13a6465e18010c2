package optimality

import (
	"cmp"
	"math"
	"slices"

	"github.com/saifuse/saifuse/graph"
)

// headroom is added to each trial capacity, as a share of it, so that rounding
// does not leave a cut that is exactly full.
const headroom = 1e-13

// A network is the graph and a last node, the ground, whose value is zero. The
// L1 term is an edge of weight γ from each feature to the ground.
type network struct {
	edges []graph.Edge
	arcs  [][]arc // those that leave each node
	// floating lists the components that have no edge to the ground, each with
	// its best-connected node first.
	floating [][]int
	// roots holds the ground and those first nodes. The outflows of a component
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
		slices.SortStableFunc(members, func(u, v int) int { return len(n.arcs[v]) - len(n.arcs[u]) })
		n.roots = append(n.roots, members[0])
	}
	return n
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

// A routing is a flow under construction.
type routing struct {
	*network
	capacity float64   // each edge carries at most this times its weight
	flow     []float64 // from U to V
	excess   []float64 // what each node has yet to send; negative, to receive
	distance []int     // from the last wave's sinks, or −1 if cut off from them
}

// leastCapacity returns the least t, from start upward, at which a flow of at
// most t·w on each edge has these net outflows. It builds that flow, sending
// the excesses away and then fetching the deficits. When some are stuck, the
// full cut around them says how much t must grow (Dinkelbach's iteration).
//
// The coefficients only give a first guess: at an optimum, an edge between
// unequal values is full from the higher to the lower.
func (n *network) leastCapacity(outflow, beta []float64, start float64) float64 {
	r := routing{
		network: n, capacity: start * (1 + headroom), flow: make([]float64, len(n.edges)),
		excess: append(slices.Clone(outflow), 0), distance: make([]int, len(n.arcs)),
	}
	for k, e := range n.edges {
		r.flow[k] = float64(cmp.Compare(valueAt(beta, e.U), valueAt(beta, e.V))) * r.capacity * e.Score
		r.excess[e.U] -= r.flow[k]
		r.excess[e.V] += r.flow[k]
	}
	for _, sign := range []float64{1, -1} {
		for {
			for r.wave(sign, n.roots) {
			}
			for r.wave(sign, r.sinks(sign)) {
			}
			stuck, cut := r.blockage(sign)
			if stuck == 0 {
				break
			}
			r.capacity = (r.capacity + stuck/cut) * (1 + headroom)
			if math.IsNaN(r.capacity) || math.IsInf(r.capacity, 0) {
				return math.Inf(1)
			}
		}
	}
	return r.capacity
}

// sinks returns the roots, and the nodes whose excess has the other sign.
func (r *routing) sinks(sign float64) []int {
	sinks := slices.Clone(r.roots)
	for u, excess := range r.excess {
		if sign*excess < 0 {
			sinks = append(sinks, u)
		}
	}
	return sinks
}

// room returns how much more of this sign can pass along a.
func (r *routing) room(a arc, sign float64) float64 {
	return r.capacity*r.edges[a.edge].Score - sign*a.direction*r.flow[a.edge]
}

// wave finds each node's distance to the sinks along arcs with room, and moves
// the excesses of one sign toward them, farthest first. This is the
// push-relabel method with every label exact. It reports whether any moved.
func (r *routing) wave(sign float64, sinks []int) (moved bool) {
	for u := range r.distance {
		r.distance[u] = -1
	}
	for _, u := range sinks {
		r.distance[u] = 0
	}
	queue := slices.Clone(sinks)
	for head := 0; head < len(queue); head++ {
		u := queue[head]
		for _, a := range r.arcs[u] {
			if r.distance[a.to] < 0 && r.room(a, -sign) > 0 {
				r.distance[a.to] = r.distance[u] + 1
				queue = append(queue, a.to)
			}
		}
	}
	for _, u := range slices.Backward(queue[len(sinks):]) {
		for _, a := range r.arcs[u] {
			if !(sign*r.excess[u] > 0) {
				break
			}
			if r.distance[a.to] == r.distance[u]-1 && r.room(a, sign) > 0 {
				r.push(u, a, sign)
				moved = true
			}
		}
	}
	return moved
}

// push either empties u or fills a, exactly, so that the waves come to an end.
func (r *routing) push(u int, a arc, sign float64) {
	amount := r.excess[u]
	if room := r.room(a, sign); sign*amount < room {
		r.flow[a.edge] += a.direction * amount
	} else {
		amount = sign * room
		r.flow[a.edge] = sign * a.direction * r.capacity * r.edges[a.edge].Score
	}
	r.excess[u] -= amount
	r.excess[a.to] += amount
}

// blockage returns the excess of the nodes that the last wave did not reach,
// and the weight of the edges that leave them.
func (r *routing) blockage(sign float64) (stuck, cut float64) {
	for u, distance := range r.distance {
		if distance < 0 {
			stuck += sign * r.excess[u]
		}
	}
	for _, e := range r.edges {
		if (r.distance[e.U] < 0) != (r.distance[e.V] < 0) {
			cut += e.Score
		}
	}
	return stuck, cut
}
