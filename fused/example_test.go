package fused_test

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/graph"
)

// chainStudy simulates 60 samples of 80 features in a chain. The outcome is the
// sum of features 20 to 39, plus noise.
func chainStudy() fused.Data {
	random := rand.New(rand.NewPCG(1, 2))
	x, y, names := mat.NewDense(60, 80, nil), make([]float64, 60), make([]string, 80)
	for j := range names {
		names[j] = fmt.Sprint("f", j)
	}
	x.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, x)
	for i := range y {
		y[i] = mat.Sum(x.Slice(i, i+1, 20, 40)) + random.NormFloat64()
	}
	chain, err := graph.Chain(names)
	if err != nil {
		log.Fatal(err)
	}
	return fused.Data{X: x, Y: y, Graph: chain}
}

// With an identity design the fused lasso smooths a signal: each end of a jump
// moves inward by λ over the length of its level.
func ExampleFit() {
	chain, err := graph.Chain([]string{"a", "b", "c", "d"})
	if err != nil {
		log.Fatal(err)
	}
	data := fused.Data{X: mat.NewDiagDense(4, []float64{1, 1, 1, 1}), Y: []float64{1.1, 0.9, 5.2, 4.8}, Graph: chain}
	model, err := fused.Fit(context.Background(), data, fused.Options{Lambdas: []float64{1}, NoIntercept: true})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", model.Coefficients(0))
	// Output: [1.50 1.50 4.50 4.50]
}

func ExampleCrossValidate() {
	model, err := fused.CrossValidate(context.Background(), chainStudy(), fused.Options{}, fused.CVOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(model.CV.Sentence)
	strongest := model.Modules(model.CV.Curve.OneSE)[0]
	fmt.Printf("%d features from %s on share the coefficient %.2f\n", len(strongest.Members), model.Features[strongest.Members[0]], strongest.Coefficient)
	// Output:
	// The network model predicts better than the plain lasso (mean squared error 1.111 against 4.804).
	// 20 features from f20 on share the coefficient 0.96
}

func ExampleStability() {
	ctx, data, options := context.Background(), chainStudy(), fused.Options{Gamma: 0.3, Lambdas: []float64{60}}
	model, err := fused.Fit(ctx, data, options)
	if err != nil {
		log.Fatal(err)
	}
	model.Stability, err = fused.Stability(ctx, data, options, model, fused.StabilityOptions{})
	if err != nil {
		log.Fatal(err)
	}
	for _, j := range []int{5, 30} {
		fmt.Printf("%s is positive in %.0f%% of the halves\n", model.Features[j], 100*model.Stability.At[0].Positive[j])
	}
	// Output:
	// f5 is positive in 2% of the halves
	// f30 is positive in 100% of the halves
}

func ExampleLoad() {
	data := fused.Data{X: mat.NewDense(3, 1, []float64{1, 2, 3}), Y: []float64{3, 5, 7}}
	fitted, err := fused.Fit(context.Background(), data, fused.Options{Lambdas: []float64{1, 0}})
	if err != nil {
		log.Fatal(err)
	}
	var file bytes.Buffer
	if err := fitted.Save(&file); err != nil {
		log.Fatal(err)
	}

	model, err := fused.Load(&file)
	if err != nil {
		log.Fatal(err)
	}
	unpenalised, err := model.Index("0")
	if err != nil {
		log.Fatal(err)
	}
	predictions, err := model.Predict(unpenalised, mat.NewDense(2, 1, []float64{10, 20}), nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f\n", predictions)
	// Output: [21.0 41.0]
}
