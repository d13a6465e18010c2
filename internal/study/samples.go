package study

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/saifuse/saifuse/internal/read/table"
)

// selectSamples leaves out the samples that are not wanted, or that can take no
// part in a fit.
func (l *loader) selectSamples() error {
	if err := l.skipAnnotations(); err != nil {
		return err
	}
	for _, t := range l.x[1:] {
		if err := l.leaveOut("that "+t.Source+" lacks", func(i int) bool { return l.rows[t][i] < 0 }); err != nil {
			return err
		}
	}
	for _, name := range l.Images {
		if err := l.leaveOut(fmt.Sprintf("with no image in %q", name), l.columns[name].isMissing); err != nil {
			return err
		}
	}
	for _, step := range []func() error{l.applyConditions, l.requireOutcome, l.applyWeights} {
		if err := step(); err != nil {
			return err
		}
	}
	for _, name := range append([]string{l.FoldColumn, l.Offset, l.Strata}, l.Covariates...) {
		if err := l.requireComplete(name); err != nil {
			return err
		}
	}
	for _, name := range given(append(l.measurements(), l.Strata, l.FoldColumn)) {
		if err := cmp.Or(l.columns[name].doubts...); err != nil {
			return err
		}
	}
	if err := l.settleRepeats(); err != nil {
		return err
	}
	return l.codeSamples()
}

// codeSamples fills in what the selected samples have besides outcomes and covariates.
func (l *loader) codeSamples() (err error) {
	d := &l.study.Data
	if c := l.columns[l.Weights]; c != nil {
		d.Weights = c.numbers
	}
	if c := l.columns[l.Offset]; c != nil {
		if err := c.notNumeric(); err != nil {
			return err
		}
		d.Offset = c.numbers
		l.sayf("The offset %q runs from %.6g to %.6g", c.name, slices.Min(c.numbers), slices.Max(c.numbers))
	}
	if c := l.columns[l.Strata]; c != nil {
		d.Strata = c.text
	}
	if l.study.Folds, err = l.folds(); err != nil {
		return err
	}
	for _, name := range l.measurements() {
		if c := l.columns[name]; name != l.Event && !c.isText {
			l.warnOfCodes(fmt.Sprintf("%q of %s", c.name, c.source), c.numbers, 1)
		}
	}
	if l.purpose == toFit {
		l.warnOfSharedOutcomes()
	}
	return nil
}

// skipAnnotations leaves out the columns of numbers that are no samples, in a
// table whose samples are in columns: a length or a score. They have no outcome,
// and either stand before the samples under a heading with no digit, or fail
// Options.IDPattern. New data has no outcomes to tell by, so their names are kept.
func (l *loader) skipAnnotations() error {
	first := l.x[0]
	if !l.turned[first] || first.IDs == nil {
		return nil
	}
	ids, was := first.IDs, l.settings()[keyAnnotations]
	failsPattern := func(id string) bool { return l.idPattern != nil && !l.idPattern.MatchString(id) }
	picks := slices.ContainsFunc(ids, func(id string) bool { return !failsPattern(id) })
	if l.model != nil {
		picks = picks && slices.ContainsFunc(was, failsPattern)
		return l.leaveOutAs("column", "of annotation", func(i int) bool {
			return slices.Contains(was, ids[i]) || picks && failsPattern(ids[i]) && !l.inOutcomes(i)
		})
	}
	hasDigit := func(id string) bool { return strings.ContainsFunc(id, unicode.IsDigit) }
	samples := where(len(ids), l.inOutcomes)
	if len(samples) == 0 {
		return nil
	}
	numbered := !slices.ContainsFunc(samples, func(i int) bool { return !hasDigit(ids[i]) })
	picks = picks && !slices.ContainsFunc(samples, func(i int) bool { return failsPattern(ids[i]) })
	isAnnotation := func(i int) bool {
		return !l.inOutcomes(i) && (picks && failsPattern(ids[i]) || numbered && i < samples[0] && !hasDigit(ids[i]))
	}
	l.settings().set(keyAnnotations, pick(ids, where(len(ids), isAnnotation))...)
	return l.leaveOutAs("column", "of annotation", isAnnotation)
}

// inOutcomes reports whether some table of outcomes has a row for sample i.
func (l *loader) inOutcomes(i int) bool {
	return slices.ContainsFunc(l.y, func(t *table.Table) bool { return l.rows[t][i] >= 0 })
}

// requireOutcome leaves out the samples whose outcome is not known.
func (l *loader) requireOutcome() error {
	if l.purpose == toPredict {
		return nil
	}
	if err := l.leaveOutUnknown(); err != nil {
		return err
	}
	if l.Event != "" {
		if err := l.completeTimes(); err != nil {
			return err
		}
	}
	for _, name := range given([]string{l.Response, l.Event}) {
		if err := l.leaveOut(fmt.Sprintf("with no outcome in %q", name), l.columns[name].isMissing); err != nil {
			return err
		}
	}
	return nil
}

func (l *loader) applyWeights() error {
	c := l.columns[l.Weights]
	if c == nil {
		return nil
	}
	if err := c.notNumeric(); err != nil {
		return err
	}
	if err := l.requireComplete(l.Weights); err != nil {
		return err
	}
	if i := slices.IndexFunc(c.numbers, func(w float64) bool { return w < 0 }); i >= 0 {
		return fmt.Errorf("%s: the weight %v is negative; weights are 0 or more", l.locate(c, i), c.numbers[i])
	}
	return l.leaveOut("of weight zero", func(i int) bool { return c.numbers[i] == 0 && c.doubts[i] == nil })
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
	return l.leaveOutAs("sample", why, unfit)
}

func (l *loader) leaveOutAs(noun, why string, unfit func(i int) bool) error {
	samples := l.study.Samples
	out := where(len(samples), unfit)
	if len(out) == 0 {
		return nil
	}
	if len(out) == len(samples) {
		return fmt.Errorf("no sample of %s is left after leaving out the %d %s", l.sources(), len(out), why)
	}
	l.sayf("Left out %s %s: %s", count(len(out), noun), why, some(pick(samples, out), examples))
	kept := where(len(samples), func(i int) bool { return !unfit(i) })
	l.study.Samples = pick(samples, kept)
	for t, rows := range l.rows {
		l.rows[t] = pick(rows, kept)
	}
	for _, c := range l.columns {
		c.keep(kept)
	}
	for k, key := range l.sampleKeys {
		l.sampleKeys[k].ids = pick(key.ids, kept)
	}
	return nil
}
