package fused

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/parallel"
)

// StabilityOptions say how [Stability] resamples.
type StabilityOptions struct {
	// At lists the places in Model.Path to refit at. Nil means both choices of
	// cross-validation, or without it the whole path.
	At []int
	// Resamples is the number of half-samples. Zero means 100.
	Resamples int
	// Seed determines them.
	Seed uint64
}

const defaultResamples = 100

// Stability refits m on random halves of the samples, and counts how often each
// feature has each sign and each edge is fused. d must be the data that m was
// fitted to. Store the result in m.Stability to save it with the model.
//
// The halves are stratified by class or event, and come in complementary pairs.
// Each is fitted at the model's λ times its share of the weight, on the model's
// own edges and weights: a correlation tree is not built again. Of o, only
// Tolerance, Inner, Threads and Progress are read; the rest comes from m. Halves
// that cannot be fitted are left out with a note, unless they are the majority.
func Stability(ctx context.Context, d Data, o Options, m *Model, so StabilityOptions) (*Selection, error) {
	at, err := so.places(m)
	if err != nil {
		return nil, err
	}
	resamples := cmp.Or(so.Resamples, defaultResamples)
	if resamples < 0 {
		return nil, fmt.Errorf("%w: there are %d resamples; ask for at least 1", ErrOptions, resamples)
	}
	d, o, err = m.sameProblem(d, o)
	if err != nil {
		return nil, err
	}
	// Faults of the data are reported as such, not as those of some half.
	if _, err := prepare(ctx, d, o); err != nil {
		return nil, err
	}
	all, err := newOutcomes(d, m.Loss)
	if err != nil {
		return nil, err
	}
	for _, s := range all.strata() {
		if s.needed && len(s.rows) < 2 {
			return nil, fmt.Errorf("%w: half-samples need at least 2 samples that are %s, and there are %d", ErrData, s.name, len(s.rows))
		}
	}

	counts := newTally(m, at)
	lambdas := pick(m.lambdas(), at)
	batch := newBatch(o)
	each := batch.expect(resamples)
	failures := make([]error, resamples)
	parallel.For(batch.options.Threads, resamples, func(r int) {
		if ctx.Err() != nil {
			return
		}
		halves := all.deal(2, rand.New(rand.NewPCG(so.Seed, uint64(1+r/2))))
		weights, share := all.without(halves[r%2])
		d, o := d, each
		d.Weights, o.Lambdas, o.Progress = weights, scaledBy(share, lambdas), batch.track()
		defer o.Progress(1, 1)
		failures[r] = counts.refit(ctx, d, o)
	})
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	batch.finish()

	selection := &Selection{Seed: so.Seed}
	failures = slices.DeleteFunc(failures, func(err error) bool { return err == nil })
	if k := slices.IndexFunc(failures, func(err error) bool { return !unfittable(err) }); k >= 0 {
		return nil, failures[k]
	}
	if len(failures) > 0 {
		err := fmt.Errorf("%d of the %d half-samples could not be fitted: %w", len(failures), resamples, failures[0])
		if 2*len(failures) > resamples {
			return nil, err
		}
		selection.Notes = []string{fmt.Sprintf("%v. The shares are of the others.", err)}
	}
	selection.Resamples = resamples - len(failures)
	selection.At = counts.shares(selection.Resamples)
	return selection, nil
}

// places returns the places in the path to refit at, ascending and distinct.
func (so StabilityOptions) places(m *Model) ([]int, error) {
	if m == nil || len(m.Path) == 0 {
		return nil, fmt.Errorf("%w: stability needs a fitted model", ErrOptions)
	}
	at := slices.Clone(so.At)
	switch {
	case len(at) > 0:
	case m.CV != nil:
		at = []int{m.CV.Curve.OneSE, m.CV.Curve.Min}
	default:
		for i := range m.Path {
			at = append(at, i)
		}
	}
	for _, i := range at {
		if i < 0 || i >= len(m.Path) {
			return nil, fmt.Errorf("%w: there is no fit %d on a path of %d", ErrOptions, i, len(m.Path))
		}
	}
	slices.Sort(at)
	return slices.Compact(at), nil
}

// sameProblem returns the data and options under which Fit has exactly the
// model's features, edges and penalty, whatever the samples' weights.
func (m *Model) sameProblem(d Data, o Options) (Data, Options, error) {
	o = Options{
		Loss: m.Loss, Gamma: m.Gamma, NoIntercept: !m.Intercept, Standardize: m.Scales != nil, Impute: m.Means != nil,
		Tolerance: cmp.Or(o.Tolerance, m.Tolerance), Inner: o.Inner, Threads: o.Threads, Progress: o.Progress,
	}
	matched, err := m.match(d)
	if err != nil {
		return d, o, fmt.Errorf("%w: %w", ErrData, err)
	}
	d.X, d.Covariates = onlyColumns(d.X, matched.features), onlyColumns(d.Covariates, matched.covariates)
	d.Features, d.CovariateNames, d.Graph = m.Features, m.Covariates, nil
	if !m.Lasso {
		o.EdgeWeights = ScoreWeights
		if d.Graph, err = graph.New(m.Features, m.Edges); err != nil {
			return d, o, fmt.Errorf("%w: %w", ErrData, err)
		}
	}
	return d, o, nil
}

// onlyColumns returns these columns of a, which are copied unless they are all
// of it.
func onlyColumns(a mat.Matrix, columns []int) mat.Matrix {
	n, p := dimsOrZero(a)
	switch {
	case len(columns) == 0:
		return nil
	case len(columns) == p && slices.IsSorted(columns):
		return a
	}
	picked, row := mat.NewDense(n, len(columns), nil), make([]float64, p)
	for i := range n {
		picked.SetRow(i, pick(mat.Row(row, i, a), columns))
	}
	return picked
}
