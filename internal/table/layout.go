package table

import (
	"bytes"
	"slices"
	"strconv"

	"github.com/saifuse/saifuse/internal/textio"
)

// A layout says where a delimited table starts and what its first row is.
type layout struct {
	rows   []sampleRow // from the header, or else the first row of data
	titles []sampleRow // what stands above, comments apart
	header bool
	short  bool // the header has no field for the first column
	width  int
}

// findLayout works out a layout from the top of a file. It returns false if
// there is no table there.
func findLayout(sample []sampleRow, d textio.Delimiter, padded bool, choice Header) (layout, bool) {
	rows := slices.DeleteFunc(slices.Clone(sample), func(r sampleRow) bool { return r.comment })
	if len(rows) < 2 && len(sample) > 2 { // ids such as "#1" may be on every row
		rows = slices.DeleteFunc(slices.Clone(sample), func(r sampleRow) bool {
			return r.comment && (len(r.fields[0]) < 2 || r.fields[0][1] == ' ' || len(r.fields) == 1)
		})
	}
	if len(rows) == 0 {
		return layout{}, false
	}
	if padded {
		padRows(rows)
	}
	fields, width := commonWidth(rows)
	margin := width
	for _, row := range rows {
		if j := slices.IndexFunc(row.fields, func(f []byte) bool { return len(f) > 0 }); j >= 0 && row.filled() > 1 {
			margin = min(margin, j)
		}
	}
	if margin == width {
		margin = max(width-1, 0)
	}
	start := 0
	for start+1 < len(rows) && isTitle(rows[start:], margin, width) {
		start++
	}
	l := layout{rows: rows[start:], titles: rows[:start], width: width}
	top := l.rows[0]
	l.short = len(l.rows) > 1 && top.width() == width-1 && len(top.fields) < fields && !isStub(l.rows)
	if len(top.fields) != fields && !l.short && len(l.rows) > 1 && top.width() <= fields {
		l.width = max(width, top.width())
	}
	l.header = choice == WithHeader || choice == DetectHeader && (l.short || isHeader(l.rows, margin))
	l.short = l.short && l.header
	if !l.header && choice == DetectHeader || choice == WithHeader && !l.short && !isHeader(l.rows, margin) {
		l.adoptComment(sample, d)
	}
	// What looked like a title may be a header or a row that lacks fields.
	if !l.header && slices.ContainsFunc(l.titles, func(r sampleRow) bool { return r.filled() > 1 }) {
		l.rows, l.titles, l.header = rows, nil, choice == DetectHeader && slices.ContainsFunc(rows[0].fields[1:], isWord)
	}
	return l, l.width > 0
}

// padRows gives all rows the width of the widest.
func padRows(rows []sampleRow) {
	width := 0
	for _, row := range rows {
		width = max(width, len(row.fields))
	}
	for k, row := range rows {
		rows[k].fields = append(row.fields, make([][]byte, width-len(row.fields))...)
	}
}

// isTitle reports whether the first of two or more rows stands above the table,
// whose columns are those from margin up to width.
func isTitle(rows []sampleRow, margin, width int) bool {
	top := rows[0]
	switch {
	case top.filled() == 1 && width-margin > 2:
		return !isNumber(top.at(top.width() - 1))
	case len(top.fields) < width-1:
		return true
	case top.width() == width && top.filled() >= width-margin-1:
		return false
	}
	// It may be R's short header, or lack names: see whether a better one follows.
	next := rows[1]
	if next.filled() == 1 && len(next.at(width-1)) == 0 || len(next.fields) < width {
		return top.filled() == 1
	}
	words, numbers := overNumbers(rows[1:], margin)
	return words > numbers && next.filled() > top.filled() || top.filled() == 1 && len(rows) > 2 && isIDName(string(next.at(margin))) ||
		top.width() > width && words > numbers
}

// isStub reports whether the first row is a row of data that lacks a field,
// rather than R's short header.
func isStub(rows []sampleRow) bool {
	return slices.ContainsFunc(rows[0].fields, isNumber) && takeCensus(rows[1:], 0).fractions > 0 ||
		len(rows[0].fields) > 2 && isWord(rows[0].at(0)) && !isIDName(string(rows[0].at(0))) && !slices.ContainsFunc(rows[0].fields[1:], isWord)
}

// overNumbers counts the words and the numbers that the first row has over
// columns of numbers.
func overNumbers(rows []sampleRow, margin int) (words, numbers int) {
	const enoughColumns = 200
	for j := margin; j < min(len(rows[0].fields), margin+enoughColumns); j++ {
		if !takeCensus(rows[1:], j).numeric() {
			continue
		}
		if field := rows[0].at(j); isNumber(field) {
			numbers++
		} else if isWord(field) {
			words++
		}
	}
	return words, numbers
}

// isHeader reports whether the first row names the columns.
func isHeader(rows []sampleRow, margin int) bool {
	top, data := rows[0], rows[1:]
	if len(data) == 0 {
		return slices.ContainsFunc(top.fields[min(margin+1, len(top.fields)-1):], isWord)
	}
	corner, first := top.at(margin), takeCensus(data, margin)
	if len(corner) == 0 && first.fractions == 0 && (first.words > 0 || distinct(data, margin)) ||
		isIDName(string(corner)) && !recurs(rows, margin) {
		return true
	}
	words, numbers := overNumbers(rows, margin)
	switch {
	case words > numbers:
		return true
	case numbers > 0:
		return namesAreNumbers(rows, margin, words > 0)
	}
	// In a table of text, a name does not turn up again among the values.
	for j := margin; j < top.width(); j++ {
		if recurs(rows, j) {
			return false
		}
	}
	return !sameStem(corner, data[0].at(margin)) && slices.ContainsFunc(top.fields, isWord)
}

// sameStem reports whether two fields differ only in a number at their end.
func sameStem(a, b []byte) bool {
	const digits = "0123456789"
	stem := bytes.TrimRight(a, digits)
	return len(stem) < len(a) && bytes.Equal(stem, bytes.TrimRight(b, digits))
}

// namesAreNumbers reports whether a first row of numbers is a header all the
// same: Entrez ids, numbered samples, or the 0, 1, 2 of pandas. They are whole
// and distinct, and either count up, or stand over fractions, or beside names.
func namesAreNumbers(rows []sampleRow, margin int, besideNames bool) bool {
	top, seen := rows[0], map[string]bool{}
	counting, fractions, previous := true, 0, 0
	for j := margin; j < top.width(); j++ {
		field := top.at(j)
		if isWord(field) {
			continue
		}
		if !isWhole(field) || seen[string(field)] {
			return false
		}
		number, _ := strconv.Atoi(string(field))
		counting = counting && (number == previous+1 || len(seen) == 0 && number == 0)
		seen[string(field)], previous = true, number
		if c := takeCensus(rows[1:], j); 4*c.fractions > 3*c.numbers {
			fractions++
		}
	}
	const few = 3 // fewer whole numbers than this meet by chance
	overFractions := 2*fractions > len(seen) && (len(seen) >= few || besideNames)
	return overFractions || counting && len(seen) > few && !sameStem(top.at(margin), rows[1].at(margin))
}

// recurs reports whether the first row's field j is also in a later row.
func recurs(rows []sampleRow, j int) bool {
	return slices.ContainsFunc(rows[1:], func(r sampleRow) bool { return bytes.Equal(r.at(j), rows[0].at(j)) })
}

// distinct reports whether no value of column j is repeated.
func distinct(rows []sampleRow, j int) bool {
	for k := range rows {
		if recurs(rows[k:], j) {
			return false
		}
	}
	return true
}

// adoptComment takes the comment just above the data for the header if it has
// a name for each column, as "#id" headers and those of numpy.savetxt do.
func (l *layout) adoptComment(sample []sampleRow, d textio.Delimiter) {
	k := slices.IndexFunc(sample, func(r sampleRow) bool { return r.line == l.rows[0].line })
	if k < 1 || !sample[k-1].comment {
		return
	}
	above := sample[k-1]
	above.fields = uncomment(above.fields, d)
	if above.width() == l.width && l.width > 1 && isHeader(append([]sampleRow{above}, l.rows...), 0) {
		l.rows, l.header = slices.Insert(l.rows, 0, above), true
	}
}

// uncomment returns the fields of a header without the "#" before them.
func uncomment(fields [][]byte, d textio.Delimiter) [][]byte {
	first := bytes.TrimLeft(fields[0], "# ")
	if len(first) == 0 && d == textio.Spaces {
		return fields[1:]
	}
	return append([][]byte{first}, fields[1:]...)
}
