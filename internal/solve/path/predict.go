package path

import (
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/internal/solve/kernel"
)

// Predict returns eta[l][i], the linear predictor of fit l for sample i, with its
// offset. The features have the means and scales that the path was fitted with.
// Several classes follow one another in eta[l].
//
// It reads each sample once for the whole path: features that no fit tells
// apart are summed first, and each fit then needs one term for each such block.
func (p *Path) Predict(features problem.Features, samples problem.Samples) [][]float64 {
	if len(p.Fits) > 0 && p.Fits[0].Intercepts != nil {
		return p.predictClasses(features, samples)
	}
	blocks, values := p.blocks()
	var used []int
	for _, block := range blocks {
		for _, j := range block {
			used = append(used, int(j))
		}
	}
	columns, means, scales := lists.Pick(features.Columns, used), lists.Pick(features.Means, used), lists.Pick(features.Scales, used)
	eta := make([][]float64, len(p.Fits))
	for l := range eta {
		eta[l] = make([]float64, len(features.Rows))
	}
	var blockSums []sparseVector
	if features.Sparse() != nil {
		blockSums, blocks, used, columns, means, scales = sumSparse(&features, blocks), nil, nil, nil, nil, nil
	}
	x, z, sums := make([]float64, len(used)), make([]float64, len(samples.Covariates)), make([]float64, len(blocks))
	for i, row := range features.Rows {
		features.X.CopyRow(x, row, columns)
		for k, mean := range means {
			if math.IsNaN(x[k]) {
				x[k] = mean
			}
		}
		for k, scale := range scales {
			x[k] /= scale
		}
		rest := x
		for b, block := range blocks {
			sum := 0.0
			for _, v := range rest[:len(block)] {
				sum += v
			}
			sums[b], rest = sum, rest[len(block):]
		}
		for k, column := range samples.Covariates {
			z[k] = column[i]
		}
		for l := range p.Fits {
			if eta[l][i] = p.Fits[l].Intercept + kernel.Dot(z, p.Fits[l].Effects) + kernel.Dot(sums, values[l]); samples.Offset != nil {
				eta[l][i] += samples.Offset[i]
			}
		}
	}
	for b, sum := range blockSums {
		for l := range eta {
			for k := 0; values[l][b] != 0 && k < len(sum.values); k++ {
				eta[l][sum.samples[k]] += values[l][b] * sum.values[k]
			}
		}
	}
	return eta
}

// A sparseVector has values for some samples, which may repeat.
type sparseVector struct {
	samples []int32
	values  []float64
}

// sumSparse returns the sum of each block of sparse features.
func sumSparse(features *problem.Features, blocks [][]int32) []sparseVector {
	sums, entries, total := make([]sparseVector, len(blocks)), features.Entries(), make([]float64, len(features.Rows))
	for b, block := range blocks {
		sum := &sums[b]
		for _, j := range block {
			samples, values := entries(int(j))
			for k, i := range samples {
				if total[i] == 0 {
					sum.samples = append(sum.samples, i)
				}
				if features.Scales != nil {
					values[k] /= features.Scales[j]
				}
				total[i] += values[k]
			}
		}
		for _, i := range sum.samples {
			sum.values, total[i] = append(sum.values, total[i]), 0
		}
	}
	return sums
}

// blocks cuts the order wherever some fit starts a run, and returns the pieces
// that are not always zero, with values[l][b] the value of block b in fit l.
func (p *Path) blocks() (blocks [][]int32, values [][]float64) {
	cut := make([]bool, len(p.Order)+1)
	cut[len(p.Order)] = true
	for _, s := range p.Fits {
		for _, start := range s.Starts {
			cut[start] = true
		}
	}
	values = make([][]float64, len(p.Fits))
	run, column := make([]int, len(p.Fits)), make([]float64, len(p.Fits))
	for start, end := 0, 1; end < len(cut); end++ {
		if !cut[end] {
			continue
		}
		for l := range p.Fits {
			s := &p.Fits[l]
			if next := run[l] + 1; next < len(s.Starts) && int(s.Starts[next]) == start {
				run[l] = next
			}
			column[l] = s.Values[run[l]]
		}
		if slices.ContainsFunc(column, func(v float64) bool { return v != 0 }) {
			blocks = append(blocks, p.Order[start:end])
			for l, v := range column {
				values[l] = append(values[l], v)
			}
		}
		start = end
	}
	return blocks, values
}
