package parallel

import "testing"

func TestRangesVisitEachIndexOnce(t *testing.T) {
	for _, threads := range []int{0, 1, 3} {
		for _, n := range []int{0, 1, 256, 257, 5000} {
			visits := make([]int, n)
			Ranges(threads, n, grain, func(from, to int) {
				for i := from; i < to; i++ {
					visits[i]++
				}
			})
			for i, count := range visits {
				if count != 1 {
					t.Fatalf("threads=%d n=%d: index %d was visited %d times", threads, n, i, count)
				}
			}
		}
	}
}
