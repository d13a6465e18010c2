package fused_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/simulate"
	"github.com/saifuse/saifuse/loss"
)

// twoClasses has normal features on a chain. The first few are shifted in class 1,
// and feature j is then multiplied by spread(j).
func twoClasses(t *testing.T, n, p, shifted int, shift float64, spread func(j int) float64) fused.Data {
	t.Helper()
	random, x := rand.New(rand.NewPCG(3, 3)), mat.NewDense(n, p, nil)
	d := fused.Data{X: x, Graph: must(graph.Chain(foldLabels(p, func(j int) int { return j })))(t)}
	for i := range n {
		d.Y = append(d.Y, float64(i%2))
		for j := range p {
			value := random.NormFloat64()
			if j < shifted {
				value += shift * d.Y[i]
			}
			x.Set(i, j, spread(j)*value)
		}
	}
	return d
}

func unitSpread(int) float64 { return 1 }

func TestAnalyzeSearchesTheScaling(t *testing.T) {
	for _, informative := range []float64{0.1, 10} {
		d := twoClasses(t, 80, 200, 8, 0.9, func(j int) float64 {
			if j < 8 {
				return informative
			}
			return 1
		})
		m := analyzed(t, d, loss.Logistic{}, fused.AnalyzeOptions{Quick: true})
		if want := informative < 1; (m.Scales != nil) != want || m.CV.Curve.Standardized != want || !m.CV.Signal {
			t.Errorf("with a spread of %g the model has %s. %s", informative, m.CV.Curve.Label(), m.CV.Sentence)
		}
		must(fused.Verify(t.Context(), m, d))(t)
		for _, on := range []bool{false, true} {
			fixed := must(fused.Analyze(t.Context(), d, fused.Options{Loss: loss.Logistic{}, Standardize: on}, fused.AnalyzeOptions{Quick: true, Unscaled: !on}))(t)
			if (fixed.Scales != nil) != on || slices.ContainsFunc(fixed.CV.Gammas, func(c fused.Curve) bool { return c.Standardized != on }) {
				t.Errorf("standardising was fixed at %t, and yet searched", on)
			}
		}
	}
}

// By the rule of succession, 60 samples without an error leave a chance of about
// 1/60 for one, which is log odds of 4.
func TestSeparableClassesBuyNoCertainty(t *testing.T) {
	d := twoClasses(t, 60, 50, 3, 6, unitSpread)
	m := analyzed(t, d, loss.Logistic{}, fused.AnalyzeOptions{Quick: true})
	size := 0.0
	for _, eta := range must(m.Predict(m.CV.Curve.Min, d.X, nil))(t) {
		size += math.Abs(eta) / 60
	}
	if size < 3 || size > 6 {
		t.Errorf("the log odds have a mean size of %g", size)
	}
}

func TestASmallSiteStopsNothing(t *testing.T) {
	// The small site has the first eight samples, of which so many are cases.
	for _, cases := range []int{0, 1} {
		for _, smallIsReference := range []bool{false, true} {
			d := twoClasses(t, 96, 10, 3, 1.2, unitSpread)
			copy(d.Y, firstOnes(8, cases))
			z := mat.NewDense(96, 2, nil)
			for i := range 96 {
				site := 1 + i/2%2
				if i < 8 {
					site = 0
				}
				if !smallIsReference {
					site = (site + 2) % 3
				}
				if site > 0 {
					z.Set(i, site-1, 1)
				}
			}
			d.Covariates, d.CovariateNames = z, []string{"siteB", "siteC"}
			d.Categories = []fused.Category{{Name: "site", Columns: []int{0, 1}, Levels: []string{"B", "C"}}}
			_, m := saveAndLoad(t, analyzed(t, d, loss.Logistic{}, fused.AnalyzeOptions{}))
			if wantNote(t, m.Notes, `"site"`); m.CV.Nested == nil || !m.CV.Signal || len(m.Covariates) != 1+cases {
				t.Errorf("with %d cases the covariates are %q. %s %q", cases, m.Covariates, m.CV.Sentence, m.Notes)
			}
			must(fused.Verify(t.Context(), m, d))(t)
		}
	}
}

// Samples that are in no risk set add nothing to the partial likelihood.
func TestAStratumWithoutEventsChangesNoFit(t *testing.T) {
	d := smallStudy(t, loss.Cox{})
	clear(d.Event[:6])
	without := samplesOf(d, rowsWhere(60, func(i int) bool { return i >= 6 }))
	d.Strata = foldLabels(60, func(i int) int { return min(i/6, 1) })
	o := fused.Options{Loss: loss.Cox{}, Gamma: 0.5, Lambdas: []float64{3}}
	_, m := saveAndLoad(t, must(fused.Fit(t.Context(), d, o))(t))
	wantNear(t, "coefficients", m.Coefficients(0), must(fused.Fit(t.Context(), without, o))(t).Coefficients(0), 1e-4)
	must(fused.Verify(t.Context(), m, d))(t)
	if m := analyzed(t, d, loss.Cox{}, fused.AnalyzeOptions{}); m.CV.Nested == nil || !m.CV.Signal {
		t.Error(m.CV.Sentence, m.Notes)
	}
}

func TestShufflesTellWhetherTheGraphMatters(t *testing.T) {
	s := must(simulate.New(simulate.Options{Samples: 50, Features: 60, Modules: 2, Seed: 1}))(t)
	d := fused.Data{X: s.X, Y: s.Y, Graph: s.Graph}
	for _, quick := range []bool{true, false} {
		_, m := saveAndLoad(t, analyzed(t, d, nil, fused.AnalyzeOptions{Quick: quick, Shuffles: 2}))
		own := m.CV.Curve.Mean[m.CV.Curve.Min]
		if !quick {
			own = m.CV.Nested.Model.Mean
		}
		if got := m.CV.Shuffled; len(got) != 2 || got[0] == got[1] || slices.Min(got) < 1.2*own {
			t.Errorf("the shuffled graphs score %v, and the true one %v", got, own)
		}
		wantNote(t, []string{m.CV.ShuffledSentence}, "None of 2 did as well")
		wantNote(t, m.CV.Notes, "the whole graph, which predicted better")
	}
}

func TestAnalyzeIgnoresTheThreads(t *testing.T) {
	d := untidy(smallStudy(t, loss.Logistic{}))
	on := func(threads int) *fused.Model {
		return must(fused.Analyze(t.Context(), d, fused.Options{Loss: loss.Logistic{}, Impute: true, Threads: threads}, fused.AnalyzeOptions{}))(t)
	}
	one, many := on(1), on(7)
	wantNear(t, "the curve", many.CV.Curve.Mean, one.CV.Curve.Mean, 0)
	wantNear(t, "the nested predictors", many.CV.Nested.HeldOut, one.CV.Nested.HeldOut, 0)
}

func TestAnalyzeTakesAnyFolds(t *testing.T) {
	d := smallStudy(t, loss.Squared{})
	d.Graph = nil
	for _, count := range []int{2, 3, 14} {
		m := analyzed(t, d, nil, fused.AnalyzeOptions{FoldOf: foldLabels(60, func(i int) int { return 10 + i%count })})
		for i, fold := range m.CV.Nested.Fold {
			if fold != 1+i%count || m.CV.HeldOut.Fold[i] != fold {
				t.Fatalf("with %d folds, sample %d is in fold %d", count, i, fold)
			}
		}
		if !m.CV.Signal || strings.Contains(m.CV.Sentence, "network") {
			t.Errorf("with %d folds and no graph: %s", count, m.CV.Sentence)
		}
	}
	if m := analyzed(t, d, nil, fused.AnalyzeOptions{Folds: 60, Quick: true}); !m.CV.Signal {
		t.Errorf("leaving one out: %s", m.CV.Sentence)
	}
}

func TestAnalyzeRefusesOptionsThatClash(t *testing.T) {
	d := smallStudy(t, loss.Squared{})
	d.Graph = nil
	odd, thirds := foldLabels(60, func(i int) int { return i % 2 }), foldLabels(60, func(i int) int { return i % 3 })
	for _, a := range []fused.AnalyzeOptions{{Unscaled: true}, {Shuffles: -1}, {Shuffles: 1}, {FoldOf: odd, Folds: 2}, {FoldOf: odd, Groups: thirds}} {
		if _, err := fused.Analyze(t.Context(), d, fused.Options{Standardize: true}, a); !errors.Is(err, fused.ErrOptions) {
			t.Errorf("%+v gives %v", a, err)
		}
	}
}
