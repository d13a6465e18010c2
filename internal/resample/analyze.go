package resample

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/internal/solve/path"
)

// A Plan says how [Analyze] splits the samples. fused.AnalyzeOptions documents it.
type Plan struct {
	Folds, Resamples, Shuffles int
	Seed                       uint64
	Groups, FoldOf             []string
	Quick, Unscaled            bool
	// Exhaustive drops no setting and stops no path early, so that tests can
	// measure what those savings cost.
	Exhaustive bool
}

// An Analysis is a search, with what was learnt of it by resampling.
type Analysis struct {
	*Result
	// Nested and Selection are nil if the plan was quick, or a note says why.
	Nested    *Nested
	Selection *Selection
	// Shuffled holds the search's score on each shuffled graph.
	Shuffled         []float64
	ShuffledSentence string
}

const analysisFolds = 5

// Analyze searches the penalties that suit the graph, scores that search on
// samples that it never saw, and resamples the chosen fit.
func Analyze(ctx context.Context, whole *problem.Problem, plan Plan, o path.Options) (*Analysis, error) {
	whole, merged := mergeRareLevels(ctx, whole)
	a, err := newAnalyzer(ctx, whole, plan, o)
	if err != nil {
		return nil, err
	}
	folds, notes, err := a.all.folds(a.split())
	if err != nil {
		return nil, err
	}
	if err := checkGroupsAreWhole(foldOf(folds, len(a.all.rows)), plan.Groups); err != nil {
		return nil, err
	}
	t, err := a.newTuning(ctx, nil, folds, plan.Groups)
	if err != nil {
		return nil, err
	}
	if err := a.search(ctx, []*tuning{t}); err != nil {
		return nil, err
	}
	chosen, r, err := a.fitChosen(ctx, t)
	if err != nil {
		return nil, err
	}
	r.Notes, r.Warnings = slices.Concat(notes, r.Notes), merged
	analysis := &Analysis{Result: r}
	scored, rescore := a.scoreSearch(t, chosen), func(shuffle int) (float64, error) {
		again, err := a.searchShuffled(ctx, []*tuning{t}, shuffle)
		if err != nil {
			return 0, err
		}
		return again[0].choose().score(), nil
	}
	if !plan.Quick {
		// Samples too few for a nested score are no reason to withhold the model.
		switch n, err := a.nest(ctx, folds); {
		case problem.Unfittable(err):
			r.Warnings = append(r.Warnings, fmt.Sprintf("The score is not nested, and so is too hopeful: %v.", err))
		case err != nil:
			return nil, err
		default:
			analysis.Nested, scored = n.Nested, n.scored
			rescore = func(shuffle int) (float64, error) { return a.nestShuffled(ctx, n, shuffle) }
		}
	}
	if r.Finding, err = a.judge(ctx, scored, chosen.setting); err != nil {
		return nil, err
	}
	for _, p := range a.paths {
		r.Warnings = lists.Union(r.Warnings, p.warnings)
	}
	for shuffle := 1; shuffle <= plan.Shuffles; shuffle++ {
		score, err := rescore(shuffle)
		if err != nil {
			return nil, fmt.Errorf("on shuffled graph %d: %w", shuffle, err)
		}
		analysis.Shuffled = append(analysis.Shuffled, score)
	}
	analysis.ShuffledSentence = shuffledSentence(r.Measure, scored.model, analysis.Shuffled, r.Finding.Signal)
	if a.fits = nil; !plan.Quick {
		halves := Halves{Resamples: plan.Resamples, Seed: plan.Seed, Groups: plan.Groups}
		analysis.Selection, err = a.batch.stability(ctx, r.Problem, r.Chosen.Lambda[r.Chosen.Min:][:1], halves)
		if problem.Unfittable(err) {
			r.Warnings = append(r.Warnings, fmt.Sprintf("The modules' stability is not known: %v.", err))
		} else if err != nil {
			return nil, err
		}
	}
	a.batch.finish()
	return analysis, nil
}

type analyzer struct {
	*fits
	plan  Plan
	batch *batch
}

// fitsPerStage is about what a stage of a search costs, in fits of a half-sample.
const fitsPerStage = 10

func newAnalyzer(ctx context.Context, given *problem.Problem, plan Plan, o path.Options) (*analyzer, error) {
	b := newBatch(o)
	all, err := newOutcomes(given.Samples, given.Loss)
	if err != nil {
		return nil, err
	}
	// Every subset is made without edges, and shares the whole sample's forests.
	whole := *given
	whole.Features = given.Features.ByColumns(b.options.Threads)
	whole.Penalty.KeepForests, whole.Penalty.Rule = true, given.Penalty.Rule.WithoutGraph()
	scalings, err := newScalings(ctx, &whole, plan.Unscaled, b.options.Threads)
	if err != nil {
		return nil, err
	}
	tried := slices.DeleteFunc([]bool{false, true}, func(standardized bool) bool { return scalings[standardized].whole == nil })
	f := &fits{
		all: all, scalings: scalings, list: newShortlist(given, tried, plan), grid: newGrid(o), options: b.options,
		turns: make(chan struct{}, b.options.Threads), room: waitingBytes,
		holdouts: make(map[string]*holdout), paths: make(map[pathKey]*heldOutPath), problems: make(map[setting]func() (*problem.Problem, error)),
	}
	work := fitsPerStage * (len(f.list.plainStages()) + (1+plan.Shuffles)*len(f.list.graphStages(0)))
	if !plan.Quick {
		work += work - fitsPerStage*plan.Shuffles*len(f.list.graphStages(0)) + plan.Resamples
	}
	b.plan(work)
	return &analyzer{f, plan, b}, nil
}

func (a *analyzer) countStage() {
	a.batch.expect(fitsPerStage)
	a.batch.advance(fitsPerStage * ticksPerFit)
}

// split returns that of the search on all samples.
func (a *analyzer) split() Split {
	s := Split{Folds: a.plan.Folds, Seed: a.plan.Seed, Groups: a.plan.Groups, FoldOf: a.plan.FoldOf}
	if s.Folds == 0 {
		s.Folds = min(analysisFolds, cmp.Or(len(groupsOf(s.Groups)), len(a.all.rows)))
	}
	return s
}

// search takes the tunings through the whole shortlist. Afterwards each has a
// model to choose, and the model without features.
func (a *analyzer) search(ctx context.Context, tunings []*tuning) error {
	if err := a.tune(ctx, tunings, slices.Concat(a.list.plainStages(), a.list.graphStages(0)), a.countStage); err != nil {
		return err
	}
	for _, t := range tunings {
		for _, e := range t.entries {
			if e.err != nil && (e.setting.null || t.choose() == nil) {
				return e.err
			}
		}
	}
	return nil
}

// searchShuffled returns the tunings as they would be on that copy of the graph.
// What does not use the graph is not fitted again.
func (a *analyzer) searchShuffled(ctx context.Context, tunings []*tuning, shuffle int) (again []*tuning, err error) {
	a.forgetShuffles()
	for _, t := range tunings {
		other := *t
		other.entries = slices.DeleteFunc(slices.Clone(t.entries), func(e *entry) bool { return e.setting.fuses() })
		again = append(again, &other)
	}
	if err := a.tune(ctx, again, a.list.graphStages(shuffle), a.countStage); err != nil {
		return nil, err
	}
	if slices.ContainsFunc(again, func(t *tuning) bool { return t.choose() == nil }) {
		return nil, problem.Errorf(problem.ErrData, "no model can be fitted")
	}
	return again, nil
}

// fitChosen fits the tuning's choice to all samples. If that fails, the next
// best takes its place.
func (a *analyzer) fitChosen(ctx context.Context, t *tuning) (*entry, *Result, error) {
	for {
		e := t.choose()
		p, err := a.problem(ctx, e.setting)
		if err != nil {
			return nil, nil, err
		}
		found, err := a.fitWhole(ctx, p, len(e.scores))
		switch {
		case err != nil && !problem.Unfittable(err):
			return nil, nil, err
		case len(found.Fits) > 0:
			if err != nil {
				e.cut, e.scores = err, e.scores[:len(found.Fits)]
			}
			e.curve = t.scoring.curve(p.Penalty.Rule, found.Lambdas(), e.scores)
			r, err := a.result(ctx, t, e, p, found)
			return e, r, err
		}
		if e.err, e.scores = err, nil; t.choose() == nil {
			return nil, nil, err
		}
	}
}

// fitWhole returns the path of that length, or as much of it as is certified.
func (a *analyzer) fitWhole(ctx context.Context, p *problem.Problem, length int) (*path.Path, error) {
	began := time.Now()
	walker, err := path.Open(ctx, p, a.options)
	if err != nil {
		return &path.Path{}, err
	}
	found := walker.Path
	for l := 0; l < length && err == nil; l++ {
		var fit path.Fit
		if fit, err = walker.Next(ctx, a.grid.lambda(found.LambdaMax, l)); err == nil {
			found.Fits = append(found.Fits, fit)
		}
	}
	found.Elapsed = time.Since(began)
	return &found, err
}

// result sums up the search on all samples, but for its finding.
func (a *analyzer) result(ctx context.Context, t *tuning, chosen *entry, p *problem.Problem, found *path.Path) (*Result, error) {
	r := &Result{
		Problem: new(*p), Path: found, Measure: t.scoring.measure, Folds: len(t.folds), Survival: a.all.survival,
		FoldOf: foldOf(t.folds, len(t.rows)), Notes: slices.Concat(t.notes, a.list.notes, []string{a.list.note(chosen.setting)}),
		HeldOutMin: a.all.newPredictors(), HeldOutOneSE: a.all.newPredictors(),
	}
	r.Problem.Penalty.KeepForests = false
	for _, held := range chosen.paths {
		a.fillHeldOut(r.HeldOutMin, held.holdout, held.eta[chosen.curve.Min])
		a.fillHeldOut(r.HeldOutOneSE, held.holdout, held.eta[chosen.curve.OneSE])
	}
	having := func(kind func(setting) bool) []*entry {
		return slices.DeleteFunc(slices.Clone(t.entries), func(e *entry) bool { return !kind(e.setting) || e.dropped })
	}
	for _, e := range slices.Concat(having(setting.fuses), having(setting.plain)) {
		own, err := a.problem(ctx, e.setting)
		if err != nil {
			return nil, err
		}
		e.curve.Rule, e.curve.Name, e.curve.Standardized = own.Penalty.Rule, a.list.name(e.setting, own.Penalty.Rule), e.setting.standardized
		if e.complete() {
			r.Curves = append(r.Curves, e.curve)
		}
		if e.err != nil || e == chosen {
			r.Notes = append(r.Notes, (&candidate{name: e.curve.Name, curve: e.curve, atEnd: e.atEnd, cut: e.cut, err: e.failure()}).notes()...)
		}
	}
	if baseline := t.best(setting.plain); baseline != nil && t.best(setting.fuses) != nil {
		r.Baseline = &baseline.curve
	}
	r.Chosen = chosen.curve
	return r, nil
}

// failure returns the entry's error under its name.
func (e *entry) failure() error {
	if e.err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", e.curve.Name, e.err)
}
