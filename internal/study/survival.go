package study

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/saifuse/saifuse/internal/lazy"
)

// completeTimes takes the times that the response lacks from Options.FollowUp.
// Without that, it makes sure that the samples with no time are not simply the
// living, or the dead.
func (l *loader) completeTimes() error {
	time, status := l.columns[l.Response], l.columns[l.Event]
	if second := l.columns[l.FollowUp]; second != nil {
		taken := where(len(time.text), func(i int) bool { return time.isMissing(i) && !second.isMissing(i) })
		for _, i := range taken {
			time.text[i], time.numbers[i], time.faults[i], time.doubts[i] = second.text[i], second.numbers[i], second.faults[i], second.doubts[i]
		}
		// What is left of it is not used, whatever its faults.
		*second = *newColumn(second, len(time.text))
		l.sayf("Took the times of %s from %q", count(len(taken), "sample"), second.name)
		return nil
	}
	if l.purpose == toVerify {
		return nil
	}
	all, timeless := map[string]int{}, map[string]int{}
	for i, level := range status.text {
		if all[level]++; time.isMissing(i) {
			timeless[level]++
		}
	}
	levels := status.levels()
	timed := slices.DeleteFunc(slices.Clone(levels), func(level string) bool { return timeless[level] == all[level] })
	for _, level := range levels {
		if n := timeless[level]; 2*n > all[level] && n > 1 && len(timed) > 0 {
			problem := fmt.Sprintf("%d of the %d samples with %q in %q have no time in %q", n, all[level], level, status.name, time.name)
			cure := "if their times are in another column, name it with --follow-up" + l.timeColumns()
			if len(timed) == 1 && n == all[level] {
				return fmt.Errorf("%s: %s, and a fit without them would be biased; %s", time.source, problem, cure)
			}
			l.warnf("%s, and are left out, which may bias the fit; %s", problem, cure)
		}
	}
	return nil
}

var timeHeading = lazy.Regexp(`(?i)follow|contact|death|alive|days|months|years|time`)

// timeColumns offers the unused columns whose headings speak of time.
func (l *loader) timeColumns() string {
	var found []string
	for _, t := range l.y {
		found = append(found, slices.DeleteFunc(without(t.Names, l.roles()), func(name string) bool { return !timeHeading().MatchString(name) })...)
	}
	if found == nil {
		return ""
	}
	return ", such as " + some(found, examples)
}

func (l *loader) codeSurvival(time, status *column) error {
	events := status.numbers
	isFlag := status.notNumeric() == nil && !slices.ContainsFunc(events, func(e float64) bool { return e != 0 && e != 1 })
	if l.Positive != nil {
		positive, err := l.findPositive(status)
		if err != nil {
			return err
		}
		events, _ = status.indicator(positive...)
		censored := without(status.levels(), positive)
		if len(censored) > 1 && l.purpose == toFit {
			l.warnf("every value of %q but %s counts as censored: %s. If one means that the status is unknown, name it with --missing; if it is an event, with another --positive",
				status.name, some(positive, choices), some(censored, choices))
		}
		if err := l.checkNegative(status, censored); err != nil {
			return err
		}
	} else if !isFlag {
		return fmt.Errorf("%s: %q holds %s, but --event needs 1 for an event and 0 for a censored time; name the value of an event with --positive, and any that means unknown with --missing",
			status.source, status.name, some(status.levels(), choices))
	}
	observed := len(where(len(events), func(i int) bool { return events[i] == 1 }))
	if observed == 0 {
		return fmt.Errorf("%s: %q marks no sample as an event, so there is nothing to %s", status.source, status.name, cmp.Or(map[purpose]string{toEvaluate: "score"}[l.purpose], "fit"))
	}
	l.study.Data.Event = events
	l.sayf("The outcome is the time %q, with %s in %q and %d censored", time.name, count(observed, "event"), status.name, len(events)-observed)
	if c := l.columns[l.Strata]; c != nil {
		if idle := levelsWhere(c, events, 0); len(idle) > 0 && l.purpose == toFit {
			return fmt.Errorf("%s: the stratum %q of %q has no event, so it says nothing of the hazard; merge it with another, or leave it out with %s", c.source, idle[0], c.name, excluding(c, idle))
		}
		l.sayf("Each of the %d strata of %q has a baseline hazard of its own", len(c.levels()), c.name)
	}
	return nil
}
