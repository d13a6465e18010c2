// Package path solves a problem at descending values of λ. It is the one driver
// of every fit: it fits the null model, picks the fastest route that applies,
// walks the grid, and restates each solution in the problem's own terms.
package path

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/saifuse/saifuse/internal/memory"
	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/internal/solve/design"
	"github.com/saifuse/saifuse/internal/solve/kernel"
	"github.com/saifuse/saifuse/internal/solve/newton"
)

// A default path ends once it explains enoughDeviance. With a ridge, where the
// samples do not bound the groups, it also ends at enoughGroups or more than the
// samples, whichever comes later.
const enoughDeviance, enoughGroups = 0.999, 500

// A Path holds certified fits by descending λ.
type Path struct {
	// Order lists the features so that fused ones are mostly adjacent. With several
	// classes it lists each class's copy of them in turn.
	Order []int32
	Fits  []Fit
	// The other fields are those of fused.Model.
	LambdaMax, NullLoss, Tolerance float64
	FreeLevels                     int
	Elapsed                        time.Duration
}

// Lambdas returns the λ of each fit.
func (p *Path) Lambdas() []float64 {
	lambdas := make([]float64, len(p.Fits))
	for l, fit := range p.Fits {
		lambdas[l] = fit.Lambda
	}
	return lambdas
}

// Solve fits a subset of a problem. With [problem.ErrNotCertified] it also
// returns the part of the path that was certified.
func Solve(ctx context.Context, p *problem.Problem, o Options) (*Path, error) {
	w, err := Open(ctx, p, o)
	if w == nil {
		return nil, err
	}
	path := &w.Path
	if err == nil {
		path.Fits, err = w.driver.walk(ctx, w.route, path.LambdaMax)
		if err = explain(ctx, err, p, w.route.freeLevels); err != nil && !errors.Is(err, problem.ErrNotCertified) {
			return nil, err
		}
	}
	path.Elapsed = time.Since(w.driver.began)
	return new(*path), err // a copy, so that the solver's memory is let go
}

// A Walker fits one λ after another, for a caller that decides on the way where
// the path ends. It holds the solver's memory, and one goroutine uses it at a time.
type Walker struct {
	// Path has all but the fits and the time.
	Path   Path
	driver *driver
	route  route
}

// Open sets a solver up. Of the options it reads none that concern the grid.
// With [problem.ErrNotCertified] it may also return a Walker, which cannot walk.
func Open(ctx context.Context, p *problem.Problem, o Options) (*Walker, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	d, err := newDriver(ctx, p, o)
	if err != nil {
		return nil, explain(ctx, err, p, 0)
	}
	r, err := d.chooseRoute(ctx)
	if err = explain(ctx, err, p, r.freeLevels); err != nil && !errors.Is(err, problem.ErrNotCertified) {
		return nil, err
	}
	order := problem.StackNodes(r.layout.order, p.Features.Len(), d.classes)
	w := &Walker{Path{Order: order, NullLoss: d.null.loss, Tolerance: o.tolerance(), FreeLevels: d.classes * r.freeLevels}, d, r}
	if err == nil {
		w.Path.LambdaMax = d.lambdaMax(r)
	}
	return w, err
}

// Next returns the certified fit at a λ below all earlier ones.
func (w *Walker) Next(ctx context.Context, lambda float64) (Fit, error) {
	fit, err := w.driver.solve(ctx, w.route, lambda)
	return fit, explain(ctx, err, w.driver.problem, w.route.freeLevels)
}

// lambdaMax is the route's, or zero if the null model leaves nothing to gain, or
// the features' products with its residual are no more than rounding.
func (d *driver) lambdaMax(r route) float64 {
	const lossRounding, productRounding = 1e-14, 2e-15
	lambda, heaviest := r.solver.lambdaMax(), slices.Max(d.l1Weights)
	for _, e := range d.problem.Penalty.Edges {
		heaviest = max(heaviest, e.Score)
	}
	if d.null.loss-d.null.design.Floor > lossRounding*math.Abs(d.null.loss)+d.null.rounding &&
		(lambda > 1 || lambda*heaviest > productRounding*kernel.Sum(r.layout.lengths)*d.null.residual) {
		return lambda
	}
	return 0
}

// walk returns the fits along the grid, up to the first that fails.
func (d *driver) walk(ctx context.Context, r route, lambdaMax float64) (fits []Fit, err error) {
	lambdas, endEarly := d.grid(lambdaMax, r.leastRatio)
	for i, lambda := range lambdas {
		fit, err := d.solve(ctx, r, lambda)
		if err != nil {
			return fits, err
		}
		fits = append(fits, fit)
		done := i + 1
		crowded := d.problem.Penalty.Rule.Terms.Ridge > 0 && fit.Groups-fits[0].Groups > max(enoughGroups, d.problem.Samples.Len())
		if endEarly && (fit.DevianceExplained >= enoughDeviance || crowded) {
			done = len(lambdas)
		}
		if d.options.Progress != nil {
			d.options.Progress(done, len(lambdas))
		}
		if done == len(lambdas) {
			break
		}
	}
	return fits, nil
}

func (d *driver) solve(ctx context.Context, r route, lambda float64) (fit Fit, err error) {
	l := r.layout
	if lambda > 0 || r.solvesZero {
		fit, err = r.solver.solve(ctx, lambda)
	} else {
		dense := d.newArranger(l.order)
		l = dense.layout
		fit, err = d.solveAtZero(ctx, dense)
	}
	if err != nil {
		return fit, err
	}
	fit.Lambda = lambda
	if err := d.checkRounding(l, fit); err != nil {
		return fit, err
	}
	if d.classes > 1 {
		d.restateClasses(l, &fit)
	} else {
		d.restate(l, &fit)
	}
	return d.assess(fit), nil
}

// restate turns a fit to the solver's columns into one to the features.
func (d *driver) restate(l layout, fit *Fit) {
	if d.problem.Samples.Intercept {
		fit.Intercept = l.unshift(*fit)
	}
	if d.problem.Features.Unmeasured > 0 {
		d.settleUnmeasured(fit, l.order)
	}
}

// grid returns the values of λ, descending, and whether the path may end early.
func (d *driver) grid(lambdaMax, leastRatio float64) (lambdas []float64, endEarly bool) {
	o := d.options
	if len(o.Lambdas) > 0 {
		lambdas = slices.Compact(slices.Sorted(slices.Values(o.Lambdas)))
		slices.Reverse(lambdas)
		return lambdas, false
	}
	if lambdaMax == 0 {
		return []float64{1}, false // every λ gives the same fit
	}
	ratio, count := o.LambdaMinRatio, o.count()
	if endEarly = ratio == 0; endEarly {
		if ratio = leastRatio; d.problem.Samples.Len() > d.problem.Features.Measured() {
			ratio /= 10
		}
	}
	for i := range count {
		lambdas = append(lambdas, lambdaMax*math.Pow(ratio, float64(i)/float64(max(count-1, 1))))
	}
	return slices.Compact(lambdas), endEarly
}

// explain restates a solver's error in the problem's terms.
func explain(ctx context.Context, err error, p *problem.Problem, freeLevels int) error {
	terms, cure := "the intercept and covariates", "leave out covariates or merge their rare categories"
	if freeLevels > 0 {
		terms = "with gamma 0 each component of the graph has a free level, and the " + strconv.Itoa(freeLevels) + " of them"
		cure = "keep only the largest component, or use a gamma above 0 or the balanced penalty"
	}
	switch {
	case errors.Is(err, newton.ErrSaturated):
		return problem.Errorf(problem.ErrSaturated, "%s can match all %d samples; %s", terms, p.Samples.Len(), cure)
	case errors.Is(err, newton.ErrSeparated):
		return problem.Errorf(problem.ErrSeparated, "%s predict some samples perfectly, so no finite fit is best; %s", terms, cure)
	case errors.Is(err, design.ErrNotCertified):
		cause := cmp.Or(p.IllConditioning(ctx), "lambda is too small for the data to tell the fits apart, so use a larger one")
		return problem.Errorf(problem.ErrNotCertified, "%w; double precision runs out because %s, or use a larger tolerance", err, cause)
	case errors.Is(err, memory.ErrTooLarge) && !errors.Is(err, problem.ErrData):
		return problem.Errorf(problem.ErrData, "%w; end the path at a larger lambda", err)
	case errors.Is(err, design.ErrFloor):
		return problem.Errorf(problem.ErrOptions, "%w; correct the Floor of the %s loss", err, p.Loss.Name())
	case errors.Is(err, design.ErrNotFinite):
		return problem.Errorf(problem.ErrData, "%w; rescale the data or the weights", err)
	}
	return err
}
