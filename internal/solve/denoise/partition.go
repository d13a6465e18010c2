package denoise

import (
	"context"
	"math"
	"slices"
)

// A start is a place at which the last segment may begin.
type start struct {
	at int
	// run holds the blocks from there on, and cost is the least total with them as one segment.
	run  block
	cost float64
	// Only at levels in [low, high] can this start still win, and not in (beatenLow,
	// beatenHigh), where earlier ones do better.
	low, high, beatenLow, beatenHigh float64
}

// partition cuts a row of blocks into the runs with the least deviance + price·runs,
// and returns where each begins. All means lie in [low, high].
//
// This is optimal partitioning with functional pruning. New
// blocks add the same to every start's cost at a given level, so a start that wins
// at no level now never will. About log n starts stay, however long the runs are.
func (f Family) partition(ctx context.Context, blocks []block, price, low, high float64) (begins []int) {
	before := make([]int32, len(blocks)) // the best start for the blocks up to each
	starts := []start{{low: low, high: high}}
	for k, b := range blocks {
		if k%(checkEvery/64) == 0 && ctx.Err() != nil {
			return []int{0}
		}
		if b.weight == 0 {
			before[k] = before[max(k-1, 0)]
			continue
		}
		best := &starts[0]
		for i := range starts {
			t := &starts[i]
			run, cost := f.join(t.run, b)
			if t.run, t.cost = run, t.cost+cost; t.cost < best.cost {
				best = t
			}
		}
		before[k] = int32(best.at)
		next := start{at: k + 1, cost: best.cost + price, low: low, high: high}
		next.beatenLow, _ = f.reach(best.run.mean, price/best.run.weight, low)
		next.beatenHigh, _ = f.reach(best.run.mean, price/best.run.weight, high)
		kept := 0
		for i := range starts {
			if t := &starts[i]; f.compete(t, &next, low, high) {
				if kept < i {
					starts[kept] = *t
				}
				kept++
			}
		}
		starts = append(starts[:kept], next)
	}
	for end := len(blocks); end > 0; end = int(before[end-1]) {
		begins = append(begins, int(before[end-1]))
	}
	slices.Reverse(begins)
	return begins
}

// compete narrows the levels of an old start and of the next by each other, and
// reports whether any are left to the old one.
func (f Family) compete(t, next *start, low, high float64) bool {
	mean, budget := t.run.mean, (next.cost-t.cost)/t.run.weight
	if budget < 0 {
		return false
	}
	if f.deviance(mean, next.beatenLow) < budget {
		inner, _ := f.reach(mean, budget, low)
		next.beatenLow = math.Min(next.beatenLow, inner)
	}
	if f.deviance(mean, next.beatenHigh) < budget {
		inner, _ := f.reach(mean, budget, high)
		next.beatenHigh = math.Max(next.beatenHigh, inner)
	}
	if t.low < mean && f.deviance(mean, t.low) > budget {
		_, t.low = f.reach(mean, budget, t.low)
	}
	if t.high > mean && f.deviance(mean, t.high) > budget {
		_, t.high = f.reach(mean, budget, t.high)
	}
	if t.beatenLow < t.beatenHigh {
		if t.beatenLow <= t.low && t.high <= t.beatenHigh {
			return false
		} else if t.beatenLow <= t.low && t.low < t.beatenHigh {
			t.low = t.beatenHigh
		} else if t.beatenLow < t.high && t.high <= t.beatenHigh {
			t.high = t.beatenLow
		}
	}
	return t.low <= t.high
}
