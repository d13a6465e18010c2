package study

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/saifuse/saifuse/internal/table"
)

// A column is one that has a role, such as the outcome, rather than a feature.
type column struct {
	name, source string
	// text has a cell for each sample, "" where it is missing.
	text []string
	// numbers holds the same cells, unless notNumeric names one that is no
	// number. It means nothing where text is "".
	numbers    []float64
	notNumeric error
	// isText tells words from numbers with a few faults.
	isText bool
}

func (c *column) isMissing(i int) bool { return c.text[i] == "" }

func (c *column) keep(samples []int) {
	c.text = pick(c.text, samples)
	if c.notNumeric == nil {
		c.numbers = pick(c.numbers, samples)
	}
}

// levels returns the distinct values: numbers first, by value, then text, bytewise.
func (c *column) levels() []string {
	levels := slices.Compact(slices.Sorted(slices.Values(c.text)))
	slices.SortStableFunc(levels, func(a, b string) int {
		x, errA := strconv.ParseFloat(a, 64)
		y, errB := strconv.ParseFloat(b, 64)
		switch {
		case errA == nil && errB == nil:
			return cmp.Compare(x, y)
		case errA == nil:
			return -1
		case errB == nil:
			return 1
		}
		return 0
	})
	return levels
}

// indicator is 1 for the samples that have this level.
func (c *column) indicator(level string) (values []float64, ones int) {
	values = make([]float64, len(c.text))
	for i, text := range c.text {
		if text == level {
			values[i] = 1
			ones++
		}
	}
	return values, ones
}

func (l *loader) locate(c *column, i int) string {
	return fmt.Sprintf("%s, sample %q, column %q", c.source, l.study.Samples[i], c.name)
}

// A holder is a table that may hold a column with a role.
type holder struct {
	*table.Table
	rows       []int
	isFeatures bool
}

// holders lists the tables in the order in which they are searched.
func (l *loader) holders() (all []holder) {
	if l.y != nil {
		all = append(all, holder{l.y, l.rows[l.y], false})
	}
	for _, t := range l.x {
		if t.Outcomes != nil {
			all = append(all, holder{t.Outcomes, l.rows[t], false})
		}
	}
	for _, t := range l.x {
		all = append(all, holder{t, l.rows[t], true})
	}
	return all
}

// findResponse settles on the only column that the response can be, if it was
// not named.
func (l *loader) findResponse() error {
	if l.Response != "" {
		return nil
	}
	h, roles := l.holders()[0], l.roles()
	if h.isFeatures {
		return wrongCall("give the outcome with --y FILE, or name its column in %s with --response", l.sources())
	}
	free := slices.DeleteFunc(slices.Clone(h.Names), func(name string) bool { return slices.Contains(roles, name) })
	if len(free) != 1 || free[0] == "" {
		return wrongCall("name the outcome with --response; %s has the columns %s", h.Source, some(h.Names, choices))
	}
	l.Response = free[0]
	return nil
}

// takeColumns finds the columns that have a role, and takes them out of the
// features.
func (l *loader) takeColumns() error {
	holders := l.holders()
	for _, name := range l.roles() {
		if l.columns[name] != nil {
			continue
		}
		// With --y, a feature that shares the outcome's name is not the outcome.
		searched := holders
		if l.y != nil && (name == l.Response || name == l.Event) {
			searched = holders[:1]
		}
		k := slices.IndexFunc(searched, func(h holder) bool { return h.Index(name) >= 0 })
		if k < 0 {
			return l.absentColumn(name, holders[0])
		}
		h := holders[k]
		j := h.Index(name)
		if slices.Contains(h.Names[j+1:], name) {
			return fmt.Errorf("%s has two columns named %q; rename one", h.Source, name)
		}
		c := &column{name: name, source: h.Source, text: h.Strings(j), isText: h.IsText(j)}
		c.numbers, c.notNumeric = h.Numbers(j)
		c.keep(h.rows)
		l.columns[name] = c
		l.dropCopies(c)
	}
	return nil
}

// dropCopies removes c from the features, also where it came from another
// table: an outcome among the features would predict itself.
func (l *loader) dropCopies(c *column) {
	for _, t := range l.x {
		j := t.Index(c.name)
		if j < 0 {
			continue
		}
		cells := pick(t.Strings(j), l.rows[t])
		differing := where(len(cells), func(i int) bool { return cells[i] != c.text[i] && cells[i] != "" && !c.isMissing(i) })
		if len(differing) > 0 {
			l.warnf("%q of %s stays a feature, since its values are not those of %q in %s; --drop removes it", c.name, t.Source, c.name, c.source)
			continue
		}
		t.Drop(j)
	}
}

func (l *loader) absentColumn(name string, h holder) error {
	err := fmt.Errorf("%s has no column named %q; it has %s", h.Source, name, some(h.Names, choices))
	if l.y == nil {
		return fmt.Errorf("%w; if the column is in another file, give that with --y", err)
	}
	return err
}
