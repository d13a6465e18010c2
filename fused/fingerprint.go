package fused

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// A fingerprint tells which part of some data differs from the data that was
// fitted. [Verify] reads it only to explain a failure, never to pass a fit.
// Each field is a sum of one hash a sample, so their order does not matter. The
// zero value is no fingerprint.
type fingerprint struct {
	Outcome    uint32 `json:"outcome"`
	Weights    uint32 `json:"weights"`
	Covariates uint32 `json:"covariates"`
	Features   uint32 `json:"features"`
	// Samples covers each sample's parts together.
	Samples uint32 `json:"samples"`
}

// fingerprintOf returns the fingerprint of the part of d that m uses, or none
// if d does not match m.
func (m *Model) fingerprintOf(d Data) fingerprint {
	matched, err := m.match(d)
	if err != nil {
		return fingerprint{}
	}
	return matched.fingerprint()
}

// fingerprint returns that of the data from which the study was prepared.
func (s *study) fingerprint(d Data) fingerprint {
	return (&matchedData{d, s.rows, s.columns, sequence[int](len(s.template.Covariates))}).fingerprint()
}

func (d *matchedData) fingerprint() fingerprint {
	features, covariates := hashRows(d.X, d.features), hashRows(d.Covariates, d.covariates)
	var f fingerprint
	for _, i := range d.rows {
		outcome, weight, covariate := hashValue(0, d.Y[i]), hashValue(0, 1), uint64(0)
		if d.Event != nil {
			outcome += hashValue(1, d.Event[i])
		}
		if d.Weights != nil {
			weight = hashValue(0, d.Weights[i])
		}
		if covariates != nil {
			covariate = covariates[i]
		}
		f.Outcome += uint32(mix(outcome))
		f.Weights += uint32(mix(weight))
		f.Covariates += uint32(mix(covariate))
		f.Features += uint32(mix(features[i]))
		f.Samples += uint32(mix(features[i] + mix(covariate+mix(weight+mix(outcome)))))
	}
	return f
}

// difference says how the data with the fingerprint given differs from that
// with f. It is empty if they are alike.
func (f fingerprint) difference(given fingerprint) string {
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

// hashRows hashes each row of a over these columns, reading it in the order in
// which it is stored.
func hashRows(a mat.Matrix, columns []int) []uint64 {
	if len(columns) == 0 {
		return nil
	}
	n, _ := a.Dims()
	hashes := make([]uint64, n)
	if transposed, ok := a.T().(*mat.Dense); ok {
		for k, j := range columns {
			for i, v := range transposed.RawRowView(j) {
				hashes[i] += hashValue(k, v)
			}
		}
		return hashes
	}
	dense, ok := a.(*mat.Dense)
	for i := range hashes {
		var row []float64
		if ok {
			row = dense.RawRowView(i)
		} else {
			row = mat.Row(nil, i, a)
		}
		for k, j := range columns {
			hashes[i] += hashValue(k, row[j])
		}
	}
	return hashes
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

func mix(h uint64) uint64 {
	h = (h ^ h>>32) * golden
	return h ^ h>>29
}
