package loss

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// partialLikelihood is the Cox loss as it is defined, one event time after another.
func partialLikelihood(o Outcome, eta []float64, efron bool) (sum float64) {
	for i, time := range o.Y {
		var atRisk, tied, deaths, count, before float64
		for j := range o.Y {
			if o.Strata[j] != o.Strata[i] || o.Start[j] >= time || o.Y[j] < time {
				continue
			}
			if atRisk += o.Weights[j] * math.Exp(eta[j]); o.Y[j] == time && o.Event[j] == 1 {
				if tied, deaths, count = tied+o.Weights[j]*math.Exp(eta[j]), deaths+o.Weights[j], count+1; j < i && efron {
					before++
				}
			}
		}
		if o.Event[i] == 1 {
			sum += deaths/count*math.Log(atRisk-before/count*tied) - o.Weights[i]*eta[i]
		}
	}
	return sum
}

func TestDelayedEntryAndProportionsByDefinition(t *testing.T) {
	for seed := range uint64(60) {
		random, n := rand.New(rand.NewPCG(seed, 1)), 2+int(seed)
		var o, shares Outcome
		var eta, v []float64
		for range n {
			start := float64(random.IntN(12))
			o.Start, o.Y, o.Event = append(o.Start, start), append(o.Y, start+1+float64(random.IntN(9))), append(o.Event, float64(min(random.IntN(3), 1)))
			o.Weights, o.Strata, shares.Y = append(o.Weights, 0.5+random.Float64()), append(o.Strata, random.IntN(2)), append(shares.Y, float64(random.IntN(5))/4)
			eta, v = append(eta, 2*random.NormFloat64()), append(v, random.NormFloat64())
		}
		shares.Weights = o.Weights
		for l, defined := range map[Loss]func([]float64) float64{
			Cox{}:            func(eta []float64) float64 { return partialLikelihood(o, eta, false) },
			Cox{Efron: true}: func(eta []float64) float64 { return partialLikelihood(o, eta, true) },
			Logistic{Proportions: true}: func(eta []float64) (sum float64) {
				for i, y := range shares.Y {
					sum += o.Weights[i] * (math.Log(1+math.Exp(eta[i])) - y*eta[i])
				}
				return sum
			},
		} {
			f, err := l.Bind(map[string]Outcome{"cox": o, "logistic": shares}[l.Name()])
			if err != nil {
				t.Fatal(err)
			}
			const h = 1e-5
			along := func(step float64) []float64 { return floats.AddScaledTo(make([]float64, n), eta, step, v) }
			residual, ahead, behind, curved := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
			value := f.Eval(residual, eta)
			f.Eval(ahead, along(h))
			f.Eval(behind, along(-h))
			f.Hessian(eta)(curved, v)
			floats.Sub(behind, ahead)
			floats.Scale(1/(2*h), behind)
			slope := (defined(along(h)) - defined(along(-h))) / (2 * h)
			if math.Abs(value-defined(eta)) > 1e-10 || math.Abs(slope+floats.Dot(residual, v)) > 1e-6 || !floats.EqualApprox(curved, behind, 1e-6) || !(f.Floor() <= value+1e-12) {
				t.Errorf("%+v, seed %d: the loss is %v for %v, above %v, with the slope %v for %v", l, seed, value, defined(eta), f.Floor(), -floats.Dot(residual, v), slope)
			}
			if far := f.Eval(residual, along(1e4)); math.IsNaN(far+floats.Sum(residual)) || math.IsInf(far, 0) {
				t.Errorf("%+v, seed %d: far out the loss is %v", l, seed, far)
			}
		}
	}
}
