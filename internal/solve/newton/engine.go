// Package newton is the active-set Newton method that every route shares.
//
// An Engine holds k columns A with values v, and minimises
//
//	f(Av) + ½ vᵀDv + λ cᵀv   subject to   v_a ≥ v_b for given pairs (a, b),
//
// where D is the diagonal ridge, and either of a pair may be the ground, whose
// value is zero. This is the penalised problem with all its signs fixed: for the
// lasso each column is a feature, ordered against the ground, and for a graph
// each is a group of fused features, ordered against its neighbours. A Newton
// step runs as far as the first pair that meets. That pair merges, or the column
// drops if it met the ground, and the step goes on. The engine never adds a
// column: its owner finds the ones that would help.
//
// The Cholesky factor of AᵀHA + D is updated, at O(k²), as columns come and go.
// For least squares H = I and one unblocked step is exact. Otherwise H is the
// Hessian at some earlier point, the steps are corrected by L-BFGS and a line
// search, and the factor is rebuilt, at O(nk²), once slow progress has cost as
// much as that.
//
// Where the columns are many beside the numbers in them, the engine does without
// that factor, and merges many pairs in one step: see bulk.go.
package newton

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/memory"
	"github.com/saifuse/saifuse/internal/solve/cholesky"
	"github.com/saifuse/saifuse/internal/solve/design"
	"github.com/saifuse/saifuse/internal/solve/kernel"
)

// An ID names a column for as long as it is in the engine, and is then reused.
type ID int32

// Ground is the ID of the value zero. It has no column.
const Ground ID = 0

type pair struct{ upper, lower ID }

// An Engine is the state of the method. The design's free columns come first
// and never leave.
type Engine struct {
	// Merged is called when gone has joined keep, which may be Ground. Unless
	// it is, the engine has added gone's column to keep's in place.
	Merged func(keep, gone ID)

	design *design.Design
	free   int

	// By position in the factor.
	ids                      []ID
	columns                  *design.Block
	values, slopes, products []float64 // v, c and Aᵀr − Dv
	ridges                   []float64 // the diagonal of D
	gradient, step           []float64 // the products less λc, and the direction
	exactProducts            bool      // false if they only follow from the last step

	position []int32 // by ID
	spare    []ID
	pairs    []pair
	met      []pair // scratch
	alias    []ID   // by ID: itself, or for a moment what it has merged into

	factor        cholesky.Factor
	gram          []float64
	offset        []float64 // a fixed part of η, or nil
	eta, residual []float64
	loss          float64
	firstResidual float64 // the residual's length with the free columns alone
	firstHeight   float64 // the loss above its floor then
	hasRidge      bool
	polishing     bool // rounding has called for a Refresh, so each descent is polished

	curved curved
	bulk   bulk
}

// New returns an engine at the best fit of the free columns alone. The error
// is [ErrSeparated] if there is none, or wraps [design.ErrFloor].
func New(ctx context.Context, d *design.Design) (*Engine, error) {
	e := &Engine{design: d, free: len(d.Free), position: []int32{-1}, alias: []ID{Ground}, columns: d.NewBlock()}
	e.bulk.survey, _ = ctx.Value(surveyKey{}).(*Survey)
	e.eta, e.residual = make([]float64, d.Rows), make([]float64, d.Rows)
	e.evaluate()
	if !d.LeastSquares {
		e.allocateTrials()
		e.takeHessian()
		zeros := make([]float64, e.free)
		var columns []design.Vector
		for _, column := range d.Free {
			columns = append(columns, design.Vector{Dense: column})
		}
		e.Add(columns, zeros, zeros, nil)
		if err := e.fitFree(ctx); err != nil {
			return nil, err
		}
		if err := e.probeFloor(); err != nil {
			return nil, err
		}
	}
	e.firstResidual, e.firstHeight = kernel.Norm(e.residual), e.loss-d.Floor
	return e, nil
}

// Len returns the number of columns, without the free ones.
func (e *Engine) Len() int { return len(e.ids) - e.free }

// IDs lists those columns, until the next change.
func (e *Engine) IDs() []ID { return e.ids[e.free:] }

// Free returns the values of the free columns, until the next change.
func (e *Engine) Free() []float64 { return e.values[:e.free] }

// Residual returns −∇f(η), until the next change.
func (e *Engine) Residual() []float64 { return e.residual }

// Eta returns the linear predictor, until the next change.
func (e *Engine) Eta() []float64 { return e.eta }

// Value returns a column's value.
func (e *Engine) Value(id ID) float64 { return e.pick(e.values, id) }

// Product returns a column's entry of Aᵀr − Dv, as [Engine.Point] or the last
// descent left it.
func (e *Engine) Product(id ID) float64 { return e.pick(e.products, id) }

func (e *Engine) pick(byPosition []float64, id ID) float64 {
	if id == Ground {
		return 0
	}
	return byPosition[e.position[id]]
}

// Column returns a column, until the next change.
func (e *Engine) Column(id ID) design.Vector { return e.columns.Column(int(e.position[id])) }

// SetColumn replaces a column by the same with less rounding. [Engine.Refresh] must follow.
func (e *Engine) SetColumn(id ID, column design.Vector) { e.columns.Set(int(e.position[id]), column) }

// SetSlope sets a column's entry of c.
func (e *Engine) SetSlope(id ID, slope float64) {
	e.slopes[e.position[id]], e.curved.history.current = slope, false
}

// Order requires upper's value to stay at or above lower's.
func (e *Engine) Order(upper, lower ID) { e.pairs = append(e.pairs, pair{upper, lower}) }

// ClearOrder forgets all pairs.
func (e *Engine) ClearOrder() { e.pairs = e.pairs[:0] }

// Add takes in columns, without copying them, with their values and entries of
// D, and appends their IDs to ids. The predictor stays as it is, so each value
// must be zero unless its column replaces a part of one that was removed, or
// [Engine.Restart] follows.
func (e *Engine) Add(columns []design.Vector, values, ridges []float64, ids []ID) []ID {
	k := len(e.ids)
	for _, column := range columns {
		id := ID(len(e.position))
		if last := len(e.spare) - 1; last >= 0 {
			id, e.spare = e.spare[last], e.spare[:last]
		} else {
			e.position, e.alias = append(e.position, 0), append(e.alias, 0)
		}
		e.position[id], e.alias[id] = int32(len(e.ids)), id
		e.columns.Append(column)
		e.ids = append(e.ids, id)
		e.slopes, e.products = append(e.slopes, 0), append(e.products, 0)
		e.gradient, e.step = append(e.gradient, 0), append(e.step, 0)
	}
	e.values, e.ridges = append(e.values, values...), append(e.ridges, ridges...)
	for at := k; at < len(e.ids); at++ {
		e.changed(at, 1)
	}
	e.hasRidge = e.hasRidge || largest(ridges) > 0
	e.setProducts(k)
	e.curved.history.clear()
	return append(ids, e.ids[k:]...)
}

// Intake returns how many columns to add at once: a few more than the least,
// but not past the rank unless a ridge keeps them independent, and only one if
// the solver is cautious.
func (e *Engine) Intake(least int, ridge, cautious bool) int {
	k := e.Len()
	switch {
	case cautious:
		return 1
	case ridge && e.bulk.on:
		return 2*least + k
	case e.bulk.on:
		return max(1, min(least+k, e.design.Rank-k))
	case ridge:
		return 2*least + k/4
	}
	return max(1, min(least+k/8, e.design.Rank-k))
}

// Remove takes a column out, leaving the predictor and the pairs as they are.
func (e *Engine) Remove(id ID) {
	at := int(e.position[id])
	if at < e.factor.Len() {
		e.factor.Drop(at)
	}
	e.changed(at, -1)
	e.forget(at)
}

func (e *Engine) forget(at int) {
	e.spare = append(e.spare, e.ids[at])
	lists := [...]*[]float64{&e.values, &e.slopes, &e.ridges, &e.products, &e.gradient, &e.step}
	if last := len(e.ids) - 1; e.bulk.on { // where the order is free, the last column fills the gap
		for _, list := range lists {
			(*list)[at] = (*list)[last]
		}
		e.columns.Set(at, e.columns.Column(last))
		e.ids[at], e.position[e.ids[last]], at = e.ids[last], int32(at), last
	}
	e.ids = slices.Delete(e.ids, at, at+1)
	e.columns.Delete(at)
	for _, list := range lists {
		*list = slices.Delete(*list, at, at+1)
	}
	for _, id := range e.ids[at:] {
		e.position[id]--
	}
	e.curved.history.clear()
}

// Clear takes out all columns but the free ones. [Engine.Restart] must follow.
func (e *Engine) Clear() {
	for e.Len() > 0 {
		e.Remove(e.ids[len(e.ids)-1])
	}
	e.ClearOrder()
}

// Restart moves to the values that the columns were added with.
func (e *Engine) Restart() {
	e.refactor()
	e.correlate()
}

// SetOffset replaces the part of the predictor that is not the engine's, and
// the values of the free columns.
func (e *Engine) SetOffset(offset, free []float64) {
	e.offset = offset
	copy(e.values, free)
	e.curved.history.clear()
	e.evaluate()
}

// Refresh discards the factor, and with it the rounding that it has gathered. An
// engine that was doing without a factor takes one up, if there is room.
func (e *Engine) Refresh() {
	e.polishing = true
	e.fallBack()
	e.refactor()
}

func (e *Engine) refactor() {
	e.factor.Reset()
	e.evaluate()
	if !e.design.LeastSquares {
		e.takeHessian()
		e.curved.history.clear()
	}
}

// evaluate recomputes the predictor, the residual and the loss from the values.
func (e *Engine) evaluate() {
	clear(e.eta)
	copy(e.eta, e.offset)
	e.columns.Combine(e.eta, e.values)
	e.loss = e.design.Loss.Eval(e.residual, e.eta)
	e.exactProducts, e.bulk.conjugate.tracked = false, false
}

func (e *Engine) correlate() {
	if !e.exactProducts {
		e.setProducts(0)
		e.exactProducts = true
	}
}

// setProducts computes the products from that position on.
func (e *Engine) setProducts(from int) {
	e.columns.Dots(e.products[from:], from, e.residual)
	for i := from; e.hasRidge && i < len(e.ids); i++ {
		e.products[i] -= e.ridges[i] * e.values[i]
	}
}

// ridgeTerm returns ½xᵀDx.
func (e *Engine) ridgeTerm(x []float64) (sum float64) {
	for i := 0; e.hasRidge && i < len(x); i++ {
		sum += e.ridges[i] * x[i] * x[i]
	}
	return sum / 2
}

// Loss returns f(Av).
func (e *Engine) Loss() float64 { return e.loss }

// Objective returns f(Av) + ½vᵀDv + λcᵀv.
func (e *Engine) Objective(lambda float64) float64 {
	return e.loss + e.ridgeTerm(e.values) + lambda*kernel.Dot(e.slopes, e.values)
}

// Point sums up the present state for the duality gap.
func (e *Engine) Point(lambda float64) design.Point {
	if e.bulk.conjugate.tracked { // the gap must not rest on what many steps have added up
		e.evaluate()
	}
	e.correlate()
	return design.Point{
		Loss:      e.loss,
		Ridge:     e.ridgeTerm(e.values),
		Penalty:   lambda * math.Max(kernel.Dot(e.slopes, e.values), 0),
		Alignment: kernel.Dot(e.values[e.free:], e.products[e.free:]),
	}
}

// checkRoom makes sure that the factor can grow to so many columns.
func (e *Engine) checkRoom(size int) error {
	if bytes := e.factor.Growth(size); bytes > 0 {
		return memory.Check(bytes, fmt.Sprintf("the factor of %d columns", size))
	}
	return nil
}

// extend brings the columns that the factor lacks into it. In bulk it has only the
// free ones.
func (e *Engine) extend(ctx context.Context) error {
	k := len(e.ids)
	if e.bulk.on {
		k = e.free
	}
	if err := e.checkRoom(k); err != nil {
		return err
	}
	e.factor.Reserve(k)
	block := min(design.GramBlock, max(24, k/48*12))
	for from := e.factor.Len(); from < k; from += block {
		to := min(from+block, k)
		stride := (to + 7) &^ 7
		e.gram = slices.Grow(e.gram[:0], (to-from)*stride)[:(to-from)*stride]
		e.columns.Gram(ctx, e.gram, stride, e.curved.weighted(e.columns.Spelled(from, to)), to)
		if err := ctx.Err(); err != nil {
			return err
		}
		for i := from; i < to; i++ {
			e.gram[(i-from)*stride+i] += e.ridges[i]
		}
		e.factor.Append(e.gram, stride, to-from)
	}
	return nil
}
