package path

import (
	"context"
	"slices"

	"github.com/saifuse/saifuse/internal/solve/adjacency"
	"github.com/saifuse/saifuse/internal/solve/cuts"
	"github.com/saifuse/saifuse/internal/solve/design"
	"github.com/saifuse/saifuse/internal/solve/kernel"
	"github.com/saifuse/saifuse/saif"
)

// cutSolver is groups and cuts, for cycles or γ > 0.
type cutSolver struct {
	driver *driver
	cuts   *cuts.Solver
	graph  *adjacency.Graph
}

func (d *driver) newCutRoute(ctx context.Context, weights []float64) (route, error) {
	edges, terms := d.problem.Penalty.Edges, d.problem.Penalty.Rule.Terms
	arcs := adjacency.New(d.problem.Features.Len(), edges, nil)
	tree := arcs.Span()
	arcs.Renumber(edges, inverse(tree.Order))
	a, err := d.arrange(ctx, tree.Order)
	if err != nil {
		return route{}, err
	}
	r, free := route{layout: a.layout, leastRatio: leastRatio}, d.free
	p := cuts.Problem{Graph: arcs, Roots: tree.Roots, L1Weights: inOrder(weights, tree.Order), Ridge: terms.Ridge, Nonnegative: terms.Nonnegative, MaxGap: d.maxGap}
	if d.levelsAreFree() {
		floating := slices.DeleteFunc(components(tree.Roots, len(weights)), func(c span) bool { return !allZero(p.L1Weights[c.from:c.to]) })
		r.freeLevels, free = len(floating), d.withLevels(a, sums(a.columns, floating), floating)
	}
	if p.Design, err = design.Reduce(ctx, d.loss.Len(), a.columns, free, d.loss, d.options.Threads); err != nil {
		return r, err
	} else if p.Design.Rank <= 0 {
		return r, saif.ErrSaturated
	}
	if d.options.Trace != nil {
		p.Trace = d.trace
	}
	s, err := cuts.New(ctx, p)
	if start := d.options.Start; start != nil && err == nil {
		s.Start(start.Lambda, inOrder(start.Values, tree.Order))
	}
	r.solver = cutSolver{d, s, arcs}
	return r, err
}

func inOrder(values []float64, order []int32) []float64 {
	ordered := make([]float64, len(order))
	for at, j := range order {
		ordered[at] = values[j]
	}
	return ordered
}

func sums(columns [][]float64, spans []span) (totals [][]float64) {
	for _, s := range spans {
		total := slices.Clone(columns[s.from])
		for _, column := range columns[s.from+1 : s.to] {
			kernel.Axpy(1, column, total)
		}
		totals = append(totals, total)
	}
	return totals
}

func (s cutSolver) lambdaMax() float64 { return s.cuts.LambdaMax() }

func (s cutSolver) solve(ctx context.Context, lambda float64) (Fit, error) {
	found, err := s.cuts.Solve(ctx, lambda)
	if err != nil {
		return Fit{}, err
	}
	fit := s.driver.newFit(found.Objective, found.Loss, found.Gap, found.Free)
	fit.SetValues(found.Values)
	fit.Groups = s.graph.Groups(found.Values)
	return fit, nil
}
