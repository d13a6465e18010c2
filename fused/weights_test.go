package fused_test

import (
	"math"
	"reflect"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/fused"
)

// onEveryRoute runs a test on an untidy study for each loss and route.
func onEveryRoute(t *testing.T, test func(t *testing.T, d fused.Data, o fused.Options)) {
	for _, l := range builtInLosses {
		for route, o := range map[string]fused.Options{
			"lasso":       {},
			"tree":        {Tree: fused.CorrelationTree},
			"sparse tree": {Tree: fused.CorrelationTree, Gamma: 0.3},
			"network":     {},
			"sparse":      {Gamma: 0.3, EdgeWeights: fused.DegreeWeights},
		} {
			t.Run(l.Name()+"/"+route, func(t *testing.T) {
				d := untidy(smallStudy(t, l))
				if route == "lasso" {
					d.Graph = nil
				}
				o.Loss, o.Standardize, o.Impute, o.NLambda, o.LambdaMinRatio = l, true, true, 5, 0.03
				test(t, d, o)
			})
		}
	}
}

func wantSamePath(t *testing.T, got, want *fused.Model) {
	t.Helper()
	if len(got.Path) != len(want.Path) {
		t.Fatalf("%d fits, want %d", len(got.Path), len(want.Path))
	}
	numbers := func(m *fused.Model, i int) []float64 {
		s := m.Path[i]
		return append(m.Coefficients(i), s.Lambda, s.Objective, s.Intercept, s.Effects[0], s.DevianceExplained, s.AIC, s.BIC)
	}
	for i := range want.Path {
		if !floats.EqualApprox(numbers(got, i), numbers(want, i), 1e-6) {
			t.Errorf("fit %d is\n%v, want\n%v", i, numbers(got, i), numbers(want, i))
		}
	}
}

func TestIntegerWeightsEqualRepeatedRows(t *testing.T) {
	onEveryRoute(t, func(t *testing.T, d fused.Data, o fused.Options) {
		var rows []int
		weighted := d
		for i := range d.Y {
			weighted.Weights = append(weighted.Weights, float64(i%4))
			for range i % 4 {
				rows = append(rows, i)
			}
		}
		repeated := samplesOf(d, rows)
		cv := fused.CVOptions{Gammas: []float64{o.Gamma}, FoldOf: foldLabels(len(d.Y), func(i int) int { return i % 3 })}
		got := crossValidated(t, weighted, o, cv)
		cv.FoldOf = foldLabels(len(rows), func(k int) int { return rows[k] % 3 })
		want := crossValidated(t, repeated, o, cv)
		wantSamePath(t, got, want)
		a, b := got.CV.Curve, want.CV.Curve
		if !floats.EqualApprox(a.Mean, b.Mean, 1e-6) || !floats.EqualApprox(a.SE, b.SE, 1e-6) || a.Min != b.Min || a.OneSE != b.OneSE || got.CV.Verdict != want.CV.Verdict {
			t.Errorf("weighted\n%+v, repeated\n%+v", a, b)
		}
	})
}

func TestRowsOfWeightZeroChangeNothing(t *testing.T) {
	onEveryRoute(t, func(t *testing.T, d fused.Data, o fused.Options) {
		kept := samplesOf(d, rowsWhere(len(d.Y), func(i int) bool { return i%7 != 0 }))
		for i := range d.Y {
			d.Weights = append(d.Weights, math.Min(1, float64(i%7)))
			if i%7 == 0 {
				floats.Scale(1e6, d.X.(*mat.Dense).RawRowView(i))
			}
		}
		var models [2]*fused.Model
		for k, d := range []fused.Data{d, kept} {
			m := crossValidated(t, d, o, fused.CVOptions{Gammas: []float64{o.Gamma}, Folds: 3})
			m.Stability, m.SolveTime = stabilityOf(t, d, o, m, fused.StabilityOptions{Resamples: 4}), 0
			models[k] = m
		}
		if !reflect.DeepEqual(models[0], models[1]) {
			t.Errorf("with the rows\n%+v, without\n%+v", models[0], models[1])
		}
	})
}
