package loss

import (
	"fmt"
	"slices"
	"sort"
)

// With delayed entry the risk sets are not nested, and to take out those who have yet
// to enter would cancel digits. So the event times are the leaves of a binary tree. A
// sample joins the few nodes that cover its times exactly, and a time's risk set is
// all that joins the nodes above it. Each such membership is a sample of an inner loss.
type delayed struct {
	*cox
	samples       int
	strata        []int
	owners        []int // the sample of each membership
	eta, residual []float64
}

func checkStarts(o Outcome) error {
	if len(o.Start) != len(o.Y) {
		return fmt.Errorf("%w: there are %d start times for %d samples", ErrOutcome, len(o.Start), len(o.Y))
	}
	for i, start := range o.Start {
		if !(start < o.Y[i]) && (o.Weights == nil || o.Weights[i] > 0) {
			return fmt.Errorf("%w: sample %d starts at %v and stops at %v; it must start before it stops", ErrOutcome, i+1, start, o.Y[i])
		}
	}
	return nil
}

// addStratum adds the tree of these samples.
func (f *delayed) addStratum(samples []int, o Outcome, weights []float64, efron bool) {
	var times []float64
	for _, i := range samples {
		if o.Event[i] == 1 {
			times = append(times, o.Y[i])
		}
	}
	times = slices.Compact(slices.Sorted(slices.Values(times)))
	passed := func(time float64) int { return sort.Search(len(times), func(k int) bool { return times[k] > time }) }
	// Node 1 is the root, 2v and 2v+1 are the children of v, and time k is node len(times)+k.
	nodes := make([]eventTime, 2*len(times))
	join := func(v, i int, event float64) {
		nodes[v].joining, nodes[v].deaths = append(nodes[v].joining, len(f.owners)), nodes[v].deaths+weights[i]*event
		if f.owners, f.weights, f.event = append(f.owners, i), append(f.weights, weights[i]), append(f.event, event); efron {
			nodes[v].terms += int(event)
		}
	}
	for _, i := range samples {
		from, to := len(times)+passed(o.Start[i]), len(times)+passed(o.Y[i])
		if o.Event[i] == 1 {
			to--
			join(to, i, 1)
		}
		for ; from < to; from, to = (from+1)/2, to/2 {
			if from%2 == 1 {
				join(from, i, 0)
			}
			if to%2 == 1 {
				join(to-1, i, 0)
			}
		}
	}
	// nearest holds the place in f.times of each node, or of the next above it that anyone joins.
	nearest := slices.Repeat([]int{-1}, len(nodes))
	for v := 1; v < len(nodes); v++ {
		if nearest[v] = nearest[v/2]; nodes[v].joining != nil {
			nodes[v].within, nearest[v] = nearest[v/2], len(f.times)
			f.times = append(f.times, nodes[v])
		}
	}
}

// spread gives each membership its sample's value.
func (f *delayed) spread(dst, values []float64) []float64 {
	for k, i := range f.owners {
		dst[k] = values[i]
	}
	return dst
}

// collect gives each sample the sum over its memberships.
func (f *delayed) collect(dst, values []float64) {
	clear(dst)
	for k, i := range f.owners {
		dst[i] += values[k]
	}
}

func (f *delayed) Eval(residual, eta []float64) float64 {
	value := f.cox.Eval(f.residual, f.spread(f.eta, eta))
	f.collect(residual, f.residual)
	return value
}

func (f *delayed) Hessian(eta []float64) func(dst, v []float64) {
	in, out := make([]float64, len(f.owners)), make([]float64, len(f.owners))
	inner := f.cox.Hessian(f.spread(in, eta))
	return func(dst, v []float64) {
		inner(out, f.spread(in, v))
		f.collect(dst, out)
	}
}

func (f *delayed) Len() int      { return f.samples }
func (f *delayed) Strata() []int { return f.strata }
