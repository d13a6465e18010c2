package lasso

import (
	"context"
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/solve/kernel"
)

// fista is the accelerated proximal gradient method. Each value's step is
// scaled by its curvature, the common step length is found by backtracking,
// and the momentum restarts whenever it points uphill.
type fista struct {
	lipschitz, momentum float64
	velocity            []float64 // the last move of the values
	drift               []float64 // HA times that move

	ahead, gradient, step []float64
	pushed, moved         []float64
}

func (f *fista) run(ctx context.Context, m *model, sweeps int, resumed bool) {
	if !resumed {
		k, n := len(m.values), len(m.residual)
		for _, v := range []*[]float64{&f.velocity, &f.ahead, &f.gradient, &f.step} {
			*v = append((*v)[:0], make([]float64, k)...)
		}
		for _, v := range []*[]float64{&f.drift, &f.pushed, &f.moved} {
			*v = slices.Grow((*v)[:0], n)[:n]
		}
		f.lipschitz, f.momentum = max(f.lipschitz/2, 1), 1
	}
	// A model that is thrown away afterwards loses its momentum, so give it time.
	for sweep := 0; sweep < 4*sweeps && ctx.Err() == nil; sweep++ {
		next := (1 + math.Sqrt(1+4*f.momentum*f.momentum)) / 2
		carry := (f.momentum - 1) / next
		f.momentum = next
		for j, v := range m.values {
			f.ahead[j] = v + carry*f.velocity[j]
		}
		kernel.Axpy(-carry, f.drift, m.residual)
		kernel.Dots(f.gradient, m.columns, m.residual)
		for !f.propose(m) {
			f.lipschitz *= 1.5
		}
		kernel.Axpy(-1, f.pushed, m.residual)
		for i := range f.drift {
			f.drift[i] = carry*f.drift[i] + f.pushed[i]
		}
		downhill := 0.0
		for j := range m.values {
			value := f.ahead[j] + f.step[j]
			f.velocity[j], m.values[j] = value-m.values[j], value
			downhill += m.curvatures[j] * f.step[j] * f.velocity[j]
		}
		if downhill < 0 {
			f.momentum = 1
		}
	}
}

// propose sets the proximal step from the point ahead, and reports whether the
// curvature along it is within the Lipschitz estimate.
func (f *fista) propose(m *model) bool {
	allowed := 0.0
	for j, v := range f.ahead {
		h := f.lipschitz * m.curvatures[j]
		f.step[j] = m.minimize(j, h*v+f.gradient[j], h) - v
		allowed += h * f.step[j] * f.step[j]
	}
	clear(f.pushed)
	clear(f.moved)
	kernel.Combine(f.pushed, m.weighted, f.step)
	kernel.Combine(f.moved, m.columns, f.step)
	// With unit diagonal no eigenvalue exceeds the number of columns.
	return kernel.Dot(f.pushed, f.moved) <= allowed || f.lipschitz >= float64(len(f.step))
}
