package table

import (
	"fmt"
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/lazy"
)

// A CellError is a cell that should be a number and is not.
type CellError struct {
	Row, Col int
	Text     string // "" if the cell is missing
	Count    int    // how many cells are missing, if this one is
	place    string
	cure     string // in place of the usual one
}

func (e *CellError) Error() string {
	switch {
	case e.Text == "" && e.Count == 1:
		return e.place + ": the value is missing (1 missing cell in all)"
	case e.Text == "":
		return fmt.Sprintf("%s: the value is missing (%d missing cells in all)", e.place, e.Count)
	case e.cure != "":
		return fmt.Sprintf("%s: %s is not a number; %s", e.place, quote(e.Text), e.cure)
	case infinity().MatchString(e.Text):
		return fmt.Sprintf("%s: %s is not a finite number; correct it, or write NA if it is missing", e.place, quote(e.Text))
	case marked().MatchString(e.Text):
		return fmt.Sprintf("%s: %s is not a number with the file's decimal mark; correct it[[, or set {decimal point} or comma]]", e.place, quote(e.Text))
	}
	return fmt.Sprintf("%s: %s is not a number; correct it[[, or give it to {missing} if it stands for no value]]", e.place, quote(e.Text))
}

var (
	infinity = lazy.Regexp(`^[-+]?((?i:inf|infinity)|[\d.,]+[eE]\+?\d{3,})$`)
	marked   = lazy.Regexp(`^[-+]?\d*([.,]\d+)+([eE][-+]?\d+)?$`)

	// measurement matches a number in a dress that we do not take off, such as
	// "<0.1", "5%", "$3", "(2.5)" or "2.5 mm".
	measurement = lazy.Regexp(`^[-+−<>=≤≥~(\p{Sc}\p{Zs}']*\d[\d.,'’\p{Zs}]*([eE][-+]?\d+)?([%)*\p{Sc}\p{Zs}-]*|\p{Zs}[\pL/²³]{1,5})$`)
)

// NotNumber returns the *CellError for a cell that holds text.
func (t *Table) NotNumber(i, j int) error {
	e := &CellError{Row: i, Col: j, Text: t.word(i, j), place: t.Locate(i, j)}
	if line := t.wordyLine(i, j); line > 0 && !marked().MatchString(e.Text) && !infinity().MatchString(e.Text) {
		e.cure = fmt.Sprintf("correct it[[, or pass over the line with %s %d if it is a second header, or give the word to {missing}]]", t.skipKey, line)
	}
	return e
}

// wordyLine returns the line of a cell if it holds no number at all, or else 0.
func (t *Table) wordyLine(i, j int) int {
	n, row, at := t.Cols, i, func(k int) float64 { return t.At(i, k) }
	if t.flipped {
		n, row, at = t.Rows, j, func(k int) float64 { return t.At(k, j) }
	}
	if _, numbers := total(n, at); numbers > 0 || t.lines == nil || t.skipKey == "" {
		return 0
	}
	return t.lines[row]
}

// firstWord returns the first row in which a column holds text, or -1.
func (t *Table) firstWord(j int) int {
	for i, word := range t.words[j] {
		if word != "" && math.IsNaN(t.At(i, j)) {
			return i
		}
	}
	return -1
}

// IsText reports whether a column holds text, as a description or a category
// does, rather than numbers with some faults: at least nine in ten of its
// values are nothing like a number.
func (t *Table) IsText(j int) bool {
	if t.firstWord(j) < 0 {
		return false
	}
	words, numbers := 0, 0
	for i := range t.Rows {
		switch word := t.word(i, j); {
		case !math.IsNaN(t.At(i, j)), word != "" && (measurement().MatchString(word) || infinity().MatchString(word)):
			numbers++
		case word != "":
			words++
		}
	}
	// A lone word among missing cells is more likely a fault than a remark.
	return words >= 9*numbers && words >= min(2, t.Rows)
}

// Annotations lists, in order, the columns for which IsText is true.
func (t *Table) Annotations() []int {
	var columns []int
	for j := range t.words {
		if t.IsText(j) {
			columns = append(columns, j)
		}
	}
	slices.Sort(columns)
	return columns
}

// CheckNumeric returns a *CellError for the first cell that holds text.
func (t *Table) CheckNumeric() error {
	row, col := t.Rows, 0
	for j := range t.words {
		if i := t.firstWord(j); i >= 0 && (i < row || i == row && j < col) {
			row, col = i, j
		}
	}
	if row == t.Rows {
		return nil
	}
	return t.NotNumber(row, col)
}

// CheckComplete returns a *CellError that names the first missing cell and
// counts them all. The cure is the caller's to add.
func (t *Table) CheckComplete() error {
	var e *CellError
	for k, v := range t.Data {
		if !math.IsNaN(v) {
			continue
		}
		i, j := t.Place(k)
		if t.word(i, j) != "" {
			continue
		}
		if e == nil {
			e = &CellError{Row: i, Col: j, place: t.Locate(i, j)}
		}
		e.Count++
	}
	if e == nil {
		return nil
	}
	return e
}

// CheckNames returns an error if a column has no name, or the name of another.
func (t *Table) CheckNames() error {
	seen := make(map[string]bool, len(t.Names))
	first, repeats := "", 0
	for j, name := range t.Names {
		if name == "" {
			return fmt.Errorf("%s: %s has values but no name; name it or delete it", t.Source, t.LocateColumn(j))
		}
		if seen[name] {
			if repeats++; repeats == 1 {
				first = fmt.Sprintf("%s names both %s and %s", quote(name), t.LocateColumn(t.Index(name)), t.LocateColumn(j))
			}
		}
		seen[name] = true
	}
	if repeats > 0 {
		return fmt.Errorf("%s: feature names are repeated (%d in all): %s; rename them[[, or merge them with {collapse mean}, sum or max-variance]]", t.Source, repeats, first)
	}
	return nil
}

// LocateColumn names a column as its file shows it: "column 3", or "line 12" in
// a table that was transposed.
func (t *Table) LocateColumn(j int) string {
	if t.flipped {
		return "line " + label(nil, t.lines, j)
	}
	return "column " + label(nil, t.fields, j)
}
