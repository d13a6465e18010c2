package denoise

import (
	"math"

	"github.com/saifuse/saifuse/internal/disjoint"
)

// shrink is the soft threshold. What it leaves within rounding of zero is zero.
func (s *Solver) shrink(level, threshold float64) float64 {
	if math.Abs(level) <= threshold+s.resolution {
		return 0
	}
	return level - math.Copysign(threshold, level)
}

// finish turns a route's levels into the fit. Where an edge is exactly full
// between equal levels, a route may have computed them apart; this gives
// neighbours that differ by rounding alone one value, and counts the segments.
func (s *Solver) finish(x []float64, lambda float64) (fit Fit) {
	for u, level := range x {
		if s.thresholds() && s.hasL1 {
			x[u] = s.shrink(level, lambda*s.l1(0)/s.weight(0))
		} else {
			x[u] = s.shrink(level, 0)
		}
	}
	if s.unobserved > 0 && lambda > 0 {
		s.fill(x, lambda)
	}
	sets := disjoint.New(len(x))
	for _, e := range s.edges {
		if math.Abs(x[e.u]-x[e.v]) <= s.resolution {
			sets.Join(int(e.u), int(e.v))
		}
	}
	for u := range x {
		if x[u] = x[sets[u]]; x[u] != 0 {
			fit.Nonzero++
		}
		if int(sets[u]) == u {
			fit.Segments++
			if x[u] != 0 {
				fit.Groups++
			}
		}
	}
	return fit
}

// certify adds the loss, the penalty and the duality gap of x and the flows. It
// trusts neither: any flows give a true bound, since it clips them first.
func (s *Solver) certify(fit *Fit, x []float64, lambda float64) {
	outflow := make([]float64, len(x))
	for k, e := range s.edges {
		capacity, step := lambda*e.weight, x[e.u]-x[e.v]
		flow := clamp(s.flow[k], -capacity, capacity)
		outflow[e.u] += flow
		outflow[e.v] -= flow
		fit.Penalty += capacity * math.Abs(step)
		fit.Gap += capacity*math.Abs(step) - flow*step
	}
	for u, level := range x {
		a, y, capacity := s.weight(u), s.value(u), lambda*s.l1(u)
		grounded := clamp(a*y-outflow[u], -capacity, capacity)
		left := a*(y-level) - outflow[u] - grounded
		// Some optimum lies in [low, high], which bounds the gain from moving a
		// node of little or no weight.
		gain := math.Abs(left) * atLeast(s.high-level, level-s.low)
		if a > 0 {
			gain = atMost(gain, left*left/(2*a))
		}
		fit.Loss += a * (y - level) * (y - level) / 2
		fit.Penalty += capacity * math.Abs(level)
		fit.Gap += gain + (capacity*math.Abs(level) - grounded*level)
	}
}
