package fused

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/memory"
	"github.com/saifuse/saifuse/internal/problem"
)

// Predict returns the linear predictor of fit i for each row of x; apply
// m.Loss.Response for the probability or the relative hazard. The columns of x
// are m.Features, in that order and unscaled, and those of covariates are
// m.Covariates (nil if there are none). A NaN in x is replaced from m.Means.
// Without them it is an error, unless the fit does not use that feature.
//
// To match columns by name, or for a model with an offset, use a [Predictor].
func (m *Model) Predict(i int, x, covariates mat.Matrix) ([]float64, error) {
	p, err := m.Predictor(i)
	if err != nil {
		return nil, err
	}
	if _, count := problem.Dims(x); count != len(m.Features) {
		return nil, problem.Errorf(ErrData, "x has %d columns, but the model has %d features; give the columns of Model.Features, in that order", count, len(m.Features))
	}
	return p.Predict(Data{X: x, Covariates: covariates})
}

// A Predictor holds what it takes to predict with one fit: only the features
// whose coefficient is not zero. It never changes, shares no memory with the
// model, and may be used by many goroutines at once.
type Predictor struct {
	intercept            float64
	features, covariates terms
	offset               bool
	baseline             *baseline // nil unless the outcome is survival
	// classes, if not nil, predict for it. It then has only the names of the columns.
	classes []*Predictor
}

// terms are the columns of one matrix that a fit reads.
type terms struct {
	names        []string
	coefficients []float64
	means        []float64 // or nil
	// places holds each one's place among all the model's columns, which number width.
	places []int
	width  int
}

// Predictor returns that of fit i, in time that follows its nonzero coefficients.
func (m *Model) Predictor(i int) (*Predictor, error) {
	if err := m.checkIndex(i); err != nil {
		return nil, err
	}
	if m.Classes() != nil {
		return m.classPredictor(i)
	}
	s := &m.Path[i]
	if len(s.starts) == 0 || len(m.order) != len(m.Features)+len(m.Unmeasured) || len(s.Effects) != len(m.Covariates) {
		return nil, fmt.Errorf("%w: fit %d lacks coefficients; copy a model whole, or through Save and Load", ErrModelFile, i)
	}
	type entry struct {
		feature int
		value   float64
	}
	entries := make([]entry, 0, s.Nonzero)
	for j, value := range s.runs().Entries(m.order) {
		if j >= len(m.Features) {
			continue
		}
		if m.Scales != nil {
			value /= m.Scales[j]
		}
		entries = append(entries, entry{j, value})
	}
	slices.SortFunc(entries, func(a, b entry) int { return cmp.Compare(a.feature, b.feature) })
	f := terms{coefficients: make([]float64, len(entries)), places: make([]int, len(entries)), width: len(m.Features)}
	for k, e := range entries {
		f.places[k], f.coefficients[k] = e.feature, e.value
	}
	f.names, f.means = lists.Pick(m.Features, f.places), lists.Pick(m.Means, f.places)
	q := len(m.Covariates)
	return &Predictor{s.Intercept, f, terms{slices.Clone(m.Covariates), slices.Clone(s.Effects), nil, lists.Sequence[int](q), q}, m.Offset, m.baselineOf(i), nil}, nil
}

// Features lists the features that the fit needs, in the model's order.
func (p *Predictor) Features() []string { return slices.Clone(p.features.names) }

// Predict returns the linear predictor for each row of d.X, with d.Offset added.
// Columns are found by d.Features and d.CovariateNames, and those that the fit
// does not need may be absent. Without names they are all of the model's, in
// its order. A model that was fitted with an offset needs one. Several classes
// follow one another, as [loss.Multinomial] takes them.
func (p *Predictor) Predict(d Data) ([]float64, error) {
	if p.classes != nil {
		return p.predictClasses(d)
	}
	n, _ := problem.Dims(d.X)
	rows, q := problem.Dims(d.Covariates)
	switch {
	case q > 0 && rows != n, q != p.covariates.width && (d.CovariateNames == nil || q == 0):
		return nil, problem.Errorf(ErrData, "the covariates are %d × %d, but %d samples of the covariates %q are needed", rows, q, n, p.covariates.names)
	case p.offset && d.Offset == nil:
		return nil, problem.Errorf(ErrData, "the model was fitted with an offset; give each sample's, or zeros, in Data.Offset to a Predictor")
	case !nilOr(n, d.Offset):
		return nil, problem.Errorf(ErrData, "there are %d offsets for %d samples", len(d.Offset), n)
	}
	if err := memory.Check(8*float64(n), "the predictions"); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrData, err)
	}
	eta := slices.Repeat([]float64{p.intercept}, n)
	if err := cmp.Or(p.covariates.addTo(eta, d.Covariates, d.CovariateNames, "covariates"), p.features.addTo(eta, d.X, d.Features, "features")); err != nil {
		return nil, err
	}
	for i := range eta {
		if d.Offset != nil {
			eta[i] += d.Offset[i]
		}
		if err := checkPrediction(eta[i], i); err != nil {
			return nil, err
		}
	}
	return eta, nil
}

// Row returns the linear predictor of one sample, whose features and covariates
// are given by name. Other names are ignored. It leaves any offset to the caller.
func (p *Predictor) Row(values map[string]float64) (float64, error) {
	if p.classes != nil {
		return 0, problem.Errorf(ErrOptions, "the model has a predictor for each class; use Predict, or the Predictor of each Model.Class")
	}
	eta := p.intercept
	for _, t := range []*terms{&p.covariates, &p.features} {
		for k, name := range t.names {
			v, given := values[name]
			if !given {
				return 0, problem.Errorf(ErrData, "the sample lacks %q, which the model needs", name)
			}
			term, err := t.term(k, v, 0)
			if err != nil {
				return 0, err
			}
			eta += term
		}
	}
	return eta, checkPrediction(eta, 0)
}

func checkPrediction(eta float64, sample int) error {
	if math.IsNaN(eta) || math.IsInf(eta, 0) {
		return problem.Errorf(ErrData, "the prediction for sample %d is %v; its values or its offset are far beyond those that were fitted", sample+1, eta)
	}
	return nil
}

// addTo adds the terms of each row of x, whose columns have these names, to eta.
func (t *terms) addTo(eta []float64, x mat.Matrix, names []string, kind string) (err error) {
	places := t.places
	switch _, count := problem.Dims(x); {
	case names == nil && count != t.width:
		return problem.Errorf(ErrData, "there are %d columns without names, but the model has %d %s; name the columns", count, t.width, kind)
	case names != nil && count == len(names) && slices.Equal(names, t.names):
		places = lists.Sequence[int](count)
	case names != nil:
		if places, err = placeColumns(kind, "", t.names, names, count); err != nil {
			return fmt.Errorf("%w: %w", ErrData, err)
		}
	}
	if len(places) == 0 {
		return nil
	}
	matrix, row := problem.NewMatrix(x), make([]float64, len(places))
	if !matrix.ByRows() {
		return t.addColumns(eta, matrix, places)
	}
	for i := range eta {
		matrix.CopyRow(row, i, places)
		for k, v := range row {
			term, err := t.term(k, v, i)
			if err != nil {
				return err
			}
			eta[i] += term
		}
	}
	return nil
}

// addColumns is addTo for a matrix that is stored by columns.
func (t *terms) addColumns(eta []float64, matrix problem.Matrix, places []int) error {
	rows, column := lists.Sequence[int](len(eta)), make([]float64, len(eta))
	for k := range places {
		matrix.CopyColumns([][]float64{column}, rows, places[k:k+1])
		for i, v := range column {
			term, err := t.term(k, v, i)
			if err != nil {
				return err
			}
			eta[i] += term
		}
	}
	return nil
}

func (t *terms) term(k int, v float64, sample int) (float64, error) {
	if t.coefficients[k] == 0 {
		return 0, nil
	}
	if math.IsNaN(v) && t.means != nil {
		v = t.means[k]
	}
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return 0, problem.Errorf(ErrData, "sample %d has the value %v for %q, which the model needs", sample+1, v, t.names[k])
	}
	return v * t.coefficients[k], nil
}
