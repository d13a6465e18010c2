// Package cholesky keeps the factor R of a Gram matrix G = RᵀR up to date as
// columns join, leave and merge. R is upper triangular and stored by rows, so
// that both triangular solves and the rotations run over contiguous memory.
package cholesky

import (
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/solve/kernel"
)

const (
	// pivotFloor is the least squared pivot, relative to its column's squared
	// norm. With it a dependent column sends a solve far along the null
	// direction, where an active-set method finds a column to drop.
	pivotFloor = 1e-11
	// leastPivot stands in for that floor when the column is zero.
	leastPivot = 1e-180
	// panel is how many new columns share one sweep over R.
	panel = 24
	// band is how many rows of R they meet at once.
	band = 32
)

// A Factor is a Cholesky factor. The zero value has no columns.
type Factor struct {
	size, stride int
	r            []float64
	inverse      []float64 // of the diagonal
}

// Len returns the number of columns.
func (f *Factor) Len() int { return f.size }

// Reset removes all columns.
func (f *Factor) Reset() { f.size = 0 }

// Row returns row i of R. The entries before the i-th are meaningless.
func (f *Factor) Row(i int) []float64 { return f.r[i*f.stride:][:f.size] }

// Growth returns the bytes that the factor would allocate to hold so many columns.
func (f *Factor) Growth(size int) float64 {
	if size <= f.stride {
		return 0
	}
	stride := float64(f.nextStride(size))
	return 8 * stride * stride
}

// nextStride is an odd number of cache lines, which keeps a column from crowding
// one cache set.
func (f *Factor) nextStride(size int) int { return (max(size, 2*f.stride, 48)+15)&^15 + 8 }

// Reserve makes room for so many columns.
func (f *Factor) Reserve(size int) {
	if size <= f.stride {
		return
	}
	stride := f.nextStride(size)
	r := make([]float64, stride*stride)
	kernel.PreferHugePages(r)
	for i := range f.size {
		copy(r[i*stride+i:], f.Row(i)[i:])
	}
	f.r, f.stride = r, stride
	f.inverse = slices.Grow(f.inverse[:f.size], stride-f.size)[:stride]
}

// Append adds count columns. The c-th one's products with the present columns
// and with the new ones up to itself start at gram[c*stride]; they are
// overwritten.
func (f *Factor) Append(gram []float64, stride, count int) {
	f.Reserve(f.size + count)
	for c := 0; c < count; c += panel {
		f.appendPanel(gram[c*stride:], stride, min(panel, count-c))
	}
}

func (f *Factor) appendPanel(gram []float64, stride, count int) {
	k := f.size
	f.forwardInBands(kernel.Grid{Cells: gram, Stride: stride}, count, k)
	for c := range count {
		z := gram[c*stride:][:k+c+1]
		for d := range c {
			z[k+d] = (z[k+d] - kernel.Dot(z[:k+d], gram[d*stride:])) * f.inverse[k+d]
		}
		square := z[k+c]
		z[k+c] = math.Sqrt(max(square-kernel.Dot(z[:k+c], z), pivotFloor*square, leastPivot))
		f.inverse[k+c] = 1 / z[k+c]
	}
	f.size += count
	for i := range f.size {
		row := f.Row(i)[k:]
		for c := max(i-k, 0); c < len(row); c++ {
			row[c] = gram[c*stride+i]
		}
	}
}

// forwardInBands overwrites count vectors of length k with R⁻ᵀ times them. Most of
// the work is a product of matrices, in which a band of R meets all the vectors.
func (f *Factor) forwardInBands(vectors kernel.Grid, count, k int) {
	var solved [band * panel]float64
	i := 0
	for ; count >= 4 && i+2*band <= k; i += band {
		f.forward(vectors.Cells, vectors.Stride, count, i, i+band)
		for c := range count {
			for l, z := range vectors.From(c, i).Cells[:band] {
				solved[l*panel+c] = -z
			}
		}
		rest := kernel.Grid{Cells: f.r, Stride: f.stride}.From(i, i+band)
		kernel.AddProduct(vectors.From(0, i+band), kernel.Grid{Cells: solved[:], Stride: panel}, rest, count, k-i-band, band)
	}
	f.forward(vectors.Cells, vectors.Stride, count, i, k)
}

// forward does the same to the places from i up to k alone, for vectors that are
// stride apart, four rows of R at a time.
func (f *Factor) forward(vectors []float64, stride, count, i, k int) {
	for ; i+4 <= k; i += 4 {
		r0, r1, r2, r3 := f.four(i, k)
		inverse := f.inverse[i : i+4]
		for c := range count {
			z := vectors[c*stride+i : c*stride+k]
			z0 := z[0] * inverse[0]
			z1 := (z[1] - r0[1]*z0) * inverse[1]
			z2 := (z[2] - r0[2]*z0 - r1[2]*z1) * inverse[2]
			z3 := (z[3] - r0[3]*z0 - r1[3]*z1 - r2[3]*z2) * inverse[3]
			z[0], z[1], z[2], z[3] = z0, z1, z2, z3
			kernel.Axpy4(&[4]float64{-z0, -z1, -z2, -z3}, r0[4:], r1[4:], r2[4:], r3[4:], z[4:])
		}
	}
	for ; i < k; i++ {
		row := f.Row(i)
		for c := range count {
			z := vectors[c*stride:][:k]
			z[i] *= f.inverse[i]
			for j := i + 1; j < k; j++ {
				z[j] -= row[j] * z[i]
			}
		}
	}
}

// four returns columns i to k of rows i to i+3.
func (f *Factor) four(i, k int) (r0, r1, r2, r3 []float64) {
	r, s := f.r[i*f.stride+i:], f.stride
	return r[:k-i], r[s:][:k-i], r[2*s:][:k-i], r[3*s:][:k-i]
}

// Solve overwrites x with G⁻¹x. A shorter x solves with G's leading block.
func (f *Factor) Solve(x []float64) {
	k := len(x)
	f.forward(x, 0, 1, 0, k)
	i := k - 1
	for ; i >= k&^3; i-- {
		row := f.Row(i)
		for j := i + 1; j < k; j++ {
			x[i] -= row[j] * x[j]
		}
		x[i] *= f.inverse[i]
	}
	for i -= 3; i >= 0; i -= 4 {
		r0, r1, r2, r3 := f.four(i, k)
		z, inverse := x[i:], f.inverse[i:i+4]
		known := kernel.Dot4(r0[4:], r1[4:], r2[4:], r3[4:], z[4:])
		z3 := (z[3] - known[3]) * inverse[3]
		z2 := (z[2] - known[2] - r2[3]*z3) * inverse[2]
		z1 := (z[1] - known[1] - r1[3]*z3 - r1[2]*z2) * inverse[1]
		z0 := (z[0] - known[0] - r0[3]*z3 - r0[2]*z2 - r0[1]*z1) * inverse[0]
		z[0], z[1], z[2], z[3] = z0, z1, z2, z3
	}
}

// Merge adds column gone to the later column keep, and drops it.
func (f *Factor) Merge(keep, gone int) {
	for i := range gone + 1 {
		row := f.Row(i)
		row[keep] += row[gone]
	}
	f.Drop(gone)
}

// Drop removes column j; the later ones move up. Givens rotations clear what
// that leaves below the diagonal.
func (f *Factor) Drop(j int) {
	for i := range j + 1 {
		row := f.Row(i)
		copy(row[j:], row[j+1:])
	}
	last := f.size - 1
	for i := j; i < last; i++ {
		upper, lower := f.Row(i)[i:last], f.Row(i + 1)[i:]
		copy(lower, lower[1:])
		a, b := upper[0], lower[0]
		upper[0] = math.Sqrt(a*a + b*b)
		f.inverse[i] = 1 / upper[0]
		kernel.Rotate(upper[1:], lower[1:], a*f.inverse[i], b*f.inverse[i])
	}
	f.size = last
}
