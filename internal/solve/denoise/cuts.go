package denoise

import (
	"cmp"
	"context"
	"slices"

	"github.com/saifuse/saifuse/internal/disjoint"
	"github.com/saifuse/saifuse/internal/parallel"
)

const (
	// smallPart is the size up to which a part is cheap enough to finish
	// without a look at the context.
	smallPart = 1 << 8
	// cachedPart is the size up to which one core takes a part to its end,
	// while its nodes are in that core's cache.
	cachedPart = 1 << 15
)

// The rooms of the two arcs of an edge that a cut has severed. Both are
// negative, so that no search crosses it.
const (
	severedFull  = -1 // from the upper side to the lower
	severedEmpty = -2
)

// cuts is the route for graphs with cycles.
type cuts struct {
	*Solver
	nodes []node // and one more, to end the last node's arcs
	arcs  []arc
	arcOf []int32 // each edge's arc from u to v

	// A part owns one stretch of each of these. Its nodes are in order, ascending.
	order, seen, queue []int32

	sweeps *sweeps // nil if the graph does not suit them
	lambda float64 // of the flows that the Solver holds, or 0
}

type node struct {
	excess float64 // a(y − level) less the net outflow; negative for a deficit
	first  int32   // its first arc
	label  int32   // a lower bound on the number of arcs to a deficit
}

type arc struct {
	room       float64 // the capacity less the flow
	head, twin int32
}

// A part is a set of nodes whose edges to all others are severed. Its excesses
// are measured from level.
type part struct {
	from, to int32
	level    float64
}

func newCuts(s *Solver) *cuts {
	n := len(s.Values)
	c := &cuts{
		Solver: s, nodes: make([]node, n+1), arcs: make([]arc, 2*len(s.edges)), arcOf: make([]int32, len(s.edges)),
		order: make([]int32, n), seen: make([]int32, n), queue: make([]int32, n),
	}
	for _, e := range s.edges {
		c.nodes[e.u+1].first++
		c.nodes[e.v+1].first++
	}
	next := c.queue
	for u := range n {
		next[u] = c.nodes[u].first
		c.nodes[u+1].first += next[u]
	}
	for k, e := range s.edges {
		out, back := next[e.u], next[e.v]
		c.arcs[out], c.arcs[back], c.arcOf[k] = arc{head: e.v, twin: back}, arc{head: e.u, twin: out}, out
		next[e.u]++
		next[e.v]++
	}
	c.sweeps = newSweeps(s)
	return c
}

func (c *cuts) solve(ctx context.Context, lambda float64, x []float64) {
	if c.lambda > 0 {
		for k := range c.flow {
			c.flow[k] *= lambda / c.lambda
		}
	}
	if c.sweeps != nil {
		c.sweeps.improve(ctx, lambda, x)
	}
	c.lambda = lambda
	for parts := c.start(ctx, lambda, x); len(parts) > 0 && ctx.Err() == nil; {
		parts = c.advance(ctx, parts, x)
	}
	for k, e := range c.edges {
		switch room, capacity := c.arcs[c.arcOf[k]].room, lambda*e.weight; room {
		case severedFull:
			c.flow[k] = capacity
		case severedEmpty:
			c.flow[k] = -capacity
		default:
			// The difference of the rooms would lose a flow far below the capacity.
			c.flow[k] = capacity - room
		}
	}
}

// start loads the flows and returns the first parts. With an L1 term these are
// the nodes above zero and those below it, and the rest are settled.
func (c *cuts) start(ctx context.Context, lambda float64, x []float64) []part {
	all := part{to: int32(len(x)), level: c.centre}
	for u := range x {
		c.order[u], c.nodes[u].excess = int32(u), c.weight(u)*(c.value(u)-all.level)
	}
	for k, e := range c.edges {
		capacity := lambda * e.weight
		flow, out := clamp(c.flow[k], -capacity, capacity), &c.arcs[c.arcOf[k]]
		out.room, c.arcs[out.twin].room = capacity-flow, capacity+flow
		c.nodes[e.u].excess -= flow
		c.nodes[e.v].excess += flow
	}
	if c.thresholds() {
		return []part{all}
	}
	c.addGround(all, -lambda)
	c.drain(ctx, all)
	above, rest := c.halve(all)
	// Deficits must now travel, and not excess, which would pile up beyond
	// what the first cut allowed. So the second cut is made in the mirror.
	c.addGround(rest, 2*lambda)
	c.mirror(rest)
	c.drain(ctx, rest)
	below, zero := c.halve(rest)
	c.mirror(part{from: rest.from, to: rest.to})
	for _, u := range c.order[zero.from:zero.to] {
		x[u] = 0
	}
	return slices.DeleteFunc([]part{above, below}, func(p part) bool { return p.from == p.to })
}

func (c *cuts) addGround(p part, lambda float64) {
	for _, u := range c.order[p.from:p.to] {
		c.nodes[u].excess += lambda * c.l1(int(u))
	}
}

// mirror negates the excesses of a part and the flows within it.
func (c *cuts) mirror(p part) {
	inside := make([]bool, len(c.order))
	for _, u := range c.order[p.from:p.to] {
		inside[u] = true
	}
	for _, u := range c.order[p.from:p.to] {
		c.nodes[u].excess = -c.nodes[u].excess
		for i := c.nodes[u].first; i < c.nodes[u+1].first; i++ {
			if a := &c.arcs[i]; a.head < u && inside[a.head] {
				a.room, c.arcs[a.twin].room = c.arcs[a.twin].room, a.room
			}
		}
	}
}

// halve severs the far nodes of a drained part from the others.
func (c *cuts) halve(p part) (upper, lower part) {
	members, others := c.order[p.from:p.to], c.seen[p.from:p.from]
	count := int32(0)
	for _, u := range members {
		if c.nodes[u].label != far {
			others = append(others, u)
			continue
		}
		members[count] = u
		count++
		for i := c.nodes[u].first; i < c.nodes[u+1].first; i++ {
			if a := &c.arcs[i]; a.room >= 0 && c.nodes[a.head].label != far {
				a.room, c.arcs[a.twin].room = severedFull, severedEmpty
			}
		}
	}
	copy(members[count:], others)
	return part{p.from, p.from + count, p.level}, part{p.from + count, p.to, p.level}
}

// advance splits each large part once and finishes each small one, on all
// cores. It returns the parts that are left.
func (c *cuts) advance(ctx context.Context, parts []part, x []float64) []part {
	slices.SortStableFunc(parts, func(p, q part) int { return cmp.Compare(q.to-q.from, p.to-p.from) })
	left := make([][]part, len(parts))
	parallel.For(c.threads, len(parts), func(i int) {
		stack := c.split(ctx, parts[i], x, nil)
		if parts[i].to-parts[i].from > cachedPart {
			left[i] = stack
			return
		}
		for len(stack) > 0 {
			last := len(stack) - 1
			stack = c.split(ctx, stack[last], x, stack[:last])
		}
	})
	return slices.Concat(left...)
}

// split cuts a part at its mean. It appends the connected pieces of both sides
// to parts, or if there is no cut to make, gives the nodes that mean.
func (c *cuts) split(ctx context.Context, p part, x []float64, parts []part) []part {
	nodes, members := c.nodes, c.order[p.from:p.to]
	if len(members) > smallPart && ctx.Err() != nil {
		return parts
	}
	excess, weight := 0.0, 0.0
	for _, u := range members {
		excess += nodes[u].excess
		weight += c.weight(int(u))
	}
	if weight > 0 {
		rise := excess / weight
		p.level += rise
		for _, u := range members {
			nodes[u].excess -= rise * c.weight(int(u))
		}
	}
	c.drain(ctx, p)
	stuck, wanting := false, false
	for _, u := range members {
		stuck, wanting = stuck || nodes[u].excess > 0, wanting || nodes[u].excess < 0
	}
	if stuck && wanting {
		return c.pieces(p, x, parts)
	}
	for _, u := range members {
		x[u] = p.level
	}
	return parts
}

// pieces severs the far nodes of a drained part from the others, and appends
// the connected pieces to parts. It settles those of a single node at once.
func (c *cuts) pieces(p part, x []float64, parts []part) []part {
	nodes, arcs, members := c.nodes, c.arcs, c.order[p.from:p.to]
	// A label gives way to the node's place in members, complemented on the
	// lower side. The sets of places are joined so that the first is the root.
	sets := disjoint.Sets(c.seen[p.from:p.to])
	for i, u := range members {
		place, root := int32(i), i
		upper := nodes[u].label == far
		if sets[i] = place; !upper {
			place = ^place
		}
		nodes[u].label = place
		for k := nodes[u].first; k < nodes[u+1].first; k++ {
			a := &arcs[k]
			if a.head > u || a.room < 0 {
				continue
			}
			switch other := nodes[a.head].label; {
			case other^place >= 0:
				root = sets.JoinRoots(root, sets.Find(int(other^other>>31)))
			case upper:
				a.room, arcs[a.twin].room = severedFull, severedEmpty
			default:
				a.room, arcs[a.twin].room = severedEmpty, severedFull
			}
		}
	}
	next := c.queue[p.from:p.to] // for each root its size, and then its next place
	clear(next)
	sets.Flatten()
	for _, root := range sets {
		next[root]++
	}
	free := p.from
	for i, u := range members {
		root := sets[i]
		if size := next[i]; root == int32(i) {
			if weight := c.weight(int(u)); size == 1 && weight > 0 {
				x[u] = p.level + nodes[u].excess/weight
			} else {
				parts = append(parts, part{free, free + size, p.level})
			}
			next[i], free = free-p.from, free+size
		}
		sets[i] = next[root]
		next[root]++
	}
	for i, u := range members {
		next[sets[i]] = u
	}
	copy(members, next)
	return parts
}
