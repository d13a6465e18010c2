package study

import (
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/internal/read/names"
	"github.com/saifuse/saifuse/internal/read/textio"
	"github.com/saifuse/saifuse/loss"
)

// categories holds, for each covariate that is a category, its levels, their shares
// of the samples' weight, and any level that has no indicator.
type categories struct{ Levels, Shares, Reference map[string][]string }

// learnCategories settles the levels of each covariate that is a category.
// The first level is the reference, which has no indicator, except that a model
// without an intercept needs one for every level of its first category.
func (s *samples) learnCategories(y outcome) categories {
	known := categories{map[string][]string{}, map[string][]string{}, map[string][]string{}}
	needsConstant := s.NoIntercept && y.kind() != loss.Survival
	for _, name := range s.roles.covariates {
		c := s.columns[name]
		if !c.isText && !slices.Contains(s.Categories, name) {
			continue
		}
		levels := c.levels()
		known.Levels[name], known.Shares[name] = levels, c.shares(s.weights())
		s.warnOfCase(c)
		if lone := c.loneLevels(); len(lone) > 0 {
			s.warnf("%q has %s with one sample only, which its effect then fits alone: %s", name, message.Count(len(lone), "level"), message.Some(lone, message.Examples))
		}
		if needsConstant {
			s.sayf("The covariate %q is a category of %s", name, message.Count(len(levels), "level"))
		} else {
			s.sayf("The covariate %q is a category of %s, with %q as the reference", name, message.Count(len(levels), "level"), levels[0])
			known.Reference[name] = levels[:1]
		}
		needsConstant = false
		s.warnOfUniformLevels(c, y)
	}
	return known
}

// shares returns each level's share of the samples' weight. Nil weights are equal.
func (c *column) shares(weights []float64) (shares []string) {
	sums, total := map[string]float64{}, 0.0
	for i, level := range c.text {
		w := 1.0
		if weights != nil {
			w = weights[i]
		}
		sums[level], total = sums[level]+w, total+w
	}
	for _, level := range c.levels() {
		shares = append(shares, textio.FormatFloat(sums[level]/total))
	}
	return shares
}

// unseenLevels returns the samples whose level the fit did not have. Their
// indicators are to be the levels' shares in the fit, which gives them the mean
// effect.
func (s *samples) unseenLevels(c *column, name string, levels []string) (samples []int, shares []float64, err error) {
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
	samples = lists.Where(len(c.text), func(i int) bool { return !slices.Contains(levels, c.text[i]) })
	if len(samples) == 0 {
		return nil, nil, nil
	}
	shares = parseAll(s.fitted.Shares[name], parseFloat)
	if unseen = without(c.levels(), levels); len(shares) != len(levels) || s.purpose == toVerify {
		return nil, nil, fmt.Errorf("%s: the model has no effect for the level %q, which it never saw; it knows %s[[, and %s leaves those samples out]]",
			s.locate(c, samples[0]), c.text[samples[0]], message.Some(levels, message.Choices), excluding(c, unseen))
	}
	s.warnf("the fit never saw %s in %q (%s), which is given the mean effect of the levels that it knows: %s",
		message.Some(unseen, message.Examples), name, message.Count(len(samples), "sample"), message.Some(levels, message.Choices))
	return samples, shares, nil
}

// warnOfUniformLevels names the levels whose effect would run to infinity, since
// their samples have only one class, no event or no count above 0.
func (s *samples) warnOfUniformLevels(c *column, y outcome) {
	var levels []string
	var what string
	switch y.kind() {
	case loss.Classes, loss.Proportions:
		levels, what = append(levelsWhere(c, y.values, 0), levelsWhere(c, y.values, 1)...), "only one class"
	case loss.SeveralClasses:
		levels, what = levelsLackingAClass(c, y), "only some of the classes"
	case loss.Survival:
		levels, what = levelsWhere(c, y.events, 0), "no event"
	case loss.Counts:
		levels, what = levelsWhere(c, y.values, 0), "only counts of 0"
	}
	switch {
	case len(levels) == len(c.levels()):
		s.warnf("every level of %q has %s, so its effects have no finite estimate; take it out of {covariates}", c.name, what)
	case len(levels) > 0:
		s.warnf("the samples with %s in %q have %s, so that effect has no finite estimate; merge the level with another, or leave it out[[ with %s]]", message.Some(levels, message.Choices), c.name, what, excluding(c, levels))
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

// excluding returns the option that leaves out the samples of some levels.
func excluding(c *column, levels []string) string {
	return fmt.Sprintf("{where} '%s!=%s'", c.name, strings.Join(levels[:min(len(levels), message.Choices)], ","))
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
func (s *samples) codeCovariates(known categories) (z mat.Matrix, columns []string, coded []fused.Category, err error) {
	var values []float64
	for _, name := range s.roles.covariates {
		c, levels := s.columns[name], known.Levels[name]
		if levels == nil {
			if err := c.notNumeric(); err != nil && s.model == nil {
				return nil, nil, nil, fmt.Errorf("%w; if %q is a category, name it in {categories}", err, name)
			} else if err != nil {
				return nil, nil, nil, err
			}
			values, columns = append(values, c.numbers...), append(columns, name)
			continue
		}
		unseen, shares, err := s.unseenLevels(c, name, levels)
		if err != nil {
			return nil, nil, nil, err
		}
		if err := s.Limits.CheckCells(int64(len(c.text)), int64(len(levels))); err != nil {
			return nil, nil, nil, fmt.Errorf("%s: the %d levels of %q: %w", c.source, len(levels), name, err)
		}
		category := fused.Category{Name: name}
		for k, level := range levels {
			if !slices.Contains(known.Reference[name], level) {
				category.Columns, category.Levels = append(category.Columns, len(columns)), append(category.Levels, level)
				indicator, _ := c.indicator(level)
				for _, i := range unseen {
					indicator[i] = shares[k]
				}
				values, columns = append(values, indicator...), append(columns, name+"="+level)
			}
		}
		if category.Columns != nil {
			coded = append(coded, category)
		}
	}
	if values != nil {
		z = mat.NewDense(len(columns), len(s.ids), values).T()
	}
	return z, columns, coded, nil
}
