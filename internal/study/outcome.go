package study

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/loss"
)

// An outcome is that of each sample, as the loss reads it.
type outcome struct {
	loss                   loss.Loss
	name                   string
	values, events, starts []float64
	// weights, if not nil, take the place of the samples' own.
	weights []float64
	// classes holds the label of each class, and negative all the values that are coded 0.
	classes, negative []string
}

func (y outcome) kind() loss.Kind { return loss.Describe(y.loss).Outcome }

// inferLoss returns the loss that suits an outcome, and says why.
func (s *samples) inferLoss(c *column) (loss.Loss, error) {
	levels := c.levels()
	inferred, why := s.Loss, "{positive} is given"
	switch {
	case s.roles.event != "":
		why = "{event} is given"
	case s.roles.trials != "":
		why = "{trials} is given"
	case inferred != nil:
	case len(levels) == 2 || len(levels) == 1 && c.isText:
		inferred, why = loss.Logistic{}, fmt.Sprintf("%q has two values", c.name)
	case c.isText:
		inferred, why = loss.Multinomial{}, fmt.Sprintf("%q has %d classes", c.name, len(levels))
	default:
		inferred, why = loss.Squared{}, fmt.Sprintf("%q holds numbers", c.name)
		if looksLikeCounts(c.numbers) {
			why += "; if they are counts, as they seem, add {loss poisson}"
		}
		if len(levels) <= mostCodes && len(c.text) >= smallClass*len(levels) {
			why += fmt.Sprintf("; if its %d values are the codes of classes, add {loss multinomial}", len(levels))
		}
	}
	s.sayf("The loss is %s, since %s", inferred.Name(), why)
	return inferred, nil
}

// looksLikeCounts tells counts, which crowd towards 0, from ages and scores.
func looksLikeCounts(values []float64) bool {
	var sum float64
	for _, v := range values {
		if v < 0 || v != math.Trunc(v) {
			return false
		}
		sum += v
	}
	mean, low, high := sum/float64(len(values)), slices.Min(values), slices.Max(values)
	return low <= 1 || high-mean > 2*(mean-low) && mean > 2*low
}

func (s *samples) codeOutcome() (y outcome, err error) {
	c := s.columns[s.roles.response]
	if y = (outcome{loss: s.Loss, name: s.roles.response}); s.Arrays != nil {
		y.name = s.Arrays.Y.Name
	}
	if s.InferLoss {
		if y.loss, err = s.inferLoss(c); err != nil {
			return y, err
		}
	}
	switch {
	case y.kind() == loss.Classes:
		y.values, y.classes, y.negative, err = s.codeClasses(c)
		return y, err
	case y.kind() == loss.SeveralClasses:
		y.values, y.classes, err = s.codeSeveral(c)
		y.loss = loss.Multinomial{Classes: y.classes}
		return y, err
	case c.isText && s.model == nil && y.kind() != loss.Survival:
		return y, fmt.Errorf("%s: the outcome %q holds text (%s); for classes use {loss logistic}, or for more than two {loss multinomial}", c.source, c.name, message.Some(c.levels(), message.Examples))
	case c.notNumeric() != nil:
		return y, c.notNumeric()
	}
	y.values = c.numbers
	// A negative time in a file is a code or a slip. In an array it may be a logarithm.
	if noun, bounded := map[loss.Kind]string{loss.Survival: "time", loss.Counts: "count"}[y.kind()]; bounded && (s.Arrays == nil || y.kind() == loss.Counts) {
		if i := slices.IndexFunc(c.numbers, func(v float64) bool { return v < 0 }); i >= 0 {
			return y, fmt.Errorf("%s: the %s %v is negative; correct it[[, or if it means missing add {missing} %[3]v]]", s.locate(c, i), noun, c.numbers[i])
		}
	}
	if y.kind() == loss.Survival {
		if y.events, y.negative, err = s.codeEvents(c, s.columns[s.roles.event]); err == nil && s.roles.start != "" {
			y.starts, err = s.codeStarts(s.columns[s.roles.start], c)
		}
		return y, err
	}
	if y.kind() == loss.Proportions {
		y.values, y.weights, err = s.codeProportions(c)
		return y, err
	}
	s.sayf("The outcome %q runs from %.6g to %.6g", c.name, slices.Min(c.numbers), slices.Max(c.numbers))
	return y, nil
}

func (s *samples) codeClasses(c *column) (values []float64, classes, negative []string, err error) {
	levels := c.levels()
	switch {
	case len(levels) == 1 && s.purpose != toEvaluate:
		return nil, nil, nil, fmt.Errorf("%s: the outcome %q has only one class, %q, among the %s; logistic regression needs two",
			c.source, c.name, levels[0], message.Count(len(c.text), "sample"))
	case len(levels) > 2 && s.Positive == nil:
		return nil, nil, nil, fmt.Errorf("%s: the outcome %q has %d values (%s), but logistic regression needs two classes[[; {loss multinomial} fits them all, {positive} sets one against the rest, {where} keeps two, and {missing} names those that mean no value]]",
			c.source, c.name, len(levels), message.Some(levels, message.Choices))
	}
	positive := levels[len(levels)-1:]
	if s.Arrays != nil && len(s.Arrays.Classes) == 2 {
		positive = s.Arrays.labels()[1:]
	} else if s.Positive != nil {
		if positive, err = s.findPositive(c); err != nil {
			return nil, nil, nil, err
		}
	}
	rest := without(levels, positive)
	if len(rest) == 0 && s.purpose != toEvaluate {
		return nil, nil, nil, fmt.Errorf("%s: {positive} names every class of %q, which leaves none to be negative", c.source, c.name)
	}
	values, ones := c.indicator(positive...)
	if s.purpose == toEvaluate {
		classes = s.model.Origin.Classes
	} else if s.Arrays != nil && s.Arrays.Classes != nil {
		classes = s.Arrays.Classes
	} else if label := strings.Join(positive, " or "); len(rest) == 1 {
		classes = []string{rest[0], label}
	} else {
		classes = []string{"not " + label, label}
	}
	s.sayf("The outcome %q is coded 1 for the positive class %s (%s) and 0 for %s (%d)",
		c.name, message.Some(positive, message.Choices), message.Count(ones, "sample"), message.Some(rest, message.Examples), len(values)-ones)
	return values, classes, rest, s.checkNegative(c, rest)
}

// findPositive returns the levels that Options.Positive names. Another cohort
// need not have all those of the fit.
func (r *request) findPositive(c *column) (positive []string, err error) {
	levels := c.levels()
	for _, value := range r.Positive {
		level, ok := findLevel(levels, value)
		switch {
		case ok && !slices.Contains(positive, level):
			positive = append(positive, level)
		case !ok && !r.codedAsInFit():
			cure := ""
			if strings.Contains(value, ",") {
				cure = "; for several, repeat {positive}"
			}
			return nil, fmt.Errorf("%s: no sample has the value %q of {positive} in %q, which holds %s%s", c.source, value, c.name, message.Some(levels, message.Choices), cure)
		}
	}
	if positive == nil {
		return nil, fmt.Errorf("%s: %q holds %s, but not the fit's %s; name what stands for that here with {positive}", c.source, c.name, message.Some(levels, message.Choices), message.Some(r.Positive, message.Choices))
	}
	r.warnOfCase(c)
	return positive, nil
}

// codedAsInFit reports whether another cohort's classes are left to the model.
func (r *request) codedAsInFit() bool {
	return r.purpose == toEvaluate && !r.positiveGiven
}

// checkNegative looks at the levels that are coded 0 in another cohort. It refuses
// one that a fit of two did not have, and warns of one beside a pooled rest.
func (s *samples) checkNegative(c *column, rest []string) error {
	if s.model == nil || s.Arrays != nil {
		return nil
	}
	was := s.fitted.Negative
	if classes := s.model.Origin.Classes; was == nil && len(classes) == 2 && classes[0] != "not "+classes[1] {
		was = classes[:1]
	}
	unseen := slices.DeleteFunc(slices.Clone(rest), func(level string) bool { _, seen := findLevel(was, level); return seen })
	switch {
	case !s.codedAsInFit() || was == nil || len(unseen) == 0:
	case len(was) == 1 && s.roles.event == "":
		return fmt.Errorf("%s: %q holds %s, but the fit had only %s and %q; leave those samples out with {where} or {missing}, or name the positive classes here with {positive}",
			c.source, c.name, message.Some(unseen, message.Choices), message.Some(s.Positive, message.Choices), was[0])
	default:
		s.warnf("%q holds %s, which the fit did not have, and which is coded 0; {where} and {missing} leave such samples out", c.name, message.Some(unseen, message.Choices))
	}
	return nil
}

func without(all, unwanted []string) []string {
	if len(all) == 0 {
		return nil
	}
	sorted := slices.Sorted(slices.Values(unwanted))
	return slices.DeleteFunc(slices.Clone(all), func(text string) bool { _, found := slices.BinarySearch(sorted, text); return found })
}
