package design

import (
	"context"
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/solve/kernel"
	"github.com/saifuse/saifuse/loss"
)

// dependent is the length, relative to its own, below which what the earlier
// unpenalised columns leave of a column counts as nothing.
const dependent = 1e-11

// A basis is a rank-revealing QR factorisation of the unpenalised columns.
type basis struct {
	q      [][]float64
	r      [][]float64 // the triangular factor, by columns
	source []int       // the given column behind each q
	given  int
	// strata lists the sets of samples in which the loss ignores a constant.
	// Those constants are projected out too, but need no coefficient.
	strata [][]int32
}

// strataOf returns the samples of each stratum in which f is shift invariant.
func strataOf(f loss.Function) (strata [][]int32) {
	if _, ok := f.(loss.ShiftInvariant); !ok {
		return nil
	}
	labels := make([]int, f.Len())
	if stratified, ok := f.(interface{ Strata() []int }); ok {
		copy(labels, stratified.Strata())
	}
	for i, label := range labels {
		for label >= len(strata) {
			strata = append(strata, nil)
		}
		strata[label] = append(strata[label], int32(i))
	}
	return slices.DeleteFunc(strata, func(samples []int32) bool { return samples == nil })
}

// orthonormalize runs Gram–Schmidt over the columns, with their rows scaled by
// roots. It keeps their order, so that an intercept is never the one to go.
func orthonormalize(ctx context.Context, n int, columns [][]float64, roots []float64, strata [][]int32) (basis, error) {
	b := basis{given: len(columns), strata: strata}
	for j, column := range columns {
		if err := ctx.Err(); err != nil {
			return b, err
		}
		q := slices.Clone(column)
		scaleRows(q, roots)
		if !finite(kernel.Dot(q, q)) {
			return b, ErrNotFinite
		}
		if len(b.q)+len(strata) < n && b.add(q) {
			b.source = append(b.source, j)
		}
	}
	return b, nil
}

func (b *basis) add(q []float64) bool {
	m := len(b.q)
	r, length := make([]float64, m+1), kernel.Norm(q)
	b.subtract(q, r[:m]) // with the pass in remove, orthogonal to rounding
	again := make([]float64, m)
	r[m] = b.remove(q, again)
	kernel.Axpy(1, again, r)
	if r[m] <= dependent*length {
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
	for _, samples := range b.strata {
		takenSquared += centre(x, samples)
	}
	for i, q := range b.q {
		c := kernel.Dot(q, x)
		kernel.Axpy(-c, q, x)
		along[i] += c
		takenSquared += c * c
	}
	return takenSquared
}

// centre subtracts the mean of x over these samples from them, and returns the
// squared length of what it took.
func centre(x []float64, samples []int32) float64 {
	count, sum := float64(len(samples)), 0.0
	if len(samples) == len(x) {
		sum = kernel.Sum(x)
	} else {
		for _, i := range samples {
			sum += x[i]
		}
	}
	mean := sum / count
	for _, i := range samples {
		x[i] -= mean
	}
	return sum * mean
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
	for i := len(b.q) - 1; i >= 0; i-- {
		c := along[i] / b.r[i][i]
		kernel.Axpy(-c, b.r[i][:i], along)
		coefficients[b.source[i]] = c
	}
	return coefficients
}
