package graph

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/sparse"
)

// sparseUnits holds each column, times the roots of the weights, over its standard
// deviation. Centring would fill the zeros in, so the product of the two means is
// taken from each correlation instead.
type sparseUnits struct {
	z       sparse.Matrix
	means   []float64
	scratch []float64
}

// newSparseUnits takes the entries of each column, and each row's share of the weight.
func newSparseUnits(ctx context.Context, names []string, entries func(j int) ([]int32, []float64), share, root []float64) (*sparseUnits, error) {
	s := &sparseUnits{sparse.Matrix{Height: len(share), Starts: []int{0}}, make([]float64, len(names)), make([]float64, len(share))}
	count := 0
	for j := range names {
		rows, _ := entries(j)
		count += len(rows)
	}
	s.z.Rows, s.z.Values = make([]int32, 0, count), make([]float64, 0, count)
	for j := 0; j < len(names) && ctx.Err() == nil; j++ {
		rows, values := entries(j)
		mean, squares := 0.0, 0.0
		for k, i := range rows {
			mean, squares = mean+share[i]*values[k], squares+share[i]*values[k]*values[k]
		}
		if 2*mean*mean < squares && 1e-200 < squares && squares < 1e200 {
			deviation := math.Sqrt(squares - mean*mean)
			s.means[j], s.z.Rows = mean/deviation, append(s.z.Rows, rows...)
			for k, i := range rows {
				s.z.Values = append(s.z.Values, values[k]*root[i]/deviation)
			}
		} else if slices.ContainsFunc(values, func(v float64) bool { return v != 0 }) && !s.addCentred(rows, values, share, root) {
			return nil, fmt.Errorf(notFinite, ErrInvalid, names[j])
		}
		s.z.Starts = append(s.z.Starts, len(s.z.Rows))
	}
	return s, ctx.Err()
}

// addCentred spells out a column whose mean would cancel most of a product.
func (s *sparseUnits) addCentred(rows []int32, values, share, root []float64) bool {
	column := make([]float64, len(share))
	for k, i := range rows {
		column[i] = values[k]
	}
	for i := range column {
		s.z.Rows = append(s.z.Rows, int32(i))
	}
	finite := toUnit(column, share, root)
	s.z.Values = append(s.z.Values, column...)
	return finite
}

func (s *sparseUnits) with(dst []float64, u int, others []int) {
	own, values := s.z.Column(u)
	for k, i := range own {
		s.scratch[i] = values[k]
	}
	for at, v := range others {
		rows, values := s.z.Column(v)
		sum := -s.means[u] * s.means[v]
		for k, i := range rows {
			sum += s.scratch[i] * values[k]
		}
		dst[at] = sum
	}
	for _, i := range own {
		s.scratch[i] = 0
	}
}

// against lists the block by rows, so that only the pairs of entries that meet are visited.
func (s *sparseUnits) against(block []int) func(tile []float64, others []int) {
	part := sparse.Matrix{Height: s.z.Height, Starts: []int{0}}
	for _, u := range block {
		rows, values := s.z.Column(u)
		part.Rows, part.Values = append(part.Rows, rows...), append(part.Values, values...)
		part.Starts = append(part.Starts, len(part.Rows))
	}
	byRow := part.Transposed()
	return func(tile []float64, others []int) {
		for at, v := range others {
			var sums [tileSize]float64
			rows, values := s.z.Column(v)
			for k, i := range rows {
				members, own := byRow.Column(int(i))
				for l, member := range members {
					sums[member] += own[l] * values[k]
				}
			}
			for k, u := range block {
				tile[k*tileSize+at] = sums[k] - s.means[u]*s.means[v]
			}
		}
	}
}
