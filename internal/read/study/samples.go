package study

import (
	"fmt"
	"slices"
)

// selectSamples leaves out the samples that can take no part in a fit.
func (l *loader) selectSamples() error {
	for _, t := range l.x[1:] {
		if err := l.leaveOut("that "+t.Source+" lacks", func(i int) bool { return l.rows[t][i] < 0 }); err != nil {
			return err
		}
	}
	for _, name := range []string{l.Response, l.Event} {
		if c := l.columns[name]; c != nil {
			if err := l.leaveOut(fmt.Sprintf("with no outcome in %q", name), c.isMissing); err != nil {
				return err
			}
		}
	}
	if err := l.applyWeights(); err != nil {
		return err
	}
	for _, name := range append([]string{l.FoldColumn}, l.Covariates...) {
		if err := l.requireComplete(name); err != nil {
			return err
		}
	}
	if l.Weights != "" {
		l.study.Data.Weights = l.columns[l.Weights].numbers
	}
	if l.FoldColumn != "" {
		l.study.Folds = l.columns[l.FoldColumn].text
	}
	return nil
}

func (l *loader) applyWeights() error {
	c := l.columns[l.Weights]
	if c == nil {
		return nil
	}
	if c.notNumeric != nil {
		return c.notNumeric
	}
	if err := l.requireComplete(l.Weights); err != nil {
		return err
	}
	if i := slices.IndexFunc(c.numbers, func(w float64) bool { return w < 0 }); i >= 0 {
		return fmt.Errorf("%s: the weight %v is negative; weights are 0 or more", l.locate(c, i), c.numbers[i])
	}
	return l.leaveOut("of weight zero", func(i int) bool { return c.numbers[i] == 0 })
}

func (l *loader) requireComplete(name string) error {
	c := l.columns[name]
	if c == nil {
		return nil
	}
	if missing := where(len(c.text), c.isMissing); len(missing) > 0 && !l.CompleteCases {
		return fmt.Errorf("%s: the value is missing (%d in all); fill it in, or leave such samples out with --complete-cases", l.locate(c, missing[0]), len(missing))
	}
	return l.leaveOut(fmt.Sprintf("with no value in %q", name), c.isMissing)
}

// leaveOut removes the samples for which unfit is true, and says why.
func (l *loader) leaveOut(why string, unfit func(i int) bool) error {
	samples := l.study.Samples
	out := where(len(samples), unfit)
	if len(out) == 0 {
		return nil
	}
	if len(out) == len(samples) {
		return fmt.Errorf("no sample of %s is left after leaving out the %d %s", l.sources(), len(out), why)
	}
	l.sayf("Left out %s %s: %s", count(len(out), "sample"), why, some(pick(samples, out), examples))
	kept := where(len(samples), func(i int) bool { return !unfit(i) })
	l.study.Samples = pick(samples, kept)
	for t, rows := range l.rows {
		l.rows[t] = pick(rows, kept)
	}
	for _, c := range l.columns {
		c.keep(kept)
	}
	return nil
}
