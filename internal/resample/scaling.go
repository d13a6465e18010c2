package resample

import (
	"context"
	"slices"
	"sync"

	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/internal/solve/kernel"
	"github.com/saifuse/saifuse/internal/solve/path"
)

// A scaling is the whole sample with its features standardised, or as they are.
type scaling struct {
	whole *problem.Problem
	// curvature is the unit of the ridges, so that they follow the data's units.
	curvature func() (float64, error)
}

// likeSpread is the ratio of the features' standard deviations up to which
// standardising them changes too little to be tried.
const likeSpread = 2

// newScalings returns those to search, by whether they standardise.
func newScalings(ctx context.Context, whole *problem.Problem, unscaled bool, threads int) (map[bool]scaling, error) {
	scalings := make(map[bool]scaling)
	add := func(p *problem.Problem) {
		scalings[p.Features.Standardize] = scaling{p, sync.OnceValues(func() (float64, error) { return nullCurvature(ctx, p) })}
	}
	if add(whole); unscaled || whole.Features.Standardize {
		return scalings, nil
	}
	asked := *whole
	asked.Features.Standardize = true
	standardized, err := asked.Subset(ctx, nil, threads)
	if err != nil {
		return nil, err
	}
	if scales := standardized.Features.Scales; slices.Max(scales) > likeSpread*slices.Min(scales) {
		add(standardized)
	}
	return scalings, nil
}

// curvatureWork bounds the entries of X that nullCurvature reads.
const curvatureWork = 1 << 21

// nullCurvature returns the mean, over the features, of the null model's second
// derivative along the centred column, and
// over the classes if there are several. Of a very large X it reads an even sample.
func nullCurvature(ctx context.Context, p *problem.Problem) (float64, error) {
	null, err := nullFit(ctx, p, path.Options{Threads: 1})
	if err != nil {
		return 0, err
	}
	f, err := p.Samples.Bind(p.Loss)
	if err != nil {
		return 0, err
	}
	n, hessian := p.Samples.Len(), f.Hessian(null.Predict(p.Features, p.Samples)[0])
	var read []int
	for j, step := 0, 1+n*p.Features.Len()/curvatureWork; j < p.Features.Measured(); j += step {
		read = append(read, j)
	}
	features, ones, product := p.Select(read).Features, slices.Repeat([]float64{1}, n), make([]float64, f.Len())
	classes, direction := problem.Blocks(p.Loss), make([]float64, f.Len())
	sum, weight := 0.0, p.Samples.Weight()
	err = features.Each(ctx, func(j int, column []float64) error {
		if err := features.CheckValues(j, column); err != nil {
			return err
		}
		kernel.Axpy(-kernel.Dot(column, p.Samples.Weights)/weight, ones, column)
		own := problem.Block(direction, j%classes, classes) // the features take the classes in turn
		copy(own, column)
		hessian(product, direction)
		curvature := kernel.Dot(product, direction)
		clear(own)
		if features.Scales != nil {
			curvature /= features.Scales[j] * features.Scales[j]
		}
		sum += curvature
		return nil
	})
	if mean := sum / float64(len(read)); mean > 0 && problem.Usable(heavyRidge*mean) {
		return mean, err
	}
	return 0, err
}
