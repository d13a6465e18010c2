package design

import (
	"context"
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/parallel"
	"github.com/saifuse/saifuse/internal/solve/kernel"
)

// Sparse holds columns that stay as the caller stores them. They are never
// projected. The projection P is symmetric, so (Px)ᵀr = xᵀ(Pr), and it is
// applied to the residual, or to a sum of columns, instead.
type Sparse struct {
	// Rows holds each sample's row among the Height that the columns have, ascending.
	Rows    []int
	Height  int
	Columns []SparseColumn

	sampleOf  []int32 // by row, or −1
	stratumOf []int32 // by sample, if there are strata

	tall, short   []float64 // scratch, for the rows and for the samples
	zeros         []float64 // scratch for the samples, which stays all zero
	along, strata []float64 // scratch, for the basis and for the strata
}

// A SparseColumn has Scale times its Values in its Rows, and elsewhere zero.
type SparseColumn struct {
	Rows   []int32
	Values []float64
	Scale  float64
}

// gatherDot returns the product of the values with those rows of v.
func gatherDot(rows []int32, values, v []float64) float64 {
	var s0, s1, s2, s3 float64
	for ; len(rows) >= 4 && len(values) >= 4; rows, values = rows[4:], values[4:] {
		s0 += values[0] * v[rows[0]]
		s1 += values[1] * v[rows[1]]
		s2 += values[2] * v[rows[2]]
		s3 += values[3] * v[rows[3]]
	}
	for k, i := range rows {
		s0 += values[k] * v[i]
	}
	return (s0 + s1) + (s2 + s3)
}

// widen writes v, times the roots, to the samples' rows of tall.
func (s *Sparse) widen(tall, v, roots []float64) {
	for i, row := range s.Rows {
		if tall[row] = v[i]; roots != nil {
			tall[row] *= roots[i]
		}
	}
}

// add adds to dst those of the listed columns that s holds. It may use tall,
// which is all zero before and after.
func (s *Sparse) add(dst []float64, index []int32, tall []float64) {
	for _, j := range index {
		c := &s.Columns[j]
		for k, i := range c.Rows {
			tall[i] += c.Scale * c.Values[k]
		}
	}
	for i, row := range s.Rows {
		dst[i] += tall[row]
	}
	clear(tall)
}

// mostlyProjected is the share of its squared length that the projection must
// leave of a column. One that keeps less would lose digits, and is spelled out.
const mostlyProjected = 1e-2

// measureSparse finds the sparse columns' norms and their parts along the basis.
func (d *Design) measureSparse(ctx context.Context) {
	s, m := d.sparse, len(d.basis.q)
	s.tall, s.short, s.zeros = make([]float64, s.Height), make([]float64, d.Rows), make([]float64, d.Rows)
	s.along, s.strata = make([]float64, m), make([]float64, len(d.basis.strata))
	s.sampleOf = slices.Repeat([]int32{-1}, s.Height)
	for i, row := range s.Rows {
		s.sampleOf[row] = int32(i)
	}
	if len(s.strata) > 0 {
		s.stratumOf = make([]int32, d.Rows)
	}
	for k, samples := range d.basis.strata {
		for _, i := range samples {
			s.stratumOf[i] = int32(k)
		}
	}
	parallel.Ranges(d.threads, d.Len(), d.size/d.Len()*(m+1), func(from, to int) {
		var e entries
		strata := make([]float64, len(s.strata))
		for j := from; j < to && ctx.Err() == nil; j++ {
			if d.columns[j] != nil {
				continue
			}
			c, along := &s.Columns[j], d.removed[j*m:][:m]
			c.Scale /= d.divisor(j)
			e.samples, e.values = e.samples[:0], e.values[:0]
			if d.appendEntries(&e, c); d.measureEntries(&e, along, strata) {
				d.Norms[j] = math.Sqrt(e.square)
				continue
			}
			d.columns[j] = make([]float64, d.Rows)
			e.addTo(d.columns[j], 1)
			clear(along)
			*c, d.Norms[j] = SparseColumn{}, d.basis.remove(d.columns[j], along)
		}
	})
}

// appendEntries adds those of a column that lie in samples, scaled as the rows are.
func (d *Design) appendEntries(e *entries, c *SparseColumn) {
	for k, row := range c.Rows {
		if i := d.sparse.sampleOf[row]; i >= 0 {
			x := c.Scale * c.Values[k]
			if d.roots != nil {
				x *= d.roots[i]
			}
			e.samples, e.values = append(e.samples, i), append(e.values, x)
		}
	}
}

// measureEntries sets their square, and along to their products with the basis. It
// reports whether the projection leaves enough of them. strata is scratch.
func (d *Design) measureEntries(e *entries, along, strata []float64) bool {
	for k, q := range d.basis.q {
		along[k] = e.dot(q)
	}
	whole := kernel.Dot(e.values, e.values)
	e.square = whole - kernel.Dot(along, along)
	clear(strata)
	for k := 0; len(strata) > 0 && k < len(e.samples); k++ {
		strata[d.sparse.stratumOf[e.samples[k]]] += e.values[k]
	}
	for k, samples := range d.basis.strata {
		e.square -= strata[k] * strata[k] / float64(len(samples))
	}
	return !(e.square < mostlyProjected*whole)
}

// project returns v less its part along the basis, in scratch space.
func (d *Design) project(v []float64) []float64 {
	s := d.sparse
	copy(s.short, v)
	d.basis.subtract(s.short, s.along)
	return s.short
}

func (d *Design) sparseProducts(dst []float64, index []int32, r []float64) {
	s := d.sparse
	tall := d.project(r)
	if s.Height > d.Rows || d.roots != nil {
		s.widen(s.tall, tall, d.roots)
		tall = s.tall
	}
	d.spread(len(index), d.size/d.Len(), func(from, to int) {
		for k, j := range index[from:to] {
			if column := d.columns[j]; column != nil {
				dst[from+k] = kernel.Dot(r, column)
			} else {
				c := &s.Columns[j]
				dst[from+k] = c.Scale * gatherDot(c.Rows, c.Values, tall)
			}
		}
	})
}

func (d *Design) sparseSum(dst []float64, index []int32) {
	clear(dst)
	clear(d.sparse.tall)
	d.sparse.add(dst, index, d.sparse.tall)
	scaleRows(dst, d.roots)
	d.basis.remove(dst, make([]float64, len(d.basis.q)))
	for _, j := range index {
		if column := d.columns[j]; column != nil {
			kernel.Axpy(1, column, dst)
		}
	}
}
