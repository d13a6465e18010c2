package fused

import (
	"fmt"
	"math"
	"sort"
	"strconv"

	"github.com/saifuse/saifuse/internal/resample"
)

// Index returns the place in Path of the fit that lambda names:
//
//   - "min" or "1se": the choices of cross-validation;
//   - a number: the fit whose λ equals it to six significant digits;
//   - "": "min" after [Analyze], "1se" after cross-validation, or the only fit
//     of a path of one.
//
// Anything else is an [ErrOptions] that says what would do.
func (m *Model) Index(lambda string) (int, error) {
	switch {
	case m.CV != nil && (lambda == "min" || lambda == "" && m.CV.Analyzed):
		return m.CV.Curve.Min, nil
	case (lambda == "1se" || lambda == "") && m.CV != nil:
		return m.CV.Curve.OneSE, nil
	case lambda == "" && len(m.Path) == 1:
		return 0, nil
	case len(m.Path) == 0:
		return 0, fmt.Errorf("%w: the model has no fits", ErrOptions)
	case lambda == "":
		return 0, fmt.Errorf("%w: the model has %d values of lambda, from %s down to %s; name one, or let cross-validation choose",
			ErrOptions, len(m.Path), resample.PrintedLambda(m.Path[0].Lambda), resample.PrintedLambda(m.Path[len(m.Path)-1].Lambda))
	case lambda == "min" || lambda == "1se":
		return 0, fmt.Errorf("%w: lambda %q needs a cross-validated model; give a number from the path", ErrOptions, lambda)
	}
	value, err := strconv.ParseFloat(lambda, 64)
	if err != nil || !(value >= 0) || math.IsInf(value, 0) {
		return 0, fmt.Errorf("%w: lambda %q is not min, 1se or a number from 0 up", ErrOptions, lambda)
	}
	below := sort.Search(len(m.Path), func(i int) bool { return m.Path[i].Lambda <= value })
	above, below := max(below-1, 0), min(below, len(m.Path)-1)
	high, low := m.Path[above].Lambda, m.Path[below].Lambda
	switch wanted := resample.PrintedLambda(value); {
	case resample.PrintedLambda(low) == wanted && (resample.PrintedLambda(high) != wanted || value-low < high-value):
		return below, nil
	case resample.PrintedLambda(high) == wanted:
		return above, nil
	case above == below:
		return 0, fmt.Errorf("%w: lambda %s is not on the path; the nearest is %s", ErrOptions, lambda, resample.PrintedLambda(low))
	}
	return 0, fmt.Errorf("%w: lambda %s is not on the path; the nearest are %s and %s", ErrOptions, lambda, resample.PrintedLambda(high), resample.PrintedLambda(low))
}
