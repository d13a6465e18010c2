package loss_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/loss"
)

// definitions spell each loss out as it is written in a textbook.
var definitions = map[string]func(o loss.Outcome, eta []float64, i int) float64{
	"squared": func(o loss.Outcome, eta []float64, i int) float64 { return (o.Y[i] - eta[i]) * (o.Y[i] - eta[i]) / 2 },
	"logistic": func(o loss.Outcome, eta []float64, i int) float64 {
		return math.Log(1+math.Exp(eta[i])) - o.Y[i]*eta[i]
	},
	"poisson": func(o loss.Outcome, eta []float64, i int) float64 { return math.Exp(eta[i]) - o.Y[i]*eta[i] },
	"cox": func(o loss.Outcome, eta []float64, i int) float64 {
		atRisk, _, _ := riskSet(o, eta, i)
		return o.Event[i] * (math.Log(atRisk) - eta[i])
	},
	"efron": func(o loss.Outcome, eta []float64, i int) (sum float64) {
		atRisk, tied, m := riskSet(o, eta, i)
		for k := 0.0; k < m; k++ {
			sum += (math.Log(atRisk-k/m*tied) - eta[i]) / m
		}
		return o.Event[i] * sum
	},
}

// riskSet sums over those at risk at sample i's time, and over the events then.
func riskSet(o loss.Outcome, eta []float64, i int) (atRisk, tied, events float64) {
	for j, time := range o.Y {
		if time >= o.Y[i] && o.Weights[j] > 0 && (o.Strata == nil || o.Strata[j] == o.Strata[i]) {
			atRisk += o.Weights[j] * math.Exp(eta[j])
			if time == o.Y[i] {
				tied, events = tied+o.Event[j]*o.Weights[j]*math.Exp(eta[j]), events+o.Event[j]
			}
		}
	}
	return atRisk, tied, events
}

func TestAgainstDefinitions(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for name, term := range definitions {
		l, _ := loss.ByName(name)
		if name == "efron" {
			l = loss.Cox{Efron: true}
		}
		for trial := range 400 {
			n := 1 + rng.IntN(12)
			var o loss.Outcome
			var eta, v []float64
			for range n {
				y := rng.IntN(5) // with ties
				if name == "logistic" {
					y %= 2
				}
				o.Y, o.Event = append(o.Y, float64(y)), append(o.Event, float64(rng.IntN(2)))
				o.Weights = append(o.Weights, float64(rng.IntN(5))/2)
				if trial%2 == 1 {
					o.Strata = append(o.Strata, 2*rng.IntN(2))
				}
				eta, v = append(eta, 2*rng.NormFloat64()), append(v, rng.NormFloat64())
			}
			along := func(step float64) (sum float64) {
				moved := floats.AddScaledTo(make([]float64, n), eta, step, v)
				for i, w := range o.Weights {
					if w > 0 {
						sum += w * term(o, moved, i)
					}
				}
				return sum
			}
			f, err := l.Bind(o)
			if err != nil {
				t.Fatal(err)
			}
			residual, ahead, behind, hv := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
			const h = 1e-5
			value := f.Eval(residual, eta)
			if math.Abs(value-along(0)) > 1e-11 || value < f.Floor()-1e-12 || f.Len() != n {
				t.Fatalf("%s %v: value %v with floor %v, want %v", name, o, value, f.Floor(), along(0))
			}
			if got, want := -floats.Dot(residual, v), (along(h)-along(-h))/(2*h); math.Abs(got-want) > 1e-6 {
				t.Fatalf("%s %v: slope %v, want %v", name, o, got, want)
			}
			at := slices.Clone(eta)
			hessian := f.Hessian(at)
			f.Eval(ahead, floats.AddScaledTo(at, eta, h, v))
			f.Eval(behind, floats.AddScaledTo(at, eta, -h, v))
			floats.Sub(behind, ahead)
			floats.Scale(1/(2*h), behind)
			if hessian(hv, v); !floats.EqualApprox(hv, behind, 1e-6) {
				t.Fatalf("%s %v: Hessian product %v, want %v", name, o, hv, behind)
			}
			if floats.Dot(v, hv) > f.Smoothness()*floats.Dot(v, v)*(1+1e-12) {
				t.Fatalf("%s %v: the curvature exceeds the smoothness %v", name, o, f.Smoothness())
			}
		}
	}
}

func TestExtremePredictors(t *testing.T) {
	o := loss.Outcome{Y: []float64{0, 1}, Event: []float64{1, 1}}
	for _, c := range []struct {
		loss          loss.Loss
		eta, residual []float64
		value         float64
	}{
		{loss.Logistic{}, []float64{-2000, 2000}, []float64{0, 0}, 0},
		{loss.Logistic{}, []float64{2000, -2000}, []float64{-1, 1}, 4000},
		{loss.Cox{}, []float64{2000, -2000}, []float64{0, 0}, 0},
		{loss.Cox{}, []float64{-2000, 2000}, []float64{1, -1}, 4000},
	} {
		f, err := c.loss.Bind(o)
		if err != nil {
			t.Fatal(err)
		}
		residual := make([]float64, 2)
		if value := f.Eval(residual, c.eta); value != c.value || !slices.Equal(residual, c.residual) {
			t.Errorf("%s at %v: %v with residual %v, want %v with %v", c.loss.Name(), c.eta, value, residual, c.value, c.residual)
		}
	}
}

func TestBadOutcomes(t *testing.T) {
	for name, c := range map[string]struct {
		loss    loss.Loss
		outcome loss.Outcome
	}{
		"no samples":      {loss.Squared{}, loss.Outcome{}},
		"missing outcome": {loss.Squared{}, loss.Outcome{Y: []float64{math.NaN()}}},
		"negative weight": {loss.Squared{}, loss.Outcome{Y: []float64{1}, Weights: []float64{-1}}},
		"too few weights": {loss.Squared{}, loss.Outcome{Y: []float64{1, 2}, Weights: []float64{1}}},
		"a third class":   {loss.Logistic{}, loss.Outcome{Y: []float64{0, 2}}},
		"no event flags":  {loss.Cox{}, loss.Outcome{Y: []float64{1}}},
		"bad event flag":  {loss.Cox{}, loss.Outcome{Y: []float64{1}, Event: []float64{2}}},
	} {
		if _, err := c.loss.Bind(c.outcome); !errors.Is(err, loss.ErrOutcome) {
			t.Errorf("%s: the error is %v", name, err)
		}
	}
}
