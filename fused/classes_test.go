package fused

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/optimality"
	"github.com/saifuse/saifuse/loss"
)

type recordedClasses struct {
	X, Z, Weights []float64
	Y             map[int][]float64
	Graphs        map[string][][2]int
	Cases         []struct {
		Graph                   string
		Classes                 int
		Gamma, Ridge, Objective float64
		Fusion                  *float64
		Nonnegative             bool
	}
}

func readRecord[T any](t *testing.T, name string) (recorded T) {
	text, err := os.ReadFile("testdata/" + name)
	if err := cmp.Or(err, json.Unmarshal(text, &recorded)); err != nil {
		t.Fatal(err)
	}
	return recorded
}

func (r recordedClasses) data(classes int, name string) Data {
	n := len(r.Z)
	d := Data{X: mat.NewDense(n, len(r.X)/n, r.X), Y: r.Y[classes], Features: lists.NamesOr(nil, "f", len(r.X)/n)}
	var edges []graph.Edge
	for _, ends := range r.Graphs[name] {
		edges = append(edges, graph.Edge{U: ends[0], V: ends[1], Score: 1})
	}
	if edges != nil {
		d.Graph, _ = graph.New(d.Features, edges)
		d.Covariates, d.Weights = mat.NewDense(n, 1, r.Z), r.Weights
	}
	return d
}

func TestClassesAgreeWithClarabel(t *testing.T) {
	recorded := readRecord[recordedClasses](t, "classes.json")
	if len(recorded.Cases) == 0 {
		t.Fatal("no case was recorded")
	}
	for _, c := range recorded.Cases {
		d := recorded.data(c.Classes, c.Graph)
		for _, d.X = range []mat.Matrix{d.X, compressed(d.X.(*mat.Dense))} {
			m, err := Fit(t.Context(), d, Options{Loss: loss.Multinomial{}, Gamma: c.Gamma, Penalty: Penalty{Fusion: c.Fusion, Ridge: c.Ridge, Nonnegative: c.Nonnegative}, Lambdas: []float64{1.5}})
			if err != nil {
				t.Fatalf("%+v: %v", c, err)
			}
			if _, err := Verify(t.Context(), m, d); err != nil || math.Abs(m.Path[0].Objective-c.Objective) > 1e-6*c.Objective {
				t.Errorf("%+v has the objective %v: %v", c, m.Path[0].Objective, err)
			}
			if s := m.Path[0]; math.Abs(floats.Sum(s.Intercepts))+math.Abs(floats.Sum(s.Effects)) > 1e-12 {
				t.Errorf("%+v: the intercepts %v and the effects %v do not sum to zero", c, s.Intercepts, s.Effects)
			}
		}
	}
}

func TestClassesAgreeWithGlmnet(t *testing.T) {
	recorded, glmnet := readRecord[recordedClasses](t, "classes.json"), readRecord[struct {
		Lambda []float64
		Fits   map[int]struct {
			Objective []float64
			Measures  map[Measure][]float64
		}
	}](t, "classes_glmnet.json")
	for _, classes := range []int{3, 4} {
		d, want := recorded.data(classes, ""), glmnet.Fits[classes]
		folds := make([]string, len(d.Y))
		for i := range folds {
			folds[i] = strconv.Itoa(i % 5)
		}
		for _, measure := range []Measure{Deviance, Misclassification, MSE, MAE} {
			m, err := CrossValidate(t.Context(), d, Options{Loss: loss.Multinomial{}, Lambdas: glmnet.Lambda}, CVOptions{FoldOf: folds, Measure: measure})
			if err != nil {
				t.Fatal(err)
			}
			for l, s := range m.Path {
				if math.Abs(s.Objective-want.Objective[l]) > 1e-6*s.Objective {
					t.Errorf("%d classes: objective %d is %v, and glmnet's %v", classes, l, s.Objective, want.Objective[l])
				}
			}
			if !floats.EqualApprox(m.CV.Curve.Mean, want.Measures[measure], 1e-4) {
				t.Errorf("%d classes: the %s is %v, and glmnet's %v", classes, measure, m.CV.Curve.Mean, want.Measures[measure])
			}
		}
	}
}

// Each fit is judged by Verify, and again on the matrix I ⊗ X written out in full.
func TestFitIsOptimalForSeveralClasses(t *testing.T) {
	plain := rapid.Map(recipes(anyKinds, anyGammas, 24), func(r recipe) recipe {
		r.Loss, r.YDecade, r.Exposure, r.Site, r.N = "", 0, false, false, r.N+10
		return r
	})
	// The classes differ in size. Equal ones cancel a feature's mean, which without an
	// intercept puts the whole path near the rounding of that mean.
	forTrials(t, 200, plain, func(c trial) error { return isOptimalForClasses(c, 1.3) })
	// One class's copy of a free feature rests on the sign bound, with a product that is rounding.
	resting := recipe{Seed: 0xc, N: 16, P: 10, Graph: "nodes", Weights: "counts", XDecade: 8, Spread: 2, Missing: true, Fusion: 0.5, Factors: "zeros", Nonnegative: true}
	if err := resting.try(func(c trial) error { return isOptimalForClasses(c, 1) }); err != nil {
		t.Error(err)
	}
}

// isOptimalForClasses cuts the trial's outcome into classes, which a skew of 1 makes equal.
func isOptimalForClasses(c trial, skew float64) error {
	classes, ranked := 2+int(c.Seed%4), lists.Sequence[int](c.N)
	slices.SortStableFunc(ranked, func(a, b int) int { return cmp.Compare(c.data.Y[a], c.data.Y[b]) })
	for rank, i := range ranked {
		c.data.Y[i] = math.Floor(float64(classes) * math.Pow(float64(rank)/float64(c.N), skew))
	}
	s, o := c.statement().ofClasses(classes), c.options
	o.Loss, o.NLambda = loss.Multinomial{Classes: lists.NamesOr(nil, "c", classes)}, 6
	m, err := c.fitWith(o, false)
	if shares := map[string][]float64{"cold": {0.01}, "deep": {0.1, 1e-4}, "zero": {0.3, 0}}[c.Lambdas]; err == nil && shares != nil && m.LambdaMax > 0 {
		o.Lambdas = floats.ScaleTo(make([]float64, len(shares)), m.LambdaMax, shares)
		if m, err = c.fitWith(o, false); err != nil && c.Lambdas == "zero" {
			s = s.unpenalized()
		}
	}
	if err != nil {
		return s.judgeRefusalOfClasses(err, classes)
	}
	if _, err := Verify(background, m, c.data); err != nil {
		return fmt.Errorf("verify: %w", err)
	}
	checker := s.checker()
	limit := checker.Limit(1e-9)
	for i, fit := range m.Path {
		point := optimality.Point{Lambda: fit.Lambda}
		for _, class := range m.ByClass() {
			if point.Beta = append(point.Beta, class.Penalized(i)...); m.Intercept {
				point.Effects = append(point.Effects, class.Path[i].Intercept)
			}
			point.Effects = append(point.Effects, class.Path[i].Effects...)
		}
		// Unlike Verify, this cannot take large means out of the columns, and loses their digits.
		if objective, _ := checker.Objective(point); !(math.Abs(objective-fit.Objective) <= limit*(1+c.Offset)) {
			return fmt.Errorf("another problem was solved: fit %d has the objective %v, but as stated %v", i, fit.Objective, objective)
		} else if gap := checker.Gap(background, point, limit); c.Offset == 0 && !(gap <= limit) {
			return fmt.Errorf("fit %d has the gap %v as stated", i, gap)
		}
	}
	return nil
}

// ofClasses returns the statement for several classes as that of one long outcome.
func (s statement) ofClasses(classes int) statement {
	n, one := len(s.outcome.Y), s.Problem
	if one.Intercept {
		one.Covariates = slices.Concat([][]float64{slices.Repeat([]float64{1}, n)}, one.Covariates)
	}
	s.Features, s.Covariates, s.Edges, s.Intercept, s.L1Weights = nil, nil, nil, false, slices.Repeat(one.L1Weights, classes)
	for k := range classes {
		long := func(column []float64) []float64 {
			return slices.Concat(make([]float64, k*n), column, make([]float64, (classes-1-k)*n))
		}
		for _, e := range one.Edges {
			s.Edges = append(s.Edges, graph.Edge{U: e.U + len(s.Features), V: e.V + len(s.Features), Score: e.Score})
		}
		for _, x := range one.Features {
			s.Features = append(s.Features, long(x))
		}
		for _, z := range one.Covariates {
			s.Covariates = append(s.Covariates, long(z))
		}
	}
	s.Loss, _ = loss.Multinomial{Classes: make([]string, classes)}.Bind(s.outcome)
	return s
}

func (s statement) judgeRefusalOfClasses(err error, classes int) error {
	s.Nonnegative = false
	rank, eta := s.checker().Unpenalized(background)
	var right bool
	switch {
	case errors.Is(err, ErrSaturated):
		right = rank == len(eta)
	case errors.Is(err, ErrSeparated):
		right = floats.Max(eta)-floats.Min(eta) > math.Log(1e6)
	case errors.Is(err, ErrNotUnique):
		s.L1Weights = slices.Repeat([]float64{1}, len(s.Features))
		without, _ := s.checker().Unpenalized(background)
		right = rank < without+len(s.Features) && s.Ridge == 0
	case errors.Is(err, loss.ErrOutcome):
		right = len(slices.Compact(slices.Sorted(slices.Values(s.outcome.Y)))) < classes
	}
	if right {
		return errNothingToCheck
	}
	return fmt.Errorf("refused: %w", err)
}

// threeStretches simulates three classes on a chain, each of which is raised by the
// signal on six features of its own.
func threeStretches(n, p int, signal float64, seed uint64) Data {
	random, x := rand.New(rand.NewPCG(seed, 23)), mat.NewDense(n, p, nil)
	d := Data{X: x, Features: lists.NamesOr(nil, "f", p)}
	for i := range n {
		d.Y = append(d.Y, float64(i%3))
		for j := range p {
			if x.Set(i, j, random.NormFloat64()); j/12 == i%3 && j%12 < 6 {
				x.Set(i, j, x.At(i, j)+signal)
			}
		}
	}
	var edges []graph.Edge
	for j := 1; j < p; j++ {
		edges = append(edges, graph.Edge{U: j - 1, V: j, Score: 1})
	}
	d.Graph, _ = graph.New(d.Features, edges)
	return d
}

func TestAnalysisOfClasses(t *testing.T) {
	d, labels := threeStretches(150, 60, 1, 1), []string{"a", "b", "c"}
	fitted, err := Analyze(t.Context(), d, Options{Loss: loss.Multinomial{Classes: labels}}, AnalyzeOptions{})
	if err != nil {
		t.Fatal(err)
	}
	var file bytes.Buffer
	if err := fitted.Save(&file); err != nil || !bytes.Contains(file.Bytes(), []byte(`"version":3`)) {
		t.Fatalf("saving as version 3: %v", err)
	}
	m, err := Load(&file)
	if err != nil {
		t.Fatal(err)
	}
	i := m.CV.Curve.Min
	if _, err := Verify(t.Context(), m, d); err != nil || !m.CV.Signal || !slices.Equal(m.Classes(), labels) {
		t.Fatalf("%v; %s; classes %q", err, m.CV.Sentence, m.Classes())
	}
	fresh := threeStretches(300, 60, 1, 2)
	e, err := Evaluate(t.Context(), m, i, fresh, EvaluateOptions{Resamples: 20})
	if err != nil {
		t.Fatal(err)
	}
	groups := 0
	for k, class := range m.ByClass() {
		groups += class.Path[i].Groups
		if c := class.Clusters(i)[0]; !c.Confirmed() || c.Sign != 1 || c.Peak/12 != k || c.Class != k || class.ClassName() != labels[k] {
			t.Errorf("class %d leads with the cluster %+v", k, c)
		}
		if at := slices.IndexFunc(e.Clusters, func(r Replication) bool { return r.Cluster.Class == k }); at < 0 || !e.Clusters[at].Confirmed() {
			t.Errorf("class %d is not confirmed again: %+v", k, e.Clusters)
		}
		if want := floats.Dot(mat.Row(nil, 7, fresh.X), class.Coefficients(i)) + class.Path[i].Intercept; math.Abs(e.Predictors[300*k+7]-want) > 1e-12 {
			t.Errorf("class %d predicts %v, not %v", k, e.Predictors[300*k+7], want)
		}
		if class.Save(&file) == nil {
			t.Error("one class was saved as a model")
		}
	}
	// The best rule errs on 7% of these samples.
	if wrong := e.Measures[1]; wrong.Name != "class" || wrong.Value > 0.13 || groups != m.Path[i].Groups || groups != len(m.Modules(i)) {
		t.Errorf("%+v; %d groups in the classes, and %d in all", e.Measures, groups, m.Path[i].Groups)
	}
	m.Path[i].Intercepts[1] += 0.01
	if _, err := Verify(t.Context(), m, d); !errors.Is(err, ErrNotCertified) {
		t.Errorf("a changed intercept gives %v", err)
	}
}

func TestNoiseInClassesIsNoFinding(t *testing.T) {
	runs, signals, confirmed := max(*trialCount, 3), 0, 0
	for seed := range runs {
		m, err := Analyze(t.Context(), threeStretches(90, 60, 0, uint64(seed)), Options{Loss: loss.Multinomial{}, Threads: 1}, AnalyzeOptions{})
		if err != nil {
			t.Fatal(err)
		}
		if confirmed += min(countConfirmed(m.Clusters(m.CV.Curve.Min)), 1); m.CV.Signal {
			signals++
		}
	}
	if t.Logf("of %d runs, %d find a signal and %d confirm a cluster", runs, signals, confirmed); 20*max(signals, confirmed) > runs {
		t.Fail()
	}
}

// A wide X is read through its sketch, and some of the chain has no columns.
func TestWideClassesWithUnmeasuredNodes(t *testing.T) {
	d := threeStretches(30, 200, 1.5, 3)
	d.X, d.Features = d.X.(*mat.Dense).Slice(0, 30, 2, 190), d.Features[2:190]
	for _, o := range []Options{{Gamma: 0.3, KeepUnmeasured: true}, {KeepUnmeasured: true}, {Penalty: Penalty{Fusion: new(0.0), Ridge: 1}, Standardize: true}} {
		o.Loss, o.NLambda = loss.Multinomial{}, 8
		m, err := Fit(t.Context(), d, o)
		if err == nil {
			m, err = Continue(t.Context(), d, Options{NLambda: 2}, m)
		}
		if err == nil {
			m.Stability, err = Stability(t.Context(), d, Options{}, m, StabilityOptions{At: []int{3}, Resamples: 4})
		}
		if err == nil {
			_, err = Verify(t.Context(), m, d)
		}
		if err != nil {
			t.Fatalf("%+v: %v", o, err)
		}
		if len(m.Coefficients(3)) != 3*188 || len(m.UnmeasuredValues(3)) != 3*len(m.Unmeasured) || len(m.Modules(3)) != m.Path[3].Groups {
			t.Errorf("%+v: %d coefficients, and %d modules for %d groups", o, len(m.Coefficients(3)), len(m.Modules(3)), m.Path[3].Groups)
		}
	}
}

func TestClassesThatCannotBeFitted(t *testing.T) {
	d, o := threeStretches(30, 40, 1, 1), Options{Loss: loss.Multinomial{Classes: []string{"a", "b", "c", "rare"}}, Gamma: 1}
	_, err := Fit(t.Context(), d, o)
	wantFailure(t, err, ErrData, `no sample is of the class "rare"`)
	d.Y[0] = 3
	_, err = CrossValidate(t.Context(), d, o, CVOptions{})
	wantFailure(t, err, ErrData, `at least 2 samples that are in class "rare"`)
	d.Offset = make([]float64, 30)
	_, err = Fit(t.Context(), d, o)
	wantFailure(t, err, ErrOptions, "takes no offset")
	d.Y[0], d.Offset = 1.5, nil
	_, err = Fit(t.Context(), d, o)
	wantFailure(t, err, ErrData, "sample 1 has the class 1.5")
}

// Ten classes have ten times the coefficients, but not ten copies of X.
func TestClassesShareOneCopyOfX(t *testing.T) {
	const n, p, classes = 2000, 500, 10
	d := threeStretches(n, p, 0, 1)
	for i := range d.Y {
		d.Y[i] = float64(i % classes)
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := Fit(t.Context(), d, Options{Loss: loss.Multinomial{}, Gamma: 1, NLambda: 2, LambdaMinRatio: 0.95, Threads: 1})
	runtime.ReadMemStats(&after)
	if copies := float64(after.TotalAlloc-before.TotalAlloc) / (8 * n * p); err != nil || copies > classes/2 {
		t.Errorf("the fit allocates %.1f times the size of X: %v", copies, err)
	} else {
		t.Logf("it allocates %.1f times the size of X", copies)
	}
}
