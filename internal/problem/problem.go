// Package problem holds the one value that says what is to be fitted:
//
//	minimise  f(offset + b0 + Za + Xβ) + λ Σ w_uv |β_u − β_v| + λ Σ v_u |β_u| + (μ/2) Σ β_u².
//
// A Problem is first stated over all of the caller's samples, and checked by
// [Problem.Validate]. Whatever is solved or verified, be it the whole sample, a
// fold or a half, is a [Problem.Subset] of it. A Subset copies the value and
// replaces only what depends on the samples, so no part can be forgotten.
package problem

import (
	"context"
	"fmt"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/loss"
)

// A Problem is everything but λ. Its methods never change it, so that it can
// be shared among goroutines.
type Problem struct {
	Samples  Samples
	Features Features
	Penalty  Penalty
	Loss     loss.Loss
}

// Validate checks all that does not need a pass over X.
func (p *Problem) Validate() error {
	if err := p.Penalty.Rule.Validate(p.Features.Names); err != nil {
		return err
	}
	return p.Samples.validate(p.Loss)
}

// Subset returns the problem of those of the listed samples that have any
// weight, ready to be solved; nil lists them all. The means, the scales and a
// correlation tree are found from these samples alone, unless they are fixed.
// The ridge shrinks with the samples' share of the weight, as the loss does.
func (p *Problem) Subset(ctx context.Context, rows []int, threads int) (*Problem, error) {
	kept := p.Samples.weighted(rows)
	if len(kept) == 0 {
		return nil, Errorf(ErrData, "every sample has weight zero")
	}
	part := *p
	part.Samples = p.Samples.Pick(kept)
	f, err := part.Bind()
	if err == nil {
		err = degenerate(f)
	}
	if err != nil {
		return nil, err
	}
	if _, shiftInvariant := f.(loss.ShiftInvariant); shiftInvariant {
		part.Samples.Intercept = false
	}
	if part.Features, err = p.Features.subset(ctx, kept, part.Samples.Weights); err != nil {
		return nil, err
	}
	if !p.Penalty.KeepForests {
		part.Penalty.forests = new(forests)
	}
	return part.WithRule(ctx, p.Penalty.Rule.Scaled(part.Samples.Weight()/p.Samples.Weight()), threads)
}

// Select returns the plain lasso on these features alone.
func (p *Problem) Select(features []int) *Problem {
	part, f := *p, p.Features
	f.Columns, f.Names, f.Means, f.Scales = lists.Pick(f.Columns, features), lists.Pick(f.Names, features), lists.Pick(f.Means, features), lists.Pick(f.Scales, features)
	f.Unmeasured = 0
	part.Features, part.Penalty = f, Penalty{Rule: Rule{}.WithoutGraph()}
	return &part
}

// Bind returns the loss as a function of the predictor without its offset.
func (p *Problem) Bind() (loss.Function, error) {
	f, err := p.Samples.Bind(p.Loss)
	if err != nil {
		return nil, err
	}
	return withOffset(f, p.Samples.Offset), nil
}

// degenerate reports outcomes that can be scored but not fitted, such as one class alone.
func degenerate(f loss.Function) error {
	if checker, ok := f.(interface{ Degenerate() error }); ok {
		if err := checker.Degenerate(); err != nil {
			return fmt.Errorf("%w: %w", ErrData, err)
		}
	}
	return nil
}
