package study

import (
	"fmt"
	"slices"

	"github.com/saifuse/saifuse/internal/read/names"
	"github.com/saifuse/saifuse/internal/read/table"
)

// roles lists the columns that the options name.
func (l *loader) roles() []string {
	all := slices.Concat(l.measurements(), []string{l.Strata, l.FoldColumn}, l.Images)
	for _, c := range l.conditions {
		all = append(all, c.column)
	}
	return given(all)
}

// A holder is a table that may hold a column with a role.
type holder struct {
	*table.Table
	joined *table.Table // the table of x or y whose rows it has
}

// holders lists the tables in the order in which they are searched.
func (l *loader) holders() (all []holder) {
	for _, t := range l.y {
		all = append(all, holder{t, t})
	}
	for _, t := range l.x {
		if t.Outcomes != nil {
			all = append(all, holder{t.Outcomes, t})
		}
	}
	for _, t := range l.x {
		all = append(all, holder{t, t})
	}
	return all
}

// headings lists a table's columns, and then its columns of ids.
func (l *loader) headings(t *table.Table) []string {
	all := slices.Clone(t.Names)
	for _, c := range t.OtherIDs {
		all = append(all, c.Name)
	}
	if heading := l.idHeading(t); heading != "" && t.IDs != nil {
		all = append(all, heading)
	}
	return all
}

// findResponse returns the only column that the response can be.
func (l *loader) findResponse() (string, error) {
	tables := l.y
	if tables == nil {
		h := l.holders()[0]
		if h.Table == h.joined {
			return "", wrongCall("give the outcome with --y FILE, or name its column in %s with --response", l.sources())
		}
		tables = []*table.Table{h.Table}
	}
	taken := slices.Concat(l.measurements(), []string{l.Strata, l.FoldColumn}, l.Images)
	for _, j := range l.joins {
		taken = append(taken, j.from.name, j.to.name)
	}
	var all, free []string
	for _, t := range tables {
		all = append(all, t.Names...)
	}
	for _, name := range all {
		if !slices.Contains(free, name) && (name == "" || !slices.Contains(taken, name)) {
			free = append(free, name)
		}
	}
	// A column that picks two classes may well be the outcome.
	for _, c := range l.conditions {
		if len(free) > 1 && (!l.InferLoss || len(c.values) == 1 && !c.negated) {
			free = slices.DeleteFunc(free, func(name string) bool { return name == c.column })
		}
	}
	if len(free) != 1 || free[0] == "" || len(all) > 1 && len(tables) == 1 && countDistinct(all) == 1 {
		return "", wrongCall("name the outcome with --response; %s has the columns %s", sources(tables), some(all, choices))
	}
	return free[0], nil
}

// takeColumns finds the columns that have a role, and takes them out of the
// features.
func (l *loader) takeColumns() (err error) {
	if l.Response == "" && l.purpose != toPredict {
		if l.Response, err = l.findResponse(); err != nil {
			return err
		}
	}
	holders := l.holders()
	for _, name := range l.roles() {
		if l.columns[name] != nil {
			continue
		}
		// With --y, a feature that shares the outcome's name is not the outcome.
		searched := holders
		if l.y != nil && slices.Contains(l.outcomes(), name) {
			searched = holders[:len(l.y)]
		}
		c, err := l.takeColumn(searched, name)
		switch {
		case err != nil:
			return err
		case c == nil && l.excuse(name):
			continue
		case c == nil:
			return l.absentColumn(name)
		}
		for other, taken := range l.columns {
			if taken.name == c.name && taken.source == c.source {
				return wrongCall("%q and %q both name the column %q of %s", other, name, c.name, c.source)
			}
		}
		l.columns[name] = c
		l.dropCopies(c)
	}
	if l.model == nil {
		for _, t := range l.x {
			skipText(t)
		}
	}
	l.describeTables()
	return nil
}

// takeColumn returns a column with a cell for each sample, or nil if no holder
// has it. It looks for the exact name, and then for one that differs in case.
// All tables of outcomes that have the column contribute to it.
func (l *loader) takeColumn(holders []holder, name string) (*column, error) {
	var c *column
	for _, find := range []func([]string) int{
		func(headings []string) int { return slices.Index(headings, name) },
		func(headings []string) int { return names.Find([]string{name}, headings)[0] },
	} {
		for k, h := range holders {
			if c != nil && k >= len(l.y) {
				break
			}
			j := find(l.headings(h.Table))
			if j < 0 {
				continue
			}
			if j < h.Cols && slices.Contains(h.Names[j+1:], h.Names[j]) {
				return nil, fmt.Errorf("%s has two columns named %q; rename one", h.Source, name)
			}
			whole := l.wholeColumn(h.Table, j)
			if c == nil {
				c = newColumn(whole, len(l.study.Samples))
			}
			l.fill(c, whole, h.joined)
		}
		if c != nil {
			break
		}
	}
	return c, nil
}

// fill gives the samples their cells from a column of a table. Rows that
// disagree leave a doubt, which matters only if the sample is kept.
func (l *loader) fill(c, whole *column, t *table.Table) {
	c.everywhere = append(c.everywhere, whole.text...)
	for i := range c.text {
		rows := l.rowsOf(t, i)
		for _, row := range rows {
			switch text := whole.text[row]; {
			case text == "" || text == c.text[i] || c.doubts[i] != nil:
			case c.text[i] == "":
				c.text[i], c.numbers[i], c.faults[i] = text, whole.numbers[row], whole.faults[row]
			case slices.Contains(pick(whole.text, rows), c.text[i]):
				c.doubts[i] = l.joins[t].conflict(row, fmt.Sprintf("both %q and %q in %q", c.text[i], text, c.name))
			default:
				c.doubts[i] = fmt.Errorf("%s is %q, but %s has %q; rename one of the columns, or make them agree", l.locate(c, i), c.text[i], t.Source, text)
			}
		}
	}
}

// excuse forgets a column that another cohort can do without, unless it was asked for.
func (l *loader) excuse(name string) bool {
	for key, role := range map[string]*string{"weights": &l.Weights, "follow-up": &l.FollowUp} {
		if l.purpose == toEvaluate && *role == name && l.settings().get(key) == name {
			*role = ""
			l.sayf("This cohort has no column %q, which was the fit's --%s", name, key)
			return !slices.Contains(l.roles(), name)
		}
	}
	return false
}

// dropCopies removes c from the features, also where it came from another
// table: an outcome among the features would predict itself.
func (l *loader) dropCopies(c *column) {
	for _, t := range l.x {
		j := t.Index(c.name)
		if j < 0 || l.purpose != toFit && !slices.Contains(l.measurements(), c.name) && slices.Contains(l.model.Features, c.name) {
			continue
		}
		text := pick(cells(t, j), l.rows[t])
		differing := where(len(text), func(i int) bool { return text[i] != c.text[i] && text[i] != "" && !c.isMissing(i) })
		if len(differing) > 0 {
			l.warnf("%q of %s stays a feature, since its values are not those of %q in %s; --drop removes it", c.name, t.Source, c.name, c.source)
			continue
		}
		l.takeOut(t, j)
	}
}

// takeOut removes a column that is no feature. New data may have it too, and
// must not count it in a sample's total.
func (l *loader) takeOut(t *table.Table, j int) {
	if l.model == nil && l.Normalize == LogCPM {
		l.settings()[keyUncounted] = append(l.settings()[keyUncounted], t.Names[j])
	}
	t.Drop(j)
}

func (l *loader) absentColumn(name string) error {
	if l.y == nil {
		h := l.holders()[0]
		return fmt.Errorf("%s has no column named %q; it has %s; if the column is in another file, give that with --y", h.Source, name, some(h.Names, choices))
	}
	var all []string
	for _, t := range l.y {
		all = append(all, t.Names...)
	}
	return fmt.Errorf("%s has no column named %q; it has %s", sources(l.y), name, some(all, choices))
}
