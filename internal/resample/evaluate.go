package resample

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/saifuse/saifuse/internal/parallel"
	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/loss"
)

// A Bootstrap says how to draw samples with replacement. fused.EvaluateOptions
// documents it.
type Bootstrap struct {
	Resamples, Threads int
	Seed               uint64
	Groups             []string
}

// An Estimate converts to fused.Estimate.
type Estimate struct {
	Name             string
	Value, Low, High float64
}

// A statistic scores the predictions under some weights of the samples. It is
// NaN where they leave nothing to score.
type statistic struct {
	name string
	of   func(weights []float64) float64
}

// Evaluate scores the predictors of a cohort, with 95% percentile intervals. A
// measure that the cohort cannot have is left out with a note.
func Evaluate(ctx context.Context, s problem.Samples, l loss.Loss, eta []float64, b Bootstrap) (estimates []Estimate, notes []string, err error) {
	all, err := newOutcomes(s, l)
	if err != nil {
		return nil, nil, err
	}
	groups, statistics := groupsOf(b.Groups), all.statistics(eta)
	for i := 0; b.Groups == nil && i < s.Len(); i++ {
		groups = append(groups, []int{i})
	}
	draws := make([][]float64, len(statistics))
	for k := range draws {
		draws[k] = make([]float64, b.Resamples)
	}
	parallel.For(b.Threads, b.Resamples, func(r int) {
		if ctx.Err() != nil {
			return
		}
		random, weights := rand.New(rand.NewPCG(b.Seed, uint64(r))), make([]float64, s.Len())
		for range groups {
			for _, i := range groups[random.IntN(len(groups))] {
				weights[i] += s.Weights[i]
			}
		}
		for k, statistic := range statistics {
			draws[k][r] = statistic.of(weights)
		}
	})
	if err := ctx.Err(); err != nil {
		return nil, nil, err
	}
	const tail = significance / 2
	for k, statistic := range statistics {
		value, drawn := statistic.of(s.Weights), slices.DeleteFunc(draws[k], math.IsNaN)
		if math.IsNaN(value) || len(drawn) == 0 {
			notes = append(notes, fmt.Sprintf("There is no %s, since these samples' outcomes do not differ enough to compare.", statistic.name))
			continue
		}
		slices.Sort(drawn)
		estimates = append(estimates, Estimate{statistic.name, value, stat.Quantile(tail, stat.Empirical, drawn, nil), stat.Quantile(1-tail, stat.Empirical, drawn, nil)})
	}
	if len(estimates) == 0 {
		return nil, nil, problem.Errorf(problem.ErrData, "nothing can be scored: no two of the %d samples have outcomes that can be compared", s.Len())
	}
	return estimates, notes, nil
}

func (all *outcomes) statistics(eta []float64) []statistic {
	s := all.samples
	mean := func(name Measure, term func(y, fitted float64) float64) statistic {
		terms := make([]float64, len(eta))
		for i, y := range s.Y {
			terms[i] = term(y, all.loss.Response(eta[i]))
		}
		return statistic{string(name), func(weights []float64) float64 { return stat.Mean(terms, weights) }}
	}
	ranking := func(name Measure, time, event []float64) statistic {
		return statistic{string(name), func(weights []float64) float64 {
			c, _ := stratifiedConcordance(eta, problem.Samples{Y: time, Event: event, Start: s.Start, Weights: weights, Strata: s.Strata})
			return c
		}}
	}
	square := func(y, fitted float64) float64 { return (y - fitted) * (y - fitted) }
	mse, mae := mean(MSE, square), mean(MAE, func(y, fitted float64) float64 { return math.Abs(y - fitted) })
	deviance := statistic{string(Deviance), func(weights []float64) float64 {
		drawn := s
		drawn.Weights = weights
		f, err := drawn.Bind(all.loss)
		if err != nil {
			return math.NaN()
		}
		return devianceAt(f, eta) / drawn.Weight()
	}}
	switch {
	case all.survival:
		return []statistic{ranking(Concordance, s.Y, s.Event)}
	case all.blocks > 1:
		return all.classStatistics(eta, deviance)
	case all.relative:
		return []statistic{deviance}
	case all.probability:
		wrong := mean(Misclassification, func(y, fitted float64) float64 { return (&scoring{measure: Misclassification}).miss(y, fitted) })
		return []statistic{deviance, ranking(AUC, make([]float64, len(eta)), s.Y), wrong, mean("brier", square)}
	case all.leastSquares:
		return []statistic{mse, mae, {"r2", func(weights []float64) float64 {
			mean, variance := stat.PopMeanVariance(s.Y, weights)
			if !(math.Sqrt(variance) > problem.ConstantSpread*math.Abs(mean)) {
				return math.NaN()
			}
			return 1 - mse.of(weights)/variance
		}}}
	}
	return []statistic{deviance, mse, mae}
}
