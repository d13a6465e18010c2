package bench

import (
	"strconv"
	"strings"
	"testing"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/loss"
)

// smallProblem fits a study of 40 samples and 12 features, without repeats.
func smallProblem(t *testing.T, edges int, o fused.Options) *fittedProblem {
	t.Helper()
	rng := seeded()
	g, err := shape{Features: 12, Edges: edges}.graph(rng)
	if err != nil {
		t.Fatal(err)
	}
	d := normalStudy(rng, 40, []float64{1, 1, 1, 0, 0, 0, -1, -1, -1, 0, 0, 0}, 0.5)
	d.Graph = g
	if o.Loss != nil {
		for i, y := range d.Y {
			d.Y[i] = indicator(y > 0)
		}
	}
	o.NLambda, o.LambdaMinRatio = 5, 0.1
	m, err := fused.Fit(t.Context(), d, o)
	if err != nil {
		t.Fatal(err)
	}
	return &fittedProblem{data: d, model: m, fits: new(solved(d, m)).references(m)}
}

// A script that was handed another problem would not reach the same objective.
func TestOutsideSolversReachTheOptimum(t *testing.T) {
	if testing.Short() {
		t.Skip("starts R and Python")
	}
	for name, c := range map[string]struct {
		rival   program
		edges   int
		options fused.Options
	}{
		"LARS on a tree":           {lars, 11, fused.Options{}},
		"glmnet on a lasso":        {glmnetTight, 0, fused.Options{}},
		"glmnet on logistic tree":  {glmnetTight, 11, fused.Options{Loss: loss.Logistic{}}},
		"adelie on logistic tree":  {adelieTight, 11, fused.Options{Loss: loss.Logistic{}}},
		"glmnet with a ridge":      {glmnetTight, 0, fused.Options{Loss: loss.Logistic{}, Penalty: fused.Penalty{Ridge: 2}}},
		"celer on a tree":          {celerTight, 11, fused.Options{}},
		"cut pursuit on a network": {pursuitTight, 20, fused.Options{Gamma: 0.5}},
		"Clarabel on a network":    {clarabel, 20, fused.Options{Gamma: 0.5}},
		"ECOS on a network":        {ecos, 20, fused.Options{Gamma: 0.5}},
		"ECOS on logistic tree":    {ecos, 11, fused.Options{Loss: loss.Logistic{}}},
	} {
		t.Run(name, func(t *testing.T) {
			took, excess, err := newRun(t).challenge(t.Context(), c.rival, smallProblem(t, c.edges, c.options))
			if took.Absent == notInstalled {
				t.Skip(c.rival.name, "is not installed")
			}
			if above, bad := strconv.ParseFloat(excess, 64); err != nil || bad != nil || above > 1e-7 {
				t.Errorf("time %v, excess %q, error %v", took, excess, err)
			}
		})
	}
}

func TestAFalseCertificateIsAnError(t *testing.T) {
	f := smallProblem(t, 0, fused.Options{})
	f.fits[2].objective *= 1.001
	took, _, err := newRun(t).challenge(t.Context(), lars, f)
	if took.Absent == notInstalled {
		t.Skip("scikit-learn is not installed")
	}
	if err == nil || !strings.Contains(err.Error(), "below saifuse") {
		t.Errorf("got %v", err)
	}
}
