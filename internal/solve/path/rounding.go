package path

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/internal/solve/kernel"
)

// epsilon is the relative error of one rounding.
const epsilon = 0x1p-53

// checkRounding makes sure that a solution to the shifted columns has, on the
// data itself, the loss that the solver saw. Where columns are collinear but
// for rounding, a solver can fit that rounding with huge coefficients, and its
// gap would then certify a model that does not exist. Only such large
// coefficients are worth the pass over X.
func (d *driver) checkRounding(l layout, fit Fit) error {
	const margin = 10
	largest := floats.Norm(fit.Values, math.Inf(1))
	if margin*epsilon*largest*kernel.Sum(l.lengths)*d.null.residual <= d.maxGap {
		return nil
	}
	eta := d.shiftedPredictor(l, fit)
	residual := make([]float64, len(eta))
	loss := d.loss.Eval(residual, eta)
	// Some error is in the predictor however it is computed.
	unavoidable := margin * epsilon * kernel.Norm(eta) * kernel.Norm(residual)
	if moved := math.Abs(loss - fit.Loss); !(moved <= d.maxGap+unavoidable) {
		return problem.Errorf(problem.ErrNotCertified, "at lambda %g the coefficients reach %.3g and cancel, so that rounding moves the loss by %.3g; "+
			"some features are collinear, or very large beside their spread: drop or standardise them, or use a larger lambda or tolerance",
			fit.Lambda, largest, moved)
	}
	return nil
}

// shiftedPredictor computes a fit's predictor afresh from the features.
func (d *driver) shiftedPredictor(l layout, fit Fit) []float64 {
	if fit.Intercepts != nil {
		var eta []float64
		for k := range d.classes {
			eta = append(eta, d.shiftedPredictor(l, fit.Class(k, d.classes, len(l.order)))...)
		}
		return eta
	}
	features, n := &d.problem.Features, d.problem.Samples.Len()
	eta, coefficients := make([]float64, n), fit.Effects
	if d.problem.Samples.Intercept {
		coefficients = append([]float64{fit.Intercept}, fit.Effects...)
	}
	kernel.Combine(eta, d.free, coefficients)
	column, end := [][]float64{make([]float64, n)}, len(l.order)
	for k, start := range slices.Backward(fit.Starts) {
		for at := int(start); at < end && fit.Values[k] != 0; at++ {
			j, scale := int(l.order[at]), 1.0
			if features.Copy(column, j); features.Scales != nil {
				scale = features.Scales[j]
			}
			for i, x := range column[0] {
				eta[i] += fit.Values[k] * (x/scale - l.shifts[at])
			}
		}
		end = int(start)
	}
	return eta
}
