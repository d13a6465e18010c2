package study

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/internal/read/textio"
)

// isCode reports whether a number is one that studies write for no value.
func isCode(v float64) bool {
	switch math.Abs(v) {
	case 1, 7, 8, 9:
		return v < 0
	case 66, 77, 88, 97, 98, 99, 99.9, 99.99, 555, 666, 777, 888, 997, 998, 999, 999.9, 999.99,
		6666, 7777, 8888, 9997, 9998, 9999, 9999.9, 88888, 99999, 999999, 9999999, 99999999, 999999999:
		return true
	}
	return false
}

// farCodes returns the codes of at least some size that stand apart from all
// other values: by twice their range, or by being negative among positive ones.
func farCodes(values []float64, size float64) (codes []float64, low, high float64) {
	isSuspect := func(v float64) bool { return math.Abs(v) >= size && isCode(v) }
	found := false
	for _, v := range values { // with the cheap half of the test in line, since this passes over all of X
		if found = math.Abs(v) >= size && isCode(v); found {
			break
		}
	}
	if !found {
		return nil, 0, 0
	}
	suspects := map[float64]bool{}
	low, high = math.Inf(1), math.Inf(-1)
	for _, v := range values {
		if isSuspect(v) {
			suspects[v] = true
		} else if !math.IsNaN(v) {
			low, high = min(low, v), max(high, v)
		}
	}
	for _, v := range slices.Sorted(maps.Keys(suspects)) {
		far := max(low-v, v-high) > 2*(high-low) && math.Abs(v) > 2*max(math.Abs(low), math.Abs(high))
		if low < high && (far || v < 0 && low >= 0 && (v < -1 || low >= 1)) {
			codes = append(codes, v)
		}
	}
	return codes, low, high
}

// warnOfCodes warns if some values, of at least some size, seem to mean missing.
func (g *log) warnOfCodes(place string, values []float64, size float64) {
	codes, low, high := farCodes(values, size)
	if codes == nil {
		return
	}
	var list []string
	for _, v := range codes {
		list = append(list, strconv.FormatFloat(v, 'f', -1, 64))
	}
	g.warnf("%s has %s, far from its other values (%.6g to %.6g), and that is used as a number. If it means missing, [[add {missing} %s||mark it as missing]]",
		place, strings.Join(list, " and "), low, high, strings.Join(list, ","))
}

// meansUnknown reports whether a class says that the true one is not known.
// "None" and "-" do so only among numbers.
func meansUnknown(level string) bool {
	return textio.IsMissingAmongNumbers(level) && strings.ContainsFunc(level, unicode.IsLetter) && !strings.EqualFold(level, "none")
}

// leaveOutUnknown leaves out the samples whose status or class is "unknown" or
// the like, beside two others. Pooled with the rest they would pass for censored
// or negative.
func (s *samples) leaveOutUnknown() error {
	c := s.columns[cmp.Or(s.roles.event, s.roles.response)]
	// The packages have their own missing values, so every label of theirs is a class.
	if !c.isText || s.Arrays != nil || s.purpose == toVerify && !s.fitted.screened() {
		return nil
	}
	levels := c.levels()
	unknown := slices.DeleteFunc(slices.Clone(levels), func(level string) bool {
		return !meansUnknown(level) || slices.ContainsFunc(s.Positive, func(p string) bool { return strings.EqualFold(p, level) })
	})
	if len(unknown) == 0 || len(levels)-len(unknown) < 2 {
		return nil
	}
	_, n := c.indicator(unknown...)
	s.warnf("%q is %s in %s, which is taken for missing, as with {missing}", c.name, message.Some(unknown, message.Examples), message.Count(n, "sample"))
	return s.leaveOut("whose outcome is unknown", func(i int) bool { return slices.Contains(unknown, c.text[i]) })
}
