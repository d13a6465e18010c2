package view

import (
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
