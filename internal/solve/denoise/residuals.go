package denoise

import (
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/disjoint"
)

// A correlation of the residuals counts from leastCorrelation, and from
// correlationErrors standard errors.
const leastCorrelation, correlationErrors = 0.1, 3

// Up to mostLoose nodes among scattered ones may well agree by chance, and form a segment.
const mostLoose = 3

// setAside marks the nodes that seem outliers, which are far from their segment's mean,
// or alone in a segment beside a larger one. Two make a segment only if each by itself
// would pay for both breaks. It reports whether any are new, and any of these alone.
func (g *segmenter) setAside(d division) (found, alone bool) {
	var borders []map[int32]float64
	if slices.ContainsFunc(d.blocks, func(b block) bool { return b.nodes == 1 || b.nodes == 2 }) {
		borders = g.borders(d)
	}
	lone, left := make([]bool, len(d.blocks)), make([]int, len(d.blocks))
	for u := 0; borders != nil && u < len(d.label); u++ {
		k := d.label[u]
		if d.blocks[k].nodes > 2 || g.kept(u).weight == 0 {
			continue
		}
		node, own := g.kept(u), d.blocks[k]
		for other := range borders[k] {
			if b := d.blocks[other]; b.nodes > own.nodes && (own.nodes == 1 || g.misfit(node, b) < 2*g.price) {
				lone[k] = true
			}
		}
	}
	for k, b := range d.blocks {
		left[k] = b.nodes
	}
	for u, k := range d.label {
		if node := g.kept(u); node.weight > 0 && (lone[k] || left[k] > 1 && g.misfit(node, d.blocks[k]) > g.outlierPrice) {
			g.aside[u], left[k], found = true, left[k]-1, true
		}
	}
	return found, slices.Contains(lone, true)
}

// takeBack returns to the means the nodes set aside that fit their segment after all.
func (g *segmenter) takeBack(d division) (outliers []int, _ division) {
	if !slices.Contains(g.aside, true) {
		return nil, d
	}
	for u, aside := range g.aside {
		if !aside {
			continue
		}
		own := d.blocks[d.label[u]]
		if g.aside[u] = own.weight > 0 && g.misfit(g.node(u), own) > g.price; g.aside[u] {
			outliers = append(outliers, u)
		}
	}
	return outliers, g.sum(d.label, len(d.blocks))
}

// gather makes a segment of each run of outliers on one side of the largest segment beside
// them, however they scatter. The smallest segments join such a run, and a run of two must
// pass the test of setAside. On a map of rates one such area is enough, since it is no faulty probe.
func (g *segmenter) gather(d division) division {
	stand := g.nearestObserved()
	at := func(u int) int { // a node without a value goes with a nearest one
		if stand == nil || stand[u] < 0 {
			return u
		}
		return int(stand[u])
	}
	loose := func(u int) bool { return g.weight(u) > 0 && (g.aside[u] || d.blocks[d.label[u]].nodes <= mostLoose) }
	var within [][2]int
	place, beside := map[int]int{}, []block{} // of each loose node
	var nodes []int
	add := func(u int, b block) int {
		k, known := place[u]
		if !known {
			k, place[u], nodes, beside = len(nodes), len(nodes), append(nodes, u), append(beside, b)
		} else if b.nodes > beside[k].nodes {
			beside[k] = b
		}
		return k
	}
	g.eachEdge(func(u, v int, _ float64) {
		switch u, v = at(u), at(v); {
		case loose(u) && loose(v):
			within = append(within, [2]int{add(u, block{}), add(v, block{})})
		case loose(u):
			add(u, d.blocks[d.label[v]])
		case loose(v):
			add(v, d.blocks[d.label[u]])
		}
	})
	clumps, runs := disjoint.New(len(nodes)), disjoint.New(len(nodes))
	for _, pair := range within {
		clumps.Join(pair[0], pair[1])
	}
	clumps.Flatten()
	for k, root := range clumps {
		if beside[k].nodes > beside[root].nodes {
			beside[root] = beside[k]
		}
	}
	far := make([]float64, len(nodes)) // in prices, with the sign of the residual
	for k, u := range nodes {
		if b := beside[clumps[k]]; b.nodes > 0 {
			far[k] = math.Copysign(g.misfit(g.node(u), b)/g.price, g.Values[u]-b.mean)
		}
	}
	for _, pair := range within {
		if a, b := far[pair[0]], far[pair[1]]; min(a, b) > 1 || max(a, b) < -1 {
			runs.Join(pair[0], pair[1])
		}
	}
	runs.Flatten()
	tallies := make([]struct{ nodes, strong, outliers int }, len(nodes))
	for k, root := range runs {
		t := &tallies[root]
		if t.nodes++; math.Abs(far[k]) >= 2 {
			t.strong++
		}
		if g.aside[nodes[k]] && math.Abs(far[k]) > 1 {
			t.outliers++
		}
	}
	var label []int32
	for k, root := range runs {
		if t := tallies[root]; t.outliers > 0 && (t.nodes > 2 || t.strong == 2 || t.strong == 1 && g.Family != Gaussian && g.parts == nil) {
			if label == nil {
				label = slices.Clone(d.label)
			}
			label[nodes[k]], g.aside[nodes[k]] = -1-root, false
		}
	}
	if label == nil {
		return d
	}
	for u := range label {
		if label[at(u)] < 0 {
			label[u] = label[at(u)]
		}
	}
	return g.divide(func(u, v int) bool { return label[u] == label[v] })
}

// correlation sets that of r, and returns by how much it raises the variance of a
// long segment's mean over what the differences suggest. Under autoregression with
// correlation ρ these show 1 − ρ of the variance, and each axis adds (1 + ρ)/(1 − ρ).
func (g *segmenter) correlation(d division, r *Segments) (factor float64) {
	const mostAxes = 3
	var products, squares, pairs float64
	g.eachEdge(func(u, v int, _ float64) {
		a, b, level := g.weight(u), g.weight(v), d.blocks[d.label[u]].mean
		if d.label[u] != d.label[v] || a == 0 || b == 0 || g.aside[u] || g.aside[v] {
			return
		}
		x, y := g.Values[u]-level, g.Values[v]-level
		if variance := g.Family.variance(level); variance == 0 || x == 0 && y == 0 {
			return
		} else if !g.evenNodes || g.Family != Gaussian {
			x, y = x*math.Sqrt(a/variance), y*math.Sqrt(b/variance)
		}
		products, squares, pairs = products+x*y, squares+(x*x+y*y)/2, pairs+1
	})
	if pairs == 0 {
		return 1
	}
	rho := products / squares
	if r.Correlation = rho; !(rho > max(leastCorrelation, correlationErrors/math.Sqrt(pairs))) {
		return 1
	}
	rho = min(rho, 1-1/pairs)
	return math.Pow((1+rho)/(1-rho), min(g.meanDegree/2, mostAxes)) / (1 - rho)
}
