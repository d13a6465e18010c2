package resample

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/internal/solve/path"
)

// levelOf returns the place of sample i's indicator among the category's
// columns, or −1 for the reference level.
func levelOf(s problem.Samples, c problem.Category, i int) int {
	return slices.IndexFunc(c.Columns, func(j int) bool { return s.Covariates[j][i] == 1 })
}

// indicatorOf returns 1 for each sample of that level, and 0 for the others.
func indicatorOf(s problem.Samples, c problem.Category, level int) []float64 {
	indicator := make([]float64, s.Len())
	for i := range indicator {
		if levelOf(s, c, i) == level {
			indicator[i] = 1
		}
	}
	return indicator
}

// separates reports whether these covariates, in place of the problem's own, have
// no finite fit.
func separates(ctx context.Context, p *problem.Problem, covariates [][]float64) bool {
	trial := *p
	trial.Samples.Covariates = covariates
	_, err := nullFit(ctx, &trial, path.Options{Threads: 1})
	return errors.Is(err, problem.ErrSeparated)
}

// unboundedLevels lists the levels whose effect alone would be infinite.
func unboundedLevels(ctx context.Context, p *problem.Problem, c problem.Category) (levels []int) {
	for level := -1; level < len(c.Columns); level++ {
		if separates(ctx, p, [][]float64{indicatorOf(p.Samples, c, level)}) {
			levels = append(levels, level)
		}
	}
	return levels
}

// rareLevel is the share of the samples up to which a level without a finite effect
// is an accident. A larger one gives the outcome away, which the user must settle.
const rareLevel = 0.2

// mergeRareLevels returns the whole sample without the indicators that would give
// a rare level an infinite effect, and a warning for each. A model cannot hold the
// mean effect that [estimable] gives, so the level joins the reference level, or
// if it is that, the largest other one. Any covariate of 0 and 1 counts as a category.
func mergeRareLevels(ctx context.Context, p *problem.Problem) (_ *problem.Problem, warnings []string) {
	s := p.Samples
	if len(s.Covariates) == 0 || !separates(ctx, p, s.Covariates) {
		return p, nil
	}
	categories, kept := slices.Clone(s.Categories), lists.Sequence[int](len(s.Covariates))
	for j, column := range s.Covariates {
		coded := slices.ContainsFunc(s.Categories, func(c problem.Category) bool { return slices.Contains(c.Columns, j) })
		if !coded && !slices.ContainsFunc(column, func(x float64) bool { return x != 0 && x != 1 }) {
			categories = append(categories, problem.Category{Name: s.CovariateNames[j], Columns: []int{j}})
		}
	}
	for _, c := range categories {
		size := func(level int) float64 { return floats.Sum(indicatorOf(s, c, level)) }
		for _, level := range unboundedLevels(ctx, p, c) {
			if size(level) > rareLevel*float64(s.Len()) {
				continue
			}
			if level < 0 {
				level = slices.MaxFunc(lists.Sequence[int](len(c.Columns)), func(a, b int) int { return cmp.Compare(size(a), size(b)) })
			}
			kept = slices.DeleteFunc(kept, func(j int) bool { return j == c.Columns[level] })
			warnings = lists.Union(warnings, []string{fmt.Sprintf("A rare level of %q has no finite effect, as when its samples are all of one class. "+
				"So the model leaves out the covariate %q, whose samples share the effect of the reference level.", c.Name, s.CovariateNames[c.Columns[level]])})
		}
	}
	merged := *p
	merged.Samples = s.WithCovariates(kept)
	return &merged, warnings
}

// estimable returns a subset whose covariates all have finite effects, and the
// names of those that it had to change. Without its one case, a small site has
// only controls, and an effect of −∞. Such a level gets the mean effect of the
// others, in the subset and among the held-out samples, whose covariates are
// changed in place. Any covariate that still separates the outcomes is left out.
func estimable(ctx context.Context, p *problem.Problem, heldOut problem.Samples) (_ *problem.Problem, changed []string, err error) {
	separated := func(covariates ...[]float64) bool { return separates(ctx, p, covariates) }
	if len(p.Samples.Covariates) == 0 || !separated(p.Samples.Covariates...) {
		return p, nil, ctx.Err()
	}
	part := *p
	part.Samples = p.Samples.Pick(lists.Sequence[int](p.Samples.Len()))
	s := part.Samples
	for _, c := range s.Categories {
		unbounded := unboundedLevels(ctx, p, c)
		weights := slices.Clone(s.Weights) // of the samples of the other levels
		for i := range weights {
			if slices.Contains(unbounded, levelOf(s, c, i)) {
				weights[i] = 0
			}
		}
		if unbounded != nil {
			changed = append(changed, c.Name)
			poolLevels(c, unbounded, weights, s, heldOut)
		}
	}
	if !separated(s.Covariates...) {
		return &part, changed, ctx.Err()
	}
	for j, column := range s.Covariates {
		if separated(s.Covariates[:j+1]...) {
			clear(column) // which gives it the effect 0
			changed = append(changed, s.CovariateNames[j])
		}
	}
	return &part, changed, ctx.Err()
}

// poolLevels gives the samples of these levels the training samples' mean
// indicators under the weights.
func poolLevels(c problem.Category, levels []int, weights []float64, training, heldOut problem.Samples) {
	means := make([]float64, len(c.Columns))
	for k, j := range c.Columns {
		means[k] = problem.WeightedMean(training.Covariates[j], weights)
	}
	for _, s := range []problem.Samples{training, heldOut} {
		for i := range s.Y {
			if slices.Contains(levels, levelOf(s, c, i)) {
				for k, j := range c.Columns {
					s.Covariates[j][i] = means[k]
				}
			}
		}
	}
}

func pooledWarning(covariate string) string {
	return fmt.Sprintf("In some training samples an effect of %q has no finite estimate, as when a small level has only one class, so there it is given the mean effect.", covariate)
}
