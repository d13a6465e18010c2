package resample

import (
	"math"
	"slices"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/disjoint"
)

type shape int

const (
	network shape = iota
	forest
	lattice
)

// shapeOf tells grids and meshes from networks by their form, so that it need
// not know where a graph came from. Voxels that share a face have at most six
// neighbours and no odd cycle. Most vertices of a mesh have five to seven.
func shapeOf(g *graph.Graph) shape {
	const faces, mostlyRegular = 6, 0.75
	// In coloured, 2u and 2u+1 stand for node u in each of two colours. Only an odd
	// cycle can join them.
	joined, coloured, degree := disjoint.New(g.Len()), disjoint.New(2*g.Len()), degreesOf(g)
	cycles, oddCycle := 0, false
	for _, e := range g.Edges() {
		if !joined.Join(e.U, e.V) {
			cycles++
		}
		coloured.Join(2*e.U, 2*e.V+1)
		coloured.Join(2*e.U+1, 2*e.V)
		oddCycle = oddCycle || coloured.Find(2*e.U) == coloured.Find(2*e.U+1)
	}
	regular := 0.0
	for _, d := range degree {
		if math.Abs(float64(d-faces)) <= 1 {
			regular++
		}
	}
	switch nodes := g.Len(); {
	case cycles == 0:
		return forest
	case !oddCycle && slices.Max(degree) <= faces && 4*cycles >= nodes, regular >= mostlyRegular*float64(nodes) && len(g.Edges()) <= 3*nodes:
		return lattice
	}
	return network
}

// degreesOf counts each node's edges.
func degreesOf(g *graph.Graph) []int {
	degrees := make([]int, g.Len())
	for _, e := range g.Edges() {
		degrees[e.U]++
		degrees[e.V]++
	}
	return degrees
}
