package resample

import (
	"cmp"
	"slices"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/problem"
)

// stratifiedConcordance compares only the samples of one stratum. Nil strata are one.
func stratifiedConcordance(risk []float64, s problem.Samples) (c, pairs float64) {
	if s.Strata == nil {
		return concordance(risk, s.Y, s.Event, s.Weights, s.Start...)
	}
	members := make([][]int, slices.Max(s.Strata)+1)
	for i, stratum := range s.Strata {
		members[stratum] = append(members[stratum], i)
	}
	for _, rows := range members {
		part := s.Pick(rows)
		if own, count := concordance(lists.Pick(risk, rows), part.Y, part.Event, part.Weights, part.Start...); count > 0 {
			c, pairs = c+own*count, pairs+count
		}
	}
	return c / pairs, pairs
}

// concordance returns Harrell's C, and the weight of the pairs that it rests
// on. A pair counts, with the product of its weights, if one sample had its
// event while the other was still at risk without having one. It is concordant
// if the first has the higher risk, and half so if the risks are equal. With
// start times a sample is at risk only after its own.
//
// The samples at risk are kept in a Fenwick tree over the ranks of their
// risks, which makes the cost n log n.
func concordance(risk, time, event, weights []float64, start ...float64) (c, pairs float64) {
	levels := slices.Compact(slices.Sorted(slices.Values(risk)))
	latestFirst := lists.Sequence[int](len(risk))
	order := func(a, b int) int { return cmp.Or(cmp.Compare(time[b], time[a]), cmp.Compare(event[a], event[b])) }
	slices.SortStableFunc(latestFirst, order)

	entering := lists.Sequence[int](len(start))
	slices.SortStableFunc(entering, func(a, b int) int { return cmp.Compare(start[b], start[a]) })

	atRisk, present := make(fenwickTree, len(levels)), 0.0
	move := func(j int, sign float64) {
		if rank, _ := slices.BinarySearch(levels, risk[j]); weights[j] > 0 {
			atRisk.add(rank, sign*weights[j])
			present += sign
		}
	}
	concordant, joined := 0.0, 0
	for _, i := range latestFirst {
		for ; order(latestFirst[joined], i) < 0; joined++ {
			move(latestFirst[joined], 1)
		}
		for ; len(entering) > 0 && start[entering[0]] >= time[i]; entering = entering[1:] {
			move(entering[0], -1)
		}
		if present == 0 { // whatever rounding has left in the tree
			continue
		}
		rank, _ := slices.BinarySearch(levels, risk[i])
		concordant += event[i] * weights[i] * (atRisk.below(rank) + atRisk.below(rank+1)) / 2
		pairs += event[i] * weights[i] * atRisk.below(len(levels))
	}
	return concordant / pairs, pairs
}

// A fenwickTree holds weights by rank and sums any prefix of them.
type fenwickTree []float64

func (t fenwickTree) add(rank int, weight float64) {
	for ; rank < len(t); rank |= rank + 1 {
		t[rank] += weight
	}
}

func (t fenwickTree) below(rank int) (sum float64) {
	for ; rank > 0; rank &= rank - 1 {
		sum += t[rank-1]
	}
	return sum
}
