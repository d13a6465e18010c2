package fused

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/memory"
	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/internal/solve/denoise"
	"github.com/saifuse/saifuse/internal/solve/path"
	"github.com/saifuse/saifuse/loss"
)

// A Signal is a value at each node of a graph. With neither a Graph nor a Shape
// the graph is the chain that joins each value to the next.
type Signal struct {
	// Values has NaN for a node without a value, which gets the weight 0.
	Values []float64
	// Weights are the nodes' weights, used as given. Nil means 1 for each.
	Weights []float64
	// With [loss.Poisson] the values are counts, of which Exposures may give the
	// populations or the expected numbers. With [loss.Logistic] they count the
	// successes in so many Trials. Nil means 1 for each. These take the place of Weights.
	Exposures, Trials []float64
	// Graph has a node for each value, in the same order.
	Graph *graph.Graph
	// Shape, in place of a Graph, gives the sides of an array whose last index
	// runs fastest, as an image's rows and columns. Cells that share a face are joined.
	Shape []int
	// Breaks lists, in ascending order and counted from 0, the nodes of a chain
	// that are not joined to the one before, such as each chromosome's first.
	Breaks []int
}

func (s Signal) nodeName(u int) string {
	if s.Graph != nil {
		return strconv.Quote(s.Graph.Names()[u])
	}
	return "node " + strconv.Itoa(u+1)
}

// check tests all but the values, which are many.
func (s Signal) check() error {
	fail := func(format string, args ...any) error { return problem.Errorf(ErrData, format, args...) }
	n, cells := len(s.Values), 1.0
	for _, side := range s.Shape {
		cells *= float64(max(side, 0))
	}
	switch {
	case n == 0 || n >= math.MaxInt32:
		return fail("the signal has %d values; it needs from 1 to below 2^31", n)
	case !nilOr(n, s.Weights):
		return fail("there are %d weights for %d values", len(s.Weights), n)
	case !nilOr(n, s.Exposures) || !nilOr(n, s.Trials):
		return fail("there are %d exposures or trials for %d values", len(s.Exposures)+len(s.Trials), n)
	case s.Graph != nil && s.Shape != nil, s.Breaks != nil && (s.Graph != nil || len(s.Shape) > 1):
		return fail("a signal has a graph, a shape or the breaks of a chain; give one of them")
	case s.Graph != nil && s.Graph.Len() != n:
		return fail("the graph has %d nodes for %d values", s.Graph.Len(), n)
	case s.Shape != nil && (len(s.Shape) == 0 || cells != float64(n)):
		return fail("the shape %v does not hold %d values", s.Shape, n)
	}
	for k, u := range s.Breaks {
		if u <= 0 || u >= n || k > 0 && u <= s.Breaks[k-1] {
			return fail("break %d is at %d; the breaks must ascend, from 1 to %d", k+1, u, n-1)
		}
	}
	for u, w := range s.Weights {
		if w < 0 || !problem.Usable(w) {
			return fail("the weight of %s is %v; it must be finite and not negative", s.nodeName(u), w)
		}
	}
	return nil
}

// newDenoiser checks a signal and its options, and prepares the solver.
func newDenoiser(s Signal, o DenoiseOptions) (solver *denoise.Solver, err error) {
	rule := problem.Rule{Gamma: o.Gamma, EdgeWeights: string(o.EdgeWeights)}
	if err := cmp.Or(path.Options{Lambdas: o.Lambdas, Tolerance: o.Tolerance, Threads: o.Threads}.Validate(), rule.Validate(nil), s.check()); err != nil {
		return nil, err
	}
	p, bytesPerNode := denoise.Problem{Values: s.Values, Weights: s.Weights, Shape: s.Shape, Breaks: s.Breaks, Gamma: o.Gamma}, 300.0
	if p.Family, err = s.family(o.Loss); err != nil {
		return nil, err
	} else if p.Family != denoise.Gaussian {
		if p.Values, p.Weights, err = s.rates(p.Family); err != nil {
			return nil, err
		}
	}
	if o.segments() { // the L1 term would hide the steps near zero from the candidates
		p.Gamma = 0
	}
	switch {
	case o.MaxSegments < 0:
		return nil, problem.Errorf(ErrOptions, "the most segments is %d; it must be at least 1, or 0 for no limit", o.MaxSegments)
	case o.MaxSegments > 0 && len(o.Lambdas) > 0:
		return nil, problem.Errorf(ErrOptions, "lambda decides the number of segments; give either it or the most segments")
	case s.Graph != nil:
		if p.Edges, err = problem.Weigh(s.Graph, rule.EdgeWeights); err != nil {
			return nil, err
		}
	case o.EdgeWeights != UnitWeights:
		return nil, problem.Errorf(ErrOptions, "edge weights need a graph, not a chain or a grid")
	case len(s.Shape) <= 1:
		p.Shape, bytesPerNode = []int{len(s.Values)}, 16
	}
	if err := memory.Check((bytesPerNode+8*float64(len(o.Lambdas)))*float64(len(s.Values)), "the fits"); err != nil {
		return nil, problem.Errorf(ErrData, "%w; use fewer nodes or values of lambda", err)
	}
	// Missing values are rare, so they are only looked for if the first pass meets one.
	if solver, err = denoise.New(p, o.Threads); err != nil && p.Family == denoise.Gaussian {
		if p.Weights, err = s.observedWeights(); err != nil {
			return nil, err
		}
		solver, err = denoise.New(p, o.Threads)
	}
	if err != nil {
		return nil, problem.Errorf(ErrData, "%w; rescale the values or the weights", err)
	}
	if observed, _ := solver.Observed(); observed == 0 {
		return nil, problem.Errorf(ErrData, "no node has both a value and weight")
	}
	return solver, nil
}

func (s Signal) observedWeights() ([]float64, error) {
	weights := slices.Clone(s.Weights)
	if weights == nil {
		weights = slices.Repeat([]float64{1}, len(s.Values))
	}
	for u, y := range s.Values {
		if math.IsNaN(y) {
			weights[u] = 0
		} else if math.IsInf(y, 0) && weights[u] > 0 {
			return nil, problem.Errorf(ErrData, "the value of %s is %v; correct it, or use NaN if it is missing", s.nodeName(u), y)
		}
	}
	return weights, nil
}

// family returns that of a loss, if the signal has only what goes with it.
func (s Signal) family(l loss.Loss) (f denoise.Family, err error) {
	switch l.(type) {
	case nil, loss.Squared:
		f = denoise.Gaussian
	case loss.Poisson:
		f = denoise.Poisson
	case loss.Logistic:
		f = denoise.Binomial
	default:
		return f, problem.Errorf(ErrOptions, "a signal takes the squared, the Poisson or the logistic loss, not %s", l.Name())
	}
	switch {
	case s.Exposures != nil && f != denoise.Poisson:
		return f, problem.Errorf(ErrOptions, "exposures need the Poisson loss")
	case s.Trials != nil && f != denoise.Binomial:
		return f, problem.Errorf(ErrOptions, "trials need the logistic loss")
	case s.Weights != nil && f != denoise.Gaussian:
		return f, problem.Errorf(ErrOptions, "a rate's weight is its exposure or its trials; leave out the weights")
	}
	return f, nil
}

// rates returns each node's count over its exposure or trials, with these for weights.
func (s Signal) rates(f denoise.Family) (rates, weights []float64, err error) {
	noun, sizes := "exposure", s.Exposures
	if f == denoise.Binomial {
		noun, sizes = "number of trials", s.Trials
	}
	rates, weights = make([]float64, len(s.Values)), make([]float64, len(s.Values))
	for u, count := range s.Values {
		size := 1.0
		if sizes != nil {
			size = sizes[u]
		}
		switch {
		case math.IsNaN(count) || count == 0 && size == 0:
		case count < 0 || math.IsInf(count, 0):
			return nil, nil, problem.Errorf(ErrData, "the count of %s is %v; it must be finite and not negative", s.nodeName(u), count)
		case !(size > 0) || math.IsInf(size, 0):
			return nil, nil, problem.Errorf(ErrData, "the %s of %s is %v, with a count of %v; it must be finite and positive", noun, s.nodeName(u), size, count)
		case f == denoise.Binomial && count > size:
			return nil, nil, problem.Errorf(ErrData, "%s has %v successes, but its number of trials is %v; give each node's trials", s.nodeName(u), count, size)
		default:
			rates[u], weights[u] = count/size, size
		}
	}
	return rates, weights, nil
}
