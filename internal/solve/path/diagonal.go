package path

import (
	"context"
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/solve/adjacency"
	"github.com/saifuse/saifuse/internal/solve/denoise"
	"github.com/saifuse/saifuse/internal/solve/newton"
)

// diagonalSolver is for least squares where each feature has a sample to itself.
// That is a signal to be denoised.
type diagonalSolver struct {
	driver   *driver
	signal   *denoise.Solver
	order    []int32
	greatest float64
}

var diagonalTerms = []term{edgeTerm, l1Term, fusionTerm, factorsTerm}

// newDiagonalRoute returns no solver if the route does not apply.
func (d *driver) newDiagonalRoute(ctx context.Context) (r route, err error) {
	o, features := d.options, &d.problem.Features
	if o.Inner != "" || o.Trace != nil || o.AlwaysCut {
		return r, nil
	}
	entries := features.Diagonal(ctx)
	if entries == nil {
		return r, ctx.Err()
	}
	// At η = 0 the residual is the weight times the outcome.
	n, p := d.loss.Len(), len(entries)
	pull, weights := make([]float64, n), make([]float64, n)
	d.loss.Eval(pull, make([]float64, n))
	d.loss.Hessian(make([]float64, n))(weights, slices.Repeat([]float64{1}, n))
	order, _ := adjacency.New(p, d.problem.Penalty.Edges, nil).Layout()
	r = route{layout: layout{order, make([]float64, p), make([]float64, p)}, solvesZero: true}
	problem := denoise.Problem{Values: make([]float64, p), Weights: make([]float64, p), Edges: d.problem.Penalty.Edges, L1: d.l1Weights}
	for at, j := range order {
		x, a := entries[j], weights[j]
		problem.Values[j], problem.Weights[j], r.layout.lengths[at] = pull[j]/(a*x), a*x*x, math.Abs(x)
	}
	s := diagonalSolver{driver: d, order: order}
	if s.signal, err = denoise.New(problem, o.Threads); err != nil || slices.Contains(problem.Weights, 0) {
		return route{}, nil //nolint:nilerr // the other routes scale what overflows here
	}
	if s.greatest, r.freeLevels, err = s.signal.LambdaMax(ctx); r.freeLevels == n {
		return r, newton.ErrSaturated
	}
	r.solver = s
	return r, err
}

func (s diagonalSolver) lambdaMax() float64 { return s.greatest }

func (s diagonalSolver) solve(ctx context.Context, lambda float64) (Fit, error) {
	found, err := s.signal.Solve(ctx, lambda)
	if err == nil {
		err = found.Within(s.driver.maxGap)
	}
	fit := Fit{Objective: found.Loss + found.Penalty, Loss: found.Loss, Gap: found.Gap, Groups: found.Groups}
	if err == nil {
		fit.SetValues(inOrder(found.Values, s.order))
	}
	return fit, err
}
