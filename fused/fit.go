package fused

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/saifuse/saifuse/internal/solve/design"
	"github.com/saifuse/saifuse/internal/solve/kernel"
	"github.com/saifuse/saifuse/internal/solve/newton"
	"github.com/saifuse/saifuse/loss"
	"github.com/saifuse/saifuse/saif"
)

const (
	defaultTolerance = 1e-9
	defaultNLambda   = 100
	// enoughDeviance is the share explained at which a default path ends.
	enoughDeviance = 0.999
)

// Fit fits the model at each λ of a path. Every fit is certified: its duality
// gap, over the whole problem, is within the tolerance. If one cannot be, the
// error wraps [ErrNotCertified] and there is no model.
//
// Fit needs one copy of X beside the caller's. It returns the context's error
// soon after that is cancelled.
func Fit(ctx context.Context, d Data, o Options) (*Model, error) {
	s, err := prepare(ctx, d, o)
	if err != nil {
		return nil, err
	}
	m, err := s.fit(ctx, o)
	if err != nil {
		return nil, err
	}
	m.fingerprint = s.fingerprint(d)
	return m, nil
}

// A fitting is one path in the making.
type fitting struct {
	*study
	model   *Model
	options Options
	began   time.Time
	loss    loss.Function
	null    *design.Design // of the intercept and covariates alone
	maxGap  float64
	shifts  []float64 // what arrange took from each column

	// The sum of the columns' lengths, and the length of the null residual.
	totalLength, nullResidual float64
}

// fit is the one path driver. Of o it reads only what prepare did not. With
// ErrNotCertified it also returns the part of the path that was certified.
func (s *study) fit(ctx context.Context, o Options) (*Model, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	m := s.template
	f := &fitting{study: s, model: &m, options: o, began: time.Now()}
	if m.Gamma, m.Tolerance = o.Gamma, o.Tolerance; m.Lasso {
		m.Gamma = 1
	}
	if m.Tolerance == 0 {
		m.Tolerance = defaultTolerance
	}
	err := f.explain(f.run(ctx))
	if err != nil && !errors.Is(err, ErrNotCertified) {
		return nil, err
	}
	m.SolveTime = time.Since(f.began)
	return &m, err
}

func (f *fitting) run(ctx context.Context) (err error) {
	m := f.model
	if f.loss, err = m.Loss.Bind(f.outcome); err != nil {
		return fmt.Errorf("%w: %w", ErrData, err)
	}
	var null *newton.Engine
	if f.null, null, err = f.fitUnpenalized(ctx, f.free); err != nil {
		return err
	}
	m.NullLoss, f.nullResidual = null.Objective(0), kernel.Norm(null.Residual())
	if f.null.LeastSquares {
		f.nullResidual *= math.Sqrt(f.loss.Smoothness()) // its rows bear the roots of the weights
	}
	f.maxGap = m.Tolerance * f.null.Scale(m.NullLoss)
	r, err := f.chooseRoute(ctx)
	if err != nil {
		return err
	}
	const rounding = 1e-14 // of the loss
	if m.NullLoss-f.null.Floor > rounding*math.Abs(m.NullLoss) {
		m.LambdaMax = r.lambdaMax()
	}
	lambdas, endEarly := f.grid(r)
	for i, lambda := range lambdas {
		var s Solution
		if lambda > 0 {
			s, err = r.solve(ctx, lambda)
		} else {
			s, err = f.solveAtZero(ctx)
		}
		if err != nil {
			return err
		}
		s.Lambda = lambda
		if err := f.checkRounding(&s); err != nil {
			return err
		}
		f.unshift(&s)
		f.assess(&s)
		m.Path = append(m.Path, s)
		done := i + 1
		if endEarly && s.DevianceExplained >= enoughDeviance {
			done = len(lambdas)
		}
		if f.options.Progress != nil {
			f.options.Progress(done, len(lambdas))
		}
		if done == len(lambdas) {
			break
		}
	}
	return nil
}

// grid returns the values of λ, descending, and whether the path may end early.
func (f *fitting) grid(r route) (lambdas []float64, endEarly bool) {
	o, m := f.options, f.model
	if len(o.Lambdas) > 0 {
		lambdas = slices.Compact(slices.Sorted(slices.Values(o.Lambdas)))
		slices.Reverse(lambdas)
		return lambdas, false
	}
	if m.LambdaMax == 0 {
		return []float64{1}, false // every λ gives the same fit
	}
	ratio, count := o.LambdaMinRatio, o.NLambda
	if endEarly = ratio == 0; endEarly {
		ratio = 1e-2
		if _, tree := r.(*treeRoute); tree {
			ratio = 1e-3
		}
		if m.Samples > len(m.Features) {
			ratio /= 10
		}
	}
	if count == 0 {
		count = defaultNLambda
	}
	for i := range count {
		lambdas = append(lambdas, m.LambdaMax*math.Pow(ratio, float64(i)/float64(max(count-1, 1))))
	}
	return slices.Compact(lambdas), endEarly
}

// assess fills in the measures of fit. With least squares the variance is
// unknown, so the criteria use the likelihood at its estimate.
func (f *fitting) assess(s *Solution) {
	if room := f.model.NullLoss - f.null.Floor; room > 0 {
		s.DevianceExplained = max((f.model.NullLoss-s.Loss)/room, 0)
	}
	misfit := 2 * s.Loss
	if f.null.LeastSquares {
		misfit = f.weight * math.Log(max(misfit/f.weight, math.SmallestNonzeroFloat64))
	}
	s.AIC, s.BIC = misfit+2*float64(s.Groups), misfit+math.Log(f.weight)*float64(s.Groups)
}

// explain restates a solver's error in this package's terms.
func (f *fitting) explain(err error) error {
	terms, cure := "the intercept and covariates", "leave out covariates or merge their rare categories"
	if levels := f.model.FreeLevels; levels > 0 {
		terms = fmt.Sprintf("with gamma 0 each component of the graph has a free level, and the %d of them", levels)
		cure = "keep only the largest component, or use a gamma above 0"
	}
	switch {
	case errors.Is(err, saif.ErrSaturated):
		return fmt.Errorf("%w: %s can match all %d samples; %s", ErrSaturated, terms, f.model.Samples, cure)
	case errors.Is(err, saif.ErrSeparated):
		return fmt.Errorf("%w: %s predict some samples perfectly, so no finite fit is best; %s", ErrSeparated, terms, cure)
	case errors.Is(err, saif.ErrNotCertified):
		return fmt.Errorf("%w: %w; use a larger lambda or tolerance, or standardise the features", ErrNotCertified, err)
	case errors.Is(err, design.ErrNotFinite):
		return fmt.Errorf("%w: %w; rescale the data or the weights", ErrData, err)
	}
	return err
}
