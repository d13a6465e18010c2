package optimality

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/loss"
)

const (
	// dependent is the share of a column's norm below which what is new in it
	// counts as rounding.
	dependent = 1e-12
	// ridge keeps Newton's system definite, relative to the curvature.
	ridge = 1e-14
	// straight takes its place where there is none, as Huber's loss has none far
	// from its outcomes. It is relative to the squared slope over the height.
	straight = 1e-6
	// settled is the Newton decrement that ends a refit, and stalled the most
	// that is accepted where rounding ends it. Both are relative to the first
	// loss above its floor.
	settled, stalled = 1e-15, 1e-10

	maxNewtonSteps = 500
	maxHalvings    = 200
	// A step that needed manyHalvings ran along a straight stretch. It must then
	// end in the bend, for the next Hessian to see that.
	manyHalvings = 4
)

// A basis is a list of orthonormal vectors. It also spans the constant of each
// stratum, along which the loss does not change and so needs no refit.
type basis struct {
	vectors [][]float64
	strata  [][]int
}

func (b basis) rank() int { return len(b.vectors) + len(b.strata) }

// remove takes from v its part in the span. A second pass removes what
// rounding left in the first.
func (b basis) remove(v []float64) {
	for range 2 {
		for _, samples := range b.strata {
			mean := sumAt(v, samples) / float64(len(samples))
			for _, i := range samples {
				v[i] -= mean
			}
		}
		for _, q := range b.vectors {
			floats.AddScaled(v, -floats.Dot(q, v), q)
		}
	}
}

// with returns a basis that spans x as well.
func (b basis) with(x column) basis {
	if b.rank() == len(x.values) {
		return b
	}
	q := slices.Clone(x.values)
	b.remove(q)
	norm := floats.Norm(q, 2)
	if norm <= dependent*x.norm {
		return b
	}
	floats.Scale(1/norm, q)
	return basis{append(slices.Clip(b.vectors), q), b.strata}
}

// fitted is a predictor with its loss and its residual −∇f.
type fitted struct {
	eta, residual []float64
	value         float64
	// converged is true if the residual is orthogonal to the basis up to
	// rounding. The loss could then still fall by about half of slack.
	converged bool
	slack     float64
}

func evaluate(f loss.Function, eta []float64) fitted {
	residual := make([]float64, len(eta))
	return fitted{eta: eta, residual: residual, value: f.Eval(residual, eta)}
}

// refit minimises f over eta plus the span of b, by Newton's method.
func refit(ctx context.Context, f loss.Function, b basis, eta []float64) fitted {
	at := evaluate(f, eta)
	if len(b.vectors) == 0 {
		at.converged = true
		return at
	}
	height, rounding := at.value-f.Floor(), lossRounding(f, at)
	for range maxNewtonSteps {
		step := newtonStep(ctx, f, b.vectors, at)
		if step == nil {
			break
		}
		decrement := floats.Dot(step, at.residual)
		move := func(length float64) fitted {
			return evaluate(f, floats.AddScaledTo(make([]float64, len(eta)), at.eta, length, step))
		}
		next := move(1)
		if decrement <= settled*height {
			// The loss can no longer tell the step, but the residual gains by it.
			if math.Abs(floats.Dot(step, next.residual)) > settled*height {
				next = at // the step ran past a bend
			}
			next.converged, next.slack = true, decrement
			return next
		}
		halvings, length := 0, 1.0
		for ; !(next.value < at.value); next = move(length) {
			if halvings, length = halvings+1, length/2; halvings > maxHalvings {
				at.converged, at.slack = decrement <= stalled*height+rounding, decrement
				return at
			}
		}
		if halvings >= manyHalvings {
			if lowest := bisect(move, step, 2*length); lowest.value < next.value {
				next = lowest
			}
		}
		at = next
	}
	return at
}

// bisect returns the lowest point of a move that is no longer than long.
func bisect(move func(length float64) fitted, step []float64, long float64) (at fitted) {
	const digits = 53
	short := 0.0
	for range digits {
		middle := (short + long) / 2
		if at = move(middle); floats.Dot(step, at.residual) > 0 {
			short = middle
		} else {
			long = middle
		}
	}
	return at
}

// newtonStep returns Q(QᵀHQ)⁻¹Qᵀr for the basis Q, or QQᵀr if that fails. It
// returns nil once ctx is cancelled.
func newtonStep(ctx context.Context, f loss.Function, b [][]float64, at fitted) []float64 {
	k, hessian := len(b), f.Hessian(at.eta)
	system, gradient := mat.NewSymDense(k, nil), mat.NewVecDense(k, nil)
	curved := make([]float64, len(at.eta))
	for i, q := range b {
		if ctx.Err() != nil {
			return nil
		}
		gradient.SetVec(i, floats.Dot(q, at.residual))
		hessian(curved, q)
		for j := i; j < k; j++ {
			system.SetSym(i, j, floats.Dot(b[j], curved))
		}
	}
	// The basis may have no curvature of its own, as a sample censored before any event has none.
	wave := make([]float64, len(curved))
	for i := range wave {
		wave[i] = math.Cos(float64(i))
	}
	hessian(curved, wave)
	shift := ridge * (mat.Trace(system) + floats.Norm(curved, 2))
	if height := at.value - f.Floor(); shift == 0 && height > 0 {
		shift = straight * floats.Dot(at.residual, at.residual) / height
	}
	for i := range k {
		system.SetSym(i, i, system.At(i, i)+shift)
	}
	var factor mat.Cholesky
	solution := mat.NewVecDense(k, nil)
	if !factor.Factorize(system) || factor.SolveVecTo(solution, gradient) != nil {
		solution = gradient
	}
	step := make([]float64, len(at.eta))
	for i, q := range b {
		floats.AddScaled(step, solution.AtVec(i), q)
	}
	return step
}
