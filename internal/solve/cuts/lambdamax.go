package cuts

import (
	"context"
	"math"

	"github.com/saifuse/saifuse/internal/solve/newton"
)

// findLambdaMax is Dinkelbach's iteration for the largest ratio, over node
// sets, of imbalance to cut weight. Any set that is stuck at the best ratio so
// far has a better one.
func (s *Solver) findLambdaMax(ctx context.Context) float64 {
	f, p := s.finder, s.finder.products
	p.estimate()
	best := s.bestSingle()
	if best == 0 && p.refine(p.doubtful(0)) {
		best = s.bestSingle()
	}
	for lambda, certain := 0.0, false; best > 0 && ctx.Err() == nil; {
		if best <= lambda*(1+roundingGain) {
			// No set is better beyond its errors, so those must go.
			if refined := p.refine(f.reached); (certain || !p.refine(p.doubtful(lambda))) && !refined {
				break
			}
			certain = true
		}
		lambda = best
		f.findParts(ctx, lambda, 0)
		for _, p := range f.parts {
			if p.cut > 0 {
				best = max(best, lambda*(1+(p.gain-p.error)/p.cut))
			}
		}
	}
	return best
}

// bestSingle returns a lower bound on the largest ratio of a single node.
func (s *Solver) bestSingle() (best float64) {
	p := s.finder.products
	for u, product := range p.values {
		barred := s.net.nonnegative && product < 0 && s.partition.of[u] == newton.Ground
		if around := s.net.degree[u] + s.net.ground[u]; around > 0 && !barred {
			best = max(best, (math.Abs(product)-p.errors[u])/around)
		}
	}
	return best
}
