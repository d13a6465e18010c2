package denoise

import (
	"context"
	"math"
	"slices"
)

const (
	// normalMedian is the median of |z| for a standard normal z.
	normalMedian = 0.6744897501960817
	// manyTies is the share of equal neighbours above which their median
	// difference says more of the ties than of the noise.
	manyTies = 0.1
	// mostPairs bounds the differences that are sorted; more are thinned evenly.
	mostPairs = 1 << 20
)

// Noise estimates the standard deviation of the noise at a node of weight 1,
// from the differences between neighbours. A node without weight stands for a
// nearest one that has some. The estimate is 0 if no neighbours differ.
func (s *Solver) Noise() float64 {
	var differences []float64
	stand, every, seen, ties := s.nearestObserved(), s.CountEdges()/mostPairs|1, 0, 0
	s.eachEdge(func(u, v int, _ float64) {
		if stand != nil {
			u, v = int(stand[u]), int(stand[v])
		}
		if u == v {
			return
		}
		if seen++; (seen-1)%every == 0 {
			d := math.Abs(s.Values[u]-s.Values[v]) / math.Sqrt(1/s.weight(u)+1/s.weight(v))
			if differences = append(differences, d); d == 0 {
				ties++
			}
		}
	})
	count := len(differences)
	if ties == count {
		return 0
	}
	if float64(ties) > manyTies*float64(count) {
		squares := 0.0
		for _, d := range differences {
			squares += d * d / float64(count)
		}
		return math.Sqrt(squares)
	}
	slices.Sort(differences)
	return (differences[count/2] + differences[(count-1)/2]) / 2 / normalMedian
}

// nearestObserved returns for each node a nearest one with weight, or −1 if its
// component has none. It returns nil if all have weight.
func (s *Solver) nearestObserved() []int32 {
	if s.unobserved == 0 {
		return nil
	}
	n := len(s.Values)
	neighbours, nearest, queue := make([][]int32, n), slices.Repeat([]int32{-1}, n), make([]int32, 0, n)
	for _, e := range s.edges {
		if s.weight(int(e.v)) == 0 {
			neighbours[e.u] = append(neighbours[e.u], e.v)
		}
		if s.weight(int(e.u)) == 0 {
			neighbours[e.v] = append(neighbours[e.v], e.u)
		}
	}
	for u := range int32(n) {
		if s.weight(int(u)) > 0 {
			nearest[u], queue = u, append(queue, u)
		}
	}
	for i := 0; i < len(queue); i++ {
		for _, v := range neighbours[queue[i]] {
			if nearest[v] < 0 {
				nearest[v], queue = nearest[queue[i]], append(queue, v)
			}
		}
	}
	return nearest
}

// Choose returns the fit with the least BIC, RSS/noise² + log(n)·groups, among
// values of λ that rise by factors of √2. The first is the one at which a mean
// node's edges can together carry twice its noise. Since the RSS only rises with
// λ, the search ends once that term alone exceeds the best sum.
func (s *Solver) Choose(ctx context.Context, noise float64) (best Fit, err error) {
	if noise == 0 {
		return s.Solve(ctx, 0)
	}
	n, observed, total := float64(len(s.Values)), float64(len(s.Values)-s.unobserved), 0.0
	s.eachEdge(func(_, _ int, weight float64) { total += weight })
	least, first := math.Inf(1), noise*math.Sqrt(s.mass)*math.Sqrt(n)/(total+s.l1(0)*n/2)
	for k := 0; ; k++ {
		fit, err := s.Solve(ctx, first*math.Exp2(float64(k)/2))
		if err != nil {
			return Fit{}, err
		}
		misfit := 2 * fit.Loss / noise / noise
		if criterion := misfit + math.Log(observed)*float64(fit.Groups); k == 0 || criterion < least {
			best, least = fit, criterion
		}
		if !(misfit < least && fit.Penalty > 0) {
			return best, nil
		}
	}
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
