package lasso

import (
	"context"
	"fmt"
	"math"

	"github.com/saifuse/saifuse/internal/solve/certify"
	"github.com/saifuse/saifuse/internal/solve/design"
)

// An inner solver works on the working set.
type inner interface {
	// improve moves toward the optimum over the working set, at least until
	// the gap there is the one given, and leaves each member's value and
	// product up to date.
	improve(ctx context.Context, lambda, gap float64) (iterate, error)
	// restart moves to the members' values, after someone else has set them.
	restart(ctx context.Context) error
}

// An iterate is where an inner solver stopped. Its slices are the solver's.
type iterate struct {
	point          design.Point
	residual, free []float64
	balanced       bool    // the residual is orthogonal to the free columns
	noise          float64 // see newton.Engine.Noise
}

// lookAhead bounds how far below λ a scan reads columns for the next λ.
const lookAhead = 0.9

// Solve returns the solution at λ > 0. The error wraps [design.ErrNotCertified] if
// its gap stays above MaxGap.
func (s *Solver) Solve(ctx context.Context, lambda float64) (Solution, error) {
	if !(lambda > 0) || math.IsInf(lambda, 0) {
		return Solution{}, fmt.Errorf("%w: lambda is %v; it must be positive and finite", ErrInvalid, lambda)
	}
	if s.options.Inner == Newton {
		for _, stage := range certify.Stages(min(s.lambda, s.lambdaMax), lambda) {
			if _, _, err := s.solve(ctx, stage, math.Inf(1)); err != nil {
				return Solution{}, err
			}
		}
	}
	at, gap, err := s.solve(ctx, lambda, s.options.MaxGap)
	if err != nil {
		return Solution{}, err
	}
	found := s.solution(lambda, at, gap)
	if s.options.Inner != Newton {
		return s.crossOver(ctx, found, at.free)
	}
	return found, nil
}

// Start makes the next Solve begin at a solution that was found earlier, of
// which it reads Lambda, Index and Values. That need not be optimal, but must
// keep the sign bound.
func (s *Solver) Start(ctx context.Context, from Solution) error {
	s.set.replace(from.Index, from.Values)
	s.lambda, s.previous.valid, s.forecast = from.Lambda, false, forecast{}
	return s.inner.restart(ctx)
}

// solve runs ADD and DEL until the gap is at most maxGap.
func (s *Solver) solve(ctx context.Context, lambda, maxGap float64) (iterate, float64, error) {
	active, exact := s.inner.(*activeSet)
	reach := lambda * min(1, max(lambda/s.lambda, lookAhead))
	s.set.renew(lambda, s.lambda)
	if exact {
		active.anticipate(lambda, &s.forecast)
	}
	s.previous.rescale(lambda / s.lambda)
	s.lambda = lambda
	var (
		at   iterate
		tau  float64
		goal = math.Inf(1)
	)
	minimize := func() (round certify.Round, err error) {
		if at, err = s.inner.improve(ctx, lambda, max(goal, maxGap/2)); err == nil {
			round, tau = s.check(at, lambda, reach)
		}
		return round, err
	}
	extend := func(round certify.Round) {
		if at.balanced && (!exact || s.set.crowded()) {
			s.del(at, lambda, round.InnerGap, tau)
		}
		s.add(lambda, exact)
		// While columns are missing, more accuracy on the set is wasted.
		if goal = 0; round.Violated {
			goal = min(round.Gap/10, max(round.InnerGap, round.Gap/100))
		}
	}
	round, err := s.loop.Run(ctx, lambda, maxGap, s.previous.point.Loss, certify.Steps{Minimize: minimize, Extend: extend, Inexact: !exact})
	if err == nil {
		s.previous.remember(at, s.set.members)
		s.forecast.remember(lambda, at.residual)
	}
	return at, round.Gap, err
}

// check scans the outsiders down to reach. It returns the round's gaps, and
// the scale of the dual point on the working set.
func (s *Solver) check(at iterate, lambda, reach float64) (round certify.Round, tau float64) {
	round = certify.Round{Point: at.point, Size: len(s.set.members), Gap: math.Inf(1)}
	inside, overload := s.set.violation(lambda, at.noise)
	round.InnerGap, tau = s.design.Gap(at.point, inside)

	s.set.memory.Meet(at.residual)
	largest, squares := s.set.scan(lambda, reach)
	outside := max(largest, reach) / lambda
	if at.balanced {
		round.Gap, _ = s.design.Gap(at.point, design.Violation{Overload: max(inside.Overload, outside), Squares: inside.Squares + squares})
	}
	round.Violated = outside > max(overload, 1)+certify.Slack
	return round, tau
}

// add is ADD. Newton pays little for idle members, and takes near misses too.
func (s *Solver) add(lambda float64, exact bool) {
	if exact {
		s.set.admit(lambda, 0, s.set.budget())
	} else {
		s.set.admit(lambda, lambda, 10+s.set.nonzero()/2)
	}
}

func (s *Solver) solution(lambda float64, at iterate, gap float64) Solution {
	out := Solution{Lambda: lambda, Objective: at.point.Objective(), Loss: at.point.Loss, Gap: gap}
	out.Index, out.Values = s.set.support()
	out.Free = s.design.Unpenalized(at.free, out.Index, out.Values)
	for k, j := range out.Index {
		out.Values[k] /= s.set.penalty.scale(int32(j))
	}
	return out
}
