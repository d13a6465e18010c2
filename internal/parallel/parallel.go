// Package parallel spreads independent pieces of work over goroutines.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// For calls body(i) for each i in [0, n), on at most threads goroutines, and
// returns when all calls have. Zero threads means all cores. Pieces are handed
// out in ascending order, so put the longest first.
//
// If a call panics, no more are started, and once the others have returned the
// panic is raised again in the caller, who can recover from it.
func For(threads, n int, body func(i int)) {
	if threads <= 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	if threads == 1 || n <= 1 {
		for i := range n {
			body(i)
		}
		return
	}
	var (
		next    atomic.Int64
		workers sync.WaitGroup
		failure atomic.Pointer[any]
	)
	work := func() {
		defer func() {
			if cause := recover(); cause != nil {
				failure.CompareAndSwap(nil, &cause)
				next.Store(int64(n))
			}
		}()
		for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
			body(i)
		}
	}
	for range min(threads, n) - 1 {
		workers.Go(work)
	}
	work()
	workers.Wait()
	if cause := failure.Load(); cause != nil {
		panic(*cause)
	}
}

// grain is the least work, in numbers read, that is worth a goroutine.
const grain = 1 << 19

// Ranges cuts [0, n) into ranges and calls body on each, as [For] does. One
// index costs about cost numbers read. The cuts depend on n and cost alone, so
// that rounding cannot depend on threads.
func Ranges(threads, n, cost int, body func(from, to int)) {
	size := (grain/max(cost, 1) + 256) &^ 255
	if n <= size {
		body(0, n)
		return
	}
	For(threads, (n+size-1)/size, func(i int) { body(i*size, min((i+1)*size, n)) })
}
