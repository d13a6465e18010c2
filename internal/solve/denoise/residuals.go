package denoise

import (
	"math"
	"slices"
)

// A correlation of the residuals counts from leastCorrelation, and from
// correlationErrors standard errors.
const leastCorrelation, correlationErrors = 0.1, 3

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
