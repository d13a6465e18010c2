package problem

import (
	"reflect"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/memory"
	"github.com/saifuse/saifuse/internal/parallel"
	"github.com/saifuse/saifuse/internal/sparse"
)

// A Matrix is the caller's X. Its implementations alone know how that is stored.
type Matrix interface {
	// CopyColumns sets dst[k][r] to the entry in rows[r] and columns[k]. The
	// rows are ascending.
	CopyColumns(dst [][]float64, rows, columns []int)
	// CopyRow sets dst[k] to the entry in that row and columns[k].
	CopyRow(dst []float64, row int, columns []int)
	// ByRows reports whether rows are cheaper to read than columns.
	ByRows() bool
}

// NewMatrix returns the fastest view of x.
func NewMatrix(x mat.Matrix) Matrix {
	switch x := x.(type) {
	case *mat.Dense:
		return rowMajor{x}
	case *sparse.Matrix:
		return compressed{x}
	case mat.Transpose:
		switch stored := x.Matrix.(type) {
		case *mat.Dense:
			return columnMajor{stored}
		case *sparse.Matrix:
			return compressed{stored.Transposed()}
		}
	}
	return anyMatrix{x}
}

// ByColumns returns the features on a copy of X whose columns are contiguous,
// which pays where many fits will read them. If they are so already, or there is
// no room for a copy beside the fits, X is kept. No result depends on which.
func (f Features) ByColumns(threads int) Features {
	const copies = 3 // this one, and the fits' own
	if !f.X.ByRows() || f.Sparse() != nil {
		return f
	}
	rows, width := lists.Sequence[int](slices.Max(f.Rows)+1), f.Len()
	if memory.Check(8*copies*float64(len(rows))*float64(width), "copies of X") != nil {
		return f
	}
	transposed := mat.NewDense(width, len(rows), nil)
	parallel.Ranges(threads, width, len(rows), func(from, to int) {
		for tile := make([][]float64, 0, TileColumns(len(rows))); from < to; from += len(tile) {
			tile = tile[:min(cap(tile), to-from)]
			for k := range tile {
				tile[k] = transposed.RawRowView(from + k)
			}
			f.X.CopyColumns(tile, rows, f.Columns[from:][:len(tile)])
		}
	})
	f.X, f.Columns = columnMajor{transposed}, lists.Sequence[int](width)
	return f
}

// Dims also accepts nil, be it an interface or a pointer of any type in one.
func Dims(x mat.Matrix) (rows, columns int) {
	if t, ok := x.(mat.Untransposer); ok && !isNil(x) {
		columns, rows = Dims(t.Untranspose())
		return rows, columns
	}
	if isNil(x) {
		return 0, 0
	}
	return x.Dims()
}

func isNil(x mat.Matrix) bool {
	v := reflect.ValueOf(x)
	return x == nil || v.Kind() == reflect.Pointer && v.IsNil()
}

type anyMatrix struct{ x mat.Matrix }

func (anyMatrix) ByRows() bool { return true }

func (m anyMatrix) CopyColumns(dst [][]float64, rows, columns []int) {
	for k, j := range columns {
		for r, i := range rows {
			dst[k][r] = m.x.At(i, j)
		}
	}
}

func (m anyMatrix) CopyRow(dst []float64, row int, columns []int) {
	for k, j := range columns {
		dst[k] = m.x.At(row, j)
	}
}

type columnMajor struct{ transposed *mat.Dense }

func (columnMajor) ByRows() bool { return false }

func (m columnMajor) CopyColumns(dst [][]float64, rows, columns []int) {
	for k, j := range columns {
		gather(dst[k], m.transposed.RawRowView(j), rows)
	}
}

func (m columnMajor) CopyRow(dst []float64, row int, columns []int) {
	raw := m.transposed.RawMatrix()
	for k, j := range columns {
		dst[k] = raw.Data[j*raw.Stride+row]
	}
}

// gather copies the ascending places of source to dst.
func gather(dst, source []float64, places []int) {
	if len(places) == len(source) {
		copy(dst, source)
	} else {
		gatherAny(dst, source, places)
	}
}

// gatherAny is gather for places in any order.
func gatherAny(dst, source []float64, places []int) {
	for ; len(places) >= 4 && len(dst) >= 4; places, dst = places[4:], dst[4:] {
		dst[0], dst[1], dst[2], dst[3] = source[places[0]], source[places[1]], source[places[2]], source[places[3]]
	}
	for k, at := range places {
		dst[k] = source[at]
	}
}

type rowMajor struct{ x *mat.Dense }

func (rowMajor) ByRows() bool { return true }

// CopyColumns copies eight rows at a time, so that it writes whole cache lines.
func (m rowMajor) CopyColumns(dst [][]float64, rows, columns []int) {
	r := 0
	for ; r+8 <= len(rows); r += 8 {
		row := func(k int) []float64 { return m.x.RawRowView(rows[r+k]) }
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
		source := m.x.RawRowView(rows[r])
		for k, j := range columns {
			dst[k][r] = source[j]
		}
	}
}

func (m rowMajor) CopyRow(dst []float64, row int, columns []int) {
	gatherAny(dst, m.x.RawRowView(row), columns)
}
