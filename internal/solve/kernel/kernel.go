// Package kernel holds the vector operations that the solvers spend their time
// in. Each has a portable version; an assembly twin for AVX2 with FMA, for
// AVX-512 or for NEON takes its place, unless the build tag purego is set.
//
// The length of an operation is that of its vector argument. Columns may be
// longer; a shorter one panics.
package kernel

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Dot returns xᵀy, over the length of x.
func Dot(x, y []float64) float64 { return dot(x, y[:len(x)]) }

// Norm returns ‖x‖₂, without guarding against overflow.
func Norm(x []float64) float64 { return math.Sqrt(dot(x, x)) }

var ones = slices.Repeat([]float64{1}, 512)

// Sum returns the sum of x.
func Sum(x []float64) (sum float64) {
	for ; len(x) > len(ones); x = x[len(ones):] {
		sum += Dot(ones, x)
	}
	return sum + Dot(x, ones)
}

// Shift adds a to each element of x.
func Shift(x []float64, a float64) {
	for ; len(x) > len(ones); x = x[len(ones):] {
		axpy(a, ones, x[:len(ones)])
	}
	axpy(a, ones[:len(x)], x)
}

// Axpy adds a·x to y, over the length of x.
func Axpy(a float64, x, y []float64) { axpy(a, x, y[:len(x)]) }

// Divide divides x by a, to within two roundings.
func Divide(x []float64, a float64) {
	const safe = 0x1p1000 // up to which a reciprocal keeps all its digits
	switch size := math.Abs(a); {
	case a == 1:
	case size < safe && size > 1/safe:
		floats.Scale(1/a, x)
	default:
		for i := range x {
			x[i] /= a
		}
	}
}

// Rotate replaces x and y by c·x + s·y and c·y − s·x, over the length of x.
func Rotate(x, y []float64, c, s float64) { rotate(x, y[:len(x)], c, s) }

// Dot4 returns the dot products of v with four columns.
func Dot4(a, b, c, d, v []float64) (out [4]float64) {
	n := len(v)
	dot4(&out, a[:n], b[:n], c[:n], d[:n], v)
	return out
}

// Axpy4 adds four columns, times their coefficients, to y.
func Axpy4(coefficients *[4]float64, a, b, c, d, y []float64) {
	n := len(y)
	axpy4(coefficients, a[:n], b[:n], c[:n], d[:n], y)
}

// Dots sets dst[j] to columns[j]ᵀv. A column's result does not depend on its
// place in the list, so a list may be cut anywhere to share it among threads.
func Dots(dst []float64, columns [][]float64, v []float64) {
	n, j := len(v), 0
	for ; j+4 <= len(columns); j += 4 {
		c := columns[j : j+4]
		dot4((*[4]float64)(dst[j:]), c[0][:n], c[1][:n], c[2][:n], c[3][:n], v)
	}
	if c := columns[j:]; len(c) > 0 {
		last := len(c) - 1
		out := Dot4(c[0], c[min(1, last)], c[last], c[last], v)
		copy(dst[j:], out[:len(c)])
	}
}

// Combine adds Σ coefficients[j]·columns[j] to dst.
func Combine(dst []float64, columns [][]float64, coefficients []float64) {
	n, j := len(dst), 0
	for ; j+4 <= len(columns); j += 4 {
		c := columns[j : j+4]
		axpy4((*[4]float64)(coefficients[j:]), c[0][:n], c[1][:n], c[2][:n], c[3][:n], dst)
	}
	for ; j < len(columns); j++ {
		axpy(coefficients[j], columns[j][:n], dst)
	}
}

// Gram works on gramRows rows of gramColumns columns of b at a time, which fit
// in a second-level cache, while four columns of a stay in the first level. If
// a has at most gramWhole numbers, it stays in the second level itself, and the
// columns of b stream past it whole, which memory serves faster.
const (
	gramRows    = 512
	gramColumns = 120
	gramWhole   = 100_000
	// From patchedRows on, patches take the place of tiles where a nearly fills them.
	patchedRows = 256
)

// Gram sets dst[i*stride+j] to a[i]ᵀb[j], over the length of b[0].
func Gram(dst []float64, stride int, a, b [][]float64) {
	GramContext(context.Background(), dst, stride, a, b)
}

// GramContext is [Gram], but leaves dst unfinished once ctx is cancelled.
func GramContext(ctx context.Context, dst []float64, stride int, a, b [][]float64) {
	if len(b) == 0 {
		return
	}
	// The way depends on a and the length alone, so that b may be cut anywhere.
	if step := patchWidth(); step > 0 && len(b[0]) >= patchedRows && 10*len(a) >= 7*((len(a)+step-1)/step*step) && len(a) > step {
		gramByPatches(ctx, dst, stride, a, b)
		return
	}
	for i := range a {
		clear(dst[i*stride : i*stride+len(b)])
	}
	n, rows, columns := len(b[0]), gramRows, gramColumns
	if n > gramRows && len(a)*n <= gramWhole {
		rows, columns = n, 3
	}
	for j := 0; j < len(b); j += columns {
		block := b[j:min(j+columns, len(b))]
		for from := 0; from < n && ctx.Err() == nil; from += rows {
			addGram(dst, j, stride, a, block, from, min(from+rows, n))
		}
	}
}

// addGram adds the products over rows [from, to) to dst, from offset on, in
// tiles of 4 × 3. A tile that overhangs repeats the last column.
func addGram(dst []float64, offset, stride int, a, b [][]float64, from, to int) {
	var (
		left  [4][]float64
		right [3][]float64
		out   [3][4]float64
	)
	for i := 0; i < len(a); i += 4 {
		rows := min(4, len(a)-i)
		for r := range left {
			left[r] = a[i+min(r, rows-1)][from:to]
		}
		for j := 0; j < len(b); j += 3 {
			columns := min(3, len(b)-j)
			for c := range right {
				right[c] = b[j+min(c, columns-1)][from:to]
			}
			tile(&out, &left, &right)
			for r := range rows {
				row := dst[offset+(i+r)*stride+j:][:columns]
				for c := range row {
					row[c] += out[c][r]
				}
			}
		}
	}
}
