package graph

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/solve/kernel"
)

// correlationStep is the absolute precision, about 1e-12, to which correlations
// are compared. It is far above the rounding of a dot product of unit vectors,
// so that correlations that are equal in exact arithmetic tie, whatever the
// order of the rows.
const correlationStep = 1.0 / (1 << 40)

func roundCorrelation(r float64) float64 {
	return math.RoundToEven(r/correlationStep) * correlationStep
}

// correlations gives the weighted correlations between columns.
type correlations interface {
	// with sets dst to those of u with the others. One goroutine calls it at a time.
	with(dst []float64, u int, others []int)
	// against returns a function that sets tile[i*tileSize+j] to that of block[i]
	// with others[j]. Neither list is longer than tileSize.
	against(block []int) func(tile []float64, others []int)
}

// units holds vectors whose dot products are the correlations: the columns
// centred, times the root of the weights, and of length one.
type units struct {
	z, picked [][]float64
}

func (c *units) with(dst []float64, u int, others []int) {
	c.picked = c.picked[:0]
	for _, v := range others {
		c.picked = append(c.picked, c.z[v])
	}
	kernel.Dots(dst, c.picked, c.z[u])
}

// coarsened returns what with does from a copy in 16 bits, which is a quarter of the
// memory to read, and a bound on its error.
func (c *units) coarsened() (with func(dst []float64, u int, others []int), doubt float64) {
	n := len(c.z[0])
	stride := kernel.CoarseStride(n)
	cells, steps, own := make([]int16, len(c.z)*stride), make([]float64, len(c.z)), make([]float32, stride)
	for u, column := range c.z {
		steps[u] = kernel.Coarsen(cells[u*stride:], column)
	}
	var (
		index []int32
		sums  []float32
	)
	return func(dst []float64, u int, others []int) {
		for i, x := range c.z[u] {
			own[i] = float32(x)
		}
		index, sums = index[:0], slices.Grow(sums[:0], len(others)+3)
		for k := range (len(others) + 3) &^ 3 { // the fast leaf takes four at a time
			index = append(index, int32(others[min(k, len(others)-1)]))
		}
		sums = sums[:len(index)]
		kernel.CoarseDots(sums, cells, index, own)
		for k, v := range others {
			dst[k] = float64(sums[k]) * steps[v]
		}
	}, kernel.CoarseError(n, slices.Max(steps), 1)
}

func (c *units) against(block []int) func(tile []float64, others []int) {
	own := lists.Pick(c.z, block)
	return func(tile []float64, others []int) { kernel.Gram(tile, tileSize, own, lists.Pick(c.z, others)) }
}

const notFinite = "%w: the column of %q has a value that is not finite"

// standardize prepares the columns of x. Rows of weight zero are left out, and a
// constant column has the correlation 0.
func standardize(ctx context.Context, names []string, x mat.Matrix, weights []float64) (correlations, error) {
	n, p := x.Dims()
	if p != len(names) {
		return nil, fmt.Errorf("%w: there are %d nodes but %d columns", ErrInvalid, len(names), p)
	}
	rows, share, err := weightedRows(n, weights)
	if err != nil {
		return nil, err
	}
	root := make([]float64, len(rows))
	for i, s := range share {
		root[i] = math.Sqrt(s)
	}
	type sparseColumns interface {
		Entries() func(j int) (rows []int32, values []float64)
	}
	if source, ok := x.(sparseColumns); ok && len(rows) == n {
		if entries := source.Entries(); entries != nil {
			return newSparseUnits(ctx, names, entries, share, root)
		}
	}
	if slices.Min(root) == slices.Max(root) {
		root = nil // the columns' lengths take it out again
	}
	z, store := make([][]float64, p), make([]float64, p*len(rows))
	kernel.PreferHugePages(store)
	for j := range z {
		z[j] = store[j*len(rows) : (j+1)*len(rows)]
	}
	const block = 64 // columns at a time, so that rows are read in whole cache lines
	for first := 0; first < p; first += block {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		columns := z[first:min(first+block, p)]
		gather(columns, x, rows, first)
		for k, column := range columns {
			if !toUnit(column, share, root) {
				return nil, fmt.Errorf(notFinite, ErrInvalid, names[first+k])
			}
		}
	}
	return &units{z: z}, nil
}

// weightedRows returns the rows of positive weight and each one's share of the total.
func weightedRows(n int, weights []float64) (rows []int, share []float64, err error) {
	if weights != nil && len(weights) != n {
		return nil, nil, fmt.Errorf("%w: there are %d rows but %d weights", ErrInvalid, n, len(weights))
	}
	total := 0.0
	for i := range n {
		w := 1.0
		if weights != nil {
			w = weights[i]
		}
		if !(w >= 0) || math.IsInf(w, 1) {
			return nil, nil, fmt.Errorf("%w: row %d has weight %v; weights must be finite and not negative", ErrInvalid, i, w)
		}
		if w > 0 {
			rows, share = append(rows, i), append(share, w)
			total += w
		}
	}
	if len(rows) == 0 {
		return nil, nil, fmt.Errorf("%w: no row has a positive weight", ErrInvalid)
	}
	for i := range share {
		share[i] /= total
	}
	return rows, share, nil
}

// gather sets columns[k][i] to x.At(rows[i], first+k).
func gather(columns [][]float64, x mat.Matrix, rows []int, first int) {
	type columnCopier interface {
		CopyColumns(dst [][]float64, first int)
	}
	n, _ := x.Dims()
	if copier, ok := x.(columnCopier); ok && len(rows) == n {
		copier.CopyColumns(columns, first)
		return
	}
	if t, ok := x.(mat.Transpose); ok {
		if d, ok := t.Matrix.(*mat.Dense); ok {
			for k, column := range columns {
				source := d.RawRowView(first + k)
				for i, row := range rows {
					column[i] = source[row]
				}
			}
			return
		}
	}
	done := 0
	if d, ok := x.(*mat.Dense); ok {
		part := func(i int) []float64 { return d.RawRowView(rows[i])[first:][:len(columns)] }
		for ; done+4 <= len(rows); done += 4 {
			r0, r1, r2, r3 := part(done), part(done+1), part(done+2), part(done+3)
			for k, column := range columns {
				to := column[done : done+4]
				to[0], to[1], to[2], to[3] = r0[k], r1[k], r2[k], r3[k]
			}
		}
	}
	for k, column := range columns {
		for i := done; i < len(rows); i++ {
			column[i] = x.At(rows[i], first+k)
		}
	}
}

// toUnit standardizes one column in place, and reports whether it was finite. The
// roots of equal shares may be nil.
func toUnit(column, share, root []float64) bool {
	// Measuring from the first value makes a constant column exactly zero.
	kernel.Shift(column, -column[0])
	mean := kernel.Dot(column, share)
	if math.IsNaN(mean) || math.IsInf(mean, 0) {
		return false
	}
	if kernel.Shift(column, -mean); root != nil {
		floats.Mul(column, root)
	}
	squares := kernel.Dot(column, column)
	norm := math.Sqrt(squares)
	if squares < 1e-200 || squares > 1e200 { // squares may have left the range of float64
		norm = floats.Norm(column, 2)
	}
	if norm < 1e-300 {
		clear(column)
	} else {
		floats.Scale(1/norm, column)
	}
	return true
}
