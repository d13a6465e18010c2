package saif

import (
	"context"
	"errors"

	"github.com/saifuse/saifuse/internal/solve/newton"
)

// crossOver makes the support of a first-order solution exact. A small gap
// still allows a tiny coefficient where the optimum has none, or the reverse,
// and sweeps would need very long to tell. Newton's method, started from that
// solution, mostly needs one step. If it fails, the solution stands as it is.
func (f *firstOrder) crossOver(ctx context.Context, rough Solution) (Solution, error) {
	engine, err := newton.New(ctx, f.design)
	if err != nil {
		return Solution{}, err
	}
	exact := newActiveSet(f.Solver, engine)
	exact.adopt(f.engine.Free())

	f.inner = exact
	found := rough
	at, gap, err := f.solve(ctx, rough.Lambda, f.options.MaxGap)
	if err == nil {
		found = f.solution(rough.Lambda, at, gap)
	}
	f.inner = f
	for i := range f.set.members {
		f.set.members[i].id = newton.Ground
	}
	if err != nil && !errors.Is(err, ErrNotCertified) {
		return Solution{}, err
	}
	f.gather(rough.Lambda)
	_, err = f.settle(ctx, rough.Lambda)
	return found, err
}

// adopt starts an empty engine from the members' values and these free ones.
func (a *activeSet) adopt(free []float64) {
	var nonzero []int32
	for i, m := range a.set.members {
		if m.value != 0 {
			nonzero = append(nonzero, int32(i))
		}
	}
	a.enter(nonzero)
	a.engine.SetOffset(nil, free)
	a.engine.Refresh()
	a.engine.Point(a.lambda)
}
