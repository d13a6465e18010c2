package optimality

import (
	"math"
	"slices"

	"github.com/saifuse/saifuse/graph"
)

// stack gives each class the checker's columns, without copying their values, and
// its intercept. It returns the edges of all classes. The rows of one sample are a
// stratum, since the loss ignores a constant in them.
func (c *Checker) stack(p Problem) (edges []graph.Edge) {
	samples, features, covariates := c.loss.Len()/p.Classes, c.features, c.covariates
	c.features, c.covariates, c.covariateSpan.strata = nil, nil, make([][]int, samples)
	for k := range p.Classes {
		for i := range samples {
			c.covariateSpan.strata[i] = append(c.covariateSpan.strata[i], k*samples+i)
		}
		for _, e := range p.Edges {
			edges = append(edges, graph.Edge{U: e.U + len(c.features), V: e.V + len(c.features), Score: e.Score})
		}
		for _, x := range features {
			x.first = k * samples
			c.features = append(c.features, x)
		}
		for _, z := range covariates {
			z.first = k * samples
			c.covariates = append(c.covariates, z)
		}
	}
	for k := 0; p.Intercept && k < p.Classes; k++ {
		ones := column{values: slices.Repeat([]float64{1}, samples), first: k * samples, norm: math.Sqrt(float64(samples))}
		c.covariateSpan = c.covariateSpan.with(ones.spelled(c.loss.Len()))
	}
	return edges
}

// spelled returns the column with a value for each of so many rows.
func (c column) spelled(rows int) column {
	whole := column{values: make([]float64, rows), norm: c.norm}
	c.addTo(whole.values, 1)
	return whole
}
