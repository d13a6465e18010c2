package newton

import (
	"math"

	"github.com/saifuse/saifuse/internal/solve/kernel"
)

const (
	// overshoot is the uphill slope at a step's end, relative to the downhill
	// one at its start, that the line search lets pass.
	overshoot = 0.6
	// A step that had to be cut manyCuts times ran along a straight stretch of
	// the loss. The search then bisects until the slope is within levelSlope of
	// the first, since only there does the next Hessian see the bend.
	manyCuts   = 4
	levelSlope = 1e-3
	maxTrials  = 300
)

// search moves the first k values along the step, by at most the share room,
// and returns the share taken. It goes by the slope along the line, which stays
// accurate long after changes in the loss are lost in rounding.
func (e *Engine) search(k int, room, decrement float64) float64 {
	if room == 0 {
		return 0
	}
	c := &e.curved
	clear(c.move)
	e.columns.Combine(c.move, e.step[:k])
	start, bend := kernel.Dot(c.move, e.residual), e.ridgeTerm(e.step[:k])
	t, short, long := min(room, 1), 0.0, 0.0 // the minimum lies between the last two
	for trial := range maxTrials {
		copy(c.trialEta, e.eta)
		kernel.Axpy(t, c.move, c.trialEta)
		loss := e.design.Loss.Eval(c.trialResidual, c.trialEta)
		slope := start - kernel.Dot(c.move, c.trialResidual) - decrement + 2*t*bend
		rise := loss - e.loss + t*(start-decrement+t*bend)
		secant := decrement / (decrement + slope) // of t, to where the slope is zero
		bisecting := trial >= manyCuts && t < long
		switch {
		case trial == 0 && k >= manyColumns && secant > 0.5 && math.Abs(secant-1) > 0.01 && (secant < 1 || t < room):
			t = min(t*secant, room)
		case bisecting && slope < -levelSlope*decrement:
			short = t
		case slope <= 0 || slope <= overshoot*decrement && rise <= touching*math.Abs(e.loss):
			kernel.Axpy(t, e.step[:k], e.values)
			e.acceptTrial(loss)
			return t
		case secant > 0.1 && trial < manyCuts:
			long, t = t, t*min(secant, 0.7)
		default: // also where the loss overflowed
			long, t = t, t*0.1
		}
		if short > 0 {
			if long-short <= touching*long {
				long = short
			}
			t = (short + long) / 2
		}
	}
	return 0
}

// acceptTrial makes the trial point, which has that loss, the present one.
func (e *Engine) acceptTrial(loss float64) {
	c := &e.curved
	e.eta, c.trialEta = c.trialEta, e.eta
	e.residual, c.trialResidual = c.trialResidual, e.residual
	e.loss, e.exactProducts, e.bulk.conjugate.tracked = loss, false, false
}
