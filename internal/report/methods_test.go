package report

import (
	"strings"
	"testing"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/report/reporttest"
	"github.com/saifuse/saifuse/internal/report/view"
	"github.com/saifuse/saifuse/loss"
)

func TestMethodsSayWhatWasDone(t *testing.T) {
	network := map[string][]string{"network": {"string.tsv"}, "network-edges": {"1200"}, "network-features": {"8"}, "min-score": {"700"}}
	nested := func(m *fused.Model) {
		m.CV.Analyzed, m.CV.Nested = true, &fused.Nested{Folds: 5, ElasticNet: &fused.Score{}}
	}
	for name, c := range map[string]struct {
		change      func(m *fused.Model)
		says, omits []string
	}{
		"a forest of a network": {
			func(m *fused.Model) { nested(m); m.Origin.Settings, m.Tree = network, fused.CorrelationTree },
			[]string{"The network string.tsv joined 8 of the features by 1,200 edges with a score of at least 700", "7 edges of the graph's maximum spanning forest",
				"not scaled", "5 outer folds", "the plain lasso, the elastic net and the model without features"},
			[]string{"No network"},
		},
		"no network": {
			func(m *fused.Model) { nested(m); m.NoGraph, m.Tree = true, fused.CorrelationTree },
			[]string{"No network was given", "spanning tree of all features"}, []string{"The network"},
		},
		"a network that lost": {
			func(m *fused.Model) { nested(m); m.Origin.Settings, m.Lasso, m.Penalty.Ridge = network, true, 1 },
			[]string{"elastic net penalty", "string.tsv", "but were not chosen"}, []string{"absolute differences", "A module"},
		},
		"scaling that was searched": {
			func(m *fused.Model) { m.Scales, m.CV.Curve.Standardized = m.Deviations, true },
			[]string{"unit standard deviation", "Whether to scale"}, []string{"not scaled", "outer folds"},
		},
		"cross-validation": {
			func(*fused.Model) {},
			[]string{"3-fold", "The plain lasso and the model without features", "To test the clusters", "20 random half-samples"}, []string{"Whether to scale"},
		},
		"a penalty that did not score best": {
			func(m *fused.Model) {
				nested(m)
				m.CV.Curve.Min = 2
			},
			[]string{"Another penalty scored better"}, []string{"(the best)"},
		},
		"sites": {
			func(m *fused.Model) {
				m.CV.Grouped, m.Stability.Notes = true, []string{"The clusters were tested within them."}
				m.Origin.Settings = map[string][]string{"fold-column": {"site"}, "where": {"sex=F"}}
			},
			[]string{"whole groups of samples by site", "with sex=F", "tested within them"}, []string{"random folds"},
		},
		"one fit": {
			func(m *fused.Model) { m.CV, m.Stability = nil, nil },
			[]string{"We report the fit at λ"}, []string{"fold", "cluster"},
		},
		"survival": {
			func(m *fused.Model) { m.Loss, m.Start, m.Strata = loss.Cox{Efron: true}, true, []string{"a", "b"} },
			[]string{"time to event", "Efron", "between its start and its stop", "2 strata"}, nil,
		},
		"proportions": {
			func(m *fused.Model) {
				m.Loss, m.Origin.Settings = loss.Logistic{Proportions: true}, map[string][]string{"trials": {"reads"}}
			},
			[]string{"regression of proportions", "trials (reads)"}, nil,
		},
		"a tree": {
			func(m *fused.Model) {
				m.Unmeasured, m.Stability = []string{"root"}, nil
				m.Origin.Settings = map[string][]string{"network": {"otus.nwk"}, "network-edges": {"8"}, "network-features": {"8"}, "normalize": {"clr"}}
			},
			[]string{"otus.nwk", "1 node without measurements", "centred log-ratios"}, []string{"score of"},
		},
		"a spectrum": {
			func(m *fused.Model) { m.Origin.Shape, m.Origin.Settings = []int{9}, network },
			[]string{"the chain of features"}, []string{"The network"},
		},
		"images": {
			func(m *fused.Model) {
				m.Origin.Settings = map[string][]string{"image-graph": {"voxels"}, "network-edges": {"7"}}
			},
			[]string{"neighbouring voxels"}, []string{"The network"},
		},
	} {
		m := reporttest.Tested(t)
		c.change(m)
		text := methods(view.At(m, 2))
		for _, words := range c.says {
			if !strings.Contains(text, words) {
				t.Errorf("%s: the methods lack %q:\n%s", name, words, text)
			}
		}
		for _, words := range c.omits {
			if strings.Contains(text, words) {
				t.Errorf("%s: the methods say %q:\n%s", name, words, text)
			}
		}
	}
}
