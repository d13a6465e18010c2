package fused_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/simulate"
	"github.com/saifuse/saifuse/loss"
)

var builtInLosses = []loss.Loss{loss.Squared{}, loss.Logistic{}, loss.Cox{}}

// smallStudy has 60 simulated samples of 20 features, and a strong signal.
func smallStudy(t testing.TB, l loss.Loss) fused.Data {
	t.Helper()
	s, err := simulate.New(simulate.Options{Samples: 60, Features: 20, Modules: 2, ModuleSize: 4, Effect: 0.7, Loss: l.Name(), Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	return fused.Data{X: s.X, Y: s.Y, Event: s.Event, Graph: s.Graph}
}

func crossValidated(t testing.TB, d fused.Data, o fused.Options, cv fused.CVOptions) *fused.Model {
	t.Helper()
	m, err := fused.CrossValidate(t.Context(), d, o, cv)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// samplesOf returns a copy of these samples of d, which may repeat.
func samplesOf(d fused.Data, rows []int) fused.Data {
	pick := func(v []float64) (picked []float64) {
		for _, i := range rows {
			if v != nil {
				picked = append(picked, v[i])
			}
		}
		return picked
	}
	pickRows := func(a mat.Matrix) mat.Matrix {
		if a == nil {
			return nil
		}
		var cells []float64
		for _, i := range rows {
			cells = append(cells, mat.Row(nil, i, a)...)
		}
		return mat.NewDense(len(rows), len(cells)/len(rows), cells)
	}
	d.X, d.Covariates, d.Y, d.Event, d.Weights = pickRows(d.X), pickRows(d.Covariates), pick(d.Y), pick(d.Event), pick(d.Weights)
	return d
}

func rowsWhere(n int, keep func(i int) bool) (rows []int) {
	for i := range n {
		if keep(i) {
			rows = append(rows, i)
		}
	}
	return rows
}

func foldLabels(n int, fold func(i int) int) (labels []string) {
	for i := range n {
		labels = append(labels, fmt.Sprint(fold(i)))
	}
	return labels
}

// untidy adds a covariate, missing values and unequal scales.
func untidy(d fused.Data) fused.Data {
	n, p := d.X.Dims()
	x, z := mat.NewDense(n, p, nil), mat.NewDense(n, 1, nil)
	x.Apply(func(i, j int, v float64) float64 {
		if (7*i+3*j)%23 == 0 {
			return math.NaN()
		}
		return v*float64(1+j%3) + float64(j)
	}, d.X)
	z.Apply(func(i, _ int, _ float64) float64 { return math.Sin(float64(i)) }, z)
	d.X, d.Covariates = x, z
	return d
}

func wantNote(t *testing.T, notes []string, words string) {
	t.Helper()
	if !strings.Contains(strings.Join(notes, "\n"), words) {
		t.Errorf("the notes %q lack %q", notes, words)
	}
}

func firstOnes(n, ones int) []float64 {
	return append(slices.Repeat([]float64{1}, ones), make([]float64, n-ones)...)
}
