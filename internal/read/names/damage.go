package names

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"

	"github.com/saifuse/saifuse/internal/lazy"
)

// A damage is a way in which names get changed.
type damage struct {
	forms func(name string) []string // what a name may become, or may have been
	cause string
}

var damages = []damage{
	{asInR, "R puts dots for hyphens and spaces, and an X before a digit, unless it reads with check.names=FALSE"},
	{beforeDate, "a spreadsheet has taken gene symbols for dates; restore them[[, or map them with {aliases}]]"},
	{without(`\.\d+$`), `one side has version numbers after its ids; take them off[[ with {name-pattern} '^(.+)\.\d+$']]`},
	{without(`^(\d+\.|\w+:)`), `one side has a prefix before its ids; take it off[[ with {name-pattern} '^(?:\d+\.|\w+:)(.+)']]`},
	{without(`(?i)_(thickness|area|volume|at)$`), "one side has a suffix after its names; take it off[[ with {name-pattern} '(?i)^(.+)_(?:thickness|area|volume|at)$']]"},
	{without(`(\|.*| \(.*\))$`), "one side has a suffix after its names; take it off[[ with {name-pattern} '^([^ |]+)']]"},
	{otherCase, "names that differ only in case do not match where there are several; spell them alike"},
}

// additions are the damages that sound names have by chance, as NKX2-1 has a
// suffix. They are only offered where few names match.
var additions = []damage{
	addition("suffix", `^([^ |(\[;,:/@#]+)`),
	addition("suffix", `^([^_]+)`),
	addition("prefix", `([^ |;,:/_]+)$`),
	addition("prefix", `\(([^()]+)\)`),
	addition("suffix", `^([^.]+)`),
	addition("suffix", `^(.+)-`),
	addition("prefix", `[-.](.+)`),
}

func addition(kind, pattern string) damage {
	part := regexp.MustCompile(pattern)
	return damage{
		func(name string) []string {
			if short := Extract(part, name); short != name {
				return []string{short}
			}
			return nil
		},
		fmt.Sprintf("one side has a %s to its names; take it off[[ with {name-pattern} '%s']]", kind, pattern),
	}
}

// misspellings returns a sentence for each damage that keeps names from matching.
func misspellings(damages []damage, x, y side) (causes []string) {
	sides, spelled := [2]side{x, y}, [2]map[string]string{}
	for i, s := range sides {
		spelled[i] = make(map[string]string, len(s.names))
		for _, name := range s.names {
			spelled[i][fold(name)] = name
		}
	}
	for _, d := range damages {
		cause := d.explain(x, y.title, spelled[1])
		if cause == "" {
			cause = d.explain(y, x.title, spelled[0])
		}
		if cause != "" {
			causes = append(causes, cause)
		}
	}
	return causes
}

// explain tells how many names of s have another form on the other side, whose
// names are given by their folded spelling. It returns "" if none has.
func (d damage) explain(s side, otherTitle string, other map[string]string) string {
	count, example := 0, ""
	for _, name := range s.names {
		for _, form := range d.forms(name) {
			if partner, ok := other[fold(form)]; ok {
				if count++; count == 1 {
					example = fmt.Sprintf("%s has %q where %s has %q", s.title, name, otherTitle, partner)
				}
				break
			}
		}
	}
	switch count {
	case 0:
		return ""
	case 1:
		return example + ": " + d.cause
	}
	return fmt.Sprintf("%s, and %d more like it: %s", example, count-1, d.cause)
}

// otherCase returns a name that is not all capitals. Of two that differ only in
// case, at least one is such.
func otherCase(name string) []string {
	if fold(name) == name {
		return nil
	}
	return []string{name}
}

// without returns a function that takes the part that matches from a name.
func without(pattern string) func(string) []string {
	part := regexp.MustCompile(pattern)
	return func(name string) []string {
		if !strings.ContainsAny(name, "._:|(") || !part.MatchString(name) {
			return nil
		}
		return []string{part.ReplaceAllString(name, "")}
	}
}

// asInR returns what R's make.names does to a name, if it changes it.
func asInR(name string) []string {
	changed := strings.Map(func(c rune) rune {
		if c == '_' || unicode.IsLetter(c) || unicode.IsDigit(c) {
			return c
		}
		return '.'
	}, name)
	switch {
	case name == "NA":
		changed += "."
	case name != "" && (name[0] == '_' || name[0]-'0' <= 9):
		changed = "X" + changed
	case changed == name:
		return nil
	}
	return []string{changed}
}

var (
	dayFirst   = lazy.Regexp(`^X?(\d\d?)[-. ]+([A-Z]{3})([-. ]\d+)?$`)
	monthFirst = lazy.Regexp(`^([A-Z]{3})[-. ](\d\d?)$`)
	isoDate    = lazy.Regexp(`^\d{4}-(\d\d)-(\d\d)`)

	// monthGenes lists the families of genes that read as months, by old and new symbol.
	monthGenes = map[string][]string{
		"SEP": {"SEPT", "SEPTIN", "SEP"}, "09": {"SEPT", "SEPTIN", "SEP"},
		"MAR": {"MARCH", "MARCHF", "MARC", "MTARC"}, "03": {"MARCH", "MARCHF", "MARC", "MTARC"},
		"DEC": {"DEC", "DELEC"}, "12": {"DEC", "DELEC"},
		"OCT": {"OCT"}, "10": {"OCT"}, "NOV": {"NOV"}, "FEB": {"FEB"}, "APR": {"APR"},
	}
)

// beforeDate returns the symbols that a spreadsheet turns into this date.
func beforeDate(name string) (symbols []string) {
	var month, day string
	name = fold(name)
	if !strings.ContainsAny(name, "-. ") {
		return nil
	} else if m := dayFirst().FindStringSubmatch(name); m != nil {
		month, day = m[2], m[1]
	} else if m := monthFirst().FindStringSubmatch(name); m != nil {
		month, day = m[1], m[2]
	} else if m := isoDate().FindStringSubmatch(name); m != nil {
		month, day = m[1], m[2]
	}
	for _, family := range monthGenes[month] {
		symbols = append(symbols, family+strings.TrimPrefix(day, "0"))
	}
	return symbols
}
