package fused

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// The best point of a curve flatters its model, since the folds that score it
// also chose it, and the best of five curves flatters it more. So two models
// are compared on scores that took no part in the choice: each fold is scored
// at the γ and λ that the other folds prefer. The paired differences then go
// through a t-test. Training sets overlap, which makes the folds agree more
// than independent samples would, so the variance of their mean is raised from
// 1/K to 1/K + 1/(K−1) times theirs (Nadeau and Bengio's correction).

// significance is the level of the two-sided test.
const significance = 0.05

// unflattered returns each unit's score at the setting that is best on the
// other units. scores[l][k] is the score of unit k at setting l.
func (s *scoring) unflattered(scores [][]float64) []float64 {
	sums := make([]float64, len(scores))
	for l, row := range scores {
		for k, u := range s.units {
			sums[l] += u.weight * row[k]
		}
	}
	fair, others := make([]float64, len(s.units)), make([]float64, len(scores))
	for k, u := range s.units {
		for l, row := range scores {
			others[l] = sums[l] - u.weight*row[k]
		}
		fair[k] = scores[s.firstBest(others)][k]
	}
	return fair
}

// A contestant is a family of models, with its scores at every setting.
type contestant struct {
	best, se float64   // the best mean, and its standard error
	fair     []float64 // see unflattered
}

func (s *scoring) contestant(scores [][]float64) contestant {
	means, errors := s.summarizeRows(scores)
	best := s.firstBest(means)
	return contestant{means[best], errors[best], s.unflattered(scores)}
}

// solverNoise is the difference between two scores, relative to their size,
// that two certified fits of the same model may show.
const solverNoise = 1e-6

// beats reports whether a predicts better than b, beyond error.
func (s *scoring) beats(a, b contestant) bool {
	gains := make([]float64, len(s.units))
	for k := range gains {
		gains[k] = s.cost(b.fair[k] - a.fair[k])
	}
	gain, se := s.summarize(gains)
	units := float64(len(s.units))
	margin := distuv.StudentsT{Sigma: se * math.Sqrt(1+units/(units-1)), Nu: units - 1}.Quantile(1 - significance/2)
	return gain > margin && s.cost(b.best-a.best) > solverNoise*math.Abs(b.best)
}

// outclasses is beats with error bars that do not overlap. By the test alone,
// a network of shuffled names was called better in 3 of 100 simulated studies.
func (s *scoring) outclasses(a, b contestant) bool {
	return s.beats(a, b) && s.cost(b.best-a.best) > a.se+b.se
}

var measureWords = map[Measure]string{
	MSE: "mean squared error", MAE: "mean absolute error", Deviance: "deviance",
	Misclassification: "misclassification rate", AUC: "AUC", Concordance: "concordance",
}

// enoughUnits is the number of scores below which the test can tell little.
const enoughUnits = 5

// judge fills in the signal, the verdict and the sentence of m.CV. lasso is nil
// if there is no baseline.
func (s *scoring) judge(m *Model, model, null contestant, lasso *contestant) {
	cv, measure := m.CV, measureWords[s.measure]
	nothing := "a model without features"
	if len(m.Covariates) > 0 {
		nothing = "the covariates alone"
	}
	cv.Signal = s.beats(model, null)
	if len(s.units) < enoughUnits {
		cv.Notes = append(cv.Notes, fmt.Sprintf("With only %d folds scored, even a large difference between models can lie within error.", len(s.units)))
	}
	if lasso == nil {
		form := "No signal was found beyond the variation between folds: any gain over %s is within error (%s %.4g against %.4g)."
		if cv.Signal {
			form = "The model predicts better than %s (%s %.4g against %.4g)."
		}
		cv.Sentence = fmt.Sprintf(form, nothing, measure, model.best, null.best)
		return
	}
	figures := fmt.Sprintf("%s %.4g against %.4g", measure, model.best, lasso.best)
	switch lassoSignal := s.beats(*lasso, null); {
	case !cv.Signal && !lassoSignal:
		cv.Verdict = Same
		cv.Sentence = fmt.Sprintf("No signal was found beyond the variation between folds: the network model and the plain lasso predict the same within error (%s), and any gain over %s (%.4g) is within error too.", figures, nothing, null.best)
	case cv.Signal && s.outclasses(model, *lasso):
		cv.Verdict = Better
		cv.Sentence = fmt.Sprintf("The network model predicts better than the plain lasso (%s).", figures)
	case s.outclasses(*lasso, model):
		cv.Verdict = Worse
		cv.Sentence = fmt.Sprintf("The network model predicts worse than the plain lasso (%s).", figures)
	default:
		cv.Verdict = Same
		cv.Sentence = fmt.Sprintf("The network model and the plain lasso predict the same within error (%s).", figures)
	}
}
