package fused

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/internal/optimality"
	"github.com/saifuse/saifuse/loss"
)

// matchedData says where in some data a model's samples and columns are.
type matchedData struct {
	Data
	rows                 []int // those of positive weight
	features, covariates []int // the column of each of the model's
}

func (m *Model) match(d Data) (*matchedData, error) {
	n, p := dimsOrZero(d.X)
	covariateRows, q := dimsOrZero(d.Covariates)
	switch {
	case n == 0 || p == 0:
		return nil, errors.New("there are no features")
	case len(d.Y) != n, d.Event != nil && len(d.Event) != n, d.Weights != nil && len(d.Weights) != n, q > 0 && covariateRows != n:
		return nil, fmt.Errorf("the outcomes, events, weights and covariates must each have one entry for each of the %d samples", n)
	}
	matched := &matchedData{Data: d}
	for i := range n {
		if d.Weights != nil && (!(d.Weights[i] >= 0) || math.IsInf(d.Weights[i], 0)) {
			return nil, fmt.Errorf("sample %d has the weight %v; weights must be finite and not negative", i+1, d.Weights[i])
		}
		if d.Weights == nil || d.Weights[i] > 0 {
			matched.rows = append(matched.rows, i)
		}
	}
	if len(matched.rows) != m.Samples || m.Samples == 0 {
		return nil, fmt.Errorf("the model was fitted to %d samples, but this data has %d", m.Samples, len(matched.rows))
	}
	names := d.Features
	if names == nil && d.Graph != nil {
		names = d.Graph.Names()
	}
	var err error
	if matched.features, err = placeColumns("features", "x", m.Features, names, p); err != nil {
		return nil, err
	}
	if matched.covariates, err = placeColumns("covariates", "z", m.Covariates, d.CovariateNames, q); err != nil {
		return nil, err
	}
	return matched, nil
}

// placeColumns finds each wanted name among count columns.
func placeColumns(kind, prefix string, wanted, names []string, count int) ([]int, error) {
	if names == nil {
		names = namesOr(nil, prefix, count)
		if count == len(wanted) && count > 0 && !slices.Contains(names, wanted[0]) {
			names = wanted
		}
	}
	if len(names) != count {
		return nil, fmt.Errorf("there are %d names for %d %s", len(names), count, kind)
	}
	index := make(map[string]int, count)
	for j, name := range names {
		if _, repeated := index[name]; repeated {
			return nil, fmt.Errorf("two %s are named %q", kind, name)
		}
		index[name] = j
	}
	places := make([]int, 0, len(wanted))
	var missing []string
	for _, name := range wanted {
		j, found := index[name]
		if !found {
			missing = append(missing, name)
		}
		places = append(places, j)
	}
	if len(missing) > 0 {
		return nil, fmt.Errorf("this data lacks %d of the model's %d %s, such as %q", len(missing), len(wanted), kind, missing[:min(len(missing), 3)])
	}
	return places, nil
}

// problem returns the problem that m claims to solve. With scales it is the one
// on the scaled features, whose coefficients are the penalised values.
func (d *matchedData) problem(m *Model) (optimality.Problem, error) {
	p := optimality.Problem{Intercept: m.Intercept, Edges: m.Edges, Gamma: m.Gamma}
	var err error
	if p.Loss, err = m.Loss.Bind(loss.Outcome{Y: pick(d.Y, d.rows), Event: pick(d.Event, d.rows), Weights: pick(d.Weights, d.rows)}); err != nil {
		return p, fmt.Errorf("this is not the outcome that the %s model was fitted to: %w", m.Loss.Name(), err)
	}
	if p.Features, err = d.columns(d.X, d.features, m.Features, m.Means); err != nil {
		return p, err
	}
	for j, scale := range m.Scales {
		for i := range p.Features[j] {
			p.Features[j][i] /= scale
		}
	}
	p.Covariates, err = d.columns(d.Covariates, d.covariates, m.Covariates, nil)
	return p, err
}

func (d *matchedData) columns(a mat.Matrix, places []int, names []string, means []float64) ([][]float64, error) {
	columns := make([][]float64, len(places))
	for j, place := range places {
		columns[j] = make([]float64, len(d.rows))
		for i, row := range d.rows {
			v := a.At(row, place)
			if math.IsNaN(v) && means != nil {
				v = means[j]
			}
			if math.IsNaN(v) || math.IsInf(v, 0) {
				return nil, fmt.Errorf("sample %d has the value %v for %q, which the fitted data did not", row+1, v, names[j])
			}
			columns[j][i] = v
		}
	}
	return columns, nil
}
