package resample

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// deal shuffles each class and deals it out like cards, so that the parts'
// sizes differ by at most one, in all and within each class.
func (all *outcomes) deal(parts int, random *rand.Rand) [][]int {
	dealt, next := make([][]int, parts), 0
	for _, c := range all.classes() {
		random.Shuffle(len(c.rows), func(a, b int) { c.rows[a], c.rows[b] = c.rows[b], c.rows[a] })
		for _, i := range c.rows {
			dealt[next] = append(dealt[next], i)
			next = (next + 1) % parts
		}
	}
	return sortEach(dealt)
}

// groupsOf lists the samples of each label, in the order in which the labels
// first occur, so that their spelling changes nothing.
func groupsOf[Label comparable](labels []Label) (groups [][]int) {
	place := make(map[Label]int)
	for i, label := range labels {
		k, seen := place[label]
		if !seen {
			k, place[label], groups = len(groups), len(groups), append(groups, nil)
		}
		groups[k] = append(groups[k], i)
	}
	return groups
}

// dealGroups is deal for whole groups. Each in turn joins the part that has the
// least of its classes so far, which keeps the sum of the parts' squared shares
// of each class low. Taking the largest first makes the parts more even, but
// leaves less to chance.
func (all *outcomes) dealGroups(groups [][]int, parts int, largestFirst bool, random *rand.Rand) [][]int {
	groups = slices.Clone(groups)
	random.Shuffle(len(groups), func(a, b int) { groups[a], groups[b] = groups[b], groups[a] })
	if largestFirst {
		slices.SortStableFunc(groups, func(a, b []int) int { return len(b) - len(a) })
	}
	classes, classOf := all.classes(), make([]int, len(all.rows))
	for k, c := range classes {
		for _, i := range c.rows {
			classOf[i] = k
		}
	}
	dealt, held := make([][]int, parts), make([][]float64, parts) // its share of each class
	for k := range held {
		held[k] = make([]float64, len(classes))
	}
	for _, group := range groups {
		own := make([]float64, len(classes))
		for _, i := range group {
			own[classOf[i]] += 1 / float64(len(classes[classOf[i]].rows))
		}
		crowding := func(k int) float64 { return floats.Dot(own, held[k]) }
		best := 0
		for k := range dealt {
			if cmp.Or(cmp.Compare(crowding(k), crowding(best)), len(dealt[k])-len(dealt[best])) < 0 {
				best = k
			}
		}
		dealt[best] = append(dealt[best], group...)
		floats.Add(held[best], own)
	}
	return sortEach(dealt)
}

func sortEach(lists [][]int) [][]int {
	for _, list := range lists {
		slices.Sort(list)
	}
	return lists
}
