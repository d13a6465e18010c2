package study

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/saifuse/saifuse/internal/read/names"
	"github.com/saifuse/saifuse/internal/read/table"
)

// A join is how a table was joined to the samples by id.
type join struct {
	link
	// repeats holds, by the row in loader.rows, all rows that have its id and
	// count, if there are several.
	repeats map[int][]int
	cure    string // for repeats that disagree
}

// rowsOf returns all rows of a table that are those of sample i.
func (l *loader) rowsOf(t *table.Table, i int) []int {
	row := l.rows[t][i]
	if j := l.joins[t]; j != nil && j.repeats[row] != nil {
		return j.repeats[row]
	}
	if row < 0 {
		return nil
	}
	return l.rows[t][i : i+1]
}

// pairSamples takes the rows of the first table of features for the samples,
// and finds each in the other tables. A table of outcomes may be reached through
// another, as patients are through samples, so the best link is followed first.
func (l *loader) pairSamples() error {
	first := l.x[0]
	l.rows, l.joins = map[*table.Table][]int{first: inOrder(first.Rows)}, map[*table.Table]*join{}
	l.study.Samples = slices.Clone(names.ExtractAll(l.idPattern, first.IDs))
	if first.IDs == nil {
		l.study.Samples = numbered("", 0, first.Rows)
	}
	if i := slices.Index(first.IDs, ""); i >= 0 {
		return fmt.Errorf("%s: sample %d has no id; fill it in, or add --transpose if the rows are features", first.Source, i+1)
	}
	l.keepKeys(first)
	for _, t := range l.x[1:] {
		if err := l.joinTable(t, l.linksTo(t)); err != nil {
			return err
		}
	}
	rest := slices.Clone(l.y)
	if l.Images != nil {
		l.takeListed(rest[0])
		rest = rest[1:]
	}
	for len(rest) > 0 {
		next, best := 0, l.linksTo(rest[0])
		for k := 1; k < len(rest); k++ {
			if found := l.linksTo(rest[k]); len(found) > 0 && (len(best) == 0 || found[0].strength > best[0].strength) {
				next, best = k, found
			}
		}
		if err := l.joinTable(rest[next], best); err != nil {
			return err
		}
		rest = slices.Delete(rest, next, next+1)
	}
	if l.idPattern != nil && l.model == nil && slices.Equal(l.study.Samples, first.IDs) && !slices.ContainsFunc(l.y, l.matchesPattern) && !l.matchesPattern(first) {
		l.warnf("--id-pattern matches no sample id, such as %q", l.study.Samples[0])
	}
	return nil
}

func (l *loader) matchesPattern(t *table.Table) bool {
	return slices.ContainsFunc(t.IDs, l.idPattern.MatchString)
}

// keepKeys adds the keys of a table that has been joined to those of the samples.
func (l *loader) keepKeys(t *table.Table) {
	for _, k := range l.keys(t) {
		ids := make([]string, len(l.study.Samples))
		for i := range ids {
			if values := slices.Compact(pick(k.ids, l.rowsOf(t, i))); len(values) == 1 {
				ids[i] = values[0]
			}
		}
		l.sampleKeys = append(l.sampleKeys, k.with(ids))
	}
}

// linksTo returns the ways to join a table by id, the best first. A column that
// a flag names is the only one of its table that is tried.
func (l *loader) linksTo(t *table.Table) []link {
	overruled := func(k key) bool {
		if slices.Contains(l.x, k.table) {
			return !k.own && l.XTable.IDColumn != "" && !l.turned[k.table]
		}
		return !k.own && l.YTable.IDColumn != "" && (len(l.y) == 1 || l.YTable.IDColumn == table.NoIDs)
	}
	return links(slices.DeleteFunc(slices.Clone(l.sampleKeys), overruled), slices.DeleteFunc(l.keys(t), overruled))
}

// joinTable finds each sample's row in a table, by position only if no column
// pairs them.
func (l *loader) joinTable(t *table.Table, found []link) error {
	first := l.x[0]
	if len(found) == 0 {
		found = l.rowNumberLink(t)
	}
	if len(found) > 0 {
		k, err := l.chooseLink(found)
		if err != nil {
			return err
		}
		// Numbers that agree row by row in two tables with no ids may be measurements.
		if !k.from.byChance() || !k.to.byChance() || t.Rows != first.Rows || !slices.Equal(k.Places, inOrder(t.Rows)) {
			return l.joinByID(t, k)
		}
	}
	own := slices.IndexFunc(l.sampleKeys, func(k key) bool { return k.own && slices.Contains(l.x, k.table) })
	if own >= 0 && hasIDs(t) {
		a := l.sampleKeys[own]
		return fmt.Errorf("%s and %s have no sample id in common: %s; %s", a.table.Source, t.Source,
			names.DiagnoseIDs(a.table.Source, a.ids, t.Source, names.ExtractAll(l.idPattern, t.IDs)), l.idCures(t))
	}
	if first.Rows != t.Rows {
		cure := "give both a first column of sample ids"
		if l.images {
			cure = "give a row for each volume or map, in their order"
		} else if first.Cols == t.Rows {
			cure = "if the features are in rows, add --transpose"
		}
		return fmt.Errorf("%s has %s but %s has %d, and they cannot be matched by id; %s", first.Source, count(first.Rows, "sample"), t.Source, t.Rows, cure)
	}
	notef(t, "samples are matched by position, for want of ids on both sides")
	l.rows[t] = inOrder(t.Rows)
	if first.IDs == nil && t.IDs != nil && slices.Contains(l.x, t) {
		first.IDs, first.RowNumbers = slices.Clone(t.IDs), t.RowNumbers
		l.study.Samples = slices.Clone(names.ExtractAll(l.idPattern, t.IDs))
	}
	l.keepKeys(t)
	return nil
}

// idCures lists what can make the ids of a table meet those of the samples.
func (l *loader) idCures(t *table.Table) string {
	cures := "--id-pattern takes a part of each id, --id-column names another column of ids"
	if slices.Contains(l.y, t) {
		cures = "--id-pattern takes a part of each id, --id-column and --y-id-column name other columns of ids, and a second --y can link the two kinds"
	}
	if first := l.x[0]; !first.Oriented && !l.turned[first] {
		cures += "; if the samples of " + first.Source + " are in columns, add --transpose"
	}
	return cures
}

// rowNumberLink lets row numbers count as ids, but only if the other table
// refers to nothing else: R counts from 1 and pandas from 0, so a near match
// would pair each sample with its neighbour.
func (l *loader) rowNumberLink(t *table.Table) []link {
	first := l.x[0]
	if first.RowNumbers && hasIDs(t) && shared(t.IDs, first.IDs) == t.Rows || t.RowNumbers && hasIDs(first) && shared(first.IDs, t.IDs) == first.Rows {
		return links([]key{l.newKey(first, "", first.IDs, true)}, []key{l.newKey(t, "", t.IDs, true)})
	}
	return nil
}

func (l *loader) joinByID(t *table.Table, k link) error {
	j := &join{link: k}
	l.rows[t], j.repeats = l.gatherRepeats(t, k)
	l.joins[t] = j
	if len(j.repeats) > 0 {
		j.cure = l.repeatCure(j)
	}
	from := k.from.table
	if !k.to.own {
		notef(t, "ids from column %q, which holds those of %s", k.to.name, from.Source)
	}
	if !k.from.own {
		notef(from, "its column %q holds the ids of %s", k.from.name, t.Source)
		l.adoptIDs(k.from)
	}
	for _, note := range k.Notes {
		notef(t, "of the sample ids of %s, %s", from.Source, note)
	}
	if k.Matched < k.to.distinct {
		notef(t, "left out %s that %s lacks", count(k.to.distinct-k.Matched, "sample"), from.Source)
		// Where neither table holds the other's samples, ids may be misspelled.
		if lost := where(len(k.Places), func(i int) bool { return k.Places[i] < 0 && k.from.ids[i] != "" }); len(lost) > 0 {
			ids := given(slices.Clone(k.from.ids))
			l.warnf("only %d of the %d sample ids of %s are in %s: %s", len(ids)-len(lost), len(ids), from.Source, t.Source,
				names.DiagnoseIDs(from.Source, ids, t.Source, given(slices.Clone(k.to.ids))))
		}
	}
	l.keepKeys(t)
	for _, used := range []key{k.from, k.to} {
		if at := used.table.Index(used.name); !used.own && at >= 0 && slices.Contains(l.x, used.table) && !slices.Contains(l.roles(), used.name) {
			l.takeOut(used.table, at)
		}
	}
	return nil
}

// adoptIDs names the samples by the column of the first table that joined it to
// another, unless the table's own ids tell more of them apart.
func (l *loader) adoptIDs(k key) {
	if first := l.x[0]; k.table == first && !slices.Contains(k.ids, "") && (k.unique || !hasIDs(first)) {
		l.study.Samples = slices.Clone(k.ids)
		if first.Index(k.name) >= 0 || slices.ContainsFunc(first.OtherIDs, func(c table.IDColumn) bool { return c.Name == k.name }) {
			l.adopted = cmp.Or(l.adopted, k.name)
		}
	}
}
