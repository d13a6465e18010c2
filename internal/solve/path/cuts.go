package path

import (
	"cmp"
	"context"
	"slices"

	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/internal/solve/adjacency"
	"github.com/saifuse/saifuse/internal/solve/cuts"
	"github.com/saifuse/saifuse/internal/solve/design"
	"github.com/saifuse/saifuse/internal/solve/newton"
)

// cutSolver is groups and cuts, for cycles or γ > 0.
type cutSolver struct {
	driver *driver
	cuts   *cuts.Solver
	graph  *adjacency.Graph
}

var cutTerms = []term{edgeTerm, l1Term, freeColumns, curvedLoss, fusionTerm, factorsTerm, ridgeTerm, signBound}

func (d *driver) newCutRoute(ctx context.Context) (route, error) {
	edges, terms, weights := d.problem.Penalty.Edges, d.problem.Penalty.Rule.Terms, d.l1Weights
	arcs := adjacency.New(d.problem.Features.Len(), edges, nil)
	order, roots := arcs.Layout()
	allOrder := problem.StackNodes(order, len(order), d.classes)
	if d.classes > 1 {
		edges, weights = problem.StackEdges(edges, len(order), d.classes), slices.Repeat(weights, d.classes)
		arcs = adjacency.New(len(allOrder), edges, nil)
	}
	arcs.Renumber(edges, inverse(allOrder))
	p := cuts.Problem{Graph: arcs, Roots: problem.StackNodes(roots, len(order), d.classes), L1Weights: inOrder(weights, allOrder), Ridge: terms.Ridge, Nonnegative: terms.Nonnegative, MaxGap: d.maxGap}
	floating := slices.DeleteFunc(components(roots, len(order)), func(c span) bool { return !d.levelsAreFree() || !allZero(p.L1Weights[c.from:c.to]) })
	a, n := d.newArranger(order), d.problem.Samples.Len()
	r := route{layout: a.layout, freeLevels: len(floating)}
	columns, err := a.columns(ctx, len(floating) == 0)
	if err = cmp.Or(err, checkColumns(2*len(floating), n, "sums of components")); err != nil {
		return r, err
	}
	var levels [][]float64
	for _, c := range floating {
		levels = append(levels, columns.Sum(n, c.from, c.to))
	}
	if p.Design, err = design.Reduce(ctx, d.stacked(columns, len(levels)), d.withLevels(a.layout, levels, floating), d.loss, d.options.Threads); err != nil {
		return r, err
	} else if p.Design.Rank <= 0 {
		return r, newton.ErrSaturated
	}
	if d.options.Trace != nil {
		p.Trace = d.trace
	}
	s, err := cuts.New(ctx, p)
	if start := d.options.Start; start != nil && err == nil {
		s.Start(start.Lambda, inOrder(start.Values, allOrder))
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
