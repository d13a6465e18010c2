package fused

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/internal/solve/adjacency"
	"github.com/saifuse/saifuse/internal/solve/design"
	"github.com/saifuse/saifuse/internal/solve/kernel"
	"github.com/saifuse/saifuse/internal/solve/newton"
)

// fitUnpenalized fits the columns with no penalty. It returns their design, and
// an engine at the best fit.
func (f *fitting) fitUnpenalized(ctx context.Context, columns [][]float64) (*design.Design, *newton.Engine, error) {
	d, err := design.Reduce(ctx, len(f.rows), nil, columns, f.loss, 1)
	if err != nil {
		return nil, nil, err
	}
	engine, err := newton.New(ctx, d)
	return d, engine, err
}

// solveAtZero is the fit at λ = 0. Its dual point is the residual itself, which
// is orthogonal to every column, so that its gap is zero.
func (f *fitting) solveAtZero(ctx context.Context) (Solution, error) {
	m := f.model
	p := len(m.Features)
	notUnique := fmt.Errorf("%w: the %d features are collinear over the %d samples; use a lambda above 0", ErrNotUnique, p, m.Samples)
	if p > f.null.Rank {
		return Solution{}, notUnique
	}
	columns, _, err := f.arrange(ctx)
	if err != nil {
		return Solution{}, err
	}
	d, engine, err := f.fitUnpenalized(ctx, slices.Concat(f.free, columns))
	switch {
	case d != nil && d.FreeRank() < f.null.FreeRank()+p:
		return Solution{}, notUnique
	case errors.Is(err, newton.ErrSeparated):
		return Solution{}, fmt.Errorf("%w: at lambda 0 the features predict some samples perfectly; use a lambda above 0", ErrSeparated)
	case err != nil:
		return Solution{}, err
	}
	loss, coefficients := engine.Objective(0), d.Unpenalized(engine.Free(), nil, nil)
	s := f.solution(loss, loss, 0, coefficients)
	values := coefficients[len(f.free):]
	s.setValues(values)
	s.Groups = adjacency.New(p, m.Edges, inverse(m.order)).Groups(values)
	return s, nil
}

// levelNoise is the length of a component's sum of columns, relative to the sum
// of their lengths, that rounding alone can give it.
const levelNoise = 4e-15

// withLevels returns the free columns followed by the components' sums, whose
// features start at the given places in the model's order. Where the rows sum
// to a constant or to zero, rounding must not pass for a direction to fit.
func (f *fitting) withLevels(levels [][]float64, starts []int32, lengths []float64) [][]float64 {
	perRow := levelNoise / math.Sqrt(float64(len(f.rows)))
	total, noisiest, most := make([]float64, len(f.rows)), 0, 0.0
	for c, level := range slices.Backward(levels) {
		noise := perRow * kernel.Sum(lengths[starts[c]:])
		lengths = lengths[:starts[c]]
		if kernel.Axpy(1, level, total); noise > most {
			noisiest, most = c, noise
		}
		if low, high := slices.Min(level), slices.Max(level); max(-low, high) <= noise {
			clear(level)
		} else if high-low <= 2*noise {
			for i := range level {
				level[i] = (low + high) / 2
			}
		}
	}
	if floats.Norm(total, math.Inf(1)) <= perRow*f.totalLength {
		clear(levels[noisiest]) // it is the negative of all the others
	}
	f.model.FreeLevels = len(levels)
	return slices.Concat(f.free, levels)
}
