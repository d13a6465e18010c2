package resample

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/internal/solve/path"
)

// A training set is the problem without some samples, and what it takes to
// predict them.
type training struct {
	problem *problem.Problem
	rows    []int   // its samples among the whole's
	share   float64 // of the weight
	heldOut []int
	// predicted lists the held-out samples, or all if the loss compares them.
	// The features and samples are theirs, as the training set sees them.
	predicted []int
	features  problem.Features
	samples   problem.Samples
	// warnings tell of the covariates' effects that the training set cannot estimate.
	warnings []string
}

func (all *outcomes) train(ctx context.Context, whole *problem.Problem, heldOut []int, threads int) (*training, error) {
	rows := all.without(heldOut)
	p, err := whole.Subset(ctx, rows, threads)
	if err != nil {
		return nil, err
	}
	t := &training{problem: p, rows: rows, share: all.weightOf(rows) / all.weightOf(all.rows), heldOut: heldOut, predicted: heldOut}
	if all.relative {
		t.predicted = all.rows
	}
	t.features, t.samples = p.Features, whole.Samples.Pick(t.predicted)
	t.features.Rows = lists.Pick(whole.Features.Rows, t.predicted)
	for _, c := range t.samples.Categories {
		if averageUnseen(t.samples, p.Samples, c) {
			t.warnings = append(t.warnings, unseenWarning(c.Name))
		}
	}
	var pooled []string
	if t.problem, pooled, err = estimable(ctx, p, t.samples); err != nil {
		return nil, err
	}
	for _, name := range pooled {
		t.warnings = append(t.warnings, pooledWarning(name))
	}
	return t, nil
}

// averageUnseen gives the samples whose level no training sample has the mean of
// the training samples' indicators, and so the mean of their effects. Otherwise
// they would get the effect of whichever level is the reference. It reports
// whether there were any.
func averageUnseen(samples, training problem.Samples, c problem.Category) (found bool) {
	seen := make(map[int]bool)
	for i := range training.Y {
		seen[levelOf(training, c, i)] = true
	}
	means := make([]float64, len(c.Columns))
	for k, j := range c.Columns {
		means[k] = problem.WeightedMean(training.Covariates[j], training.Weights)
	}
	for i := range samples.Y {
		if !seen[levelOf(samples, c, i)] {
			found = true
			for k, j := range c.Columns {
				samples.Covariates[j][i] = means[k]
			}
		}
	}
	return found
}

func unseenWarning(category string) string {
	return fmt.Sprintf("Some held-out samples have a level of %q that their training samples lack, so they get the mean effect of the other levels.", category)
}

// predict returns the predictors of t.predicted at each λ of a path fitted to t.
func (t *training) predict(p *path.Path) [][]float64 { return p.Predict(t.features, t.samples) }

// ofHeldOut returns the held-out samples' part of what predict returned. Where
// only differences count it is centred on the training samples, so that the
// folds can be pooled.
func (t *training) ofHeldOut(eta []float64) []float64 {
	if len(t.predicted) == len(t.heldOut) {
		return eta
	}
	own := lists.Pick(eta, t.heldOut)
	floats.AddConst(-problem.WeightedMean(lists.Pick(eta, t.rows), t.problem.Samples.Weights), own)
	return own
}

// scaledBy returns descending values of λ for a training set with that share of
// the weight. The loss is a sum, so λ must shrink with it to penalise as much.
func scaledBy(share float64, lambdas []float64) []float64 {
	scaled := make([]float64, len(lambdas))
	for l, lambda := range slices.Backward(lambdas) {
		if scaled[l] = share * lambda; l+1 < len(scaled) {
			// Rounding must not merge two values, or a fit would be missing.
			scaled[l] = max(scaled[l], math.Nextafter(scaled[l+1], math.Inf(1)))
		}
	}
	return scaled
}
