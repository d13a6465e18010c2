package cuts

import (
	"context"
	"math"

	"github.com/saifuse/saifuse/internal/solve/newton"
)

// dead is the height of a node that cannot reach any spare capacity.
const dead = math.MaxInt32

// pusher is the state of the push–relabel method, on one group for one sign.
// Every height starts at zero, so that a local repair stays local.
type pusher struct {
	id    newton.ID
	sign  float64
	slack []float64 // what a node's ground edge can take; all zero away from the ground
	none  []float64

	// excess is the imbalance beyond the slack. If negative, it is spare capacity.
	excess []float64
	height []int32 // a lower bound on the arcs to spare capacity
	count  []int32 // the nodes at each height above zero
	raised []int32 // the nodes above zero
	active []int32
	next   []int32
	work   int
}

func newPusher(nodes int) pusher {
	return pusher{
		none: make([]float64, nodes), excess: make([]float64, nodes),
		height: make([]int32, nodes), count: make([]int32, nodes+2),
	}
}

// drain sends as much imbalance of one sign as it can to the nodes of the group
// that have room for it, and appends the nodes where some stays.
func (f *flows) drain(ctx context.Context, nodes []int32, sign int8, stuck []seed) []seed {
	f.id, f.sign, f.slack = f.of[nodes[0]], float64(sign), f.none
	if f.id == newton.Ground {
		f.slack = f.ground
	}
	arcs := 0
	f.next = f.next[:0]
	for _, u := range nodes {
		if f.excess[u] = f.sign*f.net[u] - f.slack[u]; f.excess[u] > 0 {
			f.next = append(f.next, u)
		}
		arcs += int(f.Graph.Start[u+1] - f.Graph.Start[u])
	}
	for f.work = 0; len(f.next) > 0; {
		if f.work > arcs {
			if ctx.Err() != nil {
				break
			}
			f.survey(nodes)
		}
		f.active, f.next = f.next, f.active[:0]
		for _, u := range f.active {
			if f.height[u] != dead {
				f.discharge(u, int32(len(nodes)))
			}
		}
	}
	for _, u := range f.raised {
		if f.excess[u] > 0 {
			stuck = append(stuck, seed{u, sign})
		}
	}
	for _, u := range f.changed {
		if f.of[u] == f.id && !math.IsInf(f.slack[u], 0) {
			f.net[u] = f.sign * (f.excess[u] + f.slack[u])
		}
	}
	f.recount()
	f.flatten()
	return stuck
}

// flatten puts every height back to zero.
func (p *pusher) flatten() {
	for _, u := range p.raised {
		if h := p.height[u]; h != dead {
			p.count[h] = 0
		}
		p.height[u] = 0
	}
	p.raised = p.raised[:0]
}

// discharge pushes u's excess one step down, and lifts u if some is left.
func (f *flows) discharge(u, limit int32) {
	g, h := f.Graph, f.height[u]
	from, to := g.Start[u], g.Start[u+1]
	heads, weights, flows := g.Head[from:to], g.Weight[from:to], f.flow[from:to]
	if h == 0 {
		// Neighbours with capacity to spare come first, and get no more than that.
		h, f.height[u], f.raised = 1, 1, append(f.raised, u)
		f.count[1]++
		for i, v := range heads {
			if f.excess[v] < 0 && f.of[v] == f.id && f.sign*flows[i] < weights[i] {
				if f.push(u, from+int32(i), min(f.excess[u], -f.excess[v])) {
					return
				}
			}
		}
	}
	lowest := int32(dead)
	for i, v := range heads {
		if f.sign*flows[i] >= weights[i] || f.of[v] != f.id {
			continue
		}
		if f.height[v] >= h {
			lowest = min(lowest, f.height[v])
		} else if f.push(u, from+int32(i), f.excess[u]) {
			f.work += i + 4
			return
		}
	}
	f.work += len(heads) + 4
	f.count[h]--
	switch {
	case f.count[h] == 0:
		// Heights fall by one an arc at most, so nothing above a gap gets down.
		f.height[u] = dead
		f.abandon(h)
	case lowest >= limit:
		f.height[u] = dead
	default:
		f.height[u] = lowest + 1
		f.count[lowest+1]++
		f.next = append(f.next, u)
	}
}

// push sends up to amount along the arc, and reports whether u is drained.
func (f *flows) push(u, arc int32, amount float64) bool {
	v, w := f.Graph.Head[arc], f.Graph.Weight[arc]
	load := f.sign * f.flow[arc]
	if room := w - load; amount >= room {
		amount, load = room, w
	} else {
		load += amount
	}
	f.set(u, arc, f.sign*min(load, w))
	before := f.excess[v]
	if f.excess[v] += amount; before <= 0 && f.excess[v] > 0 {
		f.next = append(f.next, v)
	}
	f.excess[u] -= amount
	return f.excess[u] <= 0
}

func (p *pusher) abandon(gap int32) {
	if p.count[gap+1] == 0 {
		return
	}
	p.work += len(p.raised) / 4
	for _, u := range p.raised {
		if h := p.height[u]; h > gap && h != dead {
			p.count[h], p.height[u] = 0, dead
		}
	}
}

// survey sets every height exactly, by a search back from the spare capacity.
func (f *flows) survey(nodes []int32) {
	f.flatten()
	f.work = 0
	queue := f.active[:0]
	for _, u := range nodes {
		if f.excess[u] < 0 {
			queue = append(queue, u)
		} else {
			f.height[u], f.raised = dead, append(f.raised, u)
		}
	}
	g := f.Graph
	for k := 0; k < len(queue) && len(queue) < len(nodes); k++ {
		v := queue[k]
		h := f.height[v] + 1
		for arc := g.Start[v]; arc < g.Start[v+1]; arc++ {
			// Only this group's nodes can be dead.
			if u := g.Head[arc]; f.height[u] == dead && -f.sign*f.flow[arc] < g.Weight[arc] {
				f.height[u], queue = h, append(queue, u)
				f.count[h]++
			}
		}
	}
	f.active = queue
}
