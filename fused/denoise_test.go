package fused_test

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/optimality"
)

var signalCount = flag.Int("signals", 400, "the number of random signals to denoise")

func numberedGraph(t *testing.T, n int, edges []graph.Edge) *graph.Graph {
	names := make([]string, n)
	for u := range names {
		names[u] = fmt.Sprint("n", u)
	}
	return must(graph.New(names, edges))(t)
}

func TestDenoiseAgreesWithOtherPrograms(t *testing.T) {
	var cases []struct {
		By            string
		Y, Weights, X []float64
		Shape         []int
		Edges         [][3]int
		Lambda, Gamma float64
	}
	if err := json.Unmarshal(must(os.ReadFile("testdata/denoise.json"))(t), &cases); err != nil || len(cases) != 5 {
		t.Fatal(len(cases), err)
	}
	for k, c := range cases {
		s, o := fused.Signal{Values: c.Y, Weights: c.Weights, Shape: c.Shape}, fused.DenoiseOptions{Lambdas: []float64{c.Lambda}, Gamma: c.Gamma}
		var edges []graph.Edge
		for _, e := range c.Edges {
			edges = append(edges, graph.Edge{U: e[0], V: e[1], Score: float64(e[2])})
		}
		if edges != nil {
			s.Graph, o.EdgeWeights = numberedGraph(t, len(c.Y), edges), fused.ScoreWeights
		}
		if got := must(fused.Denoise(t.Context(), s, o))(t).Path[0].Values; !floats.EqualApprox(got, c.X, 1e-6) {
			t.Errorf("case %d is %g from %s", k, floats.Distance(got, c.X, math.Inf(1)), c.By)
		}
	}
}

// randomSignal returns a simulated signal, and its graph spelled out.
func randomSignal(t *testing.T, r *rand.Rand) (fused.Signal, fused.DenoiseOptions, *graph.Graph) {
	rows, columns := 1+r.IntN(6), 2+r.IntN(7)
	n, scale, kind := rows*columns, math.Pow(10, float64(4*(r.IntN(3)-1))), r.IntN(5)
	s, o := fused.Signal{Values: make([]float64, n)}, fused.DenoiseOptions{Gamma: []float64{0, 0, 0.3, 2}[r.IntN(4)]}
	o.Lambdas = []float64{0.01 * scale, 0.25 * scale, r.ExpFloat64() * scale, 50 * scale}
	whole, weighted, gaps := r.IntN(2) == 0, r.IntN(2) == 0, r.IntN(3) == 0
	var edges []graph.Edge
	for u := range n {
		if s.Values[u] = 2 * r.NormFloat64(); whole {
			s.Values[u] = math.Round(s.Values[u])
		}
		if s.Values[u] *= scale; gaps && u > 0 && r.IntN(4) == 0 {
			s.Values[u] = math.NaN()
		}
		if weighted {
			s.Weights = append(s.Weights, math.Exp(r.NormFloat64()))
		}
		for v := range u {
			if [...]bool{v == u-1, v == u-1 && u%5 != 0, v == u-columns || v == u-1 && u%columns != 0, v == (u-1)/3, r.IntN(n) < 4}[kind] {
				edges = append(edges, graph.Edge{U: v, V: u, Score: float64(1 + r.IntN(3))})
			}
		}
		if kind == 1 && u > 0 && u%5 == 0 {
			s.Breaks = append(s.Breaks, u)
		}
	}
	g := numberedGraph(t, n, edges)
	if kind == 2 {
		s.Shape = []int{rows, columns}
	} else if kind > 2 {
		s.Graph, o.EdgeWeights = g, []fused.EdgeWeights{fused.UnitWeights, fused.ScoreWeights, fused.DegreeWeights}[r.IntN(3)]
	}
	return s, o, g
}

// asRegression gives each node a sample of its own.
func asRegression(s fused.Signal, g *graph.Graph, diagonal func(u int) float64) fused.Data {
	n := len(s.Values)
	x := mat.NewDense(n, n, nil)
	d := fused.Data{X: x, Y: make([]float64, n), Weights: make([]float64, n), Graph: g}
	for u, y := range s.Values {
		if x.Set(u, u, diagonal(u)); !math.IsNaN(y) {
			if d.Y[u], d.Weights[u] = y, 1; s.Weights != nil {
				d.Weights[u] = s.Weights[u]
			}
		}
	}
	return d
}

// A trace sends a diagonal matrix down the general routes.
func generally(o fused.Options) fused.Options {
	o.Trace = func(fused.Step) {}
	return o
}

func TestDenoiseAgreesWithTheGeneralSolver(t *testing.T) {
	compared := 0
	for seed := range uint64(*signalCount) {
		s, o, g := randomSignal(t, rand.New(rand.NewPCG(seed, 0)))
		got := must(fused.Denoise(t.Context(), s, o))(t)
		options := fused.Options{Lambdas: o.Lambdas, Gamma: o.Gamma, EdgeWeights: o.EdgeWeights, NoIntercept: true}
		data := asRegression(s, g, func(int) float64 { return 1 })
		m, err := fused.Fit(t.Context(), data, generally(options))
		if errors.Is(err, fused.ErrSaturated) {
			continue
		} else if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		compared++
		for l, fit := range got.Path {
			objective := fit.Lambda * o.Gamma * floats.Norm(fit.Values, 1)
			for u, x := range fit.Values {
				objective += data.Weights[u] * (data.Y[u] - x) * (data.Y[u] - x) / 2
			}
			for _, e := range m.Edges {
				step := math.Abs(fit.Values[e.U] - fit.Values[e.V])
				if objective += fit.Lambda * e.Score * step; step > 0 && step < 1e-10*o.Lambdas[0] {
					t.Errorf("seed %d, lambda %g: neighbours differ by %g", seed, fit.Lambda, step)
				}
			}
			if slack := 2e-9 * got.NullLoss; math.Abs(objective-m.Path[l].Objective) > slack || math.Abs(objective-fit.Objective) > slack {
				t.Errorf("seed %d, lambda %g: the objective is %v, stated as %v, and the general solver's is %v", seed, fit.Lambda, objective, fit.Objective, m.Path[l].Objective)
			}
			groups, nonzero := optimality.Count(fit.Values, m.Edges)
			if segments := slices.Max(got.Segments(l)) + 1; segments != fit.Segments || groups != fit.Groups || nonzero != fit.Nonzero {
				t.Errorf("seed %d: %d segments, %d groups and %d nonzero, stated as %+v", seed, segments, groups, nonzero, fit)
			}
			if got.Observed == len(s.Values) && fit.Groups > m.Path[l].Groups {
				t.Errorf("seed %d, lambda %g: %d groups, against %d", seed, fit.Lambda, fit.Groups, m.Path[l].Groups)
			}
		}
	}
	if compared < *signalCount*9/10 {
		t.Errorf("only %d signals were compared", compared)
	}
}

func TestDiagonalFitIsVerified(t *testing.T) {
	for seed := range uint64(*signalCount / 2) {
		r := rand.New(rand.NewPCG(seed, 1))
		s, o, g := randomSignal(t, r)
		data := asRegression(s, g, func(int) float64 { return []float64{1, -2, 0.3}[r.IntN(3)] })
		options := fused.Options{NLambda: 6, Gamma: o.Gamma, EdgeWeights: o.EdgeWeights, NoIntercept: true, Standardize: seed%5 == 0}
		if seed%3 == 0 {
			options.Gamma, options.Penalty.Fusion = 0, new(0.7)
		}
		m, err := fused.Fit(t.Context(), data, options)
		want, refusal := fused.Fit(t.Context(), data, generally(options))
		if err != nil || refusal != nil {
			if !errors.Is(err, fused.ErrSaturated) || !errors.Is(refusal, fused.ErrSaturated) {
				t.Errorf("seed %d: %v, against %v", seed, err, refusal)
			}
			continue
		}
		if last := len(m.Path) - 1; len(want.Path) != last+1 || m.FreeLevels != want.FreeLevels || math.Abs(m.Path[last].Lambda/want.Path[last].Lambda-1) > 1e-7 {
			t.Errorf("seed %d: lambda max is %v, against %v, or the paths end apart", seed, m.LambdaMax, want.LambdaMax)
		}
		if _, err := fused.Verify(t.Context(), m, data); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}

func TestDenoiseFindsSteps(t *testing.T) {
	r, values := rand.New(rand.NewPCG(1, 2)), make([]float64, 3000)
	truth := func(u int) float64 { return []float64{0, 2, -1}[u/1000] }
	for u := range values {
		values[u] = truth(u) + 0.5*r.NormFloat64()
	}
	values[1500] = math.NaN()
	d := must(fused.Denoise(t.Context(), fused.Signal{Values: values}, fused.DenoiseOptions{}))(t)
	squares := 0.0
	for u, x := range d.Path[0].Values {
		squares += (x - truth(u)) * (x - truth(u))
	}
	if rms := math.Sqrt(squares / 3000); rms > 0.06 || math.Abs(d.Noise-0.5) > 0.05 || d.Observed != 2999 || !math.IsNaN(values[1500]) {
		t.Errorf("the error is %.3f and the noise %.3f, with %d observed", rms, d.Noise, d.Observed)
	}
}

func TestDenoiseRefusals(t *testing.T) {
	three := []float64{1, 2, 3}
	for phrase, s := range map[string]fused.Signal{
		"0 values":           {},
		"2 weights":          {Values: three, Weights: three[:2]},
		"weight of node 2":   {Values: three, Weights: []float64{1, -1, 1}},
		"value of node 3":    {Values: []float64{1, 2, math.Inf(1)}},
		"shape [2 2]":        {Values: three, Shape: []int{2, 2}},
		"break 2 is at 1":    {Values: three, Breaks: []int{2, 1}},
		"2 nodes for 3":      {Values: three, Graph: numberedGraph(t, 2, nil)},
		"no node has":        {Values: []float64{math.NaN()}},
		"rescale the values": {Values: []float64{1e200, 0}},
	} {
		if _, err := fused.Denoise(t.Context(), s, fused.DenoiseOptions{}); !errors.Is(err, fused.ErrData) || !strings.Contains(err.Error(), phrase) {
			t.Errorf("got %v; want %q", err, phrase)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := fused.Denoise(ctx, fused.Signal{Values: three}, fused.DenoiseOptions{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v after cancelling", err)
	}
}
