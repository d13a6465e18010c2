package resample

import (
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/problem"
)

// A Curve is the cross-validated measure along the path of one rule.
// fused.Curve documents its other fields.
type Curve struct {
	Rule problem.Rule
	// Name is empty where [Name] of the rule says all.
	Name             string
	Standardized     bool
	Lambda, Mean, SE []float64
	Min, OneSE       int
}

// tieTolerance is the difference between two mean scores, relative to their
// size, that is put down to rounding. Error counts tie often, and the larger λ
// must then win whatever the order in which they were summed.
const tieTolerance = 1e-12

// cost orients a score so that less is better.
func (s *scoring) cost(score float64) float64 {
	if s.measure.HigherIsBetter() {
		return -score
	}
	return score
}

// firstWithin returns the first place whose score is at least as good as bound.
func (s *scoring) firstWithin(scores []float64, bound float64) int {
	return slices.IndexFunc(scores, func(score float64) bool {
		return s.cost(score) <= s.cost(bound)+tieTolerance*math.Abs(bound)
	})
}

// firstBest returns the first place of the best score.
func (s *scoring) firstBest(scores []float64) int {
	if s.measure.HigherIsBetter() {
		return s.firstWithin(scores, slices.Max(scores))
	}
	return s.firstWithin(scores, slices.Min(scores))
}

// summarize returns the weighted mean of one score for each unit, and its
// standard error √(weighted variance / (units − 1)).
func (s *scoring) summarize(scores []float64) (mean, se float64) {
	total, variance := 0.0, 0.0
	for k, u := range s.units {
		mean += u.weight * scores[k]
		total += u.weight
	}
	mean /= total
	for k, u := range s.units {
		variance += u.weight / total * (scores[k] - mean) * (scores[k] - mean)
	}
	return mean, math.Sqrt(variance / float64(len(s.units)-1))
}

// summarizeRows is summarize for each row of scores.
func (s *scoring) summarizeRows(scores [][]float64) (means, errors []float64) {
	means, errors = make([]float64, len(scores)), make([]float64, len(scores))
	for l, row := range scores {
		means[l], errors[l] = s.summarize(row)
	}
	return means, errors
}

// curve sums up scores[l][k], the score of unit k at lambdas[l].
func (s *scoring) curve(rule problem.Rule, lambdas []float64, scores [][]float64) Curve {
	c := Curve{Rule: rule, Lambda: lambdas}
	c.Mean, c.SE = s.summarizeRows(scores[:len(lambdas)])
	c.Min = s.firstBest(c.Mean)
	c.OneSE = s.firstWithin(c.Mean, c.Mean[c.Min]+s.cost(c.SE[c.Min]))
	return c
}
