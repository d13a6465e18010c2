// Package saif solves the lasso and the elastic net for any smooth convex loss,
//
//	minimise  f(Ua + Xβ) + λ Σ w_j |β_j| + ½μ‖β‖²,   optionally with β ≥ 0,
//
// by safe active incremental feature selection (Ren, Huang, Huang and Qian,
// "Safe Active Feature Selection for Sparse Learning").
//
// The solver keeps a small working set of columns and solves the problem on
// that set. The residual r = −∇f, scaled until |x_jᵀr| ≤ λw_j, is a point of the
// dual, and the gap to it gives a ball that holds the dual optimum. DEL removes
// the insiders that the ball proves to be zero; ADD brings in the outsiders
// nearest to their bound. The loop ends only when the gap of the whole problem
// is small enough, so no choice of working set can make the answer wrong.
//
// Checking the outsiders would cost a pass over X in each round. But the
// residual moves little between rounds, and a column's product with an earlier
// residual bounds its product with this one; only columns whose bound reaches λ
// are read again. A whole path then costs a few passes over X, plus O(p) for
// each round and the work on the working set.
package saif

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/saifuse/saifuse/internal/solve/design"
	"github.com/saifuse/saifuse/internal/solve/lasso"
	"github.com/saifuse/saifuse/internal/solve/newton"
	"github.com/saifuse/saifuse/loss"
)

var (
	// ErrInvalid is wrapped by the errors for malformed problems and options.
	ErrInvalid = lasso.ErrInvalid
	// ErrSaturated means that the free columns alone fit every sample.
	ErrSaturated = newton.ErrSaturated
	// ErrSeparated means that the loss falls for ever along the free columns,
	// as when they separate the classes.
	ErrSeparated = newton.ErrSeparated
	// ErrNotCertified means that the gap could not be brought down to MaxGap.
	ErrNotCertified = design.ErrNotCertified
)

// A Problem holds the columns, each with one number for each sample.
type Problem struct {
	// Columns are the penalised columns X.
	Columns [][]float64
	// Factors are their penalty factors w. Nil means 1 for each. A factor may be
	// zero only with a ridge or the sign bound; otherwise the column is free.
	Factors []float64
	// Ridge is μ. It applies to all of Columns alike, whatever their factors.
	Ridge float64
	// Nonnegative keeps the coefficients of Columns at or above zero.
	Nonnegative bool
	// Free are the unpenalised columns U, such as ones for an intercept. They
	// may be collinear; a column that depends on earlier ones gets zero.
	Free [][]float64
	// Loss is f, bound to as many outcomes as a column has numbers.
	Loss loss.Function
	// Overwrite lets the solver keep and change Columns instead of a copy.
	Overwrite bool
}

// Inner names the method that solves the problem on the working set. Once a
// first-order method has reached the gap, Newton steps from its solution settle
// which coefficients are exactly zero.
type Inner int

const (
	// Newton is an exact active-set method, and by far the fastest on
	// correlated columns.
	Newton Inner = iota
	// CoordinateDescent is the method of the paper.
	CoordinateDescent
	// FISTA is the accelerated proximal gradient method, with restarts.
	FISTA
)

// Options steer the solver. The zero value is the default.
type Options struct {
	// MaxGap is the largest duality gap accepted. Zero means 1e-9 times the
	// loss with the free columns alone.
	MaxGap float64
	Inner  Inner
	// Threads bounds the goroutines that compute. Zero means all cores. The
	// result does not depend on it.
	Threads int
	// Trace, if not nil, is called after each round.
	Trace func(Step)
}

// A Step is the solver's state after one round.
type Step struct {
	// Elapsed is the time since New was called.
	Elapsed time.Duration
	Lambda  float64
	// WorkingSet counts the columns that the round worked on.
	WorkingSet int
	// Primal is the objective, and Dual a lower bound on the optimum over the
	// working set. In a λ's last round the bound holds for the whole problem.
	Primal, Dual float64
}

// A Solution is the certified fit at one λ.
type Solution struct {
	Lambda float64
	// Objective is Loss plus the penalty and the ridge's term. The optimum is at
	// most Gap below it.
	Objective, Loss, Gap float64
	// Index lists the columns whose coefficient is not zero, in ascending
	// order, and Values those coefficients.
	Index  []int
	Values []float64
	// Free holds the coefficients of the free columns.
	Free []float64
}

// A Solver solves one problem at any values of λ, each from the last solution.
// One goroutine uses it at a time.
type Solver struct {
	solver *lasso.Solver
}

// New prepares the problem and fits its free columns.
func New(ctx context.Context, p Problem, o Options) (*Solver, error) {
	began := time.Now()
	n, err := p.check()
	if err != nil {
		return nil, err
	}
	if !(o.MaxGap >= 0) || o.Inner < Newton || o.Inner > FISTA || o.Threads < 0 {
		return nil, fmt.Errorf("%w: MaxGap %v, Inner %d or Threads %d is out of range", ErrInvalid, o.MaxGap, o.Inner, o.Threads)
	}
	options := lasso.Options{MaxGap: o.MaxGap, Inner: lasso.Inner(o.Inner), Threads: o.Threads}
	if o.Trace != nil {
		options.Trace = func(lambda float64, size int, primal, dual float64) {
			o.Trace(Step{time.Since(began), lambda, size, primal, dual})
		}
	}
	columns := design.Columns{Dense: p.ownColumns(ctx, n), Divisors: p.Factors}
	solver, err := lasso.New(ctx, lasso.Problem{Columns: columns, Ridge: p.Ridge, Nonnegative: p.Nonnegative, Free: p.Free, Loss: p.Loss}, options)
	if errors.Is(err, design.ErrNotFinite) {
		err = fmt.Errorf("%w: %w", ErrInvalid, err)
	}
	if err != nil {
		return nil, err
	}
	return &Solver{solver}, nil
}

// LambdaMax returns the least λ at which every coefficient with a positive
// factor is zero.
func (s *Solver) LambdaMax() float64 { return s.solver.LambdaMax() }

// Solve returns the solution at λ > 0. The error wraps [ErrNotCertified] if
// its gap stays above MaxGap.
func (s *Solver) Solve(ctx context.Context, lambda float64) (Solution, error) {
	found, err := s.solver.Solve(ctx, lambda)
	return Solution(found), err
}

// Path solves at each λ in turn. Descending order is fastest.
func (s *Solver) Path(ctx context.Context, lambdas []float64) ([]Solution, error) {
	path := make([]Solution, len(lambdas))
	for i, lambda := range lambdas {
		var err error
		if path[i], err = s.Solve(ctx, lambda); err != nil {
			return nil, err
		}
	}
	return path, nil
}

// check returns the number of samples.
func (p Problem) check() (n int, err error) {
	switch {
	case p.Loss == nil || len(p.Columns)+len(p.Free) == 0:
		return 0, fmt.Errorf("%w: it needs a loss and at least one column", ErrInvalid)
	case p.Factors != nil && len(p.Factors) != len(p.Columns):
		return 0, fmt.Errorf("%w: there are %d factors for %d columns", ErrInvalid, len(p.Factors), len(p.Columns))
	case !(p.Ridge >= 0) || math.IsInf(p.Ridge, 0):
		return 0, fmt.Errorf("%w: the ridge is %v; it must be finite and not negative", ErrInvalid, p.Ridge)
	}
	n = p.Loss.Len()
	for _, columns := range [][][]float64{p.Columns, p.Free} {
		if j := slices.IndexFunc(columns, func(c []float64) bool { return len(c) != n }); j >= 0 {
			return 0, fmt.Errorf("%w: column %d has %d numbers for %d samples", ErrInvalid, j, len(columns[j]), n)
		}
	}
	invalid := func(w float64) bool { return !(w >= 0) || math.IsInf(w, 0) || w == 0 && p.Ridge == 0 && !p.Nonnegative }
	if j := slices.IndexFunc(p.Factors, invalid); j >= 0 {
		return 0, fmt.Errorf("%w: column %d has the factor %v; factors are positive, and unpenalised columns go in Free", ErrInvalid, j, p.Factors[j])
	}
	return n, nil
}

// ownColumns returns columns that the solver may overwrite. It stops early if
// ctx is cancelled.
func (p Problem) ownColumns(ctx context.Context, n int) [][]float64 {
	if p.Overwrite {
		return p.Columns
	}
	columns := design.NewColumns(len(p.Columns), n)
	for j := 0; j < len(columns) && ctx.Err() == nil; j++ {
		copy(columns[j], p.Columns[j])
	}
	return columns
}
