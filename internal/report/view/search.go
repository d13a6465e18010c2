package view

import (
	"cmp"
	"slices"

	"github.com/saifuse/saifuse/fused"
)

// gammaChart has a row for each penalty that was tried, so that each has its name at
// any width. The rows go by what they fuse along, and then by their terms.
func gammaChart(m *fused.Model) *Chart {
	curves := triedPenalties(m)
	if len(curves) < 2 {
		return nil
	}
	var groups, names []string
	var means, errors []float64
	for _, c := range curves {
		groups = append(groups, fusedAlong(m, c))
	}
	fusion := func(c fused.Curve) float64 { return *cmp.Or(c.Penalty.Fusion, new(0.0)) }
	slices.SortStableFunc(curves, func(a, b fused.Curve) int {
		return cmp.Or(cmp.Compare(slices.Index(groups, fusedAlong(m, a)), slices.Index(groups, fusedAlong(m, b))),
			cmp.Compare(fusion(a), fusion(b)), cmp.Compare(a.Gamma, b.Gamma), cmp.Compare(a.Penalty.Ridge, b.Penalty.Ridge))
	})
	slices.Reverse(curves) // the axis rises
	for _, c := range curves {
		names, means, errors = append(names, namePenalty(m, c)), append(means, c.Mean[c.Min]), append(errors, c.SE[c.Min])
	}
	chart := &Chart{
		Name: "gamma", Title: "The best of each penalty",
		Footnote: "Mean ± standard error, each at its own best λ and on the same folds; " + Direction(m) + ".",
		X:        measureAxis(m, means, errors), Y: categoryAxis("", names),
	}
	if slices.ContainsFunc(curves, func(c fused.Curve) bool { return c.Penalty.Ridge > 0 }) {
		chart.Footnote += " μ is the ridge."
	}
	const ownUnits, standardized, chosen = 0, 1, 2
	var series [3]struct{ x, y []float64 }
	for k, c := range curves {
		s, row := &series[ownUnits], float64(k)
		if c.Label() == m.CV.Curve.Label() && c.Lasso == m.CV.Curve.Lasso {
			s = &series[chosen]
		} else if c.Standardized {
			s = &series[standardized]
		}
		s.x, s.y = append(s.x, means[k]), append(s.y, row)
		if errors[k] > 0 {
			chart.add("", Line, Mist, []float64{means[k] - errors[k], means[k] + errors[k]}, []float64{row, row})
		}
	}
	labels, colors := []string{"Own units", "Standardised", "Chosen"}, []Color{Slate, distinct[0], Blue}
	if !m.CV.Analyzed || m.Scales != nil && !m.CV.Curve.Standardized { // the scaling was not searched
		labels[ownUnits] = ""
	}
	for k, s := range series {
		if s.x != nil {
			chart.add(labels[k], BigDots, colors[k], s.x, s.y)
		}
	}
	return chart
}

// triedPenalties returns a copy of the candidates, with the lasso that they were set against.
func triedPenalties(m *fused.Model) []fused.Curve {
	if m.CV == nil {
		return nil
	}
	curves := slices.Clone(m.CV.Gammas)
	if b := m.CV.Baseline; b != nil && !m.CV.Analyzed && !m.Lasso &&
		!slices.ContainsFunc(curves, func(c fused.Curve) bool { return c.Lasso && c.Penalty.Ridge == b.Penalty.Ridge }) {
		lasso := *b
		lasso.Lasso = true // which older files do not say
		curves = append(curves, lasso)
	}
	return curves
}

// fusedAlong is empty where all candidates with a graph have the same one.
func fusedAlong(m *fused.Model, c fused.Curve) string {
	switch {
	case c.Lasso:
		return "lasso"
	case !m.CV.Analyzed:
		return ""
	case c.Tree == fused.WholeGraph:
		return "whole graph"
	case m.NoGraph:
		return "tree"
	}
	return "forest"
}

func namePenalty(m *fused.Model, c fused.Curve) string {
	name := fusedAlong(m, c)
	term := func(symbol string, value float64) {
		if name != "" {
			name += ", "
		}
		name += symbol + " " + Number(value, 3)
	}
	switch {
	case c.Lasso && c.Penalty.Ridge > 0:
		name = "elastic net"
	case c.Lasso:
	case c.Penalty.Fusion != nil:
		term("fusion", *c.Penalty.Fusion)
	default:
		term("γ", c.Gamma)
	}
	if c.Penalty.Ridge > 0 {
		term("μ", c.Penalty.Ridge)
	}
	return name
}
