package cuts

import (
	"context"
	"math"

	"github.com/saifuse/saifuse/internal/solve/adjacency"
	"github.com/saifuse/saifuse/internal/solve/newton"
)

// flows is the transport for graphs with cycles. It keeps a flow on every edge
// from round to round, and repairs it where the imbalances have changed. A border
// is always full, from its upper end to its lower.
type flows struct {
	net       *network
	graph     *adjacency.Graph
	partition *partition

	flow  []float64 // along each arc; the twin's is its negative
	sent  []float64 // the sum of the flows from each node
	nodes []node

	changed    []int32 // the nodes that are dirty
	overloaded []int32 // those at zero whose imbalance exceeds their slack
	atZero     []int32 // scratch
	labels     labels
}

type node struct {
	// imbalance is what the flows leave at the node, and slack how much of that its
	// ground edge can take.
	imbalance, slack float64
	height           int32 // a lower bound on the arcs to spare capacity
	id               newton.ID
	dirty            bool // sent is out of date
}

func newFlows(net *network, partition *partition) *flows {
	g, p := net.graph, net.graph.Len()
	f := &flows{net: net, graph: g, partition: partition, flow: make([]float64, len(g.Head)), sent: make([]float64, p), nodes: make([]node, p)}
	f.labels.count = make([]int32, p+2)
	partition.severed = func(u, arc int32, side float64) {
		f.flow[arc], f.flow[g.Twin[arc]] = side*g.Weight[arc], -side*g.Weight[arc]
		f.touch(u)
		f.touch(g.Head[arc])
	}
	return f
}

func (f *flows) spread(queue []int32, from int, mark []int8, most int) []int32 {
	g, of := f.graph, f.partition.of
	for k := from; k < len(queue) && len(queue)-from <= most; k++ {
		u := queue[k]
		heads, weights := g.Arcs(u)
		flows, sign := f.flow[g.Start[u]:], float64(mark[u])
		for i, v := range heads {
			if mark[v] == 0 && of[v] == of[u] && sign*flows[i] < weights[i] {
				mark[v], queue = mark[u], append(queue, v)
			}
		}
	}
	return queue
}

func (f *flows) touch(u int32) {
	if n := &f.nodes[u]; !n.dirty {
		n.dirty, f.changed = true, append(f.changed, u)
	}
}

// recount sums the changed nodes' flows afresh, so that no rounding gathers.
func (f *flows) recount() {
	for _, u := range f.changed {
		sum := 0.0
		for _, flow := range f.flow[f.graph.Start[u]:f.graph.Start[u+1]] {
			sum += flow
		}
		f.sent[u], f.nodes[u].dirty = sum, false
	}
	f.changed = f.changed[:0]
}

// setImbalances finds what the flows leave at each node. It returns how many nodes
// are at zero.
func (f *flows) setImbalances(p *products, lambda float64) (atZero int) {
	f.recount()
	count, inverse := len(f.nodes), 1/lambda
	values, errors, sent, ground, of := p.values[:count], p.errors[:count], f.sent[:count], f.net.ground[:count], f.partition.of[:count]
	f.overloaded = f.overloaded[:0]
	for u := range f.nodes {
		n := &f.nodes[u]
		n.imbalance, n.slack, n.id = values[u]*inverse-sent[u], ground[u]-errors[u]*inverse, of[u]
		if math.Abs(n.imbalance) > n.slack && n.id == newton.Ground {
			n.slack, f.overloaded = max(n.slack, 0), append(f.overloaded, int32(u))
		}
	}
	for _, a := range f.partition.engine.IDs() {
		side := f.partition.side(a, newton.Ground)
		for _, u := range f.partition.groups[a].members {
			f.nodes[u].imbalance -= side * ground[u]
			f.nodes[u].slack = 0
		}
		count -= len(f.partition.groups[a].members)
	}
	return count
}

func (f *flows) send(ctx context.Context, p *products, lambda, negligible float64, stuck []seed) ([]seed, leftover) {
	atZero := f.setImbalances(p, lambda)
	f.labels.negligible = negligible
	for _, a := range f.partition.engine.IDs() {
		// Away from zero a group's imbalances sum to nothing, so once the
		// positive ones are drained, the negative ones that remain are stuck.
		if nodes := f.partition.groups[a].members; len(nodes) > 1 {
			stuck = f.drain(ctx, a, nodes, len(nodes), 1, stuck)
			for _, u := range nodes {
				if f.nodes[u].imbalance < -negligible {
					stuck = append(stuck, seed{u, -1})
				}
			}
		}
	}
	if stuck = f.drain(ctx, newton.Ground, f.overloaded, atZero, 1, stuck); !f.net.nonnegative {
		stuck = f.drain(ctx, newton.Ground, f.overloaded, atZero, -1, stuck)
	}
	return stuck, f.leftover(p, lambda)
}

// leftover sums up what the flows leave, from the flows themselves.
func (f *flows) leftover(p *products, lambda float64) (left leftover) {
	for _, u := range f.overloaded {
		f.touch(u)
	}
	changed, inverse := f.changed, 1/lambda
	f.recount()
	for _, u := range changed {
		imbalance, n := p.values[u]*inverse-f.sent[u], f.nodes[u]
		if size := math.Abs(imbalance) - n.slack; n.id == newton.Ground && size > 0 && (imbalance > 0 || !f.net.nonnegative) {
			f.net.leave(&left, u, size, lambda)
		}
	}
	for _, a := range f.partition.engine.IDs() {
		side := f.partition.side(a, newton.Ground)
		for _, u := range f.partition.groups[a].members {
			f.net.leave(&left, u, math.Abs(p.values[u]*inverse-f.sent[u]-side*f.net.ground[u]), lambda)
		}
	}
	return left
}
