package bench

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/internal/baseline"
)

// confirmedPath returns the exact solutions of a least-squares task. SAIF only
// proposes each active set and its signs; confirm proves them.
func confirmedPath(ctx context.Context, t task) ([]baseline.Solution, error) {
	t.maxGap = tightGap * 10
	path, _, err := withNewton.solve(ctx, t)
	if err != nil {
		return nil, err
	}
	for i, lambda := range t.lambdas {
		if path[i].Values, err = t.confirm(lambda, path[i]); err != nil {
			return nil, fmt.Errorf("the active set at λ = %g is not confirmed: %w", lambda, err)
		}
	}
	return path, nil
}

// confirm solves AᵀA·β = Aᵀy − λs for the proposed columns A and signs s, with
// gonum and none of the solvers' code. If β has the signs s and every other
// column has |xᵀr| < λ, then β is the only solution of the lasso.
func (in *instance) confirm(lambda float64, proposed baseline.Solution) ([]float64, error) {
	k := len(proposed.Index)
	beta, residual := make([]float64, k), slices.Clone(in.y)
	if k > 0 {
		gram, right := mat.NewSymDense(k, nil), mat.NewVecDense(k, nil)
		for a, j := range proposed.Index {
			right.SetVec(a, floats.Dot(in.columns[j], in.y)-math.Copysign(lambda, proposed.Values[a]))
			for b, other := range proposed.Index[:a+1] {
				gram.SetSym(a, b, floats.Dot(in.columns[j], in.columns[other]))
			}
		}
		var factor mat.Cholesky
		if !factor.Factorize(gram) || factor.SolveVecTo(mat.NewVecDense(k, beta), right) != nil {
			return nil, errors.New("its columns are dependent")
		}
	}
	for a, j := range proposed.Index {
		if beta[a]*proposed.Values[a] <= 0 {
			return nil, fmt.Errorf("column %d has the wrong sign", j+1)
		}
		floats.AddScaled(residual, -beta[a], in.columns[j])
	}
	for j, column := range in.columns {
		if math.Abs(floats.Dot(column, residual)) >= lambda && !slices.Contains(proposed.Index, j) {
			return nil, fmt.Errorf("column %d is missing", j+1)
		}
	}
	return beta, nil
}
