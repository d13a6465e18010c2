// Package cuts solves the fused lasso on any graph, with or without the L1
// term, by merging and splitting groups of equal coefficient.
//
// The L1 term is an edge of weight γ from every node to a ground node of value
// zero. With γ = 0 each component's level is a free column instead, and the
// component's hub is pinned to the ground. Either way the ground's group, which
// needs no column, is usually the one giant group.
//
// The state is a partition into groups, with a sign on each edge between two.
// A group's column is the sum of its members', and package newton minimises
// over the groups' values, merging those that meet. At that minimum each node
// has an imbalance: xᵀr/λ less the pull ±w of its edges to other groups. A group
// is optimal exactly when its inner edges can carry a flow, each up to its
// weight, that cancels these imbalances. Where some is stuck, the nodes that it
// can reach are the side of a minimum cut, and moving them apart lowers the
// objective; those parts are split off and the loop goes on.
//
// When nothing is stuck but rounding, the flows are a point of the dual, and
// give the gap. On a forest one pass from the leaves decides all this. Elsewhere
// it takes maximum flows, which start from those of the last round.
package cuts

import (
	"context"
	"fmt"
	"math"

	"github.com/saifuse/saifuse/internal/solve/adjacency"
	"github.com/saifuse/saifuse/internal/solve/design"
	"github.com/saifuse/saifuse/internal/solve/newton"
)

// A Problem is a reduced design with a graph over its columns.
type Problem struct {
	Design *design.Design
	// Graph numbers its nodes in the order of a spanning forest, whose trees
	// start at Roots. It has its twins.
	Graph *adjacency.Graph
	Roots []int32
	// Gamma is the weight of the L1 term. If it is zero, the last of the
	// design's unpenalised columns are the components' sums.
	Gamma float64
	// MaxGap is the largest duality gap accepted.
	MaxGap float64
	// Trace, if not nil, is called after each round. The dual value is −Inf
	// where the round did not find one.
	Trace func(lambda float64, groups int, primal, dual float64)
}

// A Solution is the certified fit at one λ.
type Solution struct {
	Objective, Loss, Gap float64
	// Values holds each node's coefficient, until the next call.
	Values []float64
	// Free holds the coefficients of the unpenalised columns, less the sums.
	Free []float64
}

// A router decides whether the groups can cancel their imbalances.
type router interface {
	// route moves what imbalance it can. It appends the nodes at which some is
	// stuck, and returns Σ |what is left at u| / outlet[u].
	route(ctx context.Context, lambda float64, stuck []seed) ([]seed, float64)
	// open reports whether imbalance of that sign could still leave u by the
	// arc, which lies inside a group.
	open(u, arc int32, sign int8) bool
}

// A seed is a node with imbalance that is stuck.
type seed struct {
	node int32
	sign int8
}

// A Solver solves one problem at descending values of λ.
type Solver struct {
	Problem
	partition
	finder
	router router
	cyclic bool
	effort newton.Effort

	ground   []float64 // the weight of each node's edge to the ground
	degree   []float64 // the weight of its other edges
	outlet   []float64 // see outlets
	products []float64 // xᵀr

	lambda, lambdaMax float64
	values            []float64
	index             []int
	nonzero           []float64
}

// New fits the free columns and finds λmax.
func New(ctx context.Context, p Problem) (*Solver, error) {
	engine, err := newton.New(ctx, p.Design)
	if err != nil {
		return nil, err
	}
	nodes := p.Graph.Len()
	s := &Solver{Problem: p, cyclic: len(p.Graph.Head)/2 != nodes-len(p.Roots)}
	s.products, s.values = make([]float64, nodes), make([]float64, nodes)
	s.partition.init(engine, nodes)
	s.finder.init(nodes)
	s.attach()
	s.outlet = outlets(p.Graph, s.ground, p.Gamma)
	if s.cyclic {
		s.router = newFlows(s)
	} else {
		s.router = newForest(s)
	}
	s.lambdaMax = s.findLambdaMax(ctx)
	s.lambda = s.lambdaMax
	return s, ctx.Err()
}

// component returns the range of nodes in component c.
func (s *Solver) component(c int) (from, to int32) {
	if c+1 < len(s.Roots) {
		return s.Roots[c], s.Roots[c+1]
	}
	return s.Roots[c], int32(s.Graph.Len())
}

// attach sets the ground edges and the degrees.
func (s *Solver) attach() {
	s.ground, s.degree = make([]float64, s.Graph.Len()), make([]float64, s.Graph.Len())
	for c := range s.Roots {
		from, to := s.component(c)
		hub := from
		for u := from; u < to; u++ {
			_, weights := s.Graph.Arcs(u)
			for _, w := range weights {
				s.degree[u] += w
			}
			if s.ground[u] = s.Gamma; s.degree[u] > s.degree[hub] {
				hub = u
			}
		}
		if s.Gamma == 0 {
			s.ground[hub] = math.Inf(1)
		}
	}
}

// LambdaMax returns the least λ at which nothing splits.
func (s *Solver) LambdaMax() float64 { return s.lambdaMax }

// findLambdaMax is Dinkelbach's iteration for the largest ratio, over node
// sets, of imbalance to cut weight. Any set that is stuck at the best ratio so
// far has a better one.
func (s *Solver) findLambdaMax(ctx context.Context) float64 {
	s.Design.Dots(s.products, s.Design.Columns, s.engine.Residual())
	best := 0.0
	for u, product := range s.products {
		best = max(best, math.Abs(product)/(s.degree[u]+s.ground[u]))
	}
	for lambda := 0.0; best > lambda*(1+roundingGain) && ctx.Err() == nil; {
		lambda = best
		s.findParts(ctx, lambda)
		for _, p := range s.parts {
			best = max(best, lambda*(1+p.gain/p.cut))
		}
	}
	return best
}

// Solve returns the solution at λ > 0.
func (s *Solver) Solve(ctx context.Context, lambda float64) (Solution, error) {
	for _, stage := range newton.Stages(min(s.lambda, s.lambdaMax), lambda) {
		if _, _, err := s.solve(ctx, stage, math.Inf(1)); err != nil {
			return Solution{}, err
		}
	}
	at, gap, err := s.solve(ctx, lambda, s.MaxGap)
	if err != nil {
		return Solution{}, err
	}
	return s.solution(at, gap), nil
}

// solve is the loop of merge, split and certify.
func (s *Solver) solve(ctx context.Context, lambda, maxGap float64) (design.Point, float64, error) {
	e := s.engine
	s.lambda = lambda
	s.effort.Begin(s.MaxGap, e.Objective(0))
	for {
		if s.effort.Cautious() {
			s.resum()
		}
		if err := e.Descend(ctx, lambda, s.effort.Accuracy()); err != nil {
			return design.Point{}, 0, err
		}
		balanced := e.Balance()
		s.link()
		at, gap := e.Point(lambda), math.Inf(1)
		s.Design.Dots(s.products, s.Design.Columns, e.Residual())
		if !s.cyclic || s.effort.Cautious() || !s.findSingles(lambda) {
			if spill := s.findParts(ctx, lambda); balanced {
				gap, _ = s.Design.Gap(at, 1+spill)
			}
		}
		if err := ctx.Err(); err != nil {
			return at, gap, err
		}
		if s.Trace != nil {
			s.Trace(lambda, e.Len(), at.Objective(), at.Objective()-gap)
		}
		s.effort.Note(at.Objective(), gap)

		// The answer is exact: even a part that the gap would forgive splits.
		violated := s.keepClearParts()
		if gap <= maxGap && (!violated || s.effort.Cautious()) {
			return at, gap, nil
		}
		if s.effort.Exhausted() {
			return at, gap, fmt.Errorf("%w: at lambda %g it is %.3g, not %.3g", design.ErrNotCertified, lambda, gap, maxGap)
		}
		if !violated || s.effort.Cautious() {
			s.effort.Tighten()
		}
		s.split(s.chooseParts())
		s.link()
	}
}

func (s *Solver) solution(at design.Point, gap float64) Solution {
	clear(s.values)
	s.index, s.nonzero = s.index[:0], s.nonzero[:0]
	for _, id := range s.engine.IDs() {
		value := s.engine.Value(id)
		for _, u := range s.groups[id].members {
			s.values[u] = value
			s.index, s.nonzero = append(s.index, int(u)), append(s.nonzero, value)
		}
	}
	free := s.Design.Unpenalized(s.engine.Free(), s.index, s.nonzero)
	if s.Gamma == 0 {
		others := len(free) - len(s.Roots)
		for c, level := range free[others:] {
			for u, to := s.component(c); u < to; u++ {
				s.values[u] += level
			}
		}
		free = free[:others]
	}
	return Solution{at.Objective(), at.Loss, gap, s.values, free}
}
