package fused

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/optimality"
	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/loss"
)

// countLoss is a loss as a user would write it, Σ ω(e^η − yη). It has no bound
// on its curvature, and its floor is often negative.
type countLoss struct{ y, weights []float64 }

func (countLoss) Name() string                 { return "counts" }
func (countLoss) Response(eta float64) float64 { return math.Exp(eta) }
func (countLoss) Smoothness() float64          { return math.Inf(1) }
func (f countLoss) Len() int                   { return len(f.y) }

func (countLoss) Bind(o loss.Outcome) (loss.Function, error) {
	if o.Weights == nil {
		o.Weights = slices.Repeat([]float64{1}, len(o.Y))
	}
	return countLoss{o.Y, o.Weights}, nil
}

func (f countLoss) Eval(residual, eta []float64) (sum float64) {
	for i, y := range f.y {
		residual[i] = f.weights[i] * (y - math.Exp(eta[i]))
		sum += f.weights[i] * (math.Exp(eta[i]) - y*eta[i])
	}
	return sum
}

func (f countLoss) Hessian(eta []float64) func(dst, v []float64) {
	curvature := make([]float64, len(eta))
	for i := range eta {
		curvature[i] = f.weights[i] * math.Exp(eta[i])
	}
	return func(dst, v []float64) { floats.MulTo(dst, curvature, v) }
}

func (f countLoss) Floor() (sum float64) {
	for i, y := range f.y {
		if y > 0 {
			sum += f.weights[i] * y * (1 - math.Log(y))
		}
	}
	return sum
}

// huberLoss is Σ ω·h(y − η), where h is ½d² up to |d| = Delta and straight beyond.
type huberLoss struct{ Delta float64 }

type huberFunction struct {
	delta      float64
	y, weights []float64
}

func (huberLoss) Name() string                 { return "huber" }
func (huberLoss) Response(eta float64) float64 { return eta }
func (f huberFunction) Len() int               { return len(f.y) }
func (huberFunction) Floor() float64           { return 0 }
func (f huberFunction) Smoothness() float64    { return floats.Max(f.weights) }

func (l huberLoss) Bind(o loss.Outcome) (loss.Function, error) {
	if o.Weights == nil {
		o.Weights = slices.Repeat([]float64{1}, len(o.Y))
	}
	return huberFunction{l.Delta, o.Y, o.Weights}, nil
}

func (f huberFunction) Eval(residual, eta []float64) (sum float64) {
	for i, y := range f.y {
		clipped := min(max(y-eta[i], -f.delta), f.delta)
		residual[i] = f.weights[i] * clipped
		sum += f.weights[i] * clipped * (y - eta[i] - clipped/2)
	}
	return sum
}

func (f huberFunction) Hessian(eta []float64) func(dst, v []float64) {
	curvature := make([]float64, len(eta))
	for i, y := range f.y {
		if math.Abs(y-eta[i]) <= f.delta {
			curvature[i] = f.weights[i]
		}
	}
	return func(dst, v []float64) { floats.MulTo(dst, curvature, v) }
}

// shiftedLoss is η ↦ f(η + offset), and shiftedCox the same for a stratified f.
type (
	shiftedLoss struct {
		loss.Function
		offset []float64
	}
	shiftedCox struct {
		shiftedLoss
		strata []int
	}
)

func (f shiftedLoss) moved(eta []float64) []float64 {
	return floats.AddTo(make([]float64, len(eta)), eta, f.offset)
}

func (f shiftedLoss) Eval(residual, eta []float64) float64 {
	return f.Function.Eval(residual, f.moved(eta))
}

func (f shiftedLoss) Hessian(eta []float64) func(dst, v []float64) {
	return f.Function.Hessian(f.moved(eta))
}

func (shiftedCox) ShiftInvariant() {}
func (f shiftedCox) Strata() []int { return f.strata }

var background = context.Background()

// A statement is a trial's problem, written out from the documentation of Data
// and Options without a look at any model.
type statement struct {
	optimality.Problem
	outcome loss.Outcome
	scales  []float64
}

func (c trial) statement() statement {
	s := statement{Problem: optimality.Problem{
		Intercept: !c.NoIntercept && c.Loss != "cox", Ridge: c.options.Penalty.Ridge, Nonnegative: c.Nonnegative,
	}}
	kept := func(all []float64) (values []float64) {
		for i, v := range all {
			if c.data.Weights == nil || c.data.Weights[i] > 0 {
				values = append(values, v)
			}
		}
		return values
	}
	s.outcome = loss.Outcome{Y: kept(c.data.Y), Event: kept(c.data.Event), Weights: kept(c.data.Weights)}
	if c.data.Weights == nil {
		s.outcome.Weights = slices.Repeat([]float64{1}, c.N)
	}
	for i, label := range c.data.Strata {
		if c.data.Weights == nil || c.data.Weights[i] > 0 {
			s.outcome.Strata = append(s.outcome.Strata, slices.Index(c.data.Strata, label))
		}
	}
	s.Loss = c.bind(s.outcome, kept(c.data.Offset))
	for j := range c.P {
		x := kept(mat.Col(nil, j, c.data.X))
		mean, scale := s.mean(x), 1.0
		squares := make([]float64, len(x))
		for i := range x {
			if math.IsNaN(x[i]) {
				x[i] = mean
			}
			squares[i] = (x[i] - mean) * (x[i] - mean)
		}
		if sd := math.Sqrt(s.mean(squares)); c.Standardize && sd > 1e-14*math.Abs(mean) {
			scale = sd
		} else if c.Standardize && mean != 0 {
			scale = math.Abs(mean)
		}
		for i := range x {
			x[i] /= scale
		}
		s.Features, s.scales = append(s.Features, x), append(s.scales, scale)
	}
	_, count := problem.Dims(c.data.Covariates)
	for j := range count {
		s.Covariates = append(s.Covariates, kept(mat.Col(nil, j, c.data.Covariates)))
	}
	s.Edges, s.L1Weights = c.penalty()
	return s
}

func (c trial) bind(o loss.Outcome, offset []float64) loss.Function {
	_, squared := c.options.Loss.(loss.Squared)
	if squared && offset != nil {
		o.Y = floats.SubTo(make([]float64, len(offset)), o.Y, offset)
	}
	f, err := c.options.Loss.Bind(o)
	switch {
	case err != nil:
		panic(err)
	case squared || offset == nil:
		return f
	case c.Loss == "cox":
		return shiftedCox{shiftedLoss{f, offset}, o.Strata}
	}
	return shiftedLoss{f, offset}
}

// penalty returns the weights of the edges and of the L1 terms.
func (c trial) penalty() (edges []graph.Edge, l1Weights []float64) {
	l1Weights = slices.Repeat([]float64{1}, c.P)
	if c.data.Graph != nil {
		edges = c.weightedEdges()
	}
	if fusion := c.options.Penalty.Fusion; fusion != nil {
		degree := make([]float64, c.P)
		for _, e := range edges {
			degree[e.U] += e.Score
			degree[e.V] += e.Score
		}
		for k, e := range edges {
			edges[k].Score = *fusion * e.Score / max(degree[e.U], degree[e.V])
			l1Weights[e.U] -= edges[k].Score
			l1Weights[e.V] -= edges[k].Score
		}
	} else if c.data.Graph != nil {
		floats.Scale(c.Gamma, l1Weights)
	}
	for j, name := range c.data.Features {
		if factor, listed := c.options.Penalty.Factors[name]; listed {
			l1Weights[j] *= factor
		}
	}
	return slices.DeleteFunc(edges, func(e graph.Edge) bool { return e.Score == 0 }), l1Weights
}

func (c trial) weightedEdges() (edges []graph.Edge) {
	degree := make([]float64, c.P)
	for _, e := range c.data.Graph.Edges() {
		degree[e.U]++
		degree[e.V]++
	}
	for _, e := range c.data.Graph.Edges() {
		if c.options.EdgeWeights == DegreeWeights {
			e.Score = 1 / math.Sqrt(degree[e.U]*degree[e.V])
		}
		if e.Score > 0 {
			edges = append(edges, e)
		}
	}
	return edges
}

func (s statement) checker() *optimality.Checker {
	checker, err := optimality.New(background, s.Problem)
	if err != nil {
		panic(err)
	}
	return checker
}

// mean is the weighted mean of the values that are not missing, or else 0.
func (s statement) mean(x []float64) float64 {
	var sum, total float64
	for i, w := range s.outcome.Weights {
		if !math.IsNaN(x[i]) {
			sum, total = sum+w*x[i], total+w
		}
	}
	return sum / cmp.Or(total, 1)
}

// unpenalized returns the problem at λ = 0, in which every feature is free.
func (s statement) unpenalized() statement {
	s.Edges, s.L1Weights = nil, nil
	return s
}

// point returns fit i through the coefficients on the original scale.
func (s statement) point(m *Model, i int) optimality.Point {
	beta := m.Penalized(i)
	for j, b := range m.Coefficients(i) {
		// Fused values stay equal where the two scales agree up to rounding.
		if math.Abs(b*s.scales[j]-beta[j]) > 1e-12*math.Abs(beta[j]) {
			beta[j] = b * s.scales[j]
		}
	}
	return optimality.Point{Lambda: m.Path[i].Lambda, Intercept: m.Path[i].Intercept, Effects: m.Path[i].Effects, Beta: beta}
}

// predict returns the predictor at p and the residual −∇f there.
func (s statement) predict(p optimality.Point) (eta, residual []float64) {
	eta, residual = slices.Repeat([]float64{p.Intercept}, len(s.outcome.Y)), make([]float64, len(s.outcome.Y))
	for j, x := range s.Features {
		floats.AddScaled(eta, p.Beta[j], x)
	}
	for j, z := range s.Covariates {
		floats.AddScaled(eta, p.Effects[j], z)
	}
	s.Loss.Eval(residual, eta)
	return eta, residual
}

// terms lists the penalty's terms w|β_u − β_v|, with β_p = 0 for the L1 term.
func (s statement) terms() []graph.Edge {
	terms := slices.Clone(s.Edges)
	for u, weight := range s.L1Weights {
		if weight > 0 {
			terms = append(terms, graph.Edge{U: u, V: len(s.Features), Score: weight})
		}
	}
	return terms
}

// penalty returns the sum of those terms.
func (s statement) penalty(beta []float64) (sum float64) {
	beta = append(slices.Clone(beta), 0)
	for _, e := range s.terms() {
		sum += e.Score * math.Abs(beta[e.U]-beta[e.V])
	}
	return sum
}

// nothingToGain reports whether p is optimal even at λ = 0. Then λmax is zero,
// and any other value found for it is rounding.
func (s statement) nothingToGain(p optimality.Point) bool {
	checker := s.checker()
	p.Lambda = 0
	return checker.Gap(background, p, 0) <= checker.Limit(0)
}
