package fused

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/loss"
)

func TestUnmeasuredNodesAgreeWithClarabel(t *testing.T) {
	var recorded struct {
		X, Y, Scores []float64
		Graphs       map[string][][2]int
		Cases        []struct {
			Graph, Loss             string
			Gamma, Ridge, Objective float64
			Fusion                  *float64
		}
	}
	text, err := os.ReadFile("testdata/unmeasured.json")
	if err := cmp.Or(err, json.Unmarshal(text, &recorded)); err != nil {
		t.Fatal(err)
	}
	const features, nodes = 12, 18
	names := lists.NamesOr(nil, "n", nodes)
	for _, c := range recorded.Cases {
		var edges []graph.Edge
		for k, ends := range recorded.Graphs[c.Graph] {
			edges = append(edges, graph.Edge{U: ends[0], V: ends[1], Score: recorded.Scores[k]})
		}
		d := Data{X: mat.NewDense(len(recorded.Y), features, recorded.X), Y: slices.Clone(recorded.Y), Features: names[:features]}
		d.Graph, _ = graph.New(names, edges)
		o := Options{Gamma: c.Gamma, Penalty: Penalty{Fusion: c.Fusion, Ridge: c.Ridge}, Lambdas: []float64{1.5}, EdgeWeights: ScoreWeights, KeepUnmeasured: true}
		o.Loss, _ = loss.ByName(c.Loss)
		for i := 0; c.Loss == "logistic" && i < len(d.Y); i++ {
			d.Y[i] = max(math.Copysign(1, d.Y[i]-1e-9), 0)
		}
		m, err := Fit(t.Context(), d, o)
		if err != nil {
			t.Fatal(err)
		}
		if got := m.Path[0].Objective; math.Abs(got-c.Objective) > 1e-6*c.Objective {
			t.Errorf("%+v has the objective %v", c, got)
		}
	}
}

// An unmeasured node is the same as a column of zeros without an L1 term.
func TestFitIsOptimalWithUnmeasuredNodes(t *testing.T) {
	forTrials(t, 400, recipes(slices.Concat(cyclicKinds, forestKinds), anyGammas, 24), func(c trial) error {
		measured := c.P - c.P/3
		if c.data.Graph == nil || c.Fusion < 0 || c.Lambdas == "zero" {
			return errNothingToCheck
		}
		names, x, o := c.data.Graph.Names(), mat.DenseCopyOf(c.data.X), c.options
		d, withZeros := c.data, o
		o.Penalty.Factors, withZeros.Penalty.Factors = map[string]float64{}, map[string]float64{}
		for j, name := range names {
			if factor, listed := c.options.Penalty.Factors[name]; j >= measured {
				withZeros.Penalty.Factors[name] = 0
				x.SetCol(j, make([]float64, c.N))
			} else if listed {
				o.Penalty.Factors[name], withZeros.Penalty.Factors[name] = factor, factor
			}
		}
		c.data.X, withZeros.NLambda = x, 5
		want, err := c.fitWith(withZeros, false)
		if err != nil {
			return errNothingToCheck
		}
		d.X, d.Features, o.Lambdas, o.KeepUnmeasured = x.Slice(0, c.N, 0, measured), names[:measured], want.lambdas(), true
		c.data = d
		m, err := c.fitWith(o, false)
		if err != nil {
			return err
		}
		checks, err := Verify(background, m, d)
		if err != nil {
			return fmt.Errorf("verify: %w", err)
		}
		for i, check := range checks {
			if math.Abs(check.Objective-want.Path[i].Objective) > 3*check.Limit {
				return fmt.Errorf("fit %d has the objective %v, but with columns of zeros %v", i, check.Objective, want.Path[i].Objective)
			}
			if modules := m.Modules(i); len(modules) != m.Path[i].Groups {
				return fmt.Errorf("fit %d has %d modules in %d groups", i, len(modules), m.Path[i].Groups)
			}
		}
		return nil
	})
}

// cladeStudy simulates five families of four genera of five features each. The genus G2 has an effect.
func cladeStudy(t *testing.T, samples int) Data {
	t.Helper()
	const features = 100
	var rows strings.Builder
	for j := range features {
		fmt.Fprintf(&rows, "f%d,K,F%d,G%d\n", j+1, j/20, j/5)
	}
	g, _, err := graph.Read(strings.NewReader(rows.String()), graph.ReadOptions{Format: graph.Taxonomy})
	if err != nil {
		t.Fatal(err)
	}
	random, x, y := rand.New(rand.NewPCG(2, 4)), mat.NewDense(samples, features, nil), make([]float64, samples)
	x.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, x)
	for i := range y {
		y[i] = 0.6*floats.Sum(x.RawRowView(i)[10:15]) + random.NormFloat64()
	}
	return Data{X: x, Y: y, Features: lists.NamesOr(nil, "f", features), Graph: g}
}

func TestPlantedGenusComesBackUnderItsName(t *testing.T) {
	d := cladeStudy(t, 120)
	fitted, err := Analyze(t.Context(), d, Options{KeepUnmeasured: true}, AnalyzeOptions{Seed: 1, Shuffles: 1})
	if err != nil {
		t.Fatal(err)
	}
	var file bytes.Buffer
	if err := fitted.Save(&file); err != nil || !strings.Contains(file.String(), `"version":3`) {
		t.Fatalf("got %v, and %.50s", err, &file)
	}
	m, err := Load(&file)
	if err != nil {
		t.Fatal(err)
	}
	i := m.CV.Curve.Min
	confirmed := slices.DeleteFunc(m.Clusters(i), func(c Cluster) bool { return !c.Confirmed() })
	if len(confirmed) != 1 || len(m.Features) != 100 || len(m.Unmeasured) != 26 {
		t.Fatalf("got %+v among %d features and %d other nodes", confirmed, len(m.Features), len(m.Unmeasured))
	}
	if clade := m.Clades([][]int{confirmed[0].Members})[0]; m.Unmeasured[clade.Node] != "G2" || clade.Size != 5 || clade.Shared != 5 {
		t.Errorf("the cluster %v is called %s: %+v", confirmed[0].Members, m.Unmeasured[clade.Node], clade)
	}
	_, err = Verify(t.Context(), m, d)
	eta, failure := m.Predict(i, d.X, nil)
	if err = cmp.Or(err, failure); err != nil {
		t.Fatal(err)
	}
	if want := m.Path[i].Intercept + floats.Dot(mat.Row(nil, 0, d.X), m.Coefficients(i)); math.Abs(eta[0]-want) > 1e-12 {
		t.Errorf("the prediction is %v, want %v", eta[0], want)
	}
}

// Between two features, a path of unmeasured nodes may take any values in between.
func TestUnmeasuredValuesAreNearestZero(t *testing.T) {
	g, _ := graph.Chain([]string{"a", "u", "v", "b"})
	for _, c := range []struct{ a, b, want float64 }{{9, 4, 5}, {4, 9, 5}, {-9, -4, -5}, {9, -4, 0}} {
		d := Data{X: mat.NewDense(3, 2, []float64{1, 0, 0, 1, 0, 0}), Y: []float64{c.a, c.b, 0}, Features: []string{"a", "b"}, Graph: g}
		m, err := Fit(t.Context(), d, Options{Lambdas: []float64{1}, NoIntercept: true, KeepUnmeasured: true})
		if err != nil {
			t.Fatal(err)
		}
		if got := m.UnmeasuredValues(0); !floats.EqualApprox(got, []float64{c.want, c.want}, 1e-9) || m.Path[0].Groups != 2 || m.Path[0].Nonzero != 2 {
			t.Errorf("between %v they are %v, in %+v", m.Coefficients(0), got, m.Path[0])
		}
	}
}
