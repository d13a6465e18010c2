package fused

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/saifuse/saifuse/internal/solve/adjacency"
	"github.com/saifuse/saifuse/internal/solve/cuts"
	"github.com/saifuse/saifuse/internal/solve/design"
	"github.com/saifuse/saifuse/internal/solve/kernel"
	"github.com/saifuse/saifuse/saif"
	"github.com/saifuse/saifuse/transform"
)

// A route solves one kind of problem, at descending values of λ > 0.
type route interface {
	lambdaMax() float64
	solve(ctx context.Context, lambda float64) (Solution, error)
}

// chooseRoute sets up the fastest route that applies, and the model's order.
func (f *fitting) chooseRoute(ctx context.Context) (route, error) {
	m := f.model
	if m.Lasso {
		return f.newLassoRoute(ctx)
	}
	if m.Gamma == 0 && len(m.Edges) < len(m.Features) && !f.alwaysCut {
		forest, err := transform.New(len(m.Features), m.Edges)
		if err == nil {
			return f.newTreeRoute(ctx, forest)
		} else if !errors.Is(err, transform.ErrCycle) {
			return nil, err
		}
	}
	return f.newCutRoute(ctx)
}

// solution starts a Solution from a solver's figures and its free coefficients.
func (f *fitting) solution(objective, loss, gap float64, free []float64) Solution {
	s := Solution{Objective: objective, Loss: loss, Gap: gap}
	free = free[:len(f.free)]
	if f.model.Intercept {
		s.Intercept, free = free[0], free[1:]
	}
	if len(free) > 0 {
		s.Effects = slices.Clone(free)
	}
	return s
}

// addRun extends the runs with a value from start up to end.
func (s *Solution) addRun(start, end int, value float64) {
	if value == 0 {
		value = 0 // not −0
	} else {
		s.Nonzero += end - start
	}
	if last := len(s.values) - 1; start < end && (last < 0 || s.values[last] != value) {
		s.starts, s.values = append(s.starts, int32(start)), append(s.values, value)
	}
}

// setValues stores a value for each place in the model's order.
func (s *Solution) setValues(values []float64) {
	for start, end := 0, 0; start < len(values); start = end {
		for end++; end < len(values) && values[end] == values[start]; {
			end++
		}
		s.addRun(start, end, values[start])
	}
}

// lassoRoute is SAIF on the features themselves.
type lassoRoute struct {
	*fitting
	solver *saif.Solver
}

func (f *fitting) newLassoRoute(ctx context.Context) (route, error) {
	f.model.order = sequence[int32](len(f.columns))
	columns, _, err := f.arrange(ctx)
	if err != nil {
		return nil, err
	}
	return f.startSAIF(ctx, saif.Problem{Columns: columns, Free: f.free})
}

func (f *fitting) startSAIF(ctx context.Context, p saif.Problem) (*lassoRoute, error) {
	p.Loss, p.Overwrite = f.loss, true
	inners := map[Inner]saif.Inner{CoordinateDescent: saif.CoordinateDescent, FISTA: saif.FISTA}
	o := saif.Options{MaxGap: f.maxGap, Inner: inners[f.options.Inner], Threads: f.options.Threads}
	if f.options.Trace != nil {
		o.Trace = func(s saif.Step) { f.trace(s.Lambda, s.WorkingSet, s.Primal, s.Dual) }
	}
	solver, err := saif.New(ctx, p, o)
	return &lassoRoute{f, solver}, err
}

func (f *fitting) trace(lambda float64, size int, primal, dual float64) {
	f.options.Trace(Step{time.Since(f.began), lambda, size, primal, dual})
}

func (r *lassoRoute) lambdaMax() float64 { return r.solver.LambdaMax() }

func (r *lassoRoute) solve(ctx context.Context, lambda float64) (Solution, error) {
	found, err := r.solver.Solve(ctx, lambda)
	if err != nil {
		return Solution{}, err
	}
	s := r.solution(found.Objective, found.Loss, found.Gap, found.Free)
	s.reserve(2*len(found.Index) + 1)
	end := 0
	for k, j := range found.Index {
		s.addRun(end, j, 0)
		end = j + 1
		s.addRun(j, end, found.Values[k])
	}
	s.addRun(end, len(r.columns), 0)
	s.Groups = s.Nonzero
	return s, nil
}

func (s *Solution) reserve(runs int) {
	s.starts, s.values = make([]int32, 0, runs), make([]float64, 0, runs)
}

// treeRoute is SAIF on a forest's transformed columns.
type treeRoute struct {
	*lassoRoute
	forest *transform.Forest
}

func (f *fitting) newTreeRoute(ctx context.Context, forest *transform.Forest) (route, error) {
	f.model.order = forest.Order()
	columns, lengths, err := f.arrange(ctx)
	if err != nil {
		return nil, err
	}
	differences, factors, levels, err := forest.Apply(columns)
	if err != nil {
		return nil, err
	}
	lasso, err := f.startSAIF(ctx, saif.Problem{Columns: differences, Factors: factors, Free: f.withLevels(levels, forest.Roots(), lengths)})
	return &treeRoute{lasso, forest}, err
}

func (r *treeRoute) solve(ctx context.Context, lambda float64) (Solution, error) {
	found, err := r.solver.Solve(ctx, lambda)
	if err != nil {
		return Solution{}, err
	}
	runs, err := r.forest.Runs(found.Free[len(r.free):], found.Index, found.Values)
	s := r.solution(found.Objective, found.Loss, found.Gap, found.Free)
	s.reserve(len(runs))
	for k, run := range runs {
		end := len(r.columns)
		if k+1 < len(runs) {
			end = runs[k+1].Start
		}
		if s.addRun(run.Start, end, run.Value); run.Opens && run.Value != 0 {
			s.Groups++
		}
	}
	return s, err
}

// cutRoute is groups and cuts, for cycles or γ > 0.
type cutRoute struct {
	*fitting
	solver *cuts.Solver
	arcs   *adjacency.Graph
}

func (f *fitting) newCutRoute(ctx context.Context) (route, error) {
	m := f.model
	arcs := adjacency.New(len(m.Features), m.Edges, nil)
	tree := arcs.Span()
	m.order = tree.Order
	arcs.Renumber(m.Edges, inverse(m.order))
	columns, lengths, err := f.arrange(ctx)
	if err != nil {
		return nil, err
	}
	free := f.free
	if m.Gamma == 0 {
		var levels [][]float64
		for at, column := range columns {
			if tree.Parent[at] < 0 {
				levels = append(levels, slices.Clone(column))
			} else {
				kernel.Axpy(1, column, levels[len(levels)-1])
			}
		}
		free = f.withLevels(levels, tree.Roots, lengths)
	}
	p := cuts.Problem{Graph: arcs, Roots: tree.Roots, L1Weights: slices.Repeat([]float64{m.Gamma}, len(columns)), MaxGap: f.maxGap}
	if p.Design, err = design.Reduce(ctx, len(f.rows), columns, free, f.loss, f.options.Threads); err != nil {
		return nil, err
	} else if p.Design.Rank <= 0 {
		return nil, saif.ErrSaturated
	}
	if f.options.Trace != nil {
		p.Trace = f.trace
	}
	solver, err := cuts.New(ctx, p)
	return &cutRoute{f, solver, arcs}, err
}

func (r *cutRoute) lambdaMax() float64 { return r.solver.LambdaMax() }

func (r *cutRoute) solve(ctx context.Context, lambda float64) (Solution, error) {
	found, err := r.solver.Solve(ctx, lambda)
	if err != nil {
		return Solution{}, err
	}
	s := r.solution(found.Objective, found.Loss, found.Gap, found.Free)
	s.setValues(found.Values)
	s.Groups = r.arcs.Groups(found.Values)
	return s, nil
}
