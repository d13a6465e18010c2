package cuts

import (
	"context"
	"math"

	"github.com/saifuse/saifuse/internal/solve/newton"
)

// dead is the height of a node that cannot reach any spare capacity.
const dead = math.MaxInt32

// margin is the share of its slack that a node at zero tries to keep free. Filled
// to the brim, it would need a repair in every round.
const margin = 0.2

// labels is the state of the push–relabel method, on one group for one sign.
// Every height starts at zero, so that a local repair stays local.
type labels struct {
	id         newton.ID
	sign       float64
	negligible float64

	count  []int32 // the nodes at each height above zero
	raised []int32 // the nodes above zero
	active []int32
	next   []int32
	work   int
}

// excess is a node's imbalance beyond its slack. If negative, it is spare capacity.
func (n *node) excess(sign float64) float64 { return sign*n.imbalance - n.slack }

// drain sends imbalance of one sign from the listed nodes to those of their group,
// of that size, that have room for it. It appends the nodes where some stays.
func (f *flows) drain(ctx context.Context, id newton.ID, nodes []int32, size int, sign int8, stuck []seed) []seed {
	l := &f.labels
	l.id, l.sign, l.next = id, float64(sign), l.next[:0]
	for _, u := range nodes {
		if f.nodes[u].excess(l.sign) > 0 {
			l.next = append(l.next, u)
		}
	}
	arcs := int(int64(size) * int64(len(f.flow)) / int64(len(f.nodes)))
	for l.work = 0; len(l.next) > 0; {
		if l.work > arcs {
			if ctx.Err() != nil {
				break
			}
			f.survey(f.members(id))
		}
		l.active, l.next = l.next, l.active[:0]
		for _, u := range l.active {
			if f.nodes[u].height != dead {
				f.discharge(u, int32(size))
			}
		}
	}
	for _, u := range l.raised {
		if f.nodes[u].excess(l.sign) > l.negligible {
			stuck = append(stuck, seed{u, sign})
		}
	}
	f.flatten()
	return stuck
}

func (f *flows) members(id newton.ID) []int32 {
	if id != newton.Ground {
		return f.partition.groups[id].members
	}
	f.atZero = f.atZero[:0]
	for u, of := range f.partition.of {
		if of == id {
			f.atZero = append(f.atZero, int32(u))
		}
	}
	return f.atZero
}

// flatten puts every height back to zero.
func (f *flows) flatten() {
	l := &f.labels
	for _, u := range l.raised {
		if h := f.nodes[u].height; h != dead {
			l.count[h] = 0
		}
		f.nodes[u].height = 0
	}
	l.raised = l.raised[:0]
}

// discharge pushes u's excess one step down, and lifts u if some is left.
func (f *flows) discharge(u, limit int32) {
	l, g, nodes := &f.labels, f.graph, f.nodes
	from, to, own, sign := g.Start[u], g.Start[u+1], &nodes[u], l.sign
	heads := g.Head[from:to]
	weights, flows := g.Weight[from:to][:len(heads)], f.flow[from:to][:len(heads)]
	f.touch(u)
	if own.height == 0 {
		if own.slack > 0 && f.relieve(own, from, to) {
			return
		}
		// Neighbours with capacity to spare come first, and get no more than that.
		own.height, l.raised = 1, append(l.raised, u)
		l.count[1]++
		for i, v := range heads {
			if n := &nodes[v]; n.excess(sign) < 0 && n.id == l.id && sign*flows[i] < weights[i] && f.push(own, from+int32(i), -n.excess(sign)) {
				return
			}
		}
	}
	h, lowest := own.height, int32(dead)
	for i, v := range heads {
		n := &nodes[v]
		if sign*flows[i] >= weights[i] || n.id != l.id {
			continue
		}
		if n.height >= h {
			lowest = min(lowest, n.height)
		} else if f.push(own, from+int32(i), math.MaxFloat64) {
			l.work += i + 4
			return
		}
	}
	l.work += len(heads) + 4
	l.count[h]--
	switch {
	case l.count[h] == 0:
		// Heights fall by one an arc at most, so nothing above a gap gets down.
		own.height = dead
		f.abandon(h)
	case lowest >= limit:
		own.height = dead
	default:
		own.height = lowest + 1
		l.count[lowest+1]++
		l.next = append(l.next, u)
	}
}

// relieve tries to bring a node at zero within its margin, through its arcs to
// neighbours that stay within theirs. It reports whether no excess is left.
func (f *flows) relieve(own *node, from, to int32) bool {
	sign, g := f.labels.sign, f.graph
	wanted := own.excess(sign) + margin*own.slack
	for arc := from; arc < to && wanted > 0; arc++ {
		n := &f.nodes[g.Head[arc]]
		spare, room := (1-margin)*n.slack-sign*n.imbalance, g.Weight[arc]-sign*f.flow[arc]
		if spare > 0 && room > 0 && n.id == own.id {
			amount := min(wanted, room, spare)
			if f.flow[arc] += sign * amount; amount == room || sign*f.flow[arc] > g.Weight[arc] {
				f.flow[arc] = sign * g.Weight[arc]
			}
			f.flow[g.Twin[arc]] = -f.flow[arc]
			own.imbalance, n.imbalance, wanted = own.imbalance-sign*amount, n.imbalance+sign*amount, wanted-amount
			f.touch(g.Head[arc])
		}
	}
	return own.excess(sign) <= 0
}

// push sends up to most of a node's excess along the arc, and reports whether that
// was all. Whatever it empties or fills, it does so exactly.
func (f *flows) push(from *node, arc int32, most float64) bool {
	sign, v, w := f.labels.sign, f.graph.Head[arc], f.graph.Weight[arc]
	to, excess, load := &f.nodes[v], from.excess(sign), sign*f.flow[arc]
	amount := excess
	if most < amount {
		amount = most
	}
	if room := w - load; amount >= room {
		amount, load = room, w
	} else if load += amount; load > w {
		load = w
	}
	f.flow[arc], f.flow[f.graph.Twin[arc]] = sign*load, -sign*load
	f.touch(v)
	before := to.excess(sign)
	if to.imbalance += sign * amount; amount == most {
		to.imbalance = sign * to.slack
	} else if before <= 0 && to.excess(sign) > 0 {
		f.labels.next = append(f.labels.next, v)
	}
	if from.imbalance -= sign * amount; amount == excess {
		from.imbalance = sign * from.slack
	}
	return from.excess(sign) <= 0
}

func (f *flows) abandon(gap int32) {
	l := &f.labels
	if l.count[gap+1] == 0 {
		return
	}
	l.work += len(l.raised) / 4
	for _, u := range l.raised {
		if n := &f.nodes[u]; n.height > gap && n.height != dead {
			l.count[n.height], n.height = 0, dead
		}
	}
}

// survey sets every height exactly, by a search back from the spare capacity.
func (f *flows) survey(members []int32) {
	l, g, nodes := &f.labels, f.graph, f.nodes
	f.flatten()
	l.work = 0
	queue := l.active[:0]
	for _, u := range members {
		if nodes[u].excess(l.sign) < 0 {
			queue = append(queue, u)
		} else {
			nodes[u].height, l.raised = dead, append(l.raised, u)
		}
	}
	for k := 0; k < len(queue) && len(queue) < len(members); k++ {
		v := queue[k]
		h, from, to := nodes[v].height+1, g.Start[v], g.Start[v+1]
		for i, u := range g.Head[from:to] {
			// Only this group's nodes can be dead.
			if nodes[u].height == dead && -l.sign*f.flow[int(from)+i] < g.Weight[int(from)+i] {
				nodes[u].height, queue = h, append(queue, u)
				l.count[h]++
			}
		}
	}
	l.active = queue
}
