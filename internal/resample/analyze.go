package resample

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/internal/solve/path"
)

// A Plan says how [Analyze] splits the samples. fused.AnalyzeOptions documents it.
type Plan struct {
	Folds, Resamples int
	Seed             uint64
	Groups           []string
	Quick            bool
}

// An Analysis is a search, with what was learnt of it by resampling.
type Analysis struct {
	*Result
	// Nested and Selection are nil if the plan was quick, or a note says why.
	Nested    *Nested
	Selection *Selection
}

const analysisFolds, analysisLambdas = 5, 25

// Analyze searches the penalties that suit the graph, scores that search on
// samples that it never saw, and resamples the chosen fit.
func Analyze(ctx context.Context, whole *problem.Problem, plan Plan, o path.Options) (*Analysis, error) {
	o.NLambda = cmp.Or(o.NLambda, analysisLambdas)
	a := analyzer{plan, newShortlist(whole), newBatch(o)}
	fits := (len(a.list.entries) + 1) * (1 + a.split(whole.Samples.Len(), plan.Groups).Folds)
	if !plan.Quick {
		fits = fits*(1+a.outerSplit(whole.Samples.Len()).Folds) + plan.Resamples
	}
	a.batch.plan(fits)

	s, f, err := a.search(ctx, whole, a.split(whole.Samples.Len(), plan.Groups))
	if err != nil {
		return nil, err
	}
	chosen := s.choose(f)
	r, err := s.result(ctx, f, chosen, chosen)
	if err != nil {
		return nil, err
	}
	analysis := &Analysis{Result: r}
	r.Notes = append(r.Notes, a.list.notes...)
	if !plan.Quick {
		if err := a.examine(ctx, whole, analysis); err != nil {
			return nil, err
		}
	}
	if chosen.rule.Lasso && len(f.baselines) > 0 {
		r.Finding = r.Finding.setAside(BaselineName(chosen.rule))
	}
	a.batch.finish()
	return analysis, nil
}

type analyzer struct {
	plan  Plan
	list  shortlist
	batch *batch
}

// examine adds the nested score and the stability. Samples too few for either
// are no reason to withhold the model.
func (a analyzer) examine(ctx context.Context, whole *problem.Problem, analysis *Analysis) error {
	r := analysis.Result
	nested, finding, err := a.nest(ctx, whole)
	switch {
	case problem.Unfittable(err):
		r.Warnings = append(r.Warnings, fmt.Sprintf("The score is not nested, and so is too hopeful: %v.", err))
	case err != nil:
		return err
	default:
		analysis.Nested, r.Finding = nested, finding
	}
	halves := Halves{a.plan.Resamples, a.plan.Seed, a.plan.Groups}
	analysis.Selection, err = a.batch.stability(ctx, r.Problem, r.Chosen.Lambda[r.Chosen.Min:][:1], halves)
	if problem.Unfittable(err) {
		r.Warnings, err = append(r.Warnings, fmt.Sprintf("The modules' stability is not known: %v.", err)), nil
	}
	return err
}

// split returns that of a search on so many samples, which have these groups.
func (a analyzer) split(samples int, groups []string) Split {
	s := Split{Folds: a.plan.Folds, Seed: a.plan.Seed, Groups: groups}
	if s.Folds == 0 {
		s.Folds = min(analysisFolds, cmp.Or(len(groupsOf(groups)), samples))
	}
	return s
}

// search scores the shortlist. Its folds share the forest of all their samples,
// which no outcome has a part in.
func (a analyzer) search(ctx context.Context, p *problem.Problem, split Split) (*search, field, error) {
	s, err := newSearch(p, split, "", a.batch)
	if err != nil {
		return nil, field{}, err
	}
	rules, err := a.list.rules(ctx, p)
	if err != nil {
		return nil, field{}, err
	}
	if s.whole, err = p.WithRule(ctx, rules[0], a.batch.options.Threads); err != nil {
		return nil, field{}, err
	}
	s.whole.Penalty.KeepForests = true
	f, err := s.compare(ctx, rules)
	return s, f, err
}

// choose returns the best candidate with the graph, unless one without is
// clearly better: by the former's standard error, or by twice that of their
// difference and a hundredth of the null model's score.
func (s *search) choose(f field) *candidate {
	const worthwhile = 0.01
	best := s.best(f.withGraph())
	plain := s.bestOf(f, func(r problem.Rule) bool { return r.Lasso })
	if plain == nil {
		return best
	}
	atBest := func(c *candidate) family { return family{unbiased: c.scores[c.curve.Min]} }
	gain, se := s.scoring.gain(atBest(plain), atBest(best))
	if gain > min(best.curve.SE[best.curve.Min], max(2*se, worthwhile*math.Abs(f.null.curve.Mean[0]))) {
		return plain
	}
	return best
}

// bestOf returns the best model of a kind, or nil if there is none.
func (s *search) bestOf(f field, kind func(problem.Rule) bool) *candidate {
	some := slices.DeleteFunc(slices.Clone(f.models), func(c *candidate) bool { return !kind(c.rule) })
	if len(some) == 0 {
		return nil
	}
	return s.best(some)
}
