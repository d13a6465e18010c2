package loss

import (
	"fmt"
	"math"
	"slices"
)

// Logistic is the loss Σ ω(log(1 + e^η) − yη) for classes y of 0 and 1.
type Logistic struct {
	// Proportions lets y be any share of successes, whose trials are then the weights.
	Proportions bool
}

// Name returns "logistic".
func (Logistic) Name() string { return "logistic" }

// Describe says that the outcomes are two classes, or proportions.
func (l Logistic) Describe() Description {
	if l.Proportions {
		return Description{Outcome: Proportions, Method: "logistic regression of proportions"}
	}
	return Description{Outcome: Classes, Method: "logistic regression"}
}

// Response returns the probability of class 1.
func (Logistic) Response(eta float64) float64 { return 1 / (1 + math.Exp(-eta)) }

// Bind requires every y to be 0 or 1, or with Proportions from 0 to 1. One class alone is a valid set to score
// a model on, though not to fit one.
func (l Logistic) Bind(o Outcome) (Function, error) {
	weights, err := o.checkedWeights()
	if err != nil {
		return nil, err
	}
	if l.Proportions {
		return bindProportions(o.Y, weights)
	}
	signs := make([]float64, len(o.Y))
	for i, y := range o.Y {
		if y != 0 && y != 1 {
			return nil, fmt.Errorf("%w: sample %d has the class %v; code the two classes as 0 and 1", ErrOutcome, i+1, y)
		}
		signs[i] = 2*y - 1
	}
	return logistic{signs, weights}, nil
}

type logistic struct{ signs, weights []float64 }

// Eval works with the margin m = ±η, in which the loss is log(1 + e^−m), and
// exponentiates only −|m|, so that nothing overflows or cancels.
//
// Neighbours of equal weight share one logarithm: that of the product of their
// 1 + e, which is kept less 1 so that small terms keep their digits.
func (f logistic) Eval(residual, eta []float64) float64 {
	const together = 32 // the product stays below 2³²
	sum := 0.0
	for i := 0; i < len(f.signs); {
		weight, product, margins := f.weights[i], 0.0, 0.0
		for end := min(i+together, len(f.signs)); i < end && f.weights[i] == weight; i++ {
			margin := f.signs[i] * eta[i]
			e := math.Exp(-math.Abs(margin))
			wrong := e
			if margin < 0 {
				margins, wrong = margins-margin, 1
			}
			residual[i] = weight * f.signs[i] * wrong / (1 + e)
			product = product*(1+e) + e
		}
		sum += weight * (math.Log1p(product) + margins)
	}
	return sum
}

func (f logistic) Hessian(eta []float64) func(dst, v []float64) {
	curvature := make([]float64, len(eta))
	for i, w := range f.weights {
		e := math.Exp(-math.Abs(eta[i]))
		curvature[i] = w * e / ((1 + e) * (1 + e))
	}
	return diagonal(curvature)
}

// Degenerate returns an error if only one class has any weight.
func (f logistic) Degenerate() error {
	seen := map[float64]bool{}
	for i, sign := range f.signs {
		seen[sign] = seen[sign] || f.weights[i] > 0
	}
	if !seen[1] || !seen[-1] {
		return fmt.Errorf("%w: all samples are of one class; the logistic loss needs both", ErrOutcome)
	}
	return nil
}

func (f logistic) Len() int            { return len(f.signs) }
func (f logistic) Floor() float64      { return 0 }
func (f logistic) Smoothness() float64 { return slices.Max(f.weights) / 4 }
