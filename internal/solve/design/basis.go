package design

import (
	"context"
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/solve/kernel"
)

// dependent is the length, relative to its own, below which what the earlier
// unpenalised columns leave of a column counts as nothing.
const dependent = 1e-11

// A basis is a rank-revealing QR factorisation of the unpenalised columns.
type basis struct {
	q      [][]float64
	r      [][]float64 // the triangular factor, by columns
	idle   int         // 1 if q[0] is a constant that the loss ignores
	source []int       // the given column behind each later q
	given  int
}

// orthonormalize runs Gram–Schmidt over the columns, with their rows scaled by
// roots. It keeps their order, so that an intercept is never the one to go.
func orthonormalize(ctx context.Context, n int, columns [][]float64, roots []float64, idleConstant bool) (basis, error) {
	b := basis{given: len(columns)}
	if idleConstant {
		b.add(slices.Repeat([]float64{1}, n))
		b.idle = 1
	}
	for j, column := range columns {
		if err := ctx.Err(); err != nil {
			return b, err
		}
		q := slices.Clone(column)
		scaleRows(q, roots)
		if !finite(kernel.Dot(q, q)) {
			return b, ErrNotFinite
		}
		if len(b.q) < n && b.add(q) {
			b.source = append(b.source, j)
		}
	}
	return b, nil
}

func (b *basis) add(q []float64) bool {
	m := len(b.q)
	r := make([]float64, m+1)
	b.subtract(q, r[:m]) // with the pass in remove, orthogonal to rounding
	again := make([]float64, m)
	r[m] = b.remove(q, again)
	kernel.Axpy(1, again, r)
	if r[m] <= dependent*kernel.Norm(r) {
		return false
	}
	for i := range q {
		q[i] /= r[m]
	}
	b.q, b.r = append(b.q, q), append(b.r, r)
	return true
}

// subtract takes the basis out of x once, adding what it took to along.
func (b *basis) subtract(x, along []float64) (takenSquared float64) {
	for i, q := range b.q {
		c := kernel.Dot(q, x)
		kernel.Axpy(-c, q, x)
		along[i] += c
		takenSquared += c * c
	}
	return takenSquared
}

// remove projects the basis out of x, adds Qᵀx to along, and returns the
// length that is left.
func (b *basis) remove(x, along []float64) float64 {
	taken := math.Sqrt(b.subtract(x, along))
	left := kernel.Norm(x)
	if left < cancelled*taken {
		b.subtract(x, along)
		if left = kernel.Norm(x); left <= noise*taken {
			clear(x)
			return 0
		}
	}
	return left
}

// solve turns coefficients of Q, which it overwrites, into coefficients of the
// given columns.
func (b *basis) solve(along []float64) []float64 {
	coefficients := make([]float64, b.given)
	for i := len(b.q) - 1; i >= b.idle; i-- {
		c := along[i] / b.r[i][i]
		kernel.Axpy(-c, b.r[i][:i], along)
		coefficients[b.source[i-b.idle]] = c
	}
	return coefficients
}
