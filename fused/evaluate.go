package fused

import (
	"cmp"
	"context"
	"slices"

	"github.com/saifuse/saifuse/internal/cluster"
	"github.com/saifuse/saifuse/internal/lists"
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
	// brier for two classes, and deviance and class for several;
	// concordance for survival; and else deviance, mse and mae.
	Measures []Estimate
	// Y, Event and Start are the outcomes of the samples of positive weight, and
	// Predictors their linear predictors.
	Y, Event, Start, Predictors []float64
	// Clusters holds the fit's leading clusters, in their order, tested again: the
	// confirmed ones, and others to make five. There is at most one for every ten
	// samples and every two groups. Several classes follow one another, each against the rest.
	Clusters []Replication
	// Notes says what could not be measured and why, and what may mislead.
	Notes []string
}

// A Replication is what a cohort says of one cluster, in a regression on the
// leading clusters' parts of the predictor, the rest of it, and the covariates.
type Replication struct {
	// Cluster is as the model has it.
	Cluster Cluster
	// Effect is Cluster.Effect as this cohort estimates it, and Low and High are its
	// 95% interval. They are NaN if the cohort cannot tell it from the other terms, or
	// the model has no Deviations.
	Effect, Low, High float64
	// PValue tests that the effect has the cluster's sign, and allows for the
	// number of clusters that were tested. The interval does not.
	PValue float64
}

// Confirmed reports whether the p-value is at most 0.05.
func (r Replication) Confirmed() bool { return r.PValue <= cluster.Level }

// An Estimate is a measure with its 95% bootstrap percentile interval.
type Estimate struct {
	Name             string
	Value, Low, High float64
}

// Evaluate scores fit i of m on a cohort, whose columns are found as
// [Predictor.Predict] finds them. The model is not refitted, so the intervals show
// the chance in the cohort alone. It also tests the leading clusters on the cohort.
func Evaluate(ctx context.Context, m *Model, i int, d Data, o EvaluateOptions) (*Evaluation, error) {
	const defaultDraws = 1000
	if m == nil || m.Loss == nil {
		return nil, problem.Errorf(ErrOptions, "there is no model to evaluate")
	}
	if m.class > 0 {
		return nil, problem.Errorf(ErrOptions, "one class cannot be evaluated alone; give the model of all classes")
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
	e := &Evaluation{Y: s.Y, Event: s.Event, Start: s.Start, Predictors: problem.PickBlocks(eta, m.blocks(), rows)}
	bootstrap := resample.Bootstrap{Resamples: cmp.Or(o.Resamples, defaultDraws), Threads: o.Threads, Seed: o.Seed, Groups: lists.Pick(o.Groups, rows)}
	estimates, notes, err := resample.Evaluate(ctx, s, m.Loss, e.Predictors, bootstrap)
	if err != nil {
		return nil, err
	}
	for _, estimate := range estimates {
		e.Measures = append(e.Measures, Estimate(estimate))
	}
	cohort, err := m.cohort(predictor, d, s, rows)
	if err != nil {
		return nil, err
	}
	if e.Clusters, e.Notes, err = m.retest(ctx, i, cohort, bootstrap.Groups); err != nil {
		return nil, err
	}
	if warning := m.ScaleWarning(i, d); warning != "" {
		notes = slices.Insert(notes, 0, warning)
	}
	e.Notes = append(notes, e.Notes...)
	if p, err := m.problemOn(ctx, d); err == nil && m.fingerprint != (problem.Fingerprint{}) {
		if given, _, err := p.Fingerprint(ctx); err == nil && given.Outcome == m.fingerprint.Outcome && (!countsOnly(s.Y) && m.Classes() == nil || given.Features == m.fingerprint.Features) {
			e.Notes = append(e.Notes, "These seem to be the samples that the model was fitted to, so the scores are too hopeful, and so are the clusters' p-values.")
		}
	}
	return e, nil
}

// cohort returns the samples s, which are these rows of d, with the columns of d
// in the model's order. Only the features that the predictor needs can be read.
func (m *Model) cohort(p *Predictor, d Data, s problem.Samples, rows []int) (*problem.Problem, error) {
	if d.CovariateNames != nil {
		places, err := placeColumns("covariates", "", p.covariates.names, d.CovariateNames, len(s.Covariates))
		if err != nil {
			return nil, problem.Errorf(ErrData, "%w", err)
		}
		s.Covariates = lists.Pick(s.Covariates, places)
	}
	s.Intercept = m.Intercept
	features := problem.Features{X: problem.NewMatrix(d.X), Rows: rows, Columns: m.columnsIn(d), Means: m.Means, Scales: m.Scales}
	return &problem.Problem{Samples: s, Loss: m.Loss, Features: features}, nil
}

// retest returns Evaluation.Clusters, with its notes.
func (m *Model) retest(ctx context.Context, i int, cohort *problem.Problem, groups []string) (replications []Replication, notes []string, err error) {
	const leading = 5
	if m.Classes() != nil {
		return m.retestClasses(ctx, i, cohort, groups)
	}
	clusters, values := m.Clusters(i), m.Penalized(i)
	if len(clusters) == 0 {
		return nil, nil, nil
	}
	terms := make([]cluster.Cluster, len(clusters))
	for k, c := range clusters {
		terms[k] = cluster.Cluster{Members: c.Members, Values: lists.Pick(values, c.Members), Peak: c.Peak}
	}
	found, notes, err := resample.Retest(ctx, cohort, groups, terms, max(countConfirmed(clusters), min(leading, len(clusters))))
	for k, r := range found {
		c := clusters[k]
		low, high := r.Low*c.Effect, r.High*c.Effect
		replications = append(replications, Replication{c, r.Slope * c.Effect, min(low, high), max(low, high), r.PValue})
	}
	return replications, notes, err
}

// countsOnly reports whether the outcomes are classes, of which two cohorts can
// hold as many by chance.
func countsOnly(y []float64) bool {
	return !slices.ContainsFunc(y, func(v float64) bool { return v != 0 && v != 1 })
}
