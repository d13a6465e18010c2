package study

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/saifuse/saifuse/loss"
)

// inferLossFromFlags settles the loss if the flags alone tell it.
func (l *loader) inferLossFromFlags() {
	switch {
	case l.Loss != nil || !l.InferLoss:
		l.InferLoss = false
	case l.Event != "":
		l.Loss = loss.Cox{}
	case l.Positive != nil:
		l.Loss = loss.Logistic{}
	}
}

// inferLoss returns the loss that suits an outcome, and says why.
func (l *loader) inferLoss(c *column) (loss.Loss, error) {
	levels := c.levels()
	inferred, why := l.Loss, "--positive is given"
	switch {
	case l.Event != "":
		why = "--event is given"
	case inferred != nil:
	case len(levels) == 2 || len(levels) == 1 && c.isText:
		inferred, why = loss.Logistic{}, fmt.Sprintf("%q has two values", c.name)
	case c.isText:
		return nil, fmt.Errorf("%s: the outcome %q has %d classes (%s), but a model separates two; set one against the rest with --positive, or keep two with --where '%s=%s,%s'",
			c.source, c.name, len(levels), some(levels, choices), c.name, levels[0], levels[1])
	default:
		inferred, why = loss.Squared{}, fmt.Sprintf("%q holds numbers", c.name)
		if looksLikeCounts(c.numbers) {
			why += "; if they are counts, as they seem, add --loss poisson"
		}
	}
	l.sayf("The loss is %s, since %s", inferred.Name(), why)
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

func (l *loader) codeOutcome() (err error) {
	if l.purpose == toPredict {
		return nil
	}
	c := l.columns[l.Response]
	l.study.Origin.Response = l.Response
	if l.InferLoss {
		if l.Loss, err = l.inferLoss(c); err != nil {
			return err
		}
	}
	switch {
	case l.kind() == loss.Classes:
		return l.codeClasses(c)
	case c.isText && l.model == nil && l.kind() != loss.Survival:
		return fmt.Errorf("%s: the outcome %q holds text (%s); for classes use --loss logistic", c.source, c.name, some(c.levels(), examples))
	case c.notNumeric() != nil:
		return c.notNumeric()
	}
	l.study.Data.Y = c.numbers
	if noun, bounded := map[loss.Kind]string{loss.Survival: "time", loss.Counts: "count"}[l.kind()]; bounded {
		if i := slices.IndexFunc(c.numbers, func(v float64) bool { return v < 0 }); i >= 0 {
			return fmt.Errorf("%s: the %s %v is negative; correct it, or if it means missing add --missing %[3]v", l.locate(c, i), noun, c.numbers[i])
		}
	}
	if l.kind() == loss.Survival {
		return l.codeSurvival(c, l.columns[l.Event])
	}
	l.sayf("The outcome %q runs from %.6g to %.6g", c.name, slices.Min(c.numbers), slices.Max(c.numbers))
	return nil
}

func (l *loader) codeClasses(c *column) error {
	levels := c.levels()
	switch {
	case len(levels) == 1 && l.purpose != toEvaluate:
		return fmt.Errorf("%s: the outcome %q has only one class, %q, among the %s; logistic regression needs two",
			c.source, c.name, levels[0], count(len(c.text), "sample"))
	case len(levels) > 2 && l.Positive == nil:
		return fmt.Errorf("%s: the outcome %q has %d values (%s), but logistic regression needs two classes; --positive sets one against the rest, --where keeps two, and --missing names those that mean no value",
			c.source, c.name, len(levels), some(levels, choices))
	}
	positive := levels[len(levels)-1:]
	if l.Positive != nil {
		var err error
		if positive, err = l.findPositive(c); err != nil {
			return err
		}
	}
	rest := without(levels, positive)
	if len(rest) == 0 && l.purpose != toEvaluate {
		return fmt.Errorf("%s: --positive names every class of %q, which leaves none to be negative", c.source, c.name)
	}
	y, ones := c.indicator(positive...)
	l.study.Data.Y = y
	if l.purpose == toEvaluate {
		l.study.Origin.Classes = l.model.Origin.Classes
	} else if label := strings.Join(positive, " or "); len(rest) == 1 {
		l.study.Origin.Classes = []string{rest[0], label}
	} else {
		l.study.Origin.Classes = []string{"not " + label, label}
	}
	l.sayf("The outcome %q is coded 1 for the positive class %s (%s) and 0 for %s (%d)",
		c.name, some(positive, choices), count(ones, "sample"), some(rest, examples), len(y)-ones)
	return l.checkNegative(c, rest)
}

// findPositive returns the levels that Options.Positive names. Another cohort
// need not have all those of the fit.
func (l *loader) findPositive(c *column) (positive []string, err error) {
	levels := c.levels()
	for _, value := range l.Positive {
		level, ok := findLevel(levels, value)
		switch {
		case ok && !slices.Contains(positive, level):
			positive = append(positive, level)
		case !ok && !l.codedAsInFit():
			cure := ""
			if strings.Contains(value, ",") {
				cure = "; for several, repeat --positive"
			}
			return nil, fmt.Errorf("%s: no sample has the value %q of --positive in %q, which holds %s%s", c.source, value, c.name, some(levels, choices), cure)
		}
	}
	if positive == nil {
		return nil, fmt.Errorf("%s: %q holds %s, but not the fit's %s; name what stands for that here with --positive", c.source, c.name, some(levels, choices), some(l.Positive, choices))
	}
	l.warnOfCase(c)
	return positive, nil
}

// codedAsInFit reports whether another cohort's classes are left to the model.
func (l *loader) codedAsInFit() bool {
	return l.purpose == toEvaluate && !l.positiveGiven
}

// checkNegative records the levels that are coded 0. In another cohort it refuses
// a level that a fit of two did not have, and warns of one beside a pooled rest.
func (l *loader) checkNegative(c *column, rest []string) error {
	if l.model == nil {
		l.settings().set(keyNegative, rest...)
		return nil
	}
	was := l.settings()[keyNegative]
	if classes := l.model.Origin.Classes; was == nil && len(classes) == 2 && classes[0] != "not "+classes[1] {
		was = classes[:1]
	}
	unseen := slices.DeleteFunc(slices.Clone(rest), func(level string) bool { _, seen := findLevel(was, level); return seen })
	switch {
	case !l.codedAsInFit() || was == nil || len(unseen) == 0:
	case len(was) == 1 && l.Event == "":
		return fmt.Errorf("%s: %q holds %s, but the fit had only %s and %q; leave those samples out with --where or --missing, or name the positive classes here with --positive",
			c.source, c.name, some(unseen, choices), some(l.Positive, choices), was[0])
	default:
		l.warnf("%q holds %s, which the fit did not have, and which is coded 0; --where and --missing leave such samples out", c.name, some(unseen, choices))
	}
	return nil
}

func without(all, unwanted []string) []string {
	return slices.DeleteFunc(slices.Clone(all), func(text string) bool { return slices.Contains(unwanted, text) })
}
