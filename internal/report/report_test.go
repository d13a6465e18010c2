package report

import (
	"encoding/json"
	"fmt"
	"html"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/report/reporttest"
	"github.com/saifuse/saifuse/internal/report/view"
)

func render(t testing.TB, m *fused.Model) string {
	t.Helper()
	var page strings.Builder
	if err := HTML(&page, m); err != nil {
		t.Fatal(err)
	}
	return page.String()
}

func TestWords(t *testing.T) {
	for name, c := range map[string]struct {
		change       func(*fused.Model)
		want, reject []string
	}{
		"cross-validated": {func(*fused.Model) {}, []string{
			"Read 6 samples from my <data>.csv.",
			"Cross-validation chose λ = 25 and γ = 0.1",
			"It keeps 7 of 9 features, in 3 modules",
			"mean squared error is 2.10 ± 0.25",
			"At the best λ it is 2.00 ± 0.25. The network predicts better.",
			"The largest duality gap is 3e−12, or 3e−13 of the null model's loss",
			"λ was chosen on these same folds",
			"using saifuse v9.8.7.", "3-fold cross-validation (random folds, seed 1)", "20 random half-samples",
		}, []string{"skips", "may all be chance", "</strong> largest duality gap"}},
		"confirmed": {
			func(m *fused.Model) { *m = *reporttest.Tested(t) },
			[]string{"1 is confirmed", "ABL1 with ABL10 (p = 0.002)", "does not show a cause", "twice its median", "is no evidence"}, []string{"none is a finding"},
		},
		"spread out": {
			func(m *fused.Model) { m.CV.Signal, m.Stability.At[0].PValues = true, map[int]float64{} },
			[]string{"the signal is spread", "none is a finding", "<td>positive</td>"}, []string{`class="confirmed"`},
		},
		"no signal": {
			func(m *fused.Model) { m.CV.Signal = false }, []string{"No signal was found.", "may all be chance", "stability is left out"}, []string{"Stability is the share"},
		},
		"a quick analysis": {
			func(m *fused.Model) { m.CV.Analyzed, m.Stability = true, nil }, []string{"No test on half-samples", "not tested", "their own units"}, []string{"twice its median"},
		},
		"no graph": {
			func(m *fused.Model) {
				m.NoGraph, m.Tree, m.CV.Signal, m.CV.Sentence = true, fused.CorrelationTree, true, ""
			},
			[]string{"tree of all features", "No network was given."}, []string{"the network", "The network"},
		},
		"cannot tell, with shuffles": {
			func(m *fused.Model) {
				m.CV.Evidence, m.CV.Shuffled, m.CV.ShuffledSentence, m.Tree = fused.CannotTell, []float64{2, 3}, "Shuffled graphs did as well.", fused.CorrelationTree
			},
			[]string{"cannot tell whether", "Shuffled graphs did as well.", "2 versions of it", "on the graph's correlation forest"}, []string{"No signal", "whole graph"},
		},
		"a bare path": {
			func(m *fused.Model) { m.CV, m.Stability = nil, nil },
			[]string{"the report opens at λ = 25", "Run saifuse cv"}, []string{"folds", "half-sample"},
		},
		"the lasso, standardized": {
			func(m *fused.Model) {
				m.Lasso, m.Edges, m.CV.Baseline, m.Scales = true, nil, nil, slices.Repeat([]float64{2}, 9)
			},
			[]string{"with the lasso penalty", "Coefficient per SD", "unit standard deviation"}, []string{"γ = ", "fused lasso"},
		},
		"a path down to zero": {
			func(m *fused.Model) { m.Path[3].Lambda = 0 }, []string{"λ = 0 is off the scale."}, nil,
		},
	} {
		t.Run(name, func(t *testing.T) {
			m := reporttest.Study(t)
			c.change(m)
			page, _, _ := strings.Cut(render(t, m), "<script")
			page = strings.ReplaceAll(html.UnescapeString(page), "\u00a0", " ")
			for _, text := range c.want {
				if !strings.Contains(page, text) {
					t.Errorf("the page lacks %q", text)
				}
			}
			for _, text := range c.reject {
				if strings.Contains(page, text) {
					t.Errorf("the page has %q", text)
				}
			}
		})
	}
}

func TestEvaluationShowsTheClusters(t *testing.T) {
	m := reporttest.Tested(t)
	clusters := m.Clusters(2)
	e := &fused.Evaluation{Y: []float64{1, 2}, Predictors: []float64{1, 3}, Clusters: []fused.Replication{
		{Cluster: clusters[0], Effect: -1.5, Low: -2.5, High: -0.5, PValue: 1e-30},
		{Cluster: clusters[1], Effect: math.NaN(), Low: math.NaN(), High: math.NaN(), PValue: 1},
	}}
	var page strings.Builder
	if err := Evaluation(&page, m, 2, e, nil, nil); err != nil {
		t.Fatal(err)
	}
	for _, text := range []string{"confirms 1 of the model&#39;s 2 leading clusters", "<td>−2</td><td>−1.5 (−2.5 to −0.5)</td><td>p\u00a0&lt;\u00a01e−15</td>", "not known", "&lt;!--&lt;script&gt;"} {
		if !strings.Contains(page.String(), text) {
			t.Errorf("the page lacks %q", text)
		}
	}
}

func TestModelWithoutFits(t *testing.T) {
	var page strings.Builder
	if err := HTML(&page, &fused.Model{}); err == nil || page.Len() > 0 {
		t.Errorf("got %v and %d bytes; want an error and none", err, page.Len())
	}
}

func TestShellWords(t *testing.T) {
	got := strings.Join(shellWords([]string{"saifuse", "--x=a/b.csv", "it's", "", "$HOME", "größe"}), " ")
	if want := `saifuse --x=a/b.csv 'it'\''s' '' '$HOME' größe`; got != want {
		t.Errorf("got %s; want %s", got, want)
	}
}

// decodeData reads the stops back out of a page.
func decodeData(t *testing.T, page string) (order []int, stops []stop) {
	t.Helper()
	_, text, _ := strings.Cut(page, `type="application/json">`)
	var data struct {
		Classes []struct {
			Order []int
			Stops []struct {
				Index int
				Runs  []int
			}
		}
	}
	if err := json.NewDecoder(strings.NewReader(text)).Decode(&data); err != nil {
		t.Fatal(err)
	}
	for _, s := range data.Classes[0].Stops {
		stops = append(stops, stop{Index: s.Index, Runs: s.Runs})
	}
	value, step := 0, 0
	for _, n := range data.Classes[0].Order {
		times := n / 2
		if n%2 == 0 {
			step, times = n/2, 1
		}
		for range times {
			value += step
			order = append(order, value)
		}
	}
	return order, stops
}

func TestRunsSpellOutEveryFit(t *testing.T) {
	m := reporttest.Large(t, 500, 2, 15, true)
	page := render(t, m)
	if page != render(t, m) {
		t.Error("two pages of one model differ")
	}
	order, stops := decodeData(t, page)
	if len(stops) != len(m.Path) {
		t.Fatalf("%d stops for %d fits", len(stops), len(m.Path))
	}
	for _, s := range stops {
		got, rest := make([]int, len(order)), order
		for run := range slices.Chunk(s.Runs, 2) {
			for _, j := range rest[:run[0]] {
				got[j] = run[1]
			}
			rest = rest[run[0]:]
		}
		if len(rest) > 0 || !slices.Equal(got, view.At(m, s.Index).Module) {
			t.Errorf("the runs of fit %d give other modules than the model's", s.Index)
		}
	}
}

func TestPageStaysSmall(t *testing.T) {
	if testing.Short() {
		t.Skip("the models are large")
	}
	const limit = 3_000_000
	for _, sparse := range []bool{true, false} {
		page := render(t, reporttest.Large(t, 7000, 15, 100, sparse))
		if _, stops := decodeData(t, page); len(page) >= limit || len(stops) != 100 {
			t.Errorf("sparse %v: %d bytes and %d stops; want under %d and all 100", sparse, len(page), len(stops), limit)
		}
	}

	// With thousands of modules at each λ, some stops must go.
	random := rand.New(rand.NewPCG(1, 1))
	names, path := make([]string, 4000), make([][]float64, 41)
	for j := range names {
		names[j] = fmt.Sprint("x", j)
		for i := range path {
			path[i] = append(path[i], random.NormFloat64())
		}
	}
	page := render(t, reporttest.Model(t, names, nil, path...))
	_, stops := decodeData(t, page)
	opening := slices.ContainsFunc(stops, func(s stop) bool { return s.Index == 20 })
	if len(page) >= limit || !opening || len(stops) < 10 || !strings.Contains(page, fmt.Sprintf("skips %d of the 41", 41-len(stops))) {
		t.Errorf("%d bytes and %d stops (the opening one: %v), or no word of those skipped", len(page), len(stops), opening)
	}
}

func TestManyModulesLeaveTheChosenFitAlone(t *testing.T) {
	if testing.Short() {
		t.Skip("the model is large")
	}
	names, values := make([]string, 90_000), make([]float64, 90_000)
	for j := range names {
		names[j], values[j] = fmt.Sprint("x", j), math.Sin(float64(j+1))
	}
	m := reporttest.Model(t, names, nil, make([]float64, len(names)), make([]float64, len(names)), values, values)
	m.CV = reporttest.Study(t).CV
	page := render(t, m)
	if _, stops := decodeData(t, page); len(page) > 5e6 || len(stops) != 1 || stops[0].Index != 2 {
		t.Errorf("the page has %d bytes and %d stops", len(page), len(stops))
	}
}

func TestManyNamesDoNotFillThePage(t *testing.T) {
	names, values := make([]string, 60_000), make([]float64, 60_000)
	for j := range names {
		names[j] = fmt.Sprintf("probe%d%s", 2*j, strings.Repeat("ACGT", 25))
	}
	values[7] = 1
	if page := render(t, reporttest.Model(t, names, nil, values)); len(page) > 1e6 || !strings.Contains(page, names[7]) {
		t.Errorf("the page has %d bytes, or lacks the name that is selected", len(page))
	}
}

func BenchmarkHTML(b *testing.B) {
	m := reporttest.Large(b, 7000, 15, 100, true)
	for b.Loop() {
		render(b, m)
	}
}

func TestOnlyTheBestMeanPredictsBest(t *testing.T) {
	// The chosen penalty has a mean of 2, and the lasso is given the rival's.
	for _, c := range []struct {
		measure fused.Measure
		rival   float64
		best    bool
	}{{fused.MSE, 2.5, true}, {fused.MSE, 2, true}, {fused.MSE, 1.9, false}, {fused.AUC, 1.9, true}, {fused.AUC, 2.5, false}} {
		m := reporttest.Study(t)
		m.CV.Measure, m.CV.Analyzed, m.CV.Gammas[1].Mean[2], m.CV.Baseline.Mean[2] = c.measure, true, c.rival, c.rival
		if text := describeChoice(m, 3); strings.Contains(text, "predict best") != c.best || strings.Contains(text, "chose") == c.best {
			t.Errorf("%+v: %s", c, text)
		}
	}
}
