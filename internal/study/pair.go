package study

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/internal/read/names"
	"github.com/saifuse/saifuse/internal/read/table"
)

// A pairing is the samples, and where each table has them.
type pairing struct {
	*layout
	// ids names the samples, by number if nothing else does.
	ids []string
	// rows holds, for each of x and y, every sample's row there, or -1.
	rows map[*table.Table][]int
	// joins holds how each table was joined, unless that was by position.
	joins map[*table.Table]*join
	// sampleKeys holds the columns that may say who the samples are, with a cell
	// for each, and adopted the one that took the place of the first table's ids.
	sampleKeys []key
	adopted    string
	// takenOut lists the columns of numbers in x that are no features. New data may
	// have them too, and must not count them in a sample's total.
	takenOut []string
}

// A join is how a table was joined to the samples by id.
type join struct {
	link
	// repeats holds, by the row in pairing.rows, all rows that have its id and
	// count, if there are several.
	repeats map[int][]int
	cure    string // for repeats that disagree
}

// rowsOf returns all rows of a table that are those of sample i.
func (p *pairing) rowsOf(t *table.Table, i int) []int {
	row := p.rows[t][i]
	if j := p.joins[t]; j != nil && j.repeats[row] != nil {
		return j.repeats[row]
	}
	if row < 0 {
		return nil
	}
	return p.rows[t][i : i+1]
}

// pairSamples takes the rows of the first table of features for the samples,
// and finds each in the other tables. A table of outcomes may be reached through
// another, as patients are through samples, so the best link is followed first.
func (l *layout) pairSamples() (*pairing, error) {
	p := &pairing{layout: l}
	first := p.x[0]
	p.rows, p.joins = map[*table.Table][]int{first: lists.Sequence[int](first.Rows)}, map[*table.Table]*join{}
	p.ids = slices.Clone(names.ExtractAll(p.idPattern, first.IDs))
	if first.IDs == nil {
		p.ids = lists.NamesOr(nil, "", first.Rows)
	}
	if i := slices.Index(first.IDs, ""); i >= 0 {
		return nil, fmt.Errorf("%s: sample %d has no id; fill it in, or add {transpose} if the rows are features", first.Source, i+1)
	}
	p.keepKeys(first)
	for _, t := range p.x[1:] {
		if err := p.joinTable(t, p.linksTo(t)); err != nil {
			return nil, err
		}
	}
	rest := slices.Clone(p.y)
	if p.Images != nil {
		p.takeListed(rest[0])
		rest = rest[1:]
	}
	for len(rest) > 0 {
		next, best := 0, p.linksTo(rest[0])
		for k := 1; k < len(rest); k++ {
			if found := p.linksTo(rest[k]); len(found) > 0 && (len(best) == 0 || found[0].strength > best[0].strength) {
				next, best = k, found
			}
		}
		if err := p.joinTable(rest[next], best); err != nil {
			return nil, err
		}
		rest = slices.Delete(rest, next, next+1)
	}
	if p.idPattern != nil && p.model == nil && slices.Equal(p.ids, first.IDs) && !slices.ContainsFunc(p.y, p.matchesPattern) && !p.matchesPattern(first) {
		p.warnf("{id-pattern} matches no sample id, such as %q", p.ids[0])
	}
	return p, nil
}

func (r *request) matchesPattern(t *table.Table) bool {
	return slices.ContainsFunc(t.IDs, r.idPattern.MatchString)
}

// keepKeys adds the keys of a table that has been joined to those of the samples.
func (p *pairing) keepKeys(t *table.Table) {
	for _, k := range p.keys(t) {
		ids := make([]string, len(p.ids))
		for i := range ids {
			if values := slices.Compact(lists.Pick(k.ids, p.rowsOf(t, i))); len(values) == 1 {
				ids[i] = values[0]
			}
		}
		p.sampleKeys = append(p.sampleKeys, k.with(ids))
	}
}

// linksTo returns the ways to join a table by id, the best first. A column that
// an option names is the only one of its table that is tried.
func (p *pairing) linksTo(t *table.Table) []link {
	overruled := func(k key) bool {
		if slices.Contains(p.x, k.table) {
			return !k.own && p.XTable.IDColumn != "" && !p.turned[k.table]
		}
		return !k.own && p.YTable.IDColumn != "" && (len(p.y) == 1 || p.YTable.IDColumn == table.NoIDs)
	}
	return links(slices.DeleteFunc(slices.Clone(p.sampleKeys), overruled), slices.DeleteFunc(p.keys(t), overruled))
}

// joinTable finds each sample's row in a table, by position only if no column
// pairs them.
func (p *pairing) joinTable(t *table.Table, found []link) error {
	first := p.x[0]
	if cells, err := p.cellLink(t); err != nil {
		return err
	} else if cells != nil {
		return p.joinByID(t, *cells)
	}
	if len(found) == 0 {
		found = p.rowNumberLink(t)
	}
	if len(found) > 0 {
		k, err := p.chooseLink(found)
		if err != nil {
			return err
		}
		// Numbers that agree row by row in two tables with no ids may be measurements.
		if !k.from.byChance() || !k.to.byChance() || t.Rows != first.Rows || !slices.Equal(k.Places, lists.Sequence[int](t.Rows)) {
			return p.joinByID(t, k)
		}
	}
	own := slices.IndexFunc(p.sampleKeys, func(k key) bool { return k.own && slices.Contains(p.x, k.table) })
	if own >= 0 && hasIDs(t) {
		a := p.sampleKeys[own]
		return fmt.Errorf("%s and %s have no sample id in common: %s; %s", a.table.Source, t.Source,
			names.DiagnoseIDs(a.table.Source, a.ids, t.Source, names.ExtractAll(p.idPattern, t.IDs)), p.idCures(t))
	}
	if first.Rows != t.Rows {
		cure := "give both a first column of sample ids"
		if p.images {
			cure = "give a row for each volume or map, in their order"
		} else if first.Cols == t.Rows {
			cure = "if the features are in rows, add {transpose}"
		}
		return fmt.Errorf("%s has %s but %s has %d, and they cannot be matched by id; %s", first.Source, message.Count(first.Rows, "sample"), t.Source, t.Rows, cure)
	}
	notef(t, "samples are matched by position, for want of ids on both sides")
	p.rows[t] = lists.Sequence[int](t.Rows)
	if first.IDs == nil && t.IDs != nil && slices.Contains(p.x, t) {
		first.IDs, first.RowNumbers = slices.Clone(t.IDs), t.RowNumbers
		p.ids = slices.Clone(names.ExtractAll(p.idPattern, t.IDs))
	}
	p.keepKeys(t)
	return nil
}

// idCures lists what can make the ids of a table meet those of the samples.
func (l *layout) idCures(t *table.Table) string {
	cures := "{id-pattern} takes a part of each id, {id-column} names another column of ids"
	if slices.Contains(l.y, t) {
		cures = "{id-pattern} takes a part of each id, {id-column} and {y-id-column} name other columns of ids, and a second {y} can link the two kinds"
	}
	if first := l.x[0]; !first.Oriented && !l.turned[first] {
		cures += "; if the samples of " + first.Source + " are in columns, add {transpose}"
	}
	return cures
}

// rowNumberLink lets row numbers count as ids, but only if the other table
// refers to nothing else: R counts from 1 and pandas from 0, so a near match
// would pair each sample with its neighbour.
func (l *layout) rowNumberLink(t *table.Table) []link {
	first := l.x[0]
	if first.RowNumbers && hasIDs(t) && shared(t.IDs, first.IDs) == t.Rows || t.RowNumbers && hasIDs(first) && shared(first.IDs, t.IDs) == first.Rows {
		return links([]key{l.newKey(first, "", first.IDs, true)}, []key{l.newKey(t, "", t.IDs, true)})
	}
	return nil
}

func (p *pairing) joinByID(t *table.Table, k link) error {
	j := &join{link: k}
	p.rows[t], j.repeats = p.gatherRepeats(t, k)
	p.joins[t] = j
	if len(j.repeats) > 0 {
		j.cure = p.repeatCure(j)
	}
	from := k.from.table
	if !k.to.own {
		notef(t, "ids from column %q, which holds those of %s", k.to.name, from.Source)
	}
	if !k.from.own {
		notef(from, "its column %q holds the ids of %s", k.from.name, t.Source)
		p.adoptIDs(k.from)
	}
	for _, note := range k.Notes {
		notef(t, "of the sample ids of %s, %s", from.Source, note)
	}
	if k.Matched < k.to.distinct {
		notef(t, "left out %s that %s lacks", message.Count(k.to.distinct-k.Matched, "sample"), from.Source)
		// Where neither table holds the other's samples, ids may be misspelled.
		if lost := lists.Where(len(k.Places), func(i int) bool { return k.Places[i] < 0 && k.from.ids[i] != "" }); len(lost) > 0 {
			ids := given(slices.Clone(k.from.ids))
			p.warnf("only %d of the %d sample ids of %s are in %s: %s", len(ids)-len(lost), len(ids), from.Source, t.Source,
				names.DiagnoseIDs(from.Source, ids, t.Source, given(slices.Clone(k.to.ids))))
		}
	}
	p.keepKeys(t)
	for _, used := range []key{k.from, k.to} {
		if at := used.table.Index(used.name); !used.own && at >= 0 && slices.Contains(p.x, used.table) && !slices.Contains(p.roles.all(), used.name) {
			p.takeOut(used.table, at)
		}
	}
	return nil
}

// adoptIDs names the samples by the column of the first table that joined it to
// another, unless the table's own ids tell more of them apart.
func (p *pairing) adoptIDs(k key) {
	if first := p.x[0]; k.table == first && !slices.Contains(k.ids, "") && (k.unique || !hasIDs(first)) {
		p.ids = slices.Clone(k.ids)
		if first.Index(k.name) >= 0 || slices.ContainsFunc(first.OtherIDs, func(c table.IDColumn) bool { return c.Name == k.name }) {
			p.adopted = cmp.Or(p.adopted, k.name)
		}
	}
}

// takeOut removes a column that is no feature.
func (p *pairing) takeOut(t *table.Table, j int) {
	p.takenOut = append(p.takenOut, t.Names[j])
	t.Drop(j)
}
