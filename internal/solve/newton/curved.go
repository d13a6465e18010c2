package newton

import (
	"context"
	"math"

	"github.com/saifuse/saifuse/internal/solve/kernel"
)

const (
	// fastFall is the ratio of successive squared decrements below which a
	// factor is as good as new.
	fastFall = 1e-5
	// columnsPerStep converts the cost of a new factor into steps: its Gram
	// matrix runs far faster per product than a step's passes do.
	columnsPerStep = 30
	// roundingDecrement, relative to the loss, is what rounding alone leaves.
	roundingDecrement = 1e-31
	// maxSteps ends a descent that no longer merges and still has not settled.
	maxSteps = 500
	// From manyColumns on, the passes over the columns are all that counts,
	// and the search refines each step's length, up to longestStep.
	manyColumns = 200
	longestStep = 4
	// modelReach is the squared decrement, relative to the loss, up to which
	// the quadratic model is followed without looking at the loss.
	modelReach = 1e-2
	// damping, relative to the typical curvature, is added to the Hessian. Without
	// it a column with no curvature, such as one that differs only in samples
	// censored before any event, would turn rounding into an endless step.
	damping = 1e-12
	// leastCurvature stands in for the typical one where the loss is straight,
	// as Huber's is far from its outcomes. It is relative to the curvature of
	// the parabola that has the loss's slope and bottoms out at its floor.
	leastCurvature = 1e-3
)

// curved is the extra state for losses that are not quadratic.
type curved struct {
	hessian    func(dst, v []float64) // the factor's H, without its damping
	damping    float64
	wasted     int // slow steps since H was taken
	history    history
	decrement  float64
	wentUphill bool // following the model has raised the objective at this λ

	move, trialEta, trialResidual []float64
	weightedColumns               [][]float64
}

// allocateTrials makes room for the points that a line search tries.
func (e *Engine) allocateTrials() {
	if c, n := &e.curved, e.design.Rows; c.move == nil {
		c.move, c.trialEta, c.trialResidual = make([]float64, n), make([]float64, n), make([]float64, n)
	}
}

// takeHessian makes the Hessian at the present point the factor's.
func (e *Engine) takeHessian() {
	c := &e.curved
	c.hessian, c.wasted = e.design.Loss.Hessian(e.eta), 0
	probe, image := c.trialEta, c.trialResidual
	for i := range probe {
		probe[i] = float64(1 - i%3)
	}
	c.hessian(image, probe)
	typical := kernel.Norm(image) / kernel.Norm(probe)
	if height := e.loss - e.design.Floor; height > touching*e.magnitude() {
		typical = max(typical, leastCurvature*kernel.Dot(e.residual, e.residual)/(2*height))
	}
	c.damping = damping * typical
}

// weighted returns H times each column, in scratch space.
func (c *curved) weighted(columns [][]float64) [][]float64 {
	if c.hessian == nil {
		return columns
	}
	for j, column := range columns {
		if j == len(c.weightedColumns) {
			c.weightedColumns = append(c.weightedColumns, make([]float64, len(column)))
		}
		c.hessian(c.weightedColumns[j], column)
		kernel.Axpy(c.damping, column, c.weightedColumns[j])
	}
	return c.weightedColumns[:len(columns)]
}

// Decrement returns the squared Newton decrement at which the last descent
// stopped, about twice the objective's distance from the minimum.
func (e *Engine) Decrement() float64 { return e.curved.decrement }

func (e *Engine) descendCurved(ctx context.Context, lambda, accuracy float64) error {
	c := &e.curved
	if lambda != c.history.lambda {
		c.history.clear()
		c.history.lambda, c.wentUphill = lambda, false
	}
	previous, best, idle := math.Inf(1), math.Inf(1), 0
	// The first step is always taken, or a new column would leave at once.
	for steps, moved := 0, false; steps < maxSteps; steps++ {
		if err := e.findStep(ctx, lambda); err != nil {
			return err
		}
		decrement := c.decrement
		if !(decrement > roundingDecrement*math.Abs(e.loss)) || decrement <= accuracy && moved {
			break
		}
		if decrement > fastFall*previous {
			c.wasted++
		}
		// So near the minimum that the loss cannot tell, only the decrement
		// shows progress, and once that stops falling rounding has the rest.
		if idle++; decrement < best/2 || decrement > e.lossResolution() {
			best, idle = decrement, 0
		} else if idle > 4 {
			break
		}
		previous = decrement

		k := len(e.ids)
		if k >= manyColumns && !c.wentUphill && decrement < modelReach*(e.loss-e.design.Floor) && e.room(1) < 1 {
			// Following the quadratic model through all its merges costs no
			// pass over the columns. It may go uphill, but only once.
			before := e.Objective(lambda)
			if err := e.followModel(ctx); err != nil {
				return err
			}
			c.wentUphill, moved = e.Objective(lambda) > before+touching*math.Abs(before), true
		} else {
			moved = e.searchStep() || moved
		}
		if len(e.ids) < k {
			steps, previous, best = 0, math.Inf(1), math.Inf(1)
		}
	}
	e.mergeLevel()
	return nil
}

// findStep sets the gradient, the step and the decrement.
func (e *Engine) findStep(ctx context.Context, lambda float64) error {
	c := &e.curved
	if c.wasted > len(e.ids)/columnsPerStep {
		e.refactor()
	}
	if err := e.extend(ctx); err != nil {
		return err
	}
	if c.history.current && e.exactProducts {
		return ctx.Err() // as the last descent left it
	}
	e.correlate()
	e.setGradient(lambda)
	c.history.direction(e.step, e.gradient, e.factor.Solve)
	c.decrement = kernel.Dot(e.gradient, e.step)
	return ctx.Err()
}

// searchStep takes the step with a line search, and reports whether it moved.
func (e *Engine) searchStep() bool {
	c := &e.curved
	room := e.room(longestStep)
	t := e.search(len(e.ids), room, c.decrement)
	c.history.record(t, e.step, e.gradient)
	if t < min(room, 1)/4 {
		c.wasted = math.MaxInt32
	}
	if t == room {
		e.mergeMet(t, false)
	}
	return t > 0
}
