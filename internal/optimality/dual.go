package optimality

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/loss"
)

// rebalancings bounds the costlier dual points tried for one gap.
const rebalancings = 3

// Gap returns the duality gap at p: the optimum is at most this far below its
// objective. It takes the dual point from p's own residual. If that leaves the
// gap above the goal, it tries costlier ones too.
func (c *Checker) Gap(p Point, goal float64) float64 {
	objective, _ := c.Objective(p)
	if math.IsNaN(objective) || math.IsInf(objective, 0) {
		return math.Inf(1)
	}
	bound, _ := c.lowerBound(p, c.ownResidual(p))
	// A residual that overloads the edges by rounding is better found again with
	// a weaker pull than scaled down as a whole.
	for try, pull := 0, p.Lambda; try < rebalancings && objective-bound > goal && pull > 0; try++ {
		other, tau := c.lowerBound(p, c.balancedResidual(p.Beta, c.predictor(p), pull))
		bound, pull = max(bound, other), pull*tau*tau
	}
	return max(objective-bound, 0)
}

// LambdaMax returns the least λ at which the penalty of the optimum is zero.
func (c *Checker) LambdaMax() float64 {
	_, eta := c.Unpenalized()
	residual := evaluate(c.loss, eta).residual
	c.free.remove(residual)
	return c.net.leastCapacity(c.outflow(residual), make([]float64, len(c.features)), 0)
}

// ownResidual refits only the columns that are not penalised at p's λ.
func (c *Checker) ownResidual(p Point) fitted {
	free := c.free
	if p.Lambda == 0 {
		// Without the levels, whose rounding would pass for a direction of its own.
		free = c.covariateSpan
		for _, x := range c.features {
			free = free.with(x)
		}
	}
	at := refit(c.loss, free, c.predictor(p))
	free.remove(at.residual)
	return at
}

// balancedResidual refits the value of each group as well, under the constant
// pull of the edges that leave it. With large means or mixed scales, merely
// rounding the coefficients upsets that balance, and the gap to a point's own residual
// is then far wider than its distance from the optimum.
func (c *Checker) balancedResidual(beta, start []float64, lambda float64) fitted {
	pulls := make([]float64, len(beta)+1)
	for _, e := range c.net.edges {
		pull := lambda * e.Score * float64(cmp.Compare(valueAt(beta, e.U), valueAt(beta, e.V)))
		pulls[e.U] += pull
		pulls[e.V] -= pull
	}
	// The tilt is orthogonal to the free columns, and its product with a group's
	// column is the pull on that group.
	span, tilt := c.free, make([]float64, len(start))
	for _, members := range c.net.groups(beta) {
		if members[len(members)-1] == len(beta) {
			continue // the ground's group stays at zero
		}
		x, rank, pull := c.sum(members), len(span), 0.0
		for _, j := range members {
			pull += pulls[j]
		}
		if span = span.with(x); len(span) > rank {
			q := span[rank]
			floats.AddScaled(tilt, (pull-floats.Dot(x.values, tilt))/floats.Dot(x.values, q), q)
		}
	}
	at := refit(tilted{c.loss, tilt, start}, span, start)
	span.remove(at.residual)
	floats.Add(at.residual, tilt)
	c.free.remove(at.residual)
	at.value = evaluate(c.loss, at.eta).value
	return at
}

// tilted is the loss f(η) + tiltᵀ(η − start).
type tilted struct {
	loss.Function
	tilt, start []float64
}

func (f tilted) Eval(residual, eta []float64) float64 {
	value := f.Function.Eval(residual, eta)
	for i, tilt := range f.tilt {
		value += tilt * (eta[i] - f.start[i])
		residual[i] -= tilt
	}
	return value
}

// lowerBound returns −f*(−τr), or a bound below it, and the largest τ ≤ 1 that
// makes the residual r of at feasible. The conjugate is known at r = −∇f(η),
// where −f*(−r) = f(η) + ηᵀr, and at 0, where it is at least the floor.
func (c *Checker) lowerBound(p Point, at fitted) (bound, tau float64) {
	floor := c.loss.Floor()
	if !at.converged {
		return floor, 0
	}
	alignment, tau := 0.0, 1.0 // ηᵀr, to which the free columns add nothing
	if p.Lambda > 0 {
		outflow, moved := c.outflow(at.residual), c.predictor(p)
		floats.Sub(moved, at.eta)
		alignment = c.net.alignment(p.Beta, outflow) - floats.Dot(moved, at.residual)
		tau = p.Lambda / c.net.leastCapacity(outflow, p.Beta, p.Lambda)
	}
	// The dual is concave in τ, and for least squares a parabola.
	bound = tau*(at.value+alignment) + (1-tau)*floor - at.slack
	if _, squared := c.loss.(loss.LeastSquares); squared {
		bound = tau*(2*at.value+alignment) - tau*tau*at.value - at.slack
	}
	if !(bound > floor) || math.IsInf(bound, 0) {
		return floor, tau
	}
	return bound, tau
}

// outflow returns Xᵀr. Over a component with a free level it sums to zero but
// for rounding, which is taken back from the columns as they caused it.
func (c *Checker) outflow(residual []float64) []float64 {
	outflow := make([]float64, len(c.features))
	for j, x := range c.features {
		outflow[j] = floats.Dot(x.values, residual)
	}
	for _, members := range c.net.floating {
		var sum, norms float64
		for _, j := range members {
			sum += outflow[j]
			norms += c.features[j].norm
		}
		for _, j := range members {
			if norms > 0 {
				outflow[j] -= sum * (c.features[j].norm / norms)
			}
		}
	}
	return outflow
}
