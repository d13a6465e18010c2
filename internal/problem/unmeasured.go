package problem

import (
	"slices"

	"github.com/saifuse/saifuse/internal/lists"
)

// Measured returns the number of features that have a column in X.
func (f *Features) Measured() int { return f.Len() - f.Unmeasured }

// WithUnmeasured returns the features followed by nodes of these names, which have a
// column of zeros. Imputing and scaling leave such a column as it is.
func (f Features) WithUnmeasured(names []string) Features {
	if len(names) == 0 {
		return f
	}
	zero := slices.Max(f.Columns) + 1
	if x := f.Sparse(); x != nil {
		wider := *x
		wider.Starts = append(slices.Clone(x.Starts[:zero+1]), x.Starts[zero])
		f.X = compressed{&wider}
	} else {
		f.X = padded{f.X, zero}
	}
	extend := func(values []float64, v float64) []float64 {
		if values == nil {
			return nil
		}
		return slices.Concat(values, slices.Repeat([]float64{v}, len(names)))
	}
	f.Columns, f.Names = slices.Concat(f.Columns, slices.Repeat([]int{zero}, len(names))), slices.Concat(f.Names, names)
	f.Means, f.Scales, f.Unmeasured = extend(f.Means, 0), extend(f.Scales, 1), len(names)
	return f
}

// padded is a matrix in which one column is zero.
type padded struct {
	Matrix
	zero int
}

// stored returns the places in the list of the columns that are not the zero one, and those columns.
func (m padded) stored(columns []int) (places, stored []int) {
	places = lists.Where(len(columns), func(k int) bool { return columns[k] != m.zero })
	return places, lists.Pick(columns, places)
}

func (m padded) CopyColumns(dst [][]float64, rows, columns []int) {
	for k, j := range columns {
		if j == m.zero {
			clear(dst[k])
		}
	}
	places, stored := m.stored(columns)
	m.Matrix.CopyColumns(lists.Pick(dst, places), rows, stored)
}

func (m padded) CopyRow(dst []float64, row int, columns []int) {
	for to := 0; to < len(columns); to++ {
		from := to
		for to < len(columns) && columns[to] != m.zero {
			to++
		}
		if m.Matrix.CopyRow(dst[from:to], row, columns[from:to]); to < len(columns) {
			dst[to] = 0
		}
	}
}
