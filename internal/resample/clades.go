package resample

import (
	"cmp"
	"slices"

	"github.com/saifuse/saifuse/graph"
)

// In a tree with unmeasured nodes, a clade of k features pays for one edge and k times
// γ. So a small γ lets clades enter whole, and a large one gives the lasso. The
// balanced penalty gives a clade next to no discount, and is not tried. These are
// multiples of an edge's weight, which nodes with one child do not change.
const broadGamma, cladeGamma, leafGamma = 0.01, 0.1, 0.5

// hasClades reports whether the graph is a forest with unmeasured nodes, and is kept whole.
func (l shortlist) hasClades() bool {
	return l.shape == forest && l.tree == "" && l.whole.Features.Unmeasured > 0
}

// cladeStages are the graphStages of such a tree. What suits single features need not
// suit their sums, so they begin without a ridge, on each scaling.
func (l shortlist) cladeStages(shuffle int) []stage {
	onThisTree := func(s setting) bool { return s.fuses() && s.shuffle == shuffle }
	return []stage{
		func(t *tuning) []setting {
			settings := []setting{l.leader(t, setting.plain)}
			for _, standardized := range l.scalings {
				if s := (setting{standardized: standardized}); s != settings[0] {
					settings = append(settings, s)
				}
			}
			for k := range settings {
				settings[k].gamma, settings[k].shuffle = cladeGamma, shuffle
			}
			return settings
		},
		func(t *tuning) []setting {
			broad := l.leader(t, onThisTree)
			broad.shuffle = shuffle
			fine := broad
			broad.gamma, fine.gamma = broadGamma, leafGamma
			return []setting{broad, fine}
		},
	}
}

// medianWeight returns that of the edges, or 1 if there are none.
func medianWeight(edges []graph.Edge) float64 {
	if len(edges) == 0 {
		return 1
	}
	return slices.SortedFunc(slices.Values(edges), func(a, b graph.Edge) int { return cmp.Compare(a.Score, b.Score) })[len(edges)/2].Score
}
