package resample

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// The best point of a curve is too good, since the folds that score it also
// chose it, and the best of five curves more so. So two models are compared on
// scores that took no part in the choice: each fold is scored at the penalty and
// λ that the other folds prefer. The paired differences then go through a
// t-test. Training sets overlap, which makes the folds agree more than
// independent samples would, so the variance of their mean is raised from
// 1/K to 1/K + 1/(K−1) times theirs (Nadeau and Bengio's correction).

// significance is the level of the two-sided test.
const significance = 0.05

// A Finding says how a model predicts beside none, and beside its baseline.
type Finding struct {
	Signal bool
	// Verdict is Better, Same or Worse, or empty without a baseline.
	Verdict  string
	Sentence string
	// Evidence is set by an analysis alone.
	Evidence string
}

// The verdicts, which package fused exports.
const Better, Same, Worse = "better", "same", "worse"

// A family is a set of models, summed up over all their settings.
type family struct {
	best, se float64 // the best mean, and its standard error
	// unbiased holds each unit's score at the setting that is best on the others.
	unbiased []float64
}

// family sums up scores[l][k], the score of unit k at setting l.
func (s *scoring) family(scores [][]float64) family {
	means, errors := s.summarizeRows(scores)
	best := s.firstBest(means)
	f := family{means[best], errors[best], make([]float64, len(s.units))}
	sums, others := make([]float64, len(scores)), make([]float64, len(scores))
	for l, row := range scores {
		for k, u := range s.units {
			sums[l] += u.weight * row[k]
		}
	}
	for k, u := range s.units {
		for l, row := range scores {
			others[l] = sums[l] - u.weight*row[k]
		}
		f.unbiased[k] = scores[s.firstBest(others)][k]
	}
	return f
}

// solverNoise is the difference between two scores, relative to their size,
// that two certified fits of the same model may show.
const solverNoise = 1e-6

// gain returns by how much a predicts better than b, and its standard error.
func (s *scoring) gain(a, b family) (mean, se float64) {
	gains := make([]float64, len(s.units))
	for k := range gains {
		gains[k] = s.cost(b.unbiased[k] - a.unbiased[k])
	}
	return s.summarize(gains)
}

// beats reports whether a predicts better than b, beyond error.
func (s *scoring) beats(a, b family) bool {
	gain, se := s.gain(a, b)
	units := float64(len(s.units))
	margin := distuv.StudentsT{Sigma: se * math.Sqrt(1+units/(units-1)), Nu: units - 1}.Quantile(1 - significance/2)
	return gain > margin && s.cost(b.best-a.best) > solverNoise*math.Abs(b.best)
}

// outclasses is beats with error bars that do not overlap. By the test alone,
// a network of shuffled names was called better in 3 of 100 simulated studies.
func (s *scoring) outclasses(a, b family) bool {
	return s.beats(a, b) && s.cost(b.best-a.best) > a.se+b.se
}

// enoughUnits is the number of scores below which the test can tell little.
const enoughUnits = 5

func fewUnitsNote(units int) string {
	return fmt.Sprintf("With only %d folds scored, even a large difference between models can lie within error.", units)
}

// A contest sets a model against no features, and against a baseline if it has one.
type contest struct {
	model, null  family
	baseline     *family
	baselineName string
	covariates   bool
}

// nullName names the model without features.
func nullName(covariates bool) string {
	if covariates {
		return "the covariates alone"
	}
	return "a model without features"
}

// judge words the outcome of a cross-validation.
func (s *scoring) judge(c contest) Finding {
	f, measure, nothing := Finding{Signal: s.beats(c.model, c.null)}, measureWords[s.measure], nullName(c.covariates)
	form := "No signal was found beyond the variation between folds: any gain over %s is within error (%s %.4g against %.4g)."
	if f.Signal {
		form = "The model predicts better than %s (%s %.4g against %.4g)."
	}
	if f.Sentence = fmt.Sprintf(form, nothing, measure, c.model.best, c.null.best); c.baseline == nil {
		return f
	}
	figures := fmt.Sprintf("%s %.4g against %.4g", measure, c.model.best, c.baseline.best)
	switch f.Verdict = Same; {
	case !f.Signal && !s.beats(*c.baseline, c.null):
		f.Sentence = fmt.Sprintf("No signal was found beyond the variation between folds: the network model and %s predict the same within error (%s), and any gain over %s (%.4g) is within error too.",
			c.baselineName, figures, nothing, c.null.best)
	case f.Signal && s.outclasses(c.model, *c.baseline):
		f.Verdict, f.Sentence = Better, fmt.Sprintf("The network model predicts better than %s (%s).", c.baselineName, figures)
	case s.outclasses(*c.baseline, c.model):
		f.Verdict, f.Sentence = Worse, fmt.Sprintf("The network model predicts worse than %s (%s).", c.baselineName, figures)
	default:
		f.Sentence = fmt.Sprintf("The network model and %s predict the same within error (%s).", c.baselineName, figures)
	}
	return f
}
