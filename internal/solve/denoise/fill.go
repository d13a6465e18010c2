package denoise

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/saifuse/saifuse/graph"
)

// fullShare is how near, as a share of its capacity, a flow must come to be full.
const fullShare = 1e-9

// fill gives each node without weight the lowest of its optimal values.
//
// Given optimal flows, the optimal values are those in which no node is below a
// neighbour, or the ground, unless the edge from that one is full. So values
// spread from the observed nodes, highest first, along the edges that are not.
func (s *Solver) fill(x []float64, lambda float64) {
	type bound struct{ from, to int32 } // to is at least from, where −1 is the ground
	var seeds, inner []bound
	add := func(from, to int32, flow, capacity float64) {
		switch {
		case s.weight(int(to)) > 0 || flow >= capacity*(1-fullShare):
		case from < 0 || s.weight(int(from)) > 0:
			seeds = append(seeds, bound{from, to})
		default:
			inner = append(inner, bound{from, to})
		}
	}
	outflow := make([]float64, len(x))
	for k, e := range s.edges {
		add(e.u, e.v, s.flow[k], lambda*e.weight)
		add(e.v, e.u, -s.flow[k], lambda*e.weight)
		outflow[e.u] += s.flow[k]
		outflow[e.v] -= s.flow[k]
	}
	for u := range x {
		if capacity := lambda * s.l1(u); capacity > 0 {
			add(-1, int32(u), outflow[u], capacity)
		}
	}
	level := func(b bound) float64 {
		if b.from < 0 {
			return 0
		}
		return x[b.from]
	}
	slices.SortFunc(seeds, func(a, b bound) int { return cmp.Compare(level(b), level(a)) })
	slices.SortFunc(inner, func(a, b bound) int { return cmp.Compare(a.from, b.from) })
	filled := make([]bool, len(x))
	var stack []bound
	for _, seed := range seeds {
		for stack = append(stack, seed); len(stack) > 0; {
			u := stack[len(stack)-1].to
			if stack = stack[:len(stack)-1]; filled[u] {
				continue
			}
			filled[u], x[u] = true, level(seed)
			i, _ := slices.BinarySearchFunc(inner, u, func(b bound, u int32) int { return cmp.Compare(b.from, u) })
			for ; i < len(inner) && inner[i].from == u; i++ {
				stack = append(stack, inner[i])
			}
		}
	}
	for _, u := range s.Undetermined() {
		x[u] = 0
	}
}

// Undetermined lists the nodes whose whole component has neither weight nor an
// L1 term. Any common value suits them, and a fit gives them 0.
func (s *Solver) Undetermined() (nodes []int) {
	if s.unobserved == 0 {
		return nil
	}
	sets, held := s.components(), make([]bool, len(s.Values))
	for u := range sets {
		if s.weight(u) > 0 || s.l1(u) > 0 {
			held[sets.Find(u)] = true
		}
	}
	for u := range sets {
		if !held[sets.Find(u)] {
			nodes = append(nodes, u)
		}
	}
	return nodes
}

// interpolate finds the limit of the fit as λ falls to 0. The observed nodes
// keep their values, and the others depend only on the order of those. So it
// fits their ranks, at a λ too small to move any by a quarter.
func (s *Solver) interpolate(ctx context.Context, x []float64) {
	if s.unobserved == 0 {
		copy(x, s.Values)
		return
	}
	n := len(x)
	sorted, pull := []float64{0}, make([]float64, n)
	for u := range x {
		sorted, pull[u] = append(sorted, s.value(u)), s.l1(u)
	}
	slices.Sort(sorted)
	sorted = slices.Compact(sorted)
	zero, _ := slices.BinarySearch(sorted, 0)
	ranks := Problem{Values: make([]float64, n), Weights: make([]float64, n), Gamma: s.Gamma, L1: s.L1}
	for u := range x {
		if s.weight(u) > 0 {
			rank, _ := slices.BinarySearch(sorted, s.Values[u])
			ranks.Values[u], ranks.Weights[u] = float64(rank-zero), 1
		}
	}
	for _, e := range s.edges {
		ranks.Edges = append(ranks.Edges, graph.Edge{U: int(e.u), V: int(e.v), Score: e.weight})
		pull[e.u] += e.weight
		pull[e.v] += e.weight
	}
	solver, _ := New(ranks, s.threads) // ranks are finite
	fit, err := solver.Solve(ctx, 1/(4*cmp.Or(slices.Max(pull), 1)))
	if err != nil {
		return // cancelled, as the caller will find
	}
	for u, rank := range fit.Values {
		x[u] = sorted[int(math.Round(rank))+zero]
	}
}
