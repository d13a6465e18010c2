package cluster

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/internal/solve/kernel"
)

// A regression is one Newton step of the loss, along the unpenalised columns and
// some scores. With Z for those columns, r for the residual −∇f and H for ∇²f, it
// is b = (ZᵀHZ)⁻¹Zᵀr. In least squares that is the whole fit.
type regression struct {
	test *Test
	loss float64 // before the step
	// curvature is the diagonal of H, or for a loss that compares samples a
	// vector with nearly the same sum.
	curvature []float64
	// basis spans the columns, with QᵀHQ = I. The first free of them span the
	// unpenalised ones.
	basis []direction
	free  int
	// step is Zb, residual is r − HZb, and coefficients holds the scores' part of b.
	step, residual, coefficients []float64
}

// A direction is a column q of the basis, with Hq, and with how much of each
// score it holds.
type direction struct{ q, hq, scores []float64 }

// collinear is the part of a column's curvature, left by the columns before it, up
// to which it adds nothing to them.
const collinear = 1e-12

func (t *Test) regress(eta []float64, scores [][]float64) *regression {
	n, hessian := len(eta), t.loss.Hessian(eta)
	r := &regression{test: t, curvature: diagonalOf(hessian, n), step: make([]float64, n), residual: make([]float64, n), coefficients: make([]float64, len(scores))}
	r.loss = t.loss.Eval(r.residual, eta)
	columns := slices.Concat(t.covariates, scores)
	if t.intercept {
		columns = slices.Insert(columns, 0, slices.Repeat([]float64{1}, n))
	}
	for k, column := range columns {
		d, size := direction{slices.Clone(column), make([]float64, n), make([]float64, len(scores))}, 0.0
		score := k - (len(columns) - len(scores))
		if score >= 0 {
			d.scores[score] = 1
		}
		for i, x := range column {
			size += math.Abs(r.curvature[i]) * x * x
		}
		for _, before := range r.basis {
			part := kernel.Dot(before.hq, d.q)
			kernel.Axpy(-part, before.q, d.q)
			kernel.Axpy(-part, before.scores, d.scores)
		}
		hessian(d.hq, d.q)
		left := kernel.Dot(d.q, d.hq)
		if !(left > collinear*size) {
			continue
		}
		for _, v := range [][]float64{d.q, d.hq, d.scores} {
			floats.Scale(1/math.Sqrt(left), v)
		}
		if r.basis = append(r.basis, d); score < 0 {
			r.free++
		}
		length := kernel.Dot(d.q, r.residual)
		kernel.Axpy(length, d.q, r.step)
		kernel.Axpy(length, d.scores, r.coefficients)
		kernel.Axpy(-length, d.hq, r.residual)
	}
	return r
}

// diagonalOf returns v∘Hv for fixed random signs v. That is the diagonal of a
// diagonal H, and its sum is Hutchinson's estimate of any other's trace.
func diagonalOf(hessian func(dst, v []float64), n int) []float64 {
	random, signs, product := rand.New(rand.NewPCG(1, 1)), make([]float64, n), make([]float64, n)
	for i := range signs {
		signs[i] = float64(2*random.IntN(2) - 1)
	}
	hessian(product, signs)
	floats.Mul(product, signs)
	return product
}
