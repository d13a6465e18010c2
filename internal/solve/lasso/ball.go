package lasso

import (
	"math"

	"github.com/saifuse/saifuse/internal/solve/design"
	"github.com/saifuse/saifuse/internal/solve/kernel"
)

// ballSlack, relative to the objective, is added to a gap before it becomes a
// radius, for the rounding in the gap.
const ballSlack = 1e-13

// A ball holds the optimal residual λθ* of the problem on the working set. Its
// centre is current·r + earlier·r₀, for the current residual r and the previous
// solution's r₀, so a member's product with it needs no pass over the column.
type ball struct{ current, earlier, radius float64 }

// sequential is the solution at the previous λ.
type sequential struct {
	point    design.Point
	residual []float64
	valid    bool // the working set still holds all its nonzero columns
}

func (p *sequential) remember(at iterate, members []member) {
	p.point, p.residual, p.valid = at.point, append(p.residual[:0], at.residual...), true
	for i := range members {
		m := &members[i]
		m.earlier, m.supported = m.product+m.ridge*m.value, m.value != 0
	}
}

// rescale restates the solution's penalty for a λ that is ratio times as large.
func (p *sequential) rescale(ratio float64) {
	if p.point.Penalty > 0 {
		p.point.Penalty *= ratio
	}
}

// ball bounds the optimum u* = λθ*, given the dual point τr and its gap. For
// an α-smooth loss the dual is 1/α-strongly concave, which gives the gap ball
//
//	‖u* − τr‖² ≤ 2α (P(β) − D(τr)).
//
// Theorem 2 of the paper gives a second, around the previous residual:
//
//	‖u* − r₀‖² ≤ 2α (P(β₀) − D(τr)).
//
// The paper writes P(β₀) through the conjugate at an exact dual solution.
// Written as the primal value, it holds however inexact β₀ was.
func (s *Solver) ball(at iterate, gap, tau float64) ball {
	alpha := s.design.Loss.Smoothness()
	gap += ballSlack * (math.Abs(at.point.Objective()) + math.Abs(s.design.Floor))
	own := ball{current: tau, radius: math.Sqrt(2 * alpha * gap)}
	if !s.previous.valid {
		return own
	}
	theorem2 := ball{earlier: 1, radius: math.Sqrt(2 * alpha * max(s.previous.point.Objective()-at.point.Objective()+gap, 0))}
	distance := 0.0
	for i, r := range at.residual {
		d := tau*r - s.previous.residual[i]
		distance += d * d
	}
	return cover(own, theorem2, math.Sqrt(distance))
}

// cover returns the least ball that covers the intersection of two whose
// centres lie that far apart. It is centred on the plane where their surfaces
// meet if that lies between the centres, and is otherwise the smaller one.
func cover(a, b ball, distance float64) ball {
	if b.radius < a.radius {
		a, b = b, a
	}
	plane := (distance*distance + (a.radius-b.radius)*(a.radius+b.radius)) / (2 * distance)
	if !(plane > 0 && plane < min(distance, a.radius)) {
		return a
	}
	t := plane / distance
	return ball{
		current: (1-t)*a.current + t*b.current,
		earlier: (1-t)*a.earlier + t*b.earlier,
		radius:  math.Sqrt((a.radius - plane) * (a.radius + plane)),
	}
}

// del is DEL: a member whose product stays below λ all over the ball is zero
// at the optimum over the working set.
func (s *Solver) del(at iterate, lambda, gap, tau float64) {
	b := s.ball(at, gap, tau)
	if s.onBall != nil {
		s.onBall(b, at)
	}
	s.set.dismiss(func(m *member) bool {
		centre := b.current * m.product
		if b.earlier != 0 {
			if math.IsNaN(m.earlier) {
				m.earlier = kernel.Dot(s.previous.residual, s.design.Column(m.index))
			}
			centre += b.earlier * m.earlier
		}
		ruledOut := s.set.penalty.load(centre)+b.radius*s.design.Norms[m.index] < lambda
		if ruledOut && m.supported {
			s.previous.valid = false
		}
		return ruledOut
	})
}
