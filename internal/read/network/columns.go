package network

import (
	"slices"
	"strconv"
	"strings"
)

// A layout says where an edge list keeps what.
type layout struct {
	header []string // nil if there is none
	body   [][]string
	width  int
	ends   [2]int
	score  int // or -1
}

// title names column j for the user.
func (l *layout) title(j int) string {
	if h := at(l.header, j); h != "" {
		return h
	}
	return "column " + strconv.Itoa(j+1)
}

// newLayout divides the sample into header and body.
func (r *reader) newLayout() *layout {
	s := r.sample
	l := &layout{body: s.rows, width: len(s.rows[0]), score: -1}
	chosen := slices.ContainsFunc(append([]string{r.options.ScoreColumn}, r.options.EdgeColumns...), func(name string) bool {
		return name != "" && !isIndex(name) && s.column(name) >= 0
	})
	if !chosen && !s.hasHeader() {
		if len(s.rows) > 1 && slices.ContainsFunc(s.rows[1][min(2, len(s.rows[1])):], isNumber) && l.width == 2 {
			l.width = len(s.rows[1]) // the first edge has no score
		}
		return l
	}
	l.header, l.body = s.rows[0], s.rows[1:]
	// R's write.table gives the row names no header.
	seen := map[string]bool{}
	if len(l.body) > 0 && !slices.ContainsFunc(l.body, func(row []string) bool {
		repeated := seen[row[0]]
		seen[row[0]] = true
		return len(row) != l.width+1 || !isIndex(row[0]) || repeated
	}) {
		l.header = slices.Insert(slices.Clone(l.header), 0, "")
	}
	l.width = len(l.header)
	return l
}

// find returns the column that the user gave by header or by number.
func (r *reader) find(l *layout, name, option string) (int, error) {
	if j := slices.Index(l.header, name); j >= 0 {
		return j, nil
	}
	if j, err := strconv.Atoi(name); err == nil && j >= 1 && j <= l.width {
		return j - 1, nil
	}
	if j := slices.Index(keys(l.header), key(name)); j >= 0 {
		return j, nil
	}
	if l.header == nil {
		return 0, r.errorf("there is no column %q for %s: the file has no header, so give a number from 1 to %d", name, option, l.width)
	}
	return 0, r.errorf("there is no column %q for %s; the columns are %s", name, option, strings.Join(l.header[:min(l.width, maxListColumns)], ", "))
}

// chooseEnds sets the columns of the edges' ends.
func (r *reader) chooseEnds(l *layout) (err error) {
	for i, name := range r.options.EdgeColumns {
		if l.ends[i], err = r.find(l, name, "{edge-columns}"); err != nil {
			return err
		}
	}
	if len(r.options.EdgeColumns) == 0 {
		var named bool
		if l.ends, named = namedEnds(l.header); !named {
			l.ends = l.likelyEnds()
		}
		if !named && l.width > maxUnnamedColumns || l.fractions(l.ends[0]) || l.fractions(l.ends[1]) {
			return r.errorf("this table of %d columns is no adjacency matrix, and it is not plain which two hold an edge's ends; name them [[with {edge-columns}||from and to]]", l.width)
		}
		if !named && l.header != nil {
			r.notef("line %d is taken for a header", r.sample.skip+1)
		}
	}
	if l.ends[0] == l.ends[1] {
		return r.errorf("{edge-columns} gives %s twice", l.title(l.ends[0]))
	}
	if l.width > 3 || l.ends != [2]int{0, 1} {
		r.notef("edges join %s and %s", l.title(l.ends[0]), l.title(l.ends[1]))
	}
	return nil
}

// maxUnnamedColumns is the width of the widest table that is taken for an edge
// list though its header does not say so.
const maxUnnamedColumns = 12

// fractions reports whether column j holds measurements, and so no nodes.
func (l *layout) fractions(j int) bool {
	return numeric(l.body, j) && slices.ContainsFunc(l.body, func(row []string) bool { return isNumber(at(row, j)) && !isWhole(row[j]) })
}

// likelyEnds guesses the ends: two columns of text, or else the first two.
func (l *layout) likelyEnds() [2]int {
	first := 0
	if l.width > 2 && l.header != nil && (l.header[0] == "" || key(l.header[0]) == "unnamed0") {
		first = 1 // row names
	}
	var text []int
	for j := first; j < min(l.width, maxListColumns); j++ {
		if !numeric(l.body, j) && slices.ContainsFunc(l.body, func(row []string) bool { return at(row, j) != "" }) {
			text = append(text, j)
		}
	}
	for _, b := range text {
		if _, paired := pairStem(at(l.header, text[0]), at(l.header, b)); paired {
			return [2]int{text[0], b}
		}
	}
	if len(text) >= 2 && text[0] <= first+1 {
		return [2]int{text[0], text[1]}
	}
	return [2]int{first, first + 1}
}

// chooseScore sets the column of the scores, if there is one.
func (r *reader) chooseScore(l *layout) (err error) {
	if r.wantsScore() {
		l.score, err = r.find(l, r.options.ScoreColumn, "{score-column}")
		return err
	}
	var columns []int
	var titles []string
	for j := range min(l.width, maxListColumns) {
		h := at(l.header, j)
		rowNumbers := j < min(l.ends[0], l.ends[1]) && (h == "" || key(h) == "unnamed0")
		likely := numeric(l.body, j) || slices.Contains(scoreHeaders, key(h)) && !onlyWords(l.body, j)
		if j != l.ends[0] && j != l.ends[1] && !rowNumbers && likely {
			columns, titles = append(columns, j), append(titles, l.title(j))
		}
	}
	if i := r.likelyScore(titles); i >= 0 {
		l.score = columns[i]
	}
	return nil
}

// onlyWords reports whether column j has values, none of them with a digit. Any
// other column that is called a score is one, so that its faults are reported.
func onlyWords(rows [][]string, j int) (words bool) {
	for _, row := range rows {
		if strings.ContainsAny(at(row, j), "0123456789") {
			return false
		}
		words = words || !isMissing(at(row, j))
	}
	return words
}

// likelyScore returns which of the numeric columns or attributes holds the
// scores, or -1. It does not choose among several with unknown names.
func (c *collector) likelyScore(titles []string) int {
	if c.ignoresScores() {
		return -1
	}
	k := keys(titles)
	for _, name := range scoreHeaders {
		if i := slices.Index(k, name); i >= 0 {
			return i
		}
	}
	others := slices.DeleteFunc(slices.Clone(titles), idHeader().MatchString)
	if len(others) == 1 {
		return slices.Index(titles, others[0])
	}
	if len(others) > 1 {
		c.notef("no scores were read; [[{score-column} can choose among||for scores, give the name weight to one of]] %s", strings.Join(others[:min(len(others), maxListColumns)], ", "))
	}
	return -1
}
