package denoise

import (
	"container/heap"
	"maps"
	"slices"

	"github.com/saifuse/saifuse/internal/disjoint"
)

const (
	// borderPrice, in variances, is what cutting all the edges of a mean node costs. A
	// graph with cycles has so many connected sets that noise alone would fill some.
	borderPrice = 5
	// mostPolishes bounds the rounds of moving nodes and merging again.
	mostPolishes = 8
)

// A pairing is two neighbouring segments, and the ratio of what merging them adds
// to the deviance to what it saves in prices.
type pairing struct {
	ratio float64
	a, b  int32
}

type pairings []pairing

func (p pairings) Len() int      { return len(p) }
func (p pairings) Swap(i, j int) { p[i], p[j] = p[j], p[i] }
func (p *pairings) Push(x any)   { *p = append(*p, x.(pairing)) }

// Less is a total order, so that the order of a map cannot change the result.
func (p pairings) Less(i, j int) bool {
	x, y := p[i], p[j]
	return x.ratio < y.ratio || x.ratio == y.ratio && (x.a < y.a || x.a == y.a && x.b < y.b)
}

func (p *pairings) Pop() any {
	last := (*p)[len(*p)-1]
	*p = (*p)[:len(*p)-1]
	return last
}

// borders returns for each segment the weight of its edges to each neighbour, in mean edges.
func (g *segmenter) borders(d division) []map[int32]float64 {
	borders := make([]map[int32]float64, len(d.blocks))
	for k := range borders {
		borders[k] = map[int32]float64{}
	}
	g.eachEdge(func(u, v int, weight float64) {
		if a, b := d.label[u], d.label[v]; a != b {
			borders[a][b] += weight / g.meanEdge
			borders[b][a] += weight / g.meanEdge
		}
	})
	return borders
}

// merge joins neighbouring segments, the least supported first, until all pay their
// prices times factor, and at most so many are left.
func (g *segmenter) merge(d division, factor float64, most int) division {
	blocks, borders, sets := slices.Clone(d.blocks), g.borders(d), disjoint.New(len(d.blocks))
	pair := func(a, b int32) pairing {
		_, cost := g.Family.join(blocks[a], blocks[b])
		return pairing{cost / (g.price + g.edgePrice*max(borders[a][b]-1, 0)), a, b}
	}
	// A merge changes the ratios of a large segment with all its neighbours. Those that
	// rose are found when their turn comes, and those that fell in the next pass.
	for count, before := len(blocks), 0; count != before && g.ctx.Err() == nil; {
		var queue pairings
		for a := range borders {
			for b := range borders[a] {
				if int32(a) < b {
					queue = append(queue, pair(int32(a), b))
				}
			}
		}
		heap.Init(&queue)
		for before = count; len(queue) > 0 && (queue[0].ratio < factor || count > most); {
			p := heap.Pop(&queue).(pairing)
			if borders[p.a] == nil || borders[p.b] == nil {
				continue
			} else if now := pair(p.a, p.b); now.ratio > p.ratio {
				heap.Push(&queue, now)
				continue
			}
			if len(borders[p.a]) < len(borders[p.b]) {
				p.a, p.b = p.b, p.a
			}
			blocks[p.a], _ = g.Family.join(blocks[p.a], blocks[p.b])
			for c, shared := range borders[p.b] {
				if delete(borders[c], p.b); c != p.a {
					borders[p.a][c] += shared
					borders[c][p.a] += shared
					heap.Push(&queue, pair(p.a, c))
				}
			}
			sets.Join(int(p.a), int(p.b))
			borders[p.b], count = nil, count-1
		}
	}
	return g.regroup(d, sets)
}

// grow prunes the candidates on a graph that is no chain.
func (g *segmenter) grow(d division, factor float64) division {
	d = g.merge(d, factor, len(d.label))
	for range mostPolishes {
		if !g.moveNodes(d, factor) {
			break
		}
		d = g.merge(g.divide(func(u, v int) bool { return d.label[u] == d.label[v] }), factor, len(d.label))
	}
	return d
}

// moveNodes gives each node to the neighbouring segment in which its deviance and
// its cut edges cost least, and reports whether any moved. It leaves the blocks stale.
func (g *segmenter) moveNodes(d division, factor float64) (moved bool) {
	shared := map[int32]float64{}
	for u, own := range d.label {
		neighbours, weights := g.adjacency.Arcs(int32(u))
		if !slices.ContainsFunc(neighbours, func(v int32) bool { return d.label[v] != own }) {
			continue
		}
		clear(shared)
		for i, v := range neighbours {
			shared[d.label[v]] += weights[i] / g.meanEdge
		}
		cost := func(k int32) float64 { return g.misfit(g.kept(u), d.blocks[k]) - factor*g.edgePrice*shared[k] }
		for _, k := range slices.Sorted(maps.Keys(shared)) {
			if cost(k) < cost(d.label[u]) {
				d.label[u], moved = k, true
			}
		}
	}
	return moved
}
