package study

import (
	"fmt"
	"slices"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/internal/read/names"
	"github.com/saifuse/saifuse/internal/read/table"
)

// roles names the columns that are no features. Any may be empty.
type roles struct {
	response, event, followUp, start, trials, weights, offset, strata, groups, foldOf string
	covariates, images                                                                []string
	// others only select samples, or break a chain.
	others []string
}

func (o *Options) roles(conditions []condition) roles {
	r := roles{
		response: o.Response, event: o.Event, followUp: o.FollowUp, start: o.Start, trials: o.Trials, weights: o.Weights, offset: o.Offset, strata: o.Strata, groups: o.FoldColumn,
		covariates: o.Covariates, images: o.Images, others: o.names(),
	}
	for _, c := range conditions {
		r.others = append(r.others, c.column)
	}
	return r
}

func (r roles) outcomes() []string {
	return given([]string{r.response, r.event, r.followUp, r.start, r.trials})
}

// measurements lists the columns whose values enter the model.
func (r roles) measurements() []string {
	return given(slices.Concat(r.outcomes(), []string{r.weights, r.offset}, r.covariates))
}

func (r roles) all() []string {
	return given(slices.Concat(r.measurements(), []string{r.strata, r.groups}, r.images, r.others))
}

// A holder is a table that may hold a column with a role.
type holder struct {
	*table.Table
	joined *table.Table // the table of x or y whose rows it has
}

// holders lists the tables in the order in which they are searched.
func (f *files) holders() (all []holder) {
	for _, t := range f.y {
		all = append(all, holder{t, t})
	}
	for _, t := range f.x {
		if t.Outcomes != nil {
			all = append(all, holder{t.Outcomes, t})
		}
	}
	for _, t := range f.x {
		all = append(all, holder{t, t})
	}
	return all
}

// headings lists a table's columns, and then its columns of ids.
func (l *layout) headings(t *table.Table) []string {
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
func (p *pairing) findResponse() (string, error) {
	tables := p.y
	if tables == nil {
		h := p.holders()[0]
		if h.Table == h.joined {
			return "", wrongCall("give the outcome with {y} FILE, or name its column in %s with {response}", p.sources())
		}
		tables = []*table.Table{h.Table}
	}
	taken := slices.Concat(p.roles.measurements(), []string{p.Strata, p.FoldColumn}, p.names(), p.Images)
	for _, j := range p.joins {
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
	for _, c := range p.conditions {
		if len(free) > 1 && (!p.InferLoss || len(c.values) == 1 && !c.negated) {
			free = slices.DeleteFunc(free, func(name string) bool { return name == c.column })
		}
	}
	if len(free) != 1 || free[0] == "" || len(all) > 1 && len(tables) == 1 && lists.CountDistinct(all) == 1 {
		return "", wrongCall("name the outcome with {response}; %s has the columns %s", sources(tables), message.Some(all, message.Choices))
	}
	return free[0], nil
}

// takeColumns finds the columns that have a role, and takes them out of the
// features.
func (p *pairing) takeColumns() (s *samples, err error) {
	s = &samples{pairing: p, roles: p.roles, columns: map[string]*column{}}
	if p.Response == "" && p.purpose != toPredict {
		if s.roles.response, err = p.findResponse(); err != nil {
			return nil, err
		}
	}
	if p.Start != "" && p.model == nil {
		// Rows of intervals come with the number of their patient, wherever it stands.
		for _, t := range p.x {
			numbers := slices.DeleteFunc(without(t.Names, s.roles.all()), func(name string) bool { return !table.IsIDName(name) && !isPersonHeading(name) })
			if s.roles.others = slices.Concat(s.roles.others, numbers); len(numbers) > 0 {
				notef(t, "%s names the patients, and is no feature", message.Some(numbers, message.Examples))
			}
		}
	}
	holders := p.holders()
	for _, name := range s.roles.all() {
		if s.columns[name] != nil {
			continue
		}
		// Beside a table of outcomes, a feature that shares the outcome's name is not the outcome.
		searched := holders
		if p.y != nil && slices.Contains(s.roles.outcomes(), name) {
			searched = holders[:len(p.y)]
		}
		c, err := p.takeColumn(searched, name)
		switch {
		case err != nil:
			return nil, err
		case c == nil && s.excuse(name):
			continue
		case c == nil:
			return nil, p.absentColumn(name)
		}
		for other, taken := range s.columns {
			if taken.name == c.name && taken.source == c.source {
				return nil, wrongCall("%q and %q both name the column %q of %s", other, name, c.name, c.source)
			}
		}
		s.columns[name] = c
		s.dropCopies(c)
	}
	if p.model == nil {
		for _, t := range p.x {
			skipText(t)
		}
	}
	p.describeTables()
	return s, nil
}

// takeColumn returns a column with a cell for each sample, or nil if no holder
// has it. It looks for the exact name, and then for one that differs in case.
// All tables of outcomes that have the column contribute to it.
func (p *pairing) takeColumn(holders []holder, name string) (*column, error) {
	var c *column
	for _, find := range []func([]string) int{
		func(headings []string) int { return slices.Index(headings, name) },
		func(headings []string) int { return names.Find([]string{name}, headings)[0] },
	} {
		for k, h := range holders {
			if c != nil && k >= len(p.y) {
				break
			}
			j := find(p.headings(h.Table))
			if j < 0 {
				continue
			}
			if j < h.Cols && slices.Contains(h.Names[j+1:], h.Names[j]) {
				return nil, fmt.Errorf("%s has two columns named %q; rename one", h.Source, name)
			}
			whole := p.wholeColumn(h.Table, j)
			if c == nil {
				c = newColumn(whole, len(p.ids))
			}
			p.fill(c, whole, h.joined)
		}
		if c != nil {
			break
		}
	}
	return c, nil
}

// fill gives the samples their cells from a column of a table. Rows that
// disagree leave a doubt, which matters only if the sample is kept.
func (p *pairing) fill(c, whole *column, t *table.Table) {
	c.everywhere = append(c.everywhere, whole.text...)
	for i := range c.text {
		rows := p.rowsOf(t, i)
		for _, row := range rows {
			switch text := whole.text[row]; {
			case text == "" || text == c.text[i] || c.doubts[i] != nil:
			case c.text[i] == "":
				c.text[i], c.numbers[i], c.faults[i] = text, whole.numbers[row], whole.faults[row]
			case slices.Contains(lists.Pick(whole.text, rows), c.text[i]):
				c.doubts[i] = p.joins[t].conflict(row, fmt.Sprintf("both %q and %q in %q", c.text[i], text, c.name))
			default:
				c.doubts[i] = fmt.Errorf("%s is %q, but %s has %q; rename one of the columns, or make them agree", p.locate(c, i), c.text[i], t.Source, text)
			}
		}
	}
}

// excuse forgets a column that another cohort can do without, unless it was asked for.
func (s *samples) excuse(name string) bool {
	forget := func(role *string, was, option string) bool {
		if s.purpose != toEvaluate || *role != name || was != name {
			return false
		}
		*role = ""
		s.sayf("This cohort has no column %q, which was the fit's %s", name, option)
		return !slices.Contains(s.roles.all(), name)
	}
	return forget(&s.roles.weights, s.fitted.Weights, "{weights}") || forget(&s.roles.followUp, s.fitted.FollowUp, "{follow-up}") ||
		forget(&s.roles.start, s.fitted.Start, "{start}")
}

// dropCopies removes c from the features, also where it came from another
// table: an outcome among the features would predict itself.
func (s *samples) dropCopies(c *column) {
	for _, t := range s.x {
		j := t.Index(c.name)
		if j < 0 || s.purpose != toFit && !slices.Contains(s.roles.measurements(), c.name) && slices.Contains(s.model.Features, c.name) {
			continue
		}
		text := lists.Pick(cells(t, j), s.rows[t])
		differing := lists.Where(len(text), func(i int) bool { return text[i] != c.text[i] && text[i] != "" && !c.isMissing(i) })
		if len(differing) > 0 {
			s.warnf("%q of %s stays a feature, since its values are not those of %q in %s; {drop} removes it", c.name, t.Source, c.name, c.source)
			continue
		}
		s.takeOut(t, j)
	}
}

func (f *files) absentColumn(name string) error {
	if f.y == nil {
		h := f.holders()[0]
		return fmt.Errorf("%s has no column named %q; it has %s; if the column is in another file, give that with {y}", h.Source, name, message.Some(h.Names, message.Choices))
	}
	var all []string
	for _, t := range f.y {
		all = append(all, t.Names...)
	}
	return fmt.Errorf("%s has no column named %q; it has %s", sources(f.y), name, message.Some(all, message.Choices))
}
