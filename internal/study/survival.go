package study

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/lazy"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/message"
)

// completeTimes takes the times that the response lacks from Options.FollowUp.
// Without that, it makes sure that the samples with no time are not simply the
// living, or the dead.
func (s *samples) completeTimes() error {
	time, status := s.columns[s.roles.response], s.columns[s.roles.event]
	if second := s.columns[s.roles.followUp]; second != nil {
		taken := lists.Where(len(time.text), func(i int) bool { return time.isMissing(i) && !second.isMissing(i) })
		for _, i := range taken {
			time.text[i], time.numbers[i], time.faults[i], time.doubts[i] = second.text[i], second.numbers[i], second.faults[i], second.doubts[i]
		}
		// What is left of it is not used, whatever its faults.
		*second = *newColumn(second, len(time.text))
		s.sayf("Took the times of %s from %q", message.Count(len(taken), "sample"), second.name)
		return nil
	}
	if s.purpose == toVerify {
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
			cure := "if their times are in another column, name it with {follow-up}" + s.timeColumns()
			if len(timed) == 1 && n == all[level] {
				return fmt.Errorf("%s: %s, and a fit without them would be biased; %s", time.source, problem, cure)
			}
			s.warnf("%s, and are left out, which may bias the fit; %s", problem, cure)
		}
	}
	return nil
}

var timeHeading = lazy.Regexp(`(?i)follow|contact|death|alive|days|months|years|time`)

// timeColumns offers the unused columns whose headings speak of time.
func (s *samples) timeColumns() string {
	var found []string
	for _, t := range s.y {
		found = append(found, slices.DeleteFunc(without(t.Names, s.roles.all()), func(name string) bool { return !timeHeading().MatchString(name) })...)
	}
	if found == nil {
		return ""
	}
	return ", such as " + message.Some(found, message.Examples)
}

// codeEvents returns 1 for each event, and the values that mark a censored time if those are not 0.
func (s *samples) codeEvents(time, status *column) (events []float64, censored []string, err error) {
	events = status.numbers
	isFlag := status.notNumeric() == nil && !slices.ContainsFunc(events, func(e float64) bool { return e != 0 && e != 1 })
	if s.Positive != nil {
		positive, err := s.findPositive(status)
		if err != nil {
			return nil, nil, err
		}
		events, _ = status.indicator(positive...)
		censored = without(status.levels(), positive)
		if len(censored) > 1 && s.purpose == toFit {
			s.warnf("every value of %q but %s counts as censored: %s. If one means that the status is unknown, name it with {missing}; if it is an event, with another {positive}",
				status.name, message.Some(positive, message.Choices), message.Some(censored, message.Choices))
		}
		if err := s.checkNegative(status, censored); err != nil {
			return nil, nil, err
		}
	} else if !isFlag {
		return nil, nil, fmt.Errorf("%s: %q holds %s, but {event} needs 1 for an event and 0 for a censored time[[; name the value of an event with {positive}, and any that means unknown with {missing}]]",
			status.source, status.name, message.Some(status.levels(), message.Choices))
	}
	observed := len(lists.Where(len(events), func(i int) bool { return events[i] == 1 }))
	if observed == 0 {
		return nil, nil, fmt.Errorf("%s: %q marks no sample as an event, so there is nothing to %s", status.source, status.name, cmp.Or(map[purpose]string{toEvaluate: "score"}[s.purpose], "fit"))
	}
	s.sayf("The outcome is the time %q, with %s in %q and %d censored", time.name, message.Count(observed, "event"), status.name, len(events)-observed)
	if c := s.columns[s.roles.strata]; c != nil {
		if idle := levelsWhere(c, events, 0); len(idle) > 0 && s.purpose == toFit {
			s.warnf("the stratum %s of %q has no event, so its samples say nothing of the hazard", message.Some(idle, message.Examples), c.name)
		}
		s.sayf("Each of the %d strata of %q has a baseline hazard of its own", len(c.levels()), c.name)
	}
	return events, censored, nil
}

func (s *samples) codeStarts(start, stop *column) ([]float64, error) {
	if err := start.notNumeric(); err != nil {
		return nil, err
	}
	if empty := lists.Where(len(s.ids), func(i int) bool { return start.numbers[i] >= stop.numbers[i] }); empty != nil {
		i := empty[0]
		return nil, fmt.Errorf("%s: the row starts at %v and stops at %v, so it is never at risk (%s in all); give both on one scale of time, or leave such rows out",
			s.locate(start, i), start.numbers[i], stop.numbers[i], message.Count(len(empty), "such row"))
	}
	s.sayf("Each row is at risk after its time in %q, which runs from %.6g to %.6g", start.name, slices.Min(start.numbers), slices.Max(start.numbers))
	return start.numbers, nil
}

// intervalWarning is not empty if rows seem to carry on from others, as those of one patient do.
func intervalWarning(d fused.Data) string {
	if d.Start == nil {
		return ""
	}
	censored := map[float64]bool{}
	for i, stop := range d.Y {
		censored[stop] = censored[stop] || d.Event[i] == 0
	}
	first := slices.Min(d.Start)
	later := lists.Where(len(d.Start), func(i int) bool { return d.Start[i] > first })
	if len(later) > 1 && !slices.ContainsFunc(later, func(i int) bool { return !censored[d.Start[i]] }) {
		return sentence("%d rows start where another stops, as those of one patient do, but nothing says whose they are. To keep them in one fold, name the patients with [[{fold-column}||{groups}]]", len(later))
	}
	return ""
}

var startHeading = lazy.Regexp(`(?i)^(t|time[._ ]?)?(start|entry)([._ ]?(time|age|day)s?)?$`)

// warnOfUnusedStarts warns of a column that looks like the start of each row's time, and is not used so.
func (s *samples) warnOfUnusedStarts(d fused.Data) {
	if d.Event == nil || d.Start != nil || s.Arrays != nil {
		return
	}
	for _, t := range slices.Concat(s.y, s.x) {
		for j, name := range t.Names {
			if !startHeading().MatchString(name) || t.IsText(j) || slices.Contains(s.roles.all(), name) {
				continue
			}
			starts := make([]float64, len(d.Y))
			for i, row := range s.rows[t] {
				if row >= 0 {
					starts[i] = t.At(row, j)
				}
			}
			if slices.Max(starts) > slices.Min(starts) && lists.Where(len(starts), func(i int) bool { return starts[i] >= d.Y[i] }) == nil {
				s.warnf("%q of %s is always before the time. If a row is at risk only from then on, give {start} %s; without that the fit is biased", name, t.Source, shellWord(name))
			}
		}
	}
}
