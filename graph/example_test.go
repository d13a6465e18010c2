package graph_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"gonum.org/v1/gonum/graph/topo"
	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/graph"
)

func show(g *graph.Graph) {
	for _, e := range g.Edges() {
		fmt.Printf("%s %s %.3g\n", g.Names()[e.U], g.Names()[e.V], e.Score)
	}
}

func ExampleRead() {
	const file = `from,to,score
A,B,900
B,A,950
B,C,400
C,D,800
`
	g, source, err := graph.Read(strings.NewReader(file), graph.ReadOptions{MinScore: new(700.0)})
	if err != nil {
		log.Fatal(err)
	}
	show(g)
	fmt.Println(source.BelowMinScore, "too low,", source.Repeats, "repeated")
	// Output:
	// A B 950
	// C D 800
	// 1 too low, 1 repeated
}

// Induced puts a network on the measured features, in their order.
func ExampleGraph_Induced() {
	network, err := graph.Chain([]string{"A", "B", "C", "D"})
	if err != nil {
		log.Fatal(err)
	}
	g, err := network.Induced([]string{"D", "X", "C", "A"})
	if err != nil {
		log.Fatal(err)
	}
	show(g)
	fmt.Println(g.LargestComponent())
	// Output:
	// D C 1
	// [0 2]
}

func ExampleGraph_ScoreForest() {
	triangle, err := graph.New([]string{"A", "B", "C"}, []graph.Edge{
		{U: 0, V: 1, Score: 0.4},
		{U: 1, V: 2, Score: 0.9},
		{U: 0, V: 2, Score: 0.7},
	})
	if err != nil {
		log.Fatal(err)
	}
	show(triangle.ScoreForest())
	// Output:
	// A C 0.7
	// B C 0.9
}

func ExampleCorrelationTree() {
	x := mat.NewDense(4, 3, []float64{
		1, 1, 2,
		2, 2, 1,
		3, 4, 4,
		4, 3, 3,
	})
	tree, err := graph.CorrelationTree(context.Background(), []string{"A", "B", "C"}, x, nil, 0)
	if err != nil {
		log.Fatal(err)
	}
	show(tree)
	// Output:
	// A B 0.8
	// B C 0.8
}

func ExampleGraph_Gonum() {
	g, err := graph.Grid([]string{"a", "b", "c", "d", "e", "f"}, 2, 3)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(topo.UndirectedCyclesIn(g.Gonum())), "independent cycles")
	// Output: 2 independent cycles
}
