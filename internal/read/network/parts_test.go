package network

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
)

// SampleLines is for the tests that read through package graph.
const SampleLines = sampleLines

func TestPlainNumbersRoundCorrectly(t *testing.T) {
	for _, text := range []string{"0", "007", ".97", "0.1", "0.3", "9.2670320949683", "999999999999999", "5.", "0.00000000000001"} {
		want, _ := strconv.ParseFloat(text, 64)
		if got, err := (notation{}).parse([]byte(text)); err != nil || got != want {
			t.Errorf("%s gave %v, %v", text, got, err)
		}
	}
}

func TestEdgeSetKeepsTheHighestScores(t *testing.T) {
	const p = 300
	rng := rand.New(rand.NewPCG(7, 0))
	for _, n := range []int{0, 100, flatEdges, 2 * flatEdges} {
		var set edgeSet
		best := map[[2]int]float64{}
		for range n {
			u := rng.IntN(p)
			v, score := (u+1+rng.IntN(p-1))%p, rng.NormFloat64()
			set.add(u, v, score)
			if old, ok := best[[2]int{min(u, v), max(u, v)}]; !ok || score > old {
				best[[2]int{min(u, v), max(u, v)}] = score
			}
		}
		var want []Edge
		for ends, score := range best {
			want = append(want, Edge{ends[0], ends[1], score})
		}
		slices.SortFunc(want, func(a, b Edge) int { return cmp.Or(a.U-b.U, a.V-b.V) })
		if set.distinct() != len(want) || !slices.Equal(sorted[Edge](&set), want) || set.repeats != n-len(want) {
			t.Errorf("of %d edges, kept %d with %d repeats, want %d", n, set.held, set.repeats, len(want))
		}
	}
}
