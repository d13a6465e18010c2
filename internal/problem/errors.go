package problem

import (
	"errors"
	"fmt"
	"slices"
)

// The kinds of error, which package fused exports and documents.
var (
	ErrOptions      = errors.New("invalid options")
	ErrData         = errors.New("unusable data")
	ErrSaturated    = errors.New("the unpenalised terms leave nothing to fit")
	ErrSeparated    = errors.New("the unpenalised terms separate the outcomes")
	ErrNotUnique    = errors.New("the fit at lambda 0 is not unique")
	ErrNotCertified = errors.New("the fit could not be certified")
)

// Errorf returns an error of that kind.
func Errorf(kind error, format string, args ...any) error {
	return fmt.Errorf("%w: %w", kind, fmt.Errorf(format, args...))
}

// Unfittable tells the errors that concern one penalty or one subset of the
// samples from those that end the whole call.
func Unfittable(err error) bool {
	return slices.ContainsFunc([]error{ErrData, ErrSaturated, ErrSeparated, ErrNotUnique, ErrNotCertified},
		func(kind error) bool { return errors.Is(err, kind) })
}
