package fused

import (
	"cmp"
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

// A statement is a trial's problem, written out from the documentation of Data
// and Options without a look at any model.
type statement struct {
	optimality.Problem
	outcome loss.Outcome
	scales  []float64
}

func (c trial) statement() statement {
	s := statement{Problem: optimality.Problem{Gamma: c.Gamma, Intercept: !c.NoIntercept && c.Loss != "cox"}}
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
	var err error
	if s.Loss, err = c.options.Loss.Bind(s.outcome); err != nil {
		panic(err)
	}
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
	if c.data.Graph == nil {
		s.Gamma = 1
		return s
	}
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
			s.Edges = append(s.Edges, e)
		}
	}
	return s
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
	s.Edges, s.Gamma = nil, 0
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
	for u := 0; s.Gamma > 0 && u < len(s.Features); u++ {
		terms = append(terms, graph.Edge{U: u, V: len(s.Features), Score: s.Gamma})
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
	checker := optimality.New(s.Problem)
	p.Lambda = 0
	return checker.Gap(p, 0) <= checker.Limit(0)
}
