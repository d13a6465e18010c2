package design

import (
	"context"
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/solve/kernel"
)

// A Block is a matrix A whose columns are vectors of a design, with the passes
// over it. It does not copy them.
type Block struct {
	design  *Design
	dense   [][]float64 // nil for a sparse column
	sparse  []entries   // beside dense, if the design has sparse columns
	classes []int       // beside dense, if the design is a stack
	// sparseCount is the number of sparse columns, and entryCount that of their entries.
	sparseCount, entryCount int

	picked, spelled [][]float64 // scratch
	numbers         []float64
}

// NewBlock returns a block with no columns.
func (d *Design) NewBlock() *Block { return &Block{design: d} }

// Size returns how many numbers a pass over the block reads.
func (b *Block) Size() int {
	if s := b.design.stack; s != nil {
		return len(b.dense) * s.one.Rows
	}
	return (len(b.dense)-b.sparseCount)*b.design.Rows + b.entryCount
}

// Column returns the column at that place.
func (b *Block) Column(at int) Vector {
	if b.dense[at] != nil {
		return Vector{Dense: b.dense[at]}
	}
	return Vector{entries: b.sparse[at]}
}

// Append adds a column at the end.
func (b *Block) Append(v Vector) {
	if b.dense = append(b.dense, v.Dense); b.design.sparse != nil {
		b.sparse = append(b.sparse, v.entries)
	}
	if s := b.design.stack; s != nil {
		b.classes = append(b.classes, s.classOf(v.Dense))
	}
	b.tally(len(b.dense)-1, 1)
}

func (b *Block) tally(at, sign int) {
	if b.dense[at] == nil {
		b.sparseCount, b.entryCount = b.sparseCount+sign, b.entryCount+sign*len(b.sparse[at].samples)
	}
}

// Set replaces the column at that place.
func (b *Block) Set(at int, v Vector) {
	b.tally(at, -1)
	if b.dense[at] = v.Dense; b.design.sparse != nil {
		b.sparse[at] = v.entries
	}
	if s := b.design.stack; s != nil {
		b.classes[at] = s.classOf(v.Dense)
	}
	b.tally(at, 1)
}

// Merge adds the column at from to the one at to, in place where it can.
func (b *Block) Merge(to, from int) { b.Set(to, b.design.plus(b.Column(to), b.Column(from))) }

// Delete removes the column at that place; the later ones move up.
func (b *Block) Delete(at int) {
	b.tally(at, -1)
	if b.design.stack != nil {
		b.classes = slices.Delete(b.classes, at, at+1)
	}
	if b.dense = slices.Delete(b.dense, at, at+1); b.design.sparse != nil {
		b.sparse = slices.Delete(b.sparse, at, at+1)
	}
}

// Norm returns the length of the column at that place.
func (b *Block) Norm(at int) float64 {
	if b.dense[at] == nil {
		return math.Sqrt(b.sparse[at].square)
	}
	return kernel.Norm(b.dense[at])
}

// Spelled returns the columns in [from, to) as dense ones, until the next call.
func (b *Block) Spelled(from, to int) [][]float64 {
	if b.sparseCount == 0 {
		return b.dense[from:to]
	}
	columns, used := slices.Clone(b.dense[from:to]), 0
	for k, column := range columns {
		if column != nil {
			continue
		}
		if used == len(b.spelled) {
			b.spelled = append(b.spelled, make([]float64, b.design.Rows))
		}
		columns[k], used = b.spelled[used], used+1
		b.design.spell(columns[k], &b.sparse[from+k])
	}
	return columns
}

// denseAmong lists the dense columns in [from, to), in scratch space.
func (b *Block) denseAmong(from, to int) [][]float64 {
	b.picked = b.picked[:0]
	for _, column := range b.dense[from:to] {
		if column != nil {
			b.picked = append(b.picked, column)
		}
	}
	return b.picked
}

// Dots sets dst to the products with v of as many columns, from that place on.
func (b *Block) Dots(dst []float64, from int, v []float64) {
	if b.design.stack != nil {
		b.dotsByClass(dst, from, v)
		return
	}
	to := from + len(dst)
	if b.sparseCount == 0 {
		b.design.Dots(dst, b.dense[from:to], v)
		return
	}
	dense := b.denseAmong(from, to)
	b.design.Dots(dst, dense, v)
	b.fillInSparse(dst, from, len(dense), v)
}

// fillInSparse moves the products with v of the dense columns, which are the first
// count in dst, to their places, and puts those of the sparse ones between them.
func (b *Block) fillInSparse(dst []float64, from, count int, v []float64) {
	if count == len(dst) {
		return
	}
	projected := b.design.project(v)
	for k := len(dst) - 1; k >= 0; k-- {
		if b.dense[from+k] == nil {
			dst[k] = b.sparse[from+k].dot(projected)
		} else {
			count--
			dst[k] = dst[count]
		}
	}
}

// Gram sets dst[i*stride+j] to the product of a[i] with each of the first count columns.
func (b *Block) Gram(ctx context.Context, dst []float64, stride int, a [][]float64, count int) {
	if b.design.stack != nil {
		b.gramByClass(ctx, dst, stride, a, count)
		return
	}
	if b.sparseCount == 0 {
		b.design.Gram(ctx, dst, stride, a, b.dense[:count])
		return
	}
	dense := b.denseAmong(0, count)
	b.design.Gram(ctx, dst, stride, a, dense)
	for i, v := range a {
		b.fillInSparse(dst[i*stride:][:count], 0, len(dense), v)
	}
}

// Combine adds to dst the first columns, times the coefficients.
func (b *Block) Combine(dst, coefficients []float64) {
	d, count := b.design, len(coefficients)
	if d.stack != nil {
		b.combineByClass(dst, coefficients)
		return
	}
	if b.sparseCount == 0 {
		d.Combine(dst, b.dense[:count], coefficients)
		return
	}
	sum := d.sparse.short
	clear(sum)
	b.numbers = b.numbers[:0]
	for at, c := range coefficients {
		if b.dense[at] != nil {
			b.numbers = append(b.numbers, c)
		} else {
			b.sparse[at].addTo(sum, c)
		}
	}
	d.basis.subtract(sum, d.sparse.along)
	kernel.Axpy(1, sum, dst)
	d.Combine(dst, b.denseAmong(0, count), b.numbers)
}

// Sweep adds scale·Aᵀv to x, and then sets dst to A(weights∘x). It reads each column
// from memory once for both, which is what conjugate gradients need in a step.
func (b *Block) Sweep(dst, x, weights []float64, scale float64, v []float64) {
	clear(dst)
	if b.design.stack != nil {
		b.sweepByClass(dst, x, weights, scale, v)
		return
	}
	dense := b.dense
	if b.sparseCount > 0 {
		projected := v
		if !b.design.LeastSquares { // in least squares v is a combination of the columns
			projected = b.design.project(v)
		}
		if dense = nil; b.sparseCount < len(x) {
			dense = b.denseAmong(0, len(x))
		}
		for at := range b.sparse {
			if len(dense) == 0 || b.dense[at] == nil {
				x[at] = b.sparse[at].sweep(dst, projected, x[at], scale, weights[at])
			}
		}
		b.design.basis.subtract(dst, b.design.sparse.along)
	}
	var four [4]float64
	for at := 0; len(dense) > 0; {
		some := dense[:min(len(four), len(dense))]
		kernel.Dots(four[:], some, v)
		for k := range some {
			for b.dense[at] == nil {
				at++
			}
			x[at] += scale * four[k]
			four[k], at = weights[at]*x[at], at+1
		}
		kernel.Combine(dst, some, four[:])
		dense = dense[len(some):]
	}
}

// Squares sets dst to the diagonal of AᵀHA, where H is diagonal, and the identity if
// it is nil. For a sparse column under any other H it is an estimate.
func (b *Block) Squares(dst, diagonal []float64) {
	for at, column := range b.dense {
		sum := 0.0
		switch {
		case diagonal == nil && column == nil:
			sum = b.sparse[at].square
		case diagonal == nil:
			sum = kernel.Dot(column, column)
		case column == nil:
			e := &b.sparse[at]
			for k, i := range e.samples {
				sum += diagonal[i] * e.values[k] * e.values[k]
			}
		default:
			for i, x := range column {
				sum += diagonal[i] * x * x
			}
		}
		dst[at] = sum
	}
}
