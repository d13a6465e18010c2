package fused

import (
	"fmt"
	"slices"

	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/loss"
)

// slips returns a sentence for each sign that m is not the model that was meant.
// The selection is judged at fit i.
func (m *Model) slips(d Data, i int) (notes []string) {
	if _, p := problem.Dims(d.X); d.Graph != nil && 2*countNodes(d) < p {
		notes = append(notes, fmt.Sprintf("Only %d of the %d features are nodes of the graph, so the others are fitted without it; "+
			"check that both have the same kind of name.", countNodes(d), p))
	}
	if kind := loss.Describe(m.Loss).Outcome; d.Event != nil && kind != loss.Survival && kind != loss.Unknown {
		notes = append(notes, fmt.Sprintf("The %s loss does not read Event, so censored times count as events; for survival use the cox loss.", m.Loss.Name()))
	}
	if m.Penalty.Factors != nil && m.Penalty.Fusion == nil && m.Gamma == 0 {
		notes = append(notes, "The penalty factors change nothing, since they multiply the L1 weights, which Options.Gamma sets to 0; raise it, or use Penalty.Fusion.")
	}
	if why := m.degreesDecide(i); why != "" {
		notes = append(notes, "The graph's degrees decide this fit: "+why+". A feature pays for each of its edges when it enters, so well-connected ones are kept out "+
			"whatever they predict. The balanced penalty gives all the same price: try Penalty.Fusion 0.5.")
	}
	return notes
}

// enoughSelected is the number of groups from which a fit shows what is favoured.
const enoughSelected = 10

// firstWith returns the first fit that has so many groups beyond the free levels,
// or else the last.
func (m *Model) firstWith(groups int) int {
	if i := slices.IndexFunc(m.Path, func(s Solution) bool { return s.Groups-m.FreeLevels >= groups }); i >= 0 {
		return i
	}
	return len(m.Path) - 1
}

// degreesDecide says why it seems that fit i selects by degree, or nothing. A
// module that holds most features is the background, and not selected.
func (m *Model) degreesDecide(i int) string {
	const (
		leastSelected = 3
		nearlyAll     = 0.75 // of the selected features
		cheap         = 0.25 // of the mean price of entry
	)
	if m.Lasso || m.Penalty.Fusion != nil || len(m.Edges) == 0 || m.Links != nil || m.Classes() != nil {
		return ""
	}
	degrees, mean, alone := problem.Degrees(len(m.Features), m.Edges), 0.0, 0
	for _, degree := range degrees {
		if mean += degree / float64(len(degrees)); degree == 0 {
			alone++
		}
	}
	isCheap := func(degree float64) bool { return m.Gamma+degree <= cheap*(m.Gamma+mean) }
	if alone == 0 && !slices.ContainsFunc(degrees, isCheap) {
		return ""
	}
	selected, selectedAlone, selectedCheap := 0, 0, 0
	modules, _ := m.supportOf(i).modules()
	for _, module := range modules {
		for k := 0; k < len(module.Members) && 2*len(module.Members) <= len(degrees); k++ {
			degree := degrees[module.Members[k]]
			if selected++; degree == 0 {
				selectedAlone++
			}
			if isCheap(degree) {
				selectedCheap++
			}
		}
	}
	switch most := nearlyAll * float64(selected); {
	case selected < leastSelected:
	case float64(selectedAlone) >= most && float64(alone) < nearlyAll*float64(len(degrees)):
		return fmt.Sprintf("%d of the %d selected features have no edge, against %d of all %d", selectedAlone, selected, alone, len(degrees))
	case float64(selectedCheap) >= most:
		return fmt.Sprintf("%d of the %d selected features have few edges or none, where the mean degree is %.3g", selectedCheap, selected, mean)
	}
	return ""
}
