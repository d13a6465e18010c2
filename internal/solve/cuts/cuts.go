// Package cuts solves the fused lasso on any graph, with any L1 weights, a ridge
// and a sign bound, by merging and splitting groups of equal coefficient.
//
// The L1 term is an edge from each node to a ground node of value zero. A
// component with no such edge has a level that is a free column, unless there is
// a ridge or a bound, and its hub is then pinned to the ground. Either way the
// ground's group, which needs no column, is usually the one giant group.
//
// The state is a partition into groups, with a sign on each edge between two.
// A group's column is the sum of its members', and package newton minimises
// over the groups' values, merging those that meet. At that minimum each node
// has an imbalance: (xᵀr − μβ)/λ less the pull ±w of its edges to other groups.
// A group is optimal exactly when its inner edges can carry a flow, each up to
// its weight, that cancels these imbalances. Where some is stuck, the nodes that
// it can reach are the side of a minimum cut, and moving them apart lowers the
// objective; those parts are split off and the loop goes on.
//
// When nothing is stuck but rounding, the flows are a point of the dual, and
// give the gap. On a forest one pass from the leaves decides all this. Elsewhere
// it takes maximum flows, which start from those of the last round. Most of the
// products xᵀr come from the design's sketch; products.go says why that is safe.
package cuts

import (
	"context"
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/solve/adjacency"
	"github.com/saifuse/saifuse/internal/solve/certify"
	"github.com/saifuse/saifuse/internal/solve/design"
	"github.com/saifuse/saifuse/internal/solve/newton"
)

// A Problem is a reduced design with a graph over its columns.
type Problem struct {
	Design *design.Design
	// Graph numbers its nodes as [adjacency.Graph.Layout] does, with the components
	// starting at Roots. It has its twins.
	Graph *adjacency.Graph
	Roots []int32
	// L1Weights holds the weight of each node's L1 term. Without a ridge or the
	// bound, each component in which all are zero has a free level, and the last
	// of the design's unpenalised columns are those components' sums.
	L1Weights []float64
	// Ridge is μ in the term ½μ‖β‖², and Nonnegative requires β ≥ 0.
	Ridge       float64
	Nonnegative bool
	// MaxGap is the largest duality gap accepted.
	MaxGap float64
	// Trace, if not nil, is called after each round. The dual value is −Inf
	// where the round did not find one.
	Trace func(lambda float64, groups int, primal, dual float64)
}

// A Solution is the certified fit at one λ.
type Solution struct {
	// Objective is Loss plus the penalty and the ridge's term.
	Objective, Loss, Gap float64
	// Values holds each node's coefficient, until the next call.
	Values []float64
	// Free holds the coefficients of the unpenalised columns, less the sums.
	Free []float64
}

// A transport decides whether the groups can cancel their imbalances.
type transport interface {
	// send moves what imbalance it can, and appends the nodes at which some is
	// stuck. It may pass over those where that is negligible.
	send(ctx context.Context, p *products, lambda, negligible float64, stuck []seed) ([]seed, leftover)
	// spread marks and appends the nodes that imbalance could still reach from
	// queue[from:], with their signs. It may stop once it has more than most.
	spread(queue []int32, from int, mark []int8, most int) []int32
}

// A seed is a node with imbalance that is stuck.
type seed struct {
	node int32
	sign int8
}

// A Solver solves one problem at descending values of λ.
type Solver struct {
	design    *design.Design
	ridge     float64
	net       *network
	engine    *newton.Engine
	partition *partition
	finder    *finder
	loop      certify.Loop

	lambda, lambdaMax float64
	slack             float64 // the share by which the descent's λ is lowered
	values            []float64
	index             []int
	nonzero           []float64
}

// New fits all that no λ penalises, and finds λmax.
func New(ctx context.Context, p Problem) (*Solver, error) {
	engine, err := newton.New(ctx, p.Design)
	if err != nil {
		return nil, err
	}
	nodes := p.Graph.Len()
	s := &Solver{design: p.Design, ridge: p.Ridge, engine: engine, net: newNetwork(p), values: make([]float64, nodes)}
	s.partition = newPartition(s.net, p.Design, p.Ridge, engine)
	s.finder = newFinder(s.net, s.partition, len(p.Graph.Head)/2 != nodes-len(p.Roots))
	s.loop = certify.Loop{Design: p.Design, MaxGap: p.MaxGap}
	if s.net.floats {
		err := engine.FitUnpenalized(ctx, s.net.lightest(), func(lambda float64) error {
			_, err := s.solve(ctx, lambda, p.MaxGap)
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	s.loop.Trace = p.Trace
	s.lambdaMax = s.findLambdaMax(ctx)
	s.lambda = s.lambdaMax
	return s, ctx.Err()
}

// LambdaMax returns the least λ at which nothing splits.
func (s *Solver) LambdaMax() float64 { return s.lambdaMax }

// Start makes the next Solve begin at these values of the nodes, as if they had
// just been found at λ. They need not be optimal, but must keep the sign bound.
func (s *Solver) Start(lambda float64, values []float64) {
	values = slices.Clone(values)
	for _, c := range s.net.levels {
		from, to := s.net.component(c)
		level := values[int(from)+slices.Index(s.net.ground[from:to], math.Inf(1))]
		for u := from; u < to; u++ {
			values[u] -= level
		}
	}
	s.partition.regroup(values)
	s.lambda = lambda
}

// Solve returns the solution at λ > 0.
func (s *Solver) Solve(ctx context.Context, lambda float64) (Solution, error) {
	for _, stage := range certify.Stages(min(s.lambda, s.lambdaMax), lambda) {
		if _, err := s.solve(ctx, stage, math.Inf(1)); err != nil {
			return Solution{}, err
		}
	}
	round, err := s.solve(ctx, lambda, s.loop.MaxGap)
	if err != nil {
		return Solution{}, err
	}
	return s.solution(round), nil
}

// solve merges, certifies and splits in turn.
func (s *Solver) solve(ctx context.Context, lambda, maxGap float64) (certify.Round, error) {
	s.lambda, s.slack = lambda, 0
	return s.loop.Run(ctx, lambda, maxGap, s.engine.Objective(0), certify.Steps{
		Minimize: func() (certify.Round, error) { return s.minimize(ctx, lambda) },
		Extend: func(certify.Round) {
			s.partition.split(s.finder.best(s.engine.Intake(8, s.ridge > 0, s.loop.Effort.Cautious())))
		},
	})
}

// minimize finds the groups' values, and the parts that would leave them.
//
// Where rounding alone overloads the edges, scaling the residual down costs a share
// of the whole loss. Solving at a slightly lower λ makes it feasible as it is, and
// costs only that share of the penalty.
func (s *Solver) minimize(ctx context.Context, stated float64) (certify.Round, error) {
	e, cautious, lambda := s.engine, s.loop.Effort.Cautious(), stated/(1+s.slack)
	if cautious {
		s.partition.resum()
	}
	if err := e.Descend(ctx, lambda, s.loop.Effort.Accuracy()); err != nil {
		return certify.Round{}, err
	}
	balanced := e.Balance()
	s.partition.link()
	at, gap := e.Point(stated), math.Inf(1)
	left, violated := s.finder.examine(ctx, lambda, cautious)
	if balanced && left != unproven {
		v := s.violation(left, lambda)
		if v.Overload /= 1 + s.slack; s.slack > 0 {
			v.Squares = math.Inf(1)
		}
		if gap, _ = s.design.Gap(at, v); cautious && left.overload < mostSlack {
			s.slack = 1.25 * left.overload
		}
	}
	return certify.Round{Point: at, Gap: gap, InnerGap: gap, Size: e.Len(), Violated: violated}, nil
}

// mostSlack is the overload up to which rounding may be its cause.
const mostSlack = 1e-4

func (s *Solver) violation(left leftover, lambda float64) design.Violation {
	v := design.Violation{Overload: 1 + left.overload, Squares: math.Inf(1)}
	if left.floating > 0 && lambda*left.floating > s.engine.Noise() {
		v.Overload = math.Inf(1)
	}
	if s.ridge > 0 {
		v.Squares = left.squares / s.ridge
	}
	return v
}

func (s *Solver) solution(round certify.Round) Solution {
	clear(s.values)
	s.index, s.nonzero = s.index[:0], s.nonzero[:0]
	for _, id := range s.engine.IDs() {
		value := s.engine.Value(id)
		for _, u := range s.partition.groups[id].members {
			s.values[u] = value
			s.index, s.nonzero = append(s.index, int(u)), append(s.nonzero, value)
		}
	}
	free := s.design.Unpenalized(s.engine.Free(), s.index, s.nonzero)
	others := len(free) - len(s.net.levels)
	for k, c := range s.net.levels {
		for u, to := s.net.component(c); u < to; u++ {
			s.values[u] += free[others+k]
		}
	}
	return Solution{round.Point.Objective(), round.Point.Loss, round.Gap, s.values, free[:others]}
}
