package network

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/saifuse/saifuse/internal/lazy"
	"github.com/saifuse/saifuse/internal/read/textio"
)

// isMissing reports whether a field stands for no score. A spreadsheet's other
// errors than #N/A are faults in a score, and are reported.
func isMissing(field string) bool {
	return textio.IsMissingAmongNumbers(field) && (!strings.HasPrefix(field, "#") || strings.EqualFold(field, "#N/A"))
}

var numberShape = lazy.Regexp(`^[-+−]?([.,]?\d[\d.,]*([eE][-+]?\d+)?%?|[iI]nf)$`)

// isNumber reports whether a field is meant as a number, in any locale.
func isNumber(field string) bool { return field == "0" || numberShape().MatchString(field) }

// isIndex reports whether a field could number a node.
func isIndex(field string) bool {
	return field != "" && strings.Trim(field, "0123456789") == ""
}

// A notation says how a file writes its numbers.
type notation struct {
	decimalComma bool
}

// maybeThousands matches a number whose comma could separate thousands.
var maybeThousands = lazy.Regexp(`^-?[1-9]\d{0,2}(,\d{3})+$`)

// notation looks for decimal commas in the columns from first to last.
func (s *sample) notation(first, last int) notation {
	for _, row := range s.rows {
		for j := first; j <= min(last, len(row)-1); j++ {
			f := row[j]
			if strings.Count(f, ",") == 1 && !strings.Contains(f, ".") && isNumber(f) &&
				(s.delimiter == textio.Semicolon || !maybeThousands().MatchString(f)) {
				return notation{decimalComma: true}
			}
		}
	}
	return notation{}
}

// parse returns the value of a field, or NaN if the value is missing.
func (n notation) parse(field []byte) (float64, error) {
	if v, ok := n.parsePlain(field); ok {
		return v, nil
	}
	text := strings.Replace(textio.Text(field), "−", "-", 1)
	if isMissing(text) {
		return math.NaN(), nil
	}
	switch {
	case n.decimalComma && strings.Contains(text, "."):
		return 0, fmt.Errorf("%w: %.40q has a point, but other numbers have decimal commas; write all numbers one way", ErrAmbiguous, field)
	case !n.decimalComma && maybeThousands().MatchString(text):
		return 0, fmt.Errorf("%w: the comma in %q could mark thousands or decimals; write numbers with a decimal point alone", ErrAmbiguous, field)
	}
	v, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	if errors.Is(err, strconv.ErrSyntax) || math.IsInf(v, 0) || strings.ContainsAny(text, "_xX") {
		return 0, fmt.Errorf("%.40q is not a finite number", field)
	}
	return v, nil
}

// parsePlain reads up to 15 digits with at most one decimal mark. The digits
// and the power of ten are then exact, so their quotient is correctly rounded.
func (n notation) parsePlain(field []byte) (float64, bool) {
	if len(field) == 0 || len(field) > 15 {
		return 0, false
	}
	mark := byte('.')
	if n.decimalComma {
		mark = ','
	}
	digits, decimals := int64(0), 0
	for i, c := range field {
		switch {
		case c-'0' <= 9:
			digits = 10*digits + int64(c-'0')
		case c == mark && decimals == 0 && i < len(field)-1:
			decimals = len(field) - 1 - i
		default:
			return 0, false
		}
	}
	return float64(digits) / math.Pow10(decimals), true
}
