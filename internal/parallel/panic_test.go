package parallel

import (
	"sync"
	"sync/atomic"
	"testing"
)

func TestAPanicReachesTheCallerAfterTheWorkers(t *testing.T) {
	const threads = 4
	for culprit := range threads {
		var started sync.WaitGroup
		var running atomic.Int64
		started.Add(threads)
		func() {
			defer func() {
				if cause := recover(); cause != culprit || running.Load() != 0 {
					t.Errorf("recovered %v, want %d, with %d calls still running", cause, culprit, running.Load())
				}
			}()
			For(threads, threads, func(i int) {
				running.Add(1)
				defer running.Add(-1)
				started.Done()
				if started.Wait(); i == culprit { // each call now has its own goroutine
					panic(i)
				}
			})
		}()
	}
}
