package view

import (
	"cmp"
	"slices"

	"github.com/saifuse/saifuse/fused"
)

// searchChart sets the penalties that an analysis tried side by side: in groups by
// what they fuse along, with a colour for each scaling.
func searchChart(m *fused.Model) *Chart {
	if len(m.CV.Gammas) < 2 {
		return nil
	}
	along := func(c fused.Curve) string {
		switch {
		case c.Lasso:
			return "nothing"
		case c.Tree == fused.WholeGraph:
			return "the whole graph"
		case m.NoGraph:
			return "a tree"
		}
		return "the graph's forest"
	}
	fusion := func(c fused.Curve) float64 { return *cmp.Or(c.Penalty.Fusion, new(0.0)) }
	var names []string
	var means, errors []float64
	groups := make(map[string][]fused.Curve)
	for _, c := range m.CV.Gammas {
		if groups[along(c)] == nil {
			names = append(names, along(c))
		}
		groups[along(c)], means, errors = append(groups[along(c)], c), append(means, c.Mean[c.Min]), append(errors, c.SE[c.Min])
	}
	chart := &Chart{
		Name: "gamma", Title: "The best of each penalty",
		Caption: "Each at its own best λ, on the same folds; " + Direction(m) + ". A group goes by fusion, and then by ridge. Chosen: " + m.CV.Curve.Label() + ".",
		X:       categoryAxis("Features are fused along", names), Y: measureAxis(m, means, errors),
	}
	const ownUnits, standardized, chosen = 0, 1, 2
	var series [3]struct{ x, y, errors []float64 }
	for place, name := range names {
		group := groups[name]
		slices.SortStableFunc(group, func(a, b fused.Curve) int {
			return cmp.Or(cmp.Compare(fusion(a), fusion(b)), cmp.Compare(a.Penalty.Ridge, b.Penalty.Ridge))
		})
		for k, c := range group {
			s := &series[ownUnits]
			if c.Label() == m.CV.Curve.Label() {
				s = &series[chosen]
			} else if c.Standardized {
				s = &series[standardized]
			}
			shift := 0.7 * ((float64(k)+0.5)/float64(len(group)) - 0.5)
			s.x, s.y, s.errors = append(s.x, float64(place)+shift), append(s.y, c.Mean[c.Min]), append(s.errors, c.SE[c.Min])
		}
	}
	labels, colors := []string{"Own units", "Standardised", "Chosen"}, []Color{Slate, distinct[0], Blue}
	if m.Scales != nil && !m.CV.Curve.Standardized { // it was saved before the scaling was searched
		labels[ownUnits] = labels[standardized]
	}
	for k, s := range series {
		if s.x != nil {
			chart.addWithErrors(labels[k], BigDots, colors[k], s.x, s.y, s.errors)
		}
	}
	return chart
}
