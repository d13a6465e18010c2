package bench

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/solve/kernel"
	"github.com/saifuse/saifuse/loss"
)

// cohort simulates two classes in 1,000 samples of every gene of STRING. A gene is
// its own normal noise, plus the sum of its neighbours' over the root of its degree,
// plus shared factors of total variance 1, scaled to a deviation of e^(0.3z).
func cohort(_ context.Context, dir string) (fused.Data, error) {
	const samples, factors, scaleSpread, signalDeviation = 1000, 20, 0.3, 2.5
	g, _, err := graph.ReadFile(filepath.Join(dir, stringNetwork), graph.ReadOptions{})
	if err != nil {
		return fused.Data{}, fmt.Errorf("%w; name the folder of real data with --data", err)
	}
	rng, neighbours := seeded(), make([][]int, g.Len())
	for _, e := range g.Edges() {
		neighbours[e.U], neighbours[e.V] = append(neighbours[e.U], e.V), append(neighbours[e.V], e.U)
	}
	own, shared := normalColumns(rng, g.Len(), samples), normalColumns(rng, factors, samples)
	beta, x, y := plantModules(rng, neighbours), mat.NewDense(samples, g.Len(), nil), make([]float64, samples)
	gene := make([]float64, samples)
	for j, loadings := range normalColumns(rng, g.Len(), factors) {
		copy(gene, own[j])
		for _, v := range neighbours[j] {
			kernel.Axpy(1/math.Sqrt(float64(len(neighbours[j]))), own[v], gene)
		}
		floats.Scale(1/kernel.Norm(loadings), loadings)
		kernel.Combine(gene, shared, loadings)
		floats.Scale(math.Exp(scaleSpread*rng.NormFloat64())/stat.StdDev(gene, nil), gene)
		x.SetCol(j, gene)
		kernel.Axpy(beta[j], gene, y)
	}
	floats.Scale(signalDeviation/stat.StdDev(y, nil), y)
	for i, eta := range y {
		y[i] = indicator(rng.Float64() < loss.Logistic{}.Response(eta))
	}
	return fused.Data{X: x, Y: y, Graph: g}, nil
}

// plantModules gives ten nodes of degree 5 to 15, with their neighbours, the
// coefficients 1 and −1 in turn.
func plantModules(rng *rand.Rand, neighbours [][]int) []float64 {
	const modules, leastDegree, mostDegree = 10, 5, 15
	beta, planted := make([]float64, len(neighbours)), 0
	for _, hub := range rng.Perm(len(beta)) {
		if degree := len(neighbours[hub]); planted < modules && leastDegree <= degree && degree <= mostDegree {
			beta[hub] = float64(1 - 2*(planted%2))
			for _, v := range neighbours[hub] {
				beta[v] = beta[hub]
			}
			planted++
		}
	}
	return beta
}

func normalColumns(rng *rand.Rand, count, length int) [][]float64 {
	columns := make([][]float64, count)
	for j := range columns {
		columns[j] = make([]float64, length)
		for i := range length {
			columns[j][i] = rng.NormFloat64()
		}
	}
	return columns
}
