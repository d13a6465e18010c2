package resample

// A Measure scores predictions. fused.Measure documents each.
type Measure string

// The measures.
const (
	MSE               Measure = "mse"
	MAE               Measure = "mae"
	Deviance          Measure = "deviance"
	Misclassification Measure = "class"
	AUC               Measure = "auc"
	Concordance       Measure = "concordance"
)

var measureWords = map[Measure]string{
	MSE: "mean squared error", MAE: "mean absolute error", Deviance: "deviance",
	Misclassification: "misclassification rate", AUC: "AUC", Concordance: "concordance",
}

// Known reports whether m is one of the measures.
func (m Measure) Known() bool { return measureWords[m] != "" }

// HigherIsBetter is true of the measures that compare pairs of samples.
func (m Measure) HigherIsBetter() bool { return m == AUC || m == Concordance }

// measures lists what can score these outcomes, the default first.
func (all *outcomes) measures() []Measure {
	usable := []Measure{Deviance, MSE, MAE}
	switch {
	case all.survival:
		return []Measure{Deviance, Concordance}
	case all.relative:
		return []Measure{Deviance}
	case all.blocks > 1:
		return append(usable, Misclassification)
	case all.leastSquares:
		usable = []Measure{MSE, MAE, Deviance}
	}
	if all.twoClasses {
		usable = append(usable, Misclassification, AUC)
	}
	return usable
}
