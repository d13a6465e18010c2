package job

import (
	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/read/textio"
	"github.com/saifuse/saifuse/internal/study"
	"github.com/saifuse/saifuse/loss"
)

// A Setting is an option with its value, which is "" for a switch that is on.
type Setting struct{ Key, Value string }

// Refit returns the settings that, with its data, give m's penalty and loss again.
func Refit(m *fused.Model) []Setting {
	all := []Setting{{"loss", m.Loss.Name()}}
	add := func(set bool, key, value string) {
		if set {
			all = append(all, Setting{key, value})
		}
	}
	if m.Penalty.Fusion != nil {
		add(true, "fusion", textio.FormatFloat(*m.Penalty.Fusion))
	}
	add(m.Penalty.Fusion == nil && !m.Lasso, "gamma", textio.FormatFloat(m.Gamma))
	add(true, "ridge", textio.FormatFloat(m.Penalty.Ridge))
	add(m.Tree != fused.WholeGraph, "tree", string(m.Tree))
	add(m.EdgeWeights != fused.UnitWeights, "edge-weights", string(m.EdgeWeights))
	add(loss.Describe(m.Loss).Efron, "ties", "efron")
	add(m.Penalty.Nonnegative, "nonnegative", "")
	add(!m.Intercept && loss.Describe(m.Loss).Outcome != loss.Survival, "no-intercept", "")
	add(m.Links != nil, "keep-unmeasured", "")
	add(m.Scales != nil, "standardize", "")
	return all
}

// RefitGraph returns the edges between m's nodes that go with [Refit], or nil if
// it needs none. They are not whole if an older model lacks their scores.
func RefitGraph(m *fused.Model) (edges []graph.Edge, whole bool) {
	recipe := study.RecipeOf(m)
	if m.Lasso || recipe.AllPairs {
		return nil, true
	}
	edges, byScore := append(append([]graph.Edge{}, m.Edges...), m.Links...), m.EdgeWeights == fused.ScoreWeights
	saved := len(recipe.EdgeScores) == len(edges)
	for k := range edges {
		if saved {
			edges[k].Score = recipe.EdgeScores[k]
		} else if !byScore {
			edges[k].Score = 1
		}
	}
	return edges, saved || !byScore || m.Penalty.Fusion == nil
}
