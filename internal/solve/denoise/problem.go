package denoise

import (
	"slices"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/disjoint"
)

// A Problem is everything but λ. It has at least one node. Weights of every kind
// must be finite and not negative.
type Problem struct {
	// Values holds y. That of a node without weight is not read.
	Values []float64
	// Weights holds a. Nil means 1 for each node.
	Weights []float64
	// Edges joins distinct nodes; Score is the weight w.
	Edges []graph.Edge
	// Shape, in place of Edges, gives the sides of a lattice whose edges have
	// weight 1. The last index runs fastest, and one side makes a chain.
	Shape []int
	// Breaks, which is ascending, lists the nodes of a chain that start a new one.
	Breaks []int
	// L1 holds v. Nil means Gamma for each node.
	L1    []float64
	Gamma float64
	// Family gives the loss. Rates take no L1 but Gamma.
	Family Family
}

// CountEdges returns the number of edges of positive weight.
func (p *Problem) CountEdges() (count int) {
	for _, e := range p.Edges {
		if e.Score > 0 {
			count++
		}
	}
	for _, side := range p.Shape {
		count += len(p.Values) / side * (side - 1)
	}
	return count - len(p.Breaks)
}

// eachEdge visits the edges of positive weight. A lattice's come in the order of
// a graph.Graph's.
func (p *Problem) eachEdge(visit func(u, v int, weight float64)) {
	for _, e := range p.Edges {
		if e.Score > 0 {
			visit(e.U, e.V, e.Score)
		}
	}
	if len(p.Shape) == 1 {
		v := 0
		for _, end := range append(slices.Clip(p.Breaks), len(p.Values)) {
			for v++; v < end; v++ {
				visit(v-1, v, 1)
			}
		}
		return
	}
	index := make([]int, len(p.Shape))
	for u := 0; len(p.Shape) > 0 && u < len(p.Values); u++ {
		carry := true
		for axis, stride := len(p.Shape)-1, 1; axis >= 0; axis, stride = axis-1, stride*p.Shape[axis] {
			inside := index[axis]+1 < p.Shape[axis]
			if inside {
				visit(u, u+stride, 1)
			}
			if carry && inside {
				index[axis], carry = index[axis]+1, false
			} else if carry {
				index[axis] = 0
			}
		}
	}
}

// Segments numbers the connected sets of equal value in x from 0, in the order
// of their first nodes, and returns the number of each node's.
func (p *Problem) Segments(x []float64) []int {
	numbers, _ := p.connect(func(u, v int) bool { return x[u] == x[v] }).Labels()
	return numbers
}

// connect returns the sets that the chosen edges join.
func (p *Problem) connect(chosen func(u, v int) bool) disjoint.Sets {
	sets := disjoint.New(len(p.Values))
	p.eachEdge(func(u, v int, _ float64) {
		if chosen(u, v) {
			sets.Join(u, v)
		}
	})
	return sets
}

// components returns the graph's connected components.
func (p *Problem) components() disjoint.Sets { return p.connect(func(_, _ int) bool { return true }) }

func (p *Problem) weight(u int) float64 {
	if p.Weights == nil {
		return 1
	}
	return p.Weights[u]
}

func (p *Problem) value(u int) float64 {
	if p.weight(u) == 0 {
		return 0
	}
	return p.Values[u]
}

// node returns the block of one node.
func (p *Problem) node(u int) block {
	if a := p.weight(u); a > 0 {
		return block{p.Values[u], a, 1}
	}
	return block{}
}

func (p *Problem) l1(u int) float64 {
	if p.L1 == nil {
		return p.Gamma
	}
	return p.L1[u]
}
