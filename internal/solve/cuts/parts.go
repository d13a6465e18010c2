package cuts

import (
	"context"
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/rank"
	"github.com/saifuse/saifuse/internal/solve/certify"
	"github.com/saifuse/saifuse/internal/solve/kernel"
	"github.com/saifuse/saifuse/internal/solve/newton"
)

// roundingGain, relative to the weight of all edges around a part, is the gain
// that rounding alone can give it.
const roundingGain = 2e-15

// A part is a connected set of nodes that would move away from their group.
type part struct {
	nodes []int32
	sign  int8
	// gain is how fast the objective falls, over λ, as the part moves: its
	// imbalance less cut, the weight of the edges to the rest of its group.
	gain, cut float64
	// around is the weight of all edges that leave it. Where there are none, the
	// most that its imbalance could be takes their place as the scale of rounding.
	around float64
	error  float64 // by which gain may be too high
	spread float64 // Σ ‖x‖², which stands in for its column's squared length
}

// A finder finds the parts that gain by splitting off.
type finder struct {
	net       *network
	partition *partition
	transport transport
	cyclic    bool
	norms     []float64 // ‖x‖
	products  *products
	lightest  float64 // the least weight of an edge
	// doubt is the share of its error by which a part's gain must be clear. The bound
	// is for roundings that all point one way, and a wrong split is only merged again.
	doubt float64

	parts []part
	nodes []int32 // those of all parts

	mark    []int8 // the sign of the imbalance that reaches a node; doubled once it is in a part
	stuck   []seed
	reached []int32
	ranked  []rank.Item
	chosen  []part
}

func newFinder(net *network, partition *partition, cyclic bool) *finder {
	nodes := net.graph.Len()
	f := &finder{net: net, partition: partition, cyclic: cyclic, norms: partition.design.Norms}
	f.products, f.lightest = newProducts(net, partition), net.lightest()
	f.mark, f.nodes = make([]int8, nodes), make([]int32, 0, nodes)
	if cyclic {
		f.transport = newFlows(net, partition)
	} else {
		f.transport = newForest(net, partition)
	}
	return f
}

// examine lists the parts that gain by splitting at the engine's point, and reports
// whether any does so clearly. If none does, it returns what the flows leave.
//
// Most rounds find such a part. On a forest, where sending is cheap, it therefore
// looks before it reads many nodes exactly.
func (f *finder) examine(ctx context.Context, lambda float64, cautious bool) (left leftover, violated bool) {
	const few = 16 // nodes for each one in doubt
	p, negligible := f.products, certify.Slack*f.lightest/10
	if f.doubt = min(3/math.Sqrt(float64(f.partition.design.Rows)), 1); cautious {
		negligible, f.doubt = 0, 1
	}
	p.estimate()
	if doubts := p.doubtful(lambda); !f.cyclic && few*len(doubts) > len(p.values) && !cautious {
		if f.findParts(ctx, lambda, negligible); f.keepClearParts() {
			return unproven, true
		}
		p.refine(append(doubts, f.reached...))
	} else {
		p.refine(doubts)
	}
	for {
		left = f.findParts(ctx, lambda, negligible)
		if violated = f.keepClearParts(); violated || ctx.Err() != nil || !p.refine(f.reached) {
			return left, violated
		}
	}
}

// findParts sends the imbalances along the edges, lists the parts that gain by
// splitting, and returns what the flows leave.
func (f *finder) findParts(ctx context.Context, lambda, negligible float64) (left leftover) {
	f.stuck, left = f.transport.send(ctx, f.products, lambda, negligible, f.stuck[:0])
	f.markReachable(negligible > 0)
	f.parts, f.nodes = f.parts[:0], f.nodes[:0]
	for _, u := range f.reached {
		if sign := f.mark[u]; sign == 1 || sign == -1 {
			p := f.grow(u, lambda)
			if p.gain-f.doubt*p.error > roundingGain*p.around && len(p.nodes) != len(f.partition.groups[f.partition.of[u]].members) {
				f.parts = append(f.parts, p)
			}
		}
	}
	for _, u := range f.reached {
		f.mark[u] = 0
	}
	return left
}

// markReachable marks all that stuck imbalance can reach. Only then are the
// connected parts taken: grown one at a time, they would stall short of the optimum.
//
// A cut through a group away from zero shows from both sides, so the flows need not
// walk a side that is more than half of it.
func (f *finder) markReachable(smallerSide bool) {
	f.reached = f.reached[:0]
	of := f.partition.of
	for rest := f.stuck; len(rest) > 0; {
		first, from := rest[0], len(f.reached)
		for ; len(rest) > 0 && (!f.cyclic || rest[0].sign == first.sign && of[rest[0].node] == of[first.node]); rest = rest[1:] {
			if s := rest[0]; f.mark[s.node] == 0 {
				f.mark[s.node], f.reached = s.sign, append(f.reached, s.node)
			}
		}
		most := len(of)
		if id := of[first.node]; f.cyclic && id != newton.Ground && smallerSide {
			most = len(f.partition.groups[id].members) / 2
		}
		if f.reached = f.transport.spread(f.reached, from, f.mark, most); len(f.reached)-from > most {
			for _, u := range f.reached[from:] {
				f.mark[u] = 0
			}
			f.reached = f.reached[:from]
		}
	}
}

// grow collects the marked part that holds first, with its gain.
func (f *finder) grow(first int32, lambda float64) part {
	sign, id := f.mark[first], f.partition.of[first]
	p, from := part{sign: sign}, len(f.nodes)
	f.mark[first], f.nodes = 2*sign, append(f.nodes, first)
	imbalance, above := 0.0, f.partition.side(id, newton.Ground)
	for k := from; k < len(f.nodes); k++ {
		u := f.nodes[k]
		own := f.products.values[u] / lambda
		p.error += f.products.errors[u] / lambda
		p.spread += f.norms[u] * f.norms[u]
		if ground := f.net.ground[u]; id == newton.Ground {
			p.cut += ground
		} else {
			own, p.around = own-above*ground, p.around+ground
		}
		heads, weights := f.net.graph.Arcs(u)
		for i, v := range heads {
			switch other := f.partition.of[v]; {
			case other != id:
				own, p.around = own-f.partition.side(id, other)*weights[i], p.around+weights[i]
			case f.mark[v] == 2*sign:
			case f.mark[v] == sign:
				f.mark[v], f.nodes = 2*sign, append(f.nodes, v)
			default:
				p.cut += weights[i]
			}
		}
		imbalance += own
	}
	p.nodes, p.gain, p.around = f.nodes[from:], float64(sign)*imbalance-p.cut, p.around+p.cut
	if p.around == 0 {
		p.around = math.Sqrt(p.spread) * kernel.Norm(f.partition.engine.Residual()) / lambda
	}
	return p
}

// keepClearParts reports whether any part's gain is well above rounding, and if
// so drops the others.
func (f *finder) keepClearParts() bool {
	faint := func(p part) bool { return p.gain-f.doubt*p.error <= certify.Slack*(p.cut+1e-2*p.around) }
	if !slices.ContainsFunc(f.parts, func(p part) bool { return !faint(p) }) {
		return false
	}
	f.parts = slices.DeleteFunc(f.parts, faint)
	return true
}

// best returns that many of the most promising parts.
func (f *finder) best(count int) []part {
	f.ranked, f.chosen = f.ranked[:0], f.chosen[:0]
	for i, p := range f.parts {
		f.ranked = append(f.ranked, rank.Item{Score: p.gain / math.Sqrt(p.spread), Index: int32(i)})
	}
	for _, item := range rank.Top(f.ranked, count) {
		f.chosen = append(f.chosen, f.parts[item.Index])
	}
	return f.chosen
}
