package optimality

import (
	"context"
	"math"
	"slices"
)

// headroom is added to each trial capacity, as a share of it, so that rounding
// does not leave a cut that is exactly full.
const headroom = 1e-13

// A routing is a flow under construction.
type routing struct {
	*network
	capacity float64   // each edge carries at most this times its weight
	flow     []float64 // from U to V
	fixed    []bool    // the edges whose flow may not change for now
	excess   []float64 // what each node has yet to send; negative, to receive
	distance []int     // from the last wave's sinks, or −1 if not reached
	queue    []int
}

// withinGroups returns the flow that an optimum has: an edge between unequal
// values is full from the higher to the lower, and each group of equal values
// balances within itself as far as it can.
func (n *network) withinGroups(ctx context.Context, outflow, beta []float64, capacity float64) *routing {
	r := &routing{
		network: n, capacity: capacity, flow: make([]float64, len(n.edges)),
		excess: append(slices.Clone(outflow), 0), distance: make([]int, len(n.arcs)), fixed: make([]bool, len(n.edges)),
	}
	for k, e := range n.edges {
		r.flow[k] = slope(beta, e) * capacity * e.Score
		r.excess[e.U] -= r.flow[k]
		r.excess[e.V] += r.flow[k]
		r.fixed[k] = r.flow[k] != 0
	}
	var hubs []int
	for _, members := range n.groups(beta) {
		hubs = append(hubs, n.hub(members))
	}
	r.drain(ctx, 1, hubs)
	r.drain(ctx, -1, hubs)
	clear(r.fixed)
	return r
}

// leastCapacity returns the least t, from start upward, at which a flow of at
// most t·w on each edge has these net outflows, or under the sign bound larger
// ones. It builds that flow, sending the excesses away and then fetching the
// deficits. When some are stuck, the full cut around them says how much t must
// grow (Dinkelbach's iteration). The coefficients only give a first guess.
func (n *network) leastCapacity(ctx context.Context, outflow, beta []float64, start float64) float64 {
	signs := []float64{1, -1}
	if n.nonnegative {
		signs = signs[:1]
		for _, members := range n.floating {
			size := 0.0
			for _, j := range members {
				size += math.Abs(outflow[j])
			}
			if sumAt(outflow, members) > headroom*size {
				return math.Inf(1)
			}
		}
	}
	r := n.withinGroups(ctx, outflow, beta, start*(1+headroom))
	for _, sign := range signs {
		for {
			r.drain(ctx, sign, n.roots)
			stuck, cut := r.blockage(sign)
			if stuck == 0 {
				break
			}
			r.capacity = (r.capacity + stuck/cut) * (1 + headroom)
			if math.IsNaN(r.capacity) || math.IsInf(r.capacity, 0) || ctx.Err() != nil {
				return math.Inf(1)
			}
		}
	}
	return r.capacity
}

// drain moves the excesses of one sign to the roots, and what cannot get there
// to the nodes whose excess has the other sign.
func (r *routing) drain(ctx context.Context, sign float64, roots []int) {
	for r.wave(sign, roots) && ctx.Err() == nil {
	}
	for moved := true; moved && ctx.Err() == nil; {
		sinks := slices.Clone(roots)
		for u, excess := range r.excess {
			if sign*excess < 0 {
				sinks = append(sinks, u)
			}
		}
		moved = r.wave(sign, sinks)
	}
}

// room returns how much more of this sign can pass along a.
func (r *routing) room(a arc, sign float64) float64 {
	if r.fixed[a.edge] {
		return 0
	}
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
	unreached := 0 // of the nodes with something to send
	for u, excess := range r.excess {
		if sign*excess > 0 && r.distance[u] < 0 {
			unreached++
		}
	}
	queue := append(r.queue[:0], sinks...)
	for head := 0; head < len(queue) && unreached > 0; head++ {
		u := queue[head]
		for _, a := range r.arcs[u] {
			if r.distance[a.to] < 0 && r.room(a, -sign) > 0 {
				r.distance[a.to] = r.distance[u] + 1
				if queue = append(queue, a.to); sign*r.excess[a.to] > 0 {
					unreached--
				}
			}
		}
	}
	r.queue = queue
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
	// A floating component sums to zero or less. If it has no sink left, its excess is rounding.
	for _, members := range r.floating {
		if !slices.ContainsFunc(members, func(u int) bool { return r.distance[u] >= 0 }) {
			for _, u := range members {
				r.excess[u] = 0
			}
		}
	}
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
