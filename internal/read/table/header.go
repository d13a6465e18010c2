package table

import (
	"bytes"
	"slices"
	"strconv"

	"github.com/saifuse/saifuse/internal/lazy"
	"github.com/saifuse/saifuse/internal/read/textio"
)

// overNumbers counts the words and the numbers that the first row has over
// columns of numbers.
func overNumbers(rows []sampleRow, margin int) (words, numbers int) {
	const enoughColumns = 200
	for j := margin; j < min(len(rows[0].fields), margin+enoughColumns); j++ {
		if !takeCensus(rows[1:], j).numeric() {
			continue
		}
		if field := rows[0].at(j); isNumber(field) {
			numbers++
		} else if isWord(field) || isBracketedName(rows, j) {
			words++
		}
	}
	return words, numbers
}

// isBracketedName reports whether the first row has a name or a unit in square
// brackets, such as "[Ca]", and no phrase for a missing value.
func isBracketedName(rows []sampleRow, j int) bool {
	field := string(rows[0].at(j))
	return textio.IsBracketed(field) && !textio.IsMissingAmongNumbers(field[1:len(field)-1]) && !recurs(rows, j)
}

// isHeader reports whether the first row names the columns.
func isHeader(rows []sampleRow, margin int) bool {
	top, data := rows[0], rows[1:]
	if len(data) == 0 {
		return slices.ContainsFunc(top.fields[min(margin+1, len(top.fields)-1):], isWord)
	}
	corner, first := top.at(margin), takeCensus(data, margin)
	if len(corner) == 0 && first.fractions == 0 && (first.words > 0 || distinct(data, margin)) ||
		IsIDName(string(corner)) && !recurs(rows, margin) {
		return true
	}
	words, numbers := overNumbers(rows, margin)
	switch {
	case words > numbers:
		return true
	case numbers > 0:
		return namesAreNumbers(rows, margin, words > 0)
	}
	// In a table of text, a name does not turn up again among the values.
	for j := margin; j < top.width(); j++ {
		if recurs(rows, j) {
			return false
		}
	}
	return !sameStem(corner, data[0].at(margin)) && slices.ContainsFunc(top.fields, isWord)
}

// sameStem reports whether two fields differ only in a number at their end.
func sameStem(a, b []byte) bool {
	const digits = "0123456789"
	stem := bytes.TrimRight(a, digits)
	return 0 < len(stem) && len(stem) < len(a) && bytes.Equal(stem, bytes.TrimRight(b, digits))
}

// namesAreNumbers reports whether a first row of numbers is a header all the
// same: Entrez ids, numbered samples, or the 0, 1, 2 of pandas. They are whole
// and distinct, and either count up, or stand over fractions, or beside names.
func namesAreNumbers(rows []sampleRow, margin int, besideNames bool) bool {
	top, seen := rows[0], map[string]bool{}
	counting, fractions, previous := true, 0, 0
	for j := margin; j < top.width(); j++ {
		field := top.at(j)
		if isWord(field) {
			continue
		}
		if !isWhole(field) || seen[string(field)] {
			return false
		}
		number, _ := strconv.Atoi(string(field))
		counting = counting && (number == previous+1 || len(seen) == 0 && number == 0)
		seen[string(field)], previous = true, number
		if c := takeCensus(rows[1:], j); 4*c.fractions > 3*c.numbers {
			fractions++
		}
	}
	const few = 3 // fewer whole numbers than this meet by chance
	overFractions := 2*fractions > len(seen) && (len(seen) >= few || besideNames)
	return overFractions || counting && len(seen) > few && !sameStem(top.at(margin), rows[1].at(margin))
}

// recurs reports whether the first row's field j is also in a later row.
func recurs(rows []sampleRow, j int) bool {
	return slices.ContainsFunc(rows[1:], func(r sampleRow) bool { return bytes.Equal(r.at(j), rows[0].at(j)) })
}

// distinct reports whether no value of column j is repeated.
func distinct(rows []sampleRow, j int) bool {
	for k := range rows {
		if recurs(rows[k:], j) {
			return false
		}
	}
	return true
}

// uncomment returns the fields of a header without the "#" before them.
func uncomment(fields [][]byte, d textio.Delimiter) [][]byte {
	first := bytes.TrimLeft(fields[0], "# ")
	if len(first) == 0 && d == textio.Spaces {
		return fields[1:]
	}
	return append([][]byte{first}, fields[1:]...)
}

// unitsLabel matches what stands for an id in a row of units or descriptions.
var unitsLabel = lazy.Regexp(`^(?i:units?|descriptions?|composite.element.ref)$`)

// isSecondHeader reports whether the first of the rows below a header holds
// units or descriptions. It has words over the columns of numbers, and no id of
// its own: a row with one may be a sample whose values were not measured.
func isSecondHeader(rows []sampleRow, margin int) bool {
	if len(rows) < 3 || rows[0].comment {
		return false
	}
	corner := string(rows[0].at(margin))
	if !IsIDName(corner) && !unitsLabel().MatchString(corner) && (corner != "" || takeCensus(rows[1:], margin).words < len(rows)-1) {
		return false
	}
	words, numbers := overNumbers(rows, margin)
	return words > 0 && numbers == 0
}
