package study

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/saifuse/saifuse/internal/lazy"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/internal/read/names"
	"github.com/saifuse/saifuse/internal/read/table"
)

// folds returns each sample's value by Options.FoldColumn or
// Options.GroupPattern, or nil without either.
func (s *samples) folds() ([]string, error) {
	if c := s.columns[s.roles.groups]; c != nil {
		return c.text, nil
	}
	if s.groupPattern == nil {
		return nil, nil
	}
	ids := s.ids
	if first := s.x[0]; first.IDs != nil && !slices.ContainsFunc(ids, s.groupPattern.MatchString) {
		ids = lists.Pick(first.IDs, s.rows[first]) // as they were before Options.IDPattern
	}
	others := slices.DeleteFunc(slices.Clone(ids), s.groupPattern.MatchString)
	if len(others) == len(ids) {
		return nil, fmt.Errorf("%s: {group-pattern} matches no sample id, such as %s", s.sources(), message.Some(ids, message.Examples))
	}
	if len(others) > 0 {
		s.warnf("{group-pattern} does not match %s, so each is a group of its own: %s", message.Count(len(others), "sample id"), message.Some(others, message.Examples))
	}
	groups := names.ExtractAll(s.groupPattern, ids)
	s.sayf("By {group-pattern} the %d samples are in %s, such as %q", len(ids), message.Count(lists.CountDistinct(groups), "group"), groups[0])
	return groups, nil
}

var (
	personHeading = lazy.Regexp(`(?i)^(.*[._ #-])?(` +
		`(patient|subject|subj|participant|individual|person|donor|family|household|twin.?pair|animal|mouse|litter)s?([._ -]?(id|key|no|nr|number|barcode|code|name))?|` +
		`(case|fam|pat|submitter|pair)[._ -]?id|fid|ptid|rid)$`)

	// personInID matches the patient of a TCGA barcode, the subject of a BIDS name, and the like of Patient01.
	personInID = lazy.Regexp(`((?i:TCGA).\w\w.\w{4}|sub-[[:alnum:]]+|(?i:patient|subject|donor)[._-]?\d+)`)
)

func isPersonHeading(name string) bool { return personHeading().MatchString(name) }

const fewestGroups = 3 // two values are rather a yes and a no

// fewestToDraw is the number of values from which the fit's column of folds groups a cohort. A bootstrap of fewer is too narrow.
const fewestToDraw = 10

// findGroups looks for samples of one patient, subject or family. Of several
// groupings it returns the coarsest, with where it is and the option that names it.
func (s *samples) findGroups() (groups []string, name, cure string) {
	most := len(s.ids)
	offer := func(values []string, itsName, itsCure string) {
		values = slices.Clone(values)
		for i := range values {
			values[i] = cmp.Or(values[i], "sample "+strconv.Itoa(i+1))
		}
		if n := lists.CountDistinct(values); n >= fewestGroups && n < most {
			groups, name, cure, most = values, itsName, itsCure, n
		}
	}
	offerColumn := func(values []string, heading string) {
		offer(values, fmt.Sprintf("the column %q", heading), "{fold-column} "+shellWord(heading))
	}
	wasGrouped := func(heading string, values []string) bool {
		return heading == s.fitted.FoldColumn && lists.CountDistinct(values) >= fewestToDraw
	}
	first, intervals := s.x[0], s.roles.start != "" || s.fitted.Start != ""
	for _, k := range s.sampleKeys {
		if k.name != "" && (isPersonHeading(k.name) || wasGrouped(k.name, k.ids) || intervals && table.IsIDName(k.name)) && !strings.Contains(k.name, ",") && (s.idPattern == nil || !k.own) {
			offerColumn(k.ids, k.name)
		}
	}
	for _, name := range s.roles.covariates {
		if isPersonHeading(name) || wasGrouped(name, s.columns[name].text) {
			offerColumn(s.columns[name].text, name)
		}
	}
	ids := s.ids
	offer(ids, "the sample ids", "{group-pattern} '(.+)'")
	offer(names.ExtractAll(personInID(), ids), "the sample ids", fmt.Sprintf("{group-pattern} '%s'", personInID()))
	if fitted, err := regexp.Compile(s.fitted.GroupPattern); err == nil && fitted.NumSubexp() > 0 {
		offer(names.ExtractAll(fitted, ids), "the fit's pattern for the ids", "{group-pattern}")
	}
	if strings.Contains(s.idHeading(first), ",") {
		const firstPart = `^(.+)_`
		offer(names.ExtractAll(regexp.MustCompile(firstPart), ids), "the first part of the ids", "{group-pattern} '"+firstPart+"'")
	}
	for _, t := range s.y {
		if j := s.joins[t]; j != nil && t.Source == s.columns[s.roles.response].source {
			if matched := lists.Pick(j.to.ids, s.rows[t]); j.to.name != "" {
				offerColumn(matched, j.to.name)
			} else {
				offer(matched, "the ids of "+t.Source, "{group-pattern}")
			}
		}
	}
	if s.Arrays != nil {
		cure = "{groups}"
	}
	return groups, name, cure
}

func shellWord(word string) string {
	if strings.ContainsAny(word, " #()") {
		return "'" + word + "'"
	}
	return word
}

// GroupWarning returns a warning for random folds that ignore s.Groups, or "" if
// there are none.
func (s *Study) GroupWarning() string {
	if s.Groups == nil && s.Folds == nil && s.FoldOf == nil {
		return intervalWarning(s.Data)
	}
	if s.Groups == nil || s.FoldOf != nil && !s.FoldsSplitGroups() {
		return ""
	}
	return sentence("by %s, the %d samples come from only %d sources. Random splits put samples of one source on both sides, which makes even noise seem to predict. Keep them together with %s",
		s.GroupsName, len(s.Groups), lists.CountDistinct(s.Groups), s.groupsCure)
}

// FoldsSplitGroups reports whether the caller's own folds part the samples of one of s.Groups.
func (s *Study) FoldsSplitGroups() bool { return s.FoldOf != nil && !nests(s.Groups, s.FoldOf) }

// nests reports whether the samples of each inner label share their outer one.
func nests(inner, outer []string) bool {
	within := map[string]string{}
	for i, label := range inner {
		if was, seen := within[label]; seen && was != outer[i] {
			return false
		}
		within[label] = outer[i]
	}
	return true
}
