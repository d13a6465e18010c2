package loss_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/loss"
)

// Poisson is the loss Σ ω(e^η − yη) for counts.
type Poisson struct{}

func (Poisson) Name() string                 { return "poisson" }
func (Poisson) Response(eta float64) float64 { return math.Exp(eta) }

func (Poisson) Bind(o loss.Outcome) (loss.Function, error) {
	f := counts{o.Y, o.Weights}
	for i, y := range o.Y {
		if y < 0 {
			return nil, fmt.Errorf("%w: sample %d has the count %v", loss.ErrOutcome, i+1, y)
		}
		if o.Weights == nil {
			f.weights = append(f.weights, 1)
		}
	}
	return f, nil
}

type counts struct{ y, weights []float64 }

func (f counts) Len() int            { return len(f.y) }
func (f counts) Smoothness() float64 { return math.Inf(1) }

func (f counts) Eval(residual, eta []float64) (sum float64) {
	for i, w := range f.weights {
		mean := math.Exp(eta[i])
		residual[i] = w * (f.y[i] - mean)
		sum += w * (mean - f.y[i]*eta[i])
	}
	return sum
}

func (f counts) Hessian(eta []float64) func(dst, v []float64) {
	curvature := make([]float64, len(eta))
	for i, w := range f.weights {
		curvature[i] = w * math.Exp(eta[i])
	}
	return func(dst, v []float64) {
		for i, c := range curvature {
			dst[i] = c * v[i]
		}
	}
}

// Floor is the loss where each mean equals its count.
func (f counts) Floor() (sum float64) {
	for i, y := range f.y {
		if y > 0 {
			sum += f.weights[i] * y * (1 - math.Log(y))
		}
	}
	return sum
}

// A loss from outside the package works on every route. Here four counts on a
// chain fuse into two rates, each pulled toward the other by λ/2.
func Example() {
	chain, err := graph.Chain([]string{"a", "b", "c", "d"})
	if err != nil {
		log.Fatal(err)
	}
	data := fused.Data{X: mat.NewDiagDense(4, []float64{1, 1, 1, 1}), Y: []float64{3, 2, 21, 20}, Graph: chain}
	model, err := fused.Fit(context.Background(), data, fused.Options{Loss: Poisson{}, Lambdas: []float64{3}, NoIntercept: true})
	if err != nil {
		log.Fatal(err)
	}
	for j, beta := range model.Coefficients(0) {
		fmt.Printf("%s %.4f\n", model.Features[j], model.Loss.Response(beta))
	}
	// Output:
	// a 4.0000
	// b 4.0000
	// c 19.0000
	// d 19.0000
}
