package table

import (
	"slices"

	"github.com/saifuse/saifuse/internal/read/textio"
)

// sampleLines is how many lines at the top of a file decide its layout.
const sampleLines = 200

// A sampleRow is one of the first records of a file, split into fields.
type sampleRow struct {
	line    int // how many lines come before it
	fields  [][]byte
	comment bool // it begins with "#"
}

// at returns a field, which is empty past the end of the row.
func (r sampleRow) at(j int) []byte {
	if j < len(r.fields) {
		return r.fields[j]
	}
	return nil
}

// width counts the fields up to the last that is not empty.
func (r sampleRow) width() int {
	n := len(r.fields)
	for n > 0 && len(r.fields[n-1]) == 0 {
		n--
	}
	return n
}

// filled counts the fields that are not empty.
func (r sampleRow) filled() (n int) {
	for _, field := range r.fields {
		n += min(len(field), 1)
	}
	return n
}

// distinct counts the different fields that are not empty.
func (r sampleRow) distinct() int {
	return unique(slices.DeleteFunc(texts(r.fields), func(field string) bool { return field == "" }))
}

// isRemark reports whether a row that begins with "#" is plainly a comment,
// rather than data with an id such as "#12".
func (r sampleRow) isRemark() bool {
	first := r.fields[0]
	return len(first) < 2 || first[1] == ' ' || first[1] == '#' || r.filled() == 1
}

// splitSample splits the first lines of a file, leaving out the blank ones. It
// stops early in a wide table, whose few rows say enough.
func splitSample(lines [][]byte, d textio.Delimiter) []sampleRow {
	const enoughRows, enoughFields = 5, 20_000
	var rows []sampleRow
	wide, total := 0, 0
	for k := 0; k < len(lines) && (wide < enoughRows || total < enoughFields); k++ {
		if _, declares := textio.Declared(lines[k]); declares || textio.IsBlank(lines[k]) {
			continue
		}
		row := sampleRow{line: k, comment: textio.IsComment(lines[k])}
		var used int
		row.fields, used = d.SplitLines(nil, lines[k:])
		k += used - 1
		rows = append(rows, row)
		if total += len(row.fields); len(row.fields) > 1 {
			wide++
		}
	}
	return rows
}

// commonWidth returns the number of fields that most rows have, less the ones
// at the end that all of those rows leave empty. Among ties it is the later.
func commonWidth(rows []sampleRow) (fields, used int) {
	counts := map[int]int{}
	several := slices.ContainsFunc(rows, func(r sampleRow) bool { return len(r.fields) > 1 })
	for _, row := range rows {
		if n := len(row.fields); n > 1 || !several {
			if counts[n]++; counts[n] >= counts[fields] {
				fields = n
			}
		}
	}
	for _, row := range rows {
		if len(row.fields) == fields {
			used = max(used, row.width())
		}
	}
	return fields, used
}

// A census counts the kinds of value in one column of a sample.
type census struct{ words, numbers, fractions int }

func takeCensus(rows []sampleRow, j int) (c census) {
	for _, row := range rows {
		switch field := row.at(j); {
		case isNumber(field):
			c.numbers++
			if !isWhole(field) {
				c.fractions++
			}
		case isWord(field):
			c.words++
		}
	}
	return c
}

func (c census) numeric() bool { return c.numbers > 0 && c.numbers >= c.words }

func isFraction(field []byte) bool { return !isWhole(field) && isNumber(field) }

// isWhole reports whether a field is only digits.
func isWhole[S string | []byte](field S) bool {
	for k := range len(field) {
		if field[k]-'0' >= 10 {
			return false
		}
	}
	return len(field) > 0
}
