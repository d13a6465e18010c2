package newton

import (
	"github.com/saifuse/saifuse/internal/solve/kernel"
)

const historyDepth = 12

// history corrects an outdated factor by L-BFGS, from the steps taken since
// the columns or λ last changed.
type history struct {
	steps   [historyDepth]secant
	lambda  float64
	count   int
	pending bool // steps[count] still lacks the gradient at its end
	current bool // nothing has changed since the last direction
}

// A secant is a move s with the change y that it made in ∇f.
type secant struct {
	s, y      []float64
	curvature float64 // sᵀy
}

func (h *history) clear() { h.count, h.pending, h.current = 0, false, false }

// record notes the move t·step from a point of the given downhill gradient.
func (h *history) record(t float64, step, gradient []float64) {
	if h.count == historyDepth {
		oldest := h.steps[0]
		copy(h.steps[:], h.steps[1:])
		h.count--
		h.steps[h.count] = oldest
	}
	next := &h.steps[h.count]
	next.s, next.y = append(next.s[:0], step...), append(next.y[:0], gradient...)
	for i := range next.s {
		next.s[i] *= t
	}
	h.pending, h.current = true, false
}

// direction sets step to the quasi-Newton step for the downhill gradient. solve
// applies the inverse of the outdated Hessian.
func (h *history) direction(step, gradient []float64, solve func([]float64)) {
	if h.pending {
		last := &h.steps[h.count]
		before := kernel.Dot(last.s, last.y)
		kernel.Axpy(-1, gradient, last.y)
		const flat = 1e-6 // curvature, relative to the slope, that may be rounding
		if last.curvature = kernel.Dot(last.s, last.y); last.curvature > flat*before {
			h.count++
		}
		h.pending = false
	}
	h.current = true
	copy(step, gradient)
	var weights [historyDepth]float64
	for i := h.count - 1; i >= 0; i-- {
		weights[i] = kernel.Dot(h.steps[i].s, step) / h.steps[i].curvature
		kernel.Axpy(-weights[i], h.steps[i].y, step)
	}
	solve(step)
	for i, m := range h.steps[:h.count] {
		kernel.Axpy(weights[i]-kernel.Dot(m.y, step)/m.curvature, m.s, step)
	}
}
