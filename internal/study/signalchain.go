package study

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/loss"
)

// longRun is the mean length from which ascending runs of positions look like chromosomes.
const longRun = 5

// layOutChain breaks a chain where its labels change, if it has any. With positions it
// first gathers each label's nodes, and sorts them.
func (g *log) layOutChain(s *Signal, labels []string, locate func(row int) string) error {
	if i := slices.Index(labels, ""); i >= 0 {
		return fmt.Errorf("%s: the value is missing, so it is not known whether the chain breaks here; fill it in", locate(i))
	}
	if s.Positions != nil {
		labels = g.sortChain(s, labels)
	}
	seen, warned := map[string]bool{}, false
	for i, label := range labels {
		if i > 0 && label == labels[i-1] {
			continue
		}
		if seen[label] && !warned {
			g.warnf("%s: the value %q comes back after others, and starts another chain. If its nodes belong together, as a chromosome's do, sort them or give their {position}", locate(i), label)
			warned = true
		}
		if seen[label], s.Parts = true, append(s.Parts, label); i > 0 {
			s.Breaks = append(s.Breaks, i)
		}
	}
	return nil
}

// sortChain orders the nodes by label, as those first appear, and then by position.
// It returns the labels in that order.
func (g *log) sortChain(s *Signal, labels []string) []string {
	part, numbers := make([]int32, s.Len()), map[string]int32{}
	for i, label := range labels {
		if _, known := numbers[label]; !known {
			numbers[label] = int32(len(numbers))
		}
		part[i] = numbers[label]
	}
	compare := func(i, j int) int {
		return cmp.Or(cmp.Compare(part[i], part[j]), cmp.Compare(s.Positions[i], s.Positions[j]))
	}
	falls := lists.Where(s.Len()-1, func(i int) bool { return compare(i, i+1) > 0 })
	if len(falls) == 0 {
		return labels
	}
	if labels == nil && (len(falls)+1)*longRun <= s.Len() {
		g.warnf("the positions fall back %s, first after row %d, and were sorted into one chain; if they are on several chromosomes, [[name their column with {break-column}||give their {parts}]]",
			message.Count(len(falls), "time"), falls[0]+1)
	}
	g.sayf("Sorted the nodes by their positions")
	s.Rows = lists.Sequence[int](s.Len())
	slices.SortStableFunc(s.Rows, compare)
	for _, c := range s.columns() {
		*c = lists.Pick(*c, s.Rows)
	}
	s.Nodes = lists.Pick(s.Nodes, s.Rows)
	return lists.Pick(labels, s.Rows)
}

// checkCounts refuses, with their places, the values that the loss of a rate cannot
// have, and warns of those that look like rates already.
func (r *request) checkCounts(s *Signal, locate func(series, row int) string) error {
	_, poisson := r.Loss.(loss.Poisson)
	_, logistic := r.Loss.(loss.Logistic)
	for k := 0; k < len(s.Series) && (poisson || logistic); k++ {
		fractions := 0
		for i, count := range s.Series[k].Values {
			switch {
			case count < 0:
				return fmt.Errorf("%s: the count is %v; it must be 0 or more", locate(k, i), count)
			case s.Exposures != nil && count > 0 && s.Exposures[i] == 0:
				return fmt.Errorf("%s: the count is %v, but its {exposure} is 0; correct one of them", locate(k, i), count)
			case logistic && s.Trials == nil && count > 1:
				return fmt.Errorf("%s: there are %v successes; give the {trials} that they are out of", locate(k, i), count)
			case s.Trials != nil && count > s.Trials[i]:
				return fmt.Errorf("%s: there are %v successes in %v {trials}; correct one of them", locate(k, i), count, s.Trials[i])
			case count > math.Floor(count):
				fractions++
			}
		}
		if 2*fractions > s.Len() {
			r.warnf("most values of %q are no whole numbers, but they are taken as counts; if they are rates or proportions, give the cases behind them", s.Series[k].Name)
		}
	}
	return nil
}
