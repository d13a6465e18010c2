// Package transform turns the fused lasso on a forest into a plain lasso
// (Theorem 6 of the SAIF paper), and the lasso's solution back.
//
// Root each tree. A node's coefficient is its tree's level plus the differences
// δ_v = β_v − β_parent(v) on its way to the root, so
//
//	Xβ = Σ_trees level · (the sum of the tree's columns)
//	   + Σ_v δ_v · (the sum of the columns of v's subtree),
//
// and the penalty Σ w|β_u − β_v| is Σ w_v|δ_v|: a lasso in δ with penalty
// factors w, and one unpenalised column for each tree. All the sums come from
// one pass that adds each child's column to its parent's, at O(np) and with no
// recursion, since a chain can be a million deep.
package transform

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/solve/adjacency"
	"github.com/saifuse/saifuse/internal/solve/kernel"
)

var (
	// ErrCycle means that the edges do not form a forest.
	ErrCycle = errors.New("the graph has a cycle")
	// ErrInvalid is wrapped by the errors for bad edges and wrong lengths.
	ErrInvalid = errors.New("invalid forest")
)

// A Forest is a rooted, weighted forest. It has one difference for each edge
// and one level for each tree.
type Forest struct {
	tree    adjacency.Spanning
	end     []int32 // where each subtree's stretch ends
	factors []float64
}

// New roots the forest with these edges. An edge's score is its weight, which
// must not be negative; weight 0 is no edge.
func New(nodes int, edges []graph.Edge) (*Forest, error) {
	if nodes < 0 || max(nodes, 2*len(edges)) >= math.MaxInt32 {
		return nil, fmt.Errorf("%w: %d nodes and %d edges are out of range", ErrInvalid, nodes, len(edges))
	}
	for i, e := range edges {
		if min(e.U, e.V) < 0 || max(e.U, e.V) >= nodes || !(e.Score >= 0) || math.IsInf(e.Score, 0) {
			return nil, fmt.Errorf("%w: edge %d joins %d and %d with weight %v; it needs nodes below %d and a finite weight that is not negative",
				ErrInvalid, i, e.U, e.V, e.Score, nodes)
		}
	}
	g := adjacency.New(nodes, edges, nil)
	f := &Forest{tree: g.Span(), end: make([]int32, nodes)}
	if len(g.Head)/2 != nodes-len(f.tree.Roots) {
		return nil, ErrCycle
	}
	// An edge belongs to the later of its ends. The roots are left with no weight.
	position, weights := g.Start, make([]float64, nodes) // g is of no more use
	for at, u := range f.tree.Order {
		position[u] = int32(at)
	}
	for _, e := range edges {
		weights[max(position[e.U], position[e.V])] += e.Score
	}
	f.factors = slices.DeleteFunc(weights, func(w float64) bool { return w == 0 })
	for at := nodes - 1; at >= 0; at-- {
		f.end[at] = max(f.end[at], int32(at)+1)
		if parent := f.tree.Parent[at]; parent >= 0 {
			f.end[parent] = max(f.end[parent], f.end[at])
		}
	}
	return f, nil
}

// Order lists the nodes so that each subtree is one stretch. Columns and runs
// follow this order. The caller must not change the slice.
func (f *Forest) Order() []int32 { return f.tree.Order }

// Apply takes the nodes' columns, arranged by [Forest.Order], and overwrites
// them and their list. It returns the columns of the differences with their
// penalty factors, and the columns of the levels. The caller must not change
// the factors.
func (f *Forest) Apply(columns [][]float64) (differences [][]float64, factors []float64, levels [][]float64, err error) {
	if len(columns) != len(f.end) {
		return nil, nil, nil, fmt.Errorf("%w: there are %d columns for %d nodes", ErrInvalid, len(columns), len(f.end))
	}
	for at, column := range columns {
		if len(column) != len(columns[0]) {
			return nil, nil, nil, fmt.Errorf("%w: column %d has %d numbers, but the first has %d", ErrInvalid, at, len(column), len(columns[0]))
		}
	}
	for at := len(columns) - 1; at >= 0; at-- {
		if parent := f.tree.Parent[at]; parent >= 0 {
			kernel.Axpy(1, columns[at], columns[parent])
		}
	}
	differences = columns[:0]
	for at, column := range columns {
		if f.tree.Parent[at] < 0 {
			levels = append(levels, column)
		} else {
			differences = append(differences, column)
		}
	}
	return differences, f.factors, levels, nil
}

// Roots returns where each tree starts in [Forest.Order], in the order of the
// levels. The caller must not change the slice.
func (f *Forest) Roots() []int32 { return f.tree.Roots }
