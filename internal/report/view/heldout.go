package view

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/loss"
)

// maxPoints bounds the points of one series of held-out predictions.
const maxPoints = 3000

// heldOutChart sets out-of-fold predictions against the outcomes. The model
// keeps them for λ min and λ 1se only; any other choice gets the latter.
func heldOutChart(m *fused.Model, chosen int) *Chart {
	if m.CV == nil || len(m.CV.HeldOut.Y) == 0 {
		return nil
	}
	held := m.CV.HeldOut
	eta, rule := held.OneSE, "λ\u00a01se"
	if chosen == m.CV.Curve.Min && chosen != m.CV.Curve.OneSE {
		eta, rule = held.Min, "λ\u00a0min"
	}
	var c *Chart
	switch {
	case len(held.Event) > 0:
		c = survivalChart(m, eta)
	case loss.Describe(m.Loss).Outcome == loss.Classes:
		c = rocChart(m, eta)
	default:
		c = scatterChart(m, eta)
	}
	c.Name, c.Footnote = "held-out", "At "+rule+", which was chosen on these same folds."
	c.Caption += " Each sample is predicted at " + rule + " by the fold that left it out. λ was chosen on these same folds, so new data may do worse."
	return c
}

func scatterChart(m *fused.Model, eta []float64) *Chart {
	var observed, predicted []float64
	for _, i := range Spread(len(eta), maxPoints) {
		observed, predicted = append(observed, m.CV.HeldOut.Y[i]), append(predicted, m.Loss.Response(eta[i]))
	}
	both := slices.Concat(observed, predicted)
	response := Label(cmp.Or(m.Origin.Response, "outcome"), 24)
	c := &Chart{
		Title:   "Held-out predictions",
		Caption: "A perfect prediction lies on the dashed line.",
		X:       linearAxis("Predicted "+response, both...),
		Y:       linearAxis("Observed "+response, both...),
	}
	if len(observed) < len(eta) {
		c.Caption += fmt.Sprintf(" %s of %s are drawn.", Integer(len(observed)), Count(len(eta), "sample"))
	}
	diagonal := []float64{c.X.from, c.X.to}
	c.addLine("", Dashed, Slate, diagonal, diagonal)
	c.add("", Cloud, Blue, predicted, observed)
	return c
}

func rocChart(m *fused.Model, eta []float64) *Chart {
	x, y, area := roc(m.CV.HeldOut.Y, eta)
	c := &Chart{
		Title: "Held-out ROC curve",
		X:     linearAxis("False positive rate", 0, 1),
		Y:     linearAxis("True positive rate", 0, 1),
	}
	c.Caption = "The dashed line is chance."
	if classes := m.Origin.Classes; len(classes) == 2 {
		c.Caption = "The positive class is " + classes[1] + "; the dashed line is chance."
	}
	c.addLine("", Dashed, Slate, []float64{0, 1}, []float64{0, 1})
	c.addLine(fmt.Sprintf("All folds pooled: AUC %.3f", area), Line, Blue, thin(x), thin(y))
	return c
}

// roc returns the false and true positive rates at every threshold on the
// scores, and the area under them. Tied scores make one slanted step.
func roc(classes, scores []float64) (x, y []float64, area float64) {
	order := ascending(scores)
	slices.Reverse(order)
	x, y = []float64{0}, []float64{0}
	var negatives, positives float64
	for k, i := range order {
		positives += classes[i]
		negatives += 1 - classes[i]
		if last := len(x) - 1; k+1 == len(order) || scores[order[k+1]] != scores[i] {
			area += (negatives - x[last]) * (positives + y[last]) / 2
			x, y = append(x, negatives), append(y, positives)
		}
	}
	for k := range x {
		x[k] /= negatives
		y[k] /= positives
	}
	return x, y, area / (negatives * positives)
}

// thin returns at most maxPoints of the values, evenly spaced.
func thin(values []float64) []float64 {
	var kept []float64
	for _, i := range Spread(len(values), maxPoints) {
		kept = append(kept, values[i])
	}
	return kept
}

// ascending returns the indices that sort the values.
func ascending(values []float64) []int {
	order := Spread(len(values), len(values))
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(values[a], values[b]) })
	return order
}
