package newton

// A factor of k columns takes k² numbers, and a merge as many operations, however
// few numbers the columns have. So where k² is far more than those, the engine
// descends in bulk. It finds each Newton step with passes over the columns, by
// conjugate gradients (conjugate.go) or, under a ridge, from a system of the size
// of the samples (samples.go). The step may then run past any number of pairs, which
// all merge at once (leap.go). A merge that was wrong is split again by the owner.
//
// Both ways are chosen by counting operations, never by the clock, so that a fit is
// the same on every run. Where they stall, the engine falls back on the factor.

import (
	"context"
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/solve/cholesky"
	"github.com/saifuse/saifuse/internal/solve/kernel"
)

const (
	// leastBulk is the number of columns below which a factor costs next to nothing.
	leastBulk = 96
	// factorExcess is how many times the numbers in the columns k² must be for a
	// descent in bulk, and ridgeExcess the same for the system of the samples.
	factorExcess, ridgeExcess = 4, 1.5
	// maxBulkSteps is the number of Newton steps at which a descent has stalled.
	maxBulkSteps = 100
)

// bulk is the state of the descents without a factor.
type bulk struct {
	on bool
	// retry is the number of columns from which the engine tries again, after it
	// has fallen back.
	retry int
	// debt is the work, in numbers read, beyond what a factor would have needed.
	debt float64

	curvatures []float64 // the diagonal of H, or an estimate; nil for least squares
	diagonal   []float64 // that of AᵀHA + D, by position
	conjugate  conjugate
	samples    *sampleSystem // nil unless it is in use
	pools      pools

	survey *Survey
	lambda float64 // of the last descent
}

// A Survey makes engines descend in bulk however few their columns are, and counts
// what comes of it. It is for tests, on one goroutine.
type Survey struct {
	// Samples chooses the system of the samples wherever there is a ridge.
	Samples             bool
	Descents, Fallbacks int
}

type surveyKey struct{}

// Attach returns a context under which every new engine takes part in the survey.
func (s *Survey) Attach(ctx context.Context) context.Context {
	return context.WithValue(ctx, surveyKey{}, s)
}

// prefersBulk chooses the way of the next descent.
func (e *Engine) prefersBulk(lambda float64) bool {
	b, k, n, size := &e.bulk, float64(e.Len()), float64(e.design.Rows), float64(e.columns.Size())
	// The system of the samples is smaller than the factor, and no larger than the columns.
	bySamples := e.hasRidge && k > ridgeExcess*n && 2*size > k*n
	wanted := k >= leastBulk && (bySamples || k*k > factorExcess*size)
	if b.survey != nil {
		if wanted, bySamples = k > 0, e.hasRidge && b.survey.Samples; lambda != b.lambda {
			b.retry = 0
		}
	}
	if !b.on && wanted && e.Len() >= b.retry {
		b.on, b.debt = true, 0
		e.factor = cholesky.Factor{}
		e.allocateTrials()
	} else if b.on && k == 0 {
		e.fallBack()
	}
	if b.on && bySamples && b.samples == nil {
		b.samples = newSampleSystem(e)
	}
	return b.on
}

// fallBack returns to the factor until the columns have doubled, and reports
// whether there is room for that.
func (e *Engine) fallBack() bool {
	b := &e.bulk
	if b.debt = 0; b.on && e.checkRoom(len(e.ids)) != nil {
		return false
	}
	if b.on && b.survey != nil {
		b.survey.Fallbacks++
	}
	b.on, b.samples, b.retry = false, nil, 2*e.Len()
	return true
}

// changed notes that the column at that position has come (+1) or is to go (−1).
func (e *Engine) changed(at int, sign float64) {
	b := &e.bulk
	if b.samples != nil {
		b.samples.update(e, at, sign)
	}
	if b.on { // a factor would have paid for its products and for a triangular solve
		b.debt = max(b.debt-e.factorWork()/float64(len(e.ids)), -e.factorWork())
	}
}

// factorWork returns what it costs to build the factor, in numbers read by a pass.
// A product of matrices does about productSpeed operations in the time of one.
func (e *Engine) factorWork() float64 {
	const productSpeed = 8
	k := float64(len(e.ids))
	return k * (float64(e.columns.Size())/2 + k*k/6/productSpeed + float64(e.design.Rows))
}

// descendInBulk is Descend, and reports whether it is done. If not, the engine has
// fallen back on the factor.
func (e *Engine) descendInBulk(ctx context.Context, lambda, accuracy float64) (done bool, err error) {
	b, c := &e.bulk, &e.curved
	if b.survey != nil {
		b.survey.Descents++
	}
	if c.history.clear(); lambda != b.lambda && !b.conjugate.tracked {
		e.evaluate() // so that the steps' rounding does not gather in the predictor
	}
	b.lambda = lambda
	best, idle, stalled := math.Inf(1), 0, true
	// The first step is always taken, or a new column would leave at once.
	for steps, moved := 0, false; steps < maxBulkSteps && ctx.Err() == nil; steps++ {
		if !b.conjugate.tracked {
			e.correlate()
		}
		e.setGradient(lambda)
		enough := roundingDecrement * math.Abs(e.loss)
		if moved {
			enough = max(enough, accuracy)
		}
		if b.samples != nil {
			c.decrement = b.samples.findStep(e)
		} else {
			c.decrement = e.findConjugateStep(ctx, enough, accuracy)
		}
		// Once the loss cannot tell and the decrement stops falling, rounding has the rest.
		if idle++; c.decrement < best/2 || c.decrement > e.lossResolution() {
			best, idle = c.decrement, 0
		}
		if !(c.decrement > enough) || idle > 2 || b.debt > e.factorWork() {
			stalled = !(c.decrement >= 0) || b.debt > e.factorWork()
			break
		}
		k := len(e.ids)
		if moved = e.takeWholeStep(lambda) || e.leap() || e.searchStep() || moved; len(e.ids) < k {
			best = math.Inf(1)
		}
	}
	if err := ctx.Err(); err != nil {
		return false, err
	}
	if stalled && e.fallBack() {
		e.Restart()
		return false, nil
	}
	e.mergeLevel()
	if e.free == 0 {
		return true, nil
	}
	e.factor.Reset() // Balance needs that of the free columns
	e.takeHessian()
	return true, e.extend(ctx)
}

// takeCurvatures renews the Hessian, and finds its diagonal from one product with
// random signs. That is exact if the Hessian is diagonal. The Cox loss has other
// entries too, but they are small and mostly cancel.
func (e *Engine) takeCurvatures() {
	b, c := &e.bulk, &e.curved
	if e.design.LeastSquares {
		return
	}
	e.takeHessian()
	signs := c.trialEta
	for i, state := 0, uint32(1); i < len(signs); i++ {
		state = 1664525*state + 1013904223
		signs[i] = float64(state>>31)*2 - 1
	}
	b.curvatures = resized(b.curvatures, len(signs))
	c.hessian(b.curvatures, signs)
	for i, h := range b.curvatures {
		b.curvatures[i] = math.Abs(h) + c.damping
	}
}

// takeDiagonal sets that of AᵀHA + D, which is never zero.
func (e *Engine) takeDiagonal() {
	const least = 1e-180
	b := &e.bulk
	b.diagonal = resized(b.diagonal, len(e.ids))
	e.columns.Squares(b.diagonal, b.curvatures)
	kernel.Axpy(1, e.ridges, b.diagonal)
	for i, h := range b.diagonal {
		if h < least {
			b.diagonal[i] = least
		}
	}
}

// resized returns a list of that length, whose contents are arbitrary.
func resized[T any](list []T, length int) []T { return slices.Grow(list[:0], length)[:length] }
