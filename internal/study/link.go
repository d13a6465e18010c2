package study

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/read/names"
	"github.com/saifuse/saifuse/internal/read/table"
)

// A key is a column that may say who a sample is.
type key struct {
	table *table.Table
	name  string   // the heading, or ""
	ids   []string // after Options.IDPattern; "" where missing
	own   bool     // these are the table's IDs
	// named says that the reader or the heading marks it as ids, and numbers
	// that it has no text. Numbers that are not named match by chance.
	named, numbers bool
	distinct       int
	unique         bool // no value is repeated
}

func (r *request) newKey(t *table.Table, name string, ids []string, own bool) key {
	k := key{table: t, name: name, own: own, named: own || table.IsIDName(name) || isPersonHeading(name)}
	return k.with(names.ExtractAll(r.idPattern, ids))
}

func (k key) with(ids []string) key {
	k.ids, k.numbers, k.distinct = ids, allNumbers(ids), lists.CountDistinct(ids)
	k.unique = k.distinct == len(given(slices.Clone(ids)))
	return k
}

func (k key) byChance() bool { return k.numbers && !k.named }

// idHeading returns the heading of a table's ids, or "".
func (l *layout) idHeading(t *table.Table) string {
	if name := t.Detected["id-column"]; !l.turned[t] && name != "1" && name != table.NoIDs {
		return name
	}
	return ""
}

// searchedColumns is how many columns from the left are asked whether their
// numbers are ids. In a table of features the rest are measurements.
const searchedColumns = 50

// keys lists the columns of a table that may hold ids, its own ids first.
func (l *layout) keys(t *table.Table) (keys []key) {
	if hasIDs(t) {
		keys = append(keys, l.newKey(t, l.idHeading(t), t.IDs, true))
	}
	for _, c := range t.OtherIDs {
		keys = append(keys, l.newKey(t, c.Name, c.IDs, false))
	}
	measured := l.roles.measurements()
	for _, holder := range []*table.Table{t, t.Outcomes} {
		// The only column of a table is what the table is for.
		if holder == nil || holder == t && t.Cols == 1 && (len(l.y) < 2 || !slices.Contains(l.y, t)) {
			continue
		}
		columns := holder.Annotations()
		if !l.turned[t] && (holder != t || !t.Oriented || slices.Contains(l.y, t)) {
			columns = append(columns, lists.Where(min(holder.Cols, searchedColumns), func(j int) bool { return isWholeColumn(holder, j) })...)
		}
		for _, j := range columns {
			if name := holder.Names[j]; !slices.Contains(measured, name) {
				keys = append(keys, l.newKey(t, name, holder.Strings(j), false))
			}
		}
	}
	return keys
}

func isWholeColumn(t *table.Table, j int) bool {
	for i := range t.Rows {
		if v := t.At(i, j); v != math.Trunc(v) || v < 0 {
			return false
		}
	}
	return true
}

// A link pairs a key of the samples with a key of a table that is to be joined.
type link struct {
	from, to key
	names.Pairing
	strength
}

// A strength ranks links.
type strength int

const (
	noLink   strength = iota
	fewMatch          // but both keys are plainly ids
	bySpelling
	asTyped
	byOwnIDs
)

func (k link) sameHeading() bool {
	return k.from.name != "" && strings.EqualFold(k.from.name, k.to.name)
}

func (k link) own() bool { return k.from.own && k.to.own }

// plausible rules out pairs of columns whose values agree without being ids,
// as two columns of sex do.
func (k link) plausible() bool {
	varied := func(k key) bool { return 10*k.distinct >= 9*len(given(slices.Clone(k.ids))) }
	switch {
	case k.own():
		return true
	case k.from.byChance() || k.to.byChance():
		return k.from.unique && k.to.unique && (k.sameHeading() || k.to.own && k.from.table.IDs == nil || k.from.own)
	}
	return (k.to.named || k.to.unique) && (k.from.named || k.from.unique || k.sameHeading()) && (varied(k.from) || varied(k.to))
}

// try matches the keys and says how well that went. Spellings are only asked
// for where loosely is set, since that is slow.
func (k link) try(loosely bool) link {
	find := names.FindAsTyped
	chance := k.from.byChance() || k.to.byChance()
	if loosely && !chance {
		find = names.FindIDs
	}
	k.Pairing = find(k.from.ids, k.to.ids)
	enough := (min(k.from.distinct, k.to.distinct) + 1) / 2
	if chance {
		enough = min(len(k.from.ids), len(k.to.ids))
	}
	if !k.own() || loosely {
		enough = max(enough, min(2, len(k.from.ids), len(k.to.ids)))
	}
	switch {
	case k.Matched == 0:
	case k.Matched < enough:
		if k.own() || k.sameHeading() && k.to.named && !k.to.numbers {
			k.strength = fewMatch
		}
	case loosely:
		k.strength = bySpelling
	case k.own():
		k.strength = byOwnIDs
	default:
		k.strength = asTyped
	}
	return k
}

func compareLinks(a, b link) int {
	points := func(k link) (n int) {
		for _, good := range []bool{k.sameHeading(), k.from.own, k.to.own, k.from.named, k.to.named} {
			if n *= 2; good {
				n++
			}
		}
		return n
	}
	return cmp.Or(cmp.Compare(a.strength, b.strength), cmp.Compare(a.Matched, b.Matched), cmp.Compare(points(a), points(b)))
}

// contradicts reports whether two links give most samples different rows.
func (k link) contradicts(other link) bool {
	both, differing := 0, 0
	for i, row := range k.Places {
		if row >= 0 && other.Places[i] >= 0 {
			both++
			if k.to.ids[row] != k.to.ids[other.Places[i]] && other.to.ids[row] != other.to.ids[other.Places[i]] {
				differing++
			}
		}
	}
	return 2*differing > both
}

// links returns the ways to join two lists of keys, the best first.
func links(from, to []key) []link {
	var found []link
	for _, loosely := range []bool{false, true} {
		found = nil
		for _, a := range from {
			for _, b := range to {
				if k := (link{from: a, to: b}); k.plausible() {
					if k = k.try(loosely); k.strength != noLink {
						found = append(found, k)
					}
				}
			}
		}
		slices.SortStableFunc(found, func(a, b link) int { return compareLinks(b, a) })
		if len(found) > 0 && found[0].strength >= asTyped {
			break
		}
	}
	return found
}

// chooseLink settles on one of the links to a table, of which there is at least one.
func (r *request) chooseLink(found []link) (link, error) {
	best := found[0]
	for _, other := range found[1:] {
		if other.strength < asTyped && other.strength < best.strength || !best.contradicts(other) {
			continue
		}
		cure := fmt.Sprintf("{id-column} %s {y-id-column} %s", other.from.name, other.to.name)
		switch sharedIDs := other.sameHeading() && !other.to.byChance() && other.to.unique; {
		case compareLinks(best, other) == 0:
			return best, fmt.Errorf("%s could be joined to %s by %q or by %q, which pair the samples differently; choose with {id-column} and {y-id-column}",
				best.to.table.Source, best.from.table.Source, best.describe(), other.describe())
		case sharedIDs && best.to.numbers && !best.sameHeading():
			// Each table numbers its own rows, and the numbers overlap by chance.
			return other, nil
		case sharedIDs && best.to.numbers:
			r.warnf("%s is joined to %s by %q, but their column %q pairs the samples differently; to join by that, add %s",
				best.to.table.Source, best.from.table.Source, best.to.name, other.to.name, cure)
			return best, nil
		}
	}
	if best.strength >= asTyped && !best.from.byChance() && !best.to.byChance() {
		// The few that are left may be in another spelling.
		best.Pairing = names.FindIDs(best.from.ids, best.to.ids)
	}
	return best, nil
}

func (k link) describe() string {
	if k.sameHeading() {
		return k.to.name
	}
	return cmp.Or(k.from.name, "ids") + " = " + cmp.Or(k.to.name, "ids")
}
