package study

import (
	"fmt"
	"slices"

	"github.com/saifuse/saifuse/internal/read/names"
	"github.com/saifuse/saifuse/internal/read/table"
)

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
		h, j := findColumn(searched, name)
		if j < 0 {
			return l.absentColumn(name, holders[0])
		}
		if slices.Contains(h.Names[j+1:], h.Names[j]) {
			return fmt.Errorf("%s has two columns named %q; rename one", h.Source, name)
		}
		c := &column{name: h.Names[j], source: h.Source, text: cells(h.Table, j), isText: h.IsText(j)}
		c.numbers, c.notNumeric = h.Numbers(j)
		c.keep(h.rows)
		if other := l.sameColumn(c); other != "" {
			return wrongCall("%q and %q both name the column %q of %s", other, name, c.name, c.source)
		}
		l.columns[name] = c
		l.dropCopies(c)
	}
	return nil
}

// sameColumn returns another spelling by which c was taken already, or "".
func (l *loader) sameColumn(c *column) string {
	for name, other := range l.columns {
		if other.name == c.name && other.source == c.source {
			return name
		}
	}
	return ""
}

// findColumn looks for the exact name, and then for one that differs in case.
func findColumn(holders []holder, name string) (holder, int) {
	for _, h := range holders {
		if j := h.Index(name); j >= 0 {
			return h, j
		}
	}
	for _, h := range holders {
		if j := names.Find([]string{name}, h.Names)[0]; j >= 0 {
			return h, j
		}
	}
	return holder{}, -1
}

// dropCopies removes c from the features, also where it came from another
// table: an outcome among the features would predict itself.
func (l *loader) dropCopies(c *column) {
	for _, t := range l.x {
		j := t.Index(c.name)
		if j < 0 {
			continue
		}
		text := pick(cells(t, j), l.rows[t])
		differing := where(len(text), func(i int) bool { return text[i] != c.text[i] && text[i] != "" && !c.isMissing(i) })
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
