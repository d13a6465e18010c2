package design

import (
	"context"

	"github.com/saifuse/saifuse/internal/parallel"
	"github.com/saifuse/saifuse/internal/solve/kernel"
)

// small is the number of products below which a pass stays on one goroutine.
const small = 1 << 20

// spread is [parallel.Ranges] on the design's threads.
func (d *Design) spread(n, cost int, body func(from, to int)) {
	if n*cost < small {
		body(0, n)
		return
	}
	parallel.Ranges(d.threads, n, cost, body)
}

// Dots is [kernel.Dots], spread over the threads. A large pass runs backwards,
// to start with the columns that [Design.Combine] has left in the cache.
func (d *Design) Dots(dst []float64, columns [][]float64, v []float64) {
	if len(columns)*len(v) < small {
		kernel.Dots(dst, columns, v)
		return
	}
	parallel.Ranges(d.threads, len(columns), len(v), func(from, to int) {
		const stride = 16
		for ; to > from; to -= stride {
			first := max(from, to-stride)
			kernel.Dots(dst[first:to], columns[first:to], v)
		}
	})
}

// Combine is [kernel.Combine], with the rows spread over the threads.
func (d *Design) Combine(dst []float64, columns [][]float64, coefficients []float64) {
	const rows = 1024 // long enough for the processor to prefetch
	if d.threads == 1 || len(columns)*len(dst) < small || len(dst) < 2*rows {
		kernel.Combine(dst, columns, coefficients)
		return
	}
	parts := len(dst) / rows
	parallel.For(d.threads, parts, func(i int) {
		from, to := i*len(dst)/parts, (i+1)*len(dst)/parts
		part := make([][]float64, len(columns))
		for j, column := range columns {
			part[j] = column[from:to]
		}
		kernel.Combine(dst[from:to], part, coefficients)
	})
}

// Gram is [kernel.GramContext], with b spread over the threads.
func (d *Design) Gram(ctx context.Context, dst []float64, stride int, a, b [][]float64) {
	switch {
	case len(a) <= 2:
		for i, v := range a {
			d.Dots(dst[i*stride:], b, v)
		}
	case d.threads == 1 || len(a)*len(b)*d.Rows < 4*small:
		kernel.GramContext(ctx, dst, stride, a, b)
	default:
		parallel.For(d.threads, (len(b)+GramBlock-1)/GramBlock, func(i int) {
			from := i * GramBlock
			kernel.GramContext(ctx, dst[from:], stride, a, b[from:min(from+GramBlock, len(b))])
		})
	}
}
