package fused

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/saifuse/saifuse/internal/parallel"
	"github.com/saifuse/saifuse/internal/solve/design"
	"github.com/saifuse/saifuse/internal/solve/kernel"
)

// arrange returns the solver's own copy of the features, in the model's order,
// imputed and scaled. Where the model absorbs a constant each column is also
// shifted, since a large mean would swamp the digits of a sum of columns. The
// lengths are from before the shift, or 0 for a constant.
func (f *fitting) arrange(ctx context.Context) (columns [][]float64, lengths []float64, err error) {
	p, n, position := len(f.columns), len(f.rows), inverse(f.model.order)
	columns, lengths, f.shifts = design.NewColumns(p, n), make([]float64, p), make([]float64, p)
	ones := slices.Repeat([]float64{1}, n)
	var bad atomic.Bool
	parallel.Ranges(f.options.Threads, p, n, func(from, to int) {
		var tile [tileColumns][]float64
		for ; from < to && ctx.Err() == nil; from += tileColumns {
			part := tile[:min(tileColumns, to-from)]
			for k := range part {
				part[k] = columns[position[from+k]]
			}
			f.copyRaw(part, from)
			for k, column := range part {
				at := position[from+k]
				var err error
				if f.shifts[at], lengths[at], err = f.adjust(column, from+k, ones); err != nil {
					bad.Store(true)
				}
			}
		}
	})
	if bad.Load() { // report the first, whichever thread met it
		return nil, nil, f.measure(ctx, nil, Options{})
	}
	f.totalLength = kernel.Sum(lengths)
	return columns, lengths, ctx.Err()
}

// adjust imputes, shifts and scales feature j's column in place.
func (f *fitting) adjust(column []float64, j int, ones []float64) (shift, length float64, err error) {
	if f.means != nil {
		fill(column, f.means[j])
	}
	if length, err = f.length(column, j); err != nil {
		return 0, 0, err
	}
	if f.absorbsConstant {
		shift = column[0] // as good as the mean, and known at once
		kernel.Axpy(-shift, ones, column)
		if kernel.Norm(column) <= constantSpread*length {
			clear(column)
			length = 0
		}
	}
	if f.scales == nil {
		return shift, length, nil
	}
	for i := range column {
		column[i] /= f.scales[j]
	}
	return shift / f.scales[j], length / f.scales[j], nil
}

// unshift corrects the intercept of a solution that was fitted to shifted columns.
func (f *fitting) unshift(s *Solution) {
	if !f.model.Intercept {
		return
	}
	shifts := f.shifts
	for k := len(s.starts) - 1; k >= 0; k-- {
		if s.values[k] != 0 {
			s.Intercept -= s.values[k] * kernel.Sum(shifts[s.starts[k]:])
		}
		shifts = shifts[:s.starts[k]]
	}
}

func inverse(order []int32) []int32 {
	position := make([]int32, len(order))
	for at, j := range order {
		position[j] = int32(at)
	}
	return position
}
