package baseline

import (
	"context"
	"math"
	"time"

	"github.com/saifuse/saifuse/internal/solve/kernel"
	"github.com/saifuse/saifuse/loss"
)

// A solver is the state along a path. Dual points are held as u = λθ, on the
// scale of the residual, so that u is feasible when |xᵀu| ≤ λ for every x.
type solver struct {
	Problem
	Options
	f     loss.Function
	start time.Time
	all   []int     // every column
	norms []float64 // ‖x‖

	lambdaMax float64
	lambda    float64
	previous  float64 // the last λ solved, at first λmax

	beta     []float64
	eta      []float64 // Xβ
	residual []float64 // −∇f(η)
	loss     float64   // f(η)
	// correlation is xᵀresidual as of the last certificate that covered x.
	// Between two values of λ it is current for every column.
	correlation []float64

	model quadraticModel
	// Buffers for the columns of a set and a number for each.
	gathered [][]float64
	numbers  []float64
}

func newSolver(p Problem, o Options) (*solver, error) {
	var family loss.Loss = loss.Squared{}
	if p.Logistic {
		family = loss.Logistic{}
	}
	f, err := family.Bind(loss.Outcome{Y: p.Y})
	if err != nil {
		return nil, err
	}
	n, width := len(p.Y), len(p.Columns)
	s := &solver{
		Problem: p, Options: o, f: f, start: time.Now(),
		all: make([]int, width), norms: make([]float64, width),
		beta: make([]float64, width), correlation: make([]float64, width), numbers: make([]float64, width),
		eta: make([]float64, n), residual: make([]float64, n),
	}
	for j, column := range p.Columns {
		s.all[j], s.norms[j] = j, kernel.Norm(column)
	}
	s.loss = f.Eval(s.residual, s.eta)
	s.lambdaMax = s.correlate(s.all)
	s.previous = s.lambdaMax
	return s, nil
}

// bounds enclose the optimum over a set of columns. The dual point is
// scale × residual.
type bounds struct{ primal, dual, scale float64 }

func (b bounds) gap() float64 { return b.primal - b.dual }

// certify bounds the problem restricted to a set that holds every nonzero
// coefficient. It recomputes the residual, so that rounding cannot pile up.
func (s *solver) certify(set []int) bounds {
	penalty := 0.0
	s.gathered = s.gathered[:0]
	for _, j := range set {
		if b := s.beta[j]; b != 0 {
			s.numbers[len(s.gathered)] = b
			s.gathered = append(s.gathered, s.Columns[j])
			penalty += math.Abs(b)
		}
	}
	clear(s.eta)
	kernel.Combine(s.eta, s.gathered, s.numbers)
	s.loss = s.f.Eval(s.residual, s.eta)
	scale := s.lambda / max(s.lambda, s.correlate(set))
	b := bounds{s.loss + s.lambda*penalty, s.dual(s.residual, scale), scale}
	if s.Trace != nil {
		s.Trace(Step{time.Since(s.start), len(set), b.dual})
	}
	return b
}

// correlate updates the correlations of a set and returns the largest in size.
func (s *solver) correlate(set []int) (largest float64) {
	s.gathered = s.gathered[:0]
	for _, j := range set {
		s.gathered = append(s.gathered, s.Columns[j])
	}
	kernel.Dots(s.numbers, s.gathered, s.residual)
	for k, j := range set {
		s.correlation[j] = s.numbers[k]
		largest = max(largest, math.Abs(s.numbers[k]))
	}
	return largest
}

// dual returns −f*(−scale·u): yᵀv − ½‖v‖² for v = scale·u with the squared loss,
// and the summed entropy of the probabilities |v| with the logistic.
func (s *solver) dual(u []float64, scale float64) float64 {
	if !s.Logistic {
		return scale*kernel.Dot(u, s.Y) - scale*scale*kernel.Dot(u, u)/2
	}
	entropy := 0.0
	for _, v := range u {
		if q := scale * math.Abs(v); q > 0 && q < 1 {
			entropy -= q*math.Log(q) + (1-q)*math.Log1p(-q)
		}
	}
	return entropy
}

// solve descends on a set until its gap is at most maxGap.
func (s *solver) solve(ctx context.Context, set []int, maxGap float64) (bounds, error) {
	for {
		b := s.certify(set)
		if err := ctx.Err(); err != nil || b.gap() <= maxGap {
			return b, err
		}
		s.descend(set, sweepsPerGap)
	}
}

// unscreened is coordinate descent on the whole problem.
func (s *solver) unscreened(ctx context.Context) (bounds, error) {
	return s.solve(ctx, s.all, s.MaxGap)
}

// filter returns a new list of the columns of a set that pass a test.
func filter(set []int, keep func(j int) bool) []int {
	var kept []int
	for _, j := range set {
		if keep(j) {
			kept = append(kept, j)
		}
	}
	return kept
}

func (s *solver) nonzero(set []int) []int {
	return filter(set, func(j int) bool { return s.beta[j] != 0 })
}
