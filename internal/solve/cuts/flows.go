package cuts

import (
	"context"
	"math"

	"github.com/saifuse/saifuse/internal/solve/newton"
)

// flows is the router for graphs with cycles. It keeps a flow on every edge
// from round to round, and repairs it where the imbalances have changed.
type flows struct {
	*Solver
	flow []float64 // along each arc; the twin's is its negative
	sent []float64 // the sum of the flows from each node
	net  []float64 // the imbalance that the flows leave at each node

	dirty   []bool // sent is out of date
	changed []int32
	atZero  []int32
	pusher
}

func newFlows(s *Solver) *flows {
	g, p := s.Graph, s.Graph.Len()
	f := &flows{Solver: s, flow: make([]float64, len(g.Head)), pusher: newPusher(p)}
	f.sent, f.net, f.dirty = make([]float64, p), make([]float64, p), make([]bool, p)
	return f
}

func (f *flows) open(_, arc int32, sign int8) bool {
	return float64(sign)*f.flow[arc] < f.Graph.Weight[arc]
}

func (f *flows) set(u, arc int32, flow float64) {
	f.flow[arc], f.flow[f.Graph.Twin[arc]] = flow, -flow
	f.touch(u)
	f.touch(f.Graph.Head[arc])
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
		for _, flow := range f.flow[f.Graph.Start[u]:f.Graph.Start[u+1]] {
			sum += flow
		}
		f.sent[u], f.dirty[u] = sum, false
	}
	f.changed = f.changed[:0]
}

// saturate fills each edge between two groups, from the upper to the lower.
func (f *flows) saturate() {
	g := f.Graph
	for _, a := range f.engine.IDs() {
		toGround := f.side(a, newton.Ground)
		for _, u := range f.groups[a].members {
			for arc := g.Start[u]; arc < g.Start[u+1]; arc++ {
				b, side := f.of[g.Head[arc]], toGround
				if b == a {
					continue
				} else if b != newton.Ground {
					side = f.side(a, b)
				}
				if flow := side * g.Weight[arc]; flow != f.flow[arc] {
					f.set(u, arc, flow)
				}
			}
		}
	}
	f.recount()
}

// measure sets the net imbalances, and returns their spill.
func (f *flows) measure(lambda float64) (spill float64) {
	inverse := 1 / lambda
	f.atZero = f.atZero[:0]
	for u, id := range f.of {
		f.net[u] = f.products[u]*inverse - f.sent[u]
		if id == newton.Ground {
			f.atZero = append(f.atZero, int32(u))
			if left := math.Abs(f.net[u]) - f.ground[u]; left > 0 {
				spill += left / f.outlet[u]
			}
		}
	}
	for _, a := range f.engine.IDs() {
		grounding := f.Gamma * f.side(a, newton.Ground)
		for _, u := range f.groups[a].members {
			f.net[u] -= grounding
			spill += math.Abs(f.net[u]) / f.outlet[u]
		}
	}
	return spill
}

func (f *flows) route(ctx context.Context, lambda float64, stuck []seed) ([]seed, float64) {
	f.saturate()
	f.measure(lambda)
	for _, a := range f.engine.IDs() {
		// Away from zero a group's imbalances sum to nothing, so once the
		// positive ones are drained, the negative ones that remain are stuck.
		if nodes := f.groups[a].members; len(nodes) > 1 {
			stuck = f.drain(ctx, nodes, 1, stuck)
			for _, u := range nodes {
				if f.net[u] < 0 {
					stuck = append(stuck, seed{u, -1})
				}
			}
		}
	}
	if len(f.atZero) > 0 {
		stuck = f.drain(ctx, f.atZero, 1, stuck)
		stuck = f.drain(ctx, f.atZero, -1, stuck)
	}
	f.recount()
	return stuck, f.measure(lambda)
}
