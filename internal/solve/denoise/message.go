package denoise

import (
	"context"
	"math"
)

// A knot is where the slope of a message changes, by so much from left to right.
type knot struct{ at, change float64 }

// An end is a message's value and slope at one end of the range of levels.
type end struct{ value, slope float64 }

// A message is the derivative of the least cost of a subtree as a function of
// its root's level: continuous, rising and piecewise linear. Its knots are held
// elsewhere.
type message struct{ left, right end }

// add includes the derivative a·t − b of a node's cost, over levels in [low, high].
func (m *message) add(a, b, low, high float64) {
	m.left = end{m.left.value + (a*low - b), m.left.slope + a}
	m.right = end{m.right.value + (a*high - b), m.right.slope + a}
}

// reach returns where a line through (at, e.value) attains target, but no
// level outside [low, high].
func (e end) reach(at, target, low, high float64) float64 {
	if e.slope <= 0 { // flat, by nodes without weight or by rounding
		return clamp(math.Copysign(math.Inf(1), target-e.value), low, high)
	}
	return clamp(at+(target-e.value)/e.slope, low, high)
}

// chainProgramme solves a chain in linear time, for levels in [low, high]. For
// each node, cost gives the derivative a·t − b of its cost, and the capacity of
// its edge to the next, which is 0 for the last.
func chainProgramme(ctx context.Context, x []float64, low, high float64, cost func(i int) (a, b, capacity float64)) {
	// The knots are sorted, from ring[first&mask] up to ring[last&mask] exclusive.
	ring, mask, first, last := make([]knot, 64), 63, 0, 0
	upper := make([]float64, len(x)) // x holds the lower bounds
	var m message
	for i := range x {
		if i%checkEvery == checkEvery-1 && ctx.Err() != nil {
			return
		}
		if last-first+2 > len(ring) {
			grown := make([]knot, 2*len(ring))
			for k := first; k < last; k++ {
				grown[k&(len(grown)-1)] = ring[k&mask]
			}
			ring, mask = grown, len(grown)-1
		}
		a, b, c := cost(i)
		m.add(a, b, low, high)
		x[i], upper[i] = low, high
		if e, at, limit := m.left, low, high; e.value < -c {
			for ; first < last; first++ {
				k := ring[first&mask]
				value := e.value + e.slope*(k.at-at)
				if value >= -c {
					limit = k.at
					break
				}
				e, at = end{value, e.slope + k.change}, k.at
			}
			x[i] = e.reach(at, -c, at, limit)
			first--
			ring[first&mask] = knot{x[i], e.slope}
			m.left, m.right.value = end{-c, 0}, atLeast(m.right.value, -c)
		}
		if e, at, limit := m.right, high, low; e.value > c {
			for ; first < last; last-- {
				k := ring[(last-1)&mask]
				value := e.value + e.slope*(k.at-at)
				if value <= c {
					limit = k.at
					break
				}
				e, at = end{value, e.slope - k.change}, k.at
			}
			upper[i] = atLeast(e.reach(at, c, limit, at), x[i]) // rounding can pass that knot where c is 0
			ring[last&mask] = knot{upper[i], -e.slope}
			last++
			m.right, m.left.value = end{c, 0}, atMost(m.left.value, c)
		}
	}
	level := low
	for i := len(x) - 1; i >= 0; i-- {
		level = clamp(level, x[i], upper[i])
		x[i] = level
	}
}

// These three are quicker than min and max, which must look for NaN.

func atLeast(v, low float64) float64 {
	if v < low {
		return low
	}
	return v
}

func atMost(v, high float64) float64 {
	if v > high {
		return high
	}
	return v
}

func clamp(v, low, high float64) float64 { return atMost(atLeast(v, low), high) }
