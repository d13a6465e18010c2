package graph

import (
	"bytes"
	"slices"
	"strings"

	"github.com/saifuse/saifuse/internal/textio"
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

func newSample(lines [][]byte) *sample {
	s := &sample{delimiter: sniff(lines)}
	var starts []int // the line of each row
	var comment []string
	commentLine, size := 0, 0
	for i := 0; i < len(lines); i++ {
		line, start := lines[i], i
		size += len(line) + 1
		if _, declared := textio.Declared(line); declared || textio.IsBlank(line) {
			continue
		}
		if textio.IsComment(line) || len(s.rows) == 0 && bytes.HasPrefix(line, []byte("% ")) {
			if len(s.rows) == 0 {
				comment, _ = s.split(bytes.TrimLeft(line, "#% "))
				commentLine = i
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
	first := s.countTitles()
	if s.titles, s.rows = s.rows[:first], s.rows[first:]; len(s.rows) == 0 {
		return s
	}
	s.skip = starts[first]
	if first == 0 && s.headedBy(comment) {
		s.rows, s.skip, s.commented = slices.Insert(s.rows, 0, comment), commentLine, true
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

// headedBy reports whether the comment just above the table is its header.
func (s *sample) headedBy(comment []string) bool {
	if len(comment) < len(s.rows[0]) || s.hasHeader() {
		return false
	}
	if _, named := namedEnds(comment); named || len(comment) >= mitabColumns {
		return true
	}
	_, paired := pairStem(comment[0], comment[1])
	return len(comment) == s.width() && (paired || s.delimiter != textio.Spaces && !strings.Contains(comment[0], " "))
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

// start moves to the first row of data.
func (r *reader) start(header bool) {
	s := r.sample
	if len(s.titles) > 0 {
		r.notef("passed over the text above line %d", s.skip+1)
	}
	for range s.skip {
		r.in.Next()
	}
	if header {
		if line, ok := r.in.Next(); ok && !s.commented {
			r.in.Fields(line, s.delimiter)
		}
	}
}

// line returns the next line that is neither blank nor a comment.
func (r *reader) line() ([]byte, bool) {
	for {
		line, ok := r.in.Next()
		if !ok || !textio.IsBlank(line) && !textio.IsComment(line) {
			return line, ok
		}
	}
}

// row returns the fields of the next row of data, cut like those of the sample.
func (r *reader) row() ([][]byte, bool) {
	line, ok := r.line()
	if !ok {
		return nil, false
	}
	fields, ok := r.in.Fields(line, r.sample.delimiter)
	for i := 0; i < r.sample.margin && len(fields) > 0 && len(fields[0]) == 0; i++ {
		fields = fields[1:]
	}
	return trimEmpty(fields), ok
}

// at returns field j of a row, which is empty if the row is shorter.
func at[T string | []byte](row []T, j int) (field T) {
	if j >= 0 && j < len(row) {
		field = row[j]
	}
	return field
}
