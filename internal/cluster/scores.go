package cluster

import (
	"context"
	"iter"

	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/internal/solve/design"
	"github.com/saifuse/saifuse/internal/solve/kernel"
)

// scores yields each cluster's place in the list with its score: its part of the
// linear predictor, for each sample. The next score overwrites the last. It ends
// early if the context is cancelled.
func scores(ctx context.Context, f *problem.Features, clusters []Cluster) iter.Seq2[int, []float64] {
	return func(yield func(int, []float64) bool) {
		var unread []int
		for _, c := range clusters {
			unread = append(unread, c.Members...)
		}
		n := len(f.Rows)
		tile, score := design.NewColumns(min(len(unread), problem.TileColumns(n)), n), make([]float64, n)
		var columns [][]float64
		for k, c := range clusters {
			clear(score)
			for at, j := range c.Members {
				if len(columns) == 0 {
					if ctx.Err() != nil {
						return
					}
					columns = tile[:min(len(tile), len(unread))]
					f.CopySome(columns, unread[:len(columns)])
					unread = unread[len(columns):]
				}
				coefficient := c.Values[at]
				if f.Scales != nil {
					coefficient /= f.Scales[j]
				}
				kernel.Axpy(coefficient, columns[0], score)
				columns = columns[1:]
			}
			if !yield(k, score) {
				return
			}
		}
	}
}
