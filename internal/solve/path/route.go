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

// chooseRoute sets up the fastest route that accepts every term of the problem.
func (d *driver) chooseRoute(ctx context.Context) (route, error) {
	terms := d.terms()
	forest, err := d.plainForest()
	if err != nil {
		return route{}, err
	}
	for _, kind := range []struct {
		accepts []term
		setUp   func() (route, error) // gives no solver if the data does not suit it
	}{
		{diagonalTerms, func() (route, error) { return d.newDiagonalRoute(ctx) }},
		{lassoTerms, func() (route, error) { return d.newLassoRoute(ctx) }},
		{treeTerms, func() (route, error) { return d.newTreeRoute(ctx, forest) }},
		{cutTerms, func() (route, error) { return d.newCutRoute(ctx) }},
	} {
		if refused(terms, kind.accepts) != nil {
			continue
		}
		if r, err := kind.setUp(); r.solver != nil || err != nil {
			if r.leastRatio = leastRatio; forest != nil {
				r.leastRatio = leastTreeRatio
			}
			return r, err
		}
	}
	return route{}, refused(terms, cutTerms)
}

// plainForest returns the graph as a forest, or nil if it has a cycle or the
// penalty is more than that of its edges.
func (d *driver) plainForest() (*transform.Forest, error) {
	edges, p := d.problem.Penalty.Edges, d.problem.Features.Len()
	if !d.levelsAreFree() || !allZero(d.l1Weights) || len(edges) >= p || d.options.AlwaysCut {
		return nil, nil
	}
	forest, err := transform.New(p, edges)
	if errors.Is(err, transform.ErrCycle) {
		return nil, nil
	}
	return forest, err
}

// levelsAreFree reports whether nothing but the L1 term holds a component's level.
func (d *driver) levelsAreFree() bool {
	terms := d.problem.Penalty.Rule.Terms
	return terms.Ridge == 0 && !terms.Nonnegative
}

func allZero(weights []float64) bool {
	return !slices.ContainsFunc(weights, func(w float64) bool { return w != 0 })
}
