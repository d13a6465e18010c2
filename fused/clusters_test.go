package fused_test

import (
	"bytes"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/loss"
)

// chainOfNoise returns n samples of 40 independent features on a chain.
func chainOfNoise(t *testing.T, n int, random *rand.Rand) fused.Data {
	names := lists.NamesOr(nil, "x", 40)
	return fused.Data{X: mat.NewDense(n, 40, normals(n*40, random)), Features: names, Graph: must(graph.Chain(names))(t)}
}

// twoStretches plants features 5 to 8 upwards and 20 to 22 downwards, each with the effect 0.5.
func twoStretches(t *testing.T, n int, l loss.Loss, seed uint64) fused.Data {
	random := rand.New(rand.NewPCG(seed, 2))
	d, signal := chainOfNoise(t, n, random), make([]float64, n)
	for i := range signal {
		x := mat.Row(nil, i, d.X)
		signal[i] = 0.5 * (x[5] + x[6] + x[7] + x[8] - x[20] - x[21] - x[22])
	}
	return withOutcome(d, l, signal, random)
}

// tested returns a model whose last fit, at a quarter of λmax, has been tested on 20 halves.
func tested(t *testing.T, d fused.Data, o fused.Options, groups []string) *fused.Model {
	t.Helper()
	if o.NLambda, o.LambdaMinRatio = 2, 0.25; o.Penalty.Fusion == nil && d.Graph != nil {
		o.Penalty.Fusion = new(0.5)
	}
	m := must(fused.Fit(t.Context(), d, o))(t)
	m.Stability = stabilityOf(t, d, o, m, fused.StabilityOptions{At: []int{1}, Resamples: 20, Groups: groups})
	return m
}

// confirmedOf returns the members of the confirmed clusters, times their sign, in ascending order.
func confirmedOf(m *fused.Model, i int) (signed []int) {
	for _, c := range m.Clusters(i) {
		for k := 0; c.Confirmed() && k < len(c.Members); k++ {
			signed = append(signed, c.Sign*c.Members[k])
		}
	}
	slices.Sort(signed)
	return signed
}

var bothStretches = []int{-22, -21, -20, 5, 6, 7, 8}

// wrappedLoss is a caller's own, of which nothing is known but its function.
type wrappedLoss struct{ loss.Loss }

func (wrappedLoss) Name() string { return "wrapped" }

func (w wrappedLoss) Bind(o loss.Outcome) (loss.Function, error) {
	f, err := w.Loss.Bind(o)
	return struct{ loss.Function }{f}, err
}

func TestPlantedClustersAreConfirmed(t *testing.T) {
	const n = 600
	spread := func(f func(i int) float64) (values []float64) {
		for i := range n {
			values = append(values, f(i))
		}
		return values
	}
	variants := map[string]func(d *fused.Data, o *fused.Options) (groups []string){
		"plain":    func(*fused.Data, *fused.Options) []string { return nil },
		"no graph": func(d *fused.Data, _ *fused.Options) []string { d.Graph = nil; return nil },
		"elastic net": func(_ *fused.Data, o *fused.Options) []string {
			o.Penalty = fused.Penalty{Fusion: new(0.0), Ridge: 100}
			return nil
		},
		"patients":    func(*fused.Data, *fused.Options) []string { return foldLabels(n, func(i int) int { return i / 3 }) },
		"two sites":   func(*fused.Data, *fused.Options) []string { return foldLabels(n, func(i int) int { return i % 2 }) },
		"twelve runs": func(*fused.Data, *fused.Options) []string { return foldLabels(n, func(i int) int { return i % 12 }) },
		"untidy": func(d *fused.Data, o *fused.Options) []string {
			*d, o.Impute, o.Standardize = untidy(*d), true, true
			d.Weights, d.Offset = spread(func(i int) float64 { return float64(i % 7) }), spread(func(i int) float64 { return 0.2 * math.Cos(float64(i)) })
			if d.Event != nil {
				d.Strata = foldLabels(n, func(i int) int { return i % 3 })
			}
			return nil
		},
	}
	for _, l := range append(singleLosses(), wrappedLoss{loss.Squared{}}) {
		for name, vary := range variants {
			d, o := twoStretches(t, n, l, 1), fused.Options{Loss: l}
			groups := vary(&d, &o)
			m := tested(t, d, o, groups)
			single := len(m.Clusters(1)[0].Members) == 1
			if got := confirmedOf(m, 1); !slices.Equal(got, bothStretches) || single != (d.Graph == nil) {
				t.Errorf("%s, %s: %v are confirmed, in %v", l.Name(), name, got, m.Clusters(1))
			}
		}
	}
}

func TestNoiseConfirmsNoCluster(t *testing.T) {
	const runs = 5
	for number, l := range singleLosses() {
		wrong, clusters := 0, 0
		for k, kind := range noiseKinds {
			for run := range uint64(runs) {
				random := rand.New(rand.NewPCG(run, uint64(10*number+k)))
				d, groups := kind.draw(chainOfNoise(t, 100, random), l, random)
				m := tested(t, d, fused.Options{Loss: l}, groups)
				wrong, clusters = wrong+min(len(confirmedOf(m, 1)), 1), clusters+len(m.Clusters(1))
			}
		}
		if all := runs * len(noiseKinds); 20*wrong > all || clusters < 3*all {
			t.Errorf("%s: %d of %d runs confirm one of their %d clusters", l.Name(), wrong, all, clusters)
		}
	}
}

func TestDonorsPassForEvidenceWithoutTheirGroups(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	d, groups := donors(20)(chainOfNoise(t, 400, random), loss.Squared{}, random)
	if alone, grouped := confirmedOf(tested(t, d, fused.Options{}, nil), 1), confirmedOf(tested(t, d, fused.Options{}, groups), 1); alone == nil || grouped != nil {
		t.Errorf("%v are confirmed without the groups, and %v with them", alone, grouped)
	}
	d, groups = donors(20)(chainOfNoise(t, 60, random), loss.Squared{}, random)
	m := tested(t, d, fused.Options{}, groups)
	if wantNote(t, m.Stability.Notes, "at least 4 groups"); !math.IsNaN(m.Clusters(1)[0].PValue) {
		t.Error("three donors gave a p-value")
	}
}

func TestClustersHoldEachModuleOnce(t *testing.T) {
	m := tested(t, twoStretches(t, 60, loss.Squared{}, 1), fused.Options{Standardize: true}, nil)
	modules, clusters, beta := m.Modules(1), m.Clusters(1), m.Coefficients(1)
	var all []int
	for k, c := range clusters {
		var members []int
		for _, number := range c.Modules {
			members = append(members, modules[number].Members...)
		}
		effect := 0.0
		for _, j := range c.Members {
			effect += beta[j] * m.Deviations[j]
		}
		if slices.Sort(members); !slices.Equal(members, c.Members) || math.Abs(effect-c.Effect) > 1e-12 || effect*float64(c.Sign) <= 0 || c.PValue < clusters[max(k-1, 0)].PValue {
			t.Errorf("cluster %d is %+v", k+1, c)
		}
		all = append(all, c.Modules...)
	}
	if slices.Sort(all); !slices.Equal(all, lists.Sequence[int](len(modules))) || len(clusters) == len(modules) {
		t.Errorf("%d clusters hold the modules %v of %d", len(clusters), all, len(modules))
	}
}

func TestPValuesAreKept(t *testing.T) {
	d := twoStretches(t, 200, loss.Logistic{}, 1)
	m := tested(t, d, fused.Options{Loss: loss.Logistic{}, Threads: 1}, nil)
	want := m.Clusters(1)
	text, loaded := saveAndLoad(t, m)
	threaded := tested(t, d, fused.Options{Loss: loss.Logistic{}, Threads: 3}, nil)
	for _, got := range [][]fused.Cluster{loaded.Clusters(1), must(m.Only(1))(t).Clusters(0), threaded.Clusters(1)} {
		if !want[0].Confirmed() || !reflect.DeepEqual(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
	for _, entry := range []string{`"40":0.5`, `"-1":0.5`, `"39":1.5`, `"39":-0.1`} {
		if _, err := fused.Load(bytes.NewReader(bytes.Replace(text, []byte(`"p_values":{`), []byte(`"p_values":{`+entry+","), 1))); err == nil {
			t.Errorf("the p-value %s was loaded", entry)
		}
	}
	// That no cluster has a p-value below 1 is a result, too.
	clear(m.Stability.At[0].PValues)
	if _, loaded = saveAndLoad(t, m); loaded.Clusters(1)[0].PValue != 1 {
		t.Error(loaded.Clusters(1))
	}
}

func TestFinding(t *testing.T) {
	m := tested(t, twoStretches(t, 300, loss.Squared{}, 1), fused.Options{}, nil)
	want := func(i int, words ...string) {
		t.Helper()
		for _, w := range words {
			wantNote(t, []string{m.Finding(i)}, w)
		}
	}
	want(0, "no feature")
	want(1, "2 are confirmed", "with 3 other features (p = ", "does not show a cause")
	clear(m.Stability.At[0].PValues)
	m.CV = &fused.CrossValidation{Signal: true}
	want(1, "none is confirmed", "spread", "too few")
	m.CV.Signal = false
	want(1, "none is confirmed", "chance")
	m.Stability = nil
	want(1, "No test")
}

func TestEvaluateTestsTheClustersAgain(t *testing.T) {
	m := tested(t, twoStretches(t, 300, loss.Squared{}, 1), fused.Options{}, nil)
	// The cohort has its columns reversed, and only those that the fit needs.
	evaluate := func(d fused.Data) []fused.Replication {
		needed := lists.Where(40, func(j int) bool { return m.Penalized(1)[j] != 0 })
		slices.Reverse(needed)
		x := mat.NewDense(len(d.Y), len(needed), nil)
		x.Apply(func(i, j int, _ float64) float64 { return d.X.At(i, needed[j]) }, x)
		return must(fused.Evaluate(t.Context(), m, 1, fused.Data{X: x, Features: lists.Pick(d.Features, needed), Y: d.Y}, fused.EvaluateOptions{Resamples: 1}))(t).Clusters
	}
	const cohorts = 100
	covered, chance := 0, 0
	for seed := range uint64(cohorts) {
		d := twoStretches(t, 150, loss.Squared{}, 2+seed)
		for _, r := range evaluate(d)[:2] {
			if truth := 0.5 * float64(r.Cluster.Sign*len(r.Cluster.Members)); r.Low < truth && truth < r.High {
				covered++
			}
			if !r.Confirmed() {
				t.Errorf("cohort %d has %+v", seed, r)
			}
		}
		if slices.Reverse(d.Y); slices.ContainsFunc(evaluate(d), fused.Replication.Confirmed) {
			chance++
		}
	}
	if covered < 180 || covered > 198 || chance > 10 {
		t.Errorf("%d of 200 intervals hold the true effect, and %d of 100 cohorts of noise confirm a cluster", covered, chance)
	}
}

func TestEvaluateSurvivesSeparationAndTinyCohorts(t *testing.T) {
	d := twoStretches(t, 200, loss.Logistic{}, 1)
	m := tested(t, d, fused.Options{Loss: loss.Logistic{}}, nil)
	wantNote(t, must(fused.Evaluate(t.Context(), m, 1, d, fused.EvaluateOptions{Resamples: 1}))(t).Notes, "that the model was fitted to")
	for i, eta := range must(m.Predict(1, d.X, nil))(t) {
		d.Y[i] = max(0, math.Copysign(1, eta))
	}
	e := must(fused.Evaluate(t.Context(), m, 1, d, fused.EvaluateOptions{Resamples: 1}))(t)
	if wantNote(t, e.Notes, "perfectly"); !e.Clusters[0].Confirmed() {
		t.Error(e.Clusters)
	}
	for n := 1; n < 8; n++ {
		e = must(fused.Evaluate(t.Context(), m, 1, samplesOf(d, lists.Sequence[int](n)), fused.EvaluateOptions{Resamples: 1}))(t)
		if untested := strings.Contains(strings.Join(e.Notes, " "), "not tested"); untested != (n < 3) || len(e.Clusters) > 1 {
			t.Error(n, e.Clusters, e.Notes)
		}
	}
}

func TestAnalysisTestsEveryHalfDespiteASmallSite(t *testing.T) {
	d := twoStretches(t, 300, loss.Logistic{}, 1)
	// The site has one sample of each class, so most halves see only one of them.
	site := mat.NewDense(300, 1, nil)
	site.Set(slices.Index(d.Y, 0), 0, 1)
	site.Set(slices.Index(d.Y, 1), 0, 1)
	d.Covariates = site
	m := analyzed(t, d, loss.Logistic{}, fused.AnalyzeOptions{Seed: 1})
	clusters := m.Clusters(m.CV.Curve.Min)
	if m.Stability.Resamples != 100 || confirmedCount(clusters) != 2 || slices.Min(clusters[0].Modules) != 0 && clusters[0].PValue < clusters[1].PValue {
		t.Errorf("%d halves give %v", m.Stability.Resamples, clusters)
	}
}

func confirmedCount(clusters []fused.Cluster) int {
	return len(lists.Where(len(clusters), func(k int) bool { return clusters[k].Confirmed() }))
}

// One feature is strong, 100 are weak and 200 are noise, of which many are stable.
func TestStableNoiseIsNotConfirmed(t *testing.T) {
	const n, weak, p = 150, 100, 301
	random := rand.New(rand.NewPCG(1, 1))
	x, y, names := mat.NewDense(n, p, normals(n*p, random)), make([]float64, n), lists.NamesOr(nil, "x", p)
	for i := 1; i < n; i += 2 {
		y[i] = 1
		x.RawRowView(i)[0] += 2
		floats.AddConst(0.3, x.RawRowView(i)[1:1+weak])
	}
	var pairs []graph.Edge
	for j := 1; j < 40; j += 2 {
		pairs = append(pairs, graph.Edge{U: j, V: j + 1, Score: 1})
	}
	d := fused.Data{X: x, Y: y, Graph: must(graph.New(names, pairs))(t)}
	o := fused.Options{Loss: loss.Logistic{}, Lambdas: []float64{2}, Penalty: fused.Penalty{Fusion: new(0.5), Ridge: 100}}
	dense := must(fused.Fit(t.Context(), d, o))(t)
	dense.Stability = stabilityOf(t, d, o, dense, fused.StabilityOptions{})
	stableNoise := 0
	for _, module := range dense.Modules(0) {
		if module.Hub > weak && dense.StabilityAt(0).Agreement(module) > 0.5 {
			stableNoise++
		}
	}
	if stableNoise < 24 {
		t.Errorf("only %d modules of noise are stable", stableNoise)
	}
	for _, m := range []*fused.Model{dense, analyzed(t, d, o.Loss, fused.AnalyzeOptions{Seed: 1})} {
		if confirmed := confirmedOf(m, must(m.Index(""))(t)); len(confirmed) == 0 || confirmed[0] != 0 || slices.Max(confirmed) > weak {
			t.Errorf("the features %v are confirmed", confirmed)
		}
	}
}

func TestLeukaemiaConfirmsABL1(t *testing.T) {
	if testing.Short() {
		t.Skip("an analysis of real data takes seconds")
	}
	d := realStudies()[0].load(t, loss.Logistic{})
	m := analyzed(t, d, loss.Logistic{}, fused.AnalyzeOptions{Seed: 1})
	first := m.Clusters(m.CV.Curve.Min)[0]
	if t.Log(m.CV.Curve.Label(), m.Finding(m.CV.Curve.Min)); !first.Confirmed() || !slices.Contains(first.Members, slices.Index(m.Features, "ABL1")) || len(first.Members) > 20 {
		t.Errorf("the first cluster is %+v", first)
	}
}

func TestDenseFitsHaveReadableClusters(t *testing.T) {
	if testing.Short() {
		t.Skip("dense fits to real data take seconds")
	}
	d := realStudies()[0].load(t, loss.Logistic{})
	o := fused.Options{Loss: loss.Logistic{}, Standardize: true, NLambda: 2, LambdaMinRatio: 0.03, Penalty: fused.Penalty{Fusion: new(0.0), Ridge: 150}}
	m := must(fused.Fit(t.Context(), d, o))(t)
	m.Stability = stabilityOf(t, d, o, m, fused.StabilityOptions{At: []int{1}, Resamples: 20})
	first := m.Clusters(1)[0]
	t.Logf("of %d genes, the first cluster has %d and p = %.2g", m.Path[1].Nonzero, len(first.Members), first.PValue)
	if m.Path[1].Nonzero < 2000 || !first.Confirmed() || m.Features[first.Peak] != "ABL1" || len(first.Members) > 50 {
		t.Errorf("the first cluster is %+v", first)
	}
}

// singleLosses lists the built-in losses that have one predictor for each sample.
func singleLosses() []loss.Loss {
	return slices.DeleteFunc(loss.BuiltIn(), func(l loss.Loss) bool { return loss.Describe(l).Outcome == loss.SeveralClasses })
}
