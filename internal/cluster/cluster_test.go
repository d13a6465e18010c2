package cluster

import (
	"reflect"
	"testing"

	"github.com/saifuse/saifuse/graph"
)

func chain(nodes int) (edges []graph.Edge) {
	for u := range nodes - 1 {
		edges = append(edges, graph.Edge{U: u, V: u + 1, Score: 1})
	}
	return edges
}

func TestFindSplitsBySignGapAndHeight(t *testing.T) {
	values := []float64{2, 8, 8, 1.9, 1, -3, -1, 0, -3}
	want := []Cluster{
		{[]int{0, 1, 2}, []float64{2, 8, 8}, 1},
		{[]int{5, 6}, []float64{-3, -1}, 5},
		{[]int{8}, []float64{-3}, 8},
		{[]int{3, 4}, []float64{1.9, 1}, 3},
	}
	if got := Find(values, chain(len(values)), len(values)); !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if got := Find(values, nil, len(values)); len(got) != 8 {
		t.Errorf("without edges there are %d clusters of 8 nonzero features", len(got))
	}
}

func TestCombineTakesTwiceTheMedianOfTheOverlaps(t *testing.T) {
	whole := Find([]float64{5, 5, 0, 4, 0, -3, 0, 2}, chain(8), 8)
	half := func(p float64, members []int, values ...float64) Tested {
		return Tested{Cluster{members, values, members[0]}, p}
	}
	halves := [][]Tested{
		// The second cluster holds too little of the first of these, and enough of the second.
		{half(0.001, []int{0, 1, 2, 3}, 1, 1, 1, 0.9), half(0.001, []int{5}, 1), half(0.001, []int{7}, 1)},
		{half(0.002, []int{1, 2, 3}, 1, 1, 0.5), half(0.2, []int{0}, 1), half(0.001, []int{5}, 1), half(0.001, []int{7}, 1)},
		{half(0.004, []int{0}, 1), half(0.1, []int{3}, 1), half(0.001, []int{5}, 1)},
		{half(0.3, []int{3}, 1)},
	}
	// The third has the wrong sign, and the last is found in no more than half.
	if got, want := Combine(whole, 8, halves), []float64{0.008, 0.6, 1, 1}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
