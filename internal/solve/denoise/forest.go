package denoise

import (
	"context"
	"math"
)

// forest is the route for graphs without cycles. Its slices are indexed by
// place in order, which has every node before its parent.
type forest struct {
	*Solver
	order  []int32
	parent []int32 // a place, or −1 for a root
	up     []int32 // the edge to the parent
	chains bool    // each parent is in the next place
}

// newForest strips leaves from the graph until nothing is left, or returns nil
// if a cycle is. A path is stripped from one end to the other.
func newForest(s *Solver) *forest {
	n := len(s.Values)
	if len(s.edges) >= n {
		return nil
	}
	f := &forest{Solver: s, order: make([]int32, 0, n), parent: make([]int32, n), up: make([]int32, 0, n), chains: true}
	// The exclusive or of a node's edges is its last edge, once it has only one.
	degree, edges, place := make([]int32, n), make([]int32, n), make([]int32, n)
	for k, e := range s.edges {
		degree[e.u]++
		degree[e.v]++
		edges[e.u] ^= int32(k)
		edges[e.v] ^= int32(k)
	}
	for first := range int32(n) {
		for u := first; degree[u] == 0 || degree[u] == 1; {
			i, k := len(f.order), edges[u]
			f.order, f.up, f.parent[i], place[u] = append(f.order, u), append(f.up, k), -1, int32(i)
			isRoot := degree[u] == 0
			if degree[u] = -1; isRoot {
				break
			}
			u ^= s.edges[k].u ^ s.edges[k].v
			f.parent[i] = u
			degree[u]--
			edges[u] ^= k
		}
	}
	if len(f.order) < n {
		return nil
	}
	for i, u := range f.parent {
		if u >= 0 {
			f.parent[i] = place[u]
			f.chains = f.chains && int(place[u]) == i+1
		}
	}
	return f
}

func (f *forest) capacity(i int, lambda float64) float64 {
	if f.parent[i] < 0 {
		return 0
	}
	return lambda * f.edges[f.up[i]].weight
}

func (f *forest) solve(ctx context.Context, lambda float64, x []float64) {
	levels, ground := make([]float64, len(x)), 0.0
	if f.thresholds() {
		f.programme(ctx, levels, lambda, 0, f.low-f.centre, f.high-f.centre)
	} else {
		ground = lambda
		f.programme(ctx, x, lambda, -lambda, 0, f.high)
		f.programme(ctx, levels, lambda, lambda, f.low, 0)
		for i := range levels {
			levels[i] += x[i]
		}
	}
	f.route(levels, lambda, ground)
	for i, u := range f.order {
		x[u] = levels[i] + f.centre
	}
}

// programme finds the levels in [low, high], measured from the centre, when
// each node is also pulled up by its L1 weight times pull.
func (f *forest) programme(ctx context.Context, levels []float64, lambda, pull, low, high float64) {
	cost := func(i int) (a, b, capacity float64) {
		u := int(f.order[i])
		a = f.weight(u)
		return a, a*(f.value(u)-f.centre) + pull*f.l1(u), f.capacity(i, lambda)
	}
	if f.chains {
		chainProgramme(ctx, levels, low, high, cost)
	} else {
		treeProgramme(ctx, levels, f.parent, low, high, cost)
	}
}

// route finds the flows that go with these levels. From the leaves up, it finds
// the interval of flows that each subtree can send to its parent; from the roots
// down, it shares out what each node must send. The L1 weights count times ground.
func (f *forest) route(levels []float64, lambda, ground float64) {
	type interval struct{ least, most float64 }
	// A flow is full towards the lower side, and free between equal ones.
	allowed := func(difference, capacity float64) interval {
		if math.Abs(difference) <= f.resolution {
			return interval{-capacity, capacity}
		}
		return interval{math.Copysign(capacity, difference), math.Copysign(capacity, difference)}
	}
	supply := make([]interval, len(levels))
	sendable := func(i int) interval {
		edge := allowed(levels[i]-levels[f.parent[i]], f.capacity(i, lambda))
		return interval{clamp(supply[i].least, edge.least, edge.most), clamp(supply[i].most, edge.least, edge.most)}
	}
	for i, u := range f.order {
		residual := f.weight(int(u)) * (f.value(int(u)) - f.centre - levels[i])
		grounded := allowed(levels[i], ground*f.l1(int(u)))
		supply[i] = interval{supply[i].least + residual - grounded.most, supply[i].most + residual - grounded.least}
		if p := f.parent[i]; p >= 0 {
			sent := sendable(i)
			supply[p] = interval{supply[p].least + sent.least, supply[p].most + sent.most}
		}
	}
	owed := make([]float64, len(levels)) // what a node sends beyond its least supply
	for i := len(levels) - 1; i >= 0; i-- {
		flow := 0.0
		if p := f.parent[i]; p >= 0 {
			sent := sendable(i)
			extra := clamp(owed[p], 0, sent.most-sent.least)
			flow, owed[p] = sent.least+extra, owed[p]-extra
			if f.flow[f.up[i]] = flow; f.edges[f.up[i]].u != f.order[i] {
				f.flow[f.up[i]] = -flow
			}
		}
		owed[i] = flow - supply[i].least
	}
}
