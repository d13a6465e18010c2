package study

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// learnCategories settles the levels of each covariate that is a category.
// The first level is the reference, which has no indicator, except that a model
// without an intercept needs one for every level of its first category.
func (l *loader) learnCategories() error {
	needsConstant := l.NoIntercept && !l.isCox()
	for _, name := range l.Covariates {
		c := l.columns[name]
		if !c.isText && !slices.Contains(l.Categories, name) {
			continue
		}
		levels := c.levels()
		l.settings().set(keyLevels+name, levels...)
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
	}
	return nil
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
	var values []float64
	d := &l.study.Data
	for _, name := range l.Covariates {
		c, levels := l.columns[name], l.settings()[keyLevels+name]
		if levels == nil {
			if c.notNumeric != nil && l.model == nil {
				return fmt.Errorf("%w; if %q is a category, name it in --categories", c.notNumeric, name)
			}
			if c.notNumeric != nil {
				return c.notNumeric
			}
			values, d.CovariateNames = append(values, c.numbers...), append(d.CovariateNames, name)
			continue
		}
		if i := slices.IndexFunc(c.text, func(level string) bool { return !slices.Contains(levels, level) }); i >= 0 {
			return fmt.Errorf("%s: the model has no effect for the level %q, which it never saw; it knows %s", l.locate(c, i), c.text[i], some(levels, choices))
		}
		if err := l.Limits.CheckCells(int64(len(c.text)), int64(len(levels))); err != nil {
			return fmt.Errorf("%s: the %d levels of %q: %w", c.source, len(levels), name, err)
		}
		for _, level := range levels {
			if level != l.settings().get(keyReference+name) {
				indicator, _ := c.indicator(level)
				values, d.CovariateNames = append(values, indicator...), append(d.CovariateNames, name+"="+level)
			}
		}
	}
	if values != nil {
		d.Covariates = mat.NewDense(len(d.CovariateNames), len(l.study.Samples), values).T()
	}
	return nil
}
