package study

import (
	"fmt"
	"slices"
	"strings"

	"github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/internal/read/names"
	"github.com/saifuse/saifuse/internal/read/table"
	"github.com/saifuse/saifuse/internal/read/textio"
)

// A condition is one of Options.Where.
type condition struct {
	text    string // as it was given
	column  string
	values  []string
	negated bool
}

func parseCondition(text string) (condition, error) {
	column, values, found := strings.Cut(text, "=")
	c := condition{text: text, values: strings.Split(strings.TrimPrefix(values, "="), ",")}
	column, c.negated = strings.CutSuffix(column, "!")
	if c.column = strings.TrimSpace(column); !found || c.column == "" || strings.ContainsAny(c.column[len(c.column)-1:], "<>") {
		return c, wrongCall("{where} takes COLUMN=A,B or COLUMN!=A,B, not %q", text)
	}
	if strings.Trim(values, "=, ") == "" {
		return c, wrongCall("{where} %s has no value; write NA for a missing one", text)
	}
	return c, nil
}

// levels returns the values of the condition as a column spells them, with ""
// for a missing one, and those that the column does not have.
func (c condition) levels(cells []string) (levels, absent []string) {
	known := levelsOf(cells)
	if level, ok := findLevel(known, strings.Join(c.values, ",")); ok { // a value with commas of its own
		return []string{level}, nil
	}
	for _, value := range c.values {
		if level, ok := findLevel(known, value); ok || textio.IsMissing(strings.TrimSpace(value)) {
			levels = append(levels, level)
		} else {
			absent = append(absent, value)
		}
	}
	return levels, absent
}

// meetsConditions says for each row of a table whether it meets the conditions
// on that table's columns.
func (l *layout) meetsConditions(t *table.Table) []bool {
	meets := slices.Repeat([]bool{true}, t.Rows)
	for _, c := range l.conditions {
		if j := names.Find([]string{c.column}, l.headings(t))[0]; j >= 0 {
			text := l.wholeColumn(t, j).text
			levels, _ := c.levels(text)
			for i := range meets {
				meets[i] = meets[i] && slices.Contains(levels, text[i]) != c.negated
			}
		}
	}
	return meets
}

// applyConditions leaves out the samples that fail a condition. A value that no
// row has is a slip, which with != would leave in what was to be left out.
func (s *samples) applyConditions() error {
	for _, cond := range s.conditions {
		c := s.columns[cond.column]
		levels, absent := cond.levels(c.everywhere)
		if absent != nil {
			return fmt.Errorf("%s: no row has the value %q of {where} in %q, which holds %s", c.source, absent[0], c.name, message.Some(levelsOf(c.everywhere), message.Choices))
		}
		if err := s.leaveOut("by {where} "+cond.text, func(i int) bool { return slices.Contains(levels, c.text[i]) == cond.negated }); err != nil {
			return err
		}
	}
	return nil
}
