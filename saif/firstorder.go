package saif

import (
	"context"
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/solve/design"
	"github.com/saifuse/saifuse/internal/solve/kernel"
	"github.com/saifuse/saifuse/internal/solve/newton"
)

const (
	// firstSweeps is the number of sweeps before the first look at the gap.
	// It doubles, up to mostSweeps, so that slow problems are not all checks.
	firstSweeps, mostSweeps = 8, 256
	// patience is how many such batches in a row may fail to lower either the
	// objective or the gap before the outer loop takes over.
	patience = 20
)

// A model is the quadratic model of the loss around η, with the penalty:
//
//	−rᵀAd + ½ dᵀAᵀHAd + Σ bounds_j |v_j|,   d = v − the values at η.
//
// For least squares it is the problem itself.
type model struct {
	columns, weighted [][]float64 // A and HA
	curvatures        []float64   // the diagonal of AᵀHA
	bounds            []float64   // λ, or 0 for a free column
	values            []float64   // v
	residual          []float64   // r − HAd
}

// A method takes some sweeps toward the minimum of a model. If resumed, the
// model is the one it left.
type method interface {
	run(ctx context.Context, m *model, sweeps int, resumed bool)
}

// firstOrder is the inner solver for coordinate descent and FISTA. For losses
// that are not quadratic it is a proximal Newton method around them.
type firstOrder struct {
	*Solver
	method method
	engine *newton.Engine // holds the free columns alone
	model  model

	start, products, offset, move, trial, trialResidual []float64
	store                                               [][]float64
}

func newFirstOrder(s *Solver, engine *newton.Engine) *firstOrder {
	f := &firstOrder{Solver: s, engine: engine, method: &coordinateDescent{}}
	if s.options.Inner == FISTA {
		f.method = &fista{}
	}
	rows := design.NewColumns(5, s.design.Rows)
	f.model.residual, f.offset, f.move, f.trial, f.trialResidual = rows[0], rows[1], rows[2], rows[3], rows[4]
	return f
}

func (f *firstOrder) improve(ctx context.Context, lambda, goal float64) (iterate, error) {
	f.gather(lambda)
	quadratic := f.design.Target != nil
	objective, gap := math.Inf(1), math.Inf(1)
	for sweeps, idle, resumed := firstSweeps, 0, false; ; sweeps, resumed = min(2*sweeps, mostSweeps), true {
		f.expand(resumed && quadratic)
		f.method.run(ctx, &f.model, sweeps, resumed && quadratic)
		if !quadratic {
			f.backtrack()
		}
		at, err := f.settle(ctx, lambda)
		if err != nil {
			return at, err
		}
		now, _ := f.design.Gap(at.Point, f.set.largestProduct()/lambda)
		if idle++; at.Objective() < objective || now < gap {
			objective, gap, idle = min(objective, at.Objective()), min(gap, now), 0
		}
		if now <= goal || idle > patience {
			return at, nil
		}
	}
}

// gather lists the model's columns: the free ones, then the members.
func (f *firstOrder) gather(lambda float64) {
	m := &f.model
	m.columns, m.values = append(m.columns[:0], f.design.Free...), append(m.values[:0], f.engine.Free()...)
	m.bounds = append(m.bounds[:0], make([]float64, len(m.columns))...)
	for _, member := range f.set.members {
		m.columns, m.values = append(m.columns, f.design.Columns[member.index]), append(m.values, member.value)
		m.bounds = append(m.bounds, lambda)
	}
}

// expand centres the model on the present point.
func (f *firstOrder) expand(sameCurvature bool) {
	m := &f.model
	copy(m.residual, f.engine.Residual())
	f.start = append(f.start[:0], m.values...)
	if sameCurvature {
		return
	}
	m.weighted = m.columns
	if f.design.Target == nil {
		if missing := len(m.columns) - len(f.store); missing > 0 {
			f.store = append(f.store, design.NewColumns(missing, f.design.Rows)...)
		}
		m.weighted = f.store[:len(m.columns)]
		hessian := f.design.Loss.Hessian(f.engine.Eta())
		for j, column := range m.columns {
			hessian(m.weighted[j], column)
		}
	}
	m.curvatures = m.curvatures[:0]
	for j, column := range m.columns {
		const flat = 1e-12 // keeps steps finite where the loss has no curvature
		m.curvatures = append(m.curvatures, max(kernel.Dot(column, m.weighted[j]), flat*kernel.Dot(column, column)))
	}
}

// backtrack halves the method's move until it lowers the true objective.
func (f *firstOrder) backtrack() {
	m := &f.model
	step := slices.Clone(m.values)
	kernel.Axpy(-1, f.start, step)
	clear(f.move)
	kernel.Combine(f.move, m.columns, step)
	before := f.engine.Objective(0) + m.penalty(f.start)
	const rounding = 1e-14 // of the objective
	for t := 1.0; t > 0; {
		copy(f.trial, f.engine.Eta())
		kernel.Axpy(t, f.move, f.trial)
		if f.design.Loss.Eval(f.trialResidual, f.trial)+m.penalty(m.values) <= before+rounding*math.Abs(before) {
			return
		}
		t /= 2
		copy(m.values, f.start)
		kernel.Axpy(t, step, m.values)
	}
}

func (m *model) penalty(values []float64) (sum float64) {
	for j, v := range values {
		sum += m.bounds[j] * math.Abs(v)
	}
	return sum
}

// settle refits the free columns to the model's values, and updates the members.
func (f *firstOrder) settle(ctx context.Context, lambda float64) (iterate, error) {
	m, e, free := &f.model, f.engine, len(f.design.Free)
	clear(f.offset)
	f.design.Combine(f.offset, m.columns[free:], m.values[free:])
	e.SetOffset(f.offset, m.values[:free])
	if err := e.Descend(ctx, lambda, 0); err != nil {
		return iterate{}, err
	}
	balanced := e.Balance()
	at := iterate{e.Point(lambda), e.Residual(), e.Free(), balanced}
	copy(m.values, at.free)
	f.products = slices.Grow(f.products[:0], len(f.set.members))
	products := f.products[:len(f.set.members)]
	f.design.Dots(products, m.columns[free:], at.residual)
	for i := range f.set.members {
		f.set.members[i].value, f.set.members[i].product = m.values[free+i], products[i]
	}
	at.Penalty = m.penalty(m.values)
	at.Alignment += kernel.Dot(products, m.values[free:])
	return at, nil
}

// shrink is the soft threshold.
func shrink(x, by float64) float64 {
	switch {
	case x > by:
		return x - by
	case x < -by:
		return x + by
	}
	return 0
}
