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
// chosen fit, or of λ min if the chosen one is empty and so has neither to show.
func Charts(m *fused.Model, chosen int) []*Chart {
	if m.CV != nil && m.Path[chosen].Nonzero == 0 {
		chosen = m.CV.Curve.Min
	}
	charts := []*Chart{curveChart(m), gammaChart(m), heldOutChart(m, chosen), pathChart(At(m, chosen))}
	return slices.DeleteFunc(charts, func(c *Chart) bool { return c == nil })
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
			c.Marks = append(c.Marks, Tick{c.Lambdas[i], label})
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
		c.Caption += " Below λ\u00a0=\u00a0" + Number(lambdas[shown-1], 3) + " the curve leaves the scale."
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
