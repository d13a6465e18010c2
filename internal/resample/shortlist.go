package resample

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/problem"
)

// A setting is one penalty on one scaling of the features.
type setting struct {
	standardized bool
	// ridge is a multiple of the scaling's curvature.
	ridge float64
	// A setting that uses the graph has a fusion, or a gamma as a multiple of the
	// graph's mean degree.
	fusion, gamma float64
	tree          string
	// uncut marks a whole network that is tried beside its forest.
	uncut bool
	// shuffle, if not 0, numbers a copy of the graph with shuffled node names.
	shuffle int
	// null stands for the model without features.
	null bool
}

func (s setting) hasFeatures() bool { return !s.null }
func (s setting) fuses() bool       { return s.fusion > 0 || s.gamma > 0 }
func (s setting) plain() bool       { return !s.fuses() && !s.null }
func (s setting) lasso() bool       { return s.plain() && s.ridge == 0 }
func (s setting) elasticNet() bool  { return s.plain() && s.ridge > 0 }

func (s setting) equals(other setting) bool { return s == other }

// sameKind reports whether both are lassos, both elastic nets, or both use the graph.
func (s setting) sameKind(other setting) bool {
	return s.fuses() == other.fuses() && s.lasso() == other.lasso() && s.elasticNet() == other.elasticNet()
}

const (
	traceRidge, faintRidge, lightRidge, heavyRidge = 0.005, 0.05, 0.5, 5
	weakFusion, middleFusion, strongFusion         = 0.5, 0.8, 0.95
	// wholeGamma stands beside the balanced penalty, which leaves the neighbours of
	// a hub most of their L1 weight, however much it fuses.
	wholeGamma = 0.1
)

// A shortlist says which settings a tuning tries, given what it has found so far.
type shortlist struct {
	whole    *problem.Problem
	scalings []bool // whether each standardises
	// shape is that of the graph as it is first penalised, with tree cutting it down.
	shape shape
	tree  string
	// fuses is false if there are no edges to penalise, and triesWhole true if a
	// network is also tried uncut.
	fuses, triesWhole bool
	seed              uint64
	exhaustive        bool
	notes             []string
}

const (
	// mostPairWork bounds samples × features² for a tree over all pairs: some
	// minutes of one core.
	mostPairWork = 2e12
	// A network is also tried as a whole if it has at most mostWholeEdges, or no hub:
	// no node with more edges than a voxel that is joined to all that touch it.
	mostWholeEdges, mostWholeDegree = 50_000, 26
)

// newShortlist reads the graph's shape. Chains, trees, grids and meshes are
// penalised as they are. A network is cut down to its correlation forest, and
// without one the correlation tree of all pairs stands in.
func newShortlist(p *problem.Problem, scalings []bool, plan Plan) shortlist {
	l := shortlist{whole: p, scalings: scalings, shape: forest, tree: p.Penalty.Rule.Tree, fuses: true, seed: plan.Seed, exhaustive: plan.Exhaustive}
	switch g, n, features := p.Penalty.Graph, float64(p.Samples.Len()), float64(p.Features.Len()); {
	case l.tree != "":
	case g == nil && n*features*features > mostPairWork:
		l.fuses, l.notes = false, []string{fmt.Sprintf(
			"There is no graph, and a correlation tree of %.0f features would take too long, so only the lasso and the elastic net were tried.", features)}
	case features < 2 || g != nil && len(g.Edges()) == 0:
		l.fuses = false
	case g == nil:
		l.tree = problem.CorrelationTree
	default:
		if l.shape = shapeOf(g); l.shape == network {
			l.tree, l.triesWhole = problem.CorrelationTree, len(g.Edges()) <= mostWholeEdges || slices.Max(degreesOf(g)) <= mostWholeDegree
		}
	}
	return l
}

// A stage names the settings that a tuning is to try next. Those that it has
// tried are passed over.
type stage func(*tuning) []setting

// plainStages find the best lasso and the best elastic net. A faint ridge picks
// the scaling, and the ridge then moves tenfold at a time toward what is better.
func (l shortlist) plainStages() []stage {
	onEach := func(ridge float64) (settings []setting) {
		for _, standardized := range l.scalings {
			settings = append(settings, setting{standardized: standardized, ridge: ridge})
		}
		return settings
	}
	return []stage{
		func(*tuning) []setting { return append(onEach(faintRidge), l.null()) },
		func(t *tuning) []setting {
			standardized := l.leader(t, setting.plain).standardized
			return []setting{{standardized: standardized, ridge: lightRidge}, {standardized: standardized}}
		},
		func(t *tuning) []setting {
			next := l.leader(t, setting.plain)
			switch next.ridge {
			case lightRidge:
				next.ridge = heavyRidge
			case 0:
				next.ridge = traceRidge
			}
			return append(onEach(0), next)
		},
	}
}

// graphStages find the best setting that uses the graph, or that copy of it. They
// start from the best scaling and ridge without it, and fuse more while that helps.
func (l shortlist) graphStages(shuffle int) []stage {
	if !l.fuses {
		return nil
	}
	// Fusing along many edges averages the neighbours, which does the ridge's work.
	whole := func(t *tuning, fusion, gamma float64) setting {
		return setting{standardized: l.leader(t, setting.plain).standardized, fusion: fusion, gamma: gamma, uncut: l.triesWhole, shuffle: shuffle}
	}
	if l.shape == lattice {
		return []stage{
			func(t *tuning) []setting { return []setting{whole(t, strongFusion, 0)} },
			func(t *tuning) []setting { return []setting{whole(t, middleFusion, 0)} },
		}
	}
	if l.hasClades() {
		return l.cladeStages(shuffle)
	}
	thin := func(t *tuning, fusion float64) setting {
		s := l.leader(t, setting.plain)
		s.fusion, s.tree, s.shuffle = fusion, l.tree, shuffle
		return s
	}
	after := func(t *tuning, fusion, next float64) []setting {
		if l.leader(t, setting.hasFeatures) != thin(t, fusion) {
			return nil
		}
		return []setting{thin(t, next)}
	}
	return []stage{
		func(t *tuning) []setting { return []setting{thin(t, weakFusion)} },
		func(t *tuning) []setting {
			if !l.triesWhole {
				return after(t, weakFusion, middleFusion)
			}
			return append(after(t, weakFusion, middleFusion), whole(t, strongFusion, 0), whole(t, 0, wholeGamma))
		},
		func(t *tuning) []setting { return after(t, middleFusion, strongFusion) },
	}
}

// leader returns the setting of a tuning's best entry of a kind, or else the lasso.
func (l shortlist) leader(t *tuning, kind func(setting) bool) setting {
	if best := t.best(kind); best != nil {
		return best.setting
	}
	return setting{standardized: l.scalings[0]}
}

func (l shortlist) null() setting { return setting{standardized: l.scalings[0], null: true} }

// problem returns the whole sample under a setting, with the caller's other terms.
func (l shortlist) problem(ctx context.Context, on scaling, s setting, threads int) (*problem.Problem, error) {
	p, given := on.whole, l.whole.Penalty.Rule
	r := problem.Rule{Tree: s.tree, EdgeWeights: given.EdgeWeights, Terms: given.Terms}
	if s.ridge > 0 {
		curvature, err := on.curvature()
		if err != nil {
			return nil, err
		}
		r.Terms.Ridge = typable(s.ridge * curvature)
	}
	if s.shuffle > 0 {
		g, err := shuffled(p.Penalty.Graph, p.Features.Measured(), rand.New(rand.NewPCG(l.seed, ^uint64(s.shuffle))))
		if err != nil {
			return nil, err
		}
		p = p.WithGraph(g)
	}
	switch {
	case s.fusion > 0:
		r.Terms.Fusion = &s.fusion
	case s.gamma > 0:
		edges, err := problem.Weigh(p.Penalty.Graph, r.EdgeWeights)
		if err != nil {
			return nil, err
		}
		if r.Gamma = typable(s.gamma * meanDegree(p.Features.Len(), edges)); l.hasClades() {
			r.Gamma = typable(s.gamma * medianWeight(edges))
		}
	default:
		r = r.WithoutGraph()
	}
	return p.WithRule(ctx, r, threads)
}

// meanDegree returns the mean weight of the edges of a node that has any, or else 1.
func meanDegree(nodes int, edges []graph.Edge) float64 {
	degrees := slices.DeleteFunc(problem.Degrees(nodes, edges), func(degree float64) bool { return degree == 0 })
	return cmp.Or(problem.WeightedMean(degrees, slices.Repeat([]float64{1}, len(degrees))), 1)
}

// typable rounds to three digits, which make a flag that is easy to type and
// refits exactly.
func typable(x float64) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 3, 64), 64)
	return x
}

// shuffled returns a graph of the same form, in which the measured nodes that have edges
// have changed places at random.
func shuffled(g *graph.Graph, measured int, random *rand.Rand) (*graph.Graph, error) {
	var linked []int
	for _, e := range g.Edges() {
		linked = append(linked, e.U, e.V)
	}
	slices.Sort(linked)
	linked = slices.DeleteFunc(slices.Compact(linked), func(u int) bool { return u >= measured })
	moved, edges := lists.Sequence[int](g.Len()), slices.Clone(g.Edges())
	for from, to := range random.Perm(len(linked)) {
		moved[linked[from]] = linked[to]
	}
	for k, e := range edges {
		edges[k].U, edges[k].V = moved[e.U], moved[e.V]
	}
	return graph.New(g.Names(), edges)
}

// name says in a few words what sets a setting apart, given its rule.
func (l shortlist) name(s setting, r problem.Rule) string {
	name := Name(r)
	if l.triesWhole && s.fuses() {
		name += map[bool]string{true: " on the whole graph", false: " on the forest"}[s.uncut]
	}
	if s.standardized && len(l.scalings) > 1 {
		name += ", standardised"
	}
	return name
}

// note says which graph and which scaling the chosen setting has.
func (l shortlist) note(s setting) string {
	g, form := l.whole.Penalty.Graph, ""
	switch {
	case !s.fuses():
		form = "fuses no features"
	case g == nil:
		form = "fuses along the correlation tree of all features"
	case s.uncut:
		form = "fuses along the whole graph, which predicted better than its correlation forest"
	case s.tree == "":
		form = "fuses along the whole graph"
	case l.triesWhole:
		form = "fuses along the graph's correlation forest, since the whole graph did not predict clearly better"
	case l.shape == network:
		form = fmt.Sprintf("fuses along the graph's correlation forest, since %d edges are too many to try as a whole", len(g.Edges()))
	default:
		form = fmt.Sprintf("fuses along the graph's %s forest", s.tree)
	}
	scale := map[bool]string{true: "standardised", false: "in their own units"}[s.standardized]
	if len(l.scalings) > 1 {
		scale += ", which the search chose"
	}
	return fmt.Sprintf("The model %s. Its features are %s.", form, scale)
}
