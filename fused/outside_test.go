package fused_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/loss"
)

// An outsideCase is a fit by another program, from testdata/options.R or options.py.
type outsideCase struct {
	By, Loss                                             string
	Lambda, Ridge, Intercept, Partial                    float64
	Fusion                                               *float64
	Factors, Nonnegative, Offset, Efron, Strata, Weights bool
	Beta                                                 []float64
	Survival                                             [][]float64
	Measures                                             map[string]float64
}

type outsideFile struct {
	X, Edges                               [][]float64
	Y                                      map[string][]float64
	Event, Weights, Offset, Factors, Times []float64
	Site                                   []string
	Cases                                  []outsideCase
}

func (f outsideFile) problem(t *testing.T, c outsideCase) (fused.Data, fused.Options) {
	d := fused.Data{X: mat.NewDense(len(f.X), len(f.Factors), slices.Concat(f.X...)), Y: f.Y[c.Loss]}
	o := fused.Options{Lambdas: []float64{c.Lambda}, Penalty: fused.Penalty{Fusion: c.Fusion, Ridge: c.Ridge, Nonnegative: c.Nonnegative, Factors: map[string]float64{}}}
	if o.Loss, _ = loss.ByName(c.Loss); c.Loss == "cox" {
		o.Loss, d.Event = loss.Cox{Efron: c.Efron}, f.Event
	}
	for j, factor := range f.Factors {
		if d.Features = append(d.Features, fmt.Sprint("f", j)); c.Factors {
			o.Penalty.Factors[d.Features[j]] = factor
		}
	}
	if c.Offset {
		d.Offset = f.Offset
	}
	if c.Strata {
		d.Strata = f.Site
	}
	if c.Weights {
		d.Weights = f.Weights
	}
	if c.Fusion != nil {
		var edges []graph.Edge
		for _, e := range f.Edges {
			edges = append(edges, graph.Edge{U: int(e[0]), V: int(e[1]), Score: e[2]})
		}
		d.Graph, o.EdgeWeights = must(graph.New(d.Features, edges))(t), fused.ScoreWeights
	}
	return d, o
}

func must[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func wantNear(t *testing.T, what string, got, want []float64, within float64) {
	t.Helper()
	if len(got) != len(want) || !(floats.Distance(got, want, math.Inf(1)) <= within) {
		t.Errorf("%s: got\n%v, want\n%v", what, got, want)
	}
}

func TestOptionsAgreeWithOutsideSolvers(t *testing.T) {
	var f outsideFile
	if err := json.Unmarshal(must(os.ReadFile("testdata/options.json"))(t), &f); err != nil || len(f.Cases) != 32 {
		t.Fatalf("%d cases: %v", len(f.Cases), err)
	}
	for k, want := range f.Cases {
		t.Run(fmt.Sprint(k, "/", want.By, "/", want.Loss), func(t *testing.T) {
			d, o := f.problem(t, want)
			_, m := saveAndLoad(t, must(fused.Fit(t.Context(), d, o))(t))
			must(fused.Verify(t.Context(), m, d))(t)
			wantNear(t, "coefficients", append(m.Coefficients(0), m.Path[0].Intercept), append(want.Beta, want.Intercept), 1e-6)
			if want.Loss == "cox" {
				wantNear(t, "partial likelihood", []float64{m.Path[0].Loss}, []float64{want.Partial}, 1e-6)
				got := must(must(m.Predictor(0))(t).Survival(d, f.Times))(t)
				wantNear(t, "survival", slices.Concat(got[:len(want.Survival)]...), slices.Concat(want.Survival...), 1e-6)
			}
			if want.Measures == nil {
				return
			}
			e := must(fused.Evaluate(t.Context(), m, 0, d, fused.EvaluateOptions{Resamples: 100}))(t)
			if len(e.Measures) != len(want.Measures) {
				t.Errorf("the measures are %v, want %v", e.Measures, want.Measures)
			}
			for _, got := range e.Measures {
				if wantNear(t, got.Name, []float64{got.Value}, []float64{want.Measures[got.Name]}, 1e-6); !(got.Low < got.Value && got.Value < got.High) {
					t.Errorf("the interval misses the value: %+v", got)
				}
			}
		})
	}
}

// The interval of a mean of n independent terms is about 1.96 standard errors to
// each side, and copies of a sample that are drawn together must not narrow it.
func TestBootstrapIntervalHasTheWidthOfTheNormalOne(t *testing.T) {
	d := smallStudy(t, loss.Squared{})
	m := must(fused.Fit(t.Context(), d, fused.Options{Gamma: 1, Lambdas: []float64{10}}))(t)
	errors, n := must(m.Predict(0, d.X, nil))(t), len(d.Y)
	var sum, squares float64
	for i, y := range d.Y {
		sum, squares = sum+math.Abs(y-errors[i]), squares+(y-errors[i])*(y-errors[i])
	}
	want := 2 * 1.96 * math.Sqrt((squares/float64(n)-sum*sum/float64(n*n))/float64(n))
	rows := rowsWhere(n, func(int) bool { return true })
	e := must(fused.Evaluate(t.Context(), m, 0, samplesOf(d, slices.Repeat(rows, 4)), fused.EvaluateOptions{Groups: foldLabels(4*n, func(i int) int { return i % n })}))(t)
	wantNear(t, "width", []float64{e.Measures[1].High - e.Measures[1].Low}, []float64{want}, want/10)
}

func TestFusionZeroIsTheLasso(t *testing.T) {
	d := smallStudy(t, loss.Logistic{})
	got := must(fused.Fit(t.Context(), d, fused.Options{Loss: loss.Logistic{}, Penalty: fused.Penalty{Fusion: new(0.0)}}))(t)
	d.Features, d.Graph = d.Graph.Names(), nil
	want := must(fused.Fit(t.Context(), d, fused.Options{Loss: loss.Logistic{}}))(t)
	for i := range want.Path {
		wantNear(t, "coefficients", got.Coefficients(i), want.Coefficients(i), 0)
	}
}
