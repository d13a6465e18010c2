package path

import (
	"context"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/saifuse/saifuse/internal/memory"
	"github.com/saifuse/saifuse/internal/parallel"
	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/internal/solve/design"
	"github.com/saifuse/saifuse/internal/solve/kernel"
	"github.com/saifuse/saifuse/loss"
)

// A layout says how the solver's columns derive from the features.
type layout struct {
	order       []int32
	shifts      []float64 // what was taken from each column
	totalLength float64   // the sum of the columns' lengths
}

// An arrangement is the solver's own copy of the features.
type arrangement struct {
	layout  layout
	columns [][]float64
	lengths []float64 // from before the shift, or 0 for a constant
}

// arrange copies the features in that order, imputed and scaled. Where the model
// absorbs a constant each column is also shifted, since a large mean would swamp
// the digits of a sum of columns.
func (d *driver) arrange(ctx context.Context, order []int32) (arrangement, error) {
	features := &d.problem.Features
	p, n, position := features.Len(), len(features.Rows), inverse(order)
	if err := memory.Check(8*float64(n)*float64(p), fmt.Sprintf("a copy of the %d × %d features", n, p)); err != nil {
		return arrangement{}, problem.Errorf(problem.ErrData, "%w; use fewer features, samples or threads", err)
	}
	columns, lengths, shifts := design.NewColumns(p, n), make([]float64, p), make([]float64, p)
	var ones []float64
	if _, shiftInvariant := d.loss.(loss.ShiftInvariant); shiftInvariant || d.problem.Samples.Intercept {
		ones = slices.Repeat([]float64{1}, n)
	}
	var bad atomic.Bool
	parallel.Ranges(d.options.Threads, p, n, func(from, to int) {
		var tile [problem.TileColumns][]float64
		for ; from < to && ctx.Err() == nil; from += len(tile) {
			part := tile[:min(len(tile), to-from)]
			for k := range part {
				part[k] = columns[position[from+k]]
			}
			features.Copy(part, from)
			for k, column := range part {
				at := position[from+k]
				var err error
				if shifts[at], lengths[at], err = adjust(features, column, from+k, ones); err != nil {
					bad.Store(true)
				}
			}
		}
	})
	if bad.Load() { // report the first, whichever thread met it
		return arrangement{}, features.Check(ctx)
	}
	return arrangement{layout{order, shifts, kernel.Sum(lengths)}, columns, lengths}, ctx.Err()
}

// adjust scales feature j's column in place, and shifts it unless ones is nil.
func adjust(features *problem.Features, column []float64, j int, ones []float64) (shift, length float64, err error) {
	if length, err = features.Length(column, j); err != nil {
		return 0, 0, err
	}
	if ones != nil {
		shift = column[0] // as good as the mean, and known at once
		kernel.Axpy(-shift, ones, column)
		if kernel.Norm(column) <= problem.ConstantSpread*length {
			clear(column)
			length = 0
		}
	}
	if features.Scales == nil {
		return shift, length, nil
	}
	scale := features.Scales[j]
	for i := range column {
		column[i] /= scale
	}
	return shift / scale, length / scale, nil
}

// unshift returns the intercept that a fit to shifted columns has on the features.
func (l layout) unshift(fit Fit) float64 {
	shifts, intercept := l.shifts, fit.Intercept
	for k, start := range slices.Backward(fit.Starts) {
		if fit.Values[k] != 0 {
			intercept -= fit.Values[k] * kernel.Sum(shifts[start:])
		}
		shifts = shifts[:start]
	}
	return intercept
}

func inverse(order []int32) []int32 {
	position := make([]int32, len(order))
	for at, j := range order {
		position[j] = int32(at)
	}
	return position
}
