package bench

import (
	"context"
	"slices"

	"github.com/saifuse/saifuse/fused"
)

// wideSize is the number of samples, and of features, of the problem wide.
const wideSize = 20_000

// wideStudy simulates a square, sparse X with 20 ones in each row. β is 1 on the
// first tenth of the features, and the noise is standard normal.
func wideStudy(size int, chain bool) source {
	return func(context.Context, string) (d fused.Data, err error) {
		const perRow = 20
		rng, starts, columns := seeded(), make([]int32, 1, size+1), make([]int32, 0, perRow*size)
		for range size {
			y, from := rng.NormFloat64(), len(columns)
			for len(columns) < from+perRow {
				if j := rng.Int32N(int32(size)); !slices.Contains(columns[from:], j) {
					columns, y = append(columns, j), y+indicator(int(j) < size/10)
				}
			}
			d.Y, starts = append(d.Y, y), append(starts, int32(len(columns)))
		}
		if d.X, err = fused.SparseRows(size, size, starts, columns, slices.Repeat([]float64{1}, len(columns))); err == nil && chain {
			d.Graph, err = shape{Features: size, Edges: size - 1}.graph(rng)
		}
		return d, err
	}
}
