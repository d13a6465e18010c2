package job

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/geneset"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/study"
)

// A Result is a model, with the study that it was fitted to.
type Result struct {
	Model *fused.Model
	Study *study.Study
}

// Run reads the study, and carries out a task that makes a model.
func (r *Request) Run(ctx context.Context) (*Result, error) {
	if err := r.check(); err != nil {
		return nil, err
	}
	o, data := r.modelOptions(), r.data()
	sets, err := r.readGeneSets()
	if err != nil {
		return nil, err
	}
	data.Loss, data.InferLoss, data.NoIntercept, data.Impute = o.Loss, o.Loss == nil, o.NoIntercept, o.Impute
	data.AllPairs, data.NeedScores = o.Tree == fused.CorrelationTree, o.Tree == fused.ScoreTree || o.EdgeWeights == fused.ScoreWeights
	data.Network.KeepUnmeasured = o.KeepUnmeasured
	s, err := study.Load(ctx, data)
	if err != nil {
		return nil, err
	}
	o.Loss, o.Penalty.Factors, o.KeepUnmeasured = s.Loss, s.Factors, s.Unmeasured
	if err := geneset.Check(sets, s.Data.Features); err != nil {
		return nil, err
	}
	f := &fitting{r, s, o}
	// An analysis keeps a patient's samples together by itself, and so does all that has
	// intervals of time. The other tasks keep their released folds, and warn.
	if s.Groups != nil && (r.analyzes() || s.Data.Start != nil && r.task != Fit) && !s.FoldsSplitGroups() {
		s.Origin.Summary = append(s.Origin.Summary, "Samples of one source, by "+s.GroupsName+", are kept together in every split.")
		s.Folds, s.Groups = s.Groups, nil
	}
	f.describeStudy()
	var m *fused.Model
	switch {
	case r.analyzes():
		m, err = f.analyze(ctx)
	case r.task == Fit:
		m, err = f.fit(ctx)
	case r.task == Stability:
		m, err = f.stability(ctx)
	default:
		m, err = f.crossValidate(ctx)
	}
	if err != nil {
		return nil, f.withCures(err)
	}
	return &Result{m, s}, r.attach(m, sets)
}

// A fitting is a request whose study has been read.
type fitting struct {
	*Request
	study *study.Study
	base  fused.Options
}

func (f *fitting) hasGraph() bool {
	return f.study.Data.Graph != nil || f.base.Tree != fused.WholeGraph
}

func (f *fitting) describeStudy() {
	f.describe(f.study)
	if !f.base.Standardize && (!f.analyzes() || f.given["standardize"]) {
		f.say(Warning, f.study.ScaleWarning())
	}
	switch {
	case f.hasGraph():
	case f.gammas != nil:
		f.say(Warning, "{gamma} has no effect without {graph} or {tree}: the model is the plain lasso.")
	case f.fusions != nil && slices.Max(f.fusions) > 0:
		f.say(Warning, "{fusion} has no effect without {graph} or {tree}, since there are no neighbours to fuse.")
	}
}

// makeModel runs a call of package fused under a progress bar, and describes its model.
func (f *fitting) makeModel(activity string, call func(fused.Data, fused.Options) (*fused.Model, error)) (*fused.Model, error) {
	m, err := watched(f.Request, activity, func(progress func(int, int)) (*fused.Model, error) {
		o := f.base
		o.Progress = progress
		return call(f.study.Data, o)
	})
	if err != nil {
		return nil, err
	}
	if m.Origin = f.study.OriginOf(m); f.study.Geometry != nil {
		for _, part := range m.ByClass() { // which share their settings
			if err := keepPatterns(part, f.study.Data); err != nil {
				return nil, err
			}
		}
	}
	f.say(Summary, m.Origin.Summary[len(f.study.Origin.Summary):]...)
	m.Origin.Summary, m.Origin.Command, m.Origin.Version = f.Terms.All(m.Origin.Summary), f.Command, f.Version
	if m.FreeLevels > 1 && 10*m.FreeLevels > m.Samples {
		f.say(Warning, fmt.Sprintf("%d components each have a level that is not penalised, against %d samples, so the model may overfit. Use {gamma} above 0[[, or {largest-component}]].",
			m.FreeLevels, m.Samples))
	}
	f.pass(Warning, m.Notes)
	if m.Notes = f.warnings; m.CV != nil {
		f.pass(Note, m.CV.Notes)
	}
	if m.Stability != nil {
		f.pass(Note, m.Stability.Notes)
	}
	return m, nil
}

// watched shows the progress of a call.
func watched[T any](r *Request, activity string, call func(progress func(done, total int)) (T, error)) (T, error) {
	update, end := r.Progress(activity)
	defer end()
	return call(update)
}

func (f *fitting) fit(ctx context.Context) (*fused.Model, error) {
	return f.makeModel("Fitting", func(d fused.Data, o fused.Options) (*fused.Model, error) {
		return fused.Fit(ctx, d, f.withOnePenalty(o))
	})
}

func (f *fitting) crossValidate(ctx context.Context) (*fused.Model, error) {
	s := f.study
	cv := fused.CVOptions{Gammas: f.gammas, Fusions: f.fusions, Ridges: f.ridges, Seed: f.seed, Measure: fused.Measure(f.measure)}
	switch {
	case s.FoldOf != nil:
		cv.FoldOf = s.FoldOf
	case s.Folds != nil && f.task != Search && !f.given["folds"] && (s.Data.Start == nil || lists.CountDistinct(s.Folds) <= mostPlainFolds):
		cv.FoldOf = s.Folds
	default:
		cv.Folds, cv.Groups = f.folds, s.Folds
	}
	if f.task == Search && cv.Gammas == nil && cv.Fusions == nil && s.Data.Graph != nil {
		cv.Fusions = searchedFusions
	}
	warning := s.GroupWarning()
	if warning == "" {
		warning = s.AlikeWarning(either(s.Folds, s.FoldOf))
	}
	f.say(Warning, warning)
	return f.makeModel("Cross-validating", func(d fused.Data, o fused.Options) (*fused.Model, error) {
		return fused.CrossValidate(ctx, d, o, cv)
	})
}

func (f *fitting) analyze(ctx context.Context) (*fused.Model, error) {
	s := f.study
	a := fused.AnalyzeOptions{
		Folds: f.folds, Seed: f.seed, Groups: s.Folds, FoldOf: s.FoldOf, Shuffles: f.shuffles,
		Quick: f.quick || f.task == Search && !f.nested, Unscaled: f.given["standardize"] && !f.base.Standardize,
	}
	f.say(Warning, s.CountsWarning())
	f.say(Warning, s.GroupWarning())
	f.say(Warning, s.AlikeWarning(either(a.Groups, s.FoldOf)))
	return f.makeModel("Analysing", func(d fused.Data, o fused.Options) (*fused.Model, error) {
		return fused.Analyze(ctx, d, o, a)
	})
}

// mostPlainFolds is the number of values up to which a column of folds, given
// alone, names folds and not groups: half-samples then pay no heed to it.
const mostPlainFolds = 20

func (f *fitting) stability(ctx context.Context) (m *fused.Model, err error) {
	o, halves := f.base, fused.StabilityOptions{Resamples: f.resamples, Seed: f.seed}
	if lists.CountDistinct(f.study.Folds) > mostPlainFolds || f.study.Data.Start != nil || f.anyGiven("folds", "lambda") || f.Data.GroupPattern != "" {
		halves.Groups = f.study.Folds
	}
	if f.given["lambda"] {
		f.say(Warning, f.study.GroupWarning())
		o = f.withOnePenalty(o)
		m, err = f.fit(ctx)
	} else if m, err = f.crossValidate(ctx); err == nil {
		f.say(Summary, m.CV.Sentence)
	}
	if err != nil {
		return nil, err
	}
	m.Stability, err = watched(f.Request, "Resampling", func(progress func(int, int)) (*fused.Selection, error) {
		o.Progress = progress
		return fused.Stability(ctx, f.study.Data, o, m, halves)
	})
	if err != nil {
		return nil, err
	}
	f.pass(Note, m.Stability.Notes)
	return m, nil
}

// withCures adds the options behind the cures that the library's errors name.
func (f *fitting) withCures(err error) error {
	freeLevels := f.hasGraph() && !f.analyzes() && f.fusions == nil && (f.gammas == nil || slices.Contains(f.gammas, 0))
	var options string
	switch unbounded := errors.Is(err, fused.ErrSaturated) || errors.Is(err, fused.ErrSeparated); {
	case unbounded && freeLevels:
		options = "[[{largest-component}, and ]]{gamma} (try 0.1) or {fusion} (try 0.5)"
	case unbounded && f.study.Data.Covariates != nil:
		options = "{covariates}"
	case unbounded && f.study.Factors != nil:
		options = "{penalty-factors} and {ridge}"
	case errors.Is(err, fused.ErrNotCertified):
		options = "[[{lambda-min-ratio}, ]]{tol} and {standardize}"
	default:
		return err
	}
	return fmt.Errorf("%w\nSee %s", err, options)
}

// either returns the first labels, or if they are nil the second.
func either(first, second []string) []string {
	if first != nil {
		return first
	}
	return second
}
