package path

import (
	"context"
	"errors"
	"slices"

	"github.com/saifuse/saifuse/transform"
)

// A solver solves one kind of problem, at descending values of λ > 0.
type solver interface {
	lambdaMax() float64
	solve(ctx context.Context, lambda float64) (Fit, error)
}

// A route is a solver that is set up, with what the driver must know of it.
// Beside an error it still has its free levels, which explain the error.
type route struct {
	solver     solver
	layout     layout
	freeLevels int
	leastRatio float64 // the default grid's last λ over its first
	solvesZero bool    // the solver also takes λ = 0
}

// A tree's differences enter far below λmax, since its first few sum many columns.
const leastRatio, leastTreeRatio = 1e-2, 1e-3

// chooseRoute sets up the fastest route that applies.
func (d *driver) chooseRoute(ctx context.Context) (route, error) {
	if r, err := d.newDiagonalRoute(ctx); r.solver != nil || err != nil {
		return r, err
	}
	penalty, p := d.problem.Penalty, d.problem.Features.Len()
	weights := d.l1Weights
	if penalty.Rule.Lasso && !(d.levelsAreFree() && slices.Contains(weights, 0)) {
		return d.newLassoRoute(ctx, weights)
	}
	if d.levelsAreFree() && allZero(weights) && len(penalty.Edges) < p && !d.options.AlwaysCut {
		forest, err := transform.New(p, penalty.Edges)
		switch {
		case err == nil && d.problem.Features.Sparse() == nil:
			return d.newTreeRoute(ctx, forest)
		case err == nil: // the sums of subtrees would be dense, and cuts add up products instead
			r, err := d.newCutRoute(ctx, weights)
			r.leastRatio = leastTreeRatio
			return r, err
		case !errors.Is(err, transform.ErrCycle):
			return route{}, err
		}
	}
	return d.newCutRoute(ctx, weights)
}

// levelsAreFree reports whether nothing but the L1 term holds a component's level.
func (d *driver) levelsAreFree() bool {
	terms := d.problem.Penalty.Rule.Terms
	return terms.Ridge == 0 && !terms.Nonnegative
}

func allZero(weights []float64) bool {
	return !slices.ContainsFunc(weights, func(w float64) bool { return w != 0 })
}
