package reporttest

import (
	"context"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/graph"
)

// Taxonomy returns one fit on a tree of two genera. X is the identity, so the
// coefficients are the outcomes but for a faint penalty: about 2 for all three species of
// Blautia, and −1 for one of the three of Prevotella. Blautia hangs from Bacteria
// through a family that has no other genus.
func Taxonomy(t testing.TB) *fused.Model {
	t.Helper()
	names := []string{"Bacteria", "Lachnospiraceae", "Blautia", "Prevotella", "otu1", "otu2", "otu3", "otu4", "otu5", "otu6"}
	var edges []graph.Edge
	for child, parent := range []int{0, 1, 0, 2, 2, 2, 3, 3, 3} {
		edges = append(edges, graph.Edge{U: parent, V: child + 1, Score: 1})
	}
	g, err := graph.New(names, edges)
	if err != nil {
		t.Fatal(err)
	}
	data := fused.Data{X: mat.NewDiagDense(6, []float64{1, 1, 1, 1, 1, 1}), Y: []float64{2, 2, 2, 0, -1, 0}, Features: names[4:], Graph: g}
	m, err := fused.Fit(context.Background(), data, fused.Options{Gamma: 1, Lambdas: []float64{0.001}, NoIntercept: true, KeepUnmeasured: true})
	if err != nil {
		t.Fatal(err)
	}
	return m
}
