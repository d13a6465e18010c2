package table

import (
	"bytes"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/saifuse/saifuse/internal/read/textio"
)

// groupedBy matches, for each decimal mark, a number whose thousands are set
// off by the other mark, a space or an apostrophe.
var groupedBy = map[byte]*regexp.Regexp{
	'.': regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([,'’\p{Zs}]\d{3})+(\.\d*)?$`),
	',': regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([.'’\p{Zs}]\d{3})+(,\d*)?$`),
}

// parseNumber reads a finite number whose decimal mark is point.
func parseNumber(field []byte, point byte) (float64, bool) {
	var v [1]float64
	if n, next := scanNumbers(v[:], field, 0, point); n == 1 && next > len(field) {
		return v[0], true
	}
	if rest, ok := bytes.CutPrefix(field, []byte("−")); ok {
		field = append([]byte("-"), rest...)
	}
	if len(field) == 0 || field[0]-'0' >= 10 && strings.IndexByte("+-.,", field[0]) < 0 {
		return 0, false
	}
	bare := make([]byte, 0, 32)
	for _, c := range field {
		switch {
		case c == point:
			bare = append(bare, '.')
		case c-'0' < 10 || c == '-' || c == '+' || c|0x20 == 'e':
			bare = append(bare, c)
		}
	}
	if len(bare) < len(field) && !groupedBy[point].Match(field) {
		return 0, false
	}
	value, err := strconv.ParseFloat(string(bare), 64)
	return value, err == nil
}

// isNumber reports whether a field is a number with either decimal mark.
func isNumber(field []byte) bool {
	_, ok := parseNumber(field, '.')
	if !ok {
		_, ok = parseNumber(field, ',')
	}
	return ok
}

func isMissing(field []byte) bool { return textio.IsMissing(string(field)) }

// isWord reports whether a field is neither a number nor missing.
func isWord(field []byte) bool {
	return !isNumber(field) && !textio.IsMissingAmongNumbers(string(field))
}

// cell returns the number in a field, or NaN, and keeps it if it is text.
func (t *Table) cell(i, j int, field []byte, n notation) float64 {
	if v, ok := n.parse(field); ok {
		return v
	}
	if !isMissing(field) {
		t.setWord(i, j, textio.Text(field))
	} else if len(field) > 0 && field[0] == '[' {
		t.notePhrase(string(field))
	}
	return math.NaN()
}

// settleWords reads the words whose meaning hangs on the rest of their column:
// a column of TRUE and FALSE gets the values 1 and 0, and one whose only word
// is the like of "-" has missing cells there.
func (t *Table) settleWords() {
	for j, words := range t.words {
		logical, blank := true, true
		for _, word := range words {
			if word != "" && (logical || blank) {
				logical = logical && (strings.EqualFold(word, "true") || strings.EqualFold(word, "false"))
				blank = blank && textio.IsMissingAmongNumbers(word)
			}
		}
		for i := 0; logical && i < t.Rows; i++ {
			logical = t.word(i, j) != "" || math.IsNaN(t.At(i, j))
		}
		if blank {
			delete(t.words, j)
			continue
		}
		for i := 0; logical && i < len(words); i++ {
			if strings.EqualFold(words[i], "true") {
				t.Data[t.offset(i, j)] = 1
			} else if words[i] != "" {
				t.Data[t.offset(i, j)] = 0
			}
		}
	}
}
