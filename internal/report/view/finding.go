package view

import (
	"fmt"
	"math"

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
	text := fmt.Sprintf("Over %d folds, the held-out %s is %s (mean ± standard error; %s).",
		cv.Folds, MeasureName(m), MeanAndError(cv.Curve.Mean[i], cv.Curve.SE[i]), Direction(m))
	if best := cv.Curve.Min; i != best {
		text += " At the best λ it is " + MeanAndError(cv.Curve.Mean[best], cv.Curve.SE[best]) + "."
	}
	if cv.Analyzed {
		text += " These folds also chose the model, so new samples may do worse."
	}
	return text
}

func nestedPrediction(m *fused.Model, n *fused.Nested) string {
	text := fmt.Sprintf("On samples that the search never saw (%d outer folds), ", n.Folds)
	if c := n.Concordance; c != nil {
		text += "the " + RankingName(m) + " is " + MeanAndError(c.Mean, c.SE) + " and "
	}
	text += fmt.Sprintf("the %s is %s (%s), against %s for the lasso", MeasureName(m), MeanAndError(n.Model.Mean, n.Model.SE), Direction(m), Number(n.Lasso.Mean, 3))
	if n.ElasticNet != nil {
		text += ", " + Number(n.ElasticNet.Mean, 3) + " for the elastic net"
	}
	return text + " and " + Number(n.Null.Mean, 3) + " without features."
}

// RankingName names the measure of how well a model orders its samples.
func RankingName(m *fused.Model) string {
	if len(m.CV.HeldOut.Event) > 0 {
		return "concordance"
	}
	return "AUC"
}

// MeanAndError writes both to the decimal place of the error's second digit.
func MeanAndError(mean, se float64) string {
	if se >= 1e-5 && mean < 1e7 {
		decimals := max(0, 1-int(math.Floor(math.Log10(se))))
		return fmt.Sprintf("%.*f\u00a0±\u00a0%.*f", decimals, mean, decimals, se)
	}
	return Number(mean, 3) + "\u00a0±\u00a0" + Number(se, 2)
}
