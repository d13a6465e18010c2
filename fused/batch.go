package fused

import (
	"errors"
	"math"
	"runtime"
	"slices"
	"sync"
)

// A batch runs many fits side by side, and counts their progress as one.
type batch struct {
	options Options

	mu          sync.Mutex
	done, total int
}

// ticksPerFit is what one fit adds to the count of progress.
const ticksPerFit = 100

// newBatch keeps one tick back for finish: fits may be added on the way, and
// the count must not look complete before they are.
func newBatch(o Options) *batch {
	if o.Threads == 0 {
		o.Threads = runtime.GOMAXPROCS(0)
	}
	o.Trace = nil
	return &batch{options: o, total: 1}
}

// expect announces that many fits, and returns the options for each of them.
// No fit may be running.
func (b *batch) expect(fits int) Options {
	b.total += fits * ticksPerFit
	o := b.options
	o.Threads, o.Progress = max(1, o.Threads/fits), nil
	return o
}

func (b *batch) advance(ticks int) {
	if b.options.Progress == nil || ticks == 0 {
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.done += ticks
	b.options.Progress(b.done, b.total)
}

// track returns the Progress function for one expected fit. Calling it with
// done = total marks the fit as over, however it ended.
func (b *batch) track() func(done, total int) {
	counted := 0
	return func(done, total int) {
		ticks := max(counted, ticksPerFit*done/max(total, 1))
		b.advance(ticks - counted)
		counted = ticks
	}
}

func (b *batch) finish() { b.advance(b.total - b.done) }

// scaledBy returns descending values of λ for a training set with that share
// of the weight.
func scaledBy(share float64, lambdas []float64) []float64 {
	scaled := make([]float64, len(lambdas))
	for l, lambda := range slices.Backward(lambdas) {
		if scaled[l] = share * lambda; l+1 < len(scaled) {
			// Rounding must not merge two values, or a fit would be missing.
			scaled[l] = max(scaled[l], math.Nextafter(scaled[l+1], math.Inf(1)))
		}
	}
	return scaled
}

// unfittable tells the errors that concern one γ or one subset of the samples
// from those that end the whole call.
func unfittable(err error) bool {
	return slices.ContainsFunc([]error{ErrData, ErrSaturated, ErrSeparated, ErrNotUnique, ErrNotCertified},
		func(kind error) bool { return errors.Is(err, kind) })
}
