package denoise

import (
	"context"
	"math"
)

// far is the label of a node from which no way to a deficit is known.
const far = math.MaxInt32

// A cut first looks firstRadius edges from the deficits. Its labels are measured
// afresh after relabelShare relabellings for each node that it has seen.
const firstRadius, relabelShare = int32(2), 0.5

// drain moves excess to deficits within a part until no more can go. Then the
// nodes labelled far are those that cannot reach a deficit.
//
// It is the push–relabel method, in rounds that each start from exact labels.
// A round looks only so far from the deficits, twice as far as the last. With
// good flows most cuts lack only a little, which the nodes nearby can supply;
// the excess farther away then stays spread out, as later cuts need it.
func (c *cuts) drain(ctx context.Context, p part) {
	nodes := c.nodes
	seen := c.seen[p.from:p.from:p.to]
	for _, u := range c.order[p.from:p.to] {
		if nodes[u].label = 0; nodes[u].excess >= 0 {
			nodes[u].label, seen = 1, append(seen, u)
		}
	}
	queue := c.queue[p.from:p.to]
	for radius := firstRadius; ; radius = min(2*radius, far/2) {
		var whole bool
		seen, whole = c.measure(seen, radius)
		active := 0
		for i := len(seen) - 1; i >= 0; i-- { // the farthest first, to gather the rest on its way
			if u := seen[i]; nodes[u].excess > 0 {
				queue[active] = u
				active++
			}
		}
		if active == 0 && whole || len(seen) > smallPart && ctx.Err() != nil {
			return
		}
		seen = c.discharge(seen, queue, active, radius)
	}
}

// measure labels the nodes within radius of a deficit with their distance, and
// lists them in that order. It reports whether no others can reach one. Of the
// nodes without a deficit, all that are not far must be in seen.
func (c *cuts) measure(seen []int32, radius int32) (_ []int32, whole bool) {
	nodes, arcs := c.nodes, c.arcs
	rim := seen[:0]
	for _, u := range seen {
		label := int32(far)
		if nodes[u].label == 1 {
			for _, a := range arcs[nodes[u].first:nodes[u+1].first] {
				if a.room > 0 && nodes[a.head].label == 0 {
					label, rim = 1, append(rim, u)
					break
				}
			}
		}
		nodes[u].label = label
	}
	seen = rim
	for i := 0; i < len(seen); i++ {
		u := seen[i]
		next := nodes[u].label + 1
		if next > radius {
			return seen, false
		}
		for _, a := range arcs[nodes[u].first:nodes[u+1].first] {
			if a.room >= 0 && nodes[a.head].label == far && arcs[a.twin].room > 0 {
				nodes[a.head].label, seen = next, append(seen, a.head)
			}
		}
	}
	return seen, true
}

// discharge pushes excess downhill from the active nodes at the start of the
// ring queue, until relabelling has cost about as much as measuring afresh. It
// adds the deficits that it fills to seen.
func (c *cuts) discharge(seen, queue []int32, active int, radius int32) []int32 {
	nodes, arcs := c.nodes, c.arcs
	budget, front, back := int(relabelShare*float64(len(seen)))+8, 0, active%len(queue)
	for ; active > 0 && budget > 0; active-- {
		u := queue[front]
		if front++; front == len(queue) {
			front = 0
		}
		own := arcs[nodes[u].first:nodes[u+1].first]
		excess, label := nodes[u].excess, nodes[u].label
		for {
			lowest := int32(far)
			for i := range own {
				a := &own[i]
				if a.room <= 0 {
					continue
				}
				v := &nodes[a.head]
				if v.label >= label {
					lowest = min(lowest, v.label)
					continue
				}
				sent, before := excess, v.excess
				if a.room < sent {
					sent = a.room
				}
				a.room -= sent
				arcs[a.twin].room += sent
				v.excess += sent
				if before < 0 && v.excess >= 0 {
					v.label, seen = 1, append(seen, a.head)
					budget++
				}
				if before <= 0 && v.excess > 0 {
					queue[back] = a.head
					if active, back = active+1, back+1; back == len(queue) {
						back = 0
					}
				}
				if excess -= sent; excess == 0 {
					break
				}
			}
			if excess == 0 {
				break
			}
			budget--
			if lowest >= radius {
				label = far
				break
			}
			label = lowest + 1
		}
		nodes[u].excess, nodes[u].label = excess, label
	}
	return seen
}
