package fused

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/loss"
)

// printed shows every number of the data and options in full.
func printed(d Data, o Options) string {
	text := fmt.Sprint(d.Features, d.Y, d.Event, d.Weights, d.CovariateNames, o.Lambdas, mat.DenseCopyOf(d.X))
	if d.Covariates != nil {
		text += fmt.Sprint(mat.DenseCopyOf(d.Covariates))
	}
	if d.Graph != nil {
		text += fmt.Sprint(d.Graph.Names(), d.Graph.Edges())
	}
	return text
}

func TestCallersDataIsUnchanged(t *testing.T) {
	forTrials(t, 150, recipes(anyKinds, anyGammas, 12), func(c trial) error {
		o := c.options
		o.Tree = []Tree{WholeGraph, WholeGraph, CorrelationTree}[c.Seed%3]
		o.Lambdas = []float64{1, 100, 10}
		before := printed(c.data, o)
		m, err := c.fitWith(o, false)
		if err == nil {
			// Other tests judge the outcome.
			_, _ = Verify(context.Background(), m, c.data)
			// Nor may renaming the model's features rename the data's.
			clear(m.Features)
			clear(m.Edges)
		}
		if printed(c.data, o) != before {
			return errors.New("the data or the options changed")
		}
		return nil
	})
}

// A countdown is a context that is cancelled once it has been asked so often.
type countdown struct {
	context.Context
	left atomic.Int64
}

func (c *countdown) Err() error {
	if c.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

// Promptness is counted in work, not timed: wherever the cancellation falls, Fit
// ends with the context's error and within one more round of the solver.
func TestFitStopsWhereverItIsCancelled(t *testing.T) {
	for _, r := range fullRecipes {
		for _, inner := range []Inner{Newton, CoordinateDescent, FISTA} {
			c := r.cook()
			c.options.NLambda, c.options.LambdaMinRatio, c.options.Inner = 4, 0.1, inner
			for asked := int64(0); ; asked += 1 + asked/8 {
				ctx, lateRounds := &countdown{Context: t.Context()}, 0
				ctx.left.Store(asked)
				c.options.Trace = func(Step) {
					if ctx.left.Load() < 0 {
						lateRounds++
					}
				}
				m, err := Fit(ctx, c.data, c.options)
				if ctx.left.Load() >= 0 {
					if err != nil || asked < int64(len(m.Path)) {
						t.Errorf("%s, %q: the context was asked %d times at most, and the error is %v", r.Graph, inner, asked, err)
					}
					break
				}
				if m != nil || !errors.Is(err, context.Canceled) || lateRounds > 1 {
					t.Fatalf("%s, %q, cancelled at question %d: %d more rounds, and the error %v", r.Graph, inner, asked, lateRounds, err)
				}
			}
		}
	}
}

func TestFitRefusesBadInput(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	network := func(names []string, edges ...graph.Edge) *graph.Graph {
		g, err := graph.New(names, edges)
		if err != nil {
			t.Fatal(err)
		}
		return g
	}
	cell := func(v float64) func(*Data, *Options) {
		return func(d *Data, _ *Options) { d.X.(*mat.Dense).Set(2, 1, v) }
	}
	for i, c := range []struct {
		kind  error
		words string
		spoil func(*Data, *Options)
	}{
		{ErrData, "X", func(d *Data, _ *Options) { d.X = nil }},
		{ErrData, "X", func(d *Data, _ *Options) { d.X = (*mat.Dense)(nil) }},
		{ErrData, "0 samples", func(d *Data, _ *Options) { d.X = &mat.Dense{} }},
		{ErrData, `"b" is NaN in sample 3`, cell(nan)},
		{ErrData, `"b" is +Inf in sample 3`, func(d *Data, o *Options) { cell(inf)(d, o); o.Impute = true }},
		{ErrData, `"b" is 1e+200 in sample 3`, cell(1e200)},
		{ErrData, "3 outcomes for 4 samples", func(d *Data, _ *Options) { d.Y = d.Y[1:] }},
		{ErrData, "sample 2 has the outcome NaN", func(d *Data, _ *Options) { d.Y[1] = nan }},
		{ErrData, "1 weights for 4 samples", func(d *Data, _ *Options) { d.Weights = []float64{1} }},
		{ErrData, "sample 4 has the weight -1", func(d *Data, _ *Options) { d.Weights = []float64{1, 1, 1, -1} }},
		{ErrData, "weight NaN", func(d *Data, _ *Options) { d.Weights = []float64{1, 1, 1, nan} }},
		{ErrData, "weight zero", func(d *Data, _ *Options) { d.Weights = make([]float64, 4) }},
		{ErrData, "2 names for 3 features", func(d *Data, _ *Options) { d.Features = d.Features[1:] }},
		{ErrData, `named "a"`, func(d *Data, _ *Options) { d.Features[1] = "a" }},
		{ErrData, `named "a"`, func(d *Data, _ *Options) { d.Features[1], d.Graph = "a", nil }},
		{ErrData, "is a node of the graph", func(d *Data, _ *Options) { d.Features = []string{"A", "B", "C"} }},
		{ErrData, "1 nodes for 3 features", func(d *Data, _ *Options) { d.Features, d.Graph = nil, network([]string{"a"}) }},
		{ErrData, "negative score", func(d *Data, o *Options) {
			d.Graph, o.EdgeWeights = network(d.Features, graph.Edge{U: 0, V: 1, Score: -1}), ScoreWeights
		}},
		{ErrData, "covariates", func(d *Data, _ *Options) { d.Covariates = mat.NewDense(3, 1, nil) }},
		{ErrData, "covariates", func(d *Data, _ *Options) { d.CovariateNames = []string{"age"} }},
		{ErrData, `"z1" is NaN in sample 2`, func(d *Data, _ *Options) { d.Covariates = mat.NewDense(4, 1, []float64{0, nan, 0, 0}) }},
		{ErrData, "class 2", func(d *Data, o *Options) { d.Y[0], o.Loss = 2, loss.Logistic{} }},
		{ErrData, "class", func(d *Data, o *Options) { clear(d.Y); o.Loss = loss.Logistic{} }},
		{ErrData, "class", func(d *Data, o *Options) { d.Weights, o.Loss = slices.Clone(d.Y), loss.Logistic{} }},
		{ErrData, "event", func(_ *Data, o *Options) { o.Loss = loss.Cox{} }},
		{ErrData, "event flag 2", func(d *Data, o *Options) { d.Event, o.Loss = []float64{1, 2, 1, 1}, loss.Cox{} }},
		{ErrData, "event", func(d *Data, o *Options) { d.Event, o.Loss = make([]float64, 4), loss.Cox{} }},

		{ErrOptions, "lambda is -1", func(_ *Data, o *Options) { o.Lambdas = []float64{1, -1} }},
		{ErrOptions, "lambda is NaN", func(_ *Data, o *Options) { o.Lambdas = []float64{nan} }},
		{ErrOptions, "lambda is +Inf", func(_ *Data, o *Options) { o.Lambdas = []float64{inf} }},
		{ErrOptions, "gamma is -1", func(_ *Data, o *Options) { o.Gamma = -1 }},
		{ErrOptions, "gamma is NaN", func(_ *Data, o *Options) { o.Gamma = nan }},
		{ErrOptions, "number of lambdas", func(_ *Data, o *Options) { o.NLambda = -1 }},
		{ErrOptions, "number of lambdas", func(_ *Data, o *Options) { o.NLambda = math.MaxInt }},
		{ErrOptions, "ratio is 1", func(_ *Data, o *Options) { o.LambdaMinRatio = 1 }},
		{ErrOptions, "ratio is NaN", func(_ *Data, o *Options) { o.LambdaMinRatio = nan }},
		{ErrOptions, "tolerance is -1", func(_ *Data, o *Options) { o.Tolerance = -1 }},
		{ErrOptions, "threads is -1", func(_ *Data, o *Options) { o.Threads = -1 }},
		{ErrOptions, `"oak"`, func(_ *Data, o *Options) { o.Tree = "oak" }},
		{ErrOptions, `"heavy"`, func(_ *Data, o *Options) { o.EdgeWeights = "heavy" }},
		{ErrOptions, `"guess"`, func(_ *Data, o *Options) { o.Inner = "guess" }},
		{ErrOptions, "need a graph", func(d *Data, o *Options) { d.Graph, o.Tree = nil, ScoreTree }},
		{ErrOptions, "need a graph", func(d *Data, o *Options) { d.Graph, o.LargestComponent = nil, true }},

		{ErrSaturated, "gamma", func(d *Data, _ *Options) { d.Graph = network(d.Features) }},
		{ErrSeparated, "gamma", func(d *Data, o *Options) { d.Y, o.Loss = []float64{0, 0, 1, 1}, loss.Logistic{} }},
		{ErrSeparated, "gamma", func(d *Data, o *Options) {
			d.Y, d.Event, o.Loss = []float64{1, 2, 3, 4}, []float64{1, 1, 1, 1}, loss.Cox{}
		}},
		{ErrSeparated, "covariates", func(d *Data, o *Options) {
			d.Covariates, o.Loss, o.Gamma = mat.NewDense(4, 1, []float64{0, 0, 0, 1}), loss.Logistic{}, 1
		}},
		{ErrSeparated, "lambda 0", func(_ *Data, o *Options) { o.Loss, o.Lambdas = loss.Logistic{}, []float64{0} }},
		{ErrNotUnique, "lambda above 0", func(d *Data, o *Options) { d.Weights, o.Lambdas = []float64{1, 1, 1, 0}, []float64{0} }},
	} {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			defer func() {
				if cause := recover(); cause != nil {
					t.Errorf("panic instead of an error with %q: %v", c.words, cause)
				}
			}()
			// The rows sum to 1, 2, 3 and 5.
			d := Data{X: mat.NewDense(4, 3, []float64{1, 0, 0, 0, 2, 0, 0, 0, 3, 1, 1, 3}), Features: []string{"a", "b", "c"}, Y: []float64{0, 1, 0, 1}}
			d.Graph = network(d.Features, graph.Edge{U: 0, V: 1, Score: 1}, graph.Edge{U: 1, V: 2, Score: 1})
			var o Options
			c.spoil(&d, &o)
			m, err := Fit(t.Context(), d, o)
			if wantFailure(t, err, c.kind, c.words); m != nil {
				t.Error("there is a model beside the error")
			}
		})
	}
}
