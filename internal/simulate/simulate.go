// Package simulate makes seeded studies whose truth is known: modules of equal
// effect, planted in a scale-free network.
package simulate

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/graph"
)

// ErrOptions is wrapped by the errors of [New].
var ErrOptions = errors.New("invalid simulation")

// The defaults make a study that is fitted at once, and in which the plain
// lasso has too few samples to find the planted features one by one.
const (
	DefaultSamples    = 100
	DefaultFeatures   = 200
	DefaultModules    = 3
	DefaultModuleSize = 10
	DefaultEffect     = 0.3
)

const (
	// correlation is that of a feature with the neighbour it first attached to.
	correlation = 0.3
	// censoringRate is the hazard of being censored, beside a baseline hazard
	// of 1 for the event. About a third of the samples are censored.
	censoringRate = 0.3
)

// Options describe a study. A zero field means its default.
type Options struct {
	Samples, Features   int
	Modules, ModuleSize int
	// Effect is the size of each planted coefficient. Signs alternate between
	// modules.
	Effect float64
	// Loss is "squared" (the default: unit normal noise), "logistic" or "cox"
	// (exponential times, censored at random).
	Loss string
	Seed uint64
}

// A Sample holds standard normal features, correlated along the network, and
// the outcomes drawn from them.
type Sample struct {
	X *mat.Dense
	Y []float64
	// Event is nil but for the Cox loss.
	Event []float64
}

// A Study is a network, the truth, and the samples to fit.
type Study struct {
	Sample
	// Graph is connected. Its nodes are the columns of X, in order, and its
	// scores lie between 400 and 999, from 700 up inside modules.
	Graph *graph.Graph
	// Beta holds the true coefficients.
	Beta []float64
	// Module numbers each feature's module from 1, or is 0 outside them.
	Module []int

	network *network
	outcome outcome
	rng     *rand.Rand
}

// An outcome draws a response, and an event flag, from a linear predictor.
type outcome struct {
	draw     func(rng *rand.Rand, eta float64) (y, event float64)
	censored bool
}

var outcomes = map[string]outcome{
	"squared": {draw: func(rng *rand.Rand, eta float64) (y, event float64) {
		return eta + rng.NormFloat64(), 0
	}},
	"logistic": {draw: func(rng *rand.Rand, eta float64) (y, event float64) {
		if rng.Float64() < 1/(1+math.Exp(-eta)) {
			return 1, 0
		}
		return 0, 0
	}},
	"cox": {censored: true, draw: func(rng *rand.Rand, eta float64) (y, event float64) {
		time, end := rng.ExpFloat64()*math.Exp(-eta), rng.ExpFloat64()/censoringRate
		if time <= end {
			return time, 1
		}
		return end, 0
	}},
}

// New returns the study that the options and their seed determine.
func New(o Options) (*Study, error) {
	o.Samples = cmp.Or(o.Samples, DefaultSamples)
	o.Features = cmp.Or(o.Features, DefaultFeatures)
	o.Modules = cmp.Or(o.Modules, DefaultModules)
	o.ModuleSize = cmp.Or(o.ModuleSize, DefaultModuleSize)
	o.Effect = cmp.Or(o.Effect, DefaultEffect)
	outcome, known := outcomes[cmp.Or(o.Loss, "squared")]
	switch {
	case !known:
		return nil, fmt.Errorf("%w: the loss %q is not squared, logistic or cox", ErrOptions, o.Loss)
	case min(o.Samples, o.Features, o.Modules, o.ModuleSize) < 0:
		return nil, fmt.Errorf("%w: a count is negative", ErrOptions)
	case o.Modules > (o.Features-1)/o.ModuleSize:
		return nil, fmt.Errorf("%w: %d modules of %d leave none of the %d features outside them", ErrOptions, o.Modules, o.ModuleSize, o.Features)
	case math.IsNaN(o.Effect) || math.IsInf(o.Effect, 0):
		return nil, fmt.Errorf("%w: the effect is %v", ErrOptions, o.Effect)
	}

	s := &Study{outcome: outcome, rng: rand.New(rand.NewPCG(o.Seed, 0x5a1f))}
	s.network = plant(s.rng, o.Features, o.Modules, o.ModuleSize)
	s.Module = s.network.module
	s.Beta = make([]float64, o.Features)
	names := make([]string, o.Features)
	for j, module := range s.Module {
		names[j] = Name("g", j, o.Features)
		if module > 0 {
			s.Beta[j] = o.Effect * float64(2*(module%2)-1)
		}
	}
	var err error
	if s.Graph, err = graph.New(names, s.network.edges); err != nil {
		return nil, err
	}
	s.Sample = s.Draw(o.Samples)
	return s, nil
}

// Draw returns n ≥ 1 new samples, independent of all drawn before.
func (s *Study) Draw(n int) Sample {
	sample := Sample{X: mat.NewDense(n, len(s.Beta), nil), Y: make([]float64, n)}
	events := make([]float64, n)
	fresh := math.Sqrt(1 - correlation*correlation)
	for i := range n {
		x := sample.X.RawRowView(i)
		for _, j := range s.network.order {
			x[j] = s.rng.NormFloat64()
			if parent := s.network.parent[j]; parent >= 0 {
				x[j] = correlation*x[parent] + fresh*x[j]
			}
		}
		sample.Y[i], events[i] = s.outcome.draw(s.rng, floats.Dot(x, s.Beta))
	}
	if s.outcome.censored {
		sample.Event = events
	}
	return sample
}

// Name returns the name of item i of count, numbered from 1 and padded so that
// names sort in order: g001, g002 and so on.
func Name(prefix string, i, count int) string {
	return fmt.Sprintf("%s%0*d", prefix, len(fmt.Sprint(count)), i+1)
}
