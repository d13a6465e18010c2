package problem

import (
	"context"
	"math"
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
	m = Moments{make([]float64, p.Features.Len()), make([]float64, p.Features.Len())}
	features, sums, err := p.Features.hashRows(ctx, s.Weights, m.Means)
	if err != nil {
		return f, m, err
	}
	for i, y := range s.Y {
		outcome, weight, covariate := hashValue(0, y), hashValue(0, s.Weights[i]), uint64(0)
		if s.Event != nil {
			outcome += hashValue(1, s.Event[i])
		}
		if s.Start != nil {
			outcome += hashValue(3, s.Start[i])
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
	total := s.Weight()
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
// values, reading X in the order in which it is stored. scratch has a number for each feature.
func (f Features) hashRows(ctx context.Context, weights, scratch []float64) (hashes []uint64, sums []shiftedSums, err error) {
	hashes, sums = make([]uint64, len(f.Rows)), make([]shiftedSums, f.Len())
	shifts := f.Means
	if f.Means = nil; shifts == nil { // a missing value is hashed as such
		f.X.CopyRow(scratch, f.Rows[0], f.Columns)
		shifts = scratch
	}
	for j, shift := range shifts {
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
	const stretch = 1024 // features at a time, whose sums then stay in the cache
	row := make([]float64, min(stretch, f.Len()))
	for first := 0; first < f.Len(); first += stretch {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		row = row[:min(stretch, f.Len()-first)]
		for i, at := range f.Rows {
			f.X.CopyRow(row, at, f.Columns[first:][:len(row)])
			hashes[i] += hashRow(row, first, sums[first:], weights[i])
		}
	}
	return hashes, sums, nil
}

// hashRow returns the sum of [hashValue] over the features from the first on, and adds
// them to their sums. It runs over all of X, so it has one branch for a value.
func hashRow(row []float64, first int, sums []shiftedSums, weight float64) (hash uint64) {
	sums = sums[:len(row)]
	salt := uint64(first) * golden
	for j, v := range row {
		if salt += golden; math.IsNaN(v) {
			hash += hashValue(first+j, v)
			continue
		}
		hash += mix(math.Float64bits(v+0) + salt) // −0 + 0 is 0
		sum := &sums[j]
		v -= sum.shift
		sum.values, sum.squares = sum.values+weight*v, sum.squares+weight*v*v
	}
	return hash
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
