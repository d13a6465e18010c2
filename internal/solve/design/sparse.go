package design

import (
	"context"
	"math"

	"github.com/saifuse/saifuse/internal/parallel"
	"github.com/saifuse/saifuse/internal/solve/kernel"
)

// Sparse holds columns that stay as the caller stores them. They are never
// projected. The projection P is symmetric, so (Px)ᵀr = xᵀ(Pr), and it is
// applied to the residual, or to a sum of columns, instead.
type Sparse struct {
	// Rows holds each sample's row among the Height that the columns have.
	Rows    []int
	Height  int
	Columns []SparseColumn

	tall, short []float64 // scratch, for the rows and for the samples
}

// A SparseColumn has Scale times its Values in its Rows, and elsewhere zero.
type SparseColumn struct {
	Rows   []int32
	Values []float64
	Scale  float64
}

func (c *SparseColumn) dot(tall []float64) float64 {
	var s0, s1, s2, s3 float64
	rows, values := c.Rows, c.Values
	for ; len(rows) >= 4 && len(values) >= 4; rows, values = rows[4:], values[4:] {
		s0 += values[0] * tall[rows[0]]
		s1 += values[1] * tall[rows[1]]
		s2 += values[2] * tall[rows[2]]
		s3 += values[3] * tall[rows[3]]
	}
	for k, i := range rows {
		s0 += values[k] * tall[i]
	}
	return c.Scale * ((s0 + s1) + (s2 + s3))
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
	s.tall, s.short = make([]float64, s.Height), make([]float64, d.Rows)
	basis, factors, stratumOf := NewColumns(m, s.Height), make([]float64, s.Height), make([]int32, s.Height)
	for k, q := range d.basis.q {
		s.widen(basis[k], q, d.roots)
	}
	for i := range s.short {
		s.short[i] = 1
	}
	s.widen(factors, s.short, d.roots)
	for k, samples := range d.basis.strata {
		for _, i := range samples {
			stratumOf[s.Rows[i]] = int32(k)
		}
	}
	parallel.Ranges(d.threads, d.Len(), d.size/d.Len()*(m+1), func(from, to int) {
		sums := make([]float64, max(len(d.basis.strata), 1))
		for j := from; j < to && ctx.Err() == nil; j++ {
			if d.columns[j] != nil {
				continue
			}
			c, along, whole := &s.Columns[j], d.removed[j*m:][:m], 0.0
			scale := c.Scale
			c.Scale /= d.divisor(j)
			for k, i := range c.Rows {
				x := c.Scale * c.Values[k] * factors[i]
				whole += x * x
				sums[stratumOf[i]] += x
			}
			for k, q := range basis {
				along[k] = c.dot(q)
			}
			left := whole - kernel.Dot(along, along)
			for k, samples := range d.basis.strata {
				left -= sums[k] * sums[k] / float64(len(samples))
			}
			clear(sums)
			if d.Norms[j] = math.Sqrt(left); left < mostlyProjected*whole {
				c.Scale, d.columns[j] = scale, make([]float64, d.Rows)
				s.add(d.columns[j], []int32{int32(j)}, make([]float64, s.Height))
				clear(along)
				*c, d.Norms[j] = SparseColumn{}, d.reduce(j, d.columns[j], along)
			}
		}
	})
}

func (d *Design) sparseProducts(dst []float64, index []int32, r []float64) {
	s := d.sparse
	copy(s.short, r)
	d.basis.subtract(s.short, make([]float64, len(d.basis.q)))
	s.widen(s.tall, s.short, d.roots)
	d.spread(len(index), d.size/d.Len(), func(from, to int) {
		for k, j := range index[from:to] {
			if column := d.columns[j]; column != nil {
				dst[from+k] = kernel.Dot(r, column)
			} else {
				dst[from+k] = s.Columns[j].dot(s.tall)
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
