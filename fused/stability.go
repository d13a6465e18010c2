package fused

import (
	"context"
	"errors"
)

// StabilityOptions say how [Stability] resamples.
type StabilityOptions struct {
	// At lists the places in Model.Path to refit at. Nil means both choices of
	// cross-validation, or without it the whole path.
	At []int
	// Resamples is the number of half-samples. Zero means 100.
	Resamples int
	// Seed determines them.
	Seed uint64
}

// Stability refits m on random halves of the samples.
func Stability(ctx context.Context, d Data, o Options, m *Model, so StabilityOptions) (*Selection, error) {
	return nil, errors.ErrUnsupported
}
