package cuts

import (
	"context"
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/rank"
	"github.com/saifuse/saifuse/internal/solve/newton"
)

// roundingGain, relative to the weight of all edges around a part, is the gain
// that rounding alone can give it.
const roundingGain = 2e-15

// A part is a connected set of nodes that would move away from their group.
type part struct {
	from, to int32 // in finder.nodes
	sign     int8
	// gain is how fast the objective falls, over λ, as the part moves: its
	// imbalance less cut, the weight of the edges to the rest of its group.
	gain, cut float64
	around    float64 // the weight of all edges that leave it
	spread    float64 // Σ ‖x‖², which stands in for its column's squared length
}

// finder is the scratch space for finding parts.
type finder struct {
	parts []part
	nodes []int32

	mark    []int8 // the sign of the imbalance that reaches a node; doubled once it is in a part
	stuck   []seed
	reached []int32
	ranked  []rank.Item
	chosen  []part
}

func (f *finder) init(nodes int) { f.mark = make([]int8, nodes) }

// findSingles is the cheap test: nodes whose imbalance exceeds all their inner
// edges. It reports whether it found enough of them to put off the flows.
func (s *Solver) findSingles(lambda float64) bool {
	s.parts, s.nodes = s.parts[:0], s.nodes[:0]
	for u, product := range s.products {
		imbalance, around := product/lambda-s.pull[u], s.degree[u]+s.ground[u]
		cut := around - s.outer[u]
		if gain := math.Abs(imbalance) - cut; gain > 1e3*newton.Slack*around && s.alone(int32(u)) {
			k, norm := int32(len(s.nodes)), s.Design.Norms[u]
			s.mark[u] = int8(math.Copysign(1, imbalance))
			s.nodes = append(s.nodes, int32(u))
			s.parts = append(s.parts, part{k, k + 1, s.mark[u], gain, cut, around, norm * norm})
		}
	}
	for _, u := range s.nodes {
		s.mark[u] = 0
	}
	return len(s.parts) > 0
}

// alone reports whether u can split off by itself: its group has other nodes,
// and no neighbour is splitting, since the edge between them would have no sign.
func (s *Solver) alone(u int32) bool {
	heads, _ := s.Graph.Arcs(u)
	return len(s.groups[s.of[u]].members) != 1 && !slices.ContainsFunc(heads, func(v int32) bool { return s.mark[v] != 0 })
}

// findParts routes the imbalances and lists the parts that gain by splitting.
// It returns the overload, beyond 1, of the dual point that the routing gives.
func (s *Solver) findParts(ctx context.Context, lambda float64) (spill float64) {
	s.stuck, spill = s.router.route(ctx, lambda, s.stuck[:0])
	s.markReachable()
	s.parts, s.nodes = s.parts[:0], s.nodes[:0]
	for _, u := range s.reached {
		if sign := s.mark[u]; sign == 1 || sign == -1 {
			p := s.grow(u, lambda)
			if p.gain > roundingGain*p.around && int(p.to-p.from) != len(s.groups[s.of[u]].members) {
				s.parts = append(s.parts, p)
			}
		}
	}
	for _, u := range s.reached {
		s.mark[u] = 0
	}
	return spill
}

// markReachable marks all that stuck imbalance can reach. Only then are the
// connected parts taken: grown one at a time, they would stall short of the optimum.
func (s *Solver) markReachable() {
	s.reached = s.reached[:0]
	for _, seed := range s.stuck {
		if s.mark[seed.node] == 0 {
			s.mark[seed.node] = seed.sign
			s.reached = append(s.reached, seed.node)
		}
	}
	g := s.Graph
	for k := 0; k < len(s.reached); k++ {
		u := s.reached[k]
		for arc := g.Start[u]; arc < g.Start[u+1]; arc++ {
			if v := g.Head[arc]; s.mark[v] == 0 && s.of[v] == s.of[u] && s.router.open(u, arc, s.mark[u]) {
				s.mark[v] = s.mark[u]
				s.reached = append(s.reached, v)
			}
		}
	}
}

// grow collects the marked part that holds first, and measures it.
func (s *Solver) grow(first int32, lambda float64) part {
	sign, id := s.mark[first], s.of[first]
	p := part{from: int32(len(s.nodes)), sign: sign}
	s.mark[first], s.nodes = 2*sign, append(s.nodes, first)
	imbalance := 0.0
	for k := int(p.from); k < len(s.nodes); k++ {
		u := s.nodes[k]
		imbalance += s.products[u]/lambda - s.pull[u]
		p.around += s.outer[u]
		p.spread += s.Design.Norms[u] * s.Design.Norms[u]
		if id == newton.Ground {
			p.cut += s.ground[u]
		}
		heads, weights := s.Graph.Arcs(u)
		for i, v := range heads {
			switch {
			case s.of[v] != id || s.mark[v] == 2*sign:
			case s.mark[v] == sign:
				s.mark[v], s.nodes = 2*sign, append(s.nodes, v)
			default:
				p.cut += weights[i]
			}
		}
	}
	p.to, p.gain, p.around = int32(len(s.nodes)), float64(sign)*imbalance-p.cut, p.around+p.cut
	return p
}

// keepClearParts reports whether any part's gain is well above rounding, and if
// so drops the others.
func (s *Solver) keepClearParts() bool {
	faint := func(p part) bool { return p.gain <= newton.Slack*(p.cut+1e-2*p.around) }
	if !slices.ContainsFunc(s.parts, func(p part) bool { return !faint(p) }) {
		return false
	}
	s.parts = slices.DeleteFunc(s.parts, faint)
	return true
}

// chooseParts returns the most promising parts: several, but not past the rank,
// and only the best once several have failed to lower the objective.
func (s *Solver) chooseParts() []part {
	k := s.engine.Len()
	count := max(1, min(8+k/8, s.Design.Rank-k))
	if s.effort.Cautious() {
		count = 1
	}
	s.ranked, s.chosen = s.ranked[:0], s.chosen[:0]
	for i, p := range s.parts {
		s.ranked = append(s.ranked, rank.Item{Score: p.gain / math.Sqrt(p.spread), Index: int32(i)})
	}
	for _, item := range rank.Top(s.ranked, count) {
		s.chosen = append(s.chosen, s.parts[item.Index])
	}
	return s.chosen
}
