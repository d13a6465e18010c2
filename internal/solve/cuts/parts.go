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
	spread float64 // Σ ‖x‖², which stands in for its column's squared length
}

// A finder finds the parts that gain by splitting off.
type finder struct {
	net       *network
	partition *partition
	transport transport
	norms     []float64 // ‖x‖
	products  []float64 // xᵀr − μβ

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
	f := &finder{net: net, partition: partition, norms: partition.design.Norms}
	f.products, f.mark, f.nodes = make([]float64, nodes), make([]int8, nodes), make([]int32, 0, nodes)
	if cyclic {
		f.transport = newFlows(net, partition)
	} else {
		f.transport = newForest(net, partition)
	}
	return f
}

// read sets the products for the engine's present point.
func (f *finder) read() {
	p := f.partition
	p.design.Products(f.products, p.engine.Residual())
	if p.ridge == 0 {
		return
	}
	for _, id := range p.engine.IDs() {
		pull := p.ridge * p.engine.Value(id)
		for _, u := range p.groups[id].members {
			f.products[u] -= pull
		}
	}
}

// barred reports whether the sign bound keeps u from following its imbalance.
func (f *finder) barred(u int, imbalance float64) bool {
	return f.net.nonnegative && imbalance < 0 && f.partition.of[u] == newton.Ground
}

// findSingles is the cheap test: nodes whose imbalance exceeds all their inner
// edges. It reports whether it found enough of them to put off the flows.
func (f *finder) findSingles(lambda float64) bool {
	f.parts, f.nodes = f.parts[:0], f.nodes[:0]
	pull, outer, degree, ground := f.partition.pull, f.partition.outer, f.net.degree, f.net.ground
	for u, product := range f.products {
		imbalance, around := product/lambda-pull[u], degree[u]+ground[u]
		cut := around - outer[u]
		if gain := math.Abs(imbalance) - cut; gain > 1e3*certify.Slack*around && around > 0 && !f.barred(u, imbalance) && f.alone(int32(u)) {
			f.mark[u] = int8(math.Copysign(1, imbalance))
			f.nodes = append(f.nodes, int32(u))
			f.parts = append(f.parts, part{f.nodes[len(f.nodes)-1:], f.mark[u], gain, cut, around, f.norms[u] * f.norms[u]})
		}
	}
	for _, u := range f.nodes {
		f.mark[u] = 0
	}
	return len(f.parts) > 0
}

// alone reports whether u can split off by itself: its group has other nodes,
// and no neighbour is splitting, since the edge between them would have no sign.
func (f *finder) alone(u int32) bool {
	heads, _ := f.net.graph.Arcs(u)
	return len(f.partition.groups[f.partition.of[u]].members) != 1 && !slices.ContainsFunc(heads, func(v int32) bool { return f.mark[v] != 0 })
}

// findParts sends the imbalances along the edges, lists the parts that gain by
// splitting, and returns what the flows leave.
func (f *finder) findParts(ctx context.Context, lambda float64) (left leftover) {
	f.stuck, left = f.transport.send(ctx, f.products, lambda, f.stuck[:0])
	f.markReachable()
	f.parts, f.nodes = f.parts[:0], f.nodes[:0]
	for _, u := range f.reached {
		if sign := f.mark[u]; sign == 1 || sign == -1 {
			p := f.grow(u, lambda)
			if p.gain > roundingGain*p.around && len(p.nodes) != len(f.partition.groups[f.partition.of[u]].members) {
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
func (f *finder) markReachable() {
	f.reached = f.reached[:0]
	for _, seed := range f.stuck {
		if f.mark[seed.node] == 0 {
			f.mark[seed.node] = seed.sign
			f.reached = append(f.reached, seed.node)
		}
	}
	g := f.net.graph
	for k := 0; k < len(f.reached); k++ {
		u := f.reached[k]
		for arc := g.Start[u]; arc < g.Start[u+1]; arc++ {
			if v := g.Head[arc]; f.mark[v] == 0 && f.partition.of[v] == f.partition.of[u] && f.transport.open(u, arc, f.mark[u]) {
				f.mark[v] = f.mark[u]
				f.reached = append(f.reached, v)
			}
		}
	}
}

// grow collects the marked part that holds first, with its gain.
func (f *finder) grow(first int32, lambda float64) part {
	sign, id := f.mark[first], f.partition.of[first]
	p, from := part{sign: sign}, len(f.nodes)
	f.mark[first], f.nodes = 2*sign, append(f.nodes, first)
	imbalance := 0.0
	for k := from; k < len(f.nodes); k++ {
		u := f.nodes[k]
		imbalance += f.products[u]/lambda - f.partition.pull[u]
		p.around += f.partition.outer[u]
		p.spread += f.norms[u] * f.norms[u]
		if id == newton.Ground {
			p.cut += f.net.ground[u]
		}
		heads, weights := f.net.graph.Arcs(u)
		for i, v := range heads {
			switch {
			case f.partition.of[v] != id || f.mark[v] == 2*sign:
			case f.mark[v] == sign:
				f.mark[v], f.nodes = 2*sign, append(f.nodes, v)
			default:
				p.cut += weights[i]
			}
		}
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
	faint := func(p part) bool { return p.gain <= certify.Slack*(p.cut+1e-2*p.around) }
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
