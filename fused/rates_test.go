package fused_test

import (
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/realdata"
	"github.com/saifuse/saifuse/internal/study"
	"github.com/saifuse/saifuse/loss"
)

// sharedSignal reads a signal of the real data, or skips the test.
func sharedSignal(t *testing.T, file string, o study.Options) *study.Signal {
	t.Helper()
	o.Y = []string{realdata.Path(t, "data/signals/"+file)}
	if o.Graph == "" {
		o.Graph = filepath.Join(filepath.Dir(o.Y[0]), "edges.csv")
	}
	return must(study.LoadSignal(t.Context(), o))(t)
}

func TestRatesAgreeWithClarabel(t *testing.T) {
	var cases []struct {
		Loss, Folder, Column     string
		Y, Sizes, Rates          []float64
		Edges                    [][2]int
		Lambda, Gamma, Objective float64
	}
	if err := json.Unmarshal(must(os.ReadFile("testdata/rates.json"))(t), &cases); err != nil || len(cases) != 9 {
		t.Fatal(len(cases), err)
	}
	for _, c := range cases {
		t.Run(c.Folder+" "+c.Loss, func(t *testing.T) {
			s := fused.Signal{Values: c.Y, Exposures: c.Sizes}
			if c.Folder != "" {
				s = sharedSignal(t, c.Folder+"/counts.csv", study.Options{Response: "cases", SignalColumns: study.SignalColumns{ExposureColumn: c.Column}}).At(0)
			} else {
				var edges []graph.Edge
				for _, e := range c.Edges {
					edges = append(edges, graph.Edge{U: e[0], V: e[1], Score: 1})
				}
				s.Graph = numberedGraph(t, len(c.Y), edges)
			}
			sizes := s.Exposures
			if c.Loss == "logistic" {
				s.Exposures, s.Trials = nil, sizes
			}
			l, _ := loss.ByName(c.Loss)
			fit, worst := must(fused.Denoise(t.Context(), s, fused.DenoiseOptions{Loss: l, Lambdas: []float64{c.Lambda}, Gamma: c.Gamma}))(t).Path[0], 0.0
			for u, rate := range fit.Values {
				if sizes[u] > 0 { // the rate of a node without exposure need not be unique
					worst = max(worst, math.Abs(rate/c.Rates[u]-1))
				}
			}
			off := math.Abs(fit.Objective/c.Objective - 1)
			if t.Logf("lambda %v: the rates are %.1e off, the objective %.1e, and the gap is %.1e", c.Lambda, worst, off, fit.Gap); worst > 1e-6 || off > 1e-9 {
				t.Error("that is too far")
			}
		})
	}
}

// Two joined areas trade λ cases. An island keeps its own rate, even 0, and an area
// with neither data nor neighbours gets that of all.
func TestRatesWithoutCasesOrNeighbours(t *testing.T) {
	g, nan := numberedGraph(t, 7, []graph.Edge{{U: 0, V: 1, Score: 1}, {U: 4, V: 5, Score: 1}}), math.NaN()
	s := fused.Signal{Values: []float64{0, 9, 3, 0, 0, 0, nan}, Exposures: []float64{4, 2, 2, 5, 1, 2, nan}, Graph: g}
	d := must(fused.Denoise(t.Context(), s, fused.DenoiseOptions{Loss: loss.Poisson{}, Lambdas: []float64{1, 0}}))(t)
	objective := 1 + 8 - 9*math.Log(4) + 3 - 3*math.Log(1.5) + math.Log(16)
	if fit := d.Path[0]; !floats.EqualApprox(fit.Values, []float64{0.25, 4, 1.5, 0, 0, 0, 0.75}, 1e-14) || math.Abs(fit.Objective-objective) > 1e-12 || len(d.Notes) != 1 {
		t.Errorf("got %+v and %q; want the objective %v", fit, d.Notes, objective)
	}
	if raw := d.Path[1].Values; !floats.EqualApprox(raw[:4], []float64{0, 4.5, 1.5, 0}, 1e-14) {
		t.Errorf("at lambda 0 the rates are %v", raw)
	}
}

// Denoise returns an error for a fit that it cannot certify.
func TestRandomRatesAreCertified(t *testing.T) {
	for seed := range uint64(*signalCount) {
		r := rand.New(rand.NewPCG(seed, 2))
		s, o, _ := randomSignal(t, r)
		sizes, scale, share := make([]float64, len(s.Values)), math.Pow(100, float64(r.IntN(3))), []float64{0, 1e-4, 0.3, 1, 3}[r.IntN(5)]
		if share < 0.1 { // whole populations, whose rates nobody would pull toward 1
			scale, o.Gamma = 1000*scale, 0
		}
		for u, y := range s.Values {
			if sizes[u] = math.Ceil(scale * math.Exp(r.NormFloat64())); !math.IsNaN(y) {
				s.Values[u] = min(math.Round(sizes[u]*share*r.ExpFloat64()), sizes[u])
			}
		}
		if s.Weights, s.Exposures, o.Loss = nil, sizes, (loss.Poisson{}); seed%2 == 0 {
			s.Exposures, s.Trials, o.Loss = nil, sizes, loss.Logistic{}
		}
		if o.Lambdas = []float64{0, 0.02, r.ExpFloat64(), 1e4}; seed%10 < 4 {
			o.Lambdas, o.Segments = nil, seed%10 < 3
		}
		d, err := fused.Denoise(t.Context(), s, o)
		if err != nil {
			t.Errorf("seed %d: %v", seed, err)
			continue
		}
		for _, fit := range d.Path {
			if sum := floats.Sum(fit.Values) + fit.Objective; math.IsNaN(sum) || math.IsInf(sum, 0) || floats.Min(fit.Values) < 0 || s.Trials != nil && floats.Max(fit.Values) > 1 {
				t.Errorf("seed %d: %+v", seed, fit)
			}
		}
	}
}

func TestRateRefusals(t *testing.T) {
	two, poisson, logistic := []float64{1, 2}, fused.DenoiseOptions{Loss: loss.Poisson{}}, fused.DenoiseOptions{Loss: loss.Logistic{}}
	for phrase, c := range map[string]struct {
		s    fused.Signal
		o    fused.DenoiseOptions
		kind error
	}{
		"count of node 1 is -1":   {fused.Signal{Values: []float64{-1, 2}}, poisson, fused.ErrData},
		"exposure of node 2 is 0": {fused.Signal{Values: two, Exposures: []float64{1, 0}}, poisson, fused.ErrData},
		"1 exposures":             {fused.Signal{Values: two, Exposures: two[:1]}, poisson, fused.ErrData},
		"node 2 has 2 successes":  {fused.Signal{Values: two}, logistic, fused.ErrData},
		"need the Poisson loss":   {fused.Signal{Values: two, Exposures: two}, logistic, fused.ErrOptions},
		"need the logistic loss":  {fused.Signal{Values: two, Trials: two}, poisson, fused.ErrOptions},
		"leave out the weights":   {fused.Signal{Values: two, Weights: two}, poisson, fused.ErrOptions},
		"not cox":                 {fused.Signal{Values: two}, fused.DenoiseOptions{Loss: loss.Cox{}}, fused.ErrOptions},
	} {
		if _, err := fused.Denoise(t.Context(), c.s, c.o); !errors.Is(err, c.kind) || !strings.Contains(err.Error(), phrase) {
			t.Errorf("got %v; want %q", err, phrase)
		}
	}
}
