package names

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"
)

// A damage is a way in which names get changed.
type damage struct {
	// apply returns what may become of a name; undo, what it may have been.
	apply, undo func(name string) []string
	cause       string
}

var damages = []damage{
	{apply: asInR, cause: "R puts dots for hyphens and spaces, and an X before a digit, unless it reads with check.names=FALSE"},
	{undo: beforeDate, cause: "a spreadsheet has taken gene symbols for dates; restore them, or map them with --aliases"},
	{undo: without(`\.\d+$`), cause: "one side has version numbers after its ids; remove them, or map them with --aliases"},
	{undo: without(`^(\d+\.|\w+:)`), cause: "one side has a prefix before its ids; remove it, or map them with --aliases"},
	{undo: without(`(?i)(_(thickness|area|volume|at)|\|\d+| \(\d+\))$`), cause: "one side has a suffix after its names; remove it, or map them with --aliases"},
	{undo: func(name string) []string { return []string{name} }, cause: "names that differ only in case do not match where there are several; spell them alike"},
}

// misspellings returns a sentence for each damage that keeps names from matching.
func misspellings(x, y side) []string {
	var causes []string
	for _, d := range damages {
		for _, pair := range [][2]side{{x, y}, {y, x}} {
			if cause := d.explain(pair[0], pair[1]); cause != "" {
				causes = append(causes, cause)
				break
			}
		}
	}
	return causes
}

// explain tells how many names of damaged come from those of sound, if any do.
func (d damage) explain(damaged, sound side) string {
	origin := make(map[string]string, len(sound.names))
	for _, name := range sound.names {
		for _, form := range forms(d.apply, name) {
			origin[fold(form)] = name
		}
	}
	count, example := 0, ""
	for _, name := range damaged.names {
		for _, form := range forms(d.undo, name) {
			if was, ok := origin[fold(form)]; ok {
				if count++; count == 1 {
					example = fmt.Sprintf("%s has %q where %s has %q", damaged.title, name, sound.title, was)
				}
				break
			}
		}
	}
	if count > 1 {
		example += fmt.Sprintf(", and %d more like it", count-1)
	}
	if count == 0 {
		return ""
	}
	return example + ": " + d.cause
}

func forms(change func(string) []string, name string) []string {
	if change == nil {
		return []string{name}
	}
	return change(name)
}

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
	dayFirst   = regexp.MustCompile(`^X?(\d\d?)[-. ]+([A-Z]{3})([-. ]\d+)?$`)
	monthFirst = regexp.MustCompile(`^([A-Z]{3})[-. ](\d\d?)$`)
	isoDate    = regexp.MustCompile(`^\d{4}-(\d\d)-(\d\d)`)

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
	} else if m := dayFirst.FindStringSubmatch(name); m != nil {
		month, day = m[2], m[1]
	} else if m := monthFirst.FindStringSubmatch(name); m != nil {
		month, day = m[1], m[2]
	} else if m := isoDate.FindStringSubmatch(name); m != nil {
		month, day = m[1], m[2]
	}
	for _, family := range monthGenes[month] {
		symbols = append(symbols, family+strings.TrimPrefix(day, "0"))
	}
	return symbols
}
