// Package resample judges a problem on samples that a fit did not see. It
// splits them into folds, scores candidate penalties, says whether one model
// predicts better than another, and counts what half-samples select. Every fit
// gets its problem from [problem.Problem.Subset].
package resample

import (
	"context"
	"slices"

	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/internal/solve/path"
)

// A Result is the outcome of [CrossValidate]. fused.CrossValidation documents
// the fields that it shares.
type Result struct {
	// Problem has the chosen penalty, and Path is its fit to all samples.
	Problem *problem.Problem
	Path    *path.Path

	Measure Measure
	Folds   int
	// Survival is true if the loss read the samples' events.
	Survival bool
	Chosen   Curve
	Curves   []Curve
	// Baseline is the best curve without the graph, or nil if none has one.
	Baseline *Curve
	Finding  Finding
	// HeldOutMin and HeldOutOneSE are each sample's predictors at Chosen's choices.
	HeldOutMin, HeldOutOneSE []float64
	// FoldOf holds each sample's fold, counted from 1.
	FoldOf          []int
	Notes, Warnings []string
}

// CrossValidate scores a path for each rule, and the same without the graph,
// and chooses the best of the rules.
func CrossValidate(ctx context.Context, whole *problem.Problem, rules []problem.Rule, split Split, measure Measure, o path.Options) (*Result, error) {
	s, err := newSearch(whole, split, measure, newBatch(o))
	if err != nil {
		return nil, err
	}
	f, err := s.compare(ctx, rules)
	if err != nil {
		return nil, err
	}
	r, err := s.result(ctx, f, s.best(f.models))
	if err != nil {
		return nil, err
	}
	s.batch.finish()
	return r, nil
}

// A field holds the candidates of a search. Those without the graph that were
// asked for are both models and baselines.
type field struct {
	models, baselines []*candidate
	null              *candidate
	all               []*candidate // with those that could not be fitted
}

// newField gives each rule with a graph its baseline: the lasso, or the elastic
// net of the same ridge.
func newField(rules []problem.Rule) field {
	var f field
	find := func(r problem.Rule) *candidate {
		k := slices.IndexFunc(f.all, func(c *candidate) bool { return c.rule.Equal(r) })
		if k < 0 {
			k, f.all = len(f.all), append(f.all, &candidate{name: Name(r), rule: r})
		}
		return f.all[k]
	}
	add := func(list []*candidate, c *candidate) []*candidate {
		if slices.Contains(list, c) {
			return list
		}
		return append(list, c)
	}
	for _, r := range rules {
		f.models = add(f.models, find(r))
	}
	for _, r := range rules {
		if !r.Lasso {
			f.baselines = add(f.baselines, find(r.WithoutGraph()))
		}
	}
	f.null = &candidate{name: "the model without features", rule: problem.Rule{}.WithoutGraph(), null: true}
	f.all = append(f.all, f.null)
	return f
}

// compare runs the search, and keeps the candidates that every fold could fit.
func (s *search) compare(ctx context.Context, rules []problem.Rule) (field, error) {
	f := newField(rules)
	if err := s.run(ctx, f.all); err != nil {
		return f, err
	}
	first, failed := f.models[0], func(c *candidate) bool { return c.err != nil }
	if f.models, f.baselines = slices.DeleteFunc(f.models, failed), slices.DeleteFunc(f.baselines, failed); len(f.models) == 0 {
		return f, first.err
	}
	return f, f.null.err
}

// best returns the candidate with the best mean, and among equals the last,
// which in a list of γ is the sparsest.
func (s *search) best(candidates []*candidate) *candidate {
	var means []float64
	for _, c := range slices.Backward(candidates) {
		means = append(means, c.curve.Mean[c.curve.Min])
	}
	return candidates[len(candidates)-1-s.scoring.firstBest(means)]
}

// family pools the scores of these candidates at all their values of λ.
func (s *search) family(candidates ...*candidate) family {
	var scores [][]float64
	for _, c := range candidates {
		scores = append(scores, c.scores...)
	}
	return s.scoring.family(scores)
}

// withGraph returns the models that use the graph, or all if none does.
func (f field) withGraph() []*candidate {
	if len(f.baselines) == 0 {
		return f.models
	}
	if with := slices.DeleteFunc(slices.Clone(f.models), func(c *candidate) bool { return c.rule.Lasso }); len(with) > 0 {
		return with
	}
	return f.models
}

// result sums the search up.
func (s *search) result(ctx context.Context, f field, chosen *candidate) (*Result, error) {
	p, err := s.whole.WithRule(ctx, chosen.rule, s.batch.options.Threads)
	if err != nil {
		return nil, err
	}
	for _, c := range f.all {
		c.curve.Standardized = p.Features.Standardize
	}
	r := &Result{
		Problem: p, Path: chosen.path, Measure: s.scoring.measure, Folds: len(s.folds), Survival: s.scoring.all.survival, Chosen: chosen.curve, Notes: s.notes, Warnings: s.warnings,
		HeldOutMin: chosen.heldOut[chosen.curve.Min], HeldOutOneSE: slices.Clone(chosen.heldOut[chosen.curve.OneSE]), FoldOf: foldOf(s.folds, p.Samples.Len()),
	}
	for _, c := range f.models {
		r.Curves = append(r.Curves, c.curve)
	}
	for _, c := range f.all {
		r.Notes = append(r.Notes, c.notes()...)
	}
	c := contest{model: s.family(f.withGraph()...), null: s.family(f.null), covariates: len(p.Samples.Covariates) > 0}
	if len(f.baselines) > 0 {
		best := s.best(f.baselines)
		r.Baseline, c.baseline, c.baselineName = &best.curve, new(s.family(f.baselines...)), BaselineName(best.rule)
	}
	r.Finding = s.scoring.judge(c)
	if units := len(s.scoring.units); units < enoughUnits {
		r.Notes = append(r.Notes, fewUnitsNote(units))
	}
	return r, nil
}
