package path

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/internal/solve/adjacency"
	"github.com/saifuse/saifuse/internal/solve/design"
	"github.com/saifuse/saifuse/internal/solve/kernel"
	"github.com/saifuse/saifuse/internal/solve/newton"
	"github.com/saifuse/saifuse/loss"
)

// fitUnpenalized fits the columns with no penalty, for as many classes as the empty list
// of penalised ones has. It returns their design, and an engine at the best fit.
func fitUnpenalized(ctx context.Context, f loss.Function, none design.Columns, columns [][]float64) (*design.Design, *newton.Engine, error) {
	d, err := design.Reduce(ctx, none, columns, f, 1)
	if err != nil {
		return nil, nil, err
	}
	engine, err := newton.New(ctx, d)
	return d, engine, err
}

var zeroTerms = []term{edgeTerm, l1Term, freeColumns, curvedLoss, fusionTerm, factorsTerm, ridgeTerm, signBound}

// solveAtZero is the fit at λ = 0. Its dual point is the residual itself, which
// is orthogonal to every column, so that its gap is zero. A ridge or the sign
// bound leaves a problem for SAIF.
func (d *driver) solveAtZero(ctx context.Context, a *arranger) (Fit, error) {
	if err := refused(d.terms(), zeroTerms); err != nil {
		return Fit{}, err
	}
	p := len(a.order)
	notUnique := problem.Errorf(problem.ErrNotUnique, "the %d features are collinear over the %d samples; use a lambda above 0", p, d.problem.Samples.Len())
	ridge := d.problem.Penalty.Rule.Terms.Ridge > 0
	if p*max(d.classes-1, 1) > d.null.design.Rank && !ridge {
		return Fit{}, notUnique
	}
	columns, err := a.denseColumns(ctx)
	if err != nil {
		return Fit{}, err
	}
	var fit Fit
	if !ridge {
		reduced, engine, failure := fitUnpenalized(ctx, d.loss, d.stacked(design.Columns{}, p), slices.Concat(d.free, columns))
		if err = failure; reduced != nil && reduced.FreeRank() < d.null.design.FreeRank()+p {
			return Fit{}, notUnique
		} else if err == nil {
			loss, coefficients := engine.Objective(0), reduced.Unpenalized(engine.Free(), nil, nil)
			fit = d.newFit(loss, loss, 0, coefficients)
			fit.SetValues(coefficients[d.classes*len(d.free):])
		}
	}
	if !d.levelsAreFree() {
		fit, err = d.solveWithoutL1(ctx, columns)
	}
	if errors.Is(err, newton.ErrSeparated) {
		return Fit{}, problem.Errorf(problem.ErrSeparated, "at lambda 0 the features predict some samples perfectly; use a lambda above 0")
	} else if err != nil {
		return Fit{}, err
	}
	if d.classes == 1 { // those of several are counted when the fit is restated
		fit.Groups = adjacency.New(p, d.problem.Penalty.Edges, inverse(a.order)).Groups(fit.Penalized(lists.Sequence[int32](p)))
	}
	return fit, nil
}

func (d *driver) solveWithoutL1(ctx context.Context, columns [][]float64) (Fit, error) {
	s, err := d.newSAIF(ctx, design.Columns{Dense: columns}, make([]float64, len(columns)), d.free)
	if err != nil {
		return Fit{}, err
	}
	return lassoSolver{d, s}.solve(ctx, 1) // which multiplies only zeros
}

// levelNoise is the length of a component's sum of columns, relative to the sum
// of their lengths, that rounding alone can give it.
const levelNoise = 4e-15

// A span is a component's stretch of the order.
type span struct{ from, to int32 }

func components(roots []int32, nodes int) []span {
	spans, end := make([]span, len(roots)), int32(nodes)
	for c, root := range slices.Backward(roots) {
		spans[c], end = span{root, end}, root
	}
	return spans
}

// withLevels returns the free columns followed by the sums of those components.
// Where the rows sum to a constant or to zero, rounding must not pass for a
// direction to fit.
func (d *driver) withLevels(l layout, levels [][]float64, spans []span) [][]float64 {
	if len(levels) == 0 {
		return d.free
	}
	n := d.problem.Samples.Len()
	perRow := levelNoise / math.Sqrt(float64(n))
	total, noisiest, most := make([]float64, n), 0, 0.0
	for c, level := range slices.Backward(levels) {
		noise := perRow * kernel.Sum(l.lengths[spans[c].from:spans[c].to])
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
	if floats.Norm(total, math.Inf(1)) <= perRow*kernel.Sum(l.lengths) {
		clear(levels[noisiest]) // it is the negative of all the others
	}
	return slices.Concat(d.free, levels)
}
