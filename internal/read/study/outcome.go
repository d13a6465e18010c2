package study

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/saifuse/saifuse/internal/read/textio"
)

func (l *loader) codeOutcome() error {
	c := l.columns[l.Response]
	l.study.Origin.Response = l.Response
	switch {
	case l.isLogistic():
		return l.codeClasses(c)
	case c.isText:
		return fmt.Errorf("%s: the outcome %q holds text (%s); for classes use --loss logistic", c.source, c.name, some(c.levels(), examples))
	case c.notNumeric != nil:
		return c.notNumeric
	}
	l.study.Data.Y = c.numbers
	if l.isCox() {
		return l.codeSurvival(c, l.columns[l.Event])
	}
	l.sayf("The outcome %q runs from %.6g to %.6g", c.name, slices.Min(c.numbers), slices.Max(c.numbers))
	return nil
}

func (l *loader) codeClasses(c *column) error {
	levels := c.levels()
	switch {
	case len(levels) == 1:
		return fmt.Errorf("%s: the outcome %q has only one class, %q, among the %s; logistic regression needs two",
			c.source, c.name, levels[0], count(len(c.text), "sample"))
	case len(levels) > 2 && l.Positive == "":
		return fmt.Errorf("%s: the outcome %q has %d values (%s), but logistic regression needs two classes; --positive sets one against the rest",
			c.source, c.name, len(levels), some(levels, choices))
	}
	positive := levels[1]
	if l.Positive != "" {
		var err error
		if positive, err = l.findPositive(c); err != nil {
			return err
		}
	}
	rest := slices.DeleteFunc(levels, func(level string) bool { return level == positive })
	y, ones := c.indicator(positive)
	l.study.Data.Y, l.study.Origin.Classes = y, []string{rest[0], positive}
	if len(rest) > 1 {
		l.study.Origin.Classes[0] = "not " + positive
	}
	l.sayf("The outcome %q is coded 1 for the positive class %q (%s) and 0 for %s (%d)",
		c.name, positive, count(ones, "sample"), some(rest, examples), len(y)-ones)
	return nil
}

// findPositive returns the level that Options.Positive names. Numbers are
// compared by value, so that +1 finds 1.
func (l *loader) findPositive(c *column) (string, error) {
	levels, positive := c.levels(), canonical(l.Positive)
	if v, err := strconv.ParseFloat(positive, 64); err == nil && !slices.Contains(levels, positive) {
		positive = textio.FormatFloat(v)
	}
	if !slices.Contains(levels, positive) {
		return "", fmt.Errorf("%s: no sample has the value %q of --positive in %q, which holds %s", c.source, l.Positive, c.name, some(levels, choices))
	}
	l.warnOfCase(c)
	return positive, nil
}

func (l *loader) codeSurvival(time, status *column) error {
	if i := slices.IndexFunc(time.numbers, func(t float64) bool { return t < 0 }); i >= 0 {
		return fmt.Errorf("%s: the time %v is negative; correct it, or write NA if it is missing", l.locate(time, i), time.numbers[i])
	}
	events := status.numbers
	if l.Positive != "" {
		positive, err := l.findPositive(status)
		if err != nil {
			return err
		}
		events, _ = status.indicator(positive)
	} else if status.notNumeric != nil || slices.ContainsFunc(events, func(e float64) bool { return e != 0 && e != 1 }) {
		return fmt.Errorf("%s: %q holds %s, but --event needs 1 for an event and 0 for a censored time; name the value of an event with --positive",
			status.source, status.name, some(status.levels(), choices))
	}
	observed := len(where(len(events), func(i int) bool { return events[i] == 1 }))
	if observed == 0 {
		return fmt.Errorf("%s: %q marks no sample as an event, so there is nothing to fit", status.source, status.name)
	}
	l.study.Data.Event = events
	l.sayf("The outcome is the time %q, with %s in %q and %d censored", time.name, count(observed, "event"), status.name, len(events)-observed)
	return nil
}
