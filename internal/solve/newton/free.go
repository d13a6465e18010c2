package newton

import (
	"context"
	"errors"
	"math"

	"github.com/saifuse/saifuse/internal/solve/kernel"
)

// ErrSeparated means that the loss falls for ever along the free columns.
var ErrSeparated = errors.New("the unpenalised columns separate the outcomes")

const (
	// balanceGoal and balanceLimit are the lengths of the residual's part
	// along the free columns, relative to the whole, that Balance aims for and
	// that it accepts as rounding.
	balanceGoal  = 1e-14
	balanceLimit = 1e-11
	// balanceDecrement, relative to the loss, serves in their place when the
	// residual is small beside its own terms.
	balanceDecrement = 1e-24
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
)

// fitFree minimises over the free columns by plain Newton steps.
func (e *Engine) fitFree(ctx context.Context) error {
	scale := e.magnitude()
	firstPivots := make([]float64, e.free)
	for step := range maxSteps {
		e.Refresh()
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
		clear(e.move)
		if decrement > 0 && e.search(e.free, 1, decrement) > 0 && decrement > settled*scale {
			continue
		}
		// Losses on the outcome's own scale have no absolute step length, but
		// then the step is tiny beside the predictor.
		if longest := largest(e.move); flat || longest > runaway && longest > 1e-3*largest(e.eta) {
			break
		}
		e.Balance()
		return nil
	}
	return ErrSeparated
}

// magnitude is the size of the terms in the loss, which sets its rounding.
func (e *Engine) magnitude() float64 { return math.Abs(e.loss) + math.Abs(e.design.Floor) }

func largest(x []float64) (size float64) {
	for _, xi := range x {
		size = max(size, math.Abs(xi))
	}
	return size
}

// freeStep sets the free columns' gradient and step, and returns their product.
func (e *Engine) freeStep() float64 {
	gradient, step := e.gradient[:e.free], e.step[:e.free]
	e.history.current = false
	kernel.Dots(gradient, e.columns[:e.free], e.residual)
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
			return left <= balanceLimit*whole || decrement <= balanceDecrement*e.magnitude()
		}
		previous = decrement
		e.history.clear()
		e.search(e.free, 1, decrement)
	}
}
