package fused

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/memory"
	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/internal/solve/path"
	"github.com/saifuse/saifuse/loss"
)

// newProblem returns the problem of the samples that have any weight.
func newProblem(ctx context.Context, d Data, o Options) (*problem.Problem, error) {
	if err := cmp.Or(o.path().Validate(), d.checkSizes()); err != nil {
		return nil, err
	}
	p := &problem.Problem{Samples: d.samples(), Features: d.features(), Penalty: problem.Penalty{Rule: o.rule(d)}, Loss: o.Loss}
	p.Samples.Intercept, p.Features.Impute, p.Features.Standardize = !o.NoIntercept, o.Impute, o.Standardize
	if o.Loss == nil {
		if p.Loss = (loss.Squared{}); slices.Contains(d.Event, 0) {
			return nil, problem.Errorf(ErrOptions, "Event marks censored times, which the default squared loss would fit as if they were events; set Loss to loss.Cox{}, or leave Event out")
		}
	}
	var err error
	if p.Loss, err = withLabels(p.Loss, p.Samples); err != nil {
		return nil, err
	}
	if err := p.Validate(); err != nil {
		return nil, err
	}
	if err := attachGraph(p, d, o); err != nil {
		return nil, err
	}
	return p.Subset(ctx, nil, o.Threads)
}

func (o Options) path() path.Options {
	p := path.Options{
		Lambdas: o.Lambdas, NLambda: o.NLambda, LambdaMinRatio: o.LambdaMinRatio,
		Tolerance: o.Tolerance, Inner: string(o.Inner), Threads: o.Threads, Progress: o.Progress,
	}
	if o.Trace != nil {
		p.Trace = func(s path.Step) { o.Trace(Step(s)) }
	}
	return p
}

// bytesPerFeature is about what a feature takes beside its column: its name, its
// place in the lists, and the solver's state.
const bytesPerFeature = 200

// checkSizes tests that the parts of the data fit together, and in the memory.
func (d Data) checkSizes() error {
	fail := func(format string, args ...any) error { return problem.Errorf(ErrData, format, args...) }
	n, p := problem.Dims(d.X)
	rows, count := problem.Dims(d.Covariates)
	switch {
	case n <= 0 || p <= 0:
		return fail("X has %d samples and %d features; it needs some of each", n, p)
	case len(d.Y) != n:
		return fail("there are %d outcomes for %d samples", len(d.Y), n)
	case !nilOr(n, d.Event):
		return fail("there are %d event flags for %d samples", len(d.Event), n)
	case !nilOr(n, d.Start):
		return fail("there are %d start times for %d samples", len(d.Start), n)
	case !nilOr(n, d.Weights):
		return fail("there are %d weights for %d samples", len(d.Weights), n)
	case !nilOr(n, d.Offset):
		return fail("there are %d offsets for %d samples", len(d.Offset), n)
	case !nilOr(n, d.Strata):
		return fail("there are %d strata for %d samples", len(d.Strata), n)
	case d.Features != nil && len(d.Features) != p:
		return fail("there are %d names for %d features", len(d.Features), p)
	case d.Features == nil && d.Graph != nil && d.Graph.Len() != p:
		return fail("the graph has %d nodes for %d features; name the features to match them", d.Graph.Len(), p)
	case count < 0 || count > 0 && rows != n || d.CovariateNames != nil && len(d.CovariateNames) != count:
		return fail("the covariates have %d rows and %d columns, for %d samples and %d names", rows, count, n, len(d.CovariateNames))
	}
	const covariateCopies = 4 // the caller's, the subset's, and two bases
	bytes := bytesPerFeature*float64(p) + 8*covariateCopies*float64(n)*float64(count)
	if err := memory.Check(bytes, fmt.Sprintf("%d features and %d covariates", p, count)); err != nil {
		return fail("%w; use fewer", err)
	}
	return nil
}

func (d Data) samples() problem.Samples {
	_, count := problem.Dims(d.Covariates)
	s := problem.Samples{Y: d.Y, Event: d.Event, Start: d.Start, Weights: d.Weights, Offset: d.Offset}
	if s.Weights == nil {
		s.Weights = slices.Repeat([]float64{1}, len(d.Y))
	}
	for j := range count {
		s.Covariates = append(s.Covariates, mat.Col(nil, j, d.Covariates))
	}
	if count > 0 {
		s.CovariateNames = namesOr(d.CovariateNames, "z", count)
	}
	for _, c := range d.Categories {
		s.Categories = append(s.Categories, problem.Category(c))
	}
	for i, name := range d.Strata {
		if s.Weights[i] != 0 {
			s.StratumNames = append(s.StratumNames, name)
		}
	}
	s.StratumNames = slices.Clip(slices.Compact(slices.Sorted(slices.Values(s.StratumNames))))
	for _, name := range d.Strata {
		k, _ := slices.BinarySearch(s.StratumNames, name)
		s.Strata = append(s.Strata, k)
	}
	return s
}

func (d Data) features() problem.Features {
	n, p := problem.Dims(d.X)
	return problem.Features{
		X: problem.NewMatrix(d.X), Rows: lists.Sequence[int](n), Columns: lists.Sequence[int](p),
		Names: namesOr(d.featureNames(), "x", p),
	}
}

// featureNames returns the names that the data gives its features, or nil.
func (d Data) featureNames() []string {
	if d.Features == nil && d.Graph != nil {
		return d.Graph.Names()
	}
	return d.Features
}

// namesOr returns a copy of names, or if there are none prefix1, prefix2 and so on.
func namesOr(names []string, prefix string, count int) []string {
	if names != nil {
		return slices.Clone(names)
	}
	names = make([]string, count)
	for j := range names {
		names[j] = prefix + strconv.Itoa(j+1)
	}
	return names
}

// attachGraph gives p the graph over its features, and keeps only those of the
// largest component if the options ask for that.
func attachGraph(p *problem.Problem, d Data, o Options) error {
	f := &p.Features
	if d.Graph == nil {
		if o.Tree == ScoreTree || o.Tree == WholeGraph && (o.LargestComponent || o.EdgeWeights != UnitWeights) || o.KeepUnmeasured {
			return problem.Errorf(ErrOptions, "a score tree, edge weights, unmeasured nodes and the largest component need a graph")
		}
		return problem.Distinct(d.Features, "features")
	}
	g, err := d.Graph.Induced(f.Names)
	if err != nil {
		return problem.Errorf(ErrData, "the features' names: %w", err)
	}
	if len(g.Edges()) == 0 && countNodes(d) == 0 {
		return problem.Errorf(ErrData, "no feature, such as %q, is a node of the graph; give both the same kind of name", f.Names[0])
	}
	if o.LargestComponent || o.KeepUnmeasured {
		var unmeasured []string
		if o.KeepUnmeasured {
			f.Columns, unmeasured = linkedNodes(d.Graph, f.Names, o.LargestComponent)
		} else {
			f.Columns = g.LargestComponent()
		}
		f.Names = lists.Pick(f.Names, f.Columns)
		*f = f.WithUnmeasured(unmeasured)
		if g, err = d.Graph.Induced(f.Names); err != nil {
			return problem.Errorf(ErrData, "%w", err)
		}
		if terms := &p.Penalty.Rule.Terms; terms.Factors != nil {
			kept := setOf(f.Names)
			maps.DeleteFunc(terms.Factors, func(name string, _ float64) bool { return !kept[name] })
			*terms = terms.Clone()
		}
	}
	p.Penalty.Graph = g
	return nil
}

// countNodes counts the features that are nodes of the data's graph.
func countNodes(d Data) (count int) {
	if d.Features == nil || slices.Equal(d.Features, d.Graph.Names()) {
		return d.Graph.Len()
	}
	nodes := setOf(d.Graph.Names())
	for _, name := range d.Features {
		if nodes[name] {
			count++
		}
	}
	return count
}

func setOf(names []string) map[string]bool {
	set := make(map[string]bool, len(names))
	for _, name := range names {
		set[name] = true
	}
	return set
}

// labelsOf returns the labels of the samples in p, given one for each row of X.
func labelsOf(p *problem.Problem, d Data, labels []string, what string) ([]string, error) {
	if labels != nil && len(labels) != len(d.Y) {
		return nil, problem.Errorf(ErrOptions, "there are %d %s labels for %d samples", len(labels), what, len(d.Y))
	}
	return lists.Pick(labels, p.Features.Rows), nil
}
