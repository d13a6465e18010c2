package problem

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/internal/sparse"
)

// layouts returns one matrix in each way in which it can be stored.
func layouts(x *mat.Dense) map[string]mat.Matrix {
	compress := func(x mat.Matrix) *sparse.Matrix {
		n, p := x.Dims()
		m := &sparse.Matrix{Height: n, Starts: []int{0}}
		for j := range p {
			for i := range n {
				if v := x.At(i, j); v != 0 {
					m.Rows, m.Values = append(m.Rows, int32(i)), append(m.Values, v)
				}
			}
			m.Starts = append(m.Starts, len(m.Values))
		}
		return m
	}
	return map[string]mat.Matrix{
		"by rows": x, "by columns": mat.DenseCopyOf(x.T()).T(), "any matrix": struct{ mat.Matrix }{x},
		"sparse by columns": compress(x), "sparse by rows": compress(x.T()).T(),
	}
}

func TestEveryLayoutCopiesTheSameEntries(t *testing.T) {
	const n, p = 19, 5 // two blocks of eight rows, and a rest
	entry := func(i, j int) float64 { return float64((i + j) % 3 * (10*i + j)) }
	x, all := mat.NewDense(n, p, nil), make([]int, n)
	for i := range n {
		all[i] = i
		for j := range p {
			x.Set(i, j, entry(i, j))
		}
	}
	columns := []int{4, 0, 2}
	for name, stored := range layouts(x) {
		m := NewMatrix(stored)
		for _, rows := range [][]int{all, {0, 2, 3, 5, 8, 9, 11, 12, 17}, {18}} {
			stale := slices.Repeat([]float64{math.NaN()}, len(rows))
			got, row := [][]float64{stale, slices.Clone(stale), slices.Clone(stale)}, make([]float64, len(columns))
			m.CopyColumns(got, rows, columns)
			for r, i := range rows {
				m.CopyRow(row, i, columns)
				for k, j := range columns {
					if want := entry(i, j); got[k][r] != want || row[k] != want {
						t.Fatalf("%s: entry %d, %d is %v by column and %v by row, want %v", name, i, j, got[k][r], row[k], want)
					}
				}
			}
		}
	}
}

func TestDimsOfNoMatrix(t *testing.T) {
	for _, x := range []mat.Matrix{nil, (*mat.Dense)(nil), mat.Transpose{Matrix: (*sparse.Matrix)(nil)}} {
		if n, p := Dims(x); n != 0 || p != 0 {
			t.Errorf("%T is %d by %d", x, n, p)
		}
	}
	if n, p := Dims(mat.NewDense(2, 3, nil).T()); n != 3 || p != 2 {
		t.Errorf("the transpose of 2 by 3 is %d by %d", n, p)
	}
}

func TestDiagonalInEveryLayout(t *testing.T) {
	for _, c := range []struct{ entries, want []float64 }{
		{[]float64{2, 0, 0, -6}, []float64{1, -2}},
		{[]float64{2, 1, 0, -6}, nil},
		{[]float64{0, 2, 3, 0}, nil},
		{[]float64{2, 0, 0, 0}, nil},
	} {
		for name, x := range layouts(mat.NewDense(2, 2, c.entries)) {
			f := stated(x, []float64{1, 2}, []float64{1, 1}).Features
			f.Scales = []float64{2, 3}
			if got := f.Diagonal(t.Context()); !slices.Equal(got, c.want) {
				t.Errorf("%v %s: got %v, want %v", c.entries, name, got, c.want)
			}
		}
	}
}
