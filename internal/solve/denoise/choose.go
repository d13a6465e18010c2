package denoise

import (
	"context"
	"math"
)

// A search goes no lower on the grid than lowestStep, where a fit is as good as the
// data, and ends pastSteps beyond its best.
const lowestStep, pastSteps = -12, 4

// unitLambda returns the λ at which a mean node's edges can together carry twice its noise.
func (s *Solver) unitLambda(noise float64) float64 {
	n, total := float64(len(s.Values)), float64(s.CountEdges())*s.link
	if !s.evenEdges {
		total = 0
		s.eachEdge(func(_, _ int, weight float64) { total += weight })
	}
	return noise * math.Sqrt(s.mass) * math.Sqrt(n) / (total + s.l1(0)*n/2)
}

// onGrid returns the λ that lies so many factors of √2 above unit.
func onGrid(unit float64, step int) float64 { return unit * math.Exp2(float64(step)/2) }

// Choose returns the fit with the least RSS/noise² + 2·groups, which but for a
// constant is Stein's unbiased estimate of its squared error. The last term stands
// for the covariance of fit and noise, and understates it for a spike; so each adds
// its height times what the fit keeps of that. Since the RSS only rises with λ, the
// way up the grid ends once that term alone exceeds the best sum, or well past the best.
// If the first λ was the best, the search goes down for as long as that helps.
func (s *Solver) Choose(ctx context.Context, estimate Noise) (best Fit, err error) {
	noise := estimate.Deviation
	if noise == 0 {
		return s.Solve(ctx, 0)
	}
	unit, least, bestStep := s.unitLambda(noise), math.Inf(1), 0
	try := func(step int) (hopeful bool) {
		var fit Fit
		if fit, err = s.Solve(ctx, onGrid(unit, step)); err != nil {
			return false
		}
		misfit := 2 * fit.Loss / noise / noise
		risk := misfit + 2*float64(fit.Groups)
		for _, t := range estimate.spikes {
			kept := t.height + fit.Values[t.node] - s.Values[t.node]
			risk += 2 * t.count * s.weight(t.node) * max(t.height*kept, 0) / noise / noise
		}
		if step == 0 || risk < least {
			best, least, bestStep = fit, risk, step
		}
		return misfit < least && fit.Penalty > 0 && step < bestStep+pastSteps
	}
	for step := 0; try(step); {
		step++
	}
	for step := -1; err == nil && bestStep == step+1 && step >= lowestStep; step-- {
		try(step)
	}
	return best, err
}

// LambdaMax returns the least λ at which the penalty is zero, and the number of
// components whose level no L1 weight holds.
//
// The distance d of the fit from the one of that λ is convex and falling in λ,
// and linear on its last piece. Its slope is −P/d for the penalty λP, so Newton's
// method from λ = 0 rises to the root, and meets it in finitely many steps.
func (s *Solver) LambdaMax(ctx context.Context) (lambda float64, freeLevels int, err error) {
	type component struct {
		sum, weight float64
		held        bool
	}
	sets, components := s.components(), make([]component, len(s.Values))
	sets.Flatten()
	for u := range sets {
		c := &components[sets[u]]
		c.sum, c.weight, c.held = c.sum+s.weight(u)*(s.value(u)-s.centre), c.weight+s.weight(u), c.held || s.l1(u) > 0
	}
	for u, root := range sets {
		if int(root) == u && !components[u].held {
			freeLevels++
		}
	}
	for {
		fit, err := s.Solve(ctx, lambda)
		if err != nil {
			return 0, 0, err
		}
		squares, penalty := 0.0, 0.0
		for u, x := range fit.Values {
			penalty += s.l1(u) * math.Abs(x)
			if c := components[sets[u]]; !c.held && c.weight > 0 {
				x = x - s.centre - c.sum/c.weight
			}
			squares += s.weight(u) * x * x
		}
		s.eachEdge(func(u, v int, weight float64) { penalty += weight * math.Abs(fit.Values[u]-fit.Values[v]) })
		if penalty == 0 || !(lambda+squares/penalty > lambda) {
			return lambda, freeLevels, nil
		}
		lambda += squares / penalty
	}
}
