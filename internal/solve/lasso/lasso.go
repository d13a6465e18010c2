// Package lasso is SAIF, on a reduced design. Package saif is its public face,
// and explains the method.
package lasso

import (
	"context"
	"errors"
	"slices"

	"github.com/saifuse/saifuse/internal/solve/certify"
	"github.com/saifuse/saifuse/internal/solve/design"
	"github.com/saifuse/saifuse/internal/solve/newton"
	"github.com/saifuse/saifuse/loss"
)

// ErrInvalid is wrapped by the errors for malformed problems and options.
var ErrInvalid = errors.New("invalid problem")

// A Problem is saif.Problem, with the columns in any form. The factors are
// Columns.Divisors.
type Problem struct {
	Columns     design.Columns
	Ridge       float64
	Nonnegative bool
	Free        [][]float64
	Loss        loss.Function
}

// Inner converts to saif.Inner.
type Inner int

// The inner solvers.
const (
	Newton Inner = iota
	CoordinateDescent
	FISTA
)

// Options are those of package saif.
type Options struct {
	MaxGap  float64
	Inner   Inner
	Threads int
	Trace   func(lambda float64, size int, primal, dual float64)
}

// A Solution converts to saif.Solution.
type Solution struct {
	Lambda               float64
	Objective, Loss, Gap float64
	Index                []int
	Values               []float64
	Free                 []float64
}

// A Solver solves one problem at any values of λ, each from the last solution.
// One goroutine uses it at a time.
type Solver struct {
	design  *design.Design // of the scaled columns
	options Options
	loop    certify.Loop
	inner   inner
	set     *workingSet

	lambdaMax float64
	lambda    float64 // the last one solved
	previous  sequential
	forecast  forecast
	onBall    func(ball, iterate) // lets tests see each ball that DEL uses
}

// New prepares the problem and fits its free columns.
func New(ctx context.Context, p Problem, o Options) (*Solver, error) {
	d, err := design.Reduce(ctx, p.Columns, p.Free, p.Loss, o.Threads)
	s := &Solver{design: d, options: o}
	if err != nil {
		return nil, err
	}
	if s.design.Rank <= 0 {
		return nil, newton.ErrSaturated
	}
	engine, err := newton.New(ctx, s.design)
	if err != nil {
		return nil, err
	}
	if o.MaxGap == 0 {
		s.options.MaxGap = 1e-9 * s.design.Scale(engine.Objective(0))
	}
	s.loop = certify.Loop{Design: s.design, MaxGap: s.options.MaxGap}
	s.set = newWorkingSet(s.design, p.penalty())
	if err := s.fitUnpenalized(ctx, engine); err != nil {
		return nil, err
	}
	s.lambdaMax = s.set.largestLoad(s.previous.residual)
	s.lambda, s.loop.Trace = s.lambdaMax, o.Trace
	return s, ctx.Err()
}

// fitUnpenalized fits the columns whose factor is zero, always by Newton's
// method, and sets up the inner solver there.
func (s *Solver) fitUnpenalized(ctx context.Context, engine *newton.Engine) error {
	s.previous.remember(iterate{point: engine.Point(0), residual: engine.Residual()}, nil)
	s.inner = newActiveSet(s.set, engine, &s.loop.Effort)
	if len(s.set.members) > 0 {
		err := engine.FitUnpenalized(ctx, 1, func(lambda float64) error {
			s.lambda = lambda
			_, _, err := s.solve(ctx, lambda, s.options.MaxGap)
			return err
		})
		if err != nil {
			return err
		}
	}
	if s.options.Inner == Newton {
		return nil
	}
	engine.Clear()
	s.inner = newFirstOrder(s.set, engine, s.options.Inner)
	return s.inner.restart(ctx)
}

// LambdaMax returns the least λ at which every coefficient with a positive
// factor is zero.
func (s *Solver) LambdaMax() float64 { return s.lambdaMax }

func (p Problem) penalty() penalty {
	terms := penalty{ridge: p.Ridge, nonnegative: p.Nonnegative}
	if slices.ContainsFunc(p.Columns.Divisors, func(w float64) bool { return w != 1 }) {
		terms.factors = slices.Clone(p.Columns.Divisors)
	}
	return terms
}
