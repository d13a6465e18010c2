package bench

import (
	"math"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/realdata"
)

// BenchmarkProblems reports the best Model.SolveTime of each problem. The
// column ns/op also counts matching the graph and building its spanning tree.
func BenchmarkProblems(b *testing.B) {
	for _, p := range problems {
		b.Run(p.name, func(b *testing.B) {
			dir := ""
			if strings.HasPrefix(p.name, "genes") || strings.HasPrefix(p.name, "brain") || p.name == "mice" || strings.HasPrefix(p.name, "cells") {
				dir = realdata.Path(b, "data")
			}
			d, err := p.data(b.Context(), dir)
			if err != nil {
				b.Fatal(err)
			}
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
			b.ReportAllocs()
			best, groups := time.Duration(math.MaxInt64), 0
			for b.Loop() {
				m, err := fused.Fit(b.Context(), d, p.path())
				if err != nil {
					b.Fatal(err)
				}
				best, groups = min(best, m.SolveTime), m.Path[pathLength-1].Groups
			}
			b.ReportMetric(1e3*best.Seconds(), "best-solve-ms")
			b.ReportMetric(float64(groups), "last-groups")
		})
	}
}
