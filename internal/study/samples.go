package study

import (
	"fmt"
	"slices"

	"github.com/saifuse/saifuse/internal/names"
	"github.com/saifuse/saifuse/internal/table"
)

// pairSamples takes the rows of the first table of features for the samples,
// and finds each in the other tables.
func (l *loader) pairSamples() error {
	first := l.x[0]
	l.rows = map[*table.Table][]int{first: inOrder(first.Rows)}
	others := slices.Clone(l.x[1:])
	if l.y != nil {
		others = append(others, l.y)
	}
	for _, t := range others {
		rows, err := l.pair(first, t)
		if err != nil {
			return err
		}
		l.rows[t] = rows
		// Rows without ids get those of a table that they pair with by position.
		if first.IDs == nil && t != l.y {
			first.IDs, first.RowNumbers = slices.Clone(t.IDs), t.RowNumbers
		}
	}
	l.study.Samples = slices.Clone(first.IDs)
	if first.IDs == nil {
		l.study.Samples = numbered("", 0, first.Rows)
	}
	return nil
}

// pair returns the row in b of each row of a, or -1.
func (l *loader) pair(a, b *table.Table) ([]int, error) {
	if !haveIDs(a, b) {
		if a.Rows != b.Rows {
			cure := "give both a first column of sample ids"
			if a.Cols == b.Rows {
				cure = "if the features are in rows, add --transpose"
			}
			return nil, fmt.Errorf("%s has %s but %s has %d, and they cannot be matched by id; %s", a.Source, count(a.Rows, "sample"), b.Source, b.Rows, cure)
		}
		b.Notes = append(b.Notes, "samples are matched by position, for want of ids on both sides")
		return inOrder(a.Rows), nil
	}
	rows := names.Find(a.IDs, b.IDs)
	matched := len(where(len(rows), func(i int) bool { return rows[i] >= 0 }))
	if matched == 0 {
		return nil, fmt.Errorf("%s and %s have no sample id in common: %s", a.Source, b.Source, names.Diagnose(a.Source, a.IDs, b.Source, b.IDs))
	}
	for _, t := range []*table.Table{a, b} {
		if id, ok := firstRepeat(t.IDs); ok {
			return nil, fmt.Errorf("%s has the sample id %q more than once, so samples cannot be matched; give each an id of its own, or name another column with --id-column or --y-id-column", t.Source, id)
		}
	}
	if matched < b.Rows {
		b.Notes = append(b.Notes, fmt.Sprintf("left out %s that %s lacks", count(b.Rows-matched, "sample"), a.Source))
	}
	// Where neither table holds the other's samples, ids may be misspelled.
	if matched < min(a.Rows, b.Rows) {
		l.warnf("only %d of the %d sample ids of %s are in %s: %s", matched, a.Rows, a.Source, b.Source, names.Diagnose(a.Source, a.IDs, b.Source, b.IDs))
	}
	return rows, nil
}

// haveIDs reports whether two tables can be paired by id. Row numbers count as
// ids only if the other table refers to nothing else: R counts from 1 and
// pandas from 0, so a near match would pair each sample with its neighbour.
func haveIDs(a, b *table.Table) bool {
	switch {
	case a.IDs == nil || b.IDs == nil || a.RowNumbers && b.RowNumbers:
		return false
	case a.RowNumbers:
		return shared(b.IDs, a.IDs) == b.Rows
	case b.RowNumbers:
		return shared(a.IDs, b.IDs) == a.Rows
	}
	return true
}

func firstRepeat(labels []string) (string, bool) {
	seen := make(map[string]bool, len(labels))
	for _, label := range labels {
		if seen[label] {
			return label, true
		}
		seen[label] = true
	}
	return "", false
}

func inOrder(n int) []int { return where(n, func(int) bool { return true }) }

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
