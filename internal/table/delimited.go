package table

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/saifuse/saifuse/internal/textio"
)

// readDelimited reads CSV and its relatives. The delimiter is 0 if unknown.
func readDelimited(in *textio.Reader, d textio.Delimiter, padded bool, opts Options) (*Table, error) {
	comments := skipLongPreamble(in)
	lines := in.Peek(sampleLines)
	if d == 0 {
		d = textio.Sniff(lines)
	}
	sample := splitSample(lines, d)
	l, ok := findLayout(sample, d, padded, opts.Header)
	if !ok {
		return nil, drain(in, fmt.Errorf("%s: %w", in.Name, errNoRows))
	}
	t := &Table{Source: in.Name, Format: formatOf(d), Cols: l.width}
	for range l.rows[0].line {
		if line, _ := in.Next(); textio.IsComment(line) {
			comments++
		}
	}
	if len(l.titles) > 0 {
		t.notef("skipped %s above the table, from %s", count(len(l.titles), "line"), quote(bytes.Trim(lines[l.titles[0].line], ",;\t")))
	}
	data := l.rows
	if l.header {
		data = data[1:]
		if err := t.readHeader(in, d, l); err != nil {
			return nil, err
		}
	} else {
		t.notef("no header: the first row is read as data (--header yes if it holds names)")
	}
	first := 0
	for first < l.width-1 && !slices.ContainsFunc(l.rows, func(r sampleRow) bool { return len(r.at(first)) > 0 }) {
		first++
	}
	b := body{in: in, t: t, delimiter: d, padded: padded, verbatim: idCandidates(t.Names, first, opts)}
	var err error
	if b.notation, err = findNotation(data, 0, d, opts.Decimal); err != nil {
		return nil, fmt.Errorf("%s: %w", in.Name, err)
	}
	if _, err := b.read(""); err != nil {
		return nil, err
	}
	if t.Rows == 0 {
		return nil, fmt.Errorf("%s: %w below the header", in.Name, errNoRows)
	}
	if b.notation.mark == ',' {
		t.notef("decimal commas")
	}
	if comments += b.comments; comments > 0 {
		t.notef("skipped %s", count(comments, "comment line"))
	}
	if i := slices.IndexFunc(b.verbatim[first], func(id string) bool { return id != "" && id[0] == '#' }); i >= 0 && t.word(i, first) != "" {
		t.notef("line %d begins with # but is read as a row; a comment begins with \"# \"", t.lines[i])
	}
	if l.short && t.firstWord(0) < 0 && !allOf(b.verbatim[0], isWhole) {
		return nil, fmt.Errorf("%s: the header has %s but the rows have %d fields, and the first holds no ids; add the name that is missing", in.Name, count(t.Cols-1, "name"), t.Cols)
	}
	return t, t.takeIDs(b.verbatim, first, opts)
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
func (t *Table) readHeader(in *textio.Reader, d textio.Delimiter, l layout) error {
	fields, ok := in.Record(d)
	if !ok {
		return in.Err()
	}
	if l.rows[0].comment {
		fields = uncomment(fields, d)
	}
	if l.short {
		fields = slices.Insert(fields, 0, nil)
	}
	header := sampleRow{fields: fields}
	if header.width() > t.Cols || len(fields) < t.Cols {
		return in.Errorf("the header has %s but the rows below have %s, separated by %s; make them agree, or set --format if that is not the delimiter",
			count(header.width(), "name"), count(t.Cols, "field"), d)
	}
	t.Names = texts(fields[:t.Cols])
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

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
