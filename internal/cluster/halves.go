package cluster

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/problem"
)

// A Split is a half-sample that was fitted, with the other half.
type Split struct {
	// Features covers all samples, with the means and scales of the fitted half.
	Features problem.Features
	// Weights holds the weight of each sample in the fitted half, and else 0.
	Weights []float64
	// Others lists the other half, and Test holds its outcomes.
	Others []int
	Test   *Test
}

// A Tested cluster has the p-value that one half gave it.
type Tested struct {
	Cluster
	PValue float64
}

// TestHalf tests the clusters whose scores vary most in the half that they were
// fitted to, beside one pooled score of the rest. Each p-value is multiplied by
// the number of tests. It returns those that are small enough to matter to [Combine].
func TestHalf(ctx context.Context, s Split, clusters []Cluster) (tested []Tested) {
	type ranked struct {
		cluster  int
		variance float64
		score    []float64
	}
	var leading []ranked
	rest := make([]float64, len(s.Others))
	for k, score := range scores(ctx, &s.Features, clusters) {
		entry := ranked{k, stat.PopVariance(score, s.Weights), lists.Pick(score, s.Others)}
		place := len(leading)
		for place > 0 && leading[place-1].variance < entry.variance {
			place--
		}
		if leading = slices.Insert(leading, place, entry); len(leading) > s.Test.Room() {
			floats.Add(rest, leading[len(leading)-1].score)
			leading = leading[:len(leading)-1]
		}
	}
	if len(leading) == 0 || ctx.Err() != nil {
		return nil
	}
	var columns [][]float64
	for _, entry := range leading {
		columns = append(columns, entry.score)
	}
	for k, p := range s.Test.pValues(append(columns, rest))[:len(leading)] {
		if p *= float64(len(leading)); 2*p < 1 {
			tested = append(tested, Tested{clusters[leading[k].cluster], p})
		}
	}
	return tested
}

// leastOverlap is the least part of a half's cluster that a cluster of the whole
// fit must hold to take its p-value, relative to the largest part that any holds.
// Parts are sums of absolute values. So a bystander that happened to touch a true
// cluster in the halves does not share its evidence.
const leastOverlap = 0.5

// Combine returns the p-value of each cluster of the whole fit, among so many
// features. From each half it takes the least p-value of the clusters that overlap
// it with its sign, or 1, and it returns twice the median of those, or at most 1.
func Combine(clusters []Cluster, features int, halves [][]Tested) []float64 {
	owner := slices.Repeat([]int{-1}, features)
	for k, c := range clusters {
		for _, j := range c.Members {
			owner[j] = k
		}
	}
	taken := make([][]float64, len(clusters))
	for _, half := range halves {
		least := make(map[int]float64)
		for _, t := range half {
			parts, largest := make(map[int]float64), 0.0
			for at, j := range t.Members {
				if k := owner[j]; k >= 0 && clusters[k].Sign() == t.Sign() {
					parts[k] += math.Abs(t.Values[at])
					largest = max(largest, parts[k])
				}
			}
			for k, part := range parts {
				if p, seen := least[k]; part >= leastOverlap*largest && (!seen || t.PValue < p) {
					least[k] = t.PValue
				}
			}
		}
		for k, p := range least {
			taken[k] = append(taken[k], p)
		}
	}
	// Of two middle values the median is the larger, so that one of a single pair
	// of halves cannot decide alone.
	pValues, middle := slices.Repeat([]float64{1}, len(clusters)), len(halves)/2
	for k, list := range taken {
		if slices.Sort(list); middle < len(list) {
			pValues[k] = min(2*list[middle], 1)
		}
	}
	return pValues
}
