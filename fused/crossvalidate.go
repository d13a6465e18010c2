package fused

import (
	"context"
	"fmt"
	"math"
	"slices"
)

// CVOptions say how [CrossValidate] splits and scores the samples. The zero
// value searches five values of γ on ten folds.
type CVOptions struct {
	// Gammas lists the values of γ to search. Nil means Options.Gamma if that
	// is positive, and otherwise 0, 0.03, 0.1, 0.3 and 1. The lasso ignores it.
	Gammas []float64
	// Folds is the number of random folds, which are stratified by class or
	// event. Zero means 10.
	Folds int
	// Seed determines the random folds.
	Seed uint64
	// FoldOf, if not nil, gives the folds instead: samples with the same label,
	// such as a site or a family, are held out together.
	FoldOf []string
	// Measure scores the held-out samples. Empty means [MSE] for least squares
	// and [Deviance] otherwise.
	Measure Measure
}

// CrossValidate chooses γ and λ. It returns the path of the best γ, fitted to
// all samples, with the evidence in Model.CV.
//
// Each fold is prepared afresh from its training samples (means, scales and
// the correlation tree), and fitted at the whole sample's values of λ times its
// share of the weight. Unless o.Lambdas is given, a path whose best λ is its
// last is extended. The plain lasso is fitted on the same folds and features,
// for the verdict. A γ that cannot be fitted on every fold is left out with a
// note; if none is left, the first one's error is returned.
//
// The total given to o.Progress grows when a path is extended. o.Trace is not
// called.
func CrossValidate(ctx context.Context, d Data, o Options, cv CVOptions) (*Model, error) {
	gammas, err := cv.gammas(o.Gamma)
	if err != nil {
		return nil, err
	}
	s, err := newSearch(ctx, d, o, cv)
	if err != nil {
		return nil, err
	}
	null, lasso := &candidate{name: "the model without features", lasso: true, null: true}, &candidate{name: "the plain lasso", gamma: 1, lasso: true}
	models, all := []*candidate{lasso}, []*candidate{lasso, null}
	if d.Graph != nil || o.Tree != WholeGraph {
		models = nil
		for _, gamma := range gammas {
			models = append(models, &candidate{name: fmt.Sprintf("gamma %g", gamma), gamma: gamma})
		}
		all = slices.Concat(models, all)
	}
	if err := s.run(ctx, all); err != nil {
		return nil, err
	}
	fitted := slices.DeleteFunc(slices.Clone(models), func(c *candidate) bool { return c.err != nil })
	if len(fitted) == 0 {
		return nil, models[0].err
	}
	if null.err != nil {
		return nil, null.err
	}

	m := s.choose(fitted)
	m.fingerprint = s.whole.fingerprint(d)
	m.CV.Seed, m.CV.OwnFolds = cv.Seed, cv.FoldOf != nil
	for _, c := range all {
		m.CV.Notes = append(m.CV.Notes, c.notes()...)
	}
	var scores [][]float64
	for _, c := range fitted {
		scores = append(scores, c.scores...)
	}
	var baseline *contestant
	if fitted[0] != lasso && lasso.err == nil {
		m.CV.Baseline, baseline = &lasso.curve, new(s.contestant(lasso.scores))
	}
	s.judge(m, s.contestant(scores), s.contestant(null.scores), baseline)
	s.batch.finish()
	return m, nil
}

// gammas returns the values to search, ascending and distinct.
func (cv CVOptions) gammas(single float64) ([]float64, error) {
	switch {
	case len(cv.Gammas) == 0 && single == 0:
		return []float64{0, 0.03, 0.1, 0.3, 1}, nil
	case len(cv.Gammas) == 0:
		cv.Gammas = []float64{single}
	}
	for _, gamma := range cv.Gammas {
		if !(gamma >= 0) || math.IsInf(gamma, 0) {
			return nil, fmt.Errorf("%w: gamma is %v; it must be finite and not negative", ErrOptions, gamma)
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(cv.Gammas))), nil
}

// choose returns the model of the candidate with the best mean, and among
// equals of the sparsest: the one with the largest γ.
func (s *search) choose(fitted []*candidate) *Model {
	cv := &CrossValidation{Measure: s.measure, Folds: len(s.folds), Notes: s.notes}
	var means []float64
	for _, c := range fitted {
		cv.Gammas = append(cv.Gammas, c.curve)
		means = append(means, c.curve.Mean[c.curve.Min])
	}
	slices.Reverse(means)
	best := fitted[len(fitted)-1-s.firstBest(means)]
	cv.Curve = best.curve
	cv.HeldOut = HeldOut{Y: pick(s.Y, s.rows), Min: best.heldOut[cv.Curve.Min], OneSE: slices.Clone(best.heldOut[cv.Curve.OneSE])}
	if s.survival {
		cv.HeldOut.Event = pick(s.Event, s.rows)
	}
	best.model.CV = cv
	return best.model
}
