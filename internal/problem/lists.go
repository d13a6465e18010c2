package problem

import "math"

// largest bounds the size of a number in the data, so that sums of squares
// cannot overflow.
const largest = 1e100

// Usable reports whether x is a number of a size that can be fitted.
func Usable(x float64) bool { return math.Abs(x) <= largest }

// WeightedMean passes over missing and unusable values. With no others it is 0.
// That of a constant is exact.
func WeightedMean(values, weights []float64) float64 {
	sum, total, last, constant := 0.0, 0.0, 0.0, true
	for i, x := range values {
		if Usable(x) {
			constant, last = constant && (total == 0 || x == last), x
			sum, total = sum+weights[i]*x, total+weights[i]
		}
	}
	if total == 0 {
		return 0
	} else if constant {
		return last
	}
	return sum / total
}

// Distinct returns an error if two of these things have one name.
func Distinct(names []string, things string) error {
	seen := make(map[string]struct{}, len(names))
	for _, name := range names {
		if _, ok := seen[name]; ok {
			return Errorf(ErrData, "two %s are named %q; rename or merge them", things, name)
		}
		seen[name] = struct{}{}
	}
	return nil
}
