package path

import (
	"context"
	"math"
	"sync"
	"time"

	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/internal/solve/adjacency"
	"github.com/saifuse/saifuse/internal/solve/design"
	"github.com/saifuse/saifuse/internal/solve/kernel"
	"github.com/saifuse/saifuse/loss"
)

// A driver holds what every route needs. Nothing changes it once it is made.
type driver struct {
	problem   *problem.Problem
	options   Options
	began     time.Time
	loss      loss.Function
	classes   int         // 1, unless the loss has several
	free      [][]float64 // the intercept's and the covariates' columns
	l1Weights []float64
	null      nullModel
	maxGap    float64
	// neighbours returns the weighted arcs of the penalty, which few problems need.
	neighbours func() *adjacency.Graph
}

// A nullModel is the fit of the intercept and covariates alone.
type nullModel struct {
	design   *design.Design
	loss     float64
	residual float64 // its length
	rounding float64 // in its loss
}

func newDriver(ctx context.Context, p *problem.Problem, o Options) (*driver, error) {
	began := time.Now()
	f, err := p.Bind()
	if err != nil {
		return nil, err
	}
	free, classes := p.Samples.Unpenalized(), problem.Blocks(p.Loss)
	reduced, engine, err := fitUnpenalized(ctx, f, design.Columns{Classes: classes}, free)
	if err != nil {
		return nil, err
	}
	null := nullModel{reduced, engine.Objective(0), kernel.Norm(engine.Residual()), engine.Rounding()}
	if _, squares := f.(loss.LeastSquares); squares {
		null.residual *= math.Sqrt(f.Smoothness()) // its rows bear the roots of the weights
	}
	neighbours := sync.OnceValue(func() *adjacency.Graph {
		g := adjacency.New(p.Features.Len(), p.Penalty.Edges, nil)
		g.Renumber(p.Penalty.Edges, nil)
		return g
	})
	return &driver{p, o, began, f, classes, free, p.L1Weights(), null, max(o.tolerance()*reduced.Scale(null.loss), null.rounding), neighbours}, nil
}

// newFit starts a Fit from a solver's figures and its free coefficients.
func (d *driver) newFit(objective, loss, gap float64, free []float64) Fit {
	fit := Fit{Objective: objective, Loss: loss, Gap: gap}
	for k := range d.classes {
		own := free[k*len(d.free):][:len(d.free)]
		if d.problem.Samples.Intercept {
			fit.Intercept, own = own[0], own[1:]
		}
		if fit.Effects = append(fit.Effects, own...); d.classes > 1 {
			fit.Intercepts, fit.Intercept = append(fit.Intercepts, fit.Intercept), 0
		}
	}
	return fit
}

// assess adds the measures of fit. With least squares the variance is unknown,
// so the criteria use the likelihood at its estimate.
func (d *driver) assess(fit Fit) Fit {
	if room := d.null.loss - d.null.design.Floor; room > 0 {
		fit.DevianceExplained = max((d.null.loss-fit.Loss)/room, 0)
	}
	misfit, weight := 2*fit.Loss, d.problem.Samples.Weight()
	if _, squares := d.loss.(loss.LeastSquares); squares {
		misfit = weight * math.Log(max(misfit/weight, math.SmallestNonzeroFloat64))
	}
	fit.AIC, fit.BIC = misfit+2*float64(fit.Groups), misfit+math.Log(weight)*float64(fit.Groups)
	return fit
}

func (d *driver) trace(lambda float64, size int, primal, dual float64) {
	d.options.Trace(Step{time.Since(d.began), lambda, size, primal, dual})
}
