package problem

import (
	"math"
	"slices"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/loss"
)

// With several classes each sample has a predictor for each, and each feature a
// coefficient. A Problem still states X and the penalty once. Every list of
// predictors or of coefficients holds one block for each class, class after class.

// Blocks returns the number of predictors that a loss takes for each sample.
func Blocks(l loss.Loss) int { return max(len(loss.ClassesOf(l)), 1) }

// Block returns the k-th of a list's equal blocks.
func Block[T any](list []T, k, blocks int) []T {
	size := len(list) / blocks
	return list[k*size : (k+1)*size : (k+1)*size]
}

// PickBlocks is [Pick] in each of a list's equal blocks.
func PickBlocks(list []float64, blocks int, places []int) []float64 {
	picked := make([]float64, 0, blocks*len(places))
	for k := range blocks {
		block := Block(list, k, blocks)
		for _, at := range places {
			picked = append(picked, block[at])
		}
	}
	return picked
}

// StackNodes returns a list of nodes once for each copy of a graph of that size.
func StackNodes(list []int32, nodes, copies int) []int32 {
	if copies == 1 {
		return list
	}
	stacked := slices.Repeat(list, copies)
	for at := range stacked {
		stacked[at] += int32(at / len(list) * nodes)
	}
	return stacked
}

// StackEdges returns the edges of so many copies of a graph, side by side.
func StackEdges(edges []graph.Edge, nodes, copies int) []graph.Edge {
	if copies == 1 {
		return edges
	}
	stacked := slices.Repeat(edges, copies)
	for at := range stacked {
		first := at / len(edges) * nodes
		stacked[at].U, stacked[at].V = stacked[at].U+first, stacked[at].V+first
	}
	return stacked
}

// AgainstRest returns the logistic problem that sets one of several classes against the others.
func (p *Problem) AgainstRest(class int) *Problem {
	two := *p
	two.Loss, two.Samples.Y = loss.Logistic{}, make([]float64, p.Samples.Len())
	for i, y := range p.Samples.Y {
		if y == float64(class) {
			two.Samples.Y[i] = 1
		}
	}
	return &two
}

// Magnitudes returns the sum of the absolute values at each place of a list's equal blocks.
func Magnitudes(list []float64, blocks int) []float64 {
	sums := make([]float64, len(list)/blocks)
	for at, value := range list {
		sums[at%len(sums)] += math.Abs(value)
	}
	return sums
}
