package table

import (
	"bytes"
	"fmt"

	"github.com/saifuse/saifuse/internal/textio"
)

// decimalMark finds the decimal mark of a table from its first rows of data.
// A value that is a number with only one of the two marks is a vote for it.
// "1,234" is a number with both; where all values are such, it is an error to
// guess, unless the delimiter tells the locale.
func decimalMark(rows []sampleRow, d textio.Delimiter) (byte, error) {
	var points, commas int
	var doubtful []byte
	for _, row := range rows {
		for _, field := range row.fields {
			if bytes.IndexByte(field, ',') < 0 && bytes.IndexByte(field, '.') < 0 {
				continue
			}
			_, asPoint := parseNumber(field, '.')
			_, asComma := parseNumber(field, ',')
			switch {
			case asPoint && !asComma:
				points++
			case asComma && !asPoint:
				commas++
			case asPoint && (doubtful == nil || bytes.IndexByte(field, ',') >= 0):
				doubtful = field
			}
		}
	}
	withComma := bytes.IndexByte(doubtful, ',') >= 0
	switch {
	case commas > points, points == 0 && withComma && d == textio.Semicolon:
		return ',', nil
	case points == 0 && (withComma || doubtful != nil && d == textio.Semicolon && looksGrouped(rows)):
		return 0, fmt.Errorf("%s may have decimals or thousands; set --decimal point or --decimal comma", quote(doubtful))
	}
	return '.', nil
}

// looksGrouped reports whether some column has values both with a point and
// without, as counts with grouped thousands do and fixed decimals do not.
func looksGrouped(rows []sampleRow) bool {
	for j := range rows[0].fields {
		with, without := false, false
		for _, row := range rows {
			if field := row.at(j); isNumber(field) {
				point := bytes.IndexByte(field, '.') >= 0
				with, without = with || point, without || !point
			}
		}
		if with && without {
			return true
		}
	}
	return false
}
