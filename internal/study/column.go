package study

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/read/names"
	"github.com/saifuse/saifuse/internal/read/table"
	"github.com/saifuse/saifuse/internal/read/textio"
)

// A column is one that has a role, such as the outcome, rather than a feature.
type column struct {
	name, source string
	// text has a cell for each sample, "" where it is missing.
	text []string
	// numbers holds the same cells, and NaN where text is "" or no number.
	numbers []float64
	// faults has an error for each cell that is no number, and doubts for each
	// sample whose rows disagree.
	faults, doubts []error
	// isText tells words from numbers with a few faults.
	isText bool
	// everywhere holds the column's cells in all rows, of samples or not.
	everywhere []string
	// order, if not nil, is that of the levels.
	order []string
}

// newColumn returns an empty column of n cells that is named like another.
func newColumn(like *column, n int) *column {
	return &column{
		name: like.name, source: like.source, isText: like.isText,
		text: make([]string, n), numbers: slices.Repeat([]float64{math.NaN()}, n), faults: make([]error, n), doubts: make([]error, n),
	}
}

// wholeColumn returns the column at place j of l.headings(t), with a cell for each row.
func (l *layout) wholeColumn(t *table.Table, j int) *column {
	c := newColumn(&column{name: l.headings(t)[j], source: t.Source}, t.Rows)
	if j < t.Cols {
		c.text, c.isText = cells(t, j), t.IsText(j)
		for i, text := range c.text {
			if c.numbers[i] = t.At(i, j); text != "" && math.IsNaN(c.numbers[i]) {
				c.faults[i] = t.NotNumber(i, j)
			}
		}
		return c
	}
	ids := t.IDs
	if k := j - t.Cols; k < len(t.OtherIDs) {
		ids = t.OtherIDs[k].IDs
	}
	fault := fmt.Errorf("%s: %q holds the ids, not measurements; set {id-column} or {y-id-column} if the ids are elsewhere", t.Source, c.name)
	for i, id := range ids {
		if !textio.IsMissing(id) {
			c.text[i], c.faults[i] = canonical(id), fault
		}
	}
	c.isText = true
	return c
}

func (c *column) isMissing(i int) bool { return c.text[i] == "" }

// notNumeric returns the error of the first cell that is no number, or nil.
func (c *column) notNumeric() error { return cmp.Or(c.faults...) }

func (c *column) keep(samples []int) {
	c.text, c.numbers = lists.Pick(c.text, samples), lists.Pick(c.numbers, samples)
	c.faults, c.doubts = lists.Pick(c.faults, samples), lists.Pick(c.doubts, samples)
}

// levels returns the distinct values, in the column's order if it has one.
func (c *column) levels() []string {
	levels, place := levelsOf(c.text), map[string]int{}
	for k, level := range c.order {
		place[canonical(level)] = k
	}
	slices.SortStableFunc(levels, func(a, b string) int { return cmp.Compare(place[a], place[b]) })
	return levels
}

// levelsOf puts numbers first, by value, and then text, bytewise.
func levelsOf(text []string) []string {
	levels := given(slices.Compact(slices.Sorted(slices.Values(text))))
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
func (g *log) warnOfCase(c *column) {
	seen := map[string]string{}
	for _, level := range c.levels() {
		if other, ok := seen[strings.ToLower(level)]; ok {
			g.warnf("%q holds both %q and %q, which count as different values", c.name, other, level)
			return
		}
		seen[strings.ToLower(level)] = level
	}
}

// indicator is 1 for the samples that have one of these levels.
func (c *column) indicator(levels ...string) (values []float64, ones int) {
	values = make([]float64, len(c.text))
	for i, text := range c.text {
		if slices.Contains(levels, text) {
			values[i] = 1
			ones++
		}
	}
	return values, ones
}

// findLevel returns the level that a user means by a value. Numbers are compared
// by value, so that +1 finds 1, and case counts only where it tells levels apart.
func findLevel(levels []string, value string) (string, bool) {
	if slices.Contains(levels, value) {
		return value, true
	}
	value = canonical(value)
	if v, err := strconv.ParseFloat(value, 64); err == nil && !slices.Contains(levels, value) {
		value = textio.FormatFloat(v)
	}
	if at := names.Find([]string{value}, levels)[0]; at >= 0 {
		return levels[at], true
	}
	return "", false
}

func (p *pairing) locate(c *column, i int) string {
	return fmt.Sprintf("%s, sample %q, column %q", c.source, p.ids[i], c.name)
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
