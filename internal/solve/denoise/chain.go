package denoise

import (
	"context"
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/parallel"
)

// fewSegments is the number of nodes for each segment of the last fit above
// which it is quicker to merge those segments than to scan the nodes again.
const fewSegments = 8

// evenChain solves a chain whose nodes have weight 1 and whose edges have
// capacity c, in linear time. floor is as for scan.
func evenChain(ctx context.Context, x, y []float64, c, floor float64) {
	settled, inflow := scan(ctx, x, y, c, floor)
	if settled == len(y) || ctx.Err() != nil {
		return
	}
	x, y = x[settled:], y[settled:]
	chainProgramme(ctx, x, 0, slices.Max(y)+math.Abs(inflow)-floor, func(i int) (a, b, capacity float64) {
		switch b = y[i] - floor; {
		case len(y) == 1:
			return 1, b + inflow, 0
		case i == 0:
			b += inflow
		case i == len(y)-1:
			return 1, b, 0
		}
		return 1, b, c
	})
	for i := range x {
		x[i] += floor
	}
}

// A stretch is a piece of an even chain, between two breaks. It needs no list
// of edges or flows, and remembers its last fit.
type stretch struct {
	from, to int
	// The segments at the capacity last solved for, if they were few: where each
	// ends, and the sum of its values less the centre.
	capacity float64
	ends     []int
	sums     []float64
}

// solveStretches is the route for chains with even weights.
func (s *Solver) solveStretches(ctx context.Context, lambda float64, x []float64) (total Fit) {
	fits := make([]Fit, len(s.stretches))
	weight := s.weight(0)
	capacity, threshold := s.useful(lambda)*s.link/weight, lambda*s.l1(0)/weight
	parallel.For(s.threads, len(fits), func(k int) {
		t := &s.stretches[k]
		x, y := x[t.from:t.to], s.Values[t.from:t.to]
		switch {
		case capacity == 0 || s.low == s.high:
			copy(x, y)
		case t.ends != nil && capacity >= t.capacity:
			s.merge(ctx, t, x, capacity)
		default:
			evenChain(ctx, x, y, capacity, s.low-(s.high-s.low))
		}
		if ctx.Err() == nil {
			fits[k] = s.finishStretch(t, x, y, lambda*s.link/weight, threshold)
		}
	})
	for _, fit := range fits {
		total.Loss += weight * fit.Loss
		total.Penalty += weight * fit.Penalty
		total.Gap += weight * fit.Gap
		total.Segments += fit.Segments
		total.Groups += fit.Groups
		total.Nonzero += fit.Nonzero
	}
	return total
}

// merge solves the chain of the last fit's segments, none of which a larger
// capacity can split.
func (s *Solver) merge(ctx context.Context, t *stretch, x []float64, capacity float64) {
	levels := make([]float64, len(t.ends))
	chainProgramme(ctx, levels, s.low-s.centre, s.high-s.centre, func(k int) (a, b, c float64) {
		if a = float64(t.ends[k]); k > 0 {
			a -= float64(t.ends[k-1])
		}
		if k == len(levels)-1 {
			return a, t.sums[k], 0
		}
		return a, t.sums[k], capacity
	})
	i := 0
	for k, end := range t.ends {
		for level := levels[k] + s.centre; i < end; i++ {
			x[i] = level
		}
	}
}

// finishStretch does in one pass what finish and certify do on other graphs.
// The flow along the chain is the running sum of the residuals before the
// threshold, kept within the capacity, and full where the level changes.
func (s *Solver) finishStretch(t *stretch, x, y []float64, capacity, threshold float64) (fit Fit) {
	t.capacity, t.ends, t.sums = capacity, t.ends[:0], t.sums[:0]
	flow, before := 0.0, math.NaN()
	for from := 0; from < len(x); {
		level := x[from]
		value := s.shrink(level, threshold)
		to, sum, squares, unmet := from, 0.0, 0.0, 0.0
		for ; to < len(x) && (x[to] == level || math.Abs(x[to]-level) <= s.resolution); to++ {
			if math.Abs(flow) > capacity {
				full := math.Copysign(capacity, flow)
				unmet, flow = unmet+(flow-full)*(flow-full), full
			}
			residual := y[to] - level
			flow, sum, squares = flow+residual, sum+residual, squares+residual*residual
			x[to] = value
		}
		full := 0.0
		if to < len(x) {
			full = math.Copysign(capacity, level-x[to])
		}
		unmet, flow = unmet+(flow-full)*(flow-full), full

		// Each node sends the same flow to the ground. What it is left with is
		// the unmet part above, plus any of the shift that the ground refuses.
		size, shift := float64(to-from), level-value
		grounded := clamp(level, -threshold, threshold)
		fit.Gap += unmet + size*((shift-grounded)*(shift-grounded)+threshold*math.Abs(value)-grounded*value)
		fit.Loss += (squares + shift*(2*sum+size*shift)) / 2
		fit.Penalty += size * threshold * math.Abs(value)
		if value != before {
			fit.Segments++
			if value != 0 {
				fit.Groups++
			}
			if from > 0 {
				fit.Penalty += capacity * math.Abs(value-before)
			}
		}
		if value != 0 {
			fit.Nonzero += to - from
		}
		if len(t.ends) <= len(x)/fewSegments {
			t.ends, t.sums = append(t.ends, to), append(t.sums, sum+size*(level-s.centre))
		}
		from, before = to, value
	}
	if len(t.ends) > len(x)/fewSegments {
		t.ends, t.sums = nil, nil
	}
	return fit
}
