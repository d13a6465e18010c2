package problem

import (
	"context"
	"math"
	"slices"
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

// Moments holds each feature's weighted mean and standard deviation.
type Moments struct{ Means, Deviations []float64 }

// Fingerprint returns that of a subset's data, and from the same pass over X the
// moments of the imputed features.
func (p *Problem) Fingerprint(ctx context.Context) (f Fingerprint, m Moments, err error) {
	s := p.Samples
	features, sums, err := p.Features.hashRows(ctx, s.Weights)
	if err != nil {
		return f, m, err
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
	m, total := Moments{make([]float64, len(sums)), make([]float64, len(sums))}, s.Weight()
	for j, sum := range sums {
		mean := sum.values / total
		m.Means[j], m.Deviations[j] = sum.shift+mean, math.Sqrt(max(sum.squares/total-mean*mean, 0))
	}
	return f, m, nil
}

// shiftedSums adds up a feature less a value that is near its mean, so that a
// large mean does not cancel the variance.
type shiftedSums struct{ shift, values, squares float64 }

// add takes a missing value for the shift, which is then the mean.
func (s *shiftedSums) add(v, weight float64) {
	if v -= s.shift; !math.IsNaN(v) {
		s.values, s.squares = s.values+weight*v, s.squares+weight*v*v
	}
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
func (f Features) hashRows(ctx context.Context, weights []float64) (hashes []uint64, sums []shiftedSums, err error) {
	hashes, sums = make([]uint64, len(f.Rows)), make([]shiftedSums, f.Len())
	row := slices.Clone(f.Means)
	if f.Means = nil; row == nil { // a missing value is hashed as such
		row = make([]float64, f.Len())
		f.X.CopyRow(row, f.Rows[0], f.Columns)
	}
	for j, shift := range row {
		sums[j].shift = shift
	}
	if f.Sparse() != nil {
		return hashes, sums, f.hashSparse(ctx, weights, hashes, sums)
	}
	if !f.X.ByRows() {
		return hashes, sums, f.Each(ctx, func(j int, column []float64) error {
			sum := sums[j]
			for i, v := range column {
				hashes[i] += hashValue(j, v)
				sum.add(v, weights[i])
			}
			sums[j] = sum
			return nil
		})
	}
	for i, at := range f.Rows {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		f.X.CopyRow(row, at, f.Columns)
		hash := uint64(0)
		for j, v := range row {
			hash += hashValue(j, v)
			sums[j].add(v, weights[i])
		}
		hashes[i] = hash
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
