package fused

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/internal/parallel"
)

// A search fits candidates to the whole sample and to every training set.
type search struct {
	*scoring
	data  Data
	batch *batch
	whole *study
	folds []fold
	notes []string
	// training holds each fold's prepared study while it is in use, and between
	// rounds if there is room.
	training []func() (*study, error)
}

// keptSize bounds the samples, features and edges, over all folds, of the
// studies that are kept in case a path is extended. Past it they are prepared
// again.
const keptSize = 1 << 22

func newSearch(ctx context.Context, d Data, o Options, cv CVOptions) (*search, error) {
	whole, err := prepare(ctx, d, o)
	if err != nil {
		return nil, err
	}
	all, err := newOutcomes(d, o.Loss)
	if err != nil {
		return nil, err
	}
	folds, foldNotes, err := all.folds(cv)
	if err != nil {
		return nil, err
	}
	scoring, scoreNotes, err := newScoring(all, cv.Measure, folds)
	if err != nil {
		return nil, err
	}
	return &search{
		scoring: scoring, data: d, batch: newBatch(o), whole: whole, folds: folds,
		notes: append(foldNotes, scoreNotes...), training: make([]func() (*study, error), len(folds)),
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
	eta    [][]float64       // of the held-out samples, by λ
	scores map[int][]float64 // by unit, then by λ
	err    error
}

// round fits each candidate's grid to the whole sample, and the part that is
// not yet scored to every training set. All of it is one queue of tasks, so no
// core waits for a phase to end. The queue goes fold by fold, and prepares each
// fold one ahead, so only a few studies are in use at a time.
func (s *search) round(ctx context.Context, candidates []*candidate) error {
	o := s.batch.expect(len(candidates) * (1 + len(s.folds)))
	var tasks []func()
	whole := make([]func() (*Model, error), len(candidates))
	results := make([][]foldResult, len(candidates))
	for k, c := range candidates {
		results[k] = make([]foldResult, len(s.folds))
		whole[k] = sync.OnceValues(func() (*Model, error) { return s.fit(ctx, s.whole, o, c, c.grid) })
		tasks = append(tasks, func() { _, _ = whole[k]() })
	}
	keep := len(s.folds)*(len(s.rows)+len(s.whole.columns)+len(s.whole.template.Edges)) <= keptSize
	tasks = append(tasks, s.preparation(ctx, o, 0))
	for f := range s.folds {
		if f+1 < len(s.folds) {
			tasks = append(tasks, s.preparation(ctx, o, f+1))
		}
		var finished atomic.Int64
		for k, c := range candidates {
			tasks = append(tasks, func() {
				if m, _ := whole[k](); m != nil && len(m.Path) > len(c.scores) {
					results[k][f] = s.fitFold(ctx, o, c, f, m.lambdas()[len(c.scores):])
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
		m, err := whole[k]()
		if err := s.collect(c, m, err, results[k]); err != nil {
			return err
		}
	}
	return nil
}

// preparation returns the task that prepares fold f. The study is set up here,
// before any task runs, so that the fold's fits can wait for it.
func (s *search) preparation(ctx context.Context, o Options, f int) func() {
	if s.training[f] == nil {
		s.training[f] = sync.OnceValues(func() (*study, error) {
			d := s.data
			d.Weights, _ = s.without(s.folds[f].rows)
			return prepare(ctx, d, o)
		})
	}
	prepared := s.training[f]
	return func() {
		_, _ = prepared()
		prepared = nil // the queue must not keep the study alive
	}
}

// fit returns the candidate's path as far as it is certified, or nil, and the
// reason if that is not all of it.
func (s *search) fit(ctx context.Context, on *study, o Options, c *candidate, lambdas []float64) (*Model, error) {
	o.Gamma, o.Progress = c.gamma, s.batch.track()
	defer o.Progress(1, 1)
	switch {
	case c.null:
		o.Lambdas, o.NLambda = nil, 1
	case lambdas != nil:
		o.Lambdas, o.NLambda, o.LambdaMinRatio = lambdas, 0, 0
	}
	if c.lasso {
		on = on.lasso()
	}
	m, err := on.fit(ctx, o)
	if m != nil && len(m.Path) == 0 {
		m = nil
	}
	return m, err
}

func (m *Model) lambdas() []float64 {
	lambdas := make([]float64, len(m.Path))
	for l, s := range m.Path {
		lambdas[l] = s.Lambda
	}
	return lambdas
}

func (s *search) fitFold(ctx context.Context, o Options, c *candidate, f int, lambdas []float64) foldResult {
	training, err := s.training[f]()
	if err != nil {
		return foldResult{err: err}
	}
	heldOut := s.folds[f].rows
	weights, share := s.without(heldOut)
	m, fitErr := s.fit(ctx, training, o, c, scaledBy(share, lambdas))
	if m == nil {
		return foldResult{err: fitErr}
	}
	predicted := heldOut
	if s.relative {
		predicted = s.rows
	}
	eta := m.predictPath(s.data, training.columns, predicted)
	scores, err := s.scoreFold(f, predicted, eta)
	if err != nil {
		return foldResult{err: err}
	}
	if s.relative {
		weights, places := pick(weights, s.rows), placesIn(s.rows, heldOut)
		for l, e := range eta {
			eta[l] = pick(e, places)
			floats.AddConst(-weightedMean(e, weights), eta[l])
		}
	}
	return foldResult{eta, scores, fitErr}
}
