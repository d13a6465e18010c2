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
	// overshoot is the uphill slope at a step's end, relative to the downhill
	// one at its start, that the line search lets pass.
	overshoot = 0.6
	// From manyColumns on, the passes over the columns are all that counts,
	// and the search refines each step's length, up to longestStep.
	manyColumns = 200
	longestStep = 4
	// modelReach is the squared decrement, relative to the loss, up to which
	// the quadratic model is followed without looking at the loss.
	modelReach = 1e-2
	// ridge, relative to the typical curvature, is added to the Hessian. Without
	// it a column with no curvature, such as one that differs only in samples
	// censored before any event, would turn rounding into an endless step.
	ridge = 1e-12
)

// curved is the extra state for losses that are not quadratic.
type curved struct {
	hessian   func(dst, v []float64) // the factor's H, without its ridge
	ridge     float64
	wasted    int // slow steps since H was taken
	history   history
	decrement float64
	misled    bool // following the model has raised the objective at this λ

	move, trialEta, trialResidual []float64
	weightedColumns               [][]float64
}

func (e *Engine) allocateCurved() {
	n := e.design.Rows
	e.move, e.trialEta, e.trialResidual = make([]float64, n), make([]float64, n), make([]float64, n)
	e.takeHessian()
}

// takeHessian makes the Hessian at the present point the factor's.
func (e *Engine) takeHessian() {
	e.hessian, e.wasted = e.design.Loss.Hessian(e.eta), 0
	probe, curved := e.trialEta, e.trialResidual
	for i := range probe {
		probe[i] = float64(1 - i%3)
	}
	e.hessian(curved, probe)
	e.ridge = ridge * kernel.Norm(curved) / kernel.Norm(probe)
}

// weighted returns H times each column, in scratch space.
func (e *Engine) weighted(columns [][]float64) [][]float64 {
	if e.hessian == nil {
		return columns
	}
	for j, column := range columns {
		if j == len(e.weightedColumns) {
			e.weightedColumns = append(e.weightedColumns, make([]float64, len(column)))
		}
		e.hessian(e.weightedColumns[j], column)
		kernel.Axpy(e.ridge, column, e.weightedColumns[j])
	}
	return e.weightedColumns[:len(columns)]
}

// Decrement returns the squared Newton decrement at which the last descent
// stopped, about twice the objective's distance from the minimum.
func (e *Engine) Decrement() float64 { return e.decrement }

func (e *Engine) descendCurved(ctx context.Context, lambda, accuracy float64) error {
	if lambda != e.history.lambda {
		e.history.clear()
		e.history.lambda, e.misled = lambda, false
	}
	previous, best, idle := math.Inf(1), math.Inf(1), 0
	// The first step is always taken, or a new column would leave at once.
	for steps, moved := 0, false; steps < maxSteps; steps++ {
		if err := e.findStep(ctx, lambda); err != nil {
			return err
		}
		decrement := e.decrement
		if !(decrement > roundingDecrement*math.Abs(e.loss)) || decrement <= accuracy && moved {
			break
		}
		if decrement > fastFall*previous {
			e.wasted++
		}
		// So near the minimum that the loss cannot tell, only the decrement
		// shows progress, and once that stops falling rounding has the rest.
		if idle++; decrement < best/2 || decrement > touching*math.Abs(e.loss) {
			best, idle = decrement, 0
		} else if idle > 4 {
			break
		}
		previous = decrement

		k := len(e.ids)
		if k >= manyColumns && !e.misled && decrement < modelReach*(e.loss-e.design.Floor) && e.room(1) < 1 {
			// Following the quadratic model through all its merges costs no
			// pass over the columns. It may go uphill, but only once.
			before := e.Objective(lambda)
			if err := e.followModel(ctx); err != nil {
				return err
			}
			e.misled, moved = e.Objective(lambda) > before+touching*math.Abs(before), true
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
	if e.wasted > len(e.ids)/columnsPerStep {
		e.Refresh()
	}
	if err := e.extend(ctx); err != nil {
		return err
	}
	if e.history.current && e.exactProducts {
		return ctx.Err() // as the last descent left it
	}
	e.correlate()
	e.setGradient(lambda)
	e.history.direction(e.step, e.gradient, &e.factor)
	e.decrement = kernel.Dot(e.gradient, e.step)
	return ctx.Err()
}

// searchStep takes the step with a line search, and reports whether it moved.
func (e *Engine) searchStep() bool {
	room := e.room(longestStep)
	t := e.search(len(e.ids), room, e.decrement)
	e.history.record(t, e.step, e.gradient)
	if t < min(room, 1)/4 {
		e.wasted = math.MaxInt32
	}
	if t == room {
		e.mergeMet(t, false)
	}
	return t > 0
}

// search moves the first k values along the step, by at most the share room,
// and returns the share taken. It goes by the slope along the line, which stays
// accurate long after changes in the loss are lost in rounding.
func (e *Engine) search(k int, room, decrement float64) float64 {
	if room == 0 {
		return 0
	}
	clear(e.move)
	e.design.Combine(e.move, e.columns[:k], e.step)
	start := kernel.Dot(e.move, e.residual)
	t := min(room, 1)
	for trial := range 200 {
		copy(e.trialEta, e.eta)
		kernel.Axpy(t, e.move, e.trialEta)
		loss := e.design.Loss.Eval(e.trialResidual, e.trialEta)
		slope := start - kernel.Dot(e.move, e.trialResidual) - decrement
		rise := loss - e.loss + t*(start-decrement)
		secant := decrement / (decrement + slope) // of t, to where the slope is zero
		switch {
		case trial == 0 && k >= manyColumns && secant > 0.5 && math.Abs(secant-1) > 0.01 && (secant < 1 || t < room):
			t = min(t*secant, room)
		case slope <= 0 || slope <= overshoot*decrement && rise <= touching*math.Abs(e.loss):
			kernel.Axpy(t, e.step[:k], e.values)
			e.eta, e.trialEta = e.trialEta, e.eta
			e.residual, e.trialResidual = e.trialResidual, e.residual
			e.loss, e.exactProducts = loss, false
			return t
		case secant > 0.1:
			t *= min(secant, 0.7)
		default: // also where the loss overflowed
			t *= 0.1
		}
	}
	return 0
}
