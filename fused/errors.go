package fused

import "errors"

// Every error of this package that is not a context's wraps one of these.
var (
	// ErrOptions means that an option is out of range or contradicts another.
	ErrOptions = errors.New("invalid options")
	// ErrData means that the data cannot be fitted as it is.
	ErrData = errors.New("unusable data")
	// ErrSaturated means that the unpenalised terms (intercept, covariates,
	// and with γ = 0 one level for each component) leave nothing to fit.
	ErrSaturated = errors.New("the unpenalised terms leave nothing to fit")
	// ErrSeparated means that the unpenalised terms separate the outcomes, so
	// that no finite model is best.
	ErrSeparated = errors.New("the unpenalised terms separate the outcomes")
	// ErrNotUnique means that λ = 0 was asked for where many models fit
	// equally well.
	ErrNotUnique = errors.New("the fit at lambda 0 is not unique")
	// ErrNotCertified means that a duality gap is above the tolerance.
	ErrNotCertified = errors.New("the fit could not be certified")
)
