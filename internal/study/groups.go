package study

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/saifuse/saifuse/internal/lazy"
	"github.com/saifuse/saifuse/internal/read/names"
)

// folds returns each sample's value by Options.FoldColumn or
// Options.GroupPattern, or nil without either.
func (l *loader) folds() ([]string, error) {
	if c := l.columns[l.FoldColumn]; c != nil {
		return c.text, nil
	}
	if l.groupPattern == nil {
		return nil, nil
	}
	ids := l.study.Samples
	if first := l.x[0]; first.IDs != nil && !slices.ContainsFunc(ids, l.groupPattern.MatchString) {
		ids = pick(first.IDs, l.rows[first]) // as they were before Options.IDPattern
	}
	others := slices.DeleteFunc(slices.Clone(ids), l.groupPattern.MatchString)
	if len(others) == len(ids) {
		return nil, fmt.Errorf("%s: --group-pattern matches no sample id, such as %s", l.sources(), some(ids, examples))
	}
	if len(others) > 0 {
		l.warnf("--group-pattern does not match %s, so each is a group of its own: %s", count(len(others), "sample id"), some(others, examples))
	}
	groups := names.ExtractAll(l.groupPattern, ids)
	l.sayf("By --group-pattern the %d samples are in %s, such as %q", len(ids), count(countDistinct(groups), "group"), groups[0])
	return groups, nil
}

var (
	personHeading = lazy.Regexp(`(?i)^(.*[._ #-])?(` +
		`(patient|subject|subj|participant|individual|person|donor|family|household|twin.?pair|animal|mouse|litter)s?([._ -]?(id|key|no|nr|number|barcode|code|name))?|` +
		`(case|fam|pat|submitter|pair)[._ -]?id|fid|ptid|rid)$`)

	// personInID matches the patient of a TCGA barcode and the subject of a BIDS name.
	personInID = lazy.Regexp(`((?i:TCGA).\w\w.\w{4}|sub-[[:alnum:]]+)`)
)

func isPersonHeading(name string) bool { return personHeading().MatchString(name) }

// findGroups looks for samples of one patient, subject or family. Of several
// groupings it returns the coarsest, with where it is and the flag that names it.
func (l *loader) findGroups() (groups []string, name, flag string) {
	const fewest = 3 // two values are rather a yes and a no
	most := len(l.study.Samples)
	offer := func(values []string, itsName, itsFlag string) {
		values = slices.Clone(values)
		for i := range values {
			values[i] = cmp.Or(values[i], "sample "+strconv.Itoa(i+1))
		}
		if n := countDistinct(values); n >= fewest && n < most {
			groups, name, flag, most = values, itsName, itsFlag, n
		}
	}
	offerColumn := func(values []string, heading string) {
		offer(values, fmt.Sprintf("the column %q", heading), "--fold-column "+shellWord(heading))
	}
	first := l.x[0]
	for _, k := range l.sampleKeys {
		if k.name != "" && isPersonHeading(k.name) && !strings.Contains(k.name, ",") && (l.idPattern == nil || !k.own) {
			offerColumn(k.ids, k.name)
		}
	}
	for _, name := range l.Covariates {
		if isPersonHeading(name) {
			offerColumn(l.columns[name].text, name)
		}
	}
	ids := l.study.Samples
	offer(ids, "the sample ids", "--group-pattern '(.+)'")
	offer(names.ExtractAll(personInID(), ids), "the sample ids", fmt.Sprintf("--group-pattern '%s'", personInID()))
	if strings.Contains(l.idHeading(first), ",") {
		const firstPart = `^(.+)_`
		offer(names.ExtractAll(regexp.MustCompile(firstPart), ids), "the first part of the ids", "--group-pattern '"+firstPart+"'")
	}
	for _, t := range l.y {
		if j := l.joins[t]; j != nil && t.Source == l.columns[l.Response].source {
			if matched := pick(j.to.ids, l.rows[t]); j.to.name != "" {
				offerColumn(matched, j.to.name)
			} else {
				offer(matched, "the ids of "+t.Source, "--group-pattern")
			}
		}
	}
	return groups, name, flag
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
	if s.Groups == nil {
		return ""
	}
	return sentence("by %s, the %d samples come from only %d sources. Random splits put samples of one source on both sides, which makes even noise seem to predict. Keep them together with %s",
		s.GroupsName, len(s.Groups), countDistinct(s.Groups), s.groupsFlag)
}
