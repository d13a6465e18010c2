package table

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/internal/read/textio"
)

// readDelimited reads CSV and its relatives. The delimiter is 0 if unknown, and
// sheet is nil unless the text comes from one.
func readDelimited(in *textio.Reader, d textio.Delimiter, sheet *sheetText, opts Options) (*Table, error) {
	comments := skipLongPreamble(in)
	lines := in.Peek(sampleLines)
	if d == 0 {
		if d = textio.Sniff(lines); d == textio.Spaces && isColumnOfPhrases(splitSample(lines, d)) {
			d = textio.Tab
		}
		d = opts.fittedDelimiter(lines, d)
	}
	sample, above := hideMissing(splitSample(lines, d), opts.Missing), in.Line()
	l, ok := findLayout(sample, d, sheet != nil, opts.Header)
	if !ok {
		return nil, drain(in, fmt.Errorf("%s: %w", in.Name, errNoRows))
	}
	if fitted := opts.fittedHeader(l); opts.Header == DetectHeader && fitted != DetectHeader {
		l, _ = findLayout(sample, d, sheet != nil, fitted)
		opts.Header = fitted
	}
	t := &Table{Source: in.Name, Format: formatOf(d), Cols: l.width}
	if sheet != nil {
		t.Format = XLSX
	}
	t.record(keyFields, strconv.Itoa(l.width))
	t.record(keyHeader, string(NoHeader))
	for range l.rows[0].line {
		if line, _ := in.Next(); textio.IsComment(line) {
			comments++
		} else if !l.header && string(line) == `""` {
			t.BlankRows = append(t.BlankRows, 0)
		}
	}
	if len(l.titles) > 0 {
		t.notef("skipped %s above the table, from %s", message.Count(len(l.titles), "line"), quote(bytes.Trim(lines[l.titles[0].line], ",;\t")))
	}
	data := l.rows
	if l.header {
		data = data[1:]
		if err := t.readHeader(in, d, l, opts); err != nil {
			return nil, err
		}
		for ; isSecondHeader(data, l.margin); data = data[1:] {
			first := above + data[0].line + 1
			in.Skip(countFrom(first, data[1].line-data[0].line)...)
			t.notef("skipped line %d, a second header", first)
		}
	} else if opts.Header == DetectHeader {
		t.notef("no header: the first row is read as data (%s yes if it holds names)", opts.key("header"))
	}
	b := body{in: in, t: t, delimiter: d, sheet: sheet, verbatim: idCandidates(t.Names, l.margin, opts), comments: comments}
	if _, err := b.read(data, 0, opts, ""); err != nil {
		return nil, err
	}
	if t.Rows == 0 {
		return nil, fmt.Errorf("%s: %w below the header", in.Name, errNoRows)
	}
	t.markMissing(opts.Missing)
	ids := idSearch{t, b.verbatim, l.margin, opts}
	if i := slices.IndexFunc(t.words[l.margin], func(id string) bool { return strings.HasPrefix(id, "#") }); i >= 0 {
		t.notef("line %d begins with # but is read as a row; a comment begins with \"# \"", t.lines[i])
	}
	if err := ids.checkAlignment(l.short); err != nil {
		return nil, err
	}
	return t, ids.takeIDs()
}

// isColumnOfPhrases reports whether rows that were split at spaces are rather
// one column, of values such as "normal liver" under a name.
func isColumnOfPhrases(rows []sampleRow) bool {
	rows = withoutComments(rows)
	return len(rows) > 2 && len(rows[0].fields) == 1 && !distinct(rows[1:], 0)
}

// checkAlignment refuses a header that lacks a name when it is not plain which,
// since every name might then stand over its neighbour's values.
func (s idSearch) checkAlignment(short bool) error {
	if s.Names == nil {
		return nil
	}
	textFirst, last := s.firstWord(s.first) >= 0, s.Cols-1
	if short && (!textFirst && !allOf(s.text(s.first), isWhole) || textFirst && s.isNamedID(1) && !s.IsText(1)) {
		return fmt.Errorf("%s: the header has %s but the rows have %d fields; add the name that is missing (an empty one first, if it is that of the ids), or quote any decimal commas",
			s.Source, message.Count(last, "name"), s.Cols)
	}
	if s.Names[last] == "" && !s.isEmpty(last) && s.IsText(s.first) && !s.isUnnamed(s.first) && !s.isNamedID(s.first) {
		return fmt.Errorf("%s: the last column has values but no name, so the names may all be one column too far left; name it, or put an empty cell before the header", s.Source)
	}
	return nil
}

// skipLongPreamble reads past comments and blank lines that would fill the
// sample, and returns the number of comments.
func skipLongPreamble(in *textio.Reader) (comments int) {
	const window = 8 // Peek always gives this many, if the file has them
	isData := func(line []byte) bool {
		return !textio.IsBlank(line) && !bytes.HasPrefix(line, []byte("# ")) && !bytes.HasPrefix(line, []byte("##")) && string(line) != "#"
	}
	for {
		if top := in.Peek(1); len(top) == 0 || isData(top[0]) {
			return comments
		}
		lines := in.Peek(window)
		if len(lines) < window || slices.ContainsFunc(lines, isData) {
			return comments
		}
		for _, line := range lines[:window-1] {
			in.Next()
			if textio.IsComment(line) {
				comments++
			}
		}
	}
}

// readHeader reads the next record as the names of the columns.
func (t *Table) readHeader(in *textio.Reader, d textio.Delimiter, l layout, opts Options) error {
	fields, ok := in.Record(d)
	if !ok {
		return in.Err()
	}
	if l.rows[0].comment {
		fields = uncomment(fields, d)
	}
	if l.short {
		if len(fields) == len(l.rows[1].fields) {
			t.notef("the header is one name short, so its names are taken to start above the second column")
		}
		fields = slices.Insert(fields, 0, nil)
	}
	header := sampleRow{fields: fields}
	if header.width() > t.Cols || len(fields) < t.Cols {
		return in.Errorf("the header has %s but the rows below have %s, separated by %s; make them agree, or set %s if that is not the delimiter",
			message.Count(header.width(), "name"), message.Count(t.Cols, "field"), d, opts.key("format"))
	}
	t.Names = texts(fields[:t.Cols])
	t.record(keyHeader, string(WithHeader))
	t.record(keyFirstName, cmp.Or(t.Names...))
	if opts.Header == DetectHeader && isNumber(fields[t.Cols-1]) && !l.short && !IsIDName(t.Names[l.margin]) {
		t.notef("the numbers in the first row are read as names (%s no if they are data)", opts.key("header"))
	}
	return nil
}

func texts(fields [][]byte) []string {
	names := make([]string, len(fields))
	for j, field := range fields {
		names[j] = textio.Text(field)
	}
	return names
}

// drain returns the error, if any, that cut a peek short, and otherwise err.
func drain(in *textio.Reader, err error) error {
	for range sampleLines {
		in.Next()
	}
	if in.Err() != nil {
		return in.Err()
	}
	return err
}
