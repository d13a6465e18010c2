package cuts

import (
	"context"
	"math"

	"github.com/saifuse/saifuse/internal/solve/newton"
)

// forest is the transport for graphs without cycles. The flows that a subtree can
// send to its parent form an interval: the node's imbalance, widened by its
// ground edge, plus its children's intervals, each cut down to its edge's
// weight. Where an interval misses that range altogether, imbalance is stuck.
type forest struct {
	net       *network
	partition *partition
	// steps has the deepest nodes first, so that the processor can work on several
	// at once. In the nodes' own order each would wait for the one before.
	steps     []step
	stepOf    []int32
	intervals []interval
}

// A step is a node with its edge to its parent. A root has a spare node for that.
type step struct {
	node, parent int32
	weight       float64 // 0 while the edge is a border
}

type interval struct{ low, high float64 }

func newForest(net *network, partition *partition) *forest {
	p := int32(net.graph.Len())
	f := &forest{net, partition, make([]step, p), make([]int32, p), make([]interval, p+1)}
	depth, next := make([]int32, p), make([]int32, p+1)
	for u := range p {
		if s := f.step(u); s.parent < p {
			depth[u] = depth[s.parent] + 1
		}
		next[p-depth[u]]++
	}
	for d := range p {
		next[d+1] += next[d]
	}
	for u := range p {
		at := &next[p-1-depth[u]]
		f.steps[*at], f.stepOf[u] = f.step(u), *at
		*at++
	}
	return f
}

func (f *forest) step(u int32) step {
	heads, weights := f.net.graph.Arcs(u)
	for i, v := range heads {
		if v < u {
			return step{u, v, weights[i]}
		}
	}
	return step{u, int32(f.net.graph.Len()), 0}
}

// start gives each node its own interval, and takes the borders out of the steps.
func (f *forest) start(p *products, lambda float64) {
	inverse, bound := 1/lambda, 0.0
	if f.net.nonnegative {
		bound = math.Inf(1) // what the sign bound can add to a node at zero
	}
	intervals, ground, errors := f.intervals[:len(p.values)], f.net.ground[:len(p.values)], p.errors[:len(p.values)]
	for u, product := range p.values {
		slack := ground[u] - errors[u]*inverse
		if slack < 0 {
			slack = 0
		}
		intervals[u] = interval{product*inverse - slack, product*inverse + slack + bound}
	}
	for _, id := range f.partition.engine.IDs() {
		side := f.partition.side(id, newton.Ground)
		for _, u := range f.partition.groups[id].members {
			imbalance := p.values[u]*inverse - side*ground[u]
			intervals[u] = interval{imbalance, imbalance}
		}
	}
	for _, e := range f.partition.borders {
		upper, lower := &intervals[e.upper], &intervals[e.lower]
		*upper, *lower = interval{upper.low - e.weight, upper.high - e.weight}, interval{lower.low + e.weight, lower.high + e.weight}
		f.steps[f.stepOf[max(e.upper, e.lower)]].weight = 0
	}
}

func (f *forest) send(_ context.Context, p *products, lambda, _ float64, stuck []seed) ([]seed, leftover) {
	f.start(p, lambda)
	var left leftover
	intervals := f.intervals
	for _, s := range f.steps {
		own, w := &intervals[s.node], s.weight
		low, high := own.low, own.high
		if low > w {
			f.net.leave(&left, s.node, low-w, lambda)
			stuck, low = append(stuck, seed{s.node, 1}), w
		} else if high < -w {
			f.net.leave(&left, s.node, -(high + w), lambda)
			stuck, high = append(stuck, seed{s.node, -1}), -w
		}
		low, high = -min(-low, w), min(high, w)
		parent := &intervals[s.parent]
		*own, *parent = interval{low, high}, interval{parent.low + low, parent.high + high}
	}
	for _, e := range f.partition.borders {
		f.steps[f.stepOf[max(e.upper, e.lower)]].weight = e.weight
	}
	return stuck, left
}

func (f *forest) spread(queue []int32, from int, mark []int8, _ int) []int32 {
	g, of := f.net.graph, f.partition.of
	for k := from; k < len(queue); k++ {
		u := queue[k]
		heads, weights := g.Arcs(u)
		for i, v := range heads {
			if own := f.intervals[v]; v > u && mark[v] == 0 && of[v] == of[u] && (mark[u] > 0 && own.low > -weights[i] || mark[u] < 0 && own.high < weights[i]) {
				mark[v], queue = mark[u], append(queue, v)
			}
		}
	}
	return queue
}
