package design

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/loss"
)

// The columns are a random walk, so that both the earlier residuals and the
// bundles clear some, and now and then one in a bundle is far from the rest.
func TestMemoryReadsEveryColumnThatReachesTheLimit(t *testing.T) {
	const n, p = 12, 3*readBatch + 7
	rng := rand.New(rand.NewPCG(1, 2))
	shake := func(x []float64, by float64) {
		for i := range x {
			x[i] += by * rng.NormFloat64()
		}
	}
	columns, walk, r := NewColumns(p, n), make([]float64, n), make([]float64, n)
	for j, column := range columns {
		shake(walk, 1)
		if copy(column, walk); j%501 == 0 {
			shake(column, 200)
		}
	}
	shake(r, 1)
	squares, err := loss.Squared{}.Bind(loss.Outcome{Y: slices.Clone(r)})
	if err != nil {
		t.Fatal(err)
	}
	d, err := Reduce(t.Context(), Columns{Dense: columns}, nil, squares, 1)
	if err != nil {
		t.Fatal(err)
	}
	memory, reads := d.NewMemory(), 0
	if len(memory.bundles.starts) < p/bundleSize/2 {
		t.Fatalf("there are only %d bundles", len(memory.bundles.starts))
	}
	const rounds = 300 // more than the residuals that are kept
	for round := range rounds {
		shake(r, 0.1)
		sizes := make([]float64, p)
		for j, column := range columns {
			sizes[j] = math.Abs(floats.Dot(column, r))
		}
		limit, read := slices.Sorted(slices.Values(sizes))[p-p/50], make([]bool, p)
		memory.Meet(r)
		memory.Read(limit, func(list []int32, products []float64) {
			for k, j := range list {
				if reads++; read[j] || math.Abs(math.Abs(products[k])-sizes[j]) > 1e-9 {
					t.Fatalf("round %d: column %d was read twice, or as %v and not %v", round, j, products[k], sizes[j])
				}
				read[j] = true
			}
		})
		for j, size := range sizes {
			if size > limit && !read[j] {
				t.Fatalf("round %d: column %d has the product %v, above %v, and was passed over", round, j, size, limit)
			}
		}
	}
	if reads > rounds*p/3 {
		t.Errorf("%d reads of %d columns in %d rounds: the bounds save little", reads, p, rounds)
	}
}
