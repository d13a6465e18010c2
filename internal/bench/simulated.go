package bench

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/solve/kernel"
)

// seeded returns a generator that gives the same numbers on every run.
func seeded() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

// paperSimulation has 100 samples of 5,000 features uniform on [−10, 10]. A
// fifth of β is uniform on [−1, 1], and the noise is standard normal.
func paperSimulation(context.Context, string) (fused.Data, error) {
	const n, p = 100, 5000
	rng := seeded()
	x := make([]float64, n*p)
	for i := range x {
		x[i] = 20*rng.Float64() - 10
	}
	beta := make([]float64, p)
	for _, j := range rng.Perm(p)[:p/5] {
		beta[j] = 2*rng.Float64() - 1
	}
	y := make([]float64, n)
	for i := range y {
		y[i] = kernel.Dot(beta, x[i*p:]) + rng.NormFloat64()
	}
	return fused.Data{X: mat.NewDense(n, p, x), Y: y}, nil
}

// largeSimulation has the size of the Gisette set. Its features share a factor,
// and a twentieth of β is standard normal. With classes, y is the sign.
func largeSimulation(classes bool) source {
	return func(context.Context, string) (fused.Data, error) {
		const n, p = 6000, 5000
		rng := seeded()
		beta := make([]float64, p)
		for _, j := range rng.Perm(p)[:p/20] {
			beta[j] = rng.NormFloat64()
		}
		d := normalStudy(rng, n, beta, 0.5)
		if classes {
			for i, y := range d.Y {
				d.Y[i] = indicator(y > 0)
			}
		}
		return d, nil
	}
}

// normalStudy draws n samples of standard normal features plus loading × a
// shared factor. The noise has a third of the signal's standard deviation.
func normalStudy(rng *rand.Rand, n int, beta []float64, loading float64) fused.Data {
	x := mat.NewDense(n, len(beta), nil)
	y := make([]float64, n)
	for i := range y {
		row, shared := x.RawRowView(i), loading*rng.NormFloat64()
		for j := range row {
			row[j] = rng.NormFloat64() + shared
		}
		y[i] = kernel.Dot(beta, row)
	}
	return fused.Data{X: x, Y: withNoise(rng, y)}
}

func withNoise(rng *rand.Rand, y []float64) []float64 {
	noise := stat.StdDev(y, nil) / 3
	for i := range y {
		y[i] += noise * rng.NormFloat64()
	}
	return y
}

// simulatedCounts draws a sparse matrix of small counts. One gene in 400 has an
// effect, and the noise has a third of the signal's standard deviation.
func simulatedCounts(rng *rand.Rand, n, p int, density float64) (d fused.Data, err error) {
	const effectEvery = 400
	room := int(1.01*density*float64(n)*float64(p)) + n
	starts, rows, values, y := []int32{0}, make([]int32, 0, room), make([]float64, 0, room), make([]float64, n)
	gap := func() int { return int(rng.ExpFloat64() / -math.Log1p(-density)) }
	for j := range p {
		effect := rng.NormFloat64() * indicator(j%effectEvery == 0)
		for i := gap(); i < n; i += 1 + gap() {
			count := math.Ceil(rng.ExpFloat64())
			rows, values = append(rows, int32(i)), append(values, count)
			y[i] += effect * count
		}
		starts = append(starts, int32(len(rows)))
	}
	d.Y = withNoise(rng, y)
	d.X, err = fused.SparseColumns(n, p, starts, rows, values)
	return d, err
}
