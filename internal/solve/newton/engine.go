// Package newton is the active-set Newton method that every route shares.
//
// An Engine holds k columns A with values v, and minimises
//
//	f(Av) + λ cᵀv   subject to   v_a ≥ v_b for given pairs (a, b),
//
// where either of a pair may be the ground, whose value is zero. This is the
// penalised problem with all its signs fixed: for the lasso each column is a
// feature, ordered against the ground, and for a graph each is a group of fused
// features, ordered against its neighbours. A Newton step runs as far as the
// first pair that meets. That pair merges, or the column drops if it met the
// ground, and the step goes on. The engine never adds a column: its owner finds
// the ones that would help.
//
// The Cholesky factor of AᵀHA is updated, at O(k²), as columns come and go. For
// least squares H = I and one unblocked step is exact. Otherwise H is the
// Hessian at some earlier point, the steps are corrected by L-BFGS and a line
// search, and the factor is rebuilt, at O(nk²), once slow progress has cost as
// much as that.
package newton

import (
	"context"
	"math"
	"slices"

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
	columns                  [][]float64
	values, slopes, products []float64 // v, c and Aᵀr
	gradient, step           []float64 // Aᵀr − λc, and the direction
	exactProducts            bool      // false if they only follow from the last step

	position []int32 // by ID
	spare    []ID
	pairs    []pair
	met      []pair // scratch

	factor        cholesky.Factor
	gram          []float64
	offset        []float64 // a fixed part of η, or nil
	eta, residual []float64
	loss          float64
	troubled      bool // Refresh has been needed

	curved
}

// New returns an engine at the best fit of the free columns alone. The error
// is [ErrSeparated] if there is none.
func New(ctx context.Context, d *design.Design) (*Engine, error) {
	e := &Engine{design: d, free: len(d.Free), position: []int32{-1}}
	e.eta, e.residual = make([]float64, d.Rows), make([]float64, d.Rows)
	e.evaluate()
	if d.Target != nil {
		return e, nil
	}
	e.allocateCurved()
	e.Add(d.Free, make([]float64, e.free), nil)
	return e, e.fitFree(ctx)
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

// Product returns a column's product with the residual, as [Engine.Point] or
// the last descent left it.
func (e *Engine) Product(id ID) float64 { return e.pick(e.products, id) }

func (e *Engine) pick(byPosition []float64, id ID) float64 {
	if id == Ground {
		return 0
	}
	return byPosition[e.position[id]]
}

// SetSlope sets a column's entry of c.
func (e *Engine) SetSlope(id ID, slope float64) {
	e.slopes[e.position[id]], e.history.current = slope, false
}

// Order requires upper's value to stay at or above lower's.
func (e *Engine) Order(upper, lower ID) { e.pairs = append(e.pairs, pair{upper, lower}) }

// ClearOrder forgets all pairs.
func (e *Engine) ClearOrder() { e.pairs = e.pairs[:0] }

// Add takes in columns, without copying them, and appends their IDs to ids.
// The predictor stays as it is, so each value must be zero unless its column
// replaces a part of one that was removed.
func (e *Engine) Add(columns [][]float64, values []float64, ids []ID) []ID {
	k := len(e.ids)
	for range columns {
		id := ID(len(e.position))
		if last := len(e.spare) - 1; last >= 0 {
			id, e.spare = e.spare[last], e.spare[:last]
		} else {
			e.position = append(e.position, 0)
		}
		e.position[id] = int32(len(e.ids))
		e.ids = append(e.ids, id)
		e.slopes, e.products = append(e.slopes, 0), append(e.products, 0)
		e.gradient, e.step = append(e.gradient, 0), append(e.step, 0)
	}
	e.columns, e.values = append(e.columns, columns...), append(e.values, values...)
	e.design.Dots(e.products[k:], columns, e.residual)
	e.history.clear()
	return append(ids, e.ids[k:]...)
}

// Remove takes a column out, leaving the predictor and the pairs as they are.
func (e *Engine) Remove(id ID) {
	at := int(e.position[id])
	if at < e.factor.Len() {
		e.factor.Drop(at)
	}
	e.forget(at)
}

func (e *Engine) forget(at int) {
	e.spare = append(e.spare, e.ids[at])
	e.ids, e.columns = slices.Delete(e.ids, at, at+1), slices.Delete(e.columns, at, at+1)
	for _, list := range [...]*[]float64{&e.values, &e.slopes, &e.products, &e.gradient, &e.step} {
		*list = slices.Delete(*list, at, at+1)
	}
	for _, id := range e.ids[at:] {
		e.position[id]--
	}
	e.history.clear()
}

// SetOffset replaces the part of the predictor that is not the engine's, and
// the values of the free columns.
func (e *Engine) SetOffset(offset, free []float64) {
	e.offset = offset
	copy(e.values, free)
	e.history.clear()
	e.evaluate()
}

// Refresh discards the factor, and with it the rounding that it has gathered.
func (e *Engine) Refresh() {
	e.factor.Reset()
	e.troubled = true
	e.evaluate()
	if e.design.Target == nil {
		e.takeHessian()
		e.history.clear()
	}
}

// evaluate recomputes the predictor, the residual and the loss from the values.
func (e *Engine) evaluate() {
	clear(e.eta)
	copy(e.eta, e.offset)
	e.design.Combine(e.eta, e.columns, e.values)
	e.loss = e.design.Loss.Eval(e.residual, e.eta)
	e.exactProducts = false
}

func (e *Engine) correlate() {
	if !e.exactProducts {
		e.design.Dots(e.products, e.columns, e.residual)
		e.exactProducts = true
	}
}

// Objective returns f(Av) + λcᵀv.
func (e *Engine) Objective(lambda float64) float64 {
	return e.loss + lambda*kernel.Dot(e.slopes, e.values)
}

// Point sums up the present state for the duality gap.
func (e *Engine) Point(lambda float64) design.Point {
	e.correlate()
	return design.Point{
		Loss:      e.loss,
		Penalty:   lambda * math.Max(kernel.Dot(e.slopes, e.values), 0),
		Alignment: kernel.Dot(e.values, e.products),
	}
}

// extend brings the columns that the factor lacks into it.
func (e *Engine) extend(ctx context.Context) error {
	k := len(e.columns)
	block := min(design.GramBlock, max(24, k/48*12))
	for from := e.factor.Len(); from < k; from += block {
		if err := ctx.Err(); err != nil {
			return err
		}
		to := min(from+block, k)
		stride := (to + 7) &^ 7
		e.gram = slices.Grow(e.gram[:0], (to-from)*stride)[:(to-from)*stride]
		e.design.Gram(e.gram, stride, e.weighted(e.columns[from:to]), e.columns[:to])
		e.factor.Append(e.gram, stride, to-from)
	}
	return nil
}
