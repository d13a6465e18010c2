package saif_test

import (
	"context"
	"fmt"
	"log"

	"github.com/saifuse/saifuse/loss"
	"github.com/saifuse/saifuse/saif"
)

// On orthonormal columns the lasso shrinks each outcome by λ times its factor.
func Example() {
	ctx := context.Background()
	f, err := loss.Squared{}.Bind(loss.Outcome{Y: []float64{5, -8, 1}})
	if err != nil {
		log.Fatal(err)
	}
	problem := saif.Problem{Columns: [][]float64{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, Factors: []float64{1, 2, 1}, Loss: f}
	solver, err := saif.New(ctx, problem, saif.Options{})
	if err != nil {
		log.Fatal(err)
	}
	path, err := solver.Path(ctx, []float64{solver.LambdaMax(), 4.5, 2})
	if err != nil {
		log.Fatal(err)
	}
	for _, s := range path {
		fmt.Printf("λ=%g: columns %v = %.2f\n", s.Lambda, s.Index, s.Values)
	}
	// Output:
	// λ=5: columns [] = []
	// λ=4.5: columns [0] = [0.50]
	// λ=2: columns [0 1] = [3.00 -4.00]
}
