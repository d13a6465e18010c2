package fused_test

import (
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/loss"
)

func stabilityOf(t testing.TB, d fused.Data, o fused.Options, m *fused.Model, so fused.StabilityOptions) *fused.Selection {
	t.Helper()
	selection, err := fused.Stability(t.Context(), d, o, m, so)
	if err != nil {
		t.Fatal(err)
	}
	return selection
}

// With a design that is 1 on the diagonal and 0 elsewhere, a feature can be
// selected only in the halves that hold its sample, which is one of each pair.
// There it is selected if |y| exceeds half of λ.
func TestStabilityHalvesSamplesAndLambda(t *testing.T) {
	d := fused.Data{X: mat.NewDiagDense(6, slices.Repeat([]float64{1}, 6)), Y: []float64{9, -9, 3, -3, 1.5, -1.5}}
	o := fused.Options{NoIntercept: true, Lambdas: []float64{8, 4}}
	m, err := fused.Fit(t.Context(), d, o)
	if err != nil {
		t.Fatal(err)
	}
	want := &fused.Selection{Resamples: 100, At: []fused.Frequencies{
		{Index: 0, Positive: []float64{0.5, 0, 0, 0, 0, 0}, Negative: []float64{0, 0.5, 0, 0, 0, 0}},
		{Index: 1, Positive: []float64{0.5, 0, 0.5, 0, 0, 0}, Negative: []float64{0, 0.5, 0, 0.5, 0, 0}},
	}}
	// A feature is constant in the half that did not select it, so nothing is confirmed.
	want.At[0].PValues, want.At[1].PValues = map[int]float64{}, map[int]float64{}
	if got := stabilityOf(t, d, o, m, fused.StabilityOptions{}); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestStabilityFindsAPlantedModule(t *testing.T) {
	// The model keeps b – c – d – e, in which b and c act together.
	x := smallStudy(t, loss.Squared{}).X.(*mat.Dense).Slice(0, 60, 0, 5)
	d := fused.Data{X: x, Features: []string{"a", "b", "c", "d", "e"}}
	for i := range 60 {
		d.Y = append(d.Y, -3*(x.At(i, 1)+x.At(i, 2))+0.1*math.Sin(float64(i)))
	}
	var err error
	if d.Graph, err = graph.New(d.Features, []graph.Edge{{U: 1, V: 2, Score: 5}, {U: 2, V: 3, Score: 0.1}, {U: 3, V: 4, Score: 1}}); err != nil {
		t.Fatal(err)
	}
	m, err := fused.Fit(t.Context(), d, fused.Options{Gamma: 1, Lambdas: []float64{10}, LargestComponent: true, EdgeWeights: fused.ScoreWeights})
	if err != nil {
		t.Fatal(err)
	}
	want := []fused.Frequencies{{Positive: []float64{0, 0, 0, 0}, Negative: []float64{1, 1, 0, 0}, Fused: []float64{1, 0, 0}}}
	d.Graph = nil // the model's own edges are used
	m.Stability = stabilityOf(t, d, fused.Options{}, m, fused.StabilityOptions{Resamples: 20})
	if want[0].PValues = m.Stability.At[0].PValues; !reflect.DeepEqual(m.Stability.At, want) {
		t.Errorf("got %+v, want %+v", m.Stability.At, want)
	}
	if clusters := m.Clusters(0); len(clusters) != 1 || !clusters[0].Confirmed() {
		t.Errorf("the clusters are %+v", clusters)
	}

	renamed := d
	renamed.Features = []string{"a", "B", "c", "d", "e"}
	for words, other := range map[string]fused.Data{`"b"`: renamed, "fitted to 60 samples": samplesOf(d, []int{0, 1, 2, 3})} {
		if _, err := fused.Stability(t.Context(), other, fused.Options{}, m, fused.StabilityOptions{}); !errors.Is(err, fused.ErrData) || !strings.Contains(err.Error(), words) {
			t.Errorf("got the error %v, want %q", err, words)
		}
	}
	for _, so := range []fused.StabilityOptions{{At: []int{1}}, {Resamples: -1}} {
		if _, err := fused.Stability(t.Context(), d, fused.Options{}, m, so); !errors.Is(err, fused.ErrOptions) {
			t.Errorf("%+v: got the error %v", so, err)
		}
	}
}

func TestStabilityDependsOnTheSeedAlone(t *testing.T) {
	for _, l := range builtInLosses {
		d := smallStudy(t, l)
		m := crossValidated(t, d, fused.Options{Loss: l, Gamma: 0.3, NLambda: 10, Tree: fused.CorrelationTree}, fused.CVOptions{Folds: 3})
		run := func(threads int, seed uint64) []fused.Frequencies {
			return stabilityOf(t, d, fused.Options{Threads: threads}, m, fused.StabilityOptions{Resamples: 15, Seed: seed}).At
		}
		at := run(1, 1)
		if !reflect.DeepEqual(at, run(4, 1)) || reflect.DeepEqual(at, run(1, 2)) {
			t.Errorf("%s: the seed does not determine the shares", l.Name())
		}
		if at[0].Index != m.CV.Curve.OneSE || at[len(at)-1].Index != m.CV.Curve.Min {
			t.Errorf("%s: refitted at %d and %d", l.Name(), at[0].Index, at[len(at)-1].Index)
		}
	}
}

func TestStabilityReportsUnfittableHalves(t *testing.T) {
	// The covariate gives the class but for two samples, so it separates the
	// classes in any half that has neither.
	d := smallStudy(t, loss.Logistic{})
	d.Y = firstOnes(60, 30)
	z := slices.Clone(d.Y)
	z[0], z[59] = -5, 5
	d.Covariates = mat.NewDense(60, 1, z)
	m, err := fused.Fit(t.Context(), d, fused.Options{Loss: loss.Logistic{}, Gamma: 1, NLambda: 2, LambdaMinRatio: 0.5})
	if err != nil {
		t.Fatal(err)
	}
	selection := stabilityOf(t, d, fused.Options{}, m, fused.StabilityOptions{Resamples: 40})
	if selection.Resamples < 20 || selection.Resamples >= 40 {
		t.Errorf("%d of 40 halves were fitted, want about 30", selection.Resamples)
	}
	wantNote(t, selection.Notes, "of the 40 half-samples could not be fitted")

	d.Covariates = mat.NewDense(60, 1, d.Y)
	if _, err := fused.Stability(t.Context(), d, fused.Options{}, m, fused.StabilityOptions{}); !errors.Is(err, fused.ErrSeparated) {
		t.Errorf("with every half separated: %v", err)
	}
}
