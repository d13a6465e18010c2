package study

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/internal/read/table"
)

// samples are those of a pairing, with the columns that have a role.
type samples struct {
	*pairing
	// roles are those of the request, with the response that was found, and
	// without what a cohort lacks.
	roles roles
	// columns holds a column for each, with a cell for each sample.
	columns map[string]*column
	// annotations lists the columns that stood among the samples, and were none.
	annotations []string
}

// leaveOutUnfit leaves out the samples that are not wanted, or that can take no
// part in a fit.
func (s *samples) leaveOutUnfit() error {
	if err := s.skipAnnotations(); err != nil {
		return err
	}
	for _, t := range s.x[1:] {
		if err := s.leaveOut("that "+t.Source+" lacks", func(i int) bool { return s.rows[t][i] < 0 }); err != nil {
			return err
		}
	}
	for _, name := range s.Images {
		if err := s.leaveOut(fmt.Sprintf("with no image in %q", name), s.columns[name].isMissing); err != nil {
			return err
		}
	}
	for _, step := range []func() error{s.applyConditions, s.requireOutcome, s.requireTrials, s.applyWeights} {
		if err := step(); err != nil {
			return err
		}
	}
	for _, name := range append([]string{s.roles.start, s.roles.groups, s.roles.offset, s.roles.strata}, s.roles.covariates...) {
		if err := s.requireComplete(name); err != nil {
			return err
		}
	}
	for _, name := range given(append(s.roles.measurements(), s.roles.strata, s.roles.groups)) {
		if err := cmp.Or(s.columns[name].doubts...); err != nil {
			return err
		}
	}
	return s.settleRepeats()
}

// labels returns the texts of a column, or nil if there is none.
func (s *samples) labels(name string) []string {
	if c := s.columns[name]; c != nil {
		return c.text
	}
	return nil
}

func (s *samples) weights() []float64 {
	if c := s.columns[s.roles.weights]; c != nil {
		return c.numbers
	}
	return nil
}

func (s *samples) offset() ([]float64, error) {
	c := s.columns[s.roles.offset]
	if c == nil {
		return nil, nil
	}
	s.sayf("The offset %q runs from %.6g to %.6g", c.name, slices.Min(c.numbers), slices.Max(c.numbers))
	return c.numbers, c.notNumeric()
}

// warnOfColumns warns of codes for a missing value, and unless the samples are
// grouped of outcomes that several share.
func (s *samples) warnOfColumns(grouped bool) {
	for _, name := range s.roles.measurements() {
		if c := s.columns[name]; name != s.roles.event && !c.isText {
			s.warnOfCodes(fmt.Sprintf("%q of %s", c.name, c.source), c.numbers, 1)
		}
	}
	if s.purpose == toFit && !grouped {
		s.warnOfSharedOutcomes()
	}
}

// skipAnnotations leaves out the columns of numbers that are no samples, in a
// table whose samples are in columns: a length or a score. They have no outcome,
// and either stand before the samples under a heading with no digit, or fail
// Options.IDPattern. New data has no outcomes to tell by, so their names are kept.
func (s *samples) skipAnnotations() error {
	first := s.x[0]
	if !s.turned[first] || first.IDs == nil {
		return nil
	}
	ids, was := first.IDs, s.fitted.Annotations
	failsPattern := func(id string) bool { return s.idPattern != nil && !s.idPattern.MatchString(id) }
	picks := slices.ContainsFunc(ids, func(id string) bool { return !failsPattern(id) })
	if s.model != nil {
		picks = picks && slices.ContainsFunc(was, failsPattern)
		return s.leaveOutAs("column", "of annotation", func(i int) bool {
			return slices.Contains(was, ids[i]) || picks && failsPattern(ids[i]) && !s.inOutcomes(i)
		})
	}
	hasDigit := func(id string) bool { return strings.ContainsFunc(id, unicode.IsDigit) }
	samples := lists.Where(len(ids), s.inOutcomes)
	if len(samples) == 0 {
		return nil
	}
	numbered := !slices.ContainsFunc(samples, func(i int) bool { return !hasDigit(ids[i]) })
	picks = picks && !slices.ContainsFunc(samples, func(i int) bool { return failsPattern(ids[i]) })
	isAnnotation := func(i int) bool {
		return !s.inOutcomes(i) && (picks && failsPattern(ids[i]) || numbered && i < samples[0] && !hasDigit(ids[i]))
	}
	s.annotations = lists.Pick(ids, lists.Where(len(ids), isAnnotation))
	return s.leaveOutAs("column", "of annotation", isAnnotation)
}

// inOutcomes reports whether some table of outcomes has a row for sample i.
func (p *pairing) inOutcomes(i int) bool {
	return slices.ContainsFunc(p.y, func(t *table.Table) bool { return p.rows[t][i] >= 0 })
}

// requireOutcome leaves out the samples whose outcome is not known.
func (s *samples) requireOutcome() error {
	if s.purpose == toPredict {
		return nil
	}
	if err := s.leaveOutUnknown(); err != nil {
		return err
	}
	if s.roles.event != "" {
		if err := s.completeTimes(); err != nil {
			return err
		}
	}
	for _, name := range given([]string{s.roles.response, s.roles.event, s.roles.trials}) {
		if err := s.leaveOut(fmt.Sprintf("with no outcome in %q", name), s.columns[name].isMissing); err != nil {
			return err
		}
	}
	return nil
}

func (s *samples) applyWeights() error {
	c := s.columns[s.roles.weights]
	if c == nil {
		return nil
	}
	if err := c.notNumeric(); err != nil {
		return err
	}
	if err := s.requireComplete(s.roles.weights); err != nil {
		return err
	}
	if i := slices.IndexFunc(c.numbers, func(w float64) bool { return w < 0 }); i >= 0 {
		return fmt.Errorf("%s: the weight %v is negative; weights are 0 or more", s.locate(c, i), c.numbers[i])
	}
	return s.leaveOut("of weight zero", func(i int) bool { return c.numbers[i] == 0 && c.doubts[i] == nil })
}

func (s *samples) requireComplete(name string) error {
	c := s.columns[name]
	if c == nil {
		return nil
	}
	if missing := lists.Where(len(c.text), c.isMissing); len(missing) > 0 && !s.CompleteCases {
		return fmt.Errorf("%s: the value is missing (%d in all); fill it in, or leave such samples out[[ with {complete-cases}]]", s.locate(c, missing[0]), len(missing))
	}
	return s.leaveOut(fmt.Sprintf("with no value in %q", name), c.isMissing)
}

// leaveOut removes the samples for which unfit is true, and says why.
func (s *samples) leaveOut(why string, unfit func(i int) bool) error {
	return s.leaveOutAs("sample", why, unfit)
}

func (s *samples) leaveOutAs(noun, why string, unfit func(i int) bool) error {
	ids := s.ids
	out := lists.Where(len(ids), unfit)
	if len(out) == 0 {
		return nil
	}
	if len(out) == len(ids) {
		return fmt.Errorf("no sample of %s is left after leaving out the %d %s", s.sources(), len(out), why)
	}
	s.sayf("Left out %s %s: %s", message.Count(len(out), noun), why, message.Some(lists.Pick(ids, out), message.Examples))
	kept := lists.Where(len(ids), func(i int) bool { return !unfit(i) })
	s.ids = lists.Pick(ids, kept)
	for t, rows := range s.rows {
		s.rows[t] = lists.Pick(rows, kept)
	}
	for _, c := range s.columns {
		c.keep(kept)
	}
	for k, key := range s.sampleKeys {
		s.sampleKeys[k].ids = lists.Pick(key.ids, kept)
	}
	return nil
}
