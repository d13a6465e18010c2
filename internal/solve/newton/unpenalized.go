package newton

import (
	"cmp"
	"context"
	"errors"

	"github.com/saifuse/saifuse/internal/solve/design"
	"github.com/saifuse/saifuse/internal/solve/kernel"
)

// Under a ridge or a sign bound, a column that λ does not penalise is still not
// free. A solver fits such columns first, at a prohibitive λ.

// ErrSaturated means that the unpenalised columns alone fit every sample.
var ErrSaturated = errors.New("the free columns leave nothing to fit")

// productRounding is the error in a product with the residual, relative to the
// lengths of the column and of the first residual.
const productRounding = 1e-12

// Noise returns the product with the residual that rounding may give a column
// of length 1. No scaling of the residual can cancel the product of a column
// without a penalty, so the certificate needs it to be this small.
func (e *Engine) Noise() float64 {
	return productRounding * max(e.firstResidual, kernel.Norm(e.residual))
}

// FitUnpenalized fits those columns. The owner's solve certifies a fit at the λ that
// it is given, at which no column can pay a penalty of that least weight. The error
// may be [ErrSeparated] or [ErrSaturated].
func (e *Engine) FitUnpenalized(ctx context.Context, weight float64, solve func(lambda float64) error) error {
	const growth = 1e12 // by which the residual may lengthen while the loss falls
	lambda := cmp.Or(growth*kernel.Sum(e.design.Norms)*e.firstResidual/weight, 1)
	if err := e.checkBounded(ctx, solve(lambda)); err != nil || e.Decrement() == 0 {
		return err
	}
	// λmax is read from this residual, so the fit at λmax must not move it further.
	if err := e.Descend(ctx, lambda, 0); err != nil {
		return err
	}
	return solve(lambda)
}

// checkBounded follows that solve, and takes its error. It returns [ErrSeparated]
// or [ErrSaturated] instead where columns with only a sign bound are that. At a
// finite optimum, those that are off their bound have the same fit without it.
func (e *Engine) checkBounded(ctx context.Context, solved error) error {
	d := e.design
	if e.hasRidge || e.Len() == 0 || solved != nil && !errors.Is(solved, design.ErrNotCertified) {
		return solved
	}
	if !d.LeastSquares {
		unbounded, err := design.Reduce(ctx, design.Columns{}, e.columns.Spelled(0, len(e.ids)), d.Loss, 1)
		if err == nil {
			_, err = New(ctx, unbounded)
		}
		if err != nil {
			return err
		}
	}
	if e.Len() >= d.Rank && e.Len() < d.Len() {
		return ErrSaturated
	}
	return solved
}
