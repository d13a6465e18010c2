package denoise

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/solve/design"
)

const (
	// rangeRounding is the error of a computed level, relative to the range of
	// the values, and sizeRounding relative to the largest of them.
	rangeRounding = 1e-12
	sizeRounding  = 0x1p-51
)

// ErrNotFinite means that a value with weight is not finite, or that the null
// loss overflows.
var ErrNotFinite = errors.New("the sum of the squared values is not finite")

// A Fit is the solution at one λ.
type Fit struct {
	Lambda float64
	Values []float64
	// The optimum is at most Gap below Loss + Penalty.
	Loss, Penalty, Gap float64
	// Segments counts the connected sets of equal value, Groups those that are
	// not zero, and Nonzero the nodes in these.
	Segments, Groups, Nonzero int
}

// Within returns an error unless the gap is at most that.
func (f Fit) Within(maxGap float64) error {
	if f.Gap <= maxGap {
		return nil
	}
	return fmt.Errorf("%w: at lambda %g it is %.3g, not %.3g", design.ErrNotCertified, f.Lambda, f.Gap, maxGap)
}

// A Solver solves one problem for one λ after another, best in ascending order.
type Solver struct {
	Problem
	// NullLoss is the loss of the fit that is zero everywhere, or of one rate for
	// all. The losses of rates are half deviances: they leave out LeastLoss, that
	// of each node at its own rate.
	NullLoss, LeastLoss float64

	// Of rates: the observed ones, of which Values is what exceeds origin, and
	// that of all nodes together.
	rates          []float64
	origin, pooled float64

	threads    int
	low, high  float64 // bound an optimum
	centre     float64 // what the routes measure levels from
	resolution float64 // levels closer than this differ by rounding
	mass       float64 // the sum of the node weights
	unobserved int     // the number of nodes without weight
	hasL1      bool
	// Each says that all weights of that kind are the same.
	evenNodes, evenEdges, evenL1 bool
	// link is the least weight of an edge.
	link float64

	// An even chain has only stretches, and any other graph only the rest.
	stretches []stretch
	edges     []edge
	flow      []float64 // along each edge, from u to v
	route     interface {
		// solve sets the levels and the flows. It leaves out the L1 term where
		// that is a threshold, and may stop anywhere once ctx is cancelled.
		solve(ctx context.Context, lambda float64, x []float64)
	}
}

// An edge has u < v and a positive weight.
type edge struct {
	u, v   int32
	weight float64
}

// New prepares a problem, which it does not change. Zero threads means all cores.
func New(p Problem, threads int) (*Solver, error) {
	s := &Solver{Problem: p, threads: threads, link: 1, evenEdges: true}
	if p.Family != Gaussian {
		s.measureFromNeutral()
	}
	if s.survey(); math.IsNaN(s.NullLoss) || math.IsInf(s.NullLoss, 0) {
		return nil, ErrNotFinite
	}
	if p.Family != Gaussian {
		s.surveyRates()
	}
	s.listEdges()
	if s.stretches != nil {
		return s, nil
	}
	s.flow = make([]float64, len(s.edges))
	if f := newForest(s); f != nil {
		s.route = f
	} else {
		s.route = newCuts(s)
	}
	return s, nil
}

// Observed returns the number of nodes with weight, and the sum of their weights.
func (s *Solver) Observed() (nodes int, weight float64) { return len(s.Values) - s.unobserved, s.mass }

// survey finds what the values and the nodes' weights are like.
func (s *Solver) survey() {
	low, high, squares, mass := math.Inf(1), math.Inf(-1), 0.0, 0.0
	for u, y := range s.Values {
		if a := s.weight(u); a > 0 {
			low, high, squares, mass = atMost(low, y), atLeast(high, y), squares+a*y*y, mass+a
		} else {
			s.unobserved++
		}
	}
	even := func(weights []float64) bool {
		return !slices.ContainsFunc(weights, func(w float64) bool { return w != weights[0] })
	}
	s.evenNodes, s.evenL1 = s.unobserved == 0 && even(s.Weights), even(s.L1)
	if s.hasL1 = s.l1(0) > 0 || !s.evenL1; s.hasL1 || mass == 0 {
		low, high = min(low, 0), max(high, 0)
	}
	if s.thresholds() {
		s.centre = low/2 + high/2
	}
	s.low, s.high, s.NullLoss, s.mass = low, high, squares/2, mass
	s.resolution = rangeRounding*(high-low) + sizeRounding*max(-low, high)
}

// listEdges sets stretches if the graph is an even chain, and otherwise edges.
func (s *Solver) listEdges() {
	n, breaks, chain := len(s.Values), s.Breaks, len(s.Shape) == 1
	even := s.evenNodes && s.evenL1 && s.Family == Gaussian // the gap of rates needs the flows
	if !chain || !even {
		s.edges, chain = make([]edge, 0, s.CountEdges()), true
		s.eachEdge(func(u, v int, weight float64) {
			e, k := edge{int32(min(u, v)), int32(max(u, v)), weight}, len(s.edges)
			if s.edges = append(s.edges, e); k == 0 || weight < s.link {
				s.link = weight
			}
			s.evenEdges = s.evenEdges && weight == s.edges[0].weight
			chain = chain && e.v == e.u+1 && (k == 0 || s.edges[k-1].u < e.u)
		})
		if !chain || !s.evenEdges || !even {
			return
		}
		breaks, s.edges = breaksBetween(s.edges, n), nil
	}
	from := 0
	for _, to := range append(slices.Clip(breaks), n) {
		s.stretches, from = append(s.stretches, stretch{from: from, to: to}), to
	}
}

// breaksBetween lists the nodes but the first that no edge of a chain leads to.
func breaksBetween(edges []edge, n int) (breaks []int) {
	for v := 1; v < n; v++ {
		if len(edges) > 0 && int(edges[0].v) == v {
			edges = edges[1:]
		} else {
			breaks = append(breaks, v)
		}
	}
	return breaks
}

// thresholds reports whether the L1 term, if any, is a soft threshold of the
// fit without it.
func (s *Solver) thresholds() bool { return !s.hasL1 || s.evenNodes && s.evenL1 }

// useful lowers a λ at which no edge can be full to one that gives the same fit,
// so that capacities do not swamp the values in sums.
func (s *Solver) useful(lambda float64) float64 {
	if s.low == s.high {
		return lambda
	}
	least := s.link
	for u := 0; !s.thresholds() && u < len(s.Values); u++ {
		if v := s.l1(u); v > 0 {
			least = min(least, v)
		}
	}
	return min(lambda, 2*s.mass*(s.high-s.low)/least)
}

// Solve returns the fit at a finite λ ≥ 0, or the context's error. It is for the
// caller to judge the gap.
func (s *Solver) Solve(ctx context.Context, lambda float64) (fit Fit, err error) {
	x := make([]float64, len(s.Values))
	switch {
	case s.stretches != nil:
		fit = s.solveStretches(ctx, lambda, x)
	case lambda == 0:
		s.interpolate(ctx, x)
	default:
		s.route.solve(ctx, s.useful(lambda), x)
	}
	if err := ctx.Err(); err != nil {
		return Fit{}, err
	}
	switch {
	case s.Family != Gaussian:
		fit = s.finish(x, lambda)
		s.finishRates(&fit, x)
		s.certifyRates(&fit, x, lambda)
	case s.stretches == nil:
		fit = s.finish(x, lambda)
		s.certify(&fit, x, lambda)
	}
	fit.Lambda, fit.Values = lambda, x
	return fit, nil
}
