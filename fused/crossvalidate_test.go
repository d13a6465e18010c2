package fused_test

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/loss"
)

// Each fold is refitted here from a copy that lacks the held-out samples, so
// any leak through means, scales or the tree shows.
func TestFoldsSeeOnlyTheirTrainingSamples(t *testing.T) {
	for _, gamma := range []float64{0, 0.3} {
		d := untidy(smallStudy(t, loss.Squared{}))
		for i := range d.Y {
			d.Weights = append(d.Weights, 0.5+float64(i%5))
		}
		o := fused.Options{Gamma: gamma, Tree: fused.CorrelationTree, Standardize: true, Impute: true, Lambdas: []float64{200, 40, 8}}
		m := crossValidated(t, d, o, fused.CVOptions{Gammas: []float64{gamma}, FoldOf: foldLabels(60, func(i int) int { return i % 4 })})
		for l, lambda := range o.Lambdas {
			heldOut, squares := make([]float64, 60), make([]float64, 60)
			for fold := range 4 {
				rows := rowsWhere(60, func(i int) bool { return i%4 == fold })
				training, test := samplesOf(d, rowsWhere(60, func(i int) bool { return i%4 != fold })), samplesOf(d, rows)
				o := o
				o.Lambdas = []float64{lambda * floats.Sum(training.Weights) / floats.Sum(d.Weights)}
				refit, err := fused.Fit(t.Context(), training, o)
				if err != nil {
					t.Fatal(err)
				}
				eta, err := refit.Predict(0, test.X, test.Covariates)
				if err != nil {
					t.Fatal(err)
				}
				for k, i := range rows {
					heldOut[i], squares[i] = eta[k], (d.Y[i]-eta[k])*(d.Y[i]-eta[k])
				}
			}
			if want := stat.Mean(squares, d.Weights); math.Abs(m.CV.Curve.Mean[l]-want) > 1e-8 {
				t.Errorf("gamma %v, lambda %v: mean %v, want %v", gamma, lambda, m.CV.Curve.Mean[l], want)
			}
			if l == m.CV.Curve.Min && !floats.EqualApprox(m.CV.HeldOut.Min, heldOut, 1e-8) ||
				l == m.CV.Curve.OneSE && !floats.EqualApprox(m.CV.HeldOut.OneSE, heldOut, 1e-8) {
				t.Errorf("gamma %v, lambda %v: the held-out predictions differ", gamma, lambda)
			}
		}
	}
}

func TestCrossValidateIsTheSameOnAnyThreads(t *testing.T) {
	for _, l := range builtInLosses {
		var first *fused.Model
		for _, threads := range []int{1, 5} {
			done, complete := 0, 0
			o := fused.Options{Loss: l, NLambda: 8, Threads: threads, Progress: func(now, total int) {
				if now <= done || now > total {
					t.Errorf("progress went from %d to %d of %d", done, now, total)
				}
				if done = now; now == total {
					complete++
				}
			}}
			m := crossValidated(t, smallStudy(t, l), o, fused.CVOptions{Folds: 4})
			if complete != 1 {
				t.Errorf("progress was complete %d times", complete)
			}
			if m.SolveTime = 0; first == nil {
				first = m
			}
			if !reflect.DeepEqual(m, first) {
				t.Errorf("%s: %d threads give another model", l.Name(), threads)
			}
		}
		cv := first.CV
		if len(cv.Gammas) != 5 || cv.Curve.Gamma != first.Gamma || len(cv.Curve.Lambda) != len(first.Path) {
			t.Errorf("%s: %d curves, and gamma %v for a model of %v", l.Name(), len(cv.Gammas), cv.Curve.Gamma, first.Gamma)
		}
		for _, c := range cv.Gammas {
			if slices.Min(c.Mean) < cv.Curve.Mean[cv.Curve.Min] {
				t.Errorf("%s: gamma %v is better than the one chosen", l.Name(), c.Gamma)
			}
		}
	}
}

func TestBaselineIsTheLassoOnTheSameFolds(t *testing.T) {
	d, o, cv := smallStudy(t, loss.Logistic{}), fused.Options{Loss: loss.Logistic{}, NLambda: 8}, fused.CVOptions{Gammas: []float64{1}, Seed: 7}
	network := crossValidated(t, d, o, cv)
	d.Graph = nil
	lasso := crossValidated(t, d, o, cv)
	if !floats.EqualApprox(network.CV.Baseline.Mean, lasso.CV.Curve.Mean, 1e-9) || lasso.CV.Baseline != nil || lasso.CV.Verdict != "" {
		t.Errorf("the baseline is %+v, and the lasso's own result %+v", network.CV.Baseline, lasso.CV)
	}
}

func TestPathIsExtendedWhileItsLastLambdaIsBest(t *testing.T) {
	for _, l := range builtInLosses {
		d, cv := smallStudy(t, l), fused.CVOptions{Gammas: []float64{0.3}, Folds: 5}
		m := crossValidated(t, d, fused.Options{Loss: l, NLambda: 3, LambdaMinRatio: 0.6}, cv)
		c := m.CV.Curve
		if c.Min < 3 || c.Min == len(c.Lambda)-1 {
			t.Errorf("%s: the best of %d values is number %d", l.Name(), len(c.Lambda), c.Min+1)
		}
		wantNote(t, m.CV.Notes, "gamma 0.3 was extended")
		if direct := crossValidated(t, d, fused.Options{Loss: l, Lambdas: c.Lambda}, cv); !floats.EqualApprox(direct.CV.Curve.Mean, c.Mean, 1e-6) {
			t.Errorf("%s: extended %v, at once %v", l.Name(), c.Mean, direct.CV.Curve.Mean)
		}
		given := crossValidated(t, d, fused.Options{Loss: l, Lambdas: c.Lambda[:3]}, cv)
		if len(given.Path) != 3 {
			t.Errorf("%s: 3 given values of lambda became %d", l.Name(), len(given.Path))
		}
		wantNote(t, given.CV.Notes, "a smaller lambda may predict better")
	}
}

func TestUnfittableGammaIsSkipped(t *testing.T) {
	// 20 features without edges are 20 free levels: too many for 20 training
	// samples, though not for all 25.
	d := samplesOf(smallStudy(t, loss.Squared{}), rowsWhere(25, func(int) bool { return true }))
	var err error
	if d.Graph, err = graph.New(d.Graph.Names(), d.Graph.Edges()[:1]); err != nil {
		t.Fatal(err)
	}
	m := crossValidated(t, d, fused.Options{NLambda: 5}, fused.CVOptions{Gammas: []float64{1, 0}, Folds: 5})
	if len(m.CV.Gammas) != 1 || m.Gamma != 1 {
		t.Errorf("got %d curves and gamma %v", len(m.CV.Gammas), m.Gamma)
	}
	wantNote(t, m.CV.Notes, "Skipped gamma 0: without fold 1")
	_, err = fused.CrossValidate(t.Context(), d, fused.Options{NLambda: 5}, fused.CVOptions{Gammas: []float64{0}, Folds: 5})
	if !errors.Is(err, fused.ErrSaturated) {
		t.Errorf("with gamma 0 alone: %v", err)
	}
}

func TestSmallClasses(t *testing.T) {
	// Nothing is selected at this λ, so the scores are known.
	o := fused.Options{Loss: loss.Logistic{}, Gamma: 1, Lambdas: []float64{1e3}}
	d := smallStudy(t, o.Loss)
	d.Y = firstOnes(60, 4)
	m := crossValidated(t, d, o, fused.CVOptions{Measure: fused.AUC})
	wantNote(t, m.CV.Notes, "Only 4 samples are in class 1")
	wantNote(t, m.CV.Notes, "mean is over the other 4")
	wantNote(t, m.CV.Notes, "With only 4 folds scored")
	if m.CV.Curve.Mean[0] != 0.5 || m.CV.Signal {
		t.Errorf("a constant has the AUC %v", m.CV.Curve.Mean[0])
	}

	// Sample 0 has its event with 60 at risk and sample 1 with 59, and each of
	// the three folds takes 20 of them away.
	o.Loss, d.Event, d.Y = loss.Cox{}, firstOnes(60, 2), floats.Span(make([]float64, 60), 1, 60)
	m = crossValidated(t, d, o, fused.CVOptions{FoldOf: foldLabels(60, func(i int) int { return i % 3 })})
	wantNote(t, m.CV.Notes, "1 of the 3 folds hold no event")
	if want := 3*math.Log(60*59) - math.Log(40) - math.Log(40) - math.Log(40*39); math.Abs(m.CV.Curve.Mean[0]-want) > 1e-12 {
		t.Errorf("the deviance is %v, want %v", m.CV.Curve.Mean[0], want)
	}
}

func TestCrossValidateRefuses(t *testing.T) {
	halves := foldLabels(60, func(i int) int { return i / 30 })
	for _, c := range []struct {
		ones  int
		cv    fused.CVOptions
		kind  error
		words string
	}{
		{9, fused.CVOptions{Folds: 1}, fused.ErrOptions, "ask for 2 to 60"},
		{9, fused.CVOptions{Folds: 61}, fused.ErrOptions, "ask for 2 to 60"},
		{9, fused.CVOptions{Gammas: []float64{1, -1}}, fused.ErrOptions, "gamma is -1"},
		{9, fused.CVOptions{Measure: fused.Concordance}, fused.ErrOptions, `"auc"`},
		{9, fused.CVOptions{FoldOf: halves[1:]}, fused.ErrOptions, "59 fold labels"},
		{9, fused.CVOptions{FoldOf: make([]string, 60)}, fused.ErrData, "at least 2 folds"},
		{9, fused.CVOptions{FoldOf: halves}, fused.ErrData, `fold "0" holds all 9 samples that are in class 1`},
		{9, fused.CVOptions{Folds: 60, Measure: fused.AUC}, fused.ErrData, "use fewer folds"},
		{1, fused.CVOptions{}, fused.ErrData, "at least 2 samples that are in class 1"},
	} {
		d := smallStudy(t, loss.Logistic{})
		d.Y = firstOnes(60, c.ones)
		m, err := fused.CrossValidate(t.Context(), d, fused.Options{Loss: loss.Logistic{}}, c.cv)
		if m != nil || !errors.Is(err, c.kind) || !strings.Contains(err.Error(), c.words) {
			t.Errorf("got the error %v, want %q", err, c.words)
		}
	}
}

func TestResamplingStopsWhenCancelled(t *testing.T) {
	d := smallStudy(t, loss.Squared{})
	m := crossValidated(t, d, fused.Options{Gamma: 1, NLambda: 5}, fused.CVOptions{})
	for name, call := range map[string]func(context.Context, fused.Options) error{
		"CrossValidate": func(ctx context.Context, o fused.Options) error {
			_, err := fused.CrossValidate(ctx, d, o, fused.CVOptions{})
			return err
		},
		"Stability": func(ctx context.Context, o fused.Options) error {
			_, err := fused.Stability(ctx, d, o, m, fused.StabilityOptions{})
			return err
		},
	} {
		ctx, cancel := context.WithCancel(t.Context())
		reached := 0.0
		err := call(ctx, fused.Options{Threads: 2, Progress: func(done, total int) {
			reached = float64(done) / float64(total)
			cancel()
		}})
		if !errors.Is(err, context.Canceled) || reached > 0.1 {
			t.Errorf("%s returned %v after %v of the work", name, err, reached)
		}
	}
}

// disguised is the logistic loss under another name and type.
type disguised struct{ loss.Loss }

func (disguised) Name() string { return "mine" }

func (d disguised) Bind(o loss.Outcome) (loss.Function, error) {
	f, err := d.Loss.Bind(o)
	return struct{ loss.Function }{f}, err
}

func TestCrossValidateTakesAnOwnLoss(t *testing.T) {
	d, cv := smallStudy(t, loss.Logistic{}), fused.CVOptions{Folds: 3, Measure: fused.MSE}
	want := crossValidated(t, d, fused.Options{Loss: loss.Logistic{}, Gamma: 1, NLambda: 5}, cv)
	got := crossValidated(t, d, fused.Options{Loss: disguised{loss.Logistic{}}, Gamma: 1, NLambda: 5}, cv)
	if !floats.EqualApprox(got.CV.Curve.Mean, want.CV.Curve.Mean, 1e-6) {
		t.Errorf("got %v, want %v", got.CV.Curve.Mean, want.CV.Curve.Mean)
	}
}
