package view

import (
	"fmt"
	"math"
	"strconv"

	"github.com/saifuse/saifuse/fused"
)

// Prediction says how well fit i predicts samples that it never saw.
func Prediction(m *fused.Model, i int) string {
	cv := m.CV
	if cv == nil {
		return "Prediction was not measured. Run saifuse cv or saifuse analyze to learn how well a model predicts new samples."
	}
	if n := cv.Nested; n != nil && i == cv.Curve.Min {
		return nestedPrediction(m, n)
	}
	write := precisionOf(cv.Curve.Mean[i], cv.Curve.SE[i])
	text := fmt.Sprintf("Over %d folds, the held-out %s is %s (mean ± standard error; %s).",
		cv.Folds, MeasureName(m), MeanAndError(cv.Curve.Mean[i], cv.Curve.SE[i]), Direction(m))
	if best := cv.Curve.Min; i != best {
		text += " At the best λ it is " + write(cv.Curve.Mean[best]) + plusMinus + write(cv.Curve.SE[best]) + "."
	}
	if cv.Analyzed {
		text += " These folds also chose the model, so new samples may do worse."
	}
	return text
}

// nestedPrediction gives all its figures the decimals of the finest standard error.
func nestedPrediction(m *fused.Model, n *fused.Nested) string {
	text, write := fmt.Sprintf("On samples that the search never saw (%d outer folds), ", n.Folds), precisionOf(n.Model.Mean, n.Model.SE)
	if c := n.Concordance; c != nil {
		write = precisionOf(n.Model.Mean, min(n.Model.SE, max(c.SE, coarseRanking)))
		text += "the " + RankingName(m) + " is " + write(c.Mean) + plusMinus + write(c.SE) + " and "
	}
	text += fmt.Sprintf("the %s is %s (%s), against %s for the lasso", MeasureName(m), write(n.Model.Mean)+plusMinus+write(n.Model.SE), Direction(m), write(n.Lasso.Mean))
	if n.ElasticNet != nil {
		text += ", " + write(n.ElasticNet.Mean) + " for the elastic net"
	}
	return text + " and " + write(n.Null.Mean) + " without features."
}

// coarseRanking keeps an AUC whose folds all agree to three decimals.
const coarseRanking = 0.01

// RankingName names the measure of how well a model orders its samples.
func RankingName(m *fused.Model) string {
	if len(m.CV.HeldOut.Event) > 0 {
		return "concordance"
	}
	return "AUC"
}

const plusMinus = "\u00a0±\u00a0"

// MeanAndError writes both to the decimal place of the error's second digit.
func MeanAndError(mean, se float64) string {
	write := precisionOf(mean, se)
	return write(mean) + plusMinus + write(se)
}

// precisionOf returns a function that writes figures to the decimal place of the
// error's second digit, or with at least three significant digits where that is far
// from the point.
func precisionOf(mean, se float64) func(float64) string {
	if !(se >= 1e-5 && se < 100 && mean < 1e7) {
		digits := 3
		if se > 0 && mean > 100*se {
			digits = min(2+int(math.Log10(mean/se)), 8)
		}
		return func(x float64) string { return Number(x, digits) }
	}
	decimals := max(0, 1-int(math.Floor(math.Log10(se))))
	return func(x float64) string { return strconv.FormatFloat(x, 'f', decimals, 64) }
}

// Doubt is the line that a figure carries if the model showed no signal.
const Doubt = "No signal was shown: this may all be chance, and is no finding."

// Doubtful reports whether cross-validation showed no signal, and the fit has no
// confirmed cluster either.
func (f *Fit) Doubtful() bool {
	return f.Model.CV != nil && !f.Model.CV.Signal && len(f.Confirmed()) == 0
}
