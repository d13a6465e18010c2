package newton

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/internal/solve/design"
	"github.com/saifuse/saifuse/internal/solve/kernel"
	"github.com/saifuse/saifuse/loss"
)

// ErrSeparated means that the loss falls for ever along the free columns.
var ErrSeparated = errors.New("the unpenalised columns separate the outcomes")

const (
	// balanceGoal and balanceLimit are the lengths of the residual's part
	// along the free columns, relative to the whole, that Balance aims for and
	// that it accepts as rounding.
	balanceGoal  = 1e-14
	balanceLimit = 1e-11
	// balanceDecrement, relative to the first loss, serves in their place when the
	// residual is small beside its own terms.
	balanceDecrement = 1e-24
	// termRounding is the error that a loss or a residual keeps, relative to the first
	// ones, where it is a small difference of such terms. The Cox loss is that near a
	// perfect fit.
	termRounding = 4e-16
	// settled is the squared decrement, relative to the loss at zero, at which
	// the free fit has either converged or run off.
	settled = 1e-13
	// runaway is the change in a predictor that shows the second: near a true
	// minimum Newton's steps shrink with the decrement, while toward an
	// asymptote of the logistic or Cox loss they keep a length near 1.
	runaway = 0.1
	// collapsed is the pivot, relative to its value at zero, that shows the
	// same once the curvature in some direction has died away.
	collapsed = 2e-5
	// predictorError is the rounding in the predictor, relative to its size.
	predictorError = 2e-15
	// straightDescents bounds the descents along a loss with straight stretches.
	straightDescents = 20
)

// fitFree minimises over the free columns by plain Newton steps.
func (e *Engine) fitFree(ctx context.Context) error {
	scale := e.magnitude()
	firstPivots := make([]float64, e.free)
	for step := range maxSteps {
		e.refactor()
		if err := e.extend(ctx); err != nil {
			return err
		}
		flat := false
		for i := range firstPivots {
			if pivot := e.factor.Row(i)[i]; step == 0 {
				firstPivots[i] = pivot
			} else if pivot < collapsed*firstPivots[i] {
				flat = true
			}
		}
		decrement := e.freeStep()
		clear(e.curved.move)
		if decrement > 0 && e.search(e.free, 1, decrement) > 0 && decrement > settled*scale {
			continue
		}
		// Losses on the outcome's own scale have no absolute step length, but
		// then the step is tiny beside the predictor.
		if longest := largest(e.curved.move); flat || longest > runaway && longest > 1e-3*largest(e.eta) {
			break
		}
		e.Balance()
		return nil
	}
	if !attainsMinimum(e.design.Loss) {
		return ErrSeparated
	}
	for range straightDescents {
		if err := e.Descend(ctx, 0, 0); err != nil || e.Balance() || e.loss-e.design.Floor <= e.Rounding() {
			return err
		}
		e.refactor()
	}
	return fmt.Errorf("%w: the fit of the unpenalised columns does not settle", design.ErrNotCertified)
}

// Rounding returns how far rounding the predictor can move a loss that is not
// least squares. It matters where the free columns alone fit almost perfectly.
func (e *Engine) Rounding() float64 {
	if e.design.LeastSquares {
		return 0
	}
	return predictorError * largest(e.eta) * (floats.Norm(e.residual, 1) + floats.Norm(e.residualRounding(), 1))
}

// residualRounding returns what rounding the predictor does to the residual.
func (e *Engine) residualRounding() []float64 {
	change := make([]float64, len(e.eta))
	e.design.Loss.Hessian(e.eta)(change, slices.Repeat([]float64{predictorError * largest(e.eta)}, len(e.eta)))
	return change
}

// attainsMinimum reports whether each sample's loss stops falling on both sides.
// Then nothing can run off, and a lack of curvature is only a straight stretch.
// A residual of zero counts only near the origin, where it is no underflow.
func attainsMinimum(f loss.Function) bool {
	const near, far = 30, 1e100
	if _, ok := f.(loss.ShiftInvariant); ok {
		return false
	}
	at := func(eta float64) []float64 {
		residual := make([]float64, f.Len())
		f.Eval(residual, slices.Repeat([]float64{eta}, f.Len()))
		return residual
	}
	for _, side := range [...]float64{-1, 1} {
		nearby, faraway := at(side*near), at(side*far)
		for i := range nearby {
			if !(side*nearby[i] <= 0 || side*faraway[i] < 0) {
				return false
			}
		}
	}
	return true
}

// probeFloor checks the floor here and, if the loss is level with it, downhill
// from here. Such a fit would pass for perfect, and no solver would move on.
func (e *Engine) probeFloor() error {
	if e.loss-e.design.Floor > settled*e.magnitude() {
		return nil
	}
	c, lowest := &e.curved, e.loss
	for t := 1e30; t > 1e-30; t /= 10 {
		copy(c.trialEta, e.eta)
		kernel.Axpy(t, e.residual, c.trialEta)
		// The tangent bounds a convex loss from below; what lies under it is rounding.
		value := e.design.Loss.Eval(c.trialResidual, c.trialEta)
		if value < lowest && value >= e.loss-t*kernel.Dot(e.residual, e.residual) && kernel.Dot(c.trialResidual, e.residual) > 0 {
			lowest = value
		}
	}
	return e.design.CheckFloor(lowest)
}

// magnitude is the size of the terms in the loss, which sets its rounding.
func (e *Engine) magnitude() float64 { return math.Abs(e.loss) + math.Abs(e.design.Floor) }

// lossResolution returns the least change in the loss that is more than rounding.
func (e *Engine) lossResolution() float64 {
	return max(touching*math.Abs(e.loss), termRounding*e.firstHeight)
}

func largest(x []float64) (size float64) {
	for _, xi := range x {
		size = max(size, math.Abs(xi))
	}
	return size
}

// freeStep sets the free columns' gradient and step, and returns their product.
func (e *Engine) freeStep() float64 {
	gradient, step := e.gradient[:e.free], e.step[:e.free]
	e.curved.history.current = false
	kernel.Dots(gradient, e.design.Free, e.residual)
	copy(step, gradient)
	e.factor.Solve(step)
	return kernel.Dot(gradient, step)
}

// Balance refits the free columns until the residual is orthogonal to them,
// as a dual point must be, and reports whether it is. Call it after Descend.
func (e *Engine) Balance() bool {
	if e.free == 0 {
		return true
	}
	previous := math.Inf(1)
	for {
		decrement := e.freeStep()
		left, whole := kernel.Norm(e.gradient[:e.free]), kernel.Norm(e.residual)
		if left <= balanceGoal*whole || !(decrement < previous/2) {
			return left <= max(balanceLimit*whole, termRounding*e.firstResidual) ||
				decrement <= balanceDecrement*max(e.magnitude(), e.firstHeight) || left <= kernel.Norm(e.residualRounding())
		}
		previous = decrement
		e.curved.history.clear()
		e.search(e.free, 1, decrement)
	}
}
