// Package optimality checks a solution of the graph fused lasso,
//
//	minimise  f(b0 + Za + Xβ) + λP(β),   P(β) = Σ w_uv |β_u − β_v| + γ Σ |β_u|,
//
// from its coefficients alone. It works on the problem as written and shares
// no code with the solvers, so that it can serve as their judge.
//
// The proof is weak duality. Let r be orthogonal to every unpenalised column,
// and let Xᵀr be the net outflow of a flow with at most λw on each edge and λγ
// between each node and a ground. Then no objective is below −f*(−r). The
// residual −∇f(η) is made orthogonal by refitting the unpenalised columns
// (free.go), and scaled by τ (dual.go) until such a flow exists (flow.go).
package optimality

import (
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
)

// A Problem is everything but λ. All its numbers must be finite, and the
// samples of weight zero are best left out.
type Problem struct {
	// Loss is bound to the outcomes and weights.
	Loss loss.Function
	// Features and Covariates are lists of columns. There is at least one
	// feature.
	Features, Covariates [][]float64
	Intercept            bool
	// Edges joins the features; Score is the weight w > 0.
	Edges []graph.Edge
	Gamma float64
}

// A Point is a candidate solution.
type Point struct {
	Lambda, Intercept float64
	Effects, Beta     []float64
}

// A Checker checks points of one problem, one at a time.
type Checker struct {
	// NullLoss is the least loss with the intercept and covariates alone.
	NullLoss float64

	loss                 loss.Function
	features, covariates []column
	net                  *network
	covariateSpan        basis   // with the constant, if that is free
	free                 basis   // spans what is not penalised at any λ
	rounding             float64 // in a loss of the null model's size
}

// A column holds its values less an offset. Where a constant is free the offset
// is their mean, which keeps a large mean from swamping the sums.
type column struct {
	values []float64
	offset float64
	norm   float64 // of the values as given, which sets the size of their rounding
}

func newColumns(given [][]float64, centre bool) []column {
	columns := make([]column, len(given))
	for j, values := range given {
		c := column{values: slices.Clone(values), norm: floats.Norm(values, 2)}
		if centre {
			c.offset = floats.Sum(values) / float64(len(values))
			if floats.Min(values) == floats.Max(values) {
				c.offset, c.norm = values[0], 0 // nothing is left, not even rounding
			}
			floats.AddConst(-c.offset, c.values)
		}
		columns[j] = c
	}
	return columns
}

// New returns the checker of a problem, which it does not change.
func New(p Problem) *Checker {
	n := len(p.Features[0])
	_, shiftInvariant := p.Loss.(loss.ShiftInvariant)
	constantIsFree := p.Intercept || shiftInvariant
	c := &Checker{
		loss:       p.Loss,
		features:   newColumns(p.Features, constantIsFree),
		covariates: newColumns(p.Covariates, constantIsFree),
		net:        newNetwork(len(p.Features), p.Edges, p.Gamma),
	}
	if constantIsFree {
		c.free = c.free.with(column{values: slices.Repeat([]float64{1}, n), norm: math.Sqrt(float64(n))})
	}
	for _, z := range c.covariates {
		c.free = c.free.with(z)
	}
	c.covariateSpan = c.free
	null := refit(c.loss, c.free, make([]float64, n))
	c.NullLoss = null.value
	c.rounding = sumRounding*c.scale() + lossRounding(c.loss, null)

	for _, members := range c.net.floating {
		c.free = c.free.with(c.sum(members))
	}
	return c
}

// sum adds up the columns of these features.
func (c *Checker) sum(members []int) column {
	sum := column{values: make([]float64, len(c.features[0].values))}
	for _, j := range members {
		floats.Add(sum.values, c.features[j].values)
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

// Unpenalized returns the rank of the columns that no λ penalises, a free
// constant included, and the best predictor that they give. Where no finite
// one is best, it is very large.
func (c *Checker) Unpenalized() (rank int, eta []float64) {
	return len(c.free), refit(c.loss, c.free, make([]float64, len(c.features[0].values))).eta
}

// Objective returns the objective at p, and the loss that is part of it.
func (c *Checker) Objective(p Point) (objective, loss float64) {
	loss = evaluate(c.loss, c.predictor(p)).value
	return loss + p.Lambda*c.net.penalty(p.Beta), loss
}

func (c *Checker) predictor(p Point) []float64 {
	eta, constant := make([]float64, len(c.features[0].values)), p.Intercept
	add := func(columns []column, coefficients []float64) {
		for j, x := range columns {
			if coefficients[j] != 0 {
				floats.AddScaled(eta, coefficients[j], x.values)
				constant += coefficients[j] * x.offset
			}
		}
	}
	add(c.features, p.Beta)
	add(c.covariates, p.Effects)
	if _, shiftInvariant := c.loss.(loss.ShiftInvariant); !shiftInvariant {
		floats.AddConst(constant, eta)
	}
	return eta
}
