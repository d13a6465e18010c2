package loss

import (
	"fmt"
	"math"
	"slices"
)

// proportions is the logistic loss of shares from 0 to 1.
type proportions struct{ shares, weights []float64 }

func bindProportions(y, weights []float64) (Function, error) {
	for i, share := range y {
		if share < 0 || share > 1 {
			return nil, fmt.Errorf("%w: sample %d has the proportion %v; divide the successes by the trials, and give those as the weights", ErrOutcome, i+1, share)
		}
	}
	return proportions{y, weights}, nil
}

// Eval counts the side that η leans away from, so that nothing overflows or cancels.
func (f proportions) Eval(residual, eta []float64) (sum float64) {
	for i, against := range f.shares {
		e, sign := math.Exp(-math.Abs(eta[i])), 1.0
		if eta[i] > 0 {
			against, sign = 1-against, -1
		}
		residual[i] = f.weights[i] * sign * (against - e/(1+e))
		sum += f.weights[i] * (math.Log1p(e) + against*math.Abs(eta[i]))
	}
	return sum
}

// Floor is the weighted entropy of the proportions.
func (f proportions) Floor() (sum float64) {
	for i, y := range f.shares {
		if 0 < y && y < 1 {
			sum -= f.weights[i] * (y*math.Log(y) + (1-y)*math.Log1p(-y))
		}
	}
	return sum
}

// Degenerate returns an error if no trial succeeded, or none failed.
func (f proportions) Degenerate() error {
	successes, failures := 0.0, 0.0
	for i, y := range f.shares {
		successes, failures = successes+f.weights[i]*y, failures+f.weights[i]*(1-y)
	}
	if successes == 0 || failures == 0 {
		return fmt.Errorf("%w: every trial has the same result; the logistic loss needs successes and failures", ErrOutcome)
	}
	return nil
}

// The curvature does not depend on the outcomes.
func (f proportions) Hessian(eta []float64) func(dst, v []float64) {
	return logistic{weights: f.weights}.Hessian(eta)
}

func (f proportions) Len() int            { return len(f.shares) }
func (f proportions) Smoothness() float64 { return slices.Max(f.weights) / 4 }
