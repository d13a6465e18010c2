package lasso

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
//	−rᵀAd + ½ dᵀAᵀHAd + Σ (bounds_j |v_j| + ½ ridges_j v_j²),   d = v − the values at η.
//
// For least squares it is the problem itself.
type model struct {
	columns, weighted [][]float64 // A and HA
	curvatures        []float64   // the diagonal of AᵀHA
	bounds, ridges    []float64   // λ, or 0 for a column with no L1 term; and μ
	values            []float64   // v
	residual          []float64   // r − HAd
	free              int         // the leading columns, which have no sign bound
	terms             *penalty
}

// minimize returns the v that minimises ½hv² − xv and column j's penalty.
func (m *model) minimize(j int, x, h float64) float64 {
	if j < m.free {
		return x / h
	}
	return m.terms.shrink(x, m.bounds[j]) / (h + m.ridges[j])
}

// A method takes some sweeps toward the minimum of a model. If resumed, the
// model is the one it left.
type method interface {
	run(ctx context.Context, m *model, sweeps int, resumed bool)
}

// firstOrder is the inner solver for coordinate descent and FISTA. For losses
// that are not quadratic it is a proximal Newton method around them.
type firstOrder struct {
	design *design.Design
	set    *workingSet
	method method
	engine *newton.Engine // holds the free columns alone
	model  model
	// damping is added to H while the model's moves prove far too long, as they
	// do where the loss is straight (Levenberg and Marquardt).
	damping float64

	start, products, offset, move, trial, trialResidual []float64
	store                                               [][]float64
}

func newFirstOrder(set *workingSet, engine *newton.Engine, kind Inner) *firstOrder {
	f := &firstOrder{design: set.design, set: set, engine: engine, method: &coordinateDescent{}}
	f.model.free, f.model.terms = len(f.design.Free), &set.penalty
	if kind == FISTA {
		f.method = &fista{}
	}
	rows := design.NewColumns(5, f.design.Rows)
	f.model.residual, f.offset, f.move, f.trial, f.trialResidual = rows[0], rows[1], rows[2], rows[3], rows[4]
	return f
}

func (f *firstOrder) improve(ctx context.Context, lambda, goal float64) (iterate, error) {
	f.gather(lambda)
	quadratic := f.design.LeastSquares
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
		violation, _ := f.set.violation(lambda, at.noise)
		now, _ := f.design.Gap(at.point, violation)
		if idle++; at.point.Objective() < objective || now < gap {
			objective, gap, idle = min(objective, at.point.Objective()), min(gap, now), 0
		}
		if now <= goal || idle > patience {
			return at, nil
		}
	}
}

func (f *firstOrder) restart(ctx context.Context) error {
	f.gather(0)
	_, err := f.settle(ctx, 0)
	return err
}

// gather lists the model's columns: the free ones, then the members.
func (f *firstOrder) gather(lambda float64) {
	m := &f.model
	m.columns, m.values = append(m.columns[:0], f.design.Free...), append(m.values[:0], f.engine.Free()...)
	m.bounds = append(m.bounds[:0], make([]float64, len(m.columns))...)
	m.ridges = append(m.ridges[:0], m.bounds...)
	for _, member := range f.set.members {
		m.columns, m.values = append(m.columns, f.design.Column(member.index)), append(m.values, member.value)
		m.bounds, m.ridges = append(m.bounds, lambda*member.weight), append(m.ridges, member.ridge)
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
	if !f.design.LeastSquares {
		if missing := len(m.columns) - len(f.store); missing > 0 {
			f.store = append(f.store, design.NewColumns(missing, f.design.Rows)...)
		}
		m.weighted = f.store[:len(m.columns)]
		hessian := f.design.Loss.Hessian(f.engine.Eta())
		for j, column := range m.columns {
			hessian(m.weighted[j], column)
			kernel.Axpy(f.damping, column, m.weighted[j])
		}
	}
	m.curvatures = m.curvatures[:0]
	for j, column := range m.columns {
		const flat = 1e-12 // keeps steps finite where the loss has no curvature
		m.curvatures = append(m.curvatures, max(kernel.Dot(column, m.weighted[j]), flat*kernel.Dot(column, column), math.SmallestNonzeroFloat64))
	}
}

// backtrack halves the method's move until it lowers the true objective.
func (f *firstOrder) backtrack() {
	m := &f.model
	step := slices.Clone(m.values)
	kernel.Axpy(-1, f.start, step)
	clear(f.move)
	kernel.Combine(f.move, m.columns, step)
	before := f.engine.Loss() + m.cost(f.start)
	const rounding = 1e-14 // of the objective
	for t := 1.0; t > 0; {
		copy(f.trial, f.engine.Eta())
		kernel.Axpy(t, f.move, f.trial)
		if f.design.Loss.Eval(f.trialResidual, f.trial)+m.cost(m.values) <= before+rounding*math.Abs(before) {
			f.adaptDamping(t)
			return
		}
		t /= 2
		copy(m.values, f.start)
		kernel.Axpy(t, step, m.values)
	}
}

// adaptDamping follows a move of which the share t was taken. If that is small,
// the damping rises at least to the loss's mean curvature along it.
func (f *firstOrder) adaptDamping(t float64) {
	const factor = 4
	if t == 1 {
		f.damping /= factor
	} else if square := kernel.Dot(f.move, f.move); t <= 1.0/factor && square > 0 {
		bend := kernel.Dot(f.move, f.engine.Residual()) - kernel.Dot(f.move, f.trialResidual)
		f.damping = max(factor*f.damping, bend/(t*square))
	}
}

// penalties returns the L1 term and the ridge's.
func (m *model) penalties(values []float64) (l1, ridge float64) {
	for j, v := range values {
		l1 += m.bounds[j] * math.Abs(v)
		ridge += m.ridges[j] * v * v / 2
	}
	return l1, ridge
}

func (m *model) cost(values []float64) float64 {
	l1, ridge := m.penalties(values)
	return l1 + ridge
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
	at := iterate{e.Point(lambda), e.Residual(), e.Free(), balanced, e.Noise()}
	copy(m.values, at.free)
	f.products = slices.Grow(f.products[:0], len(f.set.members))
	products := f.products[:len(f.set.members)]
	f.design.Dots(products, m.columns[free:], at.residual)
	for i := range f.set.members {
		member := &f.set.members[i]
		member.value = m.values[free+i]
		products[i] -= member.ridge * member.value
		member.product = products[i]
	}
	at.point.Penalty, at.point.Ridge = m.penalties(m.values)
	at.point.Alignment += kernel.Dot(products, m.values[free:])
	return at, nil
}
