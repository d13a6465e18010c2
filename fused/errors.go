package fused

import (
	"errors"

	"github.com/saifuse/saifuse/internal/problem"
)

// Every error of this package that is not a context's wraps one of these.
var (
	// ErrOptions means that an option is out of range or contradicts another.
	ErrOptions = problem.ErrOptions
	// ErrData means that the data cannot be fitted as it is, or is too large
	// for the memory.
	ErrData = problem.ErrData
	// ErrSaturated means that the unpenalised terms (intercept, covariates,
	// and with γ = 0 one level for each component) leave nothing to fit.
	ErrSaturated = problem.ErrSaturated
	// ErrSeparated means that the unpenalised terms separate the outcomes, so
	// that no finite model is best.
	ErrSeparated = problem.ErrSeparated
	// ErrNotUnique means that λ = 0 was asked for where many models fit
	// equally well.
	ErrNotUnique = problem.ErrNotUnique
	// ErrNotCertified means that a duality gap is above the tolerance.
	ErrNotCertified = problem.ErrNotCertified
	// ErrModelFile means that a saved model is damaged, is not a saved model at
	// all, or needs a newer saifuse or a loss that was not given.
	ErrModelFile = errors.New("unusable model file")
)
