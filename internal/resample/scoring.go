package resample

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/loss"
)

// A unit is a set of held-out samples that gets one score at each λ. Means and
// standard errors are taken over units.
type unit struct {
	weight float64
	pieces []piece // one, unless folds without events have joined it
}

// A piece is the part of a unit that one fold holds out.
type piece struct {
	fold int
	rows []int
}

// scoring applies a measure to the folds.
type scoring struct {
	all     *outcomes
	measure Measure
	units   []unit
}

// leastFoldSize is the mean size of a fold below which, as in glmnet, each
// sample is a unit of its own.
const leastFoldSize = 3

func newScoring(all *outcomes, measure Measure, folds []fold) (s *scoring, notes []string, err error) {
	usable := all.measures()
	if measure == "" {
		measure = usable[0]
	}
	if !slices.Contains(usable, measure) {
		return nil, nil, fmt.Errorf("%w: the measure %q does not apply to this outcome with the %s loss; use one of %q", problem.ErrOptions, measure, all.loss.Name(), usable)
	}
	s = &scoring{all: all, measure: measure}
	var idle []piece // folds that cannot be scored alone
	for k, f := range folds {
		whole := piece{k, f.rows}
		switch weight := s.unitWeight(f.rows); {
		case weight == 0:
			idle = append(idle, whole)
		case len(all.rows) < leastFoldSize*len(folds) && !all.relative && !measure.HigherIsBetter():
			for _, i := range f.rows {
				s.units = append(s.units, unit{all.samples.Weights[i], []piece{{k, []int{i}}}})
			}
		default:
			s.units = append(s.units, unit{weight, []piece{whole}})
		}
	}
	if len(s.units) < 2 {
		return nil, nil, fmt.Errorf("%w: only %d of the %d folds hold a pair of samples that the measure %q can compare; use fewer folds or the deviance", problem.ErrData, len(s.units), len(folds), measure)
	}
	switch {
	case len(idle) > 0 && measure == Deviance:
		// Censored samples add to the deviance through the risk sets, so
		// leaving their folds out would lower the mean.
		for k, p := range idle {
			u := &s.units[k%len(s.units)]
			u.pieces = append(u.pieces, p)
		}
		notes = append(notes, fmt.Sprintf("%d of the %d folds hold no event, so their deviance is counted with other folds.", len(idle), len(folds)))
	case len(idle) > 0:
		notes = append(notes, fmt.Sprintf("%d of the %d folds hold no pair of samples that %s can compare, so its mean is over the other %d.", len(idle), len(folds), measure, len(s.units)))
	}
	return s, notes, nil
}

// unitWeight is the weight of these samples' score in the mean, or zero if
// they have none.
func (s *scoring) unitWeight(rows []int) float64 {
	switch {
	case s.measure.HigherIsBetter():
		if _, pairs := s.concordanceOf(rows)(make([]float64, len(rows))); pairs == 0 {
			return 0
		}
	case s.all.survival:
		return floats.Dot(lists.Pick(s.all.samples.Weights, rows), lists.Pick(s.all.samples.Event, rows))
	}
	return s.all.weightOf(rows)
}

// concordanceOf returns the concordance of these samples as a function of their
// predictors. The AUC is one too: class 1 has an event at time 0, when class 0
// is censored.
func (s *scoring) concordanceOf(rows []int) func(eta []float64) (c, pairs float64) {
	own := s.all.samples.Pick(rows)
	if !s.all.survival {
		own.Y, own.Event = make([]float64, len(rows)), own.Y
	}
	return func(eta []float64) (c, pairs float64) {
		return stratifiedConcordance(eta, own)
	}
}

// scoreFold returns, for each unit that the fold has a piece of, that piece's
// part of the unit's score at each λ. eta[l] holds the predictors at one λ for
// the ascending samples in predicted.
func (s *scoring) scoreFold(fold int, predicted []int, eta [][]float64) (map[int][]float64, error) {
	scores := make(map[int][]float64)
	for k, u := range s.units {
		for _, p := range u.pieces {
			if p.fold != fold {
				continue
			}
			score, err := s.scorer(p.rows, predicted, u.weight)
			if err != nil {
				return nil, err
			}
			for _, e := range eta {
				value := score(e)
				if math.IsNaN(value) || math.IsInf(value, 0) {
					return nil, fmt.Errorf("%w: the %s of the held-out samples is %v; look for extreme values among them", problem.ErrData, s.measure, value)
				}
				scores[k] = append(scores[k], value)
			}
		}
	}
	return scores, nil
}

// placesIn returns the place of each of rows in an ascending list of samples.
func placesIn(ascending, rows []int) []int {
	places := make([]int, len(rows))
	for k, i := range rows {
		places[k], _ = slices.BinarySearch(ascending, i)
	}
	return places
}

// scorer returns the score of the held-out rows, in a unit of the given weight,
// as a function of the predictors of the samples in predicted.
func (s *scoring) scorer(rows, predicted []int, weight float64) (func(eta []float64) float64, error) {
	places, y, weights := placesIn(predicted, rows), lists.Pick(s.all.samples.Y, rows), lists.Pick(s.all.samples.Weights, rows)
	switch {
	case s.all.blocks > 1:
		return func(eta []float64) float64 {
			return floats.Dot(weights, s.all.classMisses(s.measure, y, s.all.pick(eta, places), leastProbability)) / weight
		}, nil
	case s.measure.HigherIsBetter():
		score := s.concordanceOf(rows)
		return func(eta []float64) float64 {
			c, _ := score(lists.Pick(eta, places))
			return c
		}, nil
	case s.measure != Deviance:
		return func(eta []float64) float64 {
			sum := 0.0
			for k, at := range places {
				sum += weights[k] * s.miss(y[k], s.all.loss.Response(eta[at]))
			}
			return sum / weight
		}, nil
	case s.all.relative:
		return s.devianceAdded(rows, weight)
	}
	f, err := s.all.bind(rows)
	return func(eta []float64) float64 {
		eta = lists.Pick(eta, places)
		if s.all.probability {
			for k, e := range eta {
				eta[k] = max(-surestLogOdds, min(e, surestLogOdds))
			}
		}
		return devianceAt(f, eta) / weight
	}, err
}

// Probabilities are kept leastProbability away from 0 and 1, as glmnet does, so
// that one confident mistake cannot decide the deviance.
const leastProbability = 1e-5

var surestLogOdds = math.Log(1/leastProbability - 1)

func devianceAt(f loss.Function, eta []float64) float64 {
	return 2 * (f.Eval(make([]float64, len(eta)), eta) - f.Floor())
}

// devianceAdded scores held-out rows by what they add to the training set's
// deviance, given the predictors of all samples.
func (s *scoring) devianceAdded(rows []int, weight float64) (func(eta []float64) float64, error) {
	training := s.all.without(rows)
	whole, err := s.all.bind(s.all.rows)
	if err != nil {
		return nil, err
	}
	part, err := s.all.bind(training)
	return func(eta []float64) float64 {
		return (devianceAt(whole, eta) - devianceAt(part, lists.Pick(eta, training))) / weight
	}, err
}

// miss is one sample's error under MSE, MAE or Misclassification.
func (s *scoring) miss(y, fitted float64) float64 {
	if s.measure == Misclassification {
		if (fitted > 0.5) == (y == 1) {
			return 0
		}
		return 1
	}
	miss := math.Abs(y - fitted)
	if s.measure == MSE {
		miss *= miss
	}
	if s.all.probability {
		miss *= 2 // once for each class
	}
	return miss
}
