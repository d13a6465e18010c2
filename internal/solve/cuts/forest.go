package cuts

import (
	"context"

	"github.com/saifuse/saifuse/internal/solve/newton"
)

// forest is the router for graphs without cycles. The flows that a subtree can
// send to its parent form an interval: the node's imbalance, widened by its
// ground edge, plus its children's intervals, each cut down to its edge's
// weight. Where an interval misses that range altogether, imbalance is stuck.
type forest struct {
	*Solver
	parent    []int32 // a root is its own
	weight    []float64
	intervals []interval
}

type interval struct{ low, high float64 }

func newForest(s *Solver) *forest {
	p := s.Graph.Len()
	f := &forest{s, make([]int32, p), make([]float64, p), make([]interval, p)}
	for u := range int32(p) {
		f.parent[u] = u
		heads, weights := s.Graph.Arcs(u)
		for i, v := range heads {
			if v < u {
				f.parent[u], f.weight[u] = v, weights[i]
			}
		}
	}
	return f
}

func (f *forest) route(_ context.Context, lambda float64, stuck []seed) ([]seed, float64) {
	clear(f.intervals)
	spill, inverse := 0.0, 1/lambda
	for u := len(f.parent) - 1; u >= 0; u-- {
		imbalance, slack, w, parent := f.products[u]*inverse-f.pull[u], 0.0, f.weight[u], f.parent[u]
		if f.of[u] == newton.Ground {
			slack = f.ground[u]
		}
		if f.of[u] != f.of[parent] {
			w = 0
		}
		low, high := f.intervals[u].low+(imbalance-slack), f.intervals[u].high+(imbalance+slack)
		if low > w {
			stuck, spill = append(stuck, seed{int32(u), 1}), spill+(low-w)/f.outlet[u]
			low = w
		} else if high < -w {
			stuck, spill = append(stuck, seed{int32(u), -1}), spill-(high+w)/f.outlet[u]
			high = -w
		}
		low, high = max(low, -w), min(high, w)
		f.intervals[u] = interval{low, high}
		f.intervals[parent].low += low
		f.intervals[parent].high += high
	}
	return stuck, spill
}

func (f *forest) open(u, arc int32, sign int8) bool {
	child := f.Graph.Head[arc]
	if sign > 0 {
		return child > u && f.intervals[child].low > -f.weight[child]
	}
	return child > u && f.intervals[child].high < f.weight[child]
}
