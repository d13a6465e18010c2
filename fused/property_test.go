package fused

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/internal/optimality"
	"github.com/saifuse/saifuse/internal/solve/path"
	"github.com/saifuse/saifuse/loss"
)

// stallTime is thousands of times what a trial takes.
const stallTime = 20 * time.Second

func (c trial) fitWith(o Options, alwaysCut bool) (*Model, error) {
	ctx, cancel := context.WithTimeout(background, stallTime)
	defer cancel()
	if c.Bulk != "" {
		ctx = c.survey.Attach(ctx)
	}
	if !alwaysCut {
		return Fit(ctx, c.data, o)
	}
	p, err := newProblem(ctx, c.data, o)
	if err != nil {
		return nil, err
	}
	options := o.path()
	options.AlwaysCut = true
	found, err := path.Solve(ctx, p, options)
	if err != nil {
		return nil, err
	}
	return newModel(ctx, p, found)
}

// solve fits the recipe's values of λ, and returns options that name them. A
// refusal that the problem bears out is errNothingToCheck.
func (c trial) solve() (*Model, Options, error) {
	o := c.options
	o.NLambda = 8
	m, err := c.fitWith(o, false)
	if err != nil {
		return nil, o, c.judgeRefusal(c.statement(), err)
	}
	shares := map[string][]float64{
		"halves": {2, 0.5, 0.25, 0.125}, // with whole numbers these often are knots
		"cold":   {0.01},
		"deep":   {0.1, 1e-4}, // as many groups as samples
		"zero":   {0.3, 0},
	}[c.Lambdas]
	if shares == nil || m.LambdaMax == 0 {
		for _, s := range m.Path {
			o.Lambdas = append(o.Lambdas, s.Lambda)
		}
		return m, o, nil
	}
	o.Lambdas = floats.ScaleTo(make([]float64, len(shares)), m.LambdaMax, shares)
	if m, err = c.fitWith(o, false); err != nil && c.Lambdas == "zero" {
		err = c.judgeRefusal(c.statement().unpenalized(), err)
	}
	return m, o, err
}

// judgeRefusal returns errNothingToCheck if err is true of s, and else err.
func (c trial) judgeRefusal(s statement, err error) error {
	// A column with only the sign bound can saturate or separate like a free one.
	s.Nonnegative = false
	rank, eta := s.checker().Unpenalized(background)
	var right bool
	switch {
	case errors.Is(err, ErrSaturated):
		right = rank == len(eta)
	case errors.Is(err, ErrSeparated):
		// Odds of a million to one are as good as infinite in so few samples.
		right = c.Loss != "" && c.Loss != "huber" && max(floats.Max(eta), 0)-min(floats.Min(eta), 0) > math.Log(1e6)
	case errors.Is(err, ErrNotUnique):
		s.L1Weights = slices.Repeat([]float64{1}, c.P)
		without, _ := s.checker().Unpenalized(background)
		right = rank < without+c.P && s.Ridge == 0
	case errors.Is(err, loss.ErrOutcome):
		oneClass := c.Loss == "logistic" && floats.Min(s.outcome.Y) == floats.Max(s.outcome.Y)
		right = oneClass || c.Loss == "cox" && floats.Max(s.outcome.Event) == 0 || c.Loss == "counts" && floats.Max(s.outcome.Y) == 0
	case errors.Is(err, ErrData):
		events := map[int]float64{}
		for i, stratum := range s.outcome.Strata {
			events[stratum] += s.outcome.Event[i]
		}
		right = slices.Contains(slices.Collect(maps.Values(events)), 0)
	}
	if right {
		return errNothingToCheck
	}
	return fmt.Errorf("refused: %w", err)
}

// certify checks m with Verify, and again on the problem as the trial states it.
func (c trial) certify(m *Model) error {
	if _, err := Verify(background, m, c.data); err != nil {
		return fmt.Errorf("verify: %w", err)
	}
	s := c.statement()
	checker := s.checker()
	limit := checker.Limit(1e-9)
	for i, fit := range m.Path {
		objective, _ := checker.Objective(s.point(m, i))
		if gap := checker.Gap(background, s.point(m, i), limit); !(gap <= limit && math.Abs(objective-fit.Objective) <= limit) {
			return fmt.Errorf("another problem was solved: fit %d has the objective %v, but as stated %v with the gap %v", i, fit.Objective, objective, gap)
		}
	}
	return nil
}

func isOptimal(c trial) error {
	m, _, err := c.solve()
	if err != nil {
		return err
	}
	return c.certify(m)
}

func TestFitIsOptimalOnForests(t *testing.T) {
	forTrials(t, 600, recipes(append(forestKinds, "lasso"), []float64{0}, 60), isOptimal)
}

func TestFitIsOptimalOnGraphs(t *testing.T) {
	forTrials(t, 1000, recipes(slices.Concat(cyclicKinds, forestKinds), anyGammas, 40), isOptimal)
}

// The slope of the objective along ±1 on each set of nodes is found from its
// definition, with no flow and no duality.
func TestNoNodeSetDescends(t *testing.T) {
	forTrials(t, 400, recipes(slices.Concat(cyclicKinds, anyKinds), anyGammas, 8), func(c trial) error {
		m, _, err := c.solve()
		if err != nil {
			return err
		}
		s := c.statement()
		terms := s.terms()
		for i := range m.Path {
			p := s.point(m, i)
			eta, residual := s.predict(p)
			beta := append(slices.Clone(p.Beta), 0)
			size := floats.Norm(residual, 2) + floats.Max(s.outcome.Weights)*floats.Norm(eta, 2) + math.Sqrt(math.Abs(m.NullLoss))
			for set := 1; set < 1<<c.P; set++ {
				// Moving by +1 has the slope pull + cut, and by −1 cut − pull.
				var pull, cut, slack float64
				bounded := false // so that it cannot move by −1
				for j, x := range s.Features {
					if set>>j&1 == 1 {
						pull += s.Ridge*beta[j] - floats.Dot(x, residual)
						bounded = bounded || s.Nonnegative && beta[j] == 0
						slack += 1e-9 * floats.Norm(x, 2) * size
					}
				}
				for _, e := range terms {
					step := p.Lambda * e.Score * float64(set>>e.U&1-set>>e.V&1)
					if slack += 1e-6 * math.Abs(step); beta[e.U] == beta[e.V] {
						cut += math.Abs(step)
					} else {
						pull += step * math.Copysign(1, beta[e.U]-beta[e.V])
					}
				}
				if -pull > cut+slack || pull > cut+slack && !bounded {
					return fmt.Errorf("a set descends: fit %d, set %b, pull %v, cut %v, slack %v", i, set, pull, cut, slack)
				}
			}
		}
		return nil
	})
}

func TestLambdaMaxIsExact(t *testing.T) {
	forTrials(t, 400, recipes(anyKinds, anyGammas, 30), hasExactLambdaMax)
	// λmax is read from the fit of the bounded columns, which must have settled.
	settling := recipe{Seed: 0x21e5ba9, N: 30, P: 30, Graph: "nodes", Design: "identity", Outcome: "noise", Loss: "poisson", Weights: "decades",
		YDecade: -8, Offset: 1000, NoIntercept: true, Lambdas: "deep", Fusion: 0.95, Factors: "zeros", Nonnegative: true}
	if err := settling.try(hasExactLambdaMax); err != nil {
		t.Error(err)
	}
}

func hasExactLambdaMax(c trial) error {
	const step = 1e-6
	o, s := c.options, c.statement()
	o.NLambda = 1
	first, err := c.fitWith(o, false)
	if err != nil {
		return c.judgeRefusal(s, err)
	}
	checker := s.checker()
	top := s.point(first, 0)
	if s.penalty(top.Beta) != 0 {
		return fmt.Errorf("split at lambda max: %v", top.Beta)
	}
	if s.nothingToGain(top) {
		return errNothingToCheck
	}
	if want := checker.LambdaMax(background, top); math.Abs(first.LambdaMax-want) > step*want {
		return fmt.Errorf("wrong lambda max: %v, but the flows give %v", first.LambdaMax, want)
	}
	o.Lambdas = []float64{first.LambdaMax * (1 + step), first.LambdaMax * (1 - step)}
	m, err := c.fitWith(o, false)
	if err != nil {
		return err
	}
	above, below := s.point(m, 0), s.point(m, 1)
	if s.penalty(above.Beta) != 0 {
		return fmt.Errorf("split above lambda max: %v", above.Beta)
	}
	if s.penalty(below.Beta) == 0 {
		return fmt.Errorf("no split below lambda max: %v", first.LambdaMax)
	}
	return nil
}

// Values that differ by rounding alone would make one module look like two.
func TestFusedValuesAreEqualAndZerosAreZero(t *testing.T) {
	forTrials(t, 500, recipes(anyKinds, anyGammas, 30), func(c trial) error {
		m, _, err := c.solve()
		if err != nil {
			return err
		}
		s := c.statement()
		for i, fit := range m.Path {
			beta := append(m.Penalized(i), 0)
			size := floats.Norm(beta, math.Inf(1)) / math.Pow10(c.Spread)
			for _, e := range s.terms() {
				if apart := math.Abs(beta[e.U] - beta[e.V]); fit.Lambda > 0 && apart > 0 && apart < 1e-14*size {
					return fmt.Errorf("nearly equal: fit %d has %v at node %d and %v at node %d", i, beta[e.U], e.U, beta[e.V], e.V)
				}
			}
			if groups, nonzero := optimality.Count(beta[:c.P], s.Edges); groups != fit.Groups || nonzero != fit.Nonzero {
				return fmt.Errorf("miscounted: fit %d has %d groups of %d, not %d of %d", i, groups, nonzero, fit.Groups, fit.Nonzero)
			}
		}
		return nil
	})
}

// The checker is itself checked: near the optimum or far from it, and whichever
// dual point it takes, its gap is never less than the truth.
func TestGapCoversTheDistanceFromTheOptimum(t *testing.T) {
	forTrials(t, 200, recipes(anyKinds, anyGammas, 20), func(c trial) error {
		m, _, err := c.solve()
		if err != nil {
			return err
		}
		s := c.statement()
		checker, random := s.checker(), rand.New(rand.NewPCG(c.Seed, 2))
		for i, fit := range m.Path {
			p := s.point(m, random.IntN(len(m.Path)))
			p.Lambda = fit.Lambda
			p.Beta[random.IntN(c.P)] += floats.Norm(p.Beta, math.Inf(1)) * random.NormFloat64() * math.Pow10(-random.IntN(8))
			objective, _ := checker.Objective(p)
			if gap := checker.Gap(background, p, 0); gap < (objective-fit.Objective)*(1-1e-12)-checker.Limit(1e-10) {
				return fmt.Errorf("the gap is too small: %v at fit %d, for the objective %v beside %v", gap, i, objective, fit.Objective)
			}
		}
		return nil
	})
}

// Long runs found these. Each needs a guard that tamer problems never reach.
func TestHardCases(t *testing.T) {
	for name, r := range map[string]recipe{
		"the Newton step overflows": {Seed: 0x90, N: 60, P: 60, Graph: "star", EdgeScores: "degree", Design: "identity",
			Outcome: "offset", Loss: "cox", Weights: "decades", YDecade: 3, NoIntercept: true, Lambdas: "halves"},
		"a column has no curvature": {Seed: 4, N: 21, P: 21, Graph: "scale-free", EdgeScores: "ties", Design: "identity",
			Loss: "cox", Weights: "decades", Gamma: 1, Standardize: true, Lambdas: "halves"},
		"a level has no curvature": {Seed: 0x2c814d8, N: 3, P: 5, Graph: "clique", Design: "integers", Outcome: "exact",
			Loss: "cox", Weights: "decades", Standardize: true, Lambdas: "halves"},
		"the checker's basis has no curvature": {Seed: 0x215, N: 10, P: 3, Graph: "ring", Design: "correlated", Outcome: "offset",
			Loss: "cox", Weights: "decades", Gamma: 0.1, XDecade: 8, Standardize: true, Missing: true, Lambdas: "halves"},
		"several levels sum to a constant": {Seed: 0x143ccabc, N: 39, P: 60, Graph: "star", EdgeScores: "zeros", Design: "shares",
			Loss: "logistic", XDecade: 3, Offset: 1000},
		"a large constant is standardised": {Seed: 1, N: 30, P: 12, Graph: "chain", Design: "constants",
			XDecade: 8, Offset: 1000, NoIntercept: true, Standardize: true, Lambdas: "deep"},
		"mixed scales at lambda 0": {Seed: 0x10d, N: 14, P: 9, Graph: "star", EdgeScores: "decades", Design: "integers",
			Covariates: "collinear", Spread: 6, Lambdas: "zero"},
		"Gram mode loses digits of the loss": {Seed: 0x14c, N: 10, P: 5, Graph: "tree", EdgeScores: "ties", Design: "integers", Outcome: "exact",
			Covariates: "plain", XDecade: -8, YDecade: 3, Spread: 6, Missing: true},
		"rounding overloads a light edge": {Seed: 0xe, N: 4, P: 2, Graph: "ring", EdgeScores: "decades", Design: "shares", Outcome: "offset",
			Loss: "logistic", Gamma: 0.001, XDecade: -8, Offset: 8, Standardize: true, Lambdas: "halves"},
		"only the ridge sees a column": {Seed: 0xb, N: 38, P: 27, Graph: "scale-free", Design: "constants", Loss: "huber",
			XDecade: 8, YDecade: -8, Lambdas: "halves", Ridge: 0.5},
		"a column comes and goes by rounding": {Seed: 0x5f2a, N: 8, P: 8, Graph: "star", Design: "duplicates", Outcome: "offset", Loss: "huber",
			Weights: "counts", Covariates: "collinear", YDecade: -8, Offset: 8, Standardize: true, Lambdas: "deep", Factors: "zeros"},
		"a nearly perfect Cox fit is a difference of large terms": {Seed: 0x16e551, N: 8, P: 60, Graph: "lasso", Loss: "cox", Covariates: "plain",
			YDecade: 3, Spread: 6, Missing: true, Lambdas: "halves", Ridge: 1e-06, Factors: "zeros", Site: true},
		"lambda max is only rounding": {Seed: 0x385414f0edf2, N: 17, P: 6, Graph: "disconnected", Design: "duplicates",
			Loss: "cox", Weights: "decades", YDecade: -3, Spread: 6, Lambdas: "cold"},
	} {
		if err := r.try(isOptimal); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
	imprecise := recipe{Seed: 1, N: 40, P: 38, Graph: "clique", EdgeScores: "decades", Gamma: 1}.cook()
	imprecise.options.Tolerance = 1e-200
	_, _, err := imprecise.solve()
	wantFailure(t, err, ErrNotCertified, "the weights in the penalty differ")
}
