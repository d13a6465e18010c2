package fused

import (
	"bytes"
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/internal/problem"
)

// fullRecipes use every part of Data, on each route and with each loss.
var fullRecipes = []recipe{
	{N: 40, P: 12, Graph: "lasso", Loss: "poisson", Weights: "counts", Covariates: "plain"},
	{N: 40, P: 12, Graph: "tree", Weights: "counts", Covariates: "plain", Standardize: true, Missing: true},
	{N: 40, P: 12, Graph: "grid", Loss: "logistic", Weights: "counts", Covariates: "plain", Gamma: 0.1},
	{N: 40, P: 12, Graph: "ring", Loss: "cox", Weights: "counts", Covariates: "plain", Offset: 8},
}

// forSavedModels hands out a fresh trial, and its model after Save and Load.
func forSavedModels(t *testing.T, test func(t *testing.T, c trial, m *Model)) {
	for _, r := range fullRecipes {
		t.Run(r.Graph, func(t *testing.T) {
			c := r.cook()
			c.options.NLambda, c.options.LambdaMinRatio = 3, 0.05
			m, err := Fit(t.Context(), c.data, c.options)
			if err != nil {
				t.Fatal(err)
			}
			if m, err = Load(bytes.NewReader(savedText(t, m)), countLoss{}); err != nil {
				t.Fatal(err)
			}
			test(t, c, m)
		})
	}
}

func wantFailure(t *testing.T, err, kind error, words string) {
	t.Helper()
	if !errors.Is(err, kind) || !strings.Contains(err.Error(), words) {
		t.Errorf("got the error %v, want %q with %q", err, kind, words)
	}
}

// setValue changes one feature's value in fit i.
func setValue(m *Model, i, feature int, change func(float64) float64) {
	values := m.Penalized(i)
	values[feature] = change(values[feature])
	s := &m.Path[i]
	s.starts, s.values = nil, nil
	for at, j := range m.order {
		s.starts, s.values = append(s.starts, int32(at)), append(s.values, values[j])
	}
}

func TestVerifyIgnoresOrderAndOtherColumns(t *testing.T) {
	forSavedModels(t, func(t *testing.T, c trial, m *Model) {
		moved, _ := c.shuffled()
		var wider mat.Dense
		wider.Augment(mat.NewDense(c.N, 1, slices.Repeat([]float64{math.Inf(1)}, c.N)), moved.data.X)
		moved.data.X, moved.data.Features = &wider, append([]string{"other"}, moved.data.Features...)
		if _, err := m.sameData(t.Context(), moved.data); err != nil {
			t.Error("the fingerprint changed")
		}
		unnamed := c.data
		unnamed.Features, unnamed.Graph = nil, nil
		for _, d := range []Data{c.data, moved.data, unnamed} {
			checks, err := Verify(t.Context(), m, d)
			if err != nil || len(checks) != len(m.Path) {
				t.Fatalf("got %d checks and the error %v", len(checks), err)
			}
			for i, check := range checks {
				if fit := m.Path[i]; check.Lambda != fit.Lambda || math.Abs(check.Objective/fit.Objective-1) > 1e-12 || check.Gap > check.Limit || check.Fault != "" {
					t.Errorf("fit %d has the check %+v", i, check)
				}
			}
		}
	})
}

// A group whose neighbours pull equally both ways moves the objective only by the
// square of its change, so that one of 1e-5 would leave a certified fit.
func TestVerifyFindsEveryChangedCoefficient(t *testing.T) {
	forSavedModels(t, func(t *testing.T, c trial, m *Model) {
		for j := range c.P {
			changed := *m
			changed.Path = slices.Clone(m.Path)
			setValue(&changed, 2, j, func(v float64) float64 { return v + 1e-3 })
			checks, err := Verify(t.Context(), &changed, c.data)
			wantFailure(t, err, ErrNotCertified, "the fault is in the model")
			if checks[0].Fault+checks[1].Fault != "" || checks[2].Fault == "" {
				t.Errorf("feature %d was changed in the last fit, but the checks are %+v", j, checks)
			}
		}
	})
}

// Here every stored figure is true of the changed coefficients, so that only
// the dual point can tell.
func TestVerifyFindsAConsistentFitThatIsNotOptimal(t *testing.T) {
	forSavedModels(t, func(t *testing.T, c trial, m *Model) {
		s, fit := c.statement(), &m.Path[2]
		fit.Lambda *= 0.99
		fit.Objective = fit.Loss + fit.Lambda*s.penalty(m.Penalized(2))
		_, err := Verify(t.Context(), m, c.data)
		wantFailure(t, err, ErrNotCertified, "1 of 3 fits fail")
		wantFailure(t, err, ErrNotCertified, "the gap is")
	})
}

func TestVerifyTrustsNothingStored(t *testing.T) {
	for _, change := range []struct {
		words string
		apply func(m *Model)
	}{
		{"", func(m *Model) { m.Path[1].Intercept += 1e-2 }},
		{"the objective is", func(m *Model) { m.Path[1].Effects[1] += 1e-2 }},
		{"the objective is", func(m *Model) { m.Path[1].Objective *= 1 + 1e-6 }},
		{"the objective is", func(m *Model) { m.Path[1].Objective = math.NaN() }},
		{"the objective is", func(m *Model) { setValue(m, 1, 0, func(float64) float64 { return 1e300 }) }},
		{"the objective is", func(m *Model) { m.Gamma += 0.01 }},
		{"the loss is", func(m *Model) { m.Path[1].Loss *= 1 + 1e-6 }},
		{"the null loss is", func(m *Model) { m.NullLoss *= 1e6 }},
		{"the stored gap", func(m *Model) { m.Path[1].Gap = 1 }},
		{"groups", func(m *Model) { m.Path[2].Groups-- }},
	} {
		forSavedModels(t, func(t *testing.T, c trial, m *Model) {
			change.apply(m)
			_, err := Verify(t.Context(), m, c.data)
			wantFailure(t, err, ErrNotCertified, change.words)
		})
	}
}

func TestVerifyNamesHowTheDataDiffers(t *testing.T) {
	edited := func(a mat.Matrix, edit func(i, j int, v float64) float64) mat.Matrix {
		var b mat.Dense
		b.Apply(edit, a)
		return &b
	}
	for _, change := range []struct {
		words string
		apply func(d *Data)
	}{
		{"samples, but this data has", func(d *Data) { d.Weights[0] = 0 }},
		{`lacks 1 of the model's 12 features, such as ["f3"]`, func(d *Data) { d.Features[3] = "other" }},
		{"lacks 2 of the model's 2 covariates", func(d *Data) { d.Covariates = nil }},
		{`two features are named "f4"`, func(d *Data) { d.Features[3] = "f4" }},
		{"3 names for 12 features", func(d *Data) { d.Features = d.Features[:3] }},
		{"one entry for each", func(d *Data) { d.Y = d.Y[1:] }},
		{"no features", func(d *Data) { d.X = nil }},
		{"the weight -1", func(d *Data) { d.Weights[0] = -1 }},
		{`+Inf for "f0"`, func(d *Data) { d.X = edited(d.X, func(_, _ int, _ float64) float64 { return math.Inf(1) }) }},
		{"the outcome differs", func(d *Data) { d.Y[0] = float64(1 - int(min(1, math.Abs(d.Y[0])))) }},
		{"the sample weights differ", func(d *Data) { d.Weights[0] = 5 }},
		{"the feature values differ", func(d *Data) { d.X = edited(d.X, func(_, _ int, v float64) float64 { return 2 * v }) }},
		{"the feature values differ", func(d *Data) { slices.Reverse(d.Features) }},
		{"the covariates differ", func(d *Data) {
			d.Covariates = edited(d.Covariates, func(i, _ int, v float64) float64 { return v + float64(i) })
		}},
		{"belong to other samples", func(d *Data) {
			x, other := d.X, 1+slices.IndexFunc(d.Weights[1:], func(w float64) bool { return w > 0 })
			d.X = edited(x, func(i, j int, v float64) float64 {
				if i == 0 || i == other {
					return x.At(other-i, j)
				}
				return v
			})
		}},
	} {
		forSavedModels(t, func(t *testing.T, c trial, m *Model) {
			change.apply(&c.data)
			_, err := Verify(t.Context(), m, c.data)
			wantFailure(t, err, ErrData, change.words)
		})
	}
}

func TestVerifyWithoutItsParts(t *testing.T) {
	forSavedModels(t, func(t *testing.T, c trial, m *Model) {
		_, err := Verify(t.Context(), nil, c.data)
		wantFailure(t, err, ErrOptions, "no model")
		_, err = Verify(t.Context(), &Model{}, c.data)
		wantFailure(t, err, ErrModelFile, "no loss")

		cancelled, cancel := context.WithCancel(t.Context())
		cancel()
		_, err = Verify(cancelled, m, c.data)
		wantFailure(t, err, context.Canceled, "")

		m.fingerprint, c.data.Weights[0] = problem.Fingerprint{}, 5
		_, err = Verify(t.Context(), m, c.data)
		wantFailure(t, err, ErrNotCertified, "either the model was changed or this is other data")
	})
}
