package names

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/saifuse/saifuse/internal/read/textio"
)

// A Factor is one row of a file of penalty factors.
type Factor struct {
	Name  string
	Value float64
	Place string // the file and line
}

// ReadFactors reads a name and a factor of 0 or more from each row of a file.
// isFeature tells a first row with a faulty factor from a header.
func ReadFactors(path string, limits textio.Limits, isFeature func(name string) bool) ([]Factor, error) {
	in, err := textio.Open(path, limits)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	var factors []Factor
	err = eachRow(in, textio.IsComment, func(fields [][]byte, line int) error {
		row, place := filled(texts(fields)), fmt.Sprintf("%s, line %d", in.Name, line)
		if len(row) == 3 && isNumber(row[0]) && !isFactor(row[1]) { // the row numbers of R and pandas
			row = row[1:]
		}
		switch {
		case len(row) == 0:
		case factors == nil && !isFeature(row[0]) && !slices.ContainsFunc(row[1:], isFactor):
			// a title or a header
		case len(row) < 2 || !isFactor(row[1]):
			return fmt.Errorf("%s: %s is not a name and a finite number; each row has a feature and its penalty factor", place, quoted(row, 3))
		case len(row) > 2 && isFactor(row[2]):
			return fmt.Errorf("%s: %s has more than one number; keep one column of factors, and quote any decimal commas", place, quoted(row, 3))
		case parseFactor(row[1]) < 0:
			return fmt.Errorf("%s: the penalty factor %s of %q is negative; factors are 0 or more", place, row[1], row[0])
		default:
			factors = append(factors, Factor{row[0], parseFactor(row[1]), place})
		}
		return nil
	})
	if err == nil && factors == nil {
		return nil, fmt.Errorf("%s: no row has a feature and its penalty factor", in.Name)
	}
	return factors, err
}

// parseFactor returns a finite number, or NaN. A comma can only be the decimal
// mark, since factors do not run to thousands.
func parseFactor(cell string) float64 {
	v, err := strconv.ParseFloat(strings.NewReplacer(",", ".", "−", "-").Replace(cell), 64)
	if err != nil || math.IsInf(v, 0) {
		return math.NaN()
	}
	return v
}

func isFactor(cell string) bool { return !math.IsNaN(parseFactor(cell)) }
