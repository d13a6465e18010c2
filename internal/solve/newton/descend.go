package newton

import (
	"context"
	"math"

	"github.com/saifuse/saifuse/internal/solve/kernel"
)

// touching is the distance, relative to their sizes before and after a step,
// at which two values have met.
const touching = 1e-14

// Descend minimises over the present columns, merging those that meet.
// Afterwards every pair is strictly in order. It goes on until the squared Newton
// decrement is at most accuracy, or rounding stops it, but with a factor it solves
// least squares exactly. The error is the context's, or says that memory is short.
func (e *Engine) Descend(ctx context.Context, lambda, accuracy float64) error {
	if e.prefersBulk(lambda) {
		if done, err := e.descendInBulk(ctx, lambda, accuracy); done || err != nil {
			return err
		}
	}
	if !e.design.LeastSquares {
		return e.descendCurved(ctx, lambda, accuracy)
	}
	if err := e.extend(ctx); err != nil {
		return err
	}
	e.setGradient(lambda)
	e.curved.decrement = 0
	err := e.followModel(ctx)
	for i, slope := range e.slopes {
		e.products[i] = lambda * slope
	}
	if e.polishing && err == nil {
		e.polish(lambda)
		e.polish(lambda)
	}
	return err
}

// polish takes one more least-squares step on the residual itself. Where long
// columns cancel, a residual recomputed from the rounded values is too coarse
// to be a dual point, though the objective cannot tell the two apart.
func (e *Engine) polish(lambda float64) {
	e.correlate()
	e.setGradient(lambda)
	copy(e.step, e.gradient)
	e.factor.Solve(e.step)
	if e.room(2) < 2 {
		return
	}
	kernel.Axpy(1, e.step, e.values)
	move := make([]float64, len(e.eta))
	e.columns.Combine(move, e.step)
	kernel.Axpy(1, move, e.eta)
	kernel.Axpy(-1, move, e.residual)
	e.loss, e.exactProducts = kernel.Dot(e.residual, e.residual)/2, false
}

// followModel minimises the quadratic model that the factor and the gradient
// define. After the share t of a step, (1 − t) of the gradient is left.
func (e *Engine) followModel(ctx context.Context) error {
	defer e.evaluate()
	for t := 0.0; t < 1; {
		if err := ctx.Err(); err != nil {
			return err
		}
		copy(e.step, e.gradient)
		e.factor.Solve(e.step)
		t = e.room(1)
		kernel.Axpy(t, e.step, e.values)
		for i := range e.gradient {
			e.gradient[i] *= 1 - t
		}
		e.mergeMet(t, t == 1)
	}
	e.curved.history.clear()
	return nil
}

func (e *Engine) setGradient(lambda float64) {
	for i, slope := range e.slopes {
		e.gradient[i] = e.products[i] - lambda*slope
	}
}

// room returns how much of the step, up to the share t, keeps every pair in order.
func (e *Engine) room(t float64) float64 {
	for _, p := range e.pairs {
		closing := e.pick(e.step, p.lower) - e.pick(e.step, p.upper)
		if distance := e.Value(p.upper) - e.Value(p.lower); closing > 0 && distance < t*closing {
			t = max(distance, 0) / closing
		}
	}
	return t
}

// mergeMet merges the pairs that have met after the share t of the step. Unless
// it is the last, those that start level but would part are spared.
func (e *Engine) mergeMet(t float64, last bool) {
	met, faint := e.met[:0], 0.0
	if last && e.hasRidge { // which sees a difference that the predictor does not
		faint = 10 * touching * largest(e.values[e.free:])
	} else if last {
		faint = 10 * touching * largest(e.values)
	}
	for _, p := range e.pairs {
		upper, lower := e.Value(p.upper), e.Value(p.lower)
		up, down := e.pick(e.step, p.upper), e.pick(e.step, p.lower)
		size := math.Abs(upper) + math.Abs(lower)
		if t > 0 {
			size += t * (math.Abs(up) + math.Abs(down))
		}
		if upper-lower <= touching*size+math.SmallestNonzeroFloat64 && (last || down > up) ||
			upper-lower < faint && e.invisible(p) {
			met = append(met, p)
		}
	}
	for _, p := range met {
		if p = e.current(p); p.upper != p.lower {
			e.merge(p.upper, p.lower)
		}
	}
	if e.met = met; len(met) > 0 {
		kept := e.pairs[:0]
		for _, p := range e.pairs {
			if p = e.current(p); p.upper != p.lower {
				kept = append(kept, p)
			}
		}
		e.pairs = kept
	}
	if last && len(met) > 0 {
		e.mergeLevel() // a merge can move a value past a third by rounding
	}
}

// invisible reports whether merging the pair would change the predictor by no
// more than rounding. That happens where λ is exactly a knot of the path.
func (e *Engine) invisible(p pair) bool {
	length := 0.0
	for _, id := range [...]ID{p.upper, p.lower} {
		if id != Ground {
			length = max(length, e.columns.Norm(int(e.position[id])))
		}
	}
	return (e.Value(p.upper)-e.Value(p.lower))*length <= touching*max(kernel.Norm(e.eta), kernel.Norm(e.design.Target))
}

// mergeLevel merges the pairs that are not strictly in order.
func (e *Engine) mergeLevel() {
	e.mergeMet(0, true)
}

// merge joins two columns. The pairs still name the one that is gone.
func (e *Engine) merge(a, b ID) {
	keep, gone := a, b
	if b == Ground || a != Ground && e.position[a] < e.position[b] {
		keep, gone = b, a
	}
	from, to := int(e.position[gone]), int(e.position[keep])
	switch {
	case e.bulk.on:
	case keep == Ground:
		e.factor.Drop(from)
	default:
		e.factor.Merge(to, from)
	}
	if e.changed(from, -1); keep != Ground {
		e.changed(to, -1)
		e.columns.Merge(to, from)
		e.slopes[to] += e.slopes[from]
		e.ridges[to] += e.ridges[from]
		e.products[to] += e.products[from]
		e.gradient[to] += e.gradient[from]
		e.changed(to, 1)
	}
	e.forget(from)
	e.alias[gone] = keep
	e.Merged(keep, gone)
}

// current renames the ends of a pair after merges.
func (e *Engine) current(p pair) pair {
	for e.alias[p.upper] != p.upper {
		p.upper = e.alias[p.upper]
	}
	for e.alias[p.lower] != p.lower {
		p.lower = e.alias[p.lower]
	}
	return p
}
