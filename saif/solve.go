package saif

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/saifuse/saifuse/internal/solve/design"
	"github.com/saifuse/saifuse/internal/solve/newton"
)

// An inner solver works on the working set.
type inner interface {
	// improve moves toward the optimum over the working set, at least until
	// the gap there is the one given, and leaves each member's value and
	// product up to date.
	improve(ctx context.Context, lambda, gap float64) (iterate, error)
}

// An iterate is where an inner solver stopped. Its slices are the solver's.
type iterate struct {
	design.Point
	residual, free []float64
	balanced       bool // the residual is orthogonal to the free columns
}

// lookAhead bounds how far below λ a scan reads columns for the next λ.
const lookAhead = 0.9

// Solve returns the solution at λ > 0. The error wraps [ErrNotCertified] if
// its gap stays above MaxGap.
func (s *Solver) Solve(ctx context.Context, lambda float64) (Solution, error) {
	if !(lambda > 0) || math.IsInf(lambda, 0) {
		return Solution{}, fmt.Errorf("%w: lambda is %v; it must be positive and finite", ErrInvalid, lambda)
	}
	if s.options.Inner == Newton {
		for _, stage := range newton.Stages(min(s.lambda, s.lambdaMax), lambda) {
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
	if f, ok := s.inner.(*firstOrder); ok {
		return f.crossOver(ctx, found)
	}
	return found, nil
}

// solve is the loop of ADD, DEL and certify.
func (s *Solver) solve(ctx context.Context, lambda, maxGap float64) (iterate, float64, error) {
	_, exact := s.inner.(*activeSet)
	reach := lambda * min(1, max(lambda/s.lambda, lookAhead))
	s.set.renew(lambda, s.lambda)
	s.previous.rescale(lambda / s.lambda)
	s.lambda = lambda
	s.effort.Begin(s.options.MaxGap, s.previous.Loss)
	for goal := math.Inf(1); ; {
		at, err := s.inner.improve(ctx, lambda, max(goal, maxGap/2))
		if err != nil {
			return at, 0, err
		}
		inside := s.set.largestProduct() / lambda
		outside := max(s.set.scan(at.residual, lambda, reach), reach) / lambda
		innerGap, tau := s.design.Gap(at.Point, inside)
		gap, _ := s.design.Gap(at.Point, max(inside, outside))
		if !at.balanced {
			gap = math.Inf(1)
		}
		s.effort.Note(at.Objective(), gap)

		// Newton's answers are exact: it takes in even a column that the gap
		// would forgive.
		violated := outside > max(inside, 1)+newton.Slack
		if gap <= maxGap && (!exact || !violated || s.effort.Cautious()) {
			s.trace(at, gap)
			s.previous.remember(at, s.set.members)
			return at, gap, nil
		}
		s.trace(at, innerGap)
		if s.effort.Exhausted() {
			return at, gap, fmt.Errorf("%w: at lambda %g it is %.3g, not %.3g", ErrNotCertified, lambda, gap, maxGap)
		}
		if !violated {
			s.effort.Tighten()
		}
		if at.balanced && (!exact || s.set.crowded()) {
			s.del(at, lambda, innerGap, tau)
		}
		s.add(lambda, exact)
		// While columns are missing, more accuracy on the set is wasted.
		if goal = 0; violated {
			goal = min(gap/10, max(innerGap, gap/100))
		}
	}
}

// add is ADD. Newton pays little for idle members, and takes near misses too.
func (s *Solver) add(lambda float64, exact bool) {
	if exact {
		s.set.admit(lambda, 0, s.set.budget())
	} else {
		s.set.admit(lambda, lambda, 10+s.set.nonzero()/2)
	}
}

func (s *Solver) trace(at iterate, gap float64) {
	if s.options.Trace != nil {
		s.options.Trace(Step{time.Since(s.began), s.lambda, len(s.set.members), at.Objective(), at.Objective() - gap})
	}
}

func (s *Solver) solution(lambda float64, at iterate, gap float64) Solution {
	out := Solution{Lambda: lambda, Objective: at.Objective(), Loss: at.Loss, Gap: gap}
	out.Index, out.Values = s.set.support()
	out.Free = s.design.Unpenalized(at.free, out.Index, out.Values)
	if s.factors != nil {
		for k, j := range out.Index {
			out.Values[k] /= s.factors[j]
		}
	}
	return out
}
