package fused

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/internal/solve/kernel"
)

// epsilon is the relative error of one rounding.
const epsilon = 0x1p-53

// checkRounding makes sure that a solution to the shifted columns has, on the
// data itself, the loss that the solver saw. Where columns are collinear but
// for rounding, a solver can fit that rounding with huge coefficients, and its
// gap would then certify a model that does not exist. Only such large
// coefficients are worth the pass over X.
func (f *fitting) checkRounding(s *Solution) error {
	const margin = 10
	largest := floats.Norm(s.values, math.Inf(1))
	if margin*epsilon*largest*f.totalLength*f.nullResidual <= f.maxGap {
		return nil
	}
	eta, coefficients := make([]float64, len(f.rows)), s.Effects
	if f.model.Intercept {
		coefficients = append([]float64{s.Intercept}, s.Effects...)
	}
	kernel.Combine(eta, f.free, coefficients)
	end := len(f.model.order)
	for k, start := range slices.Backward(s.starts) {
		for at := int(start); at < end && s.values[k] != 0; at++ {
			for i := range eta {
				eta[i] += s.values[k] * (f.At(i, int(f.model.order[at])) - f.shifts[at])
			}
		}
		end = int(start)
	}
	residual := make([]float64, len(eta))
	loss := f.loss.Eval(residual, eta)
	// Some error is in the predictor however it is computed.
	unavoidable := margin * epsilon * kernel.Norm(eta) * kernel.Norm(residual)
	if moved := math.Abs(loss - s.Loss); !(moved <= f.maxGap+unavoidable) {
		return fmt.Errorf("%w: at lambda %g the coefficients reach %.3g and cancel, so that rounding moves the loss by %.3g; "+
			"some features are collinear, or very large beside their spread: drop or standardise them, or use a larger lambda or tolerance",
			ErrNotCertified, s.Lambda, largest, moved)
	}
	return nil
}
