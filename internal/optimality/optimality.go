// Package optimality checks a solution of the graph fused lasso,
//
//	minimise  f(b0 + Za + Xβ) + λP(β) + ½μ‖β‖²,   P(β) = Σ w_uv |β_u − β_v| + Σ v_u |β_u|,
//
// perhaps with β ≥ 0, from its coefficients alone. It works on the problem as
// written and shares no code with the solvers, so that it can serve as their judge.
//
// The proof is weak duality. Let r be orthogonal to every unpenalised column,
// and let Xᵀr − s be the net outflow of a flow with at most λw on each edge and
// λv between each node and a ground; under the sign bound it may also be less.
// Then no objective is below −f*(−r) − ‖s‖²/2μ, where s = 0 without a ridge. The
// residual −∇f(η) is made orthogonal by refitting the unpenalised columns
// (free.go), and scaled by τ (dual.go) until such a flow exists (flow.go).
//
// Once a function's context is cancelled it soon returns, with no meaningful result.
package optimality

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/loss"
)

const (
	// sumRounding is what rounding may add to a gap, relative to the null loss.
	sumRounding = 1e-12
	// predictorRounding is the error in a predictor, relative to its size.
	predictorRounding = 1e-14
	// constantRange is the range of a column, relative to its mean, that is only
	// the rounding of a constant.
	constantRange = 2e-15
	// nearFloor is the height above the floor, relative to the null loss, below
	// which a gap rests mostly on the floor being true.
	nearFloor = 1e-6
)

// A Problem is everything but λ. All its numbers must be finite, and the
// samples of weight zero are best left out.
type Problem struct {
	// Loss is bound to the outcomes and weights.
	Loss loss.Function
	// Features and Covariates are lists of columns. There is at least one
	// feature.
	Features, Covariates [][]float64
	// Rows, if not nil, has an entry for each feature. Unless that is nil it lists
	// the samples that the feature's values belong to, and the others have zero.
	Rows      [][]int32
	Intercept bool
	// Edges joins the features; Score is the weight w > 0.
	Edges []graph.Edge
	// L1Weights holds v ≥ 0 for each feature. Nil means zeros.
	L1Weights   []float64
	Ridge       float64
	Nonnegative bool
	// Classes, if above 1, gives each of so many classes a copy of the features, the
	// covariates, the intercept and the penalty, in rows of its own. The loss must
	// ignore a shift that a sample's predictors share.
	Classes int
}

// A Point is a candidate solution.
type Point struct {
	Lambda, Intercept float64
	// With several classes Effects and Beta hold class after class, and Intercepts
	// takes the place of Intercept.
	Effects, Beta, Intercepts []float64
}

// A Checker checks points of one problem, one at a time.
type Checker struct {
	// NullLoss is the least loss with the intercept and covariates alone.
	NullLoss float64

	loss                 loss.Function
	features, covariates []column
	ridge                float64
	nonnegative          bool
	net                  *network
	covariateSpan        basis   // with the constant, if that is free
	free                 basis   // spans what is neither penalised at any λ nor bounded
	rounding             float64 // in a loss of the null model's size
}

// A column holds its values less an offset. Where a constant is free the offset
// is their mean, which keeps a large mean from swamping the sums.
type column struct {
	values []float64
	rows   []int32 // nil unless the column is sparse, and so has no offset
	first  int     // the row from which the values or the rows count
	offset float64
	norm   float64 // of the values as given, which sets the size of their rounding
}

// addTo adds a times the column to dst.
func (c column) addTo(dst []float64, a float64) {
	if dst = dst[c.first:]; c.rows == nil {
		floats.AddScaled(dst[:len(c.values)], a, c.values)
	}
	for k, i := range c.rows {
		dst[i] += a * c.values[k]
	}
}

func (c column) dot(v []float64) (sum float64) {
	if v = v[c.first:]; c.rows == nil {
		return floats.Dot(c.values, v[:len(c.values)])
	}
	for k, i := range c.rows {
		sum += c.values[k] * v[i]
	}
	return sum
}

func newColumns(ctx context.Context, given [][]float64, rows [][]int32, centre bool) []column {
	columns := make([]column, len(given))
	for j, values := range given {
		if ctx.Err() != nil {
			break
		}
		if rows != nil && rows[j] != nil {
			columns[j] = column{values: values, rows: rows[j], norm: floats.Norm(values, 2)}
			continue
		}
		c := column{values: slices.Clone(values), norm: floats.Norm(values, 2)}
		if centre {
			c.offset = floats.Sum(values) / float64(len(values))
			if floats.AddConst(-c.offset, c.values); floats.Max(values)-floats.Min(values) <= constantRange*math.Abs(c.offset) {
				clear(c.values)
				c.offset, c.norm = values[0], 0
			}
		}
		columns[j] = c
	}
	return columns
}

// New returns the checker of a problem, which it does not change. The error is
// the context's.
func New(ctx context.Context, p Problem) (*Checker, error) {
	n := p.Loss.Len()
	_, shiftInvariant := p.Loss.(loss.ShiftInvariant)
	c := &Checker{
		loss: p.Loss, ridge: p.Ridge, nonnegative: p.Nonnegative,
		features:   newColumns(ctx, p.Features, p.Rows, p.Intercept || shiftInvariant),
		covariates: newColumns(ctx, p.Covariates, nil, p.Intercept || shiftInvariant),
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if p.Classes > 1 {
		p.Edges, p.L1Weights = c.stack(p), slices.Repeat(p.L1Weights, p.Classes)
	} else if shiftInvariant {
		c.covariateSpan.strata = strata(p.Loss)
	} else if p.Intercept {
		c.covariateSpan = basis{}.with(column{values: slices.Repeat([]float64{1}, n), norm: math.Sqrt(float64(n))})
	}
	c.net = newNetwork(len(c.features), p.Edges, p.L1Weights, p.Nonnegative)
	for _, z := range c.covariates {
		c.covariateSpan = c.covariateSpan.with(z.spelled(n))
	}
	null := refit(ctx, c.loss, c.covariateSpan, make([]float64, n))
	c.NullLoss = null.value
	c.rounding = sumRounding*c.scale() + lossRounding(c.loss, null)
	if c.free = c.covariateSpan; p.Ridge == 0 && !p.Nonnegative {
		c.free = c.withLevels(ctx, c.net.floating)
	}
	return c, ctx.Err()
}

// strata lists the sets of samples in which a shift-invariant loss ignores a constant.
func strata(f loss.Function) (sets [][]int) {
	var labels []int
	if stratified, ok := f.(loss.Stratified); ok {
		labels = stratified.Strata()
	}
	if labels == nil {
		labels = make([]int, f.Len())
	}
	place := map[int]int{}
	for i, label := range labels {
		if _, seen := place[label]; !seen {
			place[label], sets = len(sets), append(sets, nil)
		}
		sets[place[label]] = append(sets[place[label]], i)
	}
	return sets
}

// withLevels returns the span of the covariates and of these components' sums.
func (c *Checker) withLevels(ctx context.Context, levels [][]int) basis {
	span := c.covariateSpan
	for k := 0; k < len(levels) && ctx.Err() == nil; k++ {
		span = span.with(c.sum(levels[k]))
	}
	return span
}

// sum adds up the columns of these features.
func (c *Checker) sum(members []int) column {
	sum := column{values: make([]float64, c.loss.Len())}
	for _, j := range members {
		c.features[j].addTo(sum.values, 1)
		sum.norm = math.Hypot(sum.norm, c.features[j].norm)
	}
	return sum
}

// scale is the size of the null loss, or its height above a negative floor.
func (c *Checker) scale() float64 { return max(math.Abs(c.NullLoss), c.NullLoss-c.loss.Floor()) }

// Limit returns the largest gap that meets a tolerance given as a share of the
// null loss. It allows for rounding by an amount that depends on the problem
// alone, so that no point can widen it.
func (c *Checker) Limit(tolerance float64) float64 { return tolerance*c.scale() + c.rounding }

// lossRounding estimates how far rounding a predictor can move the loss. It
// matters where the outcome is nearly constant, and the null loss near zero.
func lossRounding(f loss.Function, at fitted) float64 {
	errs := slices.Repeat([]float64{predictorRounding * floats.Norm(at.eta, math.Inf(1))}, len(at.eta))
	curved := make([]float64, len(errs))
	f.Hessian(at.eta)(curved, errs)
	return errs[0] * (floats.Norm(at.residual, 1) + floats.Norm(curved, 1))
}

// Unpenalized returns the rank of the columns that nothing penalises or bounds,
// free constants included, and the best predictor that they give. Where no
// finite one is best, it is very large.
func (c *Checker) Unpenalized(ctx context.Context) (rank int, eta []float64) {
	return c.free.rank(), refit(ctx, c.loss, c.free, make([]float64, c.loss.Len())).eta
}

// Objective returns the objective at p, which is +Inf beyond the sign bound, and
// the loss that is part of it.
func (c *Checker) Objective(p Point) (objective, loss float64) {
	loss = evaluate(c.loss, c.predictor(p)).value
	if c.nonnegative && floats.Min(p.Beta) < 0 {
		return math.Inf(1), loss
	}
	if objective = loss + p.Lambda*c.net.penalty(p.Beta); c.ridge > 0 {
		objective += c.ridge * floats.Dot(p.Beta, p.Beta) / 2
	}
	return objective, loss
}

// CheckFloor returns an error if the loss falls below its floor, at p or, where
// p is near the floor, downhill from there. No gap then means anything.
func (c *Checker) CheckFloor(p Point) error {
	at, floor := evaluate(c.loss, c.predictor(p)), c.loss.Floor()
	lowest := min(at.value, c.NullLoss)
	for length := 1e-30; length < 1e30 && at.value-floor <= nearFloor*c.scale(); length *= 4 {
		next := evaluate(c.loss, floats.AddScaledTo(make([]float64, len(at.eta)), at.eta, length, at.residual))
		if !(floats.Dot(next.residual, at.residual) > 0) {
			break
		}
		lowest = min(lowest, next.value)
	}
	// The terms of a loss near zero may be far larger than it, as they are at η = 0.
	terms := math.Abs(evaluate(c.loss, make([]float64, len(at.eta))).value)
	if lowest < floor-c.Limit(0)-10*sumRounding*(terms+c.scale()) || math.IsNaN(floor) || math.IsInf(floor, 0) {
		return fmt.Errorf("the loss reaches %g, but its Floor, which must be a finite lower bound, returns %g", lowest, floor)
	}
	return nil
}

func (c *Checker) predictor(p Point) []float64 {
	eta, constants := make([]float64, c.loss.Len()), slices.Clone(p.Intercepts)
	if constants == nil {
		constants = []float64{p.Intercept}
	}
	samples := len(eta) / len(constants)
	add := func(columns []column, coefficients []float64) {
		for j, x := range columns {
			if coefficients[j] != 0 {
				x.addTo(eta, coefficients[j])
				constants[x.first/samples] += coefficients[j] * x.offset
			}
		}
	}
	add(c.features, p.Beta)
	add(c.covariates, p.Effects)
	if _, shiftInvariant := c.loss.(loss.ShiftInvariant); !shiftInvariant {
		for k, constant := range constants {
			floats.AddConst(constant, eta[k*samples:][:samples])
		}
	}
	return eta
}
