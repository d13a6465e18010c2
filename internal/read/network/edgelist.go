package network

import (
	"bytes"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/saifuse/saifuse/internal/read/textio"
)

// readEdgeList reads a table with a row for each edge, as STRING's files are.
func (r *reader) readEdgeList() error {
	s := r.sample
	if len(s.rows) == 0 {
		if len(s.titles) > 0 {
			return r.errorf("the file has one column, but an edge needs two names, separated by a comma, a tab or a space")
		}
		return nil
	}
	if third := at(s.rows[0], 2); third == "{}" || strings.HasPrefix(third, "{'") {
		return r.readNetworkX()
	}
	l := r.newLayout()
	if err := r.chooseEnds(l); err != nil {
		return err
	}
	if err := r.chooseScore(l); err != nil {
		return err
	}
	r.offerColumns(l)
	r.source.Score = l.title(l.score)
	numbers := s.notation(max(l.score, 0), l.score)
	r.start(l.header != nil)

	// Files are mostly sorted, so a row's first name is often that of the last row.
	var lastName []byte
	var u int
	for {
		row, ok := r.row()
		if !ok {
			return nil
		}
		a, b := at(row, l.ends[0]), at(row, l.ends[1])
		if len(row) != l.width || len(a) == 0 || len(b) == 0 {
			if err := r.checkRow(l, row); err != nil {
				return err
			}
		}
		sameStart := bytes.Equal(a, lastName)
		if !sameStart && l.repeatsHeader(row) {
			continue
		}
		if !sameStart {
			u, lastName = r.field(a), append(lastName[:0], a...)
		}
		score := math.NaN()
		if l.score >= 0 {
			var err error
			if score, err = numbers.parse(at(row, l.score)); err != nil {
				return r.in.Errorf("%s: %w[[ ({score-column} chooses another column, or none)||; correct it]]", r.source.Score, err)
			}
		}
		r.edge(u, r.field(b), score)
	}
}

// repeatsHeader reports whether a row is the header again, as in joined files.
func (l *layout) repeatsHeader(row [][]byte) bool {
	return slices.EqualFunc(l.header, row, func(h string, f []byte) bool { return h == string(f) })
}

// checkRow looks at a row that is not full. Fields may be left off its end only
// where a delimiter marks each column.
func (r *reader) checkRow(l *layout, row [][]byte) error {
	d := r.sample.delimiter
	for _, j := range l.ends {
		if len(at(row, j)) == 0 {
			return r.in.Errorf("%s is empty, but an edge needs two names, separated by %v; complete the row or remove it", l.title(j), d)
		}
	}
	if len(row) > l.width || len(row) < l.width && d == textio.Spaces {
		return r.in.Errorf("the row has %d fields, but the first has %d; fields are separated by %v, so quote any that holds one", len(row), l.width, d)
	}
	return nil
}

// readNetworkX reads the edge lists that NetworkX writes by default, in which a
// Python dictionary follows the two names.
func (r *reader) readNetworkX() error {
	r.source.Score = "weight"
	if r.wantsScore() {
		r.source.Score = r.options.ScoreColumn
	}
	entry := regexp.MustCompile(`'` + regexp.QuoteMeta(strings.ToValidUTF8(r.source.Score, "")) + `': (?:np\.\w+\()?([^,)}]*)`)
	r.start(false)
	var row [][]byte
	for line, ok := r.line(); ok; line, ok = r.line() {
		ends, attributes, _ := bytes.Cut(line, []byte("{"))
		row, _ = r.sample.delimiter.Split(row, ends)
		if row = trimEmpty(row); len(row) != 2 || len(row[0]) == 0 {
			return r.in.Errorf("an edge needs two names before its attributes, separated by %v", r.sample.delimiter)
		}
		score := math.NaN()
		if match := entry.FindSubmatch(attributes); match != nil && !r.ignoresScores() {
			var err error
			if score, err = (notation{}).parse(match[1]); err != nil {
				return r.in.Errorf("%s: %w", r.source.Score, err)
			}
		}
		r.edge(r.field(row[0]), r.field(row[1]), score)
	}
	return nil
}
