package path

import (
	"context"
	"slices"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/internal/solve/design"
	"github.com/saifuse/saifuse/internal/solve/lasso"
	"github.com/saifuse/saifuse/transform"
)

// newSAIF sets SAIF up on columns that have these L1 weights.
func (d *driver) newSAIF(ctx context.Context, columns design.Columns, weights []float64, free [][]float64) (*lasso.Solver, error) {
	terms := d.problem.Penalty.Rule.Terms
	if columns = d.stacked(columns, len(free)-len(d.free)); d.classes > 1 {
		weights = slices.Repeat(weights, d.classes)
	}
	columns.Divisors = weights
	o := lasso.Options{MaxGap: d.maxGap, Inner: innerSolvers[d.options.Inner], Threads: d.options.Threads}
	if d.options.Trace != nil {
		o.Trace = d.trace
	}
	return lasso.New(ctx, lasso.Problem{Columns: columns, Ridge: terms.Ridge, Nonnegative: terms.Nonnegative, Free: free, Loss: d.loss}, o)
}

// lassoSolver is SAIF on the features themselves.
type lassoSolver struct {
	driver *driver
	saif   *lasso.Solver
}

var lassoTerms = []term{l1Term, freeColumns, curvedLoss, fusionTerm, factorsTerm, ridgeTerm, signBound}

// newLassoRoute returns no solver if a feature is free, since that is a level.
func (d *driver) newLassoRoute(ctx context.Context) (route, error) {
	if d.levelsAreFree() && slices.Contains(d.l1Weights, 0) {
		return route{}, nil
	}
	a := d.newArranger(lists.Sequence[int32](d.problem.Features.Len()))
	columns, err := a.columns(ctx, true)
	if err != nil {
		return route{}, err
	}
	s, err := d.newSAIF(ctx, columns, d.l1Weights, d.free)
	if start := d.options.Start; start != nil && err == nil {
		from := lasso.Solution{Lambda: start.Lambda}
		for j, v := range start.Values {
			if v != 0 {
				from.Index, from.Values = append(from.Index, j), append(from.Values, v)
			}
		}
		err = s.Start(ctx, from)
	}
	return route{solver: lassoSolver{d, s}, layout: a.layout}, err
}

func (s lassoSolver) lambdaMax() float64 { return s.saif.LambdaMax() }

func (s lassoSolver) solve(ctx context.Context, lambda float64) (Fit, error) {
	found, err := s.saif.Solve(ctx, lambda)
	if err != nil {
		return Fit{}, err
	}
	fit := s.driver.newFit(found.Objective, found.Loss, found.Gap, found.Free)
	fit.reserve(2*len(found.Index) + 1)
	end := 0
	for k, j := range found.Index {
		fit.addRun(end, j, 0)
		end = j + 1
		fit.addRun(j, end, found.Values[k])
	}
	fit.addRun(end, s.driver.classes*s.driver.problem.Features.Len(), 0)
	fit.Groups = fit.Nonzero
	return fit, nil
}

// treeSolver is SAIF on a forest's transformed columns.
type treeSolver struct {
	driver *driver
	saif   *lasso.Solver
	forest *transform.Forest
}

var treeTerms = []term{edgeTerm, freeColumns, curvedLoss, fusionTerm, factorsTerm}

// newTreeRoute returns no solver without a forest, or for a sparse X: the sums of its
// subtrees would be dense, and cuts add up products instead.
func (d *driver) newTreeRoute(ctx context.Context, forest *transform.Forest) (route, error) {
	if forest == nil || d.problem.Features.Sparse() != nil {
		return route{}, nil
	}
	a := d.newArranger(forest.Order())
	columns, err := a.denseColumns(ctx)
	if err != nil {
		return route{}, err
	}
	differences, factors, levels, err := forest.Apply(columns)
	if err != nil {
		return route{}, err
	}
	r := route{layout: a.layout, freeLevels: len(levels)}
	s, err := d.newSAIF(ctx, design.Columns{Dense: differences}, factors, d.withLevels(a.layout, levels, components(forest.Roots(), len(columns))))
	r.solver = treeSolver{d, s, forest}
	return r, err
}

func (s treeSolver) lambdaMax() float64 { return s.saif.LambdaMax() }

func (s treeSolver) solve(ctx context.Context, lambda float64) (Fit, error) {
	found, err := s.saif.Solve(ctx, lambda)
	if err != nil {
		return Fit{}, err
	}
	d, nodes := s.driver, len(s.forest.Order())
	fit, levels := d.newFit(found.Objective, found.Loss, found.Gap, found.Free), found.Free[d.classes*len(d.free):]
	fit.reserve(2*len(found.Index) + len(levels))
	for class, differences := 0, nodes-len(s.forest.Roots()); class < d.classes; class++ {
		var index []int
		var values []float64
		for k, j := range found.Index {
			if j/differences == class {
				index, values = append(index, j%differences), append(values, found.Values[k])
			}
		}
		runs, err := s.forest.Runs(problem.Block(levels, class, d.classes), index, values)
		if err != nil {
			return fit, err
		}
		for k, run := range runs {
			end := nodes
			if k+1 < len(runs) {
				end = runs[k+1].Start
			}
			if fit.addRun(class*nodes+run.Start, class*nodes+end, run.Value); run.Opens && run.Value != 0 {
				fit.Groups++
			}
		}
	}
	return fit, nil
}
