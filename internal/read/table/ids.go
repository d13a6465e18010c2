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
		`(sample|subject|subj|patient|participant|individual|donor|specimen|gene|probe|probeset|feature)s?|` +
		`(sample|subject|subj|patient|participant|individual|donor|specimen|gene|probe|probeset|feature|case|cell|row|record)[ ._-]?(id|name|no|nr|number|code|symbol)s?\.?|` +
		`(.*[ ._-])?(id|ids|identifier|symbol|barcode|accession)|id[ ._-].*|[eifps]id|name|index|entrez(gene)?(id)?|` +
		`measure:.+|[lr]h\.\S+\.(thickness|thicknessstd|area|volume|meancurv|gauscurv|foldind|curvind))|.*[a-z](ID|Id))$`)

	// noName matches what R and pandas call a column that had no heading.
	noName = regexp.MustCompile(`^(|Unnamed: 0(\.1)?|\.\.\.1|(?i:row\.?names))$`)
)

func isIDName(name string) bool { return idName.MatchString(name) }

// NoIDs is the value of Options.IDColumn for a table with no ids.
const NoIDs = "none"

// idCandidates returns the columns whose numbers may be ids. Further right than
// a few columns, only text is taken for ids unless the user names the column.
func idCandidates(names []string, first int, opts Options) map[int][]string {
	const searched = 50
	candidates := map[int][]string{first: nil}
	for j, name := range names {
		if name != "" && name == opts.IDColumn || (j < first+searched || j == len(names)-1) && isIDName(name) {
			candidates[j] = nil
		}
	}
	return candidates
}

// An idSearch looks for the column of ids in a table just read.
type idSearch struct {
	*Table
	verbatim map[int][]string // the text of the idCandidates
	first    int              // the first column that is not empty
	opts     Options
}

// takeIDs moves the ids, if there are any, from their column to IDs, and drops
// what else is no data: row numbers, other ids, empty margins, a footer.
func (s idSearch) takeIDs() error {
	id, err := s.choose()
	if err != nil {
		return err
	}
	var drop []int
	for j := range s.Cols {
		switch {
		case j == id:
		case j == s.first && (s.isRowNumbers() || s.isUnnamed(j) && id >= 0 && allOf(s.text(j), isWhole)):
			s.notef("skipped the row numbers in column %d", j+1)
		case id >= 0 && s.isNumericIDs(j):
			s.notef("skipped column %s, which holds more ids", quote(s.Names[j]))
		case (j < s.first || s.Names != nil && s.Names[j] == "") && s.isEmpty(j):
		default:
			continue
		}
		drop = append(drop, j)
	}
	if id >= 0 {
		ids := s.text(id)
		if i := slices.Index(ids, ""); i >= 0 {
			return fmt.Errorf("%s: the id is missing; fill it in, or delete the row if it holds units or totals, or set %s if the ids are elsewhere", s.Locate(i, id), s.opts.flag("id-column"))
		}
		s.IDs, s.RowNumbers = ids, id == s.first && s.isRowNumbers()
		if id != s.first || s.firstWord(id) < 0 && !s.RowNumbers {
			s.notef("ids from column %s", label(s.Names, s.fields, id))
		}
	} else if text := s.text(s.first); s.Rows >= 5 && !s.isKept(s.first) && s.Cols > s.first+1 && allOf(text, isWhole) && unique(text) == s.Rows {
		s.notef("column %s is read as data although its values are distinct whole numbers; if they are ids, name it with %s", label(s.Names, s.fields, s.first), s.opts.flag("id-column"))
	}
	s.Drop(drop...)
	s.dropFooter()
	return nil
}

// choose returns the column of ids, or -1.
func (s idSearch) choose() (int, error) {
	switch name := s.opts.IDColumn; {
	case name == NoIDs:
		return -1, nil
	case name != "" && s.Index(name) >= 0:
		return s.Index(name), nil
	case name == "1":
		return s.first, nil
	case name != "":
		return -1, fmt.Errorf("%s: no column is named %q, as %s says", s.Source, name, s.opts.flag("id-column"))
	}
	plausible := s.firstHoldsIDs()
	if plausible && !s.isRowNumbers() && (s.isNamedID(s.first) || s.IsText(s.first) && unique(s.text(s.first)) == s.Rows) {
		return s.first, nil
	}
	// The first column leaves doubt, so a later one may be better.
	unheaded := -1
	for j := s.first + 1; j < s.Cols && s.Names != nil; j++ {
		isText := s.IsText(j)
		if !isText && !s.isNumericIDs(j) || s.isKept(j) || s.Cols == s.first+2 && plausible {
			continue
		}
		ids := s.text(j)
		distinct := unique(ids) == s.Rows && !slices.Contains(ids, "")
		if s.isNamedID(j) && (distinct || isText && s.isRowNumbers() && isVaried(ids)) {
			return j, nil
		}
		if unheaded < 0 && isText && distinct && s.Rows > 2 && (!plausible || s.isRowNumbers() && j == s.first+1) {
			unheaded = j
		}
	}
	if unheaded < 0 && plausible {
		return s.first, nil
	}
	return unheaded, nil
}

func (s idSearch) firstHoldsIDs() bool {
	j, text := s.first, s.text(s.first)
	switch {
	case s.isKept(j) || s.Cols == j+1 && !s.isNamedID(j):
		return false
	case s.isUnnamed(j), s.isRowNumbers():
		return s.firstWord(j) >= 0 || allOf(text, isWhole) || unique(text) == s.Rows
	case s.isNamedID(j):
		return s.IsText(j) || isVaried(text) && (s.firstWord(j) >= 0 || allOf(text, isWhole) || s.Names[j] != "index")
	case s.IsText(j):
		return isVaried(text)
	}
	padded := func(id string) bool { return len(id) > 1 && id[0] == '0' }
	return isVaried(text) && allOf(text, isWhole) && slices.ContainsFunc(text, padded)
}

func (s idSearch) text(j int) []string {
	if text, ok := s.verbatim[j]; ok {
		return text
	}
	return s.Strings(j)
}

func (s idSearch) isKept(j int) bool {
	return s.Names != nil && slices.Contains(s.opts.Keep, s.Names[j])
}

func (s idSearch) isUnnamed(j int) bool { return s.Names != nil && noName.MatchString(s.Names[j]) }

func (s idSearch) isNamedID(j int) bool { return s.Names != nil && isIDName(s.Names[j]) }

// isNumericIDs reports whether a column is headed like ids and holds whole
// numbers that mostly differ.
func (s idSearch) isNumericIDs(j int) bool {
	text, ok := s.verbatim[j]
	return ok && s.isNamedID(j) && !s.isKept(j) && isVaried(text) &&
		allOf(text, func(id string) bool { return isWhole(id) || isMissing([]byte(id)) })
}

// isRowNumbers reports whether the first column has no heading of its own and
// counts the rows from 0 or 1.
func (s idSearch) isRowNumbers() bool {
	if !s.isUnnamed(s.first) && (s.Names == nil || s.Names[s.first] != "X" || s.isKept(s.first)) {
		return false
	}
	text, from := s.text(s.first), 1
	if text[0] == "0" {
		from = 0
	}
	for i, number := range text {
		if number != strconv.Itoa(from+i) {
			return false
		}
	}
	return true
}

// isVaried tells ids, of which some may be repeated as genes are, from classes.
func isVaried(values []string) bool { return 2*unique(values) > len(values) }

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
