package table

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/saifuse/saifuse/internal/lazy"
	"github.com/saifuse/saifuse/internal/lists"
)

var (
	// idName matches the headings that people give to a column of sample or
	// feature ids.
	idName = lazy.Regexp(`^#? ?((?i:` +
		`(sample|subject|subj|patient|participant|individual|donor|specimen|gene|probe|probeset|feature)s?|` +
		`(sample|subject|subj|patient|participant|individual|donor|specimen|gene|probe|probeset|feature|case|cell|row|record)[ ._-]?(id|name|no|nr|number|code|symbol)s?\.?|` +
		`(.*[ ._-])?(id|ids|identifier|symbol|barcode|accession)|id[ ._-].*|[eifps]id|name|index|entrez(gene)?(id)?|` +
		`measure:.+)|.*[a-z](ID|Id))$`)

	// freeSurferCorner matches the heading of FreeSurfer's subjects: hemisphere,
	// atlas and measure.
	freeSurferCorner = lazy.Regexp(`^(?i:[lr]h\.\S+\.\S+)$`)

	// noName matches what R and pandas call a column that had no heading.
	noName = lazy.Regexp(`^(|Unnamed: 0(\.1)?|\.\.\.1|(?i:row\.?names))$`)
)

// IsIDName reports whether a heading is one that people give to a column of ids.
func IsIDName(name string) bool {
	return idName().MatchString(name) || freeSurferCorner().MatchString(name)
}

// NoIDs is the value of Options.IDColumn for a table with no ids.
const NoIDs = "none"

// idCandidates returns the columns whose numbers may be ids. Further right than
// a few columns, only text is taken for ids unless the user names the column.
func idCandidates(names []string, first int, opts Options) map[int][]string {
	const searched = 50
	candidates := map[int][]string{first: nil}
	named := append(strings.Split(opts.IDColumn+","+opts.Fitted[keyIDColumn], ","), opts.IDColumn, opts.Fitted[keyIDColumn])
	for j, name := range names {
		if name != "" && slices.Contains(named, name) || (j < first+searched || j == len(names)-1) && IsIDName(name) {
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
	columns, err := s.choose()
	if err != nil {
		return err
	}
	drop, found := []int(nil), len(columns) > 0
	for j := range s.Cols {
		switch {
		case slices.Contains(columns, j):
			if len(columns) > 1 && s.isKept(j) {
				continue
			}
		case j == s.first && (s.isRowNumbers() || s.isUnnamed(j) && found && allOf(s.text(j), isWhole)):
			s.notef("skipped the row numbers in column %d", j+1)
		case found && s.isNumericIDs(j):
			s.notef("skipped column %s, which holds more ids", quote(s.Names[j]))
			s.OtherIDs, s.Omitted = append(s.OtherIDs, IDColumn{s.Names[j], s.text(j)}), append(s.Omitted, s.Names[j])
		case (j < s.first || s.Names != nil && s.Names[j] == "") && s.isEmpty(j):
		default:
			continue
		}
		drop = append(drop, j)
	}
	s.record(keyIDColumn, NoIDs)
	if found {
		if err := s.setIDs(columns); err != nil {
			return err
		}
	} else if text := s.text(s.first); s.Rows >= 5 && !s.isKept(s.first) && s.Cols > s.first+1 && allOf(text, isWhole) && unique(text) == s.Rows {
		s.notef("column %s is read as data although its values are distinct whole numbers; if they are ids, name it with %s", label(s.Names, s.fields, s.first), s.opts.key("id-column"))
	}
	s.Drop(drop...)
	s.dropFooter()
	return nil
}

// setIDs makes the ids from the text of some columns.
func (s idSearch) setIDs(columns []int) error {
	id, heading := columns[0], strings.Join(lists.Pick(s.Names, columns), ",")
	s.record(keyIDColumn, cmp.Or(heading, "1"))
	if heading == "" && id != s.first {
		delete(s.Detected, keyIDColumn) // no option can name this column
	}
	genes := len(columns) == 1 && !s.opts.OutcomesOnly && geneHeading().MatchString(heading) && s.firstWord(id) >= 0
	ids := slices.Clone(s.text(id))
	for k, j := range columns {
		for i, part := range s.text(j) {
			if part == "" && !genes {
				return fmt.Errorf("%s: the id is missing; fill it in, or pass over a row of units or totals with %s %d, or set %s if the ids are elsewhere",
					s.Locate(i, j), s.skipKey, s.lines[i], s.opts.key("id-column"))
			}
			if k > 0 {
				ids[i] += "_" + part
			}
		}
	}
	s.IDs, s.RowNumbers = ids, len(columns) == 1 && id == s.first && s.isRowNumbers()
	if len(columns) > 1 {
		s.notef("ids from columns %s", quoteAll(lists.Pick(s.Names, columns)))
	} else if id != s.first || s.firstWord(id) < 0 && !s.RowNumbers {
		s.notef("ids from column %s", label(s.Names, s.fields, id))
	}
	if genes || len(columns) == 1 && !s.opts.OutcomesOnly && s.isUnnamed(id) {
		s.nameBlankGenes(s.spareIDs(id))
	}
	return nil
}

// spareIDs returns the first other column that is headed as ids, or nil.
func (s idSearch) spareIDs(id int) []string {
	for _, j := range slices.Sorted(maps.Keys(s.verbatim)) {
		if j != id && s.isNamedID(j) && (s.IsText(j) || s.isNumericIDs(j)) {
			return s.verbatim[j]
		}
	}
	return nil
}

// namedColumns returns the column of this name, or else those of the names
// between its commas, or nil if one is absent.
func (s idSearch) namedColumns(name string) (columns []int) {
	if j := s.Index(name); j >= 0 && name != "" {
		return []int{j}
	}
	for part := range strings.SplitSeq(name, ",") {
		if part == "" || s.Index(part) < 0 {
			return nil
		}
		columns = append(columns, s.Index(part))
	}
	return columns
}

// choose returns the columns that make the ids, if there are any.
func (s idSearch) choose() ([]int, error) {
	name := s.opts.IDColumn
	if name == "" {
		name = s.fittedIDs()
	}
	switch columns := s.namedColumns(name); {
	case name == NoIDs:
		return nil, nil
	case columns != nil:
		return columns, nil
	case name == "1":
		return []int{s.first}, nil
	case name != "":
		return nil, fmt.Errorf("%s: no column is named %q, as %s says", s.Source, name, s.opts.key("id-column"))
	}
	if j := s.guess(); j >= 0 {
		return []int{j}, nil
	}
	return nil, nil
}

// guess returns the column that looks most like ids, or -1.
func (s idSearch) guess() int {
	plausible := s.firstHoldsIDs()
	if plausible && !s.isRowNumbers() && (s.isNamedID(s.first) || s.IsText(s.first) && unique(s.text(s.first)) == s.Rows) {
		return s.first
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
			return j
		}
		if unheaded < 0 && isText && distinct && s.Rows > 2 && (!plausible || s.isRowNumbers() && j == s.first+1) {
			unheaded = j
		}
	}
	if unheaded < 0 && plausible {
		return s.first
	}
	return unheaded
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

func (s idSearch) isUnnamed(j int) bool { return s.Names != nil && noName().MatchString(s.Names[j]) }

// isNamedID reports whether a column is headed like ids. Over numbers, such a
// heading may be a feature's name: IDS is a gene, and R spells the regions
// beside FreeSurfer's corner like that corner.
func (s idSearch) isNamedID(j int) bool {
	if s.Names == nil || !IsIDName(s.Names[j]) {
		return false
	}
	if s.firstWord(j) >= 0 {
		return true
	}
	name := s.Names[j]
	likeCorner := func(j int) bool { return j >= 0 && j < s.Cols && freeSurferCorner().MatchString(s.Names[j]) }
	if j > s.first && (name == "IDS" || name == "Ids") || likeCorner(j) && (likeCorner(j+1) || j > s.first+1 && likeCorner(j-1)) {
		return false
	}
	return s.opts.IsFeature == nil || !s.opts.IsFeature(name)
}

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
