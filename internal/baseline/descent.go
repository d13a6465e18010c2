package baseline

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/internal/solve/kernel"
)

const (
	// sweepsPerGap spreads the cost of a gap, about one sweep, over ten.
	sweepsPerGap = 10
	// minCurvature keeps a saturated sample's weight, at most ¼, above zero.
	minCurvature = 1e-10
	// lossRounding is the error of a computed loss, relative to the loss.
	lossRounding = 1e-14
	// maxHalvings ends a line search that finds no descent.
	maxHalvings = 40
)

// descend improves the coefficients of a set by cyclic coordinate descent.
func (s *solver) descend(set []int, sweeps int) {
	if s.Logistic {
		s.proximalNewton(set, sweeps)
		return
	}
	for range sweeps {
		for _, j := range set {
			s.beta[j] = minimise(s.beta[j], s.lambda, s.Columns[j], s.norms[j]*s.norms[j], s.residual)
		}
	}
}

// minimise returns the best coefficient of the column x, now b, in a least
// squares lasso, and updates the residual. square is ‖x‖².
func minimise(b, lambda float64, x []float64, square float64, residual []float64) float64 {
	z, next := kernel.Dot(x, residual)+square*b, 0.0
	if z > lambda {
		next = (z - lambda) / square
	} else if z < -lambda {
		next = (z + lambda) / square
	}
	if next != b {
		kernel.Axpy(b-next, x, residual)
	}
	return next
}

// A quadraticModel is the logistic loss to second order: least squares with the
// rows scaled by the roots of their curvatures. Slices run over a set.
type quadraticModel struct {
	roots, residual, direction, eta []float64
	columns, squares, beta          []float64
}

func resize(v []float64, n int) []float64 { return slices.Grow(v[:0], n)[:n] }

// proximalNewton runs the sweeps on the quadratic model, as glmnet and BLITZ
// do, so that no coordinate pays for exponentials, and then searches the line.
func (s *solver) proximalNewton(set []int, sweeps int) {
	n, m := len(s.Y), &s.model
	m.roots, m.residual, m.direction, m.eta = resize(m.roots, n), resize(m.residual, n), resize(m.direction, n), resize(m.eta, n)
	m.columns, m.squares, m.beta = resize(m.columns, n*len(set)), resize(m.squares, len(set)), resize(m.beta, len(set))
	for i, r := range s.residual {
		m.roots[i] = math.Sqrt(max(math.Abs(r)*(1-math.Abs(r)), minCurvature))
		m.residual[i] = r / m.roots[i]
	}
	for k, j := range set {
		scaled := m.columns[k*n:][:n]
		floats.MulTo(scaled, s.Columns[j], m.roots)
		m.squares[k], m.beta[k] = kernel.Dot(scaled, scaled), s.beta[j]
	}
	for range sweeps {
		for k := range set {
			m.beta[k] = minimise(m.beta[k], s.lambda, m.columns[k*n:][:n], m.squares[k], m.residual)
		}
	}
	clear(m.direction)
	for k, j := range set {
		if change := m.beta[k] - s.beta[j]; change != 0 {
			kernel.Axpy(change, s.Columns[j], m.direction)
		}
	}
	s.searchLine(set)
}

// searchLine moves toward the model's solution, halving the step until the
// objective does not rise.
func (s *solver) searchLine(set []int) {
	m := &s.model
	for halvings := range maxHalvings {
		step, growth := math.Ldexp(1, -halvings), 0.0
		for k, j := range set {
			growth += math.Abs((1-step)*s.beta[j]+step*m.beta[k]) - math.Abs(s.beta[j])
		}
		floats.AddScaledTo(m.eta, s.eta, step, m.direction)
		if value := s.f.Eval(m.residual, m.eta); value+s.lambda*growth <= s.loss*(1+lossRounding) {
			for k, j := range set {
				s.beta[j] = (1-step)*s.beta[j] + step*m.beta[k]
			}
			s.loss = value
			s.eta, m.eta = m.eta, s.eta
			s.residual, m.residual = m.residual, s.residual
			return
		}
	}
}
