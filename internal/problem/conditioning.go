package problem

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
)

// A span is the least and the greatest of some positive numbers.
type span struct{ low, high float64 }

func spanOf(lists ...[]float64) span {
	s := span{math.Inf(1), 0}
	for _, list := range lists {
		for _, v := range list {
			if v > 0 {
				s = span{min(s.low, v), max(s.high, v)}
			}
		}
	}
	return s
}

// IllConditioning names what costs the problem the most digits, with its cure.
// It is empty if nothing costs two. It explains a gap that rounding keeps wide.
func (p *Problem) IllConditioning(ctx context.Context) string {
	const harmless = 100
	s, worst, cause := p.Samples, float64(harmless), ""
	consider := func(ratio float64, form string) {
		if ratio > worst {
			worst, cause = ratio, fmt.Sprintf(form, ratio)
		}
	}
	offCentre := func(values, weights []float64) float64 {
		return math.Abs(WeightedMean(values, weights)) / Deviation(values, weights)
	}
	deviations := make([]float64, p.Features.Len())
	_ = p.Features.eachWeighted(ctx, s.Weights, func(j int, column, weights []float64) error { // it fails only if ctx is cancelled
		if p.Features.Scales == nil && floats.Min(column) < floats.Max(column) {
			deviations[j] = Deviation(column, weights)
		}
		consider(offCentre(column, weights), "a feature's mean is %.2g times its spread, so centre the features")
		return nil
	})
	var edges []float64
	for _, e := range p.Penalty.Edges {
		edges = append(edges, e.Score)
	}
	for _, c := range []struct {
		span
		form string
	}{
		{spanOf(deviations), "the features' scales differ by a factor of %.2g, so standardise them"},
		{spanOf(edges, p.L1Weights()), "the weights in the penalty differ by a factor of %.2g, so raise the least of them"},
		{spanOf(s.Weights), "the samples' weights differ by a factor of %.2g, so leave out the lightest"},
	} {
		consider(c.high/c.low, c.form)
	}
	consider(offCentre(s.Y, s.Weights), "the outcome's mean is %.2g times its spread, so centre it")
	return cause
}
