package denoise

import (
	"context"
	"math"
	"slices"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/disjoint"
	"github.com/saifuse/saifuse/internal/solve/adjacency"
)

const (
	// candidateStep is the step of the grid that gives the candidates: 2σ on a chain.
	candidateStep = 2
	// segmentPrice times log n is what a segment costs, in variances.
	segmentPrice = 3
	// leastOutlier is the least deviance of an outlier within a segment, in variances.
	leastOutlier = 16
	// mostRounds bounds how often outliers are set aside and the segments found again.
	mostRounds = 8
	// leastNoise, relative to the range of the values, stands in where there is none.
	leastNoise = 1e-9
)

// Segments is a division of the nodes into connected sets, each at its own mean.
type Segments struct {
	// Fit has the means for Values, with their Loss and counts. Its Lambda is that of the
	// Candidates, the certified fit whose breaks were pruned.
	Fit
	Candidates Fit
	// Outliers lists the nodes that fit no segment, and are left out of the means.
	Outliers []int
	// Correlation is that of neighbours' residuals. If it is clearly positive, Firm counts
	// the segments that stay when the prices allow for it; otherwise it counts all.
	Correlation float64
	Firm        int
}

// A division gives each node a segment. They are numbered in the order of their first nodes.
type division struct {
	label  []int32
	blocks []block
}

type segmenter struct {
	*Solver
	ctx context.Context
	// What a segment, a cut edge beyond its first and an outlier cost, as deviances.
	price, edgePrice, outlierPrice float64
	meanEdge, meanDegree           float64
	aside                          []bool
	// parts has the first node of each piece of a chain, and is nil for another graph.
	parts     []int
	adjacency *adjacency.Graph
}

// Components counts the graph's connected components.
func (s *Solver) Components() int {
	if parts := s.chainParts(); parts != nil {
		return len(parts)
	}
	_, count := s.components().Labels()
	return count
}

func (s *Solver) chainParts() (firsts []int) {
	for _, t := range s.stretches {
		firsts = append(firsts, t.from)
	}
	for k, e := range s.edges {
		if e.v != e.u+1 || k > 0 && s.edges[k-1].u >= e.u {
			return nil
		}
	}
	if firsts == nil {
		firsts = append([]int{0}, breaksBetween(s.edges, len(s.Values))...)
	}
	return firsts
}

// Segment returns the segments that the data supports, and at most so many, which
// must be no fewer than the components. With sparse, a segment whose mean does not
// pay a price of its own is at x = 0. The problem must have no L1 term.
//
// It seeks the least deviance/σ² + 3·log(n)·segments among unions of the pieces of a
// fused fit. On a chain the optimum is exact, and elsewhere greedy.
func (s *Solver) Segment(ctx context.Context, noise Noise, most int, sparse bool) (r Segments, err error) {
	lambda, deviation := 0.0, noise.Deviation
	if s.Family != Gaussian {
		deviation = max(deviation, 1) * math.Sqrt(s.Family.variance(s.pooled))
	}
	if deviation > 0 && s.CountEdges() > 0 {
		lambda = onGrid(s.unitLambda(deviation), candidateStep)
	}
	if r.Candidates, err = s.Solve(ctx, lambda); err != nil {
		return r, err
	}
	g, x := s.newSegmenter(ctx, noise), r.Candidates.Values
	candidates := g.divide(func(u, v int) bool { return x[u] == x[v] })
	d := g.prune(candidates, 1)
	for round := range mostRounds {
		found, alone := g.setAside(d)
		if round > 0 { // the few outliers of a later round may undo a break, but hardly move one
			candidates, found = d, alone
		}
		if !found {
			break
		}
		d = g.prune(g.sum(candidates.label, len(candidates.blocks)), 1)
	}
	r.Outliers, d = g.takeBack(d)
	factor := g.correlation(d, &r)
	if r.Outliers != nil {
		r.Outliers, d = g.takeBack(g.gather(d))
	}
	if factor > 1 {
		r.Firm = len(g.prune(d, factor).blocks)
	}
	if len(d.blocks) > most {
		d = g.limit(d, most)
	}
	r.Fit, r.Candidates.Values = g.refit(d, s, x, sparse), nil
	if r.Lambda, r.Firm = lambda, min(r.Firm, r.Segments); factor <= 1 {
		r.Firm = r.Segments
	}
	return r, ctx.Err()
}

func (s *Solver) newSegmenter(ctx context.Context, noise Noise) *segmenter {
	n, edges := float64(len(s.Values)), float64(max(s.CountEdges(), 1))
	g := &segmenter{Solver: s, ctx: ctx, aside: make([]bool, len(s.Values)), parts: s.chainParts(), meanEdge: s.link, meanDegree: 2}
	price := segmentPrice * math.Log(max(n-float64(s.unobserved), 2))
	variance := noise.Deviation * noise.Deviation * doubt(price, min(float64(noise.pairs), n))
	if s.Family != Gaussian {
		variance = max(variance, 1)
	} else if variance == 0 {
		least := leastNoise * (s.high - s.low)
		variance = max(least*least*s.mass/n, math.SmallestNonzeroFloat64)
	}
	g.price, g.outlierPrice = price*variance, max(price, leastOutlier)*variance
	if noise.Noisy != nil {
		g.discount(noise.Noisy, price, variance)
	}
	if g.parts != nil {
		return g
	}
	list, total := make([]graph.Edge, 0, len(s.edges)), 0.0
	s.eachEdge(func(u, v int, weight float64) {
		list, total = append(list, graph.Edge{U: u, V: v, Score: weight}), total+weight
	})
	g.adjacency = adjacency.New(len(s.Values), list, nil)
	g.adjacency.Renumber(list, nil)
	g.meanEdge, g.meanDegree = total/edges, max(2*edges/n, 2)
	g.edgePrice = borderPrice * variance / g.meanDegree
	return g
}

// kept returns the block of a node, which is empty if that is set aside.
func (g *segmenter) kept(u int) block {
	if g.aside[u] {
		return block{}
	}
	return g.node(u)
}

// misfit is the deviance of a block's mean from the level of a segment.
func (g *segmenter) misfit(b, segment block) float64 {
	if b.weight == 0 {
		return 0
	}
	return b.weight * g.Family.deviance(b.mean, segment.mean)
}

// divide returns the sets that the chosen edges join.
func (g *segmenter) divide(chosen func(u, v int) bool) division {
	label, count := g.connect(chosen), int32(0)
	for u, parent := range label { // a parent comes first, and so has its number
		if label[u] = label[parent]; int(parent) == u {
			label[u] = count
			count++
		}
	}
	return g.sum(label, int(count))
}

// sum finds the blocks of the segments. Each is summed as differences from its
// first value, so that equal values give exactly that mean.
func (g *segmenter) sum(label []int32, count int) division {
	blocks, sums := make([]block, count), make([]float64, count)
	for u, k := range label {
		if node, b := g.kept(u), &blocks[k]; node.weight > 0 {
			if b.nodes == 0 {
				b.mean = node.mean
			}
			b.weight, b.nodes, sums[k] = b.weight+node.weight, b.nodes+1, sums[k]+node.weight*(node.mean-b.mean)
		}
	}
	for k := range blocks {
		if b := &blocks[k]; b.weight > 0 {
			b.mean = clamp(b.mean+sums[k]/b.weight, g.low, g.high)
		}
	}
	return division{label, blocks}
}

// regroup returns a new division, in which each set of segments is one.
func (g *segmenter) regroup(d division, sets disjoint.Sets) division {
	numbers, count := sets.Labels()
	label := make([]int32, len(d.label))
	for u, k := range d.label {
		label[u] = int32(numbers[k])
	}
	return g.sum(label, count)
}

// prune returns the unions of segments that pay their prices times factor.
func (g *segmenter) prune(d division, factor float64) division {
	if g.parts == nil {
		return g.grow(d, factor)
	}
	sets, _ := g.runs(d, factor)
	return g.regroup(d, sets)
}

// runs is prune on a chain, as sets of d's segments and their number.
func (g *segmenter) runs(d division, factor float64) (sets disjoint.Sets, count int) {
	sets = make(disjoint.Sets, len(d.blocks))
	end := len(sets)
	for _, first := range slices.Backward(g.parts) {
		from := int(d.label[first])
		for _, begin := range slices.Backward(g.Family.partition(g.ctx, d.blocks[from:end], factor*g.price, g.low, g.high)) {
			for ; end > from+begin; end-- {
				sets[end-1] = int32(from + begin)
			}
			count++
		}
	}
	return sets, count
}

// limit leaves at most so many segments. On a chain it first raises the price as far
// as leaves that many or more, since an optimum at any price is the best of its count.
func (g *segmenter) limit(d division, most int) division {
	const highestPower, halvings = 128, 24
	if g.parts != nil {
		low, high := 0.0, float64(highestPower)
		for range halvings {
			if _, count := g.runs(d, math.Exp2((low+high)/2)); count >= most {
				low = (low + high) / 2
			} else {
				high = (low + high) / 2
			}
		}
		d = g.prune(d, math.Exp2(low))
	}
	return g.merge(d, 0, most)
}

// refit writes the segments' means to x, and returns that fit. They take the given
// weights, whatever the search has discounted.
func (g *segmenter) refit(d division, given *Solver, x []float64, sparse bool) Fit {
	fit, neutral := Fit{Values: x, Segments: len(d.blocks)}, block{mean: g.Family.neutral()}
	judged := d.blocks
	if g.Solver != given {
		g.Solver = given
		d = g.sum(d.label, len(d.blocks))
	}
	for k, b := range d.blocks {
		if sparse && g.misfit(judged[k], neutral) < g.price {
			d.blocks[k].mean = neutral.mean
		} else if b.weight == 0 {
			d.blocks[k].mean = g.pooled
		}
		if d.blocks[k].mean != neutral.mean {
			fit.Groups++
		}
	}
	for u, k := range d.label {
		b := &d.blocks[k]
		if x[u] = b.mean; x[u] != neutral.mean {
			fit.Nonzero++
		}
		if a := g.weight(u); a > 0 && !g.aside[u] {
			fit.Loss += a * g.Family.deviance(g.Values[u], b.mean) / 2
		}
	}
	means := make([]float64, len(d.blocks))
	for k, b := range d.blocks {
		means[k] = b.mean
	}
	if slices.Sort(means); len(slices.Compact(means)) < len(d.blocks) { // neighbours at one level are one segment
		fit.Segments = slices.Max(g.Segments(x)) + 1
	}
	return fit
}
