package loss

import (
	"fmt"
	"math"
)

// Poisson is the loss Σ ω(e^η − yη) for counts y.
type Poisson struct{}

// Name returns "poisson".
func (Poisson) Name() string { return "poisson" }

// Describe says that the outcomes are counts.
func (Poisson) Describe() Description {
	return Description{Outcome: Counts, Method: "Poisson regression"}
}

// Response returns the mean count e^η.
func (Poisson) Response(eta float64) float64 { return math.Exp(eta) }

// Bind requires that no y is negative. They need not be whole numbers.
func (Poisson) Bind(o Outcome) (Function, error) {
	weights, err := o.checkedWeights()
	if err != nil {
		return nil, err
	}
	for i, y := range o.Y {
		if y < 0 {
			return nil, fmt.Errorf("%w: sample %d has the negative count %v; correct it or leave the sample out", ErrOutcome, i+1, y)
		}
	}
	return poisson{o.Y, weights}, nil
}

type poisson struct{ y, weights []float64 }

// weightedMean is ωe^η, and zero for a sample without weight even where e^η overflows.
func (f poisson) weightedMean(i int, eta float64) float64 {
	if f.weights[i] == 0 {
		return 0
	}
	return f.weights[i] * math.Exp(eta)
}

func (f poisson) Eval(residual, eta []float64) float64 {
	sum := 0.0
	for i, y := range f.y {
		observed, expected := f.weights[i]*y, f.weightedMean(i, eta[i])
		residual[i] = observed - expected
		sum += expected - observed*eta[i]
	}
	return sum
}

func (f poisson) Hessian(eta []float64) func(dst, v []float64) {
	curvature := make([]float64, len(f.y))
	for i := range curvature {
		curvature[i] = f.weightedMean(i, eta[i])
	}
	return diagonal(curvature)
}

// Floor is the loss where each mean equals its count.
func (f poisson) Floor() float64 {
	sum := 0.0
	for i, y := range f.y {
		if y > 0 {
			sum += f.weights[i] * y * (1 - math.Log(y))
		}
	}
	return sum
}

// Degenerate returns an error if no count above zero has any weight.
func (f poisson) Degenerate() error {
	for i, y := range f.y {
		if y > 0 && f.weights[i] > 0 {
			return nil
		}
	}
	return fmt.Errorf("%w: every count is zero; the poisson loss needs some that are not", ErrOutcome)
}

func (f poisson) Len() int            { return len(f.y) }
func (f poisson) Smoothness() float64 { return math.Inf(1) }
