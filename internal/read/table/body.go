package table

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/internal/read/textio"
)

// A body reads the rows of a delimited table whose layout is known.
type body struct {
	in        *textio.Reader
	t         *Table // with Cols set
	delimiter textio.Delimiter
	notation  notation
	unquoted  bool       // the format has no quoting, so a stray quote is text
	sheet     *sheetText // the source, if it is one; its rows leave out empty fields at their ends

	// verbatim holds the text of the columns that may be ids, where "007" and
	// "NA" must survive. Its keys are set beforehand.
	verbatim map[int][]string

	stops    []int // the keys of verbatim in order, and then t.Cols
	store    rowStore
	comments int
}

// read reads rows up to the end of the file, or through a line that begins
// with last, and reports whether it met that line. Unless the decimal mark is
// given, it comes from the sample's values, from a column on.
func (b *body) read(sample []sampleRow, column int, opts Options, last string) (met bool, err error) {
	b.t.skipKey = opts.key("skip-rows")
	if err := b.chooseNotation(sample, column, opts); err != nil {
		return false, fmt.Errorf("%s: %w", b.in.Name, err)
	}
	for j := range b.verbatim {
		b.stops = append(b.stops, j)
	}
	slices.Sort(b.stops)
	b.stops = append(b.stops, b.t.Cols)
	b.store = rowStore{width: b.t.Cols, expected: b.expectedRows()}
	bare := 0 // blank lines with no mark of a cell, which at the end are no rows
	for {
		line, ok := b.in.Next()
		if met = ok && last != "" && bytes.HasPrefix(bytes.TrimPrefix(line, []byte(`"`)), []byte(last)); !ok || met {
			break
		}
		if len(bytes.TrimSpace(line)) == 0 {
			bare++
			continue
		}
		for ; bare > 0; bare-- {
			b.t.BlankRows = append(b.t.BlankRows, b.t.Rows)
		}
		if textio.IsBlank(line) {
			b.t.BlankRows = append(b.t.BlankRows, b.t.Rows)
		} else if b.isComment(line) {
			b.comments++
		} else if err := b.addRow(line); err != nil {
			return false, err
		}
	}
	if err := b.in.Err(); err != nil {
		return false, err
	}
	b.t.Data = b.store.join()
	b.t.fields = countFrom(1, b.t.Cols)
	b.t.settleWords()
	if b.notation.mark == ',' {
		b.t.notef("decimal commas")
	}
	if b.comments > 0 {
		b.t.notef("skipped %s", message.Count(b.comments, "comment line"))
	}
	return met, nil
}

func (b *body) chooseNotation(sample []sampleRow, column int, opts Options) (err error) {
	n := notation{opts.Decimal, true}
	if opts.Decimal == 0 {
		n, err = findNotation(sample, column, b.delimiter, opts.fittedNotation(b.t.Format))
	}
	if b.sheet != nil && opts.Decimal == 0 {
		// Text in doubt is left as text: it may be in a column that nobody needs.
		n, err = b.sheet.adopt(n), nil
	}
	if b.notation = cmp.Or(n, plain); n.mark != 0 {
		b.t.record(keyDecimal, markNames[n.mark])
	}
	if n.grouped {
		b.t.record(keyGrouped, "yes")
	}
	return err
}

// expectedRows guesses, a little high, how many rows are to come.
func (b *body) expectedRows() int {
	lines, length := b.in.Peek(sampleLines), 0
	for _, line := range lines {
		length += max(len(line)+1, b.t.Cols)
	}
	rows := b.in.SizeHint() * int64(len(lines)) / int64(max(length, 1))
	return int(min(rows+rows/8, b.in.Limits.Cells/int64(b.t.Cols)))
}

// isComment tells a comment from a row that begins with an id such as "#12" or
// a spreadsheet's "#N/A", and so has all its fields.
func (b *body) isComment(line []byte) bool {
	quoted := bytes.HasPrefix(line, []byte(`"#`))
	if !quoted && !textio.IsComment(line) {
		return false
	}
	width := b.t.Cols
	fields, closed := b.delimiter.Split(nil, line)
	row := sampleRow{fields: fields}
	switch {
	case isMissing(fields[0]):
		return false
	case quoted:
		return closed && width > 2 && row.filled() == 1
	}
	return row.isRemark() || row.width() > width || len(fields) < width && b.sheet == nil
}

func (b *body) addRow(line []byte) error {
	if err := b.in.Limits.CheckCells(int64(b.t.Rows+1), int64(b.t.Cols)); err != nil {
		return b.in.Errorf("%w", err)
	}
	b.t.lines = append(b.t.lines, b.in.Line())
	row, err := b.store.next()
	if err != nil {
		return b.in.Errorf("%w; use a smaller table", err)
	}
	if !b.scan(row, line) {
		if err := b.split(row, line); err != nil {
			return err
		}
	}
	b.t.Rows++
	return nil
}

// scan is the fast way to read a row. It gives up on a row of the wrong width,
// or one that goes on to another line.
func (b *body) scan(row []float64, line []byte) bool {
	j, at := 0, 0
	for _, stop := range b.stops {
		for j <= stop && j < len(row) {
			if at > len(line) {
				return false
			}
			if b.delimiter != textio.Delimiter(b.notation.mark) {
				n, next := scanNumbers(row[j:stop], line[at:], byte(b.delimiter), b.notation.mark)
				if j, at = j+n, at+next; j == len(row) || at > len(line) {
					break
				}
			}
			field, end, open := b.delimiter.Cut(line[at:])
			if open || b.delimiter == textio.Spaces && textio.IsBlank(line[at:]) {
				return false
			}
			b.set(row, j, field, j == stop)
			j, at = j+1, at+end+1
		}
	}
	return j == len(row) && (at > len(line) || textio.IsBlank(line[at:]))
}

// split is the general way to read a row.
func (b *body) split(row []float64, line []byte) error {
	var fields [][]byte
	if b.unquoted {
		fields, _ = b.delimiter.Split(nil, line)
	}
	if len(fields) < len(row) {
		var ok bool
		if fields, ok = b.in.Fields(line, b.delimiter); !ok {
			return b.in.Err()
		}
	}
	cells := sampleRow{fields: fields}
	if cells.width() > len(row) {
		return b.in.Errorf("%d fields where the table has %d; quote any value that holds the delimiter (%s)", cells.width(), len(row), b.delimiter)
	}
	if len(fields) < len(row) && b.sheet == nil {
		return b.in.Errorf("only %d of the table's %d fields, beginning with %s; complete the line, or begin it with \"# \" if it is a remark", len(fields), len(row), quote(fields[0]))
	}
	for j := range row {
		if b.t.word(b.t.Rows, j) != "" { // from the scan that gave up
			b.t.setWord(b.t.Rows, j, "")
		}
		_, verbatim := b.verbatim[j]
		b.set(row, j, cells.at(j), verbatim)
	}
	return nil
}

func (b *body) set(row []float64, j int, field []byte, verbatim bool) {
	i := b.t.Rows
	row[j] = b.t.cell(i, j, field, b.notation)
	if verbatim {
		text := b.t.word(i, j)
		if text == "" {
			text = string(field)
		}
		b.verbatim[j] = append(b.verbatim[j][:i], text)
	}
}

var errNoRows = errors.New("there are no rows of data")

// isEmpty reports whether a column has no value at all.
func (t *Table) isEmpty(j int) bool {
	for i := range t.Rows {
		if !math.IsNaN(t.At(i, j)) {
			return false
		}
	}
	return t.firstWord(j) < 0
}
