package cholesky

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func appendColumns(f *Factor, columns [][]float64) {
	k, stride := f.Len(), len(columns)
	gram := make([]float64, (stride-k)*stride)
	for c, column := range columns[k:] {
		for j, other := range columns {
			gram[c*stride+j] = floats.Dot(column, other)
		}
	}
	f.Append(gram, stride, stride-k)
}

func normal(rng *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	return x
}

func TestSolvesAfterAnyUpdates(t *testing.T) {
	const n = 200
	rng := rand.New(rand.NewPCG(1, 2))
	var (
		f       Factor
		columns [][]float64
	)
	for round := range 300 {
		switch k := len(columns); {
		case k < 2 || k < 100 && round%7 == 0:
			for range 1 + rng.IntN(40) {
				columns = append(columns, normal(rng, n))
			}
			appendColumns(&f, columns)
		case round%2 == 0:
			j := rng.IntN(k)
			f.Drop(j)
			columns = slices.Delete(columns, j, j+1)
		default:
			keep := 1 + rng.IntN(k-1)
			gone := rng.IntN(keep)
			f.Merge(keep, gone)
			floats.Add(columns[keep], columns[gone])
			columns = slices.Delete(columns, gone, gone+1)
		}
		leading := columns[:len(columns)-round%2*rng.IntN(len(columns))]
		want, fit := normal(rng, len(leading)), make([]float64, n)
		for j, column := range leading {
			floats.AddScaled(fit, want[j], column)
		}
		var got []float64
		for _, column := range leading {
			got = append(got, floats.Dot(column, fit))
		}
		if f.Solve(got); !floats.EqualApprox(got, want, 1e-9) {
			t.Fatalf("round %d: solved to %v, want %v", round, got, want)
		}
	}
}

func TestDependentColumnGivesTheNullDirection(t *testing.T) {
	var f Factor
	appendColumns(&f, [][]float64{{1, 0, 1}, {0, 1, 1}, {1, 1, 2}})
	x := []float64{0, 0, 1}
	f.Solve(x)
	if x[2] < 1e9 || math.Abs(x[0]/x[2]+1) > 1e-9 || math.Abs(x[1]/x[2]+1) > 1e-9 {
		t.Errorf("solved to %v, want a large multiple of (-1, -1, 1)", x)
	}
}
