package lasso

import "math"

// A penalty describes the terms on the scaled columns. Each column with a
// positive factor is divided by it, so that its L1 weight is 1 or else 0.
type penalty struct {
	factors     []float64 // nil if all are 1
	ridge       float64
	nonnegative bool
}

// scale returns what column j was divided by.
func (p *penalty) scale(j int32) float64 {
	if p.factors == nil || p.factors[j] == 0 {
		return 1
	}
	return p.factors[j]
}

// ridgeOf returns μ for the coefficient of the scaled column j.
func (p *penalty) ridgeOf(j int32) float64 { return p.ridge / p.scale(j) / p.scale(j) }

// load returns how hard a product pulls a coefficient away from zero.
func (p *penalty) load(product float64) float64 {
	if p.nonnegative {
		return product
	}
	return math.Abs(product)
}

// shrink is the soft threshold, within the sign bound.
func (p *penalty) shrink(x, by float64) float64 {
	switch {
	case x > by:
		return x - by
	case x < -by && !p.nonnegative:
		return x + by
	}
	return 0
}
