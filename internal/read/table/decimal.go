package table

import (
	"bytes"
	"fmt"

	"github.com/saifuse/saifuse/internal/read/textio"
)

// A notation says how a file writes numbers.
type notation struct {
	mark    byte // the decimal mark
	grouped bool // the other mark is known to set off thousands
}

var plain = notation{mark: '.'}

// parse reads a finite number. Unless the file is known to group thousands, a
// "1,234" among decimal points may be a slip for 1.234, and is no number.
func (n notation) parse(field []byte) (float64, bool) {
	v, ok := parseNumber(field, n.mark)
	if ok && !n.grouped && bytes.IndexByte(field, otherMark(n.mark)) >= 0 {
		_, doubtful := parseNumber(field, otherMark(n.mark))
		ok = !doubtful
	}
	return v, ok
}

func otherMark(mark byte) byte { return '.' + ',' - mark }

// findNotation finds the notation of a table from its first rows of data,
// starting at a column. A value that is a number with only one of the two marks
// is a vote for it. "1,234" is a number with both; where all values are such it
// is wrong to guess, unless the fitted file or the delimiter tells the locale.
// The result has no mark if nothing tells one.
func findNotation(rows []sampleRow, column int, d textio.Delimiter, fitted notation) (notation, error) {
	const decisive = 100
	var votes [256]int
	var grouped [256]bool
	var doubtful []byte
	for _, row := range rows {
		for _, field := range row.fields[min(column, len(row.fields)):] {
			// Once a mark has won, only a value with the other can tell more.
			hasPoint, hasComma := bytes.IndexByte(field, '.') >= 0, bytes.IndexByte(field, ',') >= 0
			if row.comment || !hasPoint && (!hasComma || votes[','] >= decisive) || !hasComma && votes['.'] >= decisive {
				continue
			}
			_, asPoint := parseNumber(field, '.')
			_, asComma := parseNumber(field, ',')
			mark := byte('.')
			if asComma {
				mark = ','
			}
			if asPoint != asComma {
				votes[mark]++
				grouped[mark] = grouped[mark] || bytes.IndexByte(field, otherMark(mark)) >= 0
			} else if asPoint && (doubtful == nil || hasComma) {
				doubtful = field
			}
		}
	}
	withComma, noPoints := bytes.IndexByte(doubtful, ',') >= 0, votes['.'] == 0
	switch {
	case fitted.mark != 0 && votes[fitted.mark] >= votes[otherMark(fitted.mark)]:
		return notation{fitted.mark, fitted.grouped || grouped[fitted.mark]}, nil
	case noPoints && votes[','] == 0 && doubtful == nil:
		return notation{}, nil
	case votes[','] > votes['.'], noPoints && withComma && d == textio.Semicolon && !looksGrouped(rows, ','):
		return notation{',', grouped[',']}, nil
	case noPoints && (withComma || doubtful != nil && d == textio.Semicolon && looksGrouped(rows, '.')):
		return plain, fmt.Errorf("%s may have decimals or thousands; set {decimal point} or {decimal comma}", quote(doubtful))
	}
	return notation{'.', grouped['.']}, nil
}

// looksGrouped reports whether some column has values both with a mark and
// without, as counts with grouped thousands do and fixed decimals do not.
func looksGrouped(rows []sampleRow, mark byte) bool {
	for j := range rows[0].fields {
		with, without := false, false
		for _, row := range rows {
			if field := row.at(j); isNumber(field) {
				marked := bytes.IndexByte(field, mark) >= 0
				with, without = with || marked, without || !marked
			}
		}
		if with && without {
			return true
		}
	}
	return false
}
