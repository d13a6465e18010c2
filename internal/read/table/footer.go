package table

import (
	"math"
	"strings"

	"github.com/saifuse/saifuse/internal/lazy"
)

// summaryName matches the label of a spreadsheet's row of totals.
var summaryName = lazy.Regexp(`^(?i:(grand )?totals?|sum|mean|average|median|std?\.? ?dev):?$`)

// dropFooter removes the totals and footnotes at the end of a table with ids.
func (t *Table) dropFooter() {
	rows := len(t.IDs)
	for rows > 1 && (summaryName().MatchString(t.IDs[rows-1]) || t.isFootnote(rows-1)) {
		rows--
	}
	if rows < len(t.IDs) {
		t.notef("skipped the foot of the table: %s", quoteAll(t.IDs[rows:]))
		t.KeepRows(countFrom(0, rows))
	}
}

// isFootnote reports whether a row has no values, and a phrase for an id where
// the first row has a word.
func (t *Table) isFootnote(i int) bool {
	for j := range t.Cols {
		if !math.IsNaN(t.At(i, j)) || t.word(i, j) != "" {
			return false
		}
	}
	return strings.Contains(t.IDs[i], " ") && !strings.Contains(t.IDs[0], " ")
}
