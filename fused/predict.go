package fused

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
)

// Predict returns the linear predictor of fit i for each row of x; apply
// m.Loss.Response for the probability or the relative hazard. The columns of x
// are m.Features, in that order and unscaled, and those of covariates are
// m.Covariates (nil if there are none). A NaN in x is replaced from m.Means.
// Without them it is an error, unless the fit does not use that feature.
func (m *Model) Predict(i int, x, covariates mat.Matrix) ([]float64, error) {
	if i < 0 || i >= len(m.Path) {
		return nil, fmt.Errorf("%w: there is no fit %d on a path of %d", ErrOptions, i, len(m.Path))
	}
	n, p := dimsOrZero(x)
	if p != len(m.Features) {
		return nil, fmt.Errorf("%w: x has %d columns, but the model has %d features; give the columns of Model.Features, in that order", ErrData, p, len(m.Features))
	}
	if rows, q := dimsOrZero(covariates); q != len(m.Covariates) || q > 0 && rows != n {
		return nil, fmt.Errorf("%w: the covariates are %d × %d, but %d samples of the covariates %q are needed", ErrData, rows, q, n, m.Covariates)
	}
	eta := make([]float64, n)
	for row := range eta {
		eta[row] = m.Path[i].Intercept
	}
	if err := addTerms(eta, covariates, m.Path[i].Effects, nil, m.Covariates); err != nil {
		return nil, err
	}
	if err := addTerms(eta, x, m.Coefficients(i), m.Means, m.Features); err != nil {
		return nil, err
	}
	return eta, nil
}

// dimsOrZero also accepts nil, be it an interface or a *mat.Dense.
func dimsOrZero(a mat.Matrix) (rows, columns int) {
	if dense, ok := a.(*mat.Dense); a == nil || ok && dense == nil {
		return 0, 0
	}
	return a.Dims()
}

// addTerms adds xβ to eta, reading only the columns with a coefficient.
func addTerms(eta []float64, x mat.Matrix, beta, means []float64, names []string) error {
	var used []int
	for j, b := range beta {
		if b != 0 {
			used = append(used, j)
		}
	}
	for row := range eta {
		for _, j := range used {
			v := x.At(row, j)
			if math.IsNaN(v) && means != nil {
				v = means[j]
			}
			if math.IsNaN(v) || math.IsInf(v, 0) {
				return fmt.Errorf("%w: sample %d has the value %v for %q, which the model needs", ErrData, row+1, v, names[j])
			}
			eta[row] += v * beta[j]
		}
	}
	return nil
}
