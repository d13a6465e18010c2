package optimality

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/loss"
)

// rebalancings bounds the costlier dual points tried for one gap.
const rebalancings = 3

// A dual builds the dual points for one primal point.
type dual struct {
	*Checker
	point Point
	start []float64 // its predictor
	// At λ = 0 the network has no edges, and any λ above 0 serves.
	net    *network
	lambda float64
	// span holds the covariates and the sums of the components in levels, to all
	// of which each residual is made orthogonal.
	span   basis
	levels [][]int
}

// Gap returns the duality gap at p: the optimum is at most this far below its
// objective. It takes the dual point from p's own residual. If that leaves the
// gap above the goal, it tries costlier ones too.
func (c *Checker) Gap(ctx context.Context, p Point, goal float64) float64 {
	objective, _ := c.Objective(p)
	if math.IsNaN(objective) || math.IsInf(objective, 0) {
		return math.Inf(1)
	}
	d := c.newDual(ctx, p)
	own := d.ownResidual(ctx)
	bound := d.ridgeBound(ctx, own)
	if objective-bound > min(goal, c.Limit(0)) {
		scaled, _ := d.scaledBound(ctx, own)
		bound = max(bound, scaled)
	}
	// A residual that overloads the edges by rounding is better found again with
	// a weaker pull than scaled down as a whole.
	for try, pull := 0, d.lambda; try < rebalancings && objective-bound > goal && pull > 0; try++ {
		balanced := d.balancedResidual(ctx, pull)
		other, tau := d.scaledBound(ctx, balanced)
		bound, pull = max(bound, other, d.ridgeBound(ctx, balanced)), pull*tau*tau
	}
	return max(objective-bound, 0)
}

// LambdaMax returns the least λ at which the penalty of the optimum is zero,
// given the optimum there. Without a ridge or the sign bound, zeros will do.
func (c *Checker) LambdaMax(ctx context.Context, top Point) float64 {
	top.Lambda = 1
	d := c.newDual(ctx, top)
	outflow, _ := d.outflow(d.ownResidual(ctx).residual)
	return d.net.leastCapacity(ctx, outflow, make([]float64, len(outflow)), 0)
}

func (c *Checker) newDual(ctx context.Context, p Point) *dual {
	d := &dual{Checker: c, point: p, start: c.predictor(p), net: c.net, lambda: p.Lambda, span: c.free}
	if p.Lambda == 0 {
		d.net, d.lambda = newNetwork(len(c.features), nil, nil, c.nonnegative), 1
	}
	if c.ridge > 0 {
		return d
	}
	for _, members := range d.net.floating {
		if !c.nonnegative || !slices.ContainsFunc(members, func(j int) bool { return p.Beta[j] == 0 }) {
			d.levels = append(d.levels, members)
		}
	}
	if p.Lambda == 0 || c.nonnegative {
		d.span = c.withLevels(ctx, d.levels)
	}
	return d
}

// ownResidual refits only the columns that are not penalised at the point's λ.
// A level that rests on the sign bound joins them if the residual would lift it.
func (d *dual) ownResidual(ctx context.Context) fitted {
	for {
		at := refit(ctx, d.loss, d.span, d.start)
		d.span.remove(at.residual)
		if !d.nonnegative || d.ridge > 0 {
			return at
		}
		lifted, most := []int(nil), 0.0
		for _, members := range d.resting() {
			if x := d.sum(members); floats.Dot(x.values, at.residual) > most*x.norm {
				lifted, most = members, floats.Dot(x.values, at.residual)/x.norm
			}
		}
		if lifted == nil || ctx.Err() != nil {
			d.takeSpannedLevels(ctx, at.residual)
			return at
		}
		d.levels, d.span = append(d.levels, lifted), d.span.with(d.sum(lifted))
	}
}

// takeSpannedLevels adds to the levels those resting ones that lie in the span, as the last
// class's copy of a level does. Their product with the residual is rounding, of either sign.
func (d *dual) takeSpannedLevels(ctx context.Context, residual []float64) {
	for _, members := range d.resting() {
		x := d.sum(members)
		if math.Abs(floats.Dot(x.values, residual)) <= dependent*x.norm*floats.Norm(residual, 2) && ctx.Err() == nil && d.span.with(x).rank() == d.span.rank() {
			d.levels = append(d.levels, members)
		}
	}
}

// resting returns the floating components that are not among the levels.
func (d *dual) resting() [][]int {
	isLevel := map[int]bool{}
	for _, members := range d.levels {
		isLevel[members[0]] = true
	}
	return slices.DeleteFunc(slices.Clone(d.net.floating), func(members []int) bool { return isLevel[members[0]] })
}

// balancedResidual refits the value of each group as well, under the constant
// pull of the ridge and of the edges that leave it. With large means or mixed
// scales, merely rounding the coefficients upsets that balance, and the gap to a
// point's own residual is then far wider than its distance from the optimum.
func (d *dual) balancedResidual(ctx context.Context, lambda float64) fitted {
	beta := d.point.Beta
	pulls := append(floats.ScaleTo(make([]float64, len(beta)), d.ridge*lambda/d.lambda, beta), 0)
	for _, e := range d.net.edges {
		pull := lambda * e.Score * slope(beta, e)
		pulls[e.U] += pull
		pulls[e.V] -= pull
	}
	// The tilt is orthogonal to the free columns, and its product with a group's
	// column is the pull on that group.
	span, tilt := d.span, make([]float64, len(d.start))
	for _, members := range d.net.groups(beta) {
		if last := members[len(members)-1]; last == len(beta) || d.nonnegative && beta[last] == 0 || ctx.Err() != nil {
			continue // the group stays at zero
		}
		x, rank, pull := d.sum(members), len(span.vectors), 0.0
		for _, j := range members {
			pull += pulls[j]
		}
		if span = span.with(x); len(span.vectors) > rank {
			q := span.vectors[rank]
			floats.AddScaled(tilt, (pull-floats.Dot(x.values, tilt))/floats.Dot(x.values, q), q)
		}
	}
	at := refit(ctx, tilted{d.loss, tilt, d.start}, span, d.start)
	span.remove(at.residual)
	floats.Add(at.residual, tilt)
	d.span.remove(at.residual)
	at.value = evaluate(d.loss, at.eta).value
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

// scaledBound returns −f*(−τr) − ‖τs‖²/2μ, or a bound below it, and the largest
// τ ≤ 1 that makes the residual r of at feasible. The conjugate is known at
// r = −∇f(η), where −f*(−r) = f(η) + ηᵀr, and at 0, where it is at least the floor.
func (d *dual) scaledBound(ctx context.Context, at fitted) (bound, tau float64) {
	floor := d.loss.Floor()
	if !at.converged {
		return floor, 0
	}
	outflow, s := d.outflow(at.residual)
	tau = d.lambda / d.net.leastCapacity(ctx, outflow, d.point.Beta, d.lambda)
	alignment, squares := d.alignment(outflow)-d.moved(at), 0.0 // ηᵀr and ‖s‖²/2μ
	if d.ridge > 0 {
		alignment, squares = alignment+floats.Dot(d.point.Beta, s), floats.Dot(s, s)/(2*d.ridge)
	}
	// The dual is concave in τ, and for least squares a parabola.
	bound = tau*(at.value+alignment) + (1-tau)*floor
	if _, squared := d.loss.(loss.LeastSquares); squared {
		bound = tau*(2*at.value+alignment) - tau*tau*at.value
	}
	if bound -= tau*tau*squares + at.slack; !(bound > floor) || math.IsInf(bound, 0) {
		return floor, tau
	}
	return bound, tau
}

// ridgeBound returns the dual value at τ = 1, where s = μβ + e takes up what a
// flow that fits the signs of β leaves at the nodes. Without a ridge it is the floor.
func (d *dual) ridgeBound(ctx context.Context, at fitted) float64 {
	floor, beta := d.loss.Floor(), d.point.Beta
	if d.ridge == 0 || !at.converged {
		return floor
	}
	outflow := d.products(at.residual)
	floats.AddScaled(outflow, -d.ridge, beta)
	left := d.net.withinGroups(ctx, outflow, beta, d.lambda).excess
	bound := at.value - at.slack - d.moved(at) + d.lambda*d.net.penalty(beta)
	for j, b := range beta {
		e := left[j]
		if d.nonnegative && b == 0 {
			e = max(e, 0)
		}
		bound += d.ridge*b*b/2 - e*e/(2*d.ridge)
	}
	if !(bound > floor) || math.IsInf(bound, 0) {
		return floor
	}
	return bound
}

// moved returns the product of at's residual with the way back to the point's predictor.
func (d *dual) moved(at fitted) float64 {
	return floats.Dot(floats.SubTo(make([]float64, len(at.eta)), d.start, at.eta), at.residual)
}

func (c *Checker) products(residual []float64) []float64 {
	products := make([]float64, len(c.features))
	for j, x := range c.features {
		products[j] = x.dot(residual)
	}
	return products
}

// outflow returns Xᵀr − s, and s. No flow leaves a floating component. Over one
// of the levels Xᵀr sums to zero but for rounding, which is taken back from the
// columns as they caused it. Under a ridge, s takes up the sum.
func (d *dual) outflow(residual []float64) (outflow, s []float64) {
	outflow = d.products(residual)
	s = floats.ScaleTo(make([]float64, len(outflow)), d.ridge, d.point.Beta)
	floats.Sub(outflow, s)
	for _, members := range d.levels {
		sum, norms := sumAt(outflow, members), 0.0
		for _, j := range members {
			norms += d.features[j].norm
		}
		for _, j := range members {
			if norms > 0 {
				outflow[j] -= sum * (d.features[j].norm / norms)
			}
		}
	}
	for k := 0; d.ridge > 0 && k < len(d.net.floating); k++ {
		members := d.net.floating[k]
		mean := sumAt(outflow, members) / float64(len(members))
		if d.nonnegative {
			mean = max(mean, 0)
		}
		for _, j := range members {
			outflow[j], s[j] = outflow[j]-mean, s[j]+mean
		}
	}
	return outflow, s
}

// alignment returns βᵀoutflow. A level adds only rounding to it, and is taken out first.
func (d *dual) alignment(outflow []float64) float64 {
	beta := slices.Clone(d.point.Beta)
	for _, members := range d.levels {
		for _, j := range members {
			beta[j] -= d.point.Beta[members[0]]
		}
	}
	return floats.Dot(beta, outflow)
}

func sumAt(values []float64, places []int) (sum float64) {
	for _, j := range places {
		sum += values[j]
	}
	return sum
}
