package path

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/memory"
	"github.com/saifuse/saifuse/internal/parallel"
	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/internal/solve/design"
	"github.com/saifuse/saifuse/internal/solve/kernel"
	"github.com/saifuse/saifuse/loss"
)

// A layout says how the solver's columns derive from the features: in that order,
// imputed and scaled. Where the model absorbs a constant each dense column is also
// shifted, since a large mean would swamp the digits of a sum of columns. It is
// complete once every column has been made.
type layout struct {
	order   []int32
	shifts  []float64 // what was taken from each column
	lengths []float64 // from before the shift, or 0 for a constant
}

// An arranger makes the solver's columns.
type arranger struct {
	layout
	features *problem.Features
	shifted  bool
	threads  int
}

func (d *driver) newArranger(order []int32) *arranger {
	p := len(order)
	_, shiftInvariant := d.loss.(loss.ShiftInvariant)
	return &arranger{layout{order, make([]float64, p), make([]float64, p)}, &d.problem.Features, shiftInvariant || d.problem.Samples.Intercept, d.options.Threads}
}

func checkColumns(count, n int, what string) error {
	if err := memory.Check(8*float64(n)*float64(count), fmt.Sprintf("%d × %d %s", n, count, what)); err != nil {
		return problem.Errorf(problem.ErrData, "%w; use fewer features, samples or threads", err)
	}
	return nil
}

// columns returns them in the cheapest form. With deferred, those of a wide X may
// be left for the design to fetch.
func (a *arranger) columns(ctx context.Context, deferred bool) (c design.Columns, err error) {
	p, n := len(a.order), len(a.features.Rows)
	switch {
	case a.features.Sparse() != nil:
		return a.sparseColumns(ctx)
	case deferred && design.WorthDeferring(p, n):
		return design.Columns{Dense: make([][]float64, p), Source: a}, checkColumns(p, n, "copied features")
	}
	c.Dense, err = a.denseColumns(ctx)
	c.Sketched = true
	return c, err
}

func (a *arranger) denseColumns(ctx context.Context) ([][]float64, error) {
	p, n := len(a.order), len(a.features.Rows)
	if err := checkColumns(p, n, "copied features"); err != nil {
		return nil, err
	}
	columns := design.NewColumns(p, n)
	return columns, a.Each(ctx, func(at int, column []float64) { copy(columns[at], column) })
}

// Each is for [design.Source]. A tile of columns stays in the cache while it is made.
func (a *arranger) Each(ctx context.Context, visit func(at int, column []float64)) error {
	n, position := len(a.features.Rows), inverse(a.order)
	width := min(problem.TileColumns(n), len(position))
	tiles := sync.Pool{New: func() any { return new(design.NewColumns(width, n)) }}
	var bad atomic.Bool
	parallel.Ranges(a.threads, len(position), n, func(from, to int) {
		tile := tiles.Get().(*[][]float64)
		defer tiles.Put(tile)
		for ; from < to && ctx.Err() == nil; from += width {
			part := (*tile)[:min(width, to-from)]
			a.features.Copy(part, from)
			for k, column := range part {
				if at := int(position[from+k]); a.adjust(column, at) {
					visit(at, column)
				} else {
					bad.Store(true)
				}
			}
		}
	})
	if bad.Load() { // report the first, whichever thread met it
		return a.features.Check(ctx)
	}
	return ctx.Err()
}

// Copy is for [design.Source]. It reads the features in the order of X.
func (a *arranger) Copy(dst [][]float64, index []int32) {
	places := lists.Sequence[int](len(index))
	slices.SortFunc(places, func(k, l int) int { return cmp.Compare(a.order[index[k]], a.order[index[l]]) })
	for places := range slices.Chunk(places, problem.TileColumns(len(a.features.Rows))) {
		features := make([]int, len(places))
		for k, place := range places {
			features[k] = int(a.order[index[place]])
		}
		a.features.CopySome(lists.Pick(dst, places), features)
		for _, place := range places {
			a.adjust(dst[place], int(index[place]))
		}
	}
}

// adjust shifts and scales the column at that place, and reports whether its
// values can be fitted.
func (a *arranger) adjust(column []float64, at int) bool {
	length, usable := problem.Length(column)
	shift, scale := 0.0, a.scale(at)
	if a.shifted {
		shift = column[0] // as good as the mean, and known at once
		kernel.Shift(column, -shift)
		if limit := problem.ConstantSpread * length; math.Abs(column[len(column)-1]) <= limit && kernel.Norm(column) <= limit {
			clear(column)
			length = 0
		}
	}
	kernel.Divide(column, scale)
	a.shifts[at], a.lengths[at] = shift/scale, length/scale
	return usable
}

func (a *arranger) scale(at int) float64 {
	if a.features.Scales == nil {
		return 1
	}
	return a.features.Scales[a.order[at]]
}

// sparseColumns copies only the columns that are mostly filled, or that have a
// value to replace. The others are read where they are, with zeros in the
// residual for the rows that are no samples.
func (a *arranger) sparseColumns(ctx context.Context) (design.Columns, error) {
	f, p := a.features, len(a.order)
	x, entries := f.Sparse(), f.Entries()
	c := design.Columns{Dense: make([][]float64, p), Sparse: &design.Sparse{Rows: f.Rows, Height: x.Height, Columns: make([]design.SparseColumn, p)}}
	for at := 0; at < p && ctx.Err() == nil; at++ {
		j := int(a.order[at])
		samples, own := entries(j)
		length, usable := problem.Length(own)
		if !usable {
			return c, f.Check(ctx)
		}
		if 2*len(samples) > len(f.Rows) {
			c.Dense[at] = make([]float64, len(f.Rows))
			f.Copy(c.Dense[at:at+1], j)
			a.adjust(c.Dense[at], at)
			continue
		}
		rows, values := x.Column(f.Columns[j])
		if _, usable := problem.Length(values); !usable {
			rows, values = make([]int32, len(samples)), slices.Clone(own)
			for k, i := range samples {
				rows[k] = int32(f.Rows[i])
			}
		}
		c.Sparse.Columns[at], a.lengths[at] = design.SparseColumn{Rows: rows, Values: values, Scale: 1 / a.scale(at)}, length/a.scale(at)
	}
	return c, ctx.Err()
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
