package fused

import (
	"context"
	"errors"
)

// CVOptions say how [CrossValidate] splits and scores the samples. The zero
// value searches five values of γ on ten folds.
type CVOptions struct {
	// Gammas lists the values of γ to search. Nil means Options.Gamma if that
	// is positive, and otherwise 0, 0.03, 0.1, 0.3 and 1. The lasso ignores it.
	Gammas []float64
	// Folds is the number of random folds, which are stratified by class or
	// event. Zero means 10.
	Folds int
	// Seed determines the random folds.
	Seed uint64
	// FoldOf, if not nil, gives the folds instead: samples with the same label,
	// such as a site or a family, are held out together.
	FoldOf []string
	// Measure scores the held-out samples. Empty means [MSE] for least squares
	// and [Deviance] otherwise.
	Measure Measure
}

// CrossValidate chooses γ and λ.
func CrossValidate(ctx context.Context, d Data, o Options, cv CVOptions) (*Model, error) {
	return nil, errors.ErrUnsupported
}
