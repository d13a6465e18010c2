package table

import (
	"slices"

	"github.com/saifuse/saifuse/internal/read/textio"
)

// A layout says where a delimited table starts and what its first row is.
type layout struct {
	rows   []sampleRow // from the header, or else the first row of data
	titles []sampleRow // what stands above, comments apart
	margin int         // empty columns before the table
	width  int         // columns, with the margin
	header bool
	short  bool // the header has no field for the first column
}

// findLayout works out a layout from the top of a file. It returns false if
// there is no table there.
func findLayout(sample []sampleRow, d textio.Delimiter, padded bool, choice Header) (layout, bool) {
	rows := withoutComments(sample)
	if padded {
		padRows(rows)
	}
	fields, width := commonWidth(rows)
	if width == 0 {
		return layout{}, false
	}
	l := layout{rows: rows, width: width, margin: margin(rows, width)}
	for len(l.rows) > 1 && l.startsWithTitle() {
		l.rows, l.titles = l.rows[1:], rows[:len(l.titles)+1]
	}
	l.margin = margin(l.rows, width)
	l.short = choice != NoHeader && l.startsWithShortHeader(fields)
	if top := l.rows[0]; !l.short && top.width() <= fields {
		l.width = max(width, top.width())
	}
	l.header = choice != NoHeader && (l.short || isHeader(l.rows, l.margin) || l.adoptComment(sample, d) || choice == WithHeader)
	// With no names below it, a "title" of several fields is rather a header
	// or a row that lacks some, and reading it will say so.
	if named := l.header && slices.ContainsFunc(l.rows[0].fields, isWord); !named && choice != WithHeader && slices.ContainsFunc(l.titles, func(r sampleRow) bool { return r.filled() > 1 }) {
		l.rows, l.titles, l.short = rows, nil, false
		l.header = choice != NoHeader && slices.ContainsFunc(rows[0].fields[1:], isWord)
	}
	return l, true
}

// withoutComments returns the rows that do not begin with "#", unless that
// leaves no data because all the ids are like "#1".
func withoutComments(sample []sampleRow) []sampleRow {
	rows := slices.DeleteFunc(slices.Clone(sample), func(r sampleRow) bool { return r.comment })
	if len(rows) > 1 || len(rows) == 1 && rows[0].line == sample[len(sample)-1].line {
		return rows
	}
	return slices.DeleteFunc(slices.Clone(sample), func(r sampleRow) bool { return r.comment && r.isRemark() })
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

// margin counts the empty columns at the left, which only a title may use.
func margin(rows []sampleRow, width int) int {
	margin := width - 1
	for k, row := range rows {
		if j := slices.IndexFunc(row.fields, func(f []byte) bool { return len(f) > 0 }); j >= 0 && (row.filled() > 1 || 2*k >= len(rows)) {
			margin = min(margin, j)
		}
	}
	return margin
}

// startsWithTitle reports whether the first of two or more rows stands above
// the table.
func (l *layout) startsWithTitle() bool {
	top, next := l.rows[0], l.rows[1]
	columns := l.width - l.margin
	if len(top.fields) < l.width-1 || top.filled() == 1 && columns > 2 {
		return top.filled() > 1 || !isNumber(top.at(top.width()-1))
	}
	full := top.width() == l.width && top.filled() >= columns-1
	corner, idsNext := string(top.at(l.margin)), IsIDName(string(next.at(l.margin))) && len(l.rows) > 2
	if full && (!idsNext || corner == "" || IsIDName(corner)) {
		return false
	}
	// A row that says much the same of every column is no header, whatever its corner.
	if names := next.distinct(); top.filled() >= columns-1 && top.distinct() > names && 2*names <= next.filled()+2 {
		return false
	}
	// It may be R's short header, a header that lacks names, or one that only
	// groups the columns. It is a title if a better header follows.
	words, numbers := overNumbers(l.rows[1:], l.margin)
	if top.filled() == 1 {
		return words > numbers || idsNext || next.filled() == 1
	}
	// Names differ, unlike the classes in a row below a short header.
	return words > numbers && (idsNext || top.filled() != columns-1 || unique(texts(next.fields)) >= next.filled())
}

// startsWithShortHeader reports whether the first row is R's header, which has
// no name for the column of ids. A spreadsheet that saves such a file leaves
// the names where they were and adds an empty one at the end.
func (l *layout) startsWithShortHeader(fields int) bool {
	top, data := l.rows[0], l.rows[1:]
	if len(data) == 0 || top.width() != l.width-1 {
		return false
	}
	first := takeCensus(data, 0)
	if len(top.fields) >= fields {
		return first.words > first.numbers && isWord(top.at(0)) && !IsIDName(string(top.at(0))) && isHeader(l.rows, 0) &&
			!slices.ContainsFunc(data, func(r sampleRow) bool { return r.width() < l.width })
	}
	// A row of data that lacks a field is not one.
	if slices.ContainsFunc(top.fields, isNumber) {
		return first.fractions == 0 && !slices.ContainsFunc(top.fields, isFraction) && !sameStem(top.at(0), data[0].at(0))
	}
	return true
}

// adoptComment takes the comment just above the data for the header if it has
// a name for each column, as "#id" headers and those of numpy.savetxt do.
func (l *layout) adoptComment(sample []sampleRow, d textio.Delimiter) bool {
	k := slices.IndexFunc(sample, func(r sampleRow) bool { return r.line == l.rows[0].line })
	if k < 1 || !sample[k-1].comment {
		return false
	}
	above := sample[k-1]
	above.fields = uncomment(above.fields, d)
	rows := append([]sampleRow{above}, l.rows...)
	if above.width() != l.width || l.width == 1 || !isHeader(rows, 0) {
		return false
	}
	l.rows = rows
	return true
}
