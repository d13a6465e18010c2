package newton

import (
	"context"
	"math"

	"github.com/saifuse/saifuse/internal/solve/kernel"
)

const (
	// lookEvery is how many iterations pass between two looks at the pairs. Once a
	// step has left their order, the columns will change, and more accuracy is wasted.
	lookEvery = 3
	// loosestSolve is the share of its squared gradient that a step on a loss that is
	// not quadratic may leave. Near the minimum it leaves less, as the model does.
	loosestSolve = 1e-2
	// roundingSolve is the least share that the iteration can follow through its rounding.
	roundingSolve = 1e-26
	// shift, relative to the diagonal, is added to it. As with the factor's least pivot,
	// a dependent column then sends the step far along the null direction.
	shift = 1e-11
)

// conjugate holds the vectors of the method of conjugate gradients.
type conjugate struct {
	left, direction, inverse []float64 // by position: g − Gs, p, and 1 over the diagonal
	image, next, weighted    []float64 // by sample: Ap, its next term, and HAp
	// moved is As, if the iteration has come to its goal, and else empty.
	moved []float64
	// tracked says that the engine's products follow from left, and need no pass.
	tracked bool
}

// findConjugateStep solves (AᵀHA + D)s = g by conjugate gradients, with the diagonal
// as the preconditioner, until the squared decrement that is left is below accuracy.
// It returns the present decrement, but finds no step if that is at most enough.
func (e *Engine) findConjugateStep(ctx context.Context, enough, accuracy float64) float64 {
	b, cg, k, n := &e.bulk, &e.bulk.conjugate, len(e.ids), e.design.Rows
	e.takeCurvatures()
	e.takeDiagonal()
	cg.left, cg.direction, cg.inverse = append(cg.left[:0], e.gradient...), resized(cg.direction, k), resized(cg.inverse, k)
	cg.image, cg.next = resized(cg.image, n), resized(cg.next, n)
	left, direction, inverse, ridges, diagonal := cg.left[:k], cg.direction[:k], cg.inverse[:k], e.ridges[:k], b.diagonal[:k]
	for i, h := range diagonal {
		inverse[i] = 1 / h
		direction[i] = left[i] * inverse[i]
	}
	first := kernel.Dot(left, direction)
	cg.moved = cg.moved[:0]
	if clear(e.step); !(first > enough) {
		return first
	}
	goal := max(min(accuracy, loosestSolve*first)/2, roundingSolve*first)
	if !e.design.LeastSquares {
		goal = max(goal, first*min(loosestSolve, first/(e.loss-e.design.Floor)))
	}
	move := e.curved.move
	clear(move)
	clear(cg.image)
	e.columns.Combine(cg.image, direction)
	work, limit := float64(2*e.columns.Size()+n), e.factorWork()
	if b.debt -= float64(k * k); b.survey != nil { // where nothing is chosen by its cost
		b.debt, limit = -surveyIterations*work, 0
	}
	for iteration, square := 1, first; b.debt <= limit && ctx.Err() == nil; iteration++ {
		weighted := e.timesHessian(cg.image)
		curvature := kernel.Dot(cg.image, weighted)
		for i, p := range direction {
			curvature += (ridges[i] + shift*diagonal[i]) * p * p
		}
		length := square / curvature
		kernel.Axpy(length, direction, e.step)
		if b.debt += work; iteration%lookEvery == 0 && e.room(1) < 1 {
			break
		}
		kernel.Axpy(length, cg.image, move)
		for i, p := range direction {
			left[i] -= length * (ridges[i] + shift*diagonal[i]) * p
		}
		e.columns.Sweep(cg.next, left, inverse, -length, weighted)
		before := square
		square = 0
		for i, g := range left {
			square += g * g * inverse[i]
		}
		if !(square > goal) {
			cg.moved = move
			break
		}
		carry := square / before
		for i, g := range left {
			direction[i] = g*inverse[i] + carry*direction[i]
		}
		kernel.Axpy(carry, cg.image, cg.next)
		cg.image, cg.next = cg.next, cg.image
	}
	if decrement := kernel.Dot(e.gradient, e.step); decrement > 0 && !math.IsInf(decrement, 0) {
		return decrement
	}
	return math.NaN()
}

// takeWholeStep takes a step of least squares that conjugate gradients have finished,
// if no pair is in its way, and reports whether it has. They have then found the new
// predictor and gradient as well.
func (e *Engine) takeWholeStep(lambda float64) bool {
	cg := &e.bulk.conjugate
	if !e.design.LeastSquares || e.bulk.samples != nil || len(cg.moved) == 0 || e.room(1) < 1 {
		return false
	}
	kernel.Axpy(1, e.step, e.values)
	kernel.Axpy(1, cg.moved, e.eta)
	kernel.Axpy(-1, cg.moved, e.residual)
	e.loss, e.exactProducts, cg.tracked = kernel.Dot(e.residual, e.residual)/2, false, true
	for i, left := range cg.left {
		e.products[i] = left + lambda*e.slopes[i] + shift*e.bulk.diagonal[i]*e.step[i]
	}
	return true
}

// surveyIterations bounds a solve in a survey.
const surveyIterations = 2000

// timesHessian returns Hv, in scratch space or as v itself.
func (e *Engine) timesHessian(v []float64) []float64 {
	if e.design.LeastSquares {
		return v
	}
	cg := &e.bulk.conjugate
	cg.weighted = resized(cg.weighted, len(v))
	e.curved.hessian(cg.weighted, v)
	kernel.Axpy(e.curved.damping, v, cg.weighted)
	return cg.weighted
}
