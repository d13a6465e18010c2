package fused

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/internal/resample"
)

// Selection is the outcome of [Stability].
type Selection struct {
	// Resamples counts the half-samples that were fitted.
	Resamples int    `json:"resamples"`
	Seed      uint64 `json:"seed"`
	// At has an entry for each λ that was refitted, in the order of the path.
	At []Frequencies `json:"at"`
	// Notes lists what was skipped, and why.
	Notes []string `json:"notes,omitempty"`
}

// Frequencies holds shares of the resamples at one λ.
type Frequencies struct {
	// Index is the place of that λ in Model.Path.
	Index int `json:"index"`
	// Positive and Negative say how often each feature had that sign.
	Positive []float64 `json:"positive"`
	Negative []float64 `json:"negative"`
	// Fused says how often the two ends of each of Model.Edges were equal and
	// not zero.
	Fused []float64 `json:"fused,omitempty"`
	// PValues holds the clusters' p-values that are below 1, each under the
	// cluster's peak. It is nil if they were not tested. [Model.Clusters] reads it.
	PValues map[int]float64 `json:"p_values,omitzero"`
}

// StabilityOptions say how [Stability] resamples.
type StabilityOptions struct {
	// At lists the places in Model.Path to refit at. Nil means both choices of
	// cross-validation, or without it the whole path.
	At []int
	// Resamples is the number of half-samples. Zero means 100.
	Resamples int
	// Seed determines them.
	Seed uint64
	// Groups, if not nil, labels the samples that must stay together, such as
	// those of one patient.
	Groups []string
}

const defaultResamples, mostResamples = 100, 1_000_000

// Stability refits m on random halves of the samples, and counts how often each
// feature has each sign and each edge is fused. That describes the fits, and is
// no evidence; for that it tests each half's clusters on the other half. d must be the data that m was
// fitted to: any other is an [ErrData]. Store the result in m.Stability to give
// [Model.Clusters] its p-values, and to save it with the model.
//
// The halves are stratified by class or event, and come in complementary pairs.
// Each is fitted at the model's λ times its share of the weight, on the model's
// own edges and weights: a correlation tree is not built again. Of o, only
// Tolerance, Inner, Threads and Progress are read; the rest comes from m. Halves
// that cannot be fitted are left out with a note, unless they are the majority.
func Stability(ctx context.Context, d Data, o Options, m *Model, so StabilityOptions) (*Selection, error) {
	at, err := so.places(m)
	if err != nil {
		return nil, err
	}
	halves := resample.Halves{Resamples: cmp.Or(so.Resamples, defaultResamples), Seed: so.Seed}
	if halves.Resamples < 0 || halves.Resamples > mostResamples {
		return nil, problem.Errorf(ErrOptions, "there are %d resamples; ask for at least 1 and at most %d", halves.Resamples, mostResamples)
	}
	options := Options{Tolerance: cmp.Or(o.Tolerance, m.Tolerance), Inner: o.Inner, Threads: o.Threads, Progress: o.Progress}.path()
	if err := options.Validate(); err != nil {
		return nil, err
	}
	p, err := m.sameData(ctx, d)
	if err != nil {
		return nil, err
	}
	if halves.Groups, err = labelsOf(p, d, so.Groups, "group"); err != nil {
		return nil, err
	}
	p.Features.Impute, p.Features.Standardize = m.Means != nil, m.Scales != nil
	if m.Lasso && d.Graph != nil {
		if p.Penalty.Graph, err = d.Graph.Induced(p.Features.Names); err != nil {
			return nil, problem.Errorf(ErrData, "the features' names: %w", err)
		}
	}
	selection, err := resample.Stability(ctx, p, lists.Pick(m.lambdas(), at), halves, options)
	if err != nil {
		return nil, err
	}
	return m.newSelection(selection, at, so.Seed), nil
}

// newSelection returns what the half-samples say of these fits of m.
func (m *Model) newSelection(s *resample.Selection, at []int, seed uint64) *Selection {
	selection := &Selection{Resamples: s.Resamples, Seed: seed, Notes: s.Notes}
	for l, shares := range s.Shares {
		selection.At = append(selection.At, Frequencies{Index: at[l], Positive: shares.Positive, Negative: shares.Negative, Fused: shares.Fused})
		if s.Tested != nil {
			selection.At[l].PValues = m.pValues(at[l], s.Tested[l])
		}
	}
	return selection
}

// places returns the places in the path to refit at, ascending and distinct.
func (so StabilityOptions) places(m *Model) ([]int, error) {
	if m == nil || len(m.Path) == 0 {
		return nil, fmt.Errorf("%w: stability needs a fitted model", ErrOptions)
	}
	at := slices.Clone(so.At)
	switch {
	case len(at) > 0:
	case m.CV != nil:
		at = []int{m.CV.Curve.OneSE, m.CV.Curve.Min}
	default:
		for i := range m.Path {
			at = append(at, i)
		}
	}
	for _, i := range at {
		if err := m.checkIndex(i); err != nil {
			return nil, err
		}
	}
	slices.Sort(at)
	return slices.Compact(at), nil
}

// StabilityAt returns the shares at fit i, or nil if they were not computed there.
func (m *Model) StabilityAt(i int) *Frequencies {
	for k := 0; m.Stability != nil && k < len(m.Stability.At); k++ {
		if m.Stability.At[k].Index == i {
			return &m.Stability.At[k]
		}
	}
	return nil
}

// Agreement returns the share of resamples in which a member of the module had
// the module's sign, averaged over the members. With several classes, take both from [Model.Class].
func (f *Frequencies) Agreement(module Module) (sum float64) {
	shares := f.Positive
	if module.Coefficient < 0 {
		shares = f.Negative
	}
	for _, j := range module.Members {
		sum += shares[j]
	}
	return sum / float64(len(module.Members))
}
