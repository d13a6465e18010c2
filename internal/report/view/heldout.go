package view

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/loss"
)

// maxPoints bounds the points of one series of held-out predictions.
const maxPoints = 3000

// heldOut returns the out-of-fold predictors that go with the chosen fit, and says
// how they came about. The model keeps them for λ min and λ 1se only; any other
// choice gets the latter.
func heldOut(m *fused.Model, chosen int) (eta []float64, source string) {
	curve, chosen := m.CV.Curve, withFeatures(m, chosen)
	if n := m.CV.Nested; n != nil && chosen == curve.Min {
		return n.HeldOut, "Each sample is predicted by a whole search that never saw its outcome."
	}
	eta, rule, at := m.CV.HeldOut.OneSE, "λ\u00a01se", curve.OneSE
	if chosen == curve.Min && (chosen != curve.OneSE || m.CV.Analyzed) {
		eta, rule, at = m.CV.HeldOut.Min, "λ\u00a0min", curve.Min
	}
	return eta, "Each sample is predicted at " + rule + " (" + Lambda(m.Path[at].Lambda) + ") by the fold that left it out. λ was chosen on these same folds, so new data may do worse."
}

func heldOutChart(m *fused.Model, chosen int) *Chart {
	if m.CV == nil || len(m.CV.HeldOut.Y) == 0 {
		return nil
	}
	eta, source := heldOut(m, chosen)
	c := outcomeChart(m, m.CV.HeldOut, eta)
	c.Footnote = Sentences(c.Footnote, source)
	return c
}

// outcomeChart sets linear predictors against the outcomes, as suits their kind.
func outcomeChart(m *fused.Model, held fused.HeldOut, eta []float64) (c *Chart) {
	switch several, isSeveral := m.Loss.(loss.Multinomial); {
	case isSeveral:
		c = classesChart(several, held.Y, eta)
	case len(held.Event) > 0:
		c = survivalChart(m, held, eta)
	case loss.Describe(m.Loss).Outcome == loss.Classes:
		c = rocChart(m, held, eta)
	default:
		c = scatterChart(m, held, eta)
	}
	c.Name = "held-out"
	return c
}

// CohortCharts returns the charts of an evaluation.
func CohortCharts(m *fused.Model, e *fused.Evaluation) []*Chart {
	c := outcomeChart(m, fused.HeldOut{Y: e.Y, Event: e.Event, Start: e.Start}, e.Predictors)
	c.Name = "predictions"
	if c.Title = Capital(strings.TrimPrefix(c.Title, "Held-out ")); loss.Describe(m.Loss).Outcome != loss.Classes {
		return []*Chart{c}
	}
	if slices.Min(e.Y) == slices.Max(e.Y) {
		return []*Chart{calibrationChart(m, e)}
	}
	last := &c.Series[len(c.Series)-1]
	last.Name = strings.TrimPrefix(last.Name, pooled)
	return []*Chart{c, calibrationChart(m, e)}
}

// calibrationChart sets the share of positives against the predicted probability,
// in up to ten bins of equal size.
func calibrationChart(m *fused.Model, e *fused.Evaluation) *Chart {
	const mostBins, leastSize = 10, 10
	order := ascending(e.Predictors)
	bins := max(min(mostBins, len(order)/leastSize), min(2, len(order)))
	predicted, observed, errors := make([]float64, bins), make([]float64, bins), make([]float64, bins)
	for b := range bins {
		members := order[b*len(order)/bins : (b+1)*len(order)/bins]
		for _, i := range members {
			predicted[b] += m.Loss.Response(e.Predictors[i])
			observed[b] += e.Y[i]
		}
		size := float64(len(members))
		predicted[b], observed[b] = predicted[b]/size, observed[b]/size
		errors[b] = math.Sqrt(observed[b] * (1 - observed[b]) / size)
	}
	c := &Chart{
		Name: "calibration", Title: "Calibration",
		Caption: fmt.Sprintf("%s of equal size, ± one standard error. Where the probabilities are right, the points lie on the dashed line.", Count(bins, "bin")),
		X:       linearAxis("Predicted probability", 0, 1),
		Y:       linearAxis("Share of positives", 0, 1),
	}
	c.addLine("", Dashed, Slate, []float64{0, 1}, []float64{0, 1})
	c.addWithErrors("", BigDots, Blue, predicted, observed, errors)
	return c
}

func scatterChart(m *fused.Model, held fused.HeldOut, eta []float64) *Chart {
	var observed, predicted []float64
	for _, i := range Spread(len(eta), maxPoints) {
		observed, predicted = append(observed, held.Y[i]), append(predicted, m.Loss.Response(eta[i]))
	}
	both := slices.Concat(observed, predicted)
	response := Label(cmp.Or(m.Origin.Response, "outcome"), 24)
	if loss.Describe(m.Loss).Outcome == loss.Proportions {
		response = "share of " + Label(cmp.Or(m.Origin.Response, "successes"), 24)
	}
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

const pooled = "All folds pooled: "

func newROC(title, caption string) *Chart {
	c := &Chart{Title: title, Caption: caption, X: linearAxis("False positive rate", 0, 1), Y: linearAxis("True positive rate", 0, 1)}
	c.addLine("", Dashed, Slate, []float64{0, 1}, []float64{0, 1})
	return c
}

func rocChart(m *fused.Model, held fused.HeldOut, eta []float64) *Chart {
	x, y, area := roc(held.Y, eta)
	c := newROC("Held-out ROC curve", "The dashed line is chance.")
	if classes := m.Origin.Classes; len(classes) == 2 {
		c.Caption = "The positive class is " + classes[1] + "; the dashed line is chance."
	}
	c.addLine(fmt.Sprintf(pooled+"AUC %.3f", area), Line, Blue, thin(x), thin(y))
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
