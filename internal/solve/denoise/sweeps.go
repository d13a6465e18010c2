package denoise

import (
	"context"
	"slices"
	"sync"

	"github.com/saifuse/saifuse/internal/parallel"
)

const (
	// maxDirections is the number of directions of a volume.
	maxDirections = 3
	// bundleSize is about the number of nodes whose paths are solved together,
	// so that adjacent columns of an image share the cache lines that they read.
	bundleSize = 1 << 14
	// sweepCount is where further sweeps cost more than they save the cuts.
	sweepCount = 20
)

// sweeps finds nearly optimal flows on a lattice with even weights. Its edges
// fall into a few directions, each a set of disjoint paths. With the flows of
// the other directions fixed, each path is a chain that scan solves.
type sweeps struct {
	*Solver
	directions [][]bundle
}

// A bundle is some paths of one direction, laid end to end.
type bundle struct {
	ends []int32 // where each path ends
	link []int32 // the edge from each place to the next, or −1
	// nodes is ascending, and places says where on the paths each lies.
	nodes, places []int32
	// outflow is the net flow from each place along its path, and ahead the
	// same with momentum, as the other directions see it.
	outflow, ahead []float64
}

// newSweeps returns nil unless the weights are even and nearly all edges lie
// on the paths.
func newSweeps(s *Solver) *sweeps {
	n := len(s.Values)
	if !s.evenNodes || !s.evenEdges || len(s.edges) > maxDirections*n {
		return nil
	}
	w := &sweeps{Solver: s}
	// The edges that end at each node, from the nearest node first.
	start, into := make([]int32, n+2), make([]int32, len(s.edges))
	for _, e := range s.edges {
		start[e.v+2]++
	}
	for v := range n {
		start[v+2] += start[v+1]
	}
	for k, e := range slices.Backward(s.edges) {
		into[start[e.v+1]] = int32(k)
		start[e.v+1]++
	}
	left, forward, path := len(s.edges), make([]int32, n), make([]int32, n)
	for left > 0 && len(w.directions) < maxDirections {
		var lengths []int32
		for v := range n {
			forward[v], path[v] = -1, int32(len(lengths))
			for i := start[v]; i < start[v+1]; i++ {
				if k := into[i]; k >= 0 && forward[s.edges[k].u] < 0 {
					forward[s.edges[k].u], path[v], into[i] = k, path[s.edges[k].u], -1
					left--
					break
				}
			}
			if int(path[v]) == len(lengths) {
				lengths = append(lengths, 0)
			}
			lengths[path[v]]++
		}
		w.directions = append(w.directions, bundles(path, lengths, forward))
	}
	if 10*left > len(s.edges) {
		return nil
	}
	return w
}

// bundles lays out paths, given each node's path and its edge to the next node.
func bundles(path, lengths, forward []int32) []bundle {
	all := []bundle{{}}
	home, next := make([]int32, len(lengths)), make([]int32, len(lengths))
	size := int32(0)
	for p, length := range lengths {
		if length == 1 {
			home[p] = -1
			continue
		}
		if size >= bundleSize {
			all, size = append(all, bundle{}), 0
		}
		b := &all[len(all)-1]
		home[p], next[p] = int32(len(all)-1), size
		size += length
		b.ends = append(b.ends, size)
	}
	for i := range all {
		b := &all[i]
		size := b.ends[len(b.ends)-1]
		b.link, b.nodes, b.places = make([]int32, size), make([]int32, 0, size), make([]int32, 0, size)
		b.outflow, b.ahead = make([]float64, size), make([]float64, size)
	}
	for u, p := range path {
		if home[p] >= 0 {
			b := &all[home[p]]
			b.nodes, b.places, b.link[next[p]] = append(b.nodes, int32(u)), append(b.places, next[p]), forward[u]
			next[p]++
		}
	}
	return all
}

// improve brings the Solver's flows closer to the optimum. It overwrites x.
func (w *sweeps) improve(ctx context.Context, lambda float64, x []float64) {
	weight := w.weight(0)
	capacity := lambda * w.edges[0].weight / weight
	for u := range x {
		x[u] = w.Values[u] - w.centre
	}
	for k, e := range w.edges {
		x[e.u] -= w.flow[k] / weight
		x[e.v] += w.flow[k] / weight
	}
	w.each(func(b *bundle) {
		before := 0.0
		for i, k := range b.link {
			flow := 0.0
			if k >= 0 {
				flow = w.flow[k] / weight
			}
			b.outflow[i], b.ahead[i], before = flow-before, flow-before, flow
		}
	})
	floor := -2*(w.high-w.low) - 8*maxDirections*capacity
	for sweep := range sweepCount {
		momentum := 0.0 // the first direction follows from the others
		for _, direction := range w.directions {
			parallel.For(w.threads, len(direction), func(i int) {
				if ctx.Err() == nil {
					direction[i].sweep(ctx, x, capacity, floor, momentum)
				}
			})
			if sweep < sweepCount-2 {
				momentum = float64(sweep) / float64(sweep+3)
			}
		}
	}
	w.each(func(b *bundle) {
		flow := 0.0
		for i, k := range b.link {
			if flow += b.outflow[i]; k < 0 {
				flow = 0
			} else {
				w.flow[k] = flow * weight
			}
		}
	})
}

func (w *sweeps) each(visit func(*bundle)) {
	for _, direction := range w.directions {
		parallel.For(w.threads, len(direction), func(i int) { visit(&direction[i]) })
	}
}

// sweep solves the bundle's paths, given what the flows of all directions leave
// at each node in x, and updates x.
func (b *bundle) sweep(ctx context.Context, x []float64, capacity, floor, momentum float64) {
	work := borrow(2 * len(b.nodes))
	defer scratch.Put(work)
	y, fit := (*work)[:len(b.nodes)], (*work)[len(b.nodes):]
	for i, u := range b.nodes {
		y[b.places[i]] = x[u] + b.ahead[b.places[i]]
	}
	from := int32(0)
	for _, to := range b.ends {
		evenChain(ctx, fit[from:to], y[from:to], capacity, floor)
		from = to
	}
	for i, value := range y {
		outflow := value - fit[i]
		b.ahead[i] = outflow + momentum*(outflow-b.outflow[i])
		b.outflow[i], fit[i] = outflow, value-b.ahead[i]
	}
	for i, u := range b.nodes {
		x[u] = fit[b.places[i]]
	}
}

var scratch sync.Pool

// borrow returns n numbers of any value, to be put back in scratch.
func borrow(n int) *[]float64 {
	work, _ := scratch.Get().(*[]float64)
	if work == nil || cap(*work) < n {
		return new(make([]float64, n, 2*n))
	}
	*work = (*work)[:n]
	return work
}
