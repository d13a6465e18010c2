// Package reporttest makes up models for the tests of reports. Their values are
// written down, not fitted, so that a test knows what it should see.
package reporttest

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/saifuse/saifuse/fused"
)

// Model returns a least-squares model with these coefficients at λ = 100, 50,
// 25 and so on.
func Model(t testing.TB, names []string, edges [][2]int, path ...[]float64) *fused.Model {
	t.Helper()
	var order, from, to []int
	for j := range names {
		order = append(order, j)
	}
	for _, e := range edges {
		from, to = append(from, e[0]), append(to, e[1])
	}
	var fits []map[string]any
	for i, values := range path {
		starts := slices.DeleteFunc(slices.Clone(order), func(j int) bool { return j > 0 && values[j] == values[j-1] })
		fits = append(fits, map[string]any{
			"lambda": math.Ldexp(100, -i), "gap": 1e-12 * float64(i), "starts": starts, "values": slices.Compact(slices.Clone(values)),
		})
	}
	text, err := json.Marshal(map[string]any{
		"format": "saifuse-model", "version": 1, "loss": "squared", "gamma": 0.1,
		"samples": 6, "null_loss": 10, "tolerance": 1e-9,
		"features": names, "order": order, "edges": map[string]any{"from": from, "to": to}, "path": fits,
	})
	if err != nil {
		t.Fatal(err)
	}
	m, err := fused.Load(bytes.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	for i := range m.Path {
		for _, module := range m.Modules(i) {
			m.Path[i].Groups++
			m.Path[i].Nonzero += len(module.Members)
		}
	}
	return m
}

// Names are the features of [Study]: names that are markup, formulas or not ASCII.
var Names = []string{
	"</script><b>x", "a&b", "TNF-α",
	"LINK", "ABL1", "ABL10", `=SUM("x")\(1)`, "<!--<script>", "ALONE",
}

// Study returns a chain of the first eight [Names] and one feature apart, with
// four fits: empty; one module; three, which cross-validation chooses and which
// have stability; and five, which predict best.
func Study(t testing.TB) *fused.Model {
	t.Helper()
	m := Model(t, Names, [][2]int{{0, 1}, {1, 2}, {2, 3}, {3, 4}, {4, 5}, {5, 6}, {6, 7}},
		[]float64{0, 0, 0, 0, 0, 0, 0, 0, 0},
		[]float64{0.5, 0.5, 0.5, 0, 0, 0, 0, 0, 0},
		[]float64{1, 1, 1, 0, -0.5, -0.5, 0.25, 0.25, 0},
		[]float64{1.5, 1.5, 1, 0, -2, -0.75, 0.25, 0.25, 0},
	)
	m.Edges[3].Score = 2.5
	lambdas := []float64{100, 50, 25, 12.5}
	errors := []float64{0.5, 0.5, 0.25, 0.25}
	curve := fused.Curve{Gamma: 0.1, Lambda: lambdas, Mean: []float64{4, 3, 2.1, 2}, SE: errors, Min: 3, OneSE: 2}
	m.CV = &fused.CrossValidation{
		Measure: fused.MSE, Folds: 3, Seed: 1, Curve: curve,
		Gammas:   []fused.Curve{curve, {Gamma: 1, Lambda: lambdas, Mean: []float64{4, 3, 2.6, 2.7}, SE: errors, Min: 2, OneSE: 2}},
		Baseline: &fused.Curve{Gamma: 1, Lambda: lambdas, Mean: []float64{4, 3.5, 3.2, 3.3}, SE: errors, Min: 2, OneSE: 2},
		Verdict:  fused.Better, Signal: true, Sentence: "The network predicts better.",
		HeldOut: fused.HeldOut{
			Y:     []float64{0, 0, 1, 0, 1, 1},
			Min:   []float64{-2, -1, 0.5, 0, 1, 2},
			OneSE: []float64{-1, -0.5, 0, 0, 0.5, 1},
		},
	}
	m.Stability = &fused.Selection{Resamples: 20, At: []fused.Frequencies{{
		Index:    2,
		Positive: []float64{1, 0.9, 0.8, 0.1, 0.05, 0, 0.2, 0.4, 0},
		Negative: []float64{0, 0, 0, 0.2, 0.7, 0.5, 0.1, 0, 0},
		Fused:    []float64{0.9, 0.8, 0.1, 0, 0.45, 0, 0.2},
	}}}
	m.Origin = fused.Origin{
		Command: []string{"saifuse", "cv", "--x", "my <data>.csv"}, Version: "v9.8.7",
		Summary: []string{"Read 6 samples from my <data>.csv."}, Response: "<i>größe</i>",
	}
	return m
}

// Tested returns [Study] with effects, and with p-values for the three clusters of
// the chosen fit: 1 for the first module, 0.002 for ABL1's, and 0.3 for the last.
func Tested(t testing.TB) *fused.Model {
	t.Helper()
	m := Study(t)
	m.Deviations, m.Stability.At[0].PValues = slices.Repeat([]float64{2}, len(Names)), map[int]float64{4: 0.002, 6: 0.3}
	return m
}

// Large returns a random scale-free network of p features, each joined to
// degree earlier ones, with that many fits. Fit i has about 3(i+1) modules: with
// sparse set they are small and most features are zero, and else none is.
func Large(t testing.TB, p, degree, fits int, sparse bool) *fused.Model {
	t.Helper()
	random := rand.New(rand.NewPCG(1, 2))
	names, parent := make([]string, p), make([]int, p)
	var edges [][2]int
	for j := range names {
		names[j] = fmt.Sprintf("GENE%d", j)
		for k := range min(j, degree) {
			other := 0
			if len(edges) > 0 {
				other = min(edges[random.IntN(len(edges))][random.IntN(2)], j-1)
			}
			if edges = append(edges, [2]int{other, j}); k == 0 {
				parent[j] = other
			}
		}
	}
	// A feature takes its parent's value unless it heads a module.
	heads := random.Perm(p / 10)
	path := make([][]float64, fits)
	for i := range path {
		values := make([]float64, p)
		for _, j := range heads[:min(3*(i+1), len(heads))] {
			values[j] = random.NormFloat64()
		}
		if !sparse {
			values[0] = 0.001
		}
		for j := 1; j < p; j++ {
			if values[j] == 0 && (!sparse || j%4 == 0) {
				values[j] = values[parent[j]]
			}
		}
		path[i] = values
	}
	return Model(t, names, edges, path...)
}
