package path

import (
	"cmp"
	"time"

	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/internal/solve/lasso"
)

// DefaultTolerance bounds the gap, as a share of the null model's loss.
const DefaultTolerance = 1e-9

const (
	defaultNLambda = 100
	// longestPath bounds NLambda.
	longestPath = 100_000
)

// Options say which values of λ to solve at, and how. Those that fused.Options
// also has are documented there.
type Options struct {
	Lambdas        []float64
	NLambda        int
	LambdaMinRatio float64
	Tolerance      float64
	Inner          string
	Threads        int
	Progress       func(done, total int)
	Trace          func(Step)
	// Start, if not nil, is the solution at a λ above all of Lambdas.
	Start *Start
	// AlwaysCut lets tests send a forest down the route for any graph.
	AlwaysCut bool
}

// A Start is a solution from which a path goes on.
type Start struct {
	Lambda float64
	// Values holds the penalised value of each feature, in the problem's order.
	Values []float64
}

// A Step converts to fused.Step.
type Step struct {
	Elapsed      time.Duration
	Lambda       float64
	WorkingSet   int
	Primal, Dual float64
}

var innerSolvers = map[string]lasso.Inner{"": lasso.Newton, "cd": lasso.CoordinateDescent, "fista": lasso.FISTA}

// Validate checks the options' ranges.
func (o Options) Validate() error {
	fail := func(format string, args ...any) error { return problem.Errorf(problem.ErrOptions, format, args...) }
	for _, lambda := range o.Lambdas {
		if lambda < 0 || !problem.Usable(lambda) {
			return fail("lambda is %v; it must be finite and not negative", lambda)
		}
	}
	switch _, known := innerSolvers[o.Inner]; {
	case o.NLambda < 0 || o.NLambda > longestPath:
		return fail("the number of lambdas is %d; it must be from 1 to %d", o.NLambda, longestPath)
	case !(o.LambdaMinRatio >= 0 && o.LambdaMinRatio < 1):
		return fail("the least lambda's ratio is %v; it must lie between 0 and 1", o.LambdaMinRatio)
	case !(o.Tolerance >= 0 && o.Tolerance < 1):
		return fail("the tolerance is %v; it must lie between 0 and 1", o.Tolerance)
	case o.Threads < 0:
		return fail("the number of threads is %d; it must not be negative", o.Threads)
	case !known:
		return fail("the inner solver is %q; use cd or fista", o.Inner)
	}
	return nil
}

func (o Options) tolerance() float64 { return cmp.Or(o.Tolerance, DefaultTolerance) }
func (o Options) count() int         { return cmp.Or(o.NLambda, defaultNLambda) }
