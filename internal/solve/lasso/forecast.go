package lasso

import (
	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/internal/rank"
	"github.com/saifuse/saifuse/internal/solve/kernel"
)

const (
	// leastForecast is the number of nonzero members from which some enter at nearly
	// every λ, and a descent costs more than a pass over the idle ones.
	leastForecast = 64
	// longestForecast bounds the move in λ, relative to the one before.
	longestForecast = 2
	// clearOfBound is the share of λ by which a column must have been inside its
	// bound. One that was level with it may be a copy of a nonzero column.
	clearOfBound = 1e-6
)

// A forecast carries the last two solutions' residuals on to the next λ. For least
// squares that is exact until the support changes.
type forecast struct {
	lambdas   [2]float64 // the later one last
	residuals [2][]float64
}

func (f *forecast) remember(lambda float64, residual []float64) {
	f.lambdas = [2]float64{f.lambdas[1], lambda}
	f.residuals = [2][]float64{f.residuals[1], append(f.residuals[0][:0], residual...)}
}

// residual returns that expected at λ, or nil. It uses up the earlier one.
func (f *forecast) residual(lambda float64) []float64 {
	move := (lambda - f.lambdas[1]) / (f.lambdas[1] - f.lambdas[0])
	if f.lambdas[0] <= f.lambdas[1] || !(0 < move && move <= longestForecast) {
		return nil
	}
	expected := f.residuals[0]
	kernel.Axpy(-1, f.residuals[1], expected)
	floats.Scale(-move, expected)
	kernel.Axpy(1, f.residuals[1], expected)
	f.lambdas[0] = 0
	return expected
}

// anticipate hands the engine the members that are expected to enter at λ, which
// saves the descent that would only have found them.
func (a *activeSet) anticipate(lambda float64, f *forecast) {
	if a.engine.Len() < leastForecast {
		return
	}
	expected := f.residual(lambda)
	if expected == nil {
		return
	}
	a.relocate()
	a.listIdle()
	a.design.ProductsOf(a.numbers, a.index, expected)
	a.candidates = a.candidates[:0]
	for k, i := range a.idle {
		m, load := &a.set.members[i], a.set.penalty.load
		if size := load(a.numbers[k]); size > lambda && m.product*a.numbers[k] > 0 && load(m.product) < (1-clearOfBound)*f.lambdas[1] {
			a.candidates = append(a.candidates, rank.Item{Score: (size - lambda) / a.design.Norms[m.index], Index: i})
		}
	}
	a.activate(false)
}
