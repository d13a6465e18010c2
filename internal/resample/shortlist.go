package resample

import (
	"fmt"
	"slices"

	"github.com/saifuse/saifuse/internal/problem"
)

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
