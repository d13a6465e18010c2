package table

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
)

var (
	// idName matches the headings that people give to a column of sample or
	// feature ids, and the corner cells of FreeSurfer's tables.
	idName = regexp.MustCompile(`^#? ?((?i:` +
		`(sample|subject|subj|patient|participant|individual|case|donor|specimen|cell|gene|probe|probeset|feature|row|record)s?([ ._-]?(id|name|no|nr|number|code|symbol)s?)?\.?|` +
		`(.*[ ._-])?(id|ids|identifier)|id[ ._-].*|[eifps]id|name|index|barcode|accession|symbol|entrez(gene|id)?|` +
		`measure:.+|[lr]h\.\S+\.(thickness|thicknessstd|area|volume|meancurv|gauscurv|foldind|curvind))|.*[a-z](ID|Id))$`)

	// noName matches what R and pandas call a column that had no heading.
	noName = regexp.MustCompile(`^(|Unnamed: 0(\.1)?|\.\.\.1|(?i:row\.?names))$`)
)

func isIDName(name string) bool { return idName.MatchString(name) }

// NoIDs is the value of Options.IDColumn for a table with no ids.
const NoIDs = "none"

// idCandidates returns the columns that may hold the ids.
func idCandidates(names []string, margin int, opts Options) map[int][]string {
	const searched = 20 // an id column further right has to be named
	candidates := map[int][]string{margin: nil}
	for j, name := range names {
		if name != "" && name == opts.IDColumn || j == margin+1 && noName.MatchString(names[margin]) || j < margin+searched && isIDName(name) {
			candidates[j] = nil
		}
	}
	return candidates
}

// takeIDs picks the column of ids among the candidates, whose text is given,
// and moves it to t.IDs. It also drops columns with neither name nor values.
func (t *Table) takeIDs(text map[int][]string, first int, opts Options) error {
	var drop []int
	for j := range t.Cols {
		if (j < first || t.Names != nil && t.Names[j] == "") && t.isEmpty(j) && !slices.Contains(text[j], "NA") {
			drop = append(drop, j)
		}
	}
	unnamed := t.Names != nil && noName.MatchString(t.Names[first])
	numbered := (unnamed || t.Names != nil && t.Names[first] == "X") && countsRows(text[first])
	id := -1
	switch {
	case opts.IDColumn == NoIDs:
	case opts.IDColumn == "1" && t.Index("1") < 0:
		id = first
	case opts.IDColumn != "":
		if id = t.Index(opts.IDColumn); id < 0 {
			return fmt.Errorf("%s: no column is named %q, as --id-column says", t.Source, opts.IDColumn)
		}
	case numbered:
		if id = t.laterIDs(text, first, opts.Keep); id < 0 {
			id, t.RowNumbers = first, true
		}
	case t.holdsIDs(text[first], first, opts.Keep):
		id = first
	default:
		id = t.laterIDs(text, first, opts.Keep)
		if id < 0 && t.Rows >= 5 && allOf(text[first], isWhole) && unique(text[first]) == t.Rows && !t.isKept(first, opts.Keep) {
			t.notef("column %s is read as data although its values are distinct whole numbers; if they are ids, name it with --id-column", label(t.Names, t.fields, first))
		}
	}
	if id != first && (numbered || unnamed && id >= 0) {
		t.notef("skipped the row numbers in column %d", first+1)
		drop = append(drop, first)
	}
	if id >= 0 {
		if i := slices.Index(text[id], ""); i >= 0 {
			return fmt.Errorf("%s: the id is missing; fill it in or delete the row (or, if this column holds no ids, set --id-column)", t.Locate(i, id))
		}
		if id != first || t.firstWord(id) < 0 && !t.RowNumbers {
			t.notef("ids from column %s", label(t.Names, t.fields, id))
		}
		t.IDs, drop = text[id], append(drop, id)
	}
	t.Drop(drop...)
	return nil
}

func (t *Table) isKept(j int, keep []string) bool {
	return t.Names != nil && slices.Contains(keep, t.Names[j])
}

// holdsIDs reports whether the first column, j, holds ids.
func (t *Table) holdsIDs(text []string, j int, keep []string) bool {
	if t.isKept(j, keep) || t.Cols == j+1 {
		return false
	}
	// Genes may be repeated, but not as often as classes are.
	varied := 2*unique(text) > t.Rows
	switch {
	case t.Names != nil && noName.MatchString(t.Names[j]):
		return t.firstWord(j) >= 0 || allOf(text, isWhole) || unique(text) == t.Rows && t.Names[j] != ""
	case t.Names != nil && isIDName(t.Names[j]):
		return t.IsText(j) || varied && (t.firstWord(j) >= 0 || allOf(text, isWholeValue) || t.Names[j] != "index")
	case t.IsText(j):
		return varied
	}
	padded := func(s string) bool { return len(s) > 1 && s[0] == '0' }
	return varied && allOf(text, isWhole) && slices.ContainsFunc(text, padded)
}

// laterIDs returns a column after the first that holds a distinct id for each
// row, or -1.
func (t *Table) laterIDs(text map[int][]string, first int, keep []string) int {
	for j := first + 1; j < t.Cols && t.Names != nil; j++ {
		ids, ok := text[j]
		if !ok || t.isKept(j, keep) || t.Cols == first+2 && noName.MatchString(t.Names[first]) {
			continue
		}
		if named := isIDName(t.Names[j]); t.IsText(j) && t.holdsIDs(ids, j, keep) && j == first+1 ||
			(t.IsText(j) || named && allOf(ids, isWhole)) && unique(ids) == t.Rows {
			return j
		}
	}
	return -1
}

// isWholeValue reports whether s is a whole number, as "1001.0" is.
func isWholeValue(s string) bool {
	v, ok := parseNumber([]byte(s), '.')
	return ok && v == float64(int64(v))
}

// countsRows reports whether ids are 0, 1, 2... or 1, 2, 3...
func countsRows(ids []string) bool {
	from := 1
	if ids[0] == "0" {
		from = 0
	}
	for i, id := range ids {
		if id != strconv.Itoa(from+i) {
			return false
		}
	}
	return true
}

func unique(values []string) int {
	seen := make(map[string]bool, len(values))
	for _, v := range values {
		seen[v] = true
	}
	return len(seen)
}

func allOf(values []string, is func(string) bool) bool {
	return !slices.ContainsFunc(values, func(s string) bool { return !is(s) })
}
