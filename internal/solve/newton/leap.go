package newton

import (
	"math"

	"github.com/saifuse/saifuse/internal/disjoint"
	"github.com/saifuse/saifuse/internal/solve/kernel"
)

// A leap that does not descend is cut by leapCut, up to leapTrials times.
const leapCut, leapTrials = 3, 4

// pools is the scratch space of a leap. Its sets are of positions, plus one, so that
// the ground is 0 and the root of its set.
type pools struct {
	sets            disjoint.Sets
	values, weights []float64 // by root
	change          []float64 // by position
}

// leap takes a step that runs past some pairs, and merges all of them. It reports
// whether it has: that needs such a step, and a fall in the objective.
func (e *Engine) leap() bool {
	p, c, room := &e.bulk.pools, &e.curved, e.room(1)
	for trial, t := 0, 1.0; trial < leapTrials && t > room; trial, t = trial+1, t/leapCut {
		target := e.pool(t)
		p.change = append(p.change[:0], target...)
		kernel.Axpy(-1, e.values, p.change)
		fall := kernel.Dot(e.gradient, p.change) // the downhill slope at the start
		if !(fall > 0) {
			continue
		}
		clear(c.move)
		e.columns.Combine(c.move, p.change)
		copy(c.trialEta, e.eta)
		kernel.Axpy(1, c.move, c.trialEta)
		loss := e.design.Loss.Eval(c.trialResidual, c.trialEta)
		start, bend := kernel.Dot(c.move, e.residual), e.ridgeTerm(p.change)
		slope := start - kernel.Dot(c.move, c.trialResidual) - fall + 2*bend
		if rise := loss - e.loss + start - fall + bend; slope <= 0 || slope <= overshoot*fall && rise <= touching*math.Abs(e.loss) {
			copy(e.values, target)
			e.acceptTrial(loss)
			c.history.clear()
			e.mergeLevel()
			return true
		}
	}
	return false
}

// pool returns the values after the share t of the step, in scratch space. Where a
// pair is then out of order, its ends share their mean, weighted by the diagonal of
// the Hessian, until all pairs are in order.
func (e *Engine) pool(t float64) []float64 {
	p, k := &e.bulk.pools, len(e.ids)
	p.sets = resized(p.sets, k+1)
	p.sets.Reset()
	p.values, p.weights = append(append(p.values[:0], 0), e.values...), append(append(p.weights[:0], 0), e.bulk.diagonal...)
	kernel.Axpy(t, e.step, p.values[1:])
	for pooled := true; pooled; {
		pooled = false
		for _, pair := range e.pairs {
			a, b := p.sets.Find(int(e.position[pair.upper]+1)), p.sets.Find(int(e.position[pair.lower]+1))
			if !(p.values[a] < p.values[b]) {
				continue
			}
			weight := p.weights[a] + p.weights[b]
			if root := p.sets.JoinRoots(a, b); root != 0 {
				p.values[root], p.weights[root] = p.values[a]+(p.values[b]-p.values[a])*(p.weights[b]/weight), weight
			}
			pooled = true
		}
	}
	for i, parent := range p.sets { // a parent precedes its children
		p.values[i] = p.values[parent]
	}
	return p.values[1:]
}
