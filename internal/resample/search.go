package resample

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/saifuse/saifuse/internal/parallel"
	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/internal/solve/path"
)

// A search fits candidates to the whole sample and to every training set.
type search struct {
	scoring *scoring
	batch   *batch
	whole   *problem.Problem
	folds   []fold
	notes   []string
	// training holds each fold's training set while it is in use, and between
	// rounds if there is room.
	training []func() (*training, error)
	// warnings gathers those of the training sets.
	warnings []string
}

// keptSize bounds the samples, features and edges, over all folds, of the
// training sets that are kept in case a path is extended. Past it they are
// prepared again.
const keptSize = 1 << 22

func newSearch(whole *problem.Problem, split Split, measure Measure, b *batch) (*search, error) {
	all, err := newOutcomes(whole.Samples, whole.Loss)
	if err != nil {
		return nil, err
	}
	folds, foldNotes, err := all.folds(split)
	if err != nil {
		return nil, err
	}
	scoring, scoreNotes, err := newScoring(all, measure, folds)
	if err != nil {
		return nil, err
	}
	return &search{
		scoring: scoring, batch: b, whole: whole, folds: folds,
		notes: append(foldNotes, scoreNotes...), training: make([]func() (*training, error), len(folds)),
	}, nil
}

// run scores the candidates, then again those whose path is extended.
func (s *search) run(ctx context.Context, candidates []*candidate) error {
	for extensions := 0; len(candidates) > 0; extensions++ {
		if err := s.round(ctx, candidates); err != nil {
			return err
		}
		if len(s.batch.options.Lambdas) > 0 || extensions == maxExtensions {
			break
		}
		candidates = slices.DeleteFunc(slices.Clone(candidates), func(c *candidate) bool { return !c.extend() })
	}
	return nil
}

// A foldResult holds what one fold makes of a candidate's new values of λ, up
// to the first that failed.
type foldResult struct {
	eta      [][]float64       // of the held-out samples, by λ
	scores   map[int][]float64 // by unit, then by λ
	warnings []string
	err      error
}

// round fits each candidate's grid to the whole sample, and the part that is
// not yet scored to every training set. All of it is one queue of tasks, so no
// core waits for a phase to end. The queue goes fold by fold, and prepares each
// fold one ahead, so only a few training sets are in use at a time.
func (s *search) round(ctx context.Context, candidates []*candidate) error {
	o := s.batch.expect(len(candidates) * (1 + len(s.folds)))
	var tasks []func()
	whole := make([]func() (*path.Path, error), len(candidates))
	results := make([][]foldResult, len(candidates))
	for k, c := range candidates {
		results[k] = make([]foldResult, len(s.folds))
		whole[k] = sync.OnceValues(func() (*path.Path, error) { return s.fit(ctx, s.whole, 1, o, c, c.grid) })
		tasks = append(tasks, func() { _, _ = whole[k]() })
	}
	keep := len(s.folds)*(s.whole.Samples.Len()+s.whole.Features.Len()+len(s.whole.Penalty.Edges)) <= keptSize
	tasks = append(tasks, s.preparation(ctx, o.Threads, 0))
	for f := range s.folds {
		if f+1 < len(s.folds) {
			tasks = append(tasks, s.preparation(ctx, o.Threads, f+1))
		}
		var finished atomic.Int64
		for k, c := range candidates {
			tasks = append(tasks, func() {
				if p, _ := whole[k](); p != nil && len(p.Fits) > len(c.scores) {
					results[k][f] = s.fitFold(ctx, o, c, f, p.Lambdas()[len(c.scores):])
				}
				if int(finished.Add(1)) == len(candidates) && !keep {
					s.training[f] = nil
				}
			})
		}
	}
	parallel.For(s.batch.options.Threads, len(tasks), func(i int) {
		if ctx.Err() == nil {
			tasks[i]()
		}
	})
	if err := ctx.Err(); err != nil {
		return err
	}
	for k, c := range candidates {
		p, err := whole[k]()
		if err := s.collect(c, p, err, results[k]); err != nil {
			return err
		}
	}
	return nil
}

// preparation returns the task that prepares fold f. It is set up here, before
// any task runs, so that the fold's fits can wait for it.
func (s *search) preparation(ctx context.Context, threads, f int) func() {
	if s.training[f] == nil {
		s.training[f] = sync.OnceValues(func() (*training, error) { return s.scoring.all.train(ctx, s.whole, s.folds[f].rows, threads) })
	}
	prepared := s.training[f]
	return func() {
		_, _ = prepared()
		prepared = nil // the queue must not keep the training set alive
	}
}

// fit returns the candidate's path on samples with that share of the weight, as
// far as it is certified, or nil, and the reason if that is not all of it.
func (s *search) fit(ctx context.Context, on *problem.Problem, share float64, o path.Options, c *candidate, lambdas []float64) (*path.Path, error) {
	o.Progress = s.batch.track()
	defer o.Progress(1, 1)
	switch {
	case c.null:
		return nullFit(ctx, on, o)
	case lambdas != nil:
		o.Lambdas, o.NLambda, o.LambdaMinRatio = scaledBy(share, lambdas), 0, 0
	}
	on, err := on.WithRule(ctx, c.rule.Scaled(share), o.Threads)
	if err != nil {
		return nil, err
	}
	p, err := path.Solve(ctx, on, o)
	if p != nil && len(p.Fits) == 0 {
		p = nil
	}
	return p, err
}

// nullFit returns the path of the intercept and covariates alone: that of one
// feature at its λmax.
func nullFit(ctx context.Context, p *problem.Problem, o path.Options) (*path.Path, error) {
	o.Lambdas, o.NLambda = nil, 1
	return path.Solve(ctx, p.Select([]int{0}), o)
}

func (s *search) fitFold(ctx context.Context, o path.Options, c *candidate, f int, lambdas []float64) foldResult {
	t, err := s.training[f]()
	if err != nil {
		return foldResult{err: err}
	}
	p, fitErr := s.fit(ctx, t.problem, t.share, o, c, lambdas)
	if p == nil {
		return foldResult{err: fitErr}
	}
	eta := t.predict(p)
	scores, err := s.scoring.scoreFold(f, t.predicted, eta)
	if err != nil {
		return foldResult{err: err}
	}
	for l := range eta {
		eta[l] = t.ofHeldOut(eta[l])
	}
	return foldResult{eta, scores, t.warnings, fitErr}
}
