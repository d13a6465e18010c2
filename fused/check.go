package fused

import (
	"fmt"
	"math"
	"slices"
)

const (
	// largest bounds the size of a number in the data, so that sums of squares
	// cannot overflow.
	largest = 1e100
	// longestPath bounds NLambda.
	longestPath = 100_000
)

func usable(x float64) bool { return math.Abs(x) <= largest }

func (o Options) check() error {
	fail := func(format string, args ...any) error {
		return fmt.Errorf("%w: %s", ErrOptions, fmt.Sprintf(format, args...))
	}
	for _, lambda := range o.Lambdas {
		if lambda < 0 || !usable(lambda) {
			return fail("lambda is %v; it must be finite and not negative", lambda)
		}
	}
	switch {
	case o.Gamma < 0 || !usable(o.Gamma):
		return fail("gamma is %v; it must be finite and not negative", o.Gamma)
	case o.NLambda < 0 || o.NLambda > longestPath:
		return fail("the number of lambdas is %d; it must be from 1 to %d", o.NLambda, longestPath)
	case !(o.LambdaMinRatio >= 0 && o.LambdaMinRatio < 1):
		return fail("the least lambda's ratio is %v; it must lie between 0 and 1", o.LambdaMinRatio)
	case !(o.Tolerance >= 0 && o.Tolerance < 1):
		return fail("the tolerance is %v; it must lie between 0 and 1", o.Tolerance)
	case o.Threads < 0:
		return fail("the number of threads is %d; it must not be negative", o.Threads)
	case !slices.Contains([]Tree{WholeGraph, ScoreTree, CorrelationTree}, o.Tree):
		return fail("the tree is %q; use score or correlation", o.Tree)
	case !slices.Contains([]EdgeWeights{UnitWeights, ScoreWeights, DegreeWeights}, o.EdgeWeights):
		return fail("the edge weights are %q; use score or degree", o.EdgeWeights)
	case !slices.Contains([]Inner{Newton, CoordinateDescent, FISTA}, o.Inner):
		return fail("the inner solver is %q; use cd or fista", o.Inner)
	}
	return nil
}

// check tests that the parts of the data fit together.
func (d Data) check() error {
	fail := func(format string, args ...any) error {
		return fmt.Errorf("%w: %s", ErrData, fmt.Sprintf(format, args...))
	}
	n, p := dimsOrZero(d.X)
	switch {
	case n == 0 || p == 0:
		return fail("X has %d samples and %d features; it needs some of each", n, p)
	case len(d.Y) != n:
		return fail("there are %d outcomes for %d samples", len(d.Y), n)
	case d.Event != nil && len(d.Event) != n:
		return fail("there are %d event flags for %d samples", len(d.Event), n)
	case d.Weights != nil && len(d.Weights) != n:
		return fail("there are %d weights for %d samples", len(d.Weights), n)
	case d.Features != nil && len(d.Features) != p:
		return fail("there are %d names for %d features", len(d.Features), p)
	case d.Features == nil && d.Graph != nil && d.Graph.Len() != p:
		return fail("the graph has %d nodes for %d features; name the features to match them", d.Graph.Len(), p)
	}
	for i, w := range d.Weights {
		if w < 0 || !usable(w) {
			return fail("sample %d has the weight %v; weights must be finite and not negative", i+1, w)
		}
	}
	for i, y := range d.Y {
		if !usable(y) && (d.Weights == nil || d.Weights[i] > 0) {
			return fail("sample %d has the outcome %v; correct it or leave the sample out", i+1, y)
		}
	}
	rows, count := dimsOrZero(d.Covariates)
	if count > 0 && rows != n || d.CovariateNames != nil && len(d.CovariateNames) != count {
		return fail("the covariates have %d rows and %d columns, for %d samples and %d names", rows, count, n, len(d.CovariateNames))
	}
	return distinct(d.CovariateNames, "covariates")
}

func distinct(names []string, what string) error {
	seen := make(map[string]struct{}, len(names))
	for _, name := range names {
		if _, ok := seen[name]; ok {
			return fmt.Errorf("%w: two %s are named %q; rename or merge them", ErrData, what, name)
		}
		seen[name] = struct{}{}
	}
	return nil
}

// overlap reports whether the lists share a name.
func overlap(a, b []string) bool {
	sorted := slices.Sorted(slices.Values(a))
	return slices.ContainsFunc(b, func(name string) bool {
		_, found := slices.BinarySearch(sorted, name)
		return found
	})
}
