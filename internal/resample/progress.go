package resample

import (
	"runtime"
	"sync"

	"github.com/saifuse/saifuse/internal/solve/path"
)

// A batch runs many fits side by side, and counts their progress as one.
type batch struct {
	options path.Options

	mu sync.Mutex
	// planned is the part of total that later calls of expect will claim.
	done, total, planned int
}

// ticksPerFit is what one fit adds to the count of progress.
const ticksPerFit = 100

// newBatch keeps one tick back for finish: fits may be added on the way, and
// the count must not look complete before they are.
func newBatch(o path.Options) *batch {
	if o.Threads == 0 {
		o.Threads = runtime.GOMAXPROCS(0)
	}
	o.Trace = nil
	return &batch{options: o, total: 1}
}

// plan counts that many fits before they are expected, so that the share that is
// done tells the time left.
func (b *batch) plan(fits int) {
	b.total, b.planned = b.total+fits*ticksPerFit, b.planned+fits*ticksPerFit
}

// expect announces that many fits, and returns the options for each of them.
// No fit may be running.
func (b *batch) expect(fits int) path.Options {
	claimed := min(b.planned, fits*ticksPerFit)
	b.total, b.planned = b.total+fits*ticksPerFit-claimed, b.planned-claimed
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
