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
	parent    []int32 // a root is its own
	weight    []float64
	intervals []interval
}

type interval struct{ low, high float64 }

func newForest(net *network, partition *partition) *forest {
	p := net.graph.Len()
	f := &forest{net, partition, make([]int32, p), make([]float64, p), make([]interval, p)}
	for u := range int32(p) {
		f.parent[u] = u
		heads, weights := net.graph.Arcs(u)
		for i, v := range heads {
			if v < u {
				f.parent[u], f.weight[u] = v, weights[i]
			}
		}
	}
	return f
}

func (f *forest) send(_ context.Context, products []float64, lambda float64, stuck []seed) ([]seed, leftover) {
	clear(f.intervals)
	var left leftover
	of, pull, ground, inverse := f.partition.of, f.partition.pull, f.net.ground, 1/lambda
	bound := 0.0 // what the sign bound can add to a node at zero
	if f.net.nonnegative {
		bound = math.Inf(1)
	}
	for u := len(f.parent) - 1; u >= 0; u-- {
		low, w, parent := products[u]*inverse-pull[u], f.weight[u], f.parent[u]
		high := low
		if of[u] == newton.Ground {
			low, high = low-ground[u], high+ground[u]+bound
		}
		if of[u] != of[parent] {
			w = 0
		}
		low, high = f.intervals[u].low+low, f.intervals[u].high+high
		if low > w {
			f.net.leave(&left, int32(u), low-w, lambda)
			stuck, low = append(stuck, seed{int32(u), 1}), w
		} else if high < -w {
			f.net.leave(&left, int32(u), -(high + w), lambda)
			stuck, high = append(stuck, seed{int32(u), -1}), -w
		}
		low, high = max(low, -w), min(high, w)
		f.intervals[u] = interval{low, high}
		f.intervals[parent].low += low
		f.intervals[parent].high += high
	}
	return stuck, left
}

func (f *forest) open(u, arc int32, sign int8) bool {
	child := f.net.graph.Head[arc]
	if sign > 0 {
		return child > u && f.intervals[child].low > -f.weight[child]
	}
	return child > u && f.intervals[child].high < f.weight[child]
}
