package design

import (
	"context"

	"github.com/saifuse/saifuse/internal/solve/kernel"
)

// Columns are the penalised columns, as [Reduce] takes them over.
type Columns struct {
	// Dense has an entry for each, which Reduce overwrites. Where one is nil,
	// Sparse holds the column. With a Source all are nil.
	Dense  [][]float64
	Sparse *Sparse
	Source Source
	// Divisors, if not nil, holds what to divide each by. Zero stands for 1.
	Divisors []float64
	// Sketched asks for a sketch of dense columns, which a Source always gets.
	Sketched bool
	// Classes, if above 1, gives each of so many classes these columns, and the free ones,
	// in rows of its own. The free coefficients then come class after class, first without
	// those of the last Levels columns, and then those.
	Classes, Levels int
}

// A Source makes dense columns when they are wanted. Most columns of a wide
// problem never come near their bound, so that their sketch is all that is kept.
type Source interface {
	// Each shows every column once, in scratch space, from several goroutines.
	Each(ctx context.Context, visit func(j int, column []float64)) error
	// Copy writes the listed columns to dst.
	Copy(dst [][]float64, index []int32)
}

// The solvers reach the penalised columns only through the methods below, a
// Memory and Norms. Every vector that they multiply by is a residual.

// Len returns the number of penalised columns.
func (d *Design) Len() int { return len(d.Norms) }

// ProductsOf sets dst to the products of the listed columns with r.
func (d *Design) ProductsOf(dst []float64, index []int32, r []float64) {
	switch {
	case len(index) == 0:
	case d.stack != nil:
		d.stack.productsOf(dst, index, r)
	case d.sparse != nil:
		d.sparseProducts(dst, index, r)
	default:
		d.Dots(dst, d.pick(index), r)
	}
}

// Estimates sets each column's product with r, and a bound on its error. Without
// a sketch they are exact.
func (d *Design) Estimates(dst, errors, r []float64) {
	for j := len(d.all); j < d.Len(); j++ {
		d.all = append(d.all, int32(j))
	}
	if d.sketch == nil {
		d.ProductsOf(dst, d.all, r)
		clear(errors)
		return
	}
	d.sketch.meet(r, kernel.Norm(r))
	d.estimates(dst, errors, d.all)
}

// Column returns column j. The caller may keep it, but not change it.
func (d *Design) Column(j int32) []float64 {
	switch {
	case d.columns[j] != nil:
	case d.stack != nil:
		d.columns[j] = make([]float64, d.Rows)
		d.stack.sum(d.columns[j], []int32{j})
	case d.sparse != nil:
		column := make([]float64, d.Rows)
		d.sparseSum(column, []int32{j})
		return column
	default:
		d.fetch([]int32{j})
	}
	return d.columns[j]
}

// Sum sets dst to the sum of the listed columns.
func (d *Design) Sum(dst []float64, index []int32) {
	if d.stack != nil {
		d.stack.sum(dst, index)
		return
	}
	if d.sparse != nil {
		d.sparseSum(dst, index)
		return
	}
	for len(d.ones) < len(index) {
		d.ones = append(d.ones, 1)
	}
	clear(dst)
	kernel.Combine(dst, d.pick(index), d.ones)
}

// pick lists columns in scratch space.
func (d *Design) pick(index []int32) [][]float64 {
	if len(d.picked) < len(index) {
		d.picked = make([][]float64, max(len(index), min(2*len(index), d.Len())))
	}
	if d.source != nil {
		d.fetch(index)
	}
	picked := d.picked[:len(index)]
	for k, j := range index {
		picked[k] = d.columns[j]
	}
	return picked
}

// slabSize is the most numbers that fetch sets aside beyond those it needs.
const slabSize = 1 << 19

// fetch takes from the source those of the listed columns that it has not yet.
func (d *Design) fetch(index []int32) {
	missing := d.missing[:0]
	for _, j := range index {
		if d.columns[j] == nil {
			missing = append(missing, j)
		}
	}
	if d.missing = missing; len(missing) == 0 {
		return
	}
	if lack := len(missing) - len(d.room); lack > 0 {
		more := max(lack, min(slabSize/d.Rows, d.Len()/4, d.Len()-d.stored))
		d.room, d.stored = append(d.room, NewColumns(more, d.Rows)...), d.stored+more
	}
	fresh := d.room[:len(missing)]
	d.room = d.room[len(missing):]
	d.spread(len(missing), 4*d.Rows, func(from, to int) {
		along := make([]float64, len(d.basis.q))
		d.source.Copy(fresh[from:to], missing[from:to])
		for k, j := range missing[from:to] {
			d.columns[j] = fresh[from+k]
			d.reduce(int(j), d.columns[j], along)
		}
	})
}

// NewColumns returns p columns of n zeros in one block of memory. Long columns
// start on a cache line.
func NewColumns(p, n int) [][]float64 {
	stride := n
	if n > 64 {
		stride = (n + 7) &^ 7
	}
	store := make([]float64, p*stride)
	kernel.PreferHugePages(store)
	columns := make([][]float64, p)
	for j := range columns {
		columns[j] = store[j*stride:][:n:n]
	}
	return columns
}

// WorthDeferring reports whether p dense columns of n numbers had best be a Source.
func WorthDeferring(p, n int) bool { return p > 2*n && n <= mostSketchRows }

// Sum returns the sum of the columns in [from, to), as they were given. They must
// not be a Source.
func (c Columns) Sum(n int, from, to int32) []float64 {
	total := make([]float64, n)
	var sparse []int32
	for j := from; j < to; j++ {
		if kernel.Axpy(1, c.Dense[j], total); c.Dense[j] == nil {
			sparse = append(sparse, j)
		}
	}
	if sparse != nil {
		c.Sparse.add(total, sparse, make([]float64, c.Sparse.Height))
	}
	return total
}
