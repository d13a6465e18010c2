package denoise

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/saifuse/saifuse/internal/parallel"
)

// The loss of a rate has the derivative a(μ − y) in x, as least squares has in μ,
// and the link keeps the order of the levels. So the same flows are optimal for
// both, and the fitted rates are the least-squares fit of the observed ones. An L1
// term pulls toward the neutral rate, which is why levels are then measured from it.

const (
	// heldShare is the chance that thinning holds a case out.
	heldShare = 0.2
	// The counts are thinned until about thinnedNodes nodes are scored, within these bounds.
	thinnedNodes, fewestThinnings, mostThinnings = 20_000, 2, 100
	// lowSteps is how far below the noise the search starts on the grid.
	lowSteps = 10
)

// measureFromNeutral shifts the rates of a problem with an L1 term.
func (s *Solver) measureFromNeutral() {
	if s.rates = s.Values; s.Gamma > 0 {
		s.origin, s.Values = s.Family.neutral(), slices.Clone(s.rates)
		for u := range s.Values {
			s.Values[u] -= s.origin
		}
	}
}

// surveyRates finds the rate of all nodes together, and the null loss at it.
func (s *Solver) surveyRates() {
	s.pooled, s.NullLoss = 0, 0
	for u, rate := range s.rates {
		if a := s.weight(u); a > 0 {
			s.pooled += a * rate
		}
	}
	s.pooled /= s.mass
	for u, rate := range s.rates {
		if a := s.weight(u); a > 0 {
			s.NullLoss += a * s.Family.deviance(rate, s.pooled) / 2
			s.LeastLoss += a * s.Family.leastLoss(rate)
		}
	}
}

// finishRates turns a least-squares fit into rates.
func (s *Solver) finishRates(fit *Fit, x []float64) {
	for u := range x {
		if x[u] = max(x[u]+s.origin, 0); s.Family == Binomial && x[u] >= 1-s.resolution {
			x[u] = 1
		}
	}
	for _, u := range s.Undetermined() {
		x[u] = s.pooled
	}
	if !s.hasL1 {
		fit.Groups, fit.Nonzero = fit.Segments, len(x)
	}
}

// certifyRates is certify for rates. A component without a case has the rate 0,
// where x is −∞ and the loss has its infimum; no flow is needed there.
func (s *Solver) certifyRates(fit *Fit, rates []float64, lambda float64) {
	x, outflow := make([]float64, len(rates)), make([]float64, len(rates))
	for u, rate := range rates {
		x[u] = s.Family.link(rate)
	}
	for k, e := range s.edges {
		capacity, step := lambda*e.weight, x[e.u]-x[e.v]
		if capacity == 0 || math.IsNaN(step) {
			continue
		}
		flow := clamp(s.flow[k], -capacity, capacity)
		outflow[e.u] += flow
		outflow[e.v] -= flow
		fit.Penalty += capacity * math.Abs(step)
		fit.Gap += capacity*math.Abs(step) - flow*step
	}
	span := s.linkSpan(lambda)
	for u, rate := range rates {
		a, capacity, left := s.weight(u), lambda*s.l1(u), -outflow[u]
		if a > 0 {
			left += a * (s.rates[u] - rate)
			fit.Loss += a * s.Family.deviance(s.rates[u], rate) / 2
		}
		if capacity > 0 {
			grounded := clamp(left, -capacity, capacity)
			if x[u] != 0 { // any other flow would leave a gap of the first order
				grounded = math.Copysign(capacity, x[u])
			}
			left -= grounded
			fit.Penalty += capacity * math.Abs(x[u])
		}
		if left == 0 {
			continue
		}
		gain := math.Abs(left) * max(span[1]-x[u], x[u]-span[0])
		if a > 0 {
			gain = min(gain, a*s.Family.deviance(rate+left/a, rate)/2)
		}
		fit.Gap += gain
	}
}

// linkSpan bounds the finite x of an optimum. The lowest set of equal rates is a
// whole component with a case, or has a full edge into it; so its rate is at least
// the lesser of those amounts over all the weight. The same holds for failures.
func (s *Solver) linkSpan(lambda float64) [2]float64 {
	least := lambda * s.link
	if s.hasL1 {
		least = min(least, lambda*s.Gamma, s.origin*s.mass)
	}
	for u, rate := range s.rates {
		if a := s.weight(u); a > 0 && rate > 0 {
			least = min(least, a*rate)
		}
		if a := s.weight(u); a > 0 && s.Family == Binomial && rate < 1 {
			least = min(least, a*(1-rate))
		}
	}
	low := s.Family.link(least / s.mass)
	if s.Family == Binomial {
		return [2]float64{low, -low}
	}
	return [2]float64{low, s.Family.link(s.high + s.origin)}
}

// A thinning splits each node's counts at random, into a part to fit and an
// independent part that scores the fit.
type thinning struct {
	kept *Solver
	held []block
}

func (s *Solver) thin(seed uint64) (t thinning, err error) {
	random, n := rand.New(rand.NewPCG(seed, 0)), len(s.rates)
	holdOut := func(count float64) (held float64) {
		whole := math.Floor(count * (1 + sizeRounding))
		if whole > 0 {
			held = distuv.Binomial{N: whole, P: heldShare, Src: random}.Rand()
		}
		if random.Float64() < heldShare {
			held += count - whole
		}
		return min(held, count)
	}
	// A rate times its weight gives the count back only to rounding.
	counted := func(count, weight float64) float64 {
		if whole := math.Round(count); math.Abs(count-whole) <= 2*sizeRounding*weight {
			return whole
		}
		return count
	}
	p := s.Problem
	p.Values, p.Weights, t.held = make([]float64, n), make([]float64, n), make([]block, n)
	for u, rate := range s.rates {
		a := s.weight(u)
		if a == 0 {
			continue
		}
		count := counted(a*rate, a*rate)
		held, heldWeight := holdOut(count), heldShare*a
		if s.Family == Binomial {
			heldWeight = held + holdOut(counted(a-count, a))
		}
		if heldWeight > 0 {
			t.held[u] = block{mean: held / heldWeight, weight: heldWeight}
		}
		if a > heldWeight {
			p.Values[u], p.Weights[u] = (count-held)/(a-heldWeight), a-heldWeight
		}
	}
	if t.kept, err = New(p, 1); err == nil && t.kept.mass == 0 {
		t.kept = nil
	}
	return t, err
}

// score returns the held-out deviance of the fit at λ, and whether a larger λ
// would change that fit. A rate of 0 or 1 stays so at every λ, and is left out.
func (t thinning) score(ctx context.Context, lambda float64) (deviance float64, changes bool) {
	if t.kept == nil {
		return 0, false
	}
	fit, _ := t.kept.Solve(ctx, lambda) // the caller looks at ctx
	for u, rate := range fit.Values {
		if h := t.held[u]; h.weight > 0 && t.kept.Family.variance(rate) > 0 {
			deviance += h.weight * t.kept.Family.deviance(h.mean, rate)
		}
	}
	return deviance, fit.Penalty > 0
}

// ChooseRates returns the fit whose λ gives the least held-out deviance on thinned
// counts. Stein's formula would need a derivative, which small counts do not have.
func (s *Solver) ChooseRates(ctx context.Context) (Fit, error) {
	if s.NullLoss == 0 && !s.hasL1 || len(s.edges) == 0 && !s.hasL1 {
		return s.Solve(ctx, 0)
	}
	thinnings := make([]thinning, min(max(thinnedNodes/len(s.rates), fewestThinnings), mostThinnings))
	for k := range thinnings {
		var err error
		if thinnings[k], err = s.thin(uint64(k)); err != nil {
			return Fit{}, err
		}
	}
	// Without any case, the noise is taken as that of one.
	unit := s.unitLambda(math.Sqrt(max(s.Family.variance(s.pooled), 1/s.mass)))
	best, least := -lowSteps, math.Inf(1)
	scores, changes := make([]float64, len(thinnings)), make([]bool, len(thinnings))
	for step := best; step <= best+pastSteps; step++ {
		// The noise of a sum of counts goes with the root of their share.
		lambda := onGrid(unit, step) * math.Sqrt(1-heldShare)
		parallel.For(s.threads, len(thinnings), func(k int) { scores[k], changes[k] = thinnings[k].score(ctx, lambda) })
		if err := ctx.Err(); err != nil {
			return Fit{}, err
		}
		total := 0.0
		for _, score := range scores {
			total += score
		}
		if total <= least {
			best, least = step, total
		}
		if !slices.Contains(changes, true) {
			break
		}
	}
	return s.Solve(ctx, onGrid(unit, best))
}
