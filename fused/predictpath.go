package fused

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/internal/solve/kernel"
)

// predictPath returns eta[l][k], the linear predictor of fit l for sample
// rows[k] of d, in which feature j is column columns[j].
//
// It reads each sample once for the whole path: features that no fit tells
// apart are summed first, and each fit then needs one term for each such block.
func (m *Model) predictPath(d Data, columns, rows []int) [][]float64 {
	blocks, values := m.blocks()
	eta := make([][]float64, len(m.Path))
	for l := range eta {
		eta[l] = make([]float64, len(rows))
	}
	_, p := d.X.Dims()
	x, z, sums := make([]float64, p), make([]float64, len(m.Covariates)), make([]float64, len(blocks))
	for k, i := range rows {
		mat.Row(x, i, d.X)
		if len(z) > 0 {
			mat.Row(z, i, d.Covariates)
		}
		for b, features := range blocks {
			sum := 0.0
			for _, j := range features {
				v := x[columns[j]]
				if m.Means != nil && math.IsNaN(v) {
					v = m.Means[j]
				}
				if m.Scales != nil {
					v /= m.Scales[j]
				}
				sum += v
			}
			sums[b] = sum
		}
		for l := range m.Path {
			eta[l][k] = m.Path[l].Intercept + kernel.Dot(z, m.Path[l].Effects) + kernel.Dot(sums, values[l])
		}
	}
	return eta
}

// blocks cuts the order wherever some fit starts a run, and returns the pieces
// that are not always zero, with values[l][b] the value of block b in fit l.
func (m *Model) blocks() (blocks [][]int32, values [][]float64) {
	cut := make([]bool, len(m.order)+1)
	cut[len(m.order)] = true
	for _, s := range m.Path {
		for _, start := range s.starts {
			cut[start] = true
		}
	}
	values = make([][]float64, len(m.Path))
	run, column := make([]int, len(m.Path)), make([]float64, len(m.Path))
	for start, end := 0, 1; end < len(cut); end++ {
		if !cut[end] {
			continue
		}
		for l := range m.Path {
			s := &m.Path[l]
			if next := run[l] + 1; next < len(s.starts) && int(s.starts[next]) == start {
				run[l] = next
			}
			column[l] = s.values[run[l]]
		}
		if slices.ContainsFunc(column, func(v float64) bool { return v != 0 }) {
			blocks = append(blocks, m.order[start:end])
			for l, v := range column {
				values[l] = append(values[l], v)
			}
		}
		start = end
	}
	return blocks, values
}
