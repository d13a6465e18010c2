package problem

import (
	"context"
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/solve/kernel"
)

// A Fingerprint tells which part of some data differs from the data that was
// fitted. It may refuse data or explain a failure, but never passes a fit. Each
// field is a sum of one hash a sample, so their order does not matter. The zero
// value is no fingerprint.
type Fingerprint struct {
	Outcome    uint32 `json:"outcome"`
	Weights    uint32 `json:"weights"`
	Covariates uint32 `json:"covariates"`
	Features   uint32 `json:"features"`
	// Samples covers each sample's parts together.
	Samples uint32 `json:"samples"`
}

// Fingerprint returns that of a subset's data, and from the same pass over X the
// weighted mean of each feature.
func (p *Problem) Fingerprint(ctx context.Context) (f Fingerprint, means []float64, err error) {
	s := p.Samples
	features, means, err := p.Features.hashRows(ctx, s.Weights)
	if err != nil {
		return f, nil, err
	}
	for i, y := range s.Y {
		outcome, weight, covariate := hashValue(0, y), hashValue(0, s.Weights[i]), uint64(0)
		if s.Event != nil {
			outcome += hashValue(1, s.Event[i])
		}
		if s.Offset != nil {
			outcome += hashValue(2, s.Offset[i])
		}
		if s.Strata != nil {
			outcome += hashText(s.StratumNames[s.Strata[i]])
		}
		for k, column := range s.Covariates {
			covariate += hashValue(k, column[i])
		}
		f.Outcome += uint32(mix(outcome))
		f.Weights += uint32(mix(weight))
		f.Covariates += uint32(mix(covariate))
		f.Features += uint32(mix(features[i]))
		f.Samples += uint32(mix(features[i] + mix(covariate+mix(weight+mix(outcome)))))
	}
	if p.Features.Means != nil {
		return f, slices.Clone(p.Features.Means), nil
	}
	total := s.Weight()
	for j := range means {
		means[j] /= total
	}
	return f, means, nil
}

// Difference says how the data with the fingerprint given differs from that
// with f. It is empty if they are alike.
func (f Fingerprint) Difference(given Fingerprint) string {
	switch {
	case f == given:
		return ""
	case f.Features != given.Features && f.Outcome != given.Outcome:
		return "both the feature values and the outcome differ from those that were fitted"
	case f.Features != given.Features:
		return "the feature values differ from those that were fitted"
	case f.Outcome != given.Outcome:
		return "the outcome differs from the one that was fitted"
	case f.Weights != given.Weights:
		return "the sample weights differ from those that were fitted"
	case f.Covariates != given.Covariates:
		return "the covariates differ from those that were fitted"
	}
	return "the values are those that were fitted, but outcomes, weights or covariates belong to other samples"
}

// hashRows hashes each sample's features and sums each feature's weighted
// values, reading X in the order in which it is stored.
func (f Features) hashRows(ctx context.Context, weights []float64) (hashes []uint64, sums []float64, err error) {
	hashes, sums = make([]uint64, len(f.Rows)), make([]float64, f.Len())
	if !f.X.ByRows() {
		f.Means = nil // a missing value is hashed as such
		return hashes, sums, f.Each(ctx, func(j int, column []float64) error {
			for i, v := range column {
				hashes[i] += hashValue(j, v)
			}
			sums[j] = kernel.Dot(column, weights)
			return nil
		})
	}
	row := make([]float64, f.Len())
	for i, at := range f.Rows {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		f.X.CopyRow(row, at, f.Columns)
		hash := uint64(0)
		for j, v := range row {
			hash += hashValue(j, v)
		}
		hashes[i] = hash
		kernel.Axpy(weights[i], row, sums)
	}
	return hashes, sums, nil
}

// golden is 2⁶⁴ over the golden ratio, an odd number with well-spread bits.
const golden = 0x9e3779b97f4a7c15

// hashValue hashes a value with its place. Every NaN is alike, as are ±0.
func hashValue(place int, v float64) uint64 {
	bits := math.Float64bits(v)
	if v == 0 {
		bits = 0
	} else if math.IsNaN(v) {
		bits = 1
	}
	return mix(bits + uint64(place+1)*golden)
}

func hashText(text string) (hash uint64) {
	for _, letter := range text {
		hash = mix(hash + uint64(letter) + golden)
	}
	return hash
}

func mix(h uint64) uint64 {
	h = (h ^ h>>32) * golden
	return h ^ h>>29
}
