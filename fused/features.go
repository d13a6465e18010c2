package fused

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/internal/solve/design"
	"github.com/saifuse/saifuse/internal/solve/kernel"
)

const (
	// tileColumns is how many features are copied at once from a matrix that
	// is stored by rows; their columns then stay in the cache.
	tileColumns = 256
	// constantSpread is the standard deviation, relative to the mean, up to
	// which a feature is constant.
	constantSpread = 1e-14
)

// A featureMatrix is the caller's X as the solver is to see it: some rows and
// columns, imputed and scaled.
type featureMatrix struct {
	x             mat.Matrix
	rows, columns []int
	names         []string
	means, scales []float64 // by feature, or nil
}

// copyRaw copies the features from the first on to dst, as they are in x.
func (f *featureMatrix) copyRaw(dst [][]float64, first int) {
	columns := f.columns[first:][:len(dst)]
	inner, transposed := f.x, false
	if t, ok := inner.(mat.Transpose); ok {
		inner, transposed = t.Matrix, true
	}
	dense, ok := inner.(*mat.Dense)
	switch {
	case !ok:
		for k, j := range columns {
			for r, i := range f.rows {
				dst[k][r] = f.x.At(i, j)
			}
		}
	case transposed:
		for k, j := range columns {
			if source := dense.RawRowView(j); len(source) == len(f.rows) {
				copy(dst[k], source)
			} else {
				for r, i := range f.rows {
					dst[k][r] = source[i]
				}
			}
		}
	default:
		transpose(dst, dense, f.rows, columns)
	}
}

// transpose copies eight rows at a time, so that it writes whole cache lines.
func transpose(dst [][]float64, x *mat.Dense, rows, columns []int) {
	r := 0
	for ; r+8 <= len(rows); r += 8 {
		row := func(k int) []float64 { return x.RawRowView(rows[r+k]) }
		x0 := row(0)
		p := len(x0)
		x1, x2, x3, x4, x5, x6, x7 := row(1)[:p], row(2)[:p], row(3)[:p], row(4)[:p], row(5)[:p], row(6)[:p], row(7)[:p]
		for k, j := range columns {
			line := dst[k][r : r+8 : r+8]
			line[0], line[1], line[2], line[3] = x0[j], x1[j], x2[j], x3[j]
			line[4], line[5], line[6], line[7] = x4[j], x5[j], x6[j], x7[j]
		}
	}
	for ; r < len(rows); r++ {
		source := x.RawRowView(rows[r])
		for k, j := range columns {
			dst[k][r] = source[j]
		}
	}
}

// measure finds the means and scales that o asks for, and checks every value.
func (f *featureMatrix) measure(ctx context.Context, weights []float64, o Options) error {
	p := len(f.columns)
	if o.Impute {
		f.means = make([]float64, p)
	}
	if o.Standardize {
		f.scales = make([]float64, p)
	}
	tile := design.NewColumns(min(p/8+1, tileColumns), len(f.rows))
	for first := 0; first < p; first += len(tile) {
		if err := ctx.Err(); err != nil {
			return err
		}
		part := tile[:min(len(tile), p-first)]
		f.copyRaw(part, first)
		for k, column := range part {
			j := first + k
			if o.Impute {
				f.means[j] = weightedMean(column, weights)
				fill(column, f.means[j])
			}
			if _, err := f.length(column, j); err != nil {
				return err
			}
			if o.Standardize {
				f.scales[j] = deviation(column, weights)
			}
		}
	}
	return nil
}

// length returns the length of feature j's column, or names its first bad value.
func (f *featureMatrix) length(column []float64, j int) (float64, error) {
	length := kernel.Norm(column)
	if !usable(length) {
		if r := slices.IndexFunc(column, func(x float64) bool { return !usable(x) }); r >= 0 {
			return 0, fmt.Errorf("%w: feature %q is %v in sample %d; correct it, or impute missing values", ErrData, f.names[j], column[r], f.rows[r]+1)
		}
	}
	return length, nil
}

// weightedMean passes over missing and unusable values. With no others it is 0.
func weightedMean(column, weights []float64) float64 {
	sum, total := 0.0, 0.0
	for i, x := range column {
		if usable(x) {
			sum, total = sum+weights[i]*x, total+weights[i]
		}
	}
	if total == 0 {
		return 0
	}
	return sum / total
}

// deviation returns the weighted standard deviation. A constant has none, and
// gets its own size, or 1 if that is zero, so that its unit does not matter either.
func deviation(column, weights []float64) float64 {
	mean, sum, squares, total := weightedMean(column, weights), 0.0, 0.0, 0.0
	for i, x := range column {
		sum, squares, total = sum+weights[i]*(x-mean), squares+weights[i]*(x-mean)*(x-mean), total+weights[i]
	}
	// The sum is what rounding left in the mean.
	if sd := math.Sqrt((squares - sum*sum/total) / total); sd > constantSpread*math.Abs(mean) {
		return sd
	}
	return cmp.Or(math.Abs(mean), 1)
}

func fill(column []float64, mean float64) {
	for i, x := range column {
		if math.IsNaN(x) {
			column[i] = mean
		}
	}
}

// Dims, At and T make the features a [mat.Matrix], for the correlation trees.

func (f *featureMatrix) Dims() (rows, columns int) { return len(f.rows), len(f.columns) }
func (f *featureMatrix) T() mat.Matrix             { return mat.Transpose{Matrix: f} }

func (f *featureMatrix) At(i, j int) float64 {
	x := f.x.At(f.rows[i], f.columns[j])
	if math.IsNaN(x) {
		x = f.means[j]
	}
	if f.scales != nil {
		x /= f.scales[j]
	}
	return x
}
