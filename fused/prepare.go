package fused

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/loss"
)

// A study is checked data with its penalised graph: all that the fits for
// different γ and λ share. It holds no copy of X.
type study struct {
	featureMatrix
	template Model // what every model of this study starts from
	outcome  loss.Outcome
	weight   float64     // of all samples
	free     [][]float64 // the intercept's and the covariates' columns

	absorbsConstant bool // a constant added to η changes nothing but the intercept
	alwaysCut       bool // lets tests send a forest down the route for any graph
}

// prepare checks the data, leaves out the rows of weight zero, and builds the
// penalised graph.
func prepare(ctx context.Context, d Data, o Options) (*study, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	if err := d.check(); err != nil {
		return nil, err
	}
	s := &study{template: Model{Loss: o.Loss, Tree: o.Tree, EdgeWeights: o.EdgeWeights}}
	m := &s.template
	if o.Loss == nil {
		m.Loss = loss.Squared{}
	}
	f, err := s.takeSamples(d)
	if err != nil {
		return nil, err
	}
	_, shiftInvariant := f.(loss.ShiftInvariant)
	m.Intercept = !o.NoIntercept && !shiftInvariant
	s.absorbsConstant = m.Intercept || shiftInvariant
	if err := s.takeFree(d); err != nil {
		return nil, err
	}
	g, err := s.takeFeatures(d, o)
	if err != nil {
		return nil, err
	}
	// Otherwise the values are checked as the solver's copy is made.
	if s.names = m.Features; o.Impute || o.Standardize || o.Tree == CorrelationTree {
		if err := s.measure(ctx, s.outcome.Weights, o); err != nil {
			return nil, err
		}
	}
	m.Means, m.Scales = s.means, s.scales
	if m.Lasso = g == nil && o.Tree == WholeGraph; !m.Lasso {
		if g, err = s.span(ctx, g, o); err == nil {
			m.Edges, err = weigh(g, o.EdgeWeights)
		}
	}
	return s, err
}

// lasso returns the study of the same rows and features without a graph.
func (s *study) lasso() *study {
	plain := *s
	m := &plain.template
	m.Lasso, m.Edges, m.Tree, m.EdgeWeights = true, nil, WholeGraph, UnitWeights
	return &plain
}

func (s *study) takeSamples(d Data) (loss.Function, error) {
	s.x = d.X
	for i := range d.Y {
		if d.Weights == nil || d.Weights[i] > 0 {
			s.rows = append(s.rows, i)
		}
	}
	if len(s.rows) == 0 {
		return nil, fmt.Errorf("%w: every sample has weight zero", ErrData)
	}
	// Bind sees every row first, so that its errors count as the caller does.
	all := loss.Outcome{Y: slices.Clone(d.Y), Event: slices.Clone(d.Event), Weights: d.Weights}
	for i, w := range d.Weights {
		if w == 0 {
			if all.Y[i] = d.Y[s.rows[0]]; d.Event != nil {
				all.Event[i] = d.Event[s.rows[0]]
			}
		}
	}
	f, err := s.template.Loss.Bind(all)
	if checker, ok := f.(interface{ Degenerate() error }); ok && err == nil {
		err = checker.Degenerate()
	}
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrData, err)
	}
	s.outcome = loss.Outcome{Y: pick(d.Y, s.rows), Event: pick(d.Event, s.rows), Weights: pick(d.Weights, s.rows)}
	if d.Weights == nil {
		s.outcome.Weights = slices.Repeat([]float64{1}, len(s.rows))
	}
	for _, w := range s.outcome.Weights {
		s.weight += w
	}
	s.template.Samples = len(s.rows)
	return f, nil
}

// pick returns the listed elements of all, or nil if all is nil.
func pick[T any](all []T, list []int) []T {
	if all == nil {
		return nil
	}
	picked := make([]T, len(list))
	for k, i := range list {
		picked[k] = all[i]
	}
	return picked
}

// sequence returns 0, 1, …, count − 1.
func sequence[T int | int32](count int) []T {
	numbers := make([]T, count)
	for j := range numbers {
		numbers[j] = T(j)
	}
	return numbers
}

func (s *study) takeFree(d Data) error {
	if s.template.Intercept {
		s.free = append(s.free, slices.Repeat([]float64{1}, len(s.rows)))
	}
	_, count := dimsOrZero(d.Covariates)
	if count == 0 {
		return nil
	}
	s.template.Covariates = namesOr(d.CovariateNames, "z", count)
	for j, name := range s.template.Covariates {
		column := make([]float64, len(s.rows))
		for k, i := range s.rows {
			if column[k] = d.Covariates.At(i, j); !usable(column[k]) {
				return fmt.Errorf("%w: covariate %q is %v in sample %d; correct it or leave the sample out", ErrData, name, column[k], i+1)
			}
		}
		s.free = append(s.free, column)
	}
	return nil
}

// namesOr returns a copy of names, or if there are none prefix1, prefix2 and so on.
func namesOr(names []string, prefix string, count int) []string {
	if names != nil {
		return slices.Clone(names)
	}
	names = make([]string, count)
	for j := range names {
		names[j] = fmt.Sprint(prefix, j+1)
	}
	return names
}

// takeFeatures chooses the features, and returns the graph over them, if any.
func (s *study) takeFeatures(d Data, o Options) (*graph.Graph, error) {
	_, p := d.X.Dims()
	m := &s.template
	if m.Features = d.Features; d.Graph != nil && d.Features == nil {
		m.Features = d.Graph.Names()
	}
	m.Features = namesOr(m.Features, "x", p)
	s.columns = sequence[int](p)
	if d.Graph == nil {
		if o.Tree == ScoreTree || o.Tree == WholeGraph && (o.LargestComponent || o.EdgeWeights != UnitWeights) {
			return nil, fmt.Errorf("%w: a score tree, edge weights and the largest component need a graph", ErrOptions)
		}
		return nil, distinct(d.Features, "features")
	}
	g, err := d.Graph.Induced(m.Features)
	if err != nil {
		return nil, fmt.Errorf("%w: the features' names: %w", ErrData, err)
	}
	if len(g.Edges()) == 0 && !overlap(d.Graph.Names(), m.Features) {
		return nil, fmt.Errorf("%w: no feature, such as %q, is a node of the graph; give both the same kind of name", ErrData, m.Features[0])
	}
	if !o.LargestComponent {
		return g, nil
	}
	s.columns = g.LargestComponent()
	m.Features = pick(m.Features, s.columns)
	return g.Induced(m.Features)
}

// span cuts the graph down to the tree that was asked for.
func (s *study) span(ctx context.Context, g *graph.Graph, o Options) (*graph.Graph, error) {
	switch {
	case o.Tree == WholeGraph:
		return g, nil
	case o.Tree == ScoreTree:
		return g.ScoreForest(), nil
	case g == nil:
		return graph.CorrelationTree(ctx, s.template.Features, &s.featureMatrix, s.outcome.Weights, o.Threads)
	}
	return g.CorrelationForest(ctx, &s.featureMatrix, s.outcome.Weights)
}

// weigh returns the edges of positive weight, with the weight as their score.
func weigh(g *graph.Graph, rule EdgeWeights) ([]graph.Edge, error) {
	changes := func(e graph.Edge) bool { return e.Score <= 0 || e.Score != 1 && rule == UnitWeights }
	if rule != DegreeWeights && len(g.Edges()) > 0 && !slices.ContainsFunc(g.Edges(), changes) {
		return slices.Clip(g.Edges()), nil
	}
	var degree []float64
	if rule == DegreeWeights {
		degree = make([]float64, g.Len())
		for _, e := range g.Edges() {
			degree[e.U]++
			degree[e.V]++
		}
	}
	edges := make([]graph.Edge, 0, len(g.Edges()))
	for _, e := range g.Edges() {
		switch {
		case rule == UnitWeights:
			e.Score = 1
		case rule == DegreeWeights:
			e.Score = 1 / math.Sqrt(degree[e.U]*degree[e.V])
		case e.Score < 0:
			return nil, fmt.Errorf("%w: the edge from %q to %q has the negative score %v, which cannot be a weight; drop such edges or use other edge weights",
				ErrData, g.Names()[e.U], g.Names()[e.V], e.Score)
		}
		if e.Score > 0 {
			edges = append(edges, e)
		}
	}
	return edges, nil
}
