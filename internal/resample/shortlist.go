package resample

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/internal/solve/kernel"
	"github.com/saifuse/saifuse/internal/solve/path"
)

// A shortlist is the penalties that suit a graph. Its ridges are multiples of
// the null model's curvature, so that they follow the data's units.
type shortlist struct {
	tree    string
	entries []entry
	notes   []string
}

// An entry with a fusion of 0 leaves the graph out.
type entry struct{ fusion, ridge float64 }

const lightRidge, heavyRidge = 0.5, 5

var (
	withoutGraph = []entry{{0, 0}, {0, lightRidge}, {0, heavyRidge}}
	forNetworks  = slices.Concat([]entry{{0.5, 0}, {0.5, lightRidge}, {0.5, heavyRidge}, {0.8, 0}, {0.8, lightRidge}, {0.8, heavyRidge}}, withoutGraph)
	// Neighbours in an image are alike, and averaging them does the ridge's work.
	forImages = []entry{{0.8, 0}, {0.95, 0}, {0, 0}, {0, lightRidge}}
)

// mostPairWork bounds samples × features² for a tree over all pairs: some
// minutes of one core.
const mostPairWork = 2e12

// newShortlist reads the graph's shape. Chains, trees, grids and meshes are
// penalised as they are. A network is cut down to its correlation forest, and
// without one the correlation tree of all pairs stands in.
func newShortlist(p *problem.Problem) shortlist {
	g, n, features := p.Penalty.Graph, float64(p.Samples.Len()), float64(p.Features.Len())
	switch {
	case p.Penalty.Rule.Tree != "":
		return shortlist{tree: p.Penalty.Rule.Tree, entries: forNetworks}
	case g == nil && n*features*features > mostPairWork:
		return shortlist{entries: withoutGraph, notes: []string{fmt.Sprintf(
			"There is no graph, and a correlation tree of %.0f features would take too long, so only the lasso and the elastic net were tried.", features)}}
	case features < 2 || g != nil && len(g.Edges()) == 0:
		return shortlist{entries: withoutGraph}
	case g == nil:
		return shortlist{tree: problem.CorrelationTree, entries: forNetworks}
	}
	switch shapeOf(g) {
	case forest:
		return shortlist{entries: forNetworks}
	case lattice:
		return shortlist{entries: forImages}
	}
	return shortlist{tree: problem.CorrelationTree, entries: forNetworks}
}

// rules returns the list for one set of samples, with the problem's other terms.
func (l shortlist) rules(ctx context.Context, p *problem.Problem) ([]problem.Rule, error) {
	unit, err := nullCurvature(ctx, p)
	if err != nil {
		return nil, err
	}
	var rules []problem.Rule
	for _, e := range l.entries {
		r := problem.Rule{Tree: l.tree, EdgeWeights: p.Penalty.Rule.EdgeWeights, Terms: p.Penalty.Rule.Terms}
		// Three digits make a flag that is easy to type, and refits exactly.
		r.Terms.Ridge, _ = strconv.ParseFloat(strconv.FormatFloat(e.ridge*unit, 'g', 3, 64), 64)
		if r.Terms.Fusion = &e.fusion; e.fusion == 0 {
			r = r.WithoutGraph()
		}
		rules = append(rules, r)
	}
	return rules, nil
}

// curvatureWork bounds the entries of X that nullCurvature reads.
const curvatureWork = 1 << 25

// nullCurvature returns the mean, over the features, of the null model's second
// derivative along the centred column. Of a very large X it reads an even sample.
func nullCurvature(ctx context.Context, p *problem.Problem) (float64, error) {
	null, err := nullFit(ctx, p, path.Options{Threads: 1})
	if err != nil {
		return 0, err
	}
	f, err := p.Samples.Bind(p.Loss)
	if err != nil {
		return 0, err
	}
	n, hessian := p.Samples.Len(), f.Hessian(null.Predict(p.Features, p.Samples)[0])
	var read []int
	for j, step := 0, 1+n*p.Features.Len()/curvatureWork; j < p.Features.Len(); j += step {
		read = append(read, j)
	}
	features, ones, product := p.Select(read).Features, slices.Repeat([]float64{1}, n), make([]float64, n)
	sum, weight := 0.0, p.Samples.Weight()
	err = features.Each(ctx, func(j int, column []float64) error {
		if err := features.CheckValues(j, column); err != nil {
			return err
		}
		kernel.Axpy(-kernel.Dot(column, p.Samples.Weights)/weight, ones, column)
		hessian(product, column)
		curvature := kernel.Dot(product, column)
		if features.Scales != nil {
			curvature /= features.Scales[j] * features.Scales[j]
		}
		sum += curvature
		return nil
	})
	if mean := sum / float64(len(read)); mean > 0 && problem.Usable(heavyRidge*mean) {
		return mean, err
	}
	return 0, err
}

type shape int

const (
	network shape = iota
	forest
	lattice
)

// shapeOf tells grids and meshes from networks by their form, so that it need
// not know where a graph came from. Voxels that share a face have at most six
// neighbours and no odd cycle. Most vertices of a mesh have five to seven.
func shapeOf(g *graph.Graph) shape {
	const faces, mostlyRegular = 6, 0.75
	// A union-find forest in which odd says whether a node differs in colour from its parent.
	parent, odd, degree := problem.Sequence[int](g.Len()), make([]bool, g.Len()), make([]int, g.Len())
	root := func(u int) (_ int, differs bool) {
		for ; parent[u] != u; u = parent[u] {
			above := parent[u]
			parent[u], odd[u] = parent[above], odd[u] != odd[above]
			differs = differs != odd[u]
		}
		return u, differs
	}
	cycles, oddCycle := 0, false
	for _, e := range g.Edges() {
		degree[e.U]++
		degree[e.V]++
		u, uDiffers := root(e.U)
		v, vDiffers := root(e.V)
		if u != v {
			parent[u], odd[u] = v, uDiffers == vDiffers
		} else {
			cycles, oddCycle = cycles+1, oddCycle || uDiffers == vDiffers
		}
	}
	regular := 0.0
	for _, d := range degree {
		if math.Abs(float64(d-faces)) <= 1 {
			regular++
		}
	}
	switch nodes := g.Len(); {
	case cycles == 0:
		return forest
	case !oddCycle && slices.Max(degree) <= faces && 4*cycles >= nodes, regular >= mostlyRegular*float64(nodes) && len(g.Edges()) <= 3*nodes:
		return lattice
	}
	return network
}
