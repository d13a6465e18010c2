package lasso

import (
	"context"
	"errors"

	"github.com/saifuse/saifuse/internal/solve/design"
	"github.com/saifuse/saifuse/internal/solve/newton"
)

// crossOver makes the support of a first-order solution exact. A small gap
// still allows a tiny coefficient where the optimum has none, or the reverse,
// and sweeps would need very long to tell. Newton's method, started from that
// solution, mostly needs one step. If it fails, the solution stands as it is.
func (s *Solver) crossOver(ctx context.Context, rough Solution, free []float64) (Solution, error) {
	engine, err := newton.New(ctx, s.design)
	if err != nil {
		return Solution{}, err
	}
	engine.SetOffset(nil, free)
	exact, sweeps := newActiveSet(s.set, engine, &s.loop.Effort), s.inner
	if err := exact.restart(ctx); err != nil {
		return Solution{}, err
	}
	engine.Refresh()
	engine.Point(rough.Lambda)

	s.inner = exact
	found := rough
	at, gap, err := s.solve(ctx, rough.Lambda, s.options.MaxGap)
	if s.inner = sweeps; err == nil {
		found = s.solution(rough.Lambda, at, gap)
	} else if !errors.Is(err, design.ErrNotCertified) {
		return Solution{}, err
	}
	return found, sweeps.restart(ctx)
}
