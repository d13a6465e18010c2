package study

import (
	"fmt"
	"slices"

	"github.com/saifuse/saifuse/internal/read/names"
	"github.com/saifuse/saifuse/internal/read/table"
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
		if !l.findIDs(t, first) {
			l.findIDs(first, t)
		}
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

// findIDs serves a table whose own ids are none of the other's, as when GEO's
// sample titles head a file of counts. It moves a column that holds the other's
// ids into their place, and reports whether there was one.
func (l *loader) findIDs(t, other *table.Table) bool {
	given := t == l.y && l.YTable.IDColumn != "" || t != l.y && l.XTable.IDColumn != ""
	if given || other.IDs == nil || other.RowNumbers || t.Cols == 1 || !t.RowNumbers && shared(t.IDs, other.IDs) > 0 {
		return false
	}
	candidates := t.Annotations()
	if t == l.y {
		candidates = inOrder(t.Cols)
	}
	for _, j := range candidates {
		ids := t.Strings(j)
		// Numbers can match by chance, so all of them have to.
		enough := min(t.Rows, other.Rows)
		if t.IsText(j) {
			enough = (enough + 1) / 2
		}
		if _, repeats := firstRepeat(ids); !repeats && !slices.Contains(l.roles(), t.Names[j]) && shared(ids, other.IDs) >= enough {
			t.Notes = append(t.Notes, fmt.Sprintf("ids from column %q, which holds those of %s", t.Names[j], other.Source))
			t.IDs, t.RowNumbers = ids, false
			t.Drop(j)
			return true
		}
	}
	return false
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
