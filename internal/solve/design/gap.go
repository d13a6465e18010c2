package design

import (
	"errors"
	"fmt"
	"math"
)

var (
	// ErrNotCertified means that a solver gave up with its gap too wide.
	ErrNotCertified = errors.New("the duality gap stays above the tolerance")
	// ErrFloor means that a loss fell below what it gives as its lower bound.
	ErrFloor = errors.New("the loss's Floor is no lower bound")
)

// floorRounding is how far rounding may put a loss below its floor, relative to
// the sizes of the two and of the loss at zero.
const floorRounding = 1e-11

// A Point sums up a primal point β whose residual r = −∇f(η) is orthogonal to
// the free columns.
//
// A ridge counts as least squares on p more rows, √μ·I, that are never stored.
// Their residual is −√μ·β, so that a column's product becomes xᵀr − μβ.
type Point struct {
	// Loss is f(η), Ridge is ½μ‖β‖², and Penalty includes the factor λ.
	Loss, Ridge, Penalty float64
	// Alignment is βᵀ(Xᵀr − μβ). At the optimum it equals Penalty.
	Alignment float64
}

// Objective returns the primal value.
func (p Point) Objective() float64 { return p.Loss + p.Ridge + p.Penalty }

// A Violation says how far the products Xᵀr − μβ are from a subgradient of the
// penalty at β.
type Violation struct {
	// Overload bounds the penalty's dual norm of the products over λ, so that
	// any scale τ up to 1/Overload makes them feasible. It may be +Inf.
	Overload float64
	// Squares is ‖e‖²/μ, where the products less e are such a subgradient, or
	// +Inf without a ridge.
	Squares float64
}

// Gap returns the duality gap between p and the dual point τr/λ, and τ.
//
// For least squares τ is the best feasible scale, yᵀr/‖r‖² clipped (Theorem 7
// of the SAIF paper). Other losses need no conjugate in closed form, since
// f*(−r) = −ηᵀr − f(η), f*(0) ≤ −Floor, and f* is convex between the two.
// Under a ridge τ = 1 is feasible as well: its rows take up e, at the price ‖e‖²/2μ.
func (d *Design) Gap(p Point, v Violation) (gap, tau float64) {
	smooth := p.Loss + p.Ridge
	if d.LeastSquares {
		if smooth > 0 {
			tau = min(max(1+p.Alignment/(2*smooth), 0), 1/v.Overload)
		}
		gap = (1 - tau) * (1 - tau) * smooth
	} else {
		tau = 1 / max(v.Overload, 1)
		gap = (1 - tau) * (smooth - d.Floor)
	}
	if gap = max(gap+p.Penalty-tau*p.Alignment, 0); v.Squares/2 < gap {
		return v.Squares / 2, 1
	}
	return gap, tau
}

// CheckFloor returns an error that wraps [ErrFloor] if a value of the loss lies
// below the floor, on which every gap rests.
func (d *Design) CheckFloor(value float64) error {
	if value >= d.Floor || math.IsNaN(value) {
		return nil
	}
	atZero := d.Loss.Eval(make([]float64, d.Rows), make([]float64, d.Rows))
	if finite(d.Floor) && d.Floor-value <= floorRounding*(math.Abs(value)+math.Abs(d.Floor)+math.Abs(atZero)) {
		return nil
	}
	return fmt.Errorf("%w: the loss reaches %g, but Floor returns %g", ErrFloor, value, d.Floor)
}

// Scale returns the size against which gaps are judged, given the null model's
// loss: that loss, or its height above a negative floor if that is more.
func (d *Design) Scale(nullLoss float64) float64 { return max(math.Abs(nullLoss), nullLoss-d.Floor) }
