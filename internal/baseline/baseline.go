// Package baseline holds the solvers that the SAIF paper compares itself with,
// for benchmarks. Each minimises
//
//	f(Xβ) + λ‖β‖₁
//
// for the squared or the logistic loss f, without an intercept. They share one
// coordinate descent on the kernels that the product uses, and one duality gap,
// and differ only in the columns that they work on.
package baseline

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"
)

// A Problem is a lasso problem. No solver changes it.
type Problem struct {
	Columns [][]float64
	// Y is the response, or with Logistic the class, 0 or 1.
	Y        []float64
	Logistic bool
}

// A Method is a way to choose the columns to work on.
type Method int

const (
	// NoScreening sweeps over every column.
	NoScreening Method = iota
	// Dynamic discards the columns that the gap ball rules out, as it goes.
	Dynamic
	// DPP discards columns once for each λ, by a ball around the last dual
	// solution. It needs the squared loss.
	DPP
	// Blitz solves a sequence of working sets.
	Blitz
	// Homotopy keeps the columns that pass the strong rule and never checks the
	// others. It is not safe: its gap is that of the columns it kept.
	Homotopy
)

// Options choose the method and when it stops.
type Options struct {
	Method Method
	// MaxGap is the absolute duality gap at which a solve ends.
	MaxGap float64
	// Trace, if not nil, is called each time that a gap is computed.
	Trace func(Step)
}

// A Step is the state of a solver: the columns that it works on, and the dual
// objective of the problem restricted to them.
type Step struct {
	Elapsed    time.Duration
	WorkingSet int
	Dual       float64
}

// A Solution holds the nonzero coefficients at one λ, by ascending column.
type Solution struct {
	Objective, Gap float64
	Index          []int
	Values         []float64
}

var methods = map[Method]func(*solver, context.Context) (bounds, error){
	NoScreening: (*solver).unscreened,
	Dynamic:     (*solver).dynamic,
	DPP:         (*solver).sequential,
	Blitz:       (*solver).blitz,
	Homotopy:    (*solver).homotopy,
}

// Path solves the problem at each λ, starting from the solution before. The
// values must be positive and descend. Only ctx limits the time that it takes.
func Path(ctx context.Context, p Problem, lambdas []float64, o Options) ([]Solution, error) {
	if err := check(p, lambdas, o); err != nil {
		return nil, err
	}
	s, err := newSolver(p, o)
	if err != nil {
		return nil, err
	}
	path := make([]Solution, len(lambdas))
	for i, lambda := range lambdas {
		s.lambda = lambda
		if lambda >= s.lambdaMax {
			path[i] = Solution{Objective: s.loss}
			continue
		}
		b, err := methods[o.Method](s, ctx)
		if err != nil {
			return nil, err
		}
		s.previous = lambda
		path[i] = Solution{Objective: b.primal, Gap: max(0, b.gap()), Index: s.nonzero(s.all)}
		for _, j := range path[i].Index {
			path[i].Values = append(path[i].Values, s.beta[j])
		}
	}
	return path, nil
}

func check(p Problem, lambdas []float64, o Options) error {
	switch {
	case methods[o.Method] == nil:
		return fmt.Errorf("there is no method %d", o.Method)
	case o.Method == DPP && p.Logistic:
		return errors.New("sequential DPP screening needs the squared loss")
	case !(o.MaxGap > 0):
		return fmt.Errorf("the gap must be positive, not %v", o.MaxGap)
	}
	for j, column := range p.Columns {
		if len(column) != len(p.Y) {
			return fmt.Errorf("column %d has %d values for %d samples", j+1, len(column), len(p.Y))
		}
	}
	last := math.Inf(1)
	for _, lambda := range lambdas {
		if !(lambda > 0 && lambda < last) {
			return fmt.Errorf("the values of λ must be positive and descend, which %v does not", lambda)
		}
		last = lambda
	}
	return nil
}
