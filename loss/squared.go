package loss

import "slices"

// Squared is the loss ½ Σ ω(y − η)² of linear regression.
type Squared struct{}

// Name returns "squared".
func (Squared) Name() string { return "squared" }

// Describe says that the outcomes are numbers.
func (Squared) Describe() Description {
	return Description{Outcome: Numbers, Method: "least-squares regression"}
}

// Response returns η itself.
func (Squared) Response(eta float64) float64 { return eta }

// Bind returns a [LeastSquares].
func (Squared) Bind(o Outcome) (Function, error) {
	weights, err := o.checkedWeights()
	if err != nil {
		return nil, err
	}
	return squared{o.Y, weights}, nil
}

type squared struct{ y, weights []float64 }

func (f squared) Eval(residual, eta []float64) float64 {
	sum := 0.0
	for i, y := range f.y {
		d := y - eta[i]
		residual[i] = f.weights[i] * d
		sum += f.weights[i] * d * d
	}
	return sum / 2
}

func (f squared) Len() int                                 { return len(f.y) }
func (f squared) Hessian([]float64) func(dst, v []float64) { return diagonal(f.weights) }
func (f squared) Floor() float64                           { return 0 }
func (f squared) Smoothness() float64                      { return slices.Max(f.weights) }
func (f squared) Terms() (y, weights []float64)            { return f.y, f.weights }
