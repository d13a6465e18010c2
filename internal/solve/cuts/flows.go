package cuts

import (
	"context"
	"math"

	"github.com/saifuse/saifuse/internal/solve/adjacency"
	"github.com/saifuse/saifuse/internal/solve/newton"
)

// flows is the transport for graphs with cycles. It keeps a flow on every edge
// from round to round, and repairs it where the imbalances have changed.
type flows struct {
	net       *network
	graph     *adjacency.Graph
	partition *partition
	of        []newton.ID // the partition's

	flow      []float64 // along each arc; the twin's is its negative
	sent      []float64 // the sum of the flows from each node
	imbalance []float64 // what the flows leave at each node

	dirty   []bool // sent is out of date
	changed []int32
	atZero  []int32
	labels  labels
}

func newFlows(net *network, partition *partition) *flows {
	g, p := net.graph, net.graph.Len()
	f := &flows{net: net, graph: g, partition: partition, of: partition.of, flow: make([]float64, len(g.Head)), labels: newLabels(p)}
	f.sent, f.imbalance, f.dirty = make([]float64, p), make([]float64, p), make([]bool, p)
	return f
}

func (f *flows) open(_, arc int32, sign int8) bool {
	return float64(sign)*f.flow[arc] < f.graph.Weight[arc]
}

func (f *flows) set(u, arc int32, flow float64) {
	f.flow[arc], f.flow[f.graph.Twin[arc]] = flow, -flow
	f.touch(u)
	f.touch(f.graph.Head[arc])
}

func (f *flows) touch(u int32) {
	if !f.dirty[u] {
		f.dirty[u], f.changed = true, append(f.changed, u)
	}
}

// recount sums the changed nodes' flows afresh, so that no rounding gathers.
func (f *flows) recount() {
	for _, u := range f.changed {
		sum := 0.0
		for _, flow := range f.flow[f.graph.Start[u]:f.graph.Start[u+1]] {
			sum += flow
		}
		f.sent[u], f.dirty[u] = sum, false
	}
	f.changed = f.changed[:0]
}

// saturate fills each edge between two groups, from the upper to the lower.
func (f *flows) saturate() {
	g := f.graph
	for _, a := range f.partition.engine.IDs() {
		toGround := f.partition.side(a, newton.Ground)
		for _, u := range f.partition.groups[a].members {
			for arc := g.Start[u]; arc < g.Start[u+1]; arc++ {
				b, side := f.of[g.Head[arc]], toGround
				if b == a {
					continue
				} else if b != newton.Ground {
					side = f.partition.side(a, b)
				}
				if flow := side * g.Weight[arc]; flow != f.flow[arc] {
					f.set(u, arc, flow)
				}
			}
		}
	}
	f.recount()
}

// setImbalances finds what the flows leave at each node, and sums it up.
func (f *flows) setImbalances(products []float64, lambda float64) (left leftover) {
	inverse, ground := 1/lambda, f.net.ground
	f.atZero = f.atZero[:0]
	for u, id := range f.of {
		imbalance := products[u]*inverse - f.sent[u]
		if f.imbalance[u] = imbalance; id == newton.Ground {
			f.atZero = append(f.atZero, int32(u))
			if size := math.Abs(imbalance) - ground[u]; size > 0 && (imbalance > 0 || !f.net.nonnegative) {
				f.net.leave(&left, int32(u), size, lambda)
			}
		}
	}
	for _, a := range f.partition.engine.IDs() {
		side := f.partition.side(a, newton.Ground)
		for _, u := range f.partition.groups[a].members {
			f.imbalance[u] -= side * ground[u]
			f.net.leave(&left, u, math.Abs(f.imbalance[u]), lambda)
		}
	}
	return left
}

func (f *flows) send(ctx context.Context, products []float64, lambda float64, stuck []seed) ([]seed, leftover) {
	f.saturate()
	f.setImbalances(products, lambda)
	for _, a := range f.partition.engine.IDs() {
		// Away from zero a group's imbalances sum to nothing, so once the
		// positive ones are drained, the negative ones that remain are stuck.
		if nodes := f.partition.groups[a].members; len(nodes) > 1 {
			stuck = f.drain(ctx, nodes, 1, stuck)
			for _, u := range nodes {
				if f.imbalance[u] < 0 {
					stuck = append(stuck, seed{u, -1})
				}
			}
		}
	}
	if len(f.atZero) > 0 {
		if stuck = f.drain(ctx, f.atZero, 1, stuck); !f.net.nonnegative {
			stuck = f.drain(ctx, f.atZero, -1, stuck)
		}
	}
	f.recount()
	return stuck, f.setImbalances(products, lambda)
}
