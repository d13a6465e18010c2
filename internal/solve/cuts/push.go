package cuts

import (
	"context"
	"math"

	"github.com/saifuse/saifuse/internal/solve/newton"
)

// dead is the height of a node that cannot reach any spare capacity.
const dead = math.MaxInt32

// labels is the state of the push–relabel method, on one group for one sign.
// Every height starts at zero, so that a local repair stays local.
type labels struct {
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

func newLabels(nodes int) labels {
	return labels{
		none: make([]float64, nodes), excess: make([]float64, nodes),
		height: make([]int32, nodes), count: make([]int32, nodes+2),
	}
}

// drain sends as much imbalance of one sign as it can to the nodes of the group
// that have room for it, and appends the nodes where some stays.
func (f *flows) drain(ctx context.Context, nodes []int32, sign int8, stuck []seed) []seed {
	l := &f.labels
	l.id, l.sign, l.slack = f.of[nodes[0]], float64(sign), l.none
	if l.id == newton.Ground {
		l.slack = f.net.ground
	}
	arcs := 0
	l.next = l.next[:0]
	for _, u := range nodes {
		if l.excess[u] = l.sign*f.imbalance[u] - l.slack[u]; l.excess[u] > 0 {
			l.next = append(l.next, u)
		}
		arcs += int(f.graph.Start[u+1] - f.graph.Start[u])
	}
	for l.work = 0; len(l.next) > 0; {
		if l.work > arcs {
			if ctx.Err() != nil {
				break
			}
			f.survey(nodes)
		}
		l.active, l.next = l.next, l.active[:0]
		for _, u := range l.active {
			if l.height[u] != dead {
				f.discharge(u, int32(len(nodes)))
			}
		}
	}
	for _, u := range l.raised {
		if l.excess[u] > 0 {
			stuck = append(stuck, seed{u, sign})
		}
	}
	for _, u := range f.changed {
		if f.of[u] == l.id && !math.IsInf(l.slack[u], 0) {
			f.imbalance[u] = l.sign * (l.excess[u] + l.slack[u])
		}
	}
	f.recount()
	l.flatten()
	return stuck
}

// flatten puts every height back to zero.
func (l *labels) flatten() {
	for _, u := range l.raised {
		if h := l.height[u]; h != dead {
			l.count[h] = 0
		}
		l.height[u] = 0
	}
	l.raised = l.raised[:0]
}

// discharge pushes u's excess one step down, and lifts u if some is left.
func (f *flows) discharge(u, limit int32) {
	l := &f.labels
	g, h := f.graph, l.height[u]
	from, to := g.Start[u], g.Start[u+1]
	heads, weights, flows := g.Head[from:to], g.Weight[from:to], f.flow[from:to]
	if h == 0 {
		// Neighbours with capacity to spare come first, and get no more than that.
		h, l.height[u], l.raised = 1, 1, append(l.raised, u)
		l.count[1]++
		for i, v := range heads {
			if l.excess[v] < 0 && f.of[v] == l.id && l.sign*flows[i] < weights[i] {
				if f.push(u, from+int32(i), min(l.excess[u], -l.excess[v])) {
					return
				}
			}
		}
	}
	lowest := int32(dead)
	for i, v := range heads {
		if l.sign*flows[i] >= weights[i] || f.of[v] != l.id {
			continue
		}
		if l.height[v] >= h {
			lowest = min(lowest, l.height[v])
		} else if f.push(u, from+int32(i), l.excess[u]) {
			l.work += i + 4
			return
		}
	}
	l.work += len(heads) + 4
	l.count[h]--
	switch {
	case l.count[h] == 0:
		// Heights fall by one an arc at most, so nothing above a gap gets down.
		l.height[u] = dead
		l.abandon(h)
	case lowest >= limit:
		l.height[u] = dead
	default:
		l.height[u] = lowest + 1
		l.count[lowest+1]++
		l.next = append(l.next, u)
	}
}

// push sends up to amount along the arc, and reports whether u is drained.
func (f *flows) push(u, arc int32, amount float64) bool {
	l := &f.labels
	v, w := f.graph.Head[arc], f.graph.Weight[arc]
	load := l.sign * f.flow[arc]
	if room := w - load; amount >= room {
		amount, load = room, w
	} else {
		load += amount
	}
	f.set(u, arc, l.sign*min(load, w))
	before := l.excess[v]
	if l.excess[v] += amount; before <= 0 && l.excess[v] > 0 {
		l.next = append(l.next, v)
	}
	l.excess[u] -= amount
	return l.excess[u] <= 0
}

func (l *labels) abandon(gap int32) {
	if l.count[gap+1] == 0 {
		return
	}
	l.work += len(l.raised) / 4
	for _, u := range l.raised {
		if h := l.height[u]; h > gap && h != dead {
			l.count[h], l.height[u] = 0, dead
		}
	}
}

// survey sets every height exactly, by a search back from the spare capacity.
func (f *flows) survey(nodes []int32) {
	l := &f.labels
	l.flatten()
	l.work = 0
	queue := l.active[:0]
	for _, u := range nodes {
		if l.excess[u] < 0 {
			queue = append(queue, u)
		} else {
			l.height[u], l.raised = dead, append(l.raised, u)
		}
	}
	g := f.graph
	for k := 0; k < len(queue) && len(queue) < len(nodes); k++ {
		v := queue[k]
		h := l.height[v] + 1
		for arc := g.Start[v]; arc < g.Start[v+1]; arc++ {
			// Only this group's nodes can be dead.
			if u := g.Head[arc]; l.height[u] == dead && -l.sign*f.flow[arc] < g.Weight[arc] {
				l.height[u], queue = h, append(queue, u)
				l.count[h]++
			}
		}
	}
	l.active = queue
}
