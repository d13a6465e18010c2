package fused

import (
	"cmp"
	"context"
	"slices"

	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/internal/resample"
)

// EvaluateOptions say how [Evaluate] draws its bootstrap samples.
type EvaluateOptions struct {
	// Resamples is their number. Zero means 1000.
	Resamples int
	// Seed determines them.
	Seed uint64
	// Groups, if not nil, labels the samples that are drawn together, such as
	// those of one patient.
	Groups []string
	// Threads bounds the goroutines that compute. Zero means all cores.
	Threads int
}

// An Evaluation says how well one fit predicts a cohort.
type Evaluation struct {
	// Measures holds mse, mae and r2 for least squares; deviance, auc, class and
	// brier for classes; concordance for survival; and else deviance, mse and mae.
	Measures []Estimate
	// Y and Event are the outcomes of the samples of positive weight, and
	// Predictors their linear predictors.
	Y, Event, Predictors []float64
	// Notes says what could not be measured, and why.
	Notes []string
}

// An Estimate is a measure with its 95% bootstrap percentile interval.
type Estimate struct {
	Name             string
	Value, Low, High float64
}

// Evaluate scores fit i of m on a cohort, whose columns are found as
// [Predictor.Predict] finds them. The model is not refitted, so the intervals show
// the chance in the cohort alone.
func Evaluate(ctx context.Context, m *Model, i int, d Data, o EvaluateOptions) (*Evaluation, error) {
	const defaultDraws = 1000
	if m == nil || m.Loss == nil {
		return nil, problem.Errorf(ErrOptions, "there is no model to evaluate")
	}
	if o.Resamples < 0 || o.Resamples > mostResamples || !nilOr(len(d.Y), o.Groups) {
		return nil, problem.Errorf(ErrOptions, "there must be from 1 to %d resamples, and a group label for each sample or for none", mostResamples)
	}
	predictor, err := m.Predictor(i)
	if d.Graph = nil; err == nil {
		err = d.checkSizes()
	}
	if err != nil {
		return nil, err
	}
	eta, err := predictor.Predict(d)
	if err != nil {
		return nil, err
	}
	s := d.samples()
	rows, err := s.Scorable()
	if err != nil {
		return nil, err
	}
	s = s.Pick(rows)
	e := &Evaluation{Y: s.Y, Event: s.Event, Predictors: problem.Pick(eta, rows)}
	bootstrap := resample.Bootstrap{Resamples: cmp.Or(o.Resamples, defaultDraws), Threads: o.Threads, Seed: o.Seed, Groups: problem.Pick(o.Groups, rows)}
	estimates, notes, err := resample.Evaluate(ctx, s, m.Loss, e.Predictors, bootstrap)
	if err != nil {
		return nil, err
	}
	for _, estimate := range estimates {
		e.Measures = append(e.Measures, Estimate(estimate))
	}
	e.Notes = notes
	if p, err := m.problemOn(ctx, d); err == nil && m.fingerprint != (problem.Fingerprint{}) {
		if given, _, err := p.Fingerprint(ctx); err == nil && given.Outcome == m.fingerprint.Outcome && !countsOnly(s.Y) {
			e.Notes = append(e.Notes, "These seem to be the samples that the model was fitted to, so the scores are too hopeful.")
		}
	}
	return e, nil
}

// countsOnly reports whether the outcomes are classes, of which two cohorts can
// hold as many by chance.
func countsOnly(y []float64) bool {
	return !slices.ContainsFunc(y, func(v float64) bool { return v != 0 && v != 1 })
}
