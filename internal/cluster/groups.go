package cluster

import (
	"fmt"

	"gonum.org/v1/gonum/stat"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/problem"
)

// A Grouping says how a test treats groups of samples. With the zero value each
// group is one independent unit, and groups are compared with each other.
type Grouping struct {
	// Within gives each group an intercept, so that samples are compared inside it.
	Within bool
	// BySample makes the samples the units, since the groups are too few to be.
	BySample bool
}

const (
	// Up to mostSites groups of siteSize samples on average are sites or runs, if at
	// least leastWithin of the outcome's variance lies within them.
	mostSites, siteSize, leastWithin = 20, 10, 0.25
	// A test on fewer than enoughSites has next to no power with them as its units.
	enoughSites = 5
	// The error of a slope cannot be estimated from fewer than these.
	fewestSamples, fewestGroups = 3, 2
)

// ChooseGrouping returns that of tests on the samples, when those are split into so
// many parts. The groups may be nil. The note says what a reader should know of
// the choice, or why no test is possible.
func ChooseGrouping(s problem.Samples, groups [][]int, parts int) (g Grouping, possible bool, note string) {
	if count := len(groups); 0 < count && count <= mostSites && s.Len() >= siteSize*count {
		within := 0.0
		for _, group := range groups {
			own := problem.Samples{Y: lists.Pick(s.Y, group), Weights: lists.Pick(s.Weights, group)}
			within += own.Weight() * stat.PopVariance(own.Y, own.Weights)
		}
		g.Within = within >= leastWithin*s.Weight()*stat.PopVariance(s.Y, s.Weights)
		g.BySample = g.Within && count < enoughSites*parts
	}
	switch {
	case g.BySample:
		return g, true, "The groups are too few to be the units of a test, so the clusters were tested within them. " +
			"The p-values take the samples of one group to be independent, and speak only of these groups."
	case s.Len() < fewestSamples*parts:
		return g, false, fmt.Sprintf("The clusters were not tested, since that takes at least %d samples.", fewestSamples*parts)
	case groups != nil && len(groups) < fewestGroups*parts:
		return g, false, fmt.Sprintf("The clusters were not tested, since that takes at least %d groups. Fewer will do only if they have %d samples on average, and a quarter of the outcome's variance lies within them.", fewestGroups*parts, siteSize)
	}
	return g, true, ""
}

// indicators returns a column for each group, which is 1 for its samples.
func indicators(groups [][]int, samples int) [][]float64 {
	columns := make([][]float64, len(groups))
	for k, group := range groups {
		columns[k] = make([]float64, samples)
		for _, i := range group {
			columns[k][i] = 1
		}
	}
	return columns
}
