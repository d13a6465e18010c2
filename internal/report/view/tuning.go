package view

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/saifuse/saifuse/fused"
)

// Charts returns every chart of the whole path that the model has the data
// for, in reading order. The predictions and the named paths are those of the
// chosen fit, or of λ min if the chosen one is empty and so has neither to show. Of
// several classes, the paths are those of the first.
func Charts(m *fused.Model, chosen int) []*Chart {
	charts := []*Chart{curveChart(m), gammaChart(m), heldOutChart(m, chosen), PathChart(m.ByClass()[0], chosen)}
	return slices.DeleteFunc(charts, func(c *Chart) bool { return c == nil })
}

// withFeatures returns the chosen fit, or λ min if that is empty.
func withFeatures(m *fused.Model, chosen int) int {
	if m.CV != nil && m.Path[chosen].Nonzero == 0 {
		return m.CV.Curve.Min
	}
	return chosen
}

// positiveLambdas returns the part of the path that a log scale can show.
func positiveLambdas(m *fused.Model) []float64 {
	var lambdas []float64
	for _, fit := range m.Path {
		if fit.Lambda > 0 {
			lambdas = append(lambdas, fit.Lambda)
		}
	}
	return lambdas
}

// overLambda lays the chart's X axis along the path and marks the values that
// cross-validation chose.
func (c *Chart) overLambda(m *fused.Model, lambdas []float64) {
	c.X = lambdaAxis(lambdas)
	c.Lambdas = c.X.places(lambdas)
	if len(lambdas) < len(m.Path) {
		c.Caption += " λ = 0 is off the scale."
	}
	if m.CV == nil {
		return
	}
	mark := func(i int, label string) {
		if i < len(lambdas) {
			c.Marks = append(c.Marks, Tick{At: c.Lambdas[i], Label: label})
		}
	}
	if curve := m.CV.Curve; curve.Min == curve.OneSE {
		mark(curve.Min, "λ 1se = λ min")
	} else {
		mark(curve.OneSE, "λ 1se")
		mark(curve.Min, "λ min")
	}
}

func measureAxis(m *fused.Model, means, errors []float64) Axis {
	extent := slices.Clone(means)
	for i, mean := range means {
		extent = append(extent, mean-errors[i], mean+errors[i])
	}
	return linearAxis(Capital(MeasureName(m)), extent...)
}

func curveChart(m *fused.Model) *Chart {
	lambdas := positiveLambdas(m)
	if m.CV == nil || len(lambdas) == 0 {
		return nil
	}
	shown := readablePart(m.CV.Curve, len(lambdas))
	means, errors := m.CV.Curve.Mean[:shown], m.CV.Curve.SE[:shown]
	c := &Chart{
		Name:  "cross-validation",
		Title: "Cross-validation",
		Caption: fmt.Sprintf("Mean ± standard error over %d folds; %s. λ\u00a0min is the best, and λ\u00a01se the largest within one standard error of it.",
			m.CV.Folds, Direction(m)),
		Y: measureAxis(m, means, errors),
	}
	if shown < len(lambdas) {
		c.Caption += " Below λ\u00a0=\u00a0" + Lambda(lambdas[shown-1]) + " the curve leaves the scale."
	}
	c.overLambda(m, lambdas)
	c.addWithErrors("", Dots, Blue, lambdas[:shown], means, errors)
	return c
}

// readablePart returns how many of the curve's first count points to draw. An
// overfitted tail can be hundreds of times as high as the dip that matters.
func readablePart(curve fused.Curve, count int) int {
	const tallest = 10 // times the dip with its error
	best := curve.Mean[curve.Min]
	limit := tallest * (math.Abs(curve.Mean[0]-best) + curve.SE[curve.Min])
	for i := curve.Min + 1; i < count && limit > 0; i++ {
		if math.Abs(curve.Mean[i]-best) > limit {
			return i
		}
	}
	return count
}

func gammaChart(m *fused.Model) *Chart {
	if m.CV != nil && m.CV.Analyzed {
		return searchChart(m)
	}
	if m.CV != nil && slices.ContainsFunc(m.CV.Gammas, func(c fused.Curve) bool { return c.Name != "" }) {
		return candidateChart(m)
	}
	if m.CV == nil || m.Lasso || len(m.CV.Gammas) == 0 {
		return nil
	}
	curves := slices.SortedStableFunc(slices.Values(m.CV.Gammas), func(a, b fused.Curve) int { return cmp.Compare(a.Gamma, b.Gamma) })
	var names []string
	for _, curve := range curves {
		names = append(names, Number(curve.Gamma, 3))
	}
	if m.CV.Baseline != nil {
		curves, names = append(curves, *m.CV.Baseline), append(names, "lasso")
	}
	var means, errors []float64
	for _, curve := range curves {
		means, errors = append(means, curve.Mean[curve.Min]), append(errors, curve.SE[curve.Min])
	}
	c := &Chart{
		Name:    "gamma",
		Title:   "The best of each γ",
		Caption: "Each at its own best λ, on the same folds; " + Direction(m) + ". A larger γ sets more features to zero.",
		X:       categoryAxis("γ", names),
		Y:       measureAxis(m, means, errors),
	}
	for k, curve := range curves {
		name, color := "", Slate
		if k == len(m.CV.Gammas) {
			name, color = "Plain lasso", distinct[0]
		} else if curve.Gamma == m.Gamma {
			name, color = "Chosen", Blue
		}
		c.addWithErrors(name, BigDots, color, []float64{float64(k)}, means[k:k+1], errors[k:k+1])
	}
	return c
}

// candidateChart sets penalties that differ in more than γ side by side: in
// clusters by their use of the graph, with a colour for each ridge.
func candidateChart(m *fused.Model) *Chart {
	curves := m.CV.Gammas
	if b := m.CV.Baseline; b != nil && !slices.ContainsFunc(curves, func(c fused.Curve) bool { return c.Lasso && c.Penalty.Ridge == b.Penalty.Ridge }) {
		curves = append(slices.Clip(curves), *b)
	}
	if len(curves) < 2 {
		return nil
	}
	cluster := func(c fused.Curve) string {
		switch {
		case c.Lasso:
			return "no graph"
		case c.Penalty.Fusion != nil:
			return "fusion " + Number(*c.Penalty.Fusion, 3)
		}
		return "γ " + Number(c.Gamma, 3)
	}
	var names []string
	var ridges, means, errors []float64
	for _, c := range curves {
		if !slices.Contains(names, cluster(c)) {
			names = append(names, cluster(c))
		}
		ridges, means, errors = append(ridges, c.Penalty.Ridge), append(means, c.Mean[c.Min]), append(errors, c.SE[c.Min])
	}
	ridges = slices.Compact(slices.Sorted(slices.Values(ridges)))
	chart := &Chart{
		Name: "gamma", Title: "The best of each penalty",
		Caption: "Each at its own best λ, on the same folds; " + Direction(m) + ". Chosen: " + m.CV.Curve.Label() + ".",
		X:       categoryAxis("Penalty", names), Y: measureAxis(m, means, errors),
	}
	for r, ridge := range ridges {
		var x, y, e []float64
		for k, c := range curves {
			if c.Penalty.Ridge == ridge {
				shift := 0.6 * ((float64(r)+0.5)/float64(len(ridges)) - 0.5)
				x, y, e = append(x, float64(slices.Index(names, cluster(c)))+shift), append(y, means[k]), append(e, errors[k])
			}
		}
		chart.addWithErrors("Ridge "+Number(ridge, 3), BigDots, distinct[r%len(distinct)], x, y, e)
	}
	return chart
}
