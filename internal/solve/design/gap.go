package design

import (
	"errors"
	"math"
)

// ErrNotCertified means that a solver gave up with its gap too wide.
var ErrNotCertified = errors.New("the duality gap stays above the tolerance")

// A Point sums up a primal point β whose residual r = −∇f(η) is orthogonal to
// the free columns.
type Point struct {
	// Loss is f(η), and Penalty includes the factor λ.
	Loss, Penalty float64
	// Alignment is ηᵀr. At the optimum it equals Penalty.
	Alignment float64
}

// Objective returns the primal value.
func (p Point) Objective() float64 { return p.Loss + p.Penalty }

// Gap returns the duality gap between p and the dual point τr/λ, and τ. The
// overload is a bound on the penalty's dual norm of Xᵀr/λ, so that any
// |τ| ≤ 1/overload is feasible.
//
// For least squares τ is the best feasible scale, yᵀr/‖r‖² clipped (Theorem 7
// of the SAIF paper). Other losses need no conjugate in closed form, since
// f*(−r) = −ηᵀr − f(η), f*(0) ≤ −Floor, and f* is convex between the two.
func (d *Design) Gap(p Point, overload float64) (gap, tau float64) {
	if d.Target == nil {
		tau = 1 / max(overload, 1)
		return max((1-tau)*(p.Loss-d.Floor)+p.Penalty-tau*p.Alignment, 0), tau
	}
	if p.Loss > 0 {
		tau = min(max(1+p.Alignment/(2*p.Loss), -1/overload), 1/overload)
	}
	return max((1-tau)*(1-tau)*p.Loss+p.Penalty-tau*p.Alignment, 0), tau
}

// Scale returns the size against which gaps are judged, given the null model's
// loss: that loss, or its height above a negative floor if that is more.
func (d *Design) Scale(nullLoss float64) float64 { return max(math.Abs(nullLoss), nullLoss-d.Floor) }
