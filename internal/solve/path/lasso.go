package path

import (
	"context"

	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/saif"
	"github.com/saifuse/saifuse/transform"
)

func (d *driver) newSAIF(ctx context.Context, p saif.Problem) (*saif.Solver, error) {
	p.Loss, p.Overwrite = d.loss, true
	o := saif.Options{MaxGap: d.maxGap, Inner: innerSolvers[d.options.Inner], Threads: d.options.Threads}
	if d.options.Trace != nil {
		o.Trace = func(s saif.Step) { d.trace(s.Lambda, s.WorkingSet, s.Primal, s.Dual) }
	}
	return saif.New(ctx, p, o)
}

// lassoSolver is SAIF on the features themselves.
type lassoSolver struct {
	driver *driver
	saif   *saif.Solver
}

func (d *driver) newLassoRoute(ctx context.Context, weights []float64) (route, error) {
	a, err := d.arrange(ctx, problem.Sequence[int32](d.problem.Features.Len()))
	if err != nil {
		return route{}, err
	}
	terms := d.problem.Penalty.Rule.Terms
	s, err := d.newSAIF(ctx, saif.Problem{Columns: a.columns, Factors: weights, Ridge: terms.Ridge, Nonnegative: terms.Nonnegative, Free: d.free})
	if start := d.options.Start; start != nil && err == nil {
		from := saif.Solution{Lambda: start.Lambda}
		for j, v := range start.Values {
			if v != 0 {
				from.Index, from.Values = append(from.Index, j), append(from.Values, v)
			}
		}
		err = s.Start(ctx, from)
	}
	return route{lassoSolver{d, s}, a.layout, 0, leastRatio}, err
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
	fit.addRun(end, s.driver.problem.Features.Len(), 0)
	fit.Groups = fit.Nonzero
	return fit, nil
}

// treeSolver is SAIF on a forest's transformed columns.
type treeSolver struct {
	driver *driver
	saif   *saif.Solver
	forest *transform.Forest
}

func (d *driver) newTreeRoute(ctx context.Context, forest *transform.Forest) (route, error) {
	a, err := d.arrange(ctx, forest.Order())
	if err != nil {
		return route{}, err
	}
	differences, factors, levels, err := forest.Apply(a.columns)
	if err != nil {
		return route{}, err
	}
	r := route{layout: a.layout, freeLevels: len(levels), leastRatio: leastTreeRatio}
	s, err := d.newSAIF(ctx, saif.Problem{Columns: differences, Factors: factors, Free: d.withLevels(a, levels, components(forest.Roots(), len(a.columns)))})
	r.solver = treeSolver{d, s, forest}
	return r, err
}

func (s treeSolver) lambdaMax() float64 { return s.saif.LambdaMax() }

func (s treeSolver) solve(ctx context.Context, lambda float64) (Fit, error) {
	found, err := s.saif.Solve(ctx, lambda)
	if err != nil {
		return Fit{}, err
	}
	runs, err := s.forest.Runs(found.Free[len(s.driver.free):], found.Index, found.Values)
	fit := s.driver.newFit(found.Objective, found.Loss, found.Gap, found.Free)
	fit.reserve(len(runs))
	for k, run := range runs {
		end := len(s.forest.Order())
		if k+1 < len(runs) {
			end = runs[k+1].Start
		}
		if fit.addRun(run.Start, end, run.Value); run.Opens && run.Value != 0 {
			fit.Groups++
		}
	}
	return fit, err
}
