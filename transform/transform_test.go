package transform_test

import (
	"errors"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/transform"
)

// The theorem itself: both forms give the same predictor and the same penalty.
// Integers keep every sum exact.
func TestBothFormsAgree(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	integers := func(n int) (x []float64) {
		for range n {
			x = append(x, float64(rng.IntN(19)-9))
		}
		return x
	}
	for round := range 2000 {
		const n = 3
		p := 1 + rng.IntN(25)
		label := rng.Perm(p)
		var edges []graph.Edge
		for v := 1; v < p; v++ {
			parent := []int{rng.IntN(v), v - 1, 0}[round%3]
			edges = append(edges, graph.Edge{U: label[v], V: label[parent], Score: float64(rng.IntN(5))})
		}
		forest, err := transform.New(p, edges)
		if err != nil {
			t.Fatal(err)
		}
		x, arranged := make([][]float64, p), make([][]float64, p)
		for at, node := range forest.Order() {
			x[node] = integers(n)
			arranged[at] = slices.Clone(x[node])
		}
		differences, factors, levelColumns, err := forest.Apply(arranged)
		if err != nil {
			t.Fatal(err)
		}
		levels, eta, penalty := integers(len(levelColumns)), make([]float64, n), 0.0
		for c, column := range levelColumns {
			floats.AddScaled(eta, levels[c], column)
		}
		var index []int
		var values []float64
		for j, delta := range integers(len(differences)) {
			if math.Abs(delta) > 4 {
				index, values = append(index, j), append(values, delta)
				floats.AddScaled(eta, delta, differences[j])
				penalty += factors[j] * math.Abs(delta)
			}
		}
		beta, err := forest.Back(levels, index, values)
		if err != nil {
			t.Fatal(err)
		}
		for node, column := range x {
			floats.AddScaled(eta, -beta[node], column)
		}
		for _, e := range edges {
			penalty -= e.Score * math.Abs(beta[e.U]-beta[e.V])
		}
		if floats.Norm(eta, 1) != 0 || penalty != 0 {
			t.Fatalf("edges %v: the predictors differ by %v and the penalties by %v", edges, eta, penalty)
		}
	}
}

func TestRefusals(t *testing.T) {
	for want, edges := range map[error][]graph.Edge{
		transform.ErrCycle:   {{U: 0, V: 1, Score: 1}, {U: 1, V: 2, Score: 1}, {U: 2, V: 0, Score: 1}},
		transform.ErrInvalid: {{U: 0, V: 1, Score: -1}},
	} {
		if _, err := transform.New(4, edges); !errors.Is(err, want) {
			t.Errorf("%v: the error is %v, want %v", edges, err, want)
		}
	}
	forest, _ := transform.New(2, []graph.Edge{{U: 0, V: 1, Score: 1}})
	_, _, _, applyErr := forest.Apply([][]float64{{1}, {1, 2}})
	_, backErr := forest.Back([]float64{0}, []int{1}, []float64{1})
	if !errors.Is(applyErr, transform.ErrInvalid) || !errors.Is(backErr, transform.ErrInvalid) {
		t.Errorf("ragged columns give %v, and a place out of range %v", applyErr, backErr)
	}
}

func Example() {
	chain, err := transform.New(3, []graph.Edge{{U: 0, V: 1, Score: 1}, {U: 1, V: 2, Score: 0.5}})
	if err != nil {
		log.Fatal(err)
	}
	differences, factors, levels, err := chain.Apply([][]float64{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}})
	fmt.Println(differences, factors, levels, err)
	fmt.Println(chain.Back([]float64{2}, []int{1}, []float64{5}))
	// Output:
	// [[0 1 1] [0 0 1]] [1 0.5] [[1 1 1]] <nil>
	// [2 2 7] <nil>
}
