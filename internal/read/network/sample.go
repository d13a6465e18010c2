package network

import (
	"bytes"
	"slices"
	"strings"

	"github.com/saifuse/saifuse/internal/read/textio"
)

const (
	sampleLines = 200 // the lines that decide a file's format and layout
	titleRows   = 5   // the rows that may stand above a header
)

// A sample is the start of a delimited file, cut into fields.
type sample struct {
	delimiter textio.Delimiter
	tabs      bool       // some line has a tab
	complete  bool       // the sample is the whole file
	titles    [][]string // the rows above the table
	rows      [][]string // without the margin, and without empty fields at their ends
	skip      int        // the lines before rows[0]
	margin    int        // empty columns on the left
	commented bool       // rows[0] is a header that begins with "#"
}

// A comment is a line near the top that begins with "#", as some headers do.
type comment struct {
	fields     []string
	line, next int // its place in the file, and the row that follows it
}

func newSample(lines [][]byte) *sample {
	s := &sample{delimiter: sniff(lines)}
	var starts []int // the line of each row
	var comments []comment
	size := 0
	for i := 0; i < len(lines); i++ {
		line, start := lines[i], i
		size += len(line) + 1
		if _, declared := textio.Declared(line); declared || textio.IsBlank(line) {
			continue
		}
		if textio.IsComment(line) || len(s.rows) == 0 && bytes.HasPrefix(line, []byte("% ")) {
			if len(s.rows) <= titleRows {
				fields, _ := s.split(bytes.TrimLeft(line, "#% "))
				comments = append(comments, comment{fields, i, len(s.rows)})
			}
			continue
		}
		s.tabs = s.tabs || bytes.IndexByte(bytes.TrimSpace(line), '\t') >= 0
		row, closed := s.split(line)
		for j := i + 1; !closed && j < min(start+10, len(lines)); j++ { // a line end in quotes
			line = slices.Concat(line, []byte("\n"), lines[j])
			if longer, ok := s.split(line); ok {
				row, closed, i = longer, true, j
			}
		}
		if len(row) > 0 {
			s.rows, starts = append(s.rows, row), append(starts, start)
		}
	}
	s.complete = len(lines) < sampleLines && size < 1<<20
	if s.findTable(starts, comments); len(s.rows) == 0 {
		return s
	}
	s.margin = len(s.rows[0])
	for _, row := range s.rows {
		s.margin = min(s.margin, slices.IndexFunc(row, isFilled))
	}
	for i, row := range s.rows {
		s.rows[i] = row[s.margin:]
	}
	return s
}

// sniff finds the delimiter, leaving out the attributes that NetworkX writes
// after an edge, as in "a b {'weight': 2, 'kind': 'pp'}".
func sniff(lines [][]byte) textio.Delimiter {
	bare := make([][]byte, len(lines))
	for i, line := range lines {
		bare[i], _, _ = bytes.Cut(line, []byte("{'"))
	}
	d := textio.Sniff(bare)
	if d == textio.Tab && !slices.ContainsFunc(bare, func(line []byte) bool { return bytes.ContainsAny(line, "\t,;") }) {
		return textio.Spaces // as in SIF, where many lines may have one field
	}
	return d
}

func (s *sample) split(line []byte) (row []string, closed bool) {
	fields, closed := s.delimiter.Split(nil, line)
	for _, f := range trimEmpty(fields) {
		row = append(row, textio.Text(f))
	}
	return row, closed
}

func trimEmpty(fields [][]byte) [][]byte {
	for len(fields) > 0 && len(fields[len(fields)-1]) == 0 {
		fields = fields[:len(fields)-1]
	}
	return fields
}

func isFilled(field string) bool { return field != "" }

// countTitles returns the number of rows above the table: those before a
// header that can be recognised, or else those with a single field.
func (s *sample) countTitles() int {
	for i, row := range s.rows[:min(len(s.rows), titleRows+1)] {
		_, named := namedEnds(row)
		wide := i > 0 && len(row) > 2*len(s.rows[i-1]) && len(row) > 4 && !slices.ContainsFunc(row, isNumber)
		if named || wide && s.delimiter != textio.Spaces {
			return i
		}
	}
	for i, row := range s.rows {
		if slices.IndexFunc(row, isFilled) < len(row)-1 {
			return i
		}
	}
	return len(s.rows)
}

// findTable sets the titles apart from the rows, which start on the given lines.
func (s *sample) findTable(starts []int, comments []comment) {
	rows, first := s.rows, s.countTitles()
	for _, c := range slices.Backward(comments) {
		if s.rows = rows[c.next:]; len(s.rows) > 0 && c.next >= first && s.headedBy(c.fields, rows[first:c.next]) {
			s.titles, s.rows = rows[:c.next], slices.Insert(slices.Clone(s.rows), 0, c.fields)
			s.skip, s.commented = c.line, true
			return
		}
	}
	if s.titles, s.rows = rows[:first], rows[first:]; len(s.rows) > 0 {
		s.skip = starts[first]
	}
}

// headedBy reports whether a comment is the header of the rows. Any rows above
// it must be narrower, as titles are.
func (s *sample) headedBy(header []string, above [][]string) bool {
	n, spaces := len(header), s.delimiter == textio.Spaces
	if n < max(2, len(s.rows[0])) || spaces && n != s.width() || s.namesEnds() ||
		slices.ContainsFunc(above, func(row []string) bool { return len(row) >= n }) {
		return false
	}
	if _, named := namedEnds(header); named || n >= mitabColumns && !strings.Contains(header[0], ":") {
		return true
	}
	_, paired := pairStem(header[0], header[1])
	return len(above) == 0 && n == s.width() && !s.hasHeader() && (paired || !spaces && !strings.Contains(header[0], " "))
}

// width returns the most fields in a row.
func (s *sample) width() int {
	width := 0
	for _, row := range s.rows {
		width = max(width, len(row))
	}
	return width
}

// column returns the place of a name in the first row, ignoring case, or -1.
func (s *sample) column(name string) int {
	if j := slices.Index(s.rows[0], name); j >= 0 {
		return j
	}
	return slices.IndexFunc(s.rows[0], func(h string) bool { return strings.EqualFold(strings.TrimLeft(h, "# "), name) })
}

// numeric reports whether column j of the rows holds numbers: whether at
// least half of the values that are not missing are.
func numeric(rows [][]string, j int) bool {
	numbers, others := 0, 0
	for _, row := range rows {
		if field := at(row, j); isNumber(field) {
			numbers++
		} else if !isMissing(field) {
			others++
		}
	}
	return numbers > 0 && numbers >= others
}
