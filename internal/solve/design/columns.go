package design

import "github.com/saifuse/saifuse/internal/solve/kernel"

// The solvers reach the penalised columns only through the methods of this
// file and through Norms. Every vector that they multiply by is a residual.

// Len returns the number of penalised columns.
func (d *Design) Len() int { return len(d.Norms) }

// Products sets dst to the products of all columns with r.
func (d *Design) Products(dst, r []float64) { d.Dots(dst, d.columns, r) }

// ProductsOf sets dst to the products of the listed columns with r.
func (d *Design) ProductsOf(dst []float64, index []int32, r []float64) {
	d.Dots(dst, d.pick(index), r)
}

// Column returns column j. The caller may keep it, but not change it.
func (d *Design) Column(j int32) []float64 { return d.columns[j] }

// Sum sets dst to the sum of the listed columns.
func (d *Design) Sum(dst []float64, index []int32) {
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
	picked := d.picked[:len(index)]
	for k, j := range index {
		picked[k] = d.columns[j]
	}
	return picked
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
