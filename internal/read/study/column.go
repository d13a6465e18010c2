package study

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/saifuse/saifuse/internal/read/table"
)

// A column is one that has a role, such as the outcome, rather than a feature.
type column struct {
	name, source string
	// text has a cell for each sample, "" where it is missing.
	text []string
	// numbers holds the same cells, unless notNumeric names one that is no
	// number. It means nothing where text is "".
	numbers    []float64
	notNumeric error
	// isText tells words from numbers with a few faults.
	isText bool
}

func (c *column) isMissing(i int) bool { return c.text[i] == "" }

func (c *column) keep(samples []int) {
	c.text = pick(c.text, samples)
	if c.notNumeric == nil {
		c.numbers = pick(c.numbers, samples)
	}
}

// levels returns the distinct values: numbers first, by value, then text, bytewise.
func (c *column) levels() []string {
	levels := slices.Compact(slices.Sorted(slices.Values(c.text)))
	slices.SortStableFunc(levels, func(a, b string) int {
		x, errA := strconv.ParseFloat(a, 64)
		y, errB := strconv.ParseFloat(b, 64)
		switch {
		case errA == nil && errB == nil:
			return cmp.Compare(x, y)
		case errA == nil:
			return -1
		case errB == nil:
			return 1
		}
		return 0
	})
	return levels
}

// warnOfCase warns of levels that differ only in case, and so count as two.
func (l *loader) warnOfCase(c *column) {
	seen := map[string]string{}
	for _, level := range c.levels() {
		if other, ok := seen[strings.ToLower(level)]; ok {
			l.warnf("%q holds both %q and %q, which count as different values", c.name, other, level)
			return
		}
		seen[strings.ToLower(level)] = level
	}
}

// indicator is 1 for the samples that have this level.
func (c *column) indicator(level string) (values []float64, ones int) {
	values = make([]float64, len(c.text))
	for i, text := range c.text {
		if text == level {
			values[i] = 1
			ones++
		}
	}
	return values, ones
}

func (l *loader) locate(c *column, i int) string {
	return fmt.Sprintf("%s, sample %q, column %q", c.source, l.study.Samples[i], c.name)
}

func cells(t *table.Table, j int) []string {
	text := t.Strings(j)
	for i := range text {
		text[i] = canonical(text[i])
	}
	return text
}

// canonical gives one spelling to labels that look the same: with a no-break
// space, or with an accent as a character of its own.
func canonical(label string) string {
	return norm.NFC.String(strings.Join(strings.Fields(label), " "))
}
