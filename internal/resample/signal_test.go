package resample

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/internal/solve/path"
	"github.com/saifuse/saifuse/loss"
)

var noiseRuns = flag.Int("noise", 0, "run TestSignalOnNoise so many times for each study and loss")

// A simulated study has features on a chain, of unequal spread, that share a factor.
type simulated struct {
	name              string
	samples, features int
	// The samples of a group share that much of the variance of their features,
	// and of the outcome's predictor.
	groups         int
	alikeX, alikeY float64
	// covariate is the effect of the shared factor, which is then a covariate.
	covariate float64
	// effect is that of each of the first four features.
	effect float64
}

func (s simulated) draw(t testing.TB, l loss.Loss, seed uint64) (*problem.Problem, []string) {
	t.Helper()
	random, n := rand.New(rand.NewPCG(seed, 7)), s.samples
	normals := func(alike float64) []float64 {
		values, shared := make([]float64, n), 0.0
		for i := range values {
			if s.groups > 0 && i%(n/s.groups) == 0 {
				shared = random.NormFloat64()
			}
			values[i] = math.Sqrt(alike)*shared + math.Sqrt(1-alike)*random.NormFloat64()
		}
		return values
	}
	x, factor, latent := mat.NewDense(n, s.features, nil), normals(s.alikeX), normals(s.alikeY)
	var names, groups []string
	for j := range s.features {
		names = append(names, fmt.Sprint("x", j))
		for i, own := range normals(s.alikeX) {
			if x.Set(i, j, float64(1+j%3)*(own+factor[i]/2)); j < 4 {
				latent[i] += s.effect * own
			}
		}
	}
	samples := problem.Samples{Intercept: true}
	for i, y := range latent {
		switch y += s.covariate * factor[i]; l.(type) {
		case loss.Logistic:
			y = map[bool]float64{true: 1}[y > 0.3]
		case loss.Poisson:
			y = math.Floor(math.Exp(0.5 + y/2))
		case loss.Cox:
			y, samples.Event = math.Exp(-y), append(samples.Event, map[bool]float64{true: 1}[random.Float64() < 0.7])
		}
		if samples.Y, samples.Weights = append(samples.Y, y), append(samples.Weights, 1); s.groups > 0 {
			groups = append(groups, fmt.Sprint(i/(n/s.groups)))
		}
	}
	if s.covariate != 0 {
		samples.Covariates, samples.CovariateNames = [][]float64{factor}, []string{"factor"}
	}
	chain, err := graph.Chain(names)
	if err != nil {
		t.Fatal(err)
	}
	p := &problem.Problem{Samples: samples, Loss: l, Penalty: problem.Penalty{Graph: chain}, Features: problem.Features{
		X: problem.NewMatrix(x), Rows: lists.Sequence[int](n), Columns: lists.Sequence[int](s.features), Names: names,
	}}
	if p, err = p.Subset(t.Context(), nil, 1); err != nil {
		t.Fatal(err)
	}
	return p, groups
}

// scoreBoth returns the tests and the scores of the search alone, and of the nested one.
func scoreBoth(t *testing.T, p *problem.Problem, plan Plan, lambdas int) (tests [2]signalTest, scores [2]scored) {
	t.Helper()
	check := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	a, err := newAnalyzer(t.Context(), p, plan, path.Options{Threads: 1, NLambda: lambdas})
	check(err)
	folds, _, err := a.all.folds(a.split())
	check(err)
	whole, err := a.newTuning(t.Context(), nil, folds, plan.Groups)
	check(err)
	check(a.search(t.Context(), []*tuning{whole}))
	n, err := a.nest(t.Context(), folds)
	check(err)
	scores = [2]scored{a.scoreSearch(whole, whole.choose()), n.scored}
	for k := range scores {
		tests[k], err = a.testSignal(t.Context(), scores[k])
		check(err)
	}
	return tests, scores
}

var everyLoss = []loss.Loss{loss.Squared{}, loss.Logistic{}, loss.Poisson{}, loss.Cox{}}

// docs/selection.md holds the figures that this test logs with -noise 40.
func TestSignalOnNoise(t *testing.T) {
	if *noiseRuns == 0 {
		t.Skip("give the number of runs with -noise")
	}
	studies := []simulated{
		{name: "plain", samples: 80, features: 60},
		{name: "small", samples: 30, features: 10},
		{name: "covariate", samples: 80, features: 30, covariate: 1},
		{name: "patients", samples: 90, features: 30, groups: 30, alikeX: 0.9, alikeY: 1},
		{name: "sites", samples: 90, features: 20, groups: 6, alikeX: 0.4, alikeY: 0.3},
		{name: "families", samples: 80, features: 20, groups: 20, alikeX: 0.5, alikeY: 0.5},
	}
	for _, l := range everyLoss {
		t.Run(l.Name(), func(t *testing.T) {
			var claimed [2]int
			var skill []float64
			for _, s := range studies {
				for run := range uint64(*noiseRuns) {
					seed := 1000 + run // the limits were set on seeds below 100
					p, groups := s.draw(t, l, seed)
					tests, scores := scoreBoth(t, p, Plan{Seed: seed, Groups: groups}, 0)
					for k := range tests {
						if tests[k].evidence(scores[k]) == SignalFound {
							claimed[k]++
							t.Logf("%s, seed %d, nested %t: z = %.2f", s.name, seed, scores[k].nested, tests[k].z)
						}
					}
					skill = append(skill, 1-scores[1].model/scores[1].null)
				}
			}
			t.Logf("a signal in %d quick and %d nested analyses of %d; the mean nested skill is %.3f", claimed[0], claimed[1], len(skill), stat.Mean(skill, nil))
			if max(claimed[0], claimed[1]) > len(skill)/20 || stat.Mean(skill, nil) > 0 {
				t.Error("noise passes for a signal too often")
			}
		})
	}
}

// coarseGrid is enough values of λ to find a plain signal.
const coarseGrid = 5

func TestSignalIsFoundBesideCovariatesAndWithinSites(t *testing.T) {
	for _, s := range []simulated{
		{name: "covariate", samples: 200, features: 6, covariate: 1, effect: 0.6},
		{name: "sites", samples: 240, features: 6, groups: 12, alikeX: 0.4, alikeY: 0.5, effect: 0.6},
	} {
		for _, l := range everyLoss {
			p, groups := s.draw(t, l, 1)
			tests, scores := scoreBoth(t, p, Plan{Groups: groups}, coarseGrid)
			for k := range tests {
				if got := tests[k].evidence(scores[k]); got != SignalFound {
					t.Errorf("%s, %s, nested %t: the evidence is %q, with z = %.2f", s.name, l.Name(), scores[k].nested, got, tests[k].z)
				}
			}
		}
	}
}

func TestFewSamplesCannotTellWhatManyCan(t *testing.T) {
	for samples, want := range map[int]string{30: CannotTell, 600: NoSignal} {
		p, _ := simulated{samples: samples, features: 10}.draw(t, loss.Squared{}, 1)
		tests, scores := scoreBoth(t, p, Plan{}, coarseGrid)
		for k := range tests {
			if got := tests[k].evidence(scores[k]); got != want {
				t.Errorf("on %d samples of noise the evidence is %q, with z = %.2f", samples, got, tests[k].z)
			}
		}
	}
}
