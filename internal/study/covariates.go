package study

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/read/names"
	"github.com/saifuse/saifuse/internal/read/textio"
	"github.com/saifuse/saifuse/loss"
)

// learnCategories settles the levels of each covariate that is a category.
// The first level is the reference, which has no indicator, except that a model
// without an intercept needs one for every level of its first category.
func (l *loader) learnCategories() {
	needsConstant := l.NoIntercept && l.kind() != loss.Survival
	for _, name := range l.Covariates {
		c := l.columns[name]
		if !c.isText && !slices.Contains(l.Categories, name) {
			continue
		}
		levels := c.levels()
		l.settings().set(keyLevels+name, levels...)
		l.recordShares(c, name)
		l.warnOfCase(c)
		if lone := c.loneLevels(); len(lone) > 0 {
			l.warnf("%q has %s with one sample only, which its effect then fits alone: %s", name, count(len(lone), "level"), some(lone, examples))
		}
		if needsConstant {
			l.sayf("The covariate %q is a category of %s", name, count(len(levels), "level"))
		} else {
			l.sayf("The covariate %q is a category of %s, with %q as the reference", name, count(len(levels), "level"), levels[0])
			l.settings().set(keyReference+name, levels[0])
		}
		needsConstant = false
		l.warnOfUniformLevels(c)
	}
}

// recordShares keeps each level's share of the samples' weight.
func (l *loader) recordShares(c *column, name string) {
	weights, total := map[string]float64{}, 0.0
	for i, level := range c.text {
		w := 1.0
		if l.study.Data.Weights != nil {
			w = l.study.Data.Weights[i]
		}
		weights[level], total = weights[level]+w, total+w
	}
	for _, level := range c.levels() {
		l.settings()[keyShares+name] = append(l.settings()[keyShares+name], textio.FormatFloat(weights[level]/total))
	}
}

// unseenLevels returns the samples whose level the fit did not have. Their
// indicators are to be the levels' shares in the fit, which gives them the mean
// effect.
func (l *loader) unseenLevels(c *column, name string) (samples []int, shares []float64, err error) {
	levels := l.settings()[keyLevels+name]
	unseen := without(c.levels(), levels)
	if len(unseen) == 0 {
		return nil, nil, nil
	}
	for k, at := range names.Find(unseen, levels) {
		for i := range c.text {
			if at >= 0 && c.text[i] == unseen[k] {
				c.text[i] = levels[at]
			}
		}
	}
	samples = where(len(c.text), func(i int) bool { return !slices.Contains(levels, c.text[i]) })
	if len(samples) == 0 {
		return nil, nil, nil
	}
	for _, text := range l.settings()[keyShares+name] {
		if share, err := strconv.ParseFloat(text, 64); err == nil {
			shares = append(shares, share)
		}
	}
	if unseen = without(c.levels(), levels); len(shares) != len(levels) || l.purpose == toVerify {
		return nil, nil, fmt.Errorf("%s: the model has no effect for the level %q, which it never saw; it knows %s, and %s leaves those samples out",
			l.locate(c, samples[0]), c.text[samples[0]], some(levels, choices), excluding(c, unseen))
	}
	l.warnf("the fit never saw %s in %q (%s), which is given the mean effect of the levels that it knows: %s",
		some(unseen, examples), name, count(len(samples), "sample"), some(levels, choices))
	return samples, shares, nil
}

// warnOfUniformLevels names the levels whose effect would run to infinity, since
// their samples have only one class, no event or no count above 0.
func (l *loader) warnOfUniformLevels(c *column) {
	d := &l.study.Data
	var levels []string
	var what string
	switch l.kind() {
	case loss.Classes:
		levels, what = append(levelsWhere(c, d.Y, 0), levelsWhere(c, d.Y, 1)...), "only one class"
	case loss.Survival:
		levels, what = levelsWhere(c, d.Event, 0), "no event"
	case loss.Counts:
		levels, what = levelsWhere(c, d.Y, 0), "only counts of 0"
	}
	switch {
	case len(levels) == len(c.levels()):
		l.warnf("every level of %q has %s, so its effects have no finite estimate; take it out of --covariates", c.name, what)
	case len(levels) > 0:
		l.warnf("the samples with %s in %q have %s, so that effect has no finite estimate; merge the level with another, or leave it out with %s", some(levels, choices), c.name, what, excluding(c, levels))
	}
}

// levelsWhere lists the levels whose samples all have one value.
func levelsWhere(c *column, values []float64, value float64) []string {
	others := map[string]bool{}
	for i, level := range c.text {
		others[level] = others[level] || values[i] != value
	}
	return slices.DeleteFunc(c.levels(), func(level string) bool { return others[level] })
}

// excluding returns the flag that leaves out the samples of some levels.
func excluding(c *column, levels []string) string {
	return fmt.Sprintf("--where '%s!=%s'", c.name, strings.Join(levels[:min(len(levels), choices)], ","))
}

// loneLevels lists the values that occur once, as slips of the pen do.
func (c *column) loneLevels() []string {
	samples := map[string]int{}
	for _, level := range c.text {
		samples[level]++
	}
	return slices.DeleteFunc(c.levels(), func(level string) bool { return samples[level] > 1 })
}

// codeCovariates builds the unpenalised columns. An indicator is named as in
// "site=NYU".
func (l *loader) codeCovariates() error {
	if l.model == nil {
		l.learnCategories()
	}
	var values []float64
	d := &l.study.Data
	for _, name := range l.Covariates {
		c, levels := l.columns[name], l.settings()[keyLevels+name]
		if levels == nil {
			if err := c.notNumeric(); err != nil && l.model == nil {
				return fmt.Errorf("%w; if %q is a category, name it in --categories", err, name)
			} else if err != nil {
				return err
			}
			values, d.CovariateNames = append(values, c.numbers...), append(d.CovariateNames, name)
			continue
		}
		unseen, shares, err := l.unseenLevels(c, name)
		if err != nil {
			return err
		}
		if err := l.Limits.CheckCells(int64(len(c.text)), int64(len(levels))); err != nil {
			return fmt.Errorf("%s: the %d levels of %q: %w", c.source, len(levels), name, err)
		}
		category := fused.Category{Name: name}
		for k, level := range levels {
			if level != l.settings().get(keyReference+name) {
				category.Columns, category.Levels = append(category.Columns, len(d.CovariateNames)), append(category.Levels, level)
				indicator, _ := c.indicator(level)
				for _, i := range unseen {
					indicator[i] = shares[k]
				}
				values, d.CovariateNames = append(values, indicator...), append(d.CovariateNames, name+"="+level)
			}
		}
		if category.Columns != nil {
			d.Categories = append(d.Categories, category)
		}
	}
	if values != nil {
		d.Covariates = mat.NewDense(len(d.CovariateNames), len(l.study.Samples), values).T()
	}
	return nil
}
