package problem

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/sparse"
)

type compressed struct{ x *sparse.Matrix }

func (compressed) ByRows() bool { return false }

func (m compressed) CopyColumns(dst [][]float64, rows, columns []int) {
	for k, j := range columns {
		stored, values := m.x.Column(j)
		clear(dst[k])
		r := 0
		for at, i := range stored {
			if len(rows) == m.x.Height {
				r = int(i)
			}
			for r < len(rows) && rows[r] < int(i) {
				r++
			}
			if r < len(rows) && rows[r] == int(i) {
				dst[k][r] = values[at]
			}
		}
	}
}

func (m compressed) CopyRow(dst []float64, row int, columns []int) {
	for k, j := range columns {
		dst[k] = m.x.At(row, j)
	}
}

// Sparse returns X if that is sparse, and otherwise nil.
func (f *Features) Sparse() *sparse.Matrix {
	m, _ := f.X.(compressed)
	return m.x
}

// Entries returns a function that lists the stored values of feature j of a
// sparse X, imputed but not scaled, with their samples. The lists are the
// function's own, until its next call.
func (f *Features) Entries() func(j int) (samples []int32, values []float64) {
	x := f.Sparse()
	sampleOf := sparse.Places(f.Rows, x.Height)
	var samples []int32
	var values []float64
	return func(j int) ([]int32, []float64) {
		rows, stored := x.Column(f.Columns[j])
		samples, values = samples[:0], values[:0]
		for k, row := range rows {
			if i := sampleOf[row]; i >= 0 {
				samples, values = append(samples, i), append(values, stored[k])
			}
		}
		if f.Means != nil {
			fill(values, f.Means[j])
		}
		return samples, values
	}
}

// eachWeighted is Each, with the weight of each value. The zeros of a sparse
// feature come as one value, with the weight of all.
func (f *Features) eachWeighted(ctx context.Context, weights []float64, visit func(j int, values, weights []float64) error) error {
	if f.Sparse() == nil {
		return f.Each(ctx, func(j int, column []float64) error { return visit(j, column, weights) })
	}
	entries, total := f.Entries(), Samples{Weights: weights}.Weight()
	var own []float64
	for j := 0; j < f.Len() && ctx.Err() == nil; j++ {
		samples, values := entries(j)
		rest := total
		own = own[:0]
		for _, i := range samples {
			own, rest = append(own, weights[i]), rest-weights[i]
		}
		if len(samples) < len(weights) {
			values, own = append(values, 0), append(own, max(rest, math.SmallestNonzeroFloat64))
		}
		if err := visit(j, values, own); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// hashSparse is hashRows for a sparse X, with the same result. Every sample
// starts with the hash of a row of zeros.
func (f *Features) hashSparse(ctx context.Context, weights []float64, hashes []uint64, sums []shiftedSums) error {
	entries, total, zeros := f.Entries(), Samples{Weights: weights}.Weight(), uint64(0)
	for j := 0; j < f.Len() && ctx.Err() == nil; j++ {
		samples, values := entries(j)
		zero, rest := hashValue(j, 0), total
		for k, i := range samples {
			hashes[i] += hashValue(j, values[k]) - zero
			sums[j].add(values[k], weights[i])
			rest -= weights[i]
		}
		if zeros += zero; len(samples) < len(weights) {
			sums[j].add(0, rest)
		}
	}
	for i := range hashes {
		hashes[i] += zeros
	}
	return ctx.Err()
}

// Entries is how package graph reads sparse features. It is nil for others.
func (f imputed) Entries() func(j int) (rows []int32, values []float64) {
	if f.Sparse() == nil {
		return nil
	}
	return f.Features.Entries()
}

// Diagonal returns the scaled diagonal if X is square, that has no zero, and all
// else is zero. Otherwise it returns nil, most often after reading one column.
func (f *Features) Diagonal(ctx context.Context) []float64 {
	if f.Len() != len(f.Rows) {
		return nil
	}
	diagonal, notDiagonal := make([]float64, f.Len()), errors.New("not diagonal")
	// Each entry comes with the weight of its row, which is here the row's number.
	numbers := make([]float64, len(f.Rows))
	for i := range numbers {
		numbers[i] = float64(i + 1)
	}
	err := f.eachWeighted(ctx, numbers, func(j int, values, rows []float64) error {
		for k, x := range values {
			if x != 0 && (rows[k] != numbers[j] || !Usable(x)) {
				return notDiagonal
			}
			diagonal[j] += x
		}
		if f.Scales != nil {
			diagonal[j] /= f.Scales[j]
		}
		return nil
	})
	if err != nil || slices.Contains(diagonal, 0) {
		return nil
	}
	return diagonal
}
