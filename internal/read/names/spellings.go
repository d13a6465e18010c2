package names

import (
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/saifuse/saifuse/internal/lazy"
)

// A spelling is a difference that may be overlooked between two names.
type spelling struct {
	how string // completes "matched ..."
	// key is the same for names that differ only so, and "" where it does not apply.
	key func(name string) string
	// parts, if set, lists what a longer name may stand for on the other side.
	parts func(name string) []string
	// oneByOne lets the other names match although some are in doubt.
	oneByOne bool
	// shared lets several names have one partner, as samples have a patient.
	shared bool
	// onePrefix asks that the same text precede the part in every name.
	onePrefix bool
}

var byCase = spelling{how: "in spite of case or spaces", key: fold, oneByOne: true}

// nameSpellings serves features, nodes and columns, whose punctuation and
// digits tell genes apart.
var nameSpellings = []spelling{
	byCase,
	{how: "regardless of the Ensembl version", key: ensemblStem, oneByOne: true},
}

// byUnderscores serves Newick, which writes a space as an underscore.
var byUnderscores = spelling{how: "with underscores for spaces", key: func(name string) string { return strings.ReplaceAll(fold(name), " ", "_") }, oneByOne: true}

// idSpellings serves samples. Each is tried on the ids that the earlier left.
var idSpellings = []spelling{
	byCase,
	{how: "regardless of punctuation", key: func(id string) string { return plain(id, true) }},
	{how: "regardless of leading zeros", key: func(id string) string { return plain(id, false) }},
	{how: "regardless of a prefix and of leading zeros", key: bare},
	{how: "regardless of punctuation", key: bare, parts: runTogether},
	{how: "regardless of a file's path and ending", key: bare, parts: fileNames},
	{how: "by the id that they extend", key: bare, parts: beginnings, shared: true},
	{how: "regardless of a prefix", key: bare, parts: endings, onePrefix: true},
}

// fold also unifies spellings that look the same: no-break spaces, and accents
// written apart from their letters, as macOS does.
func fold(name string) string {
	return norm.NFC.String(strings.ToUpper(strings.ReplaceAll(strings.TrimSpace(name), "\u00a0", " ")))
}

// GENCODE puts _PAR_Y after the version of a gene's second copy.
var ensemblID = lazy.Regexp(`^(ENS[A-Z]*\d{6,})(?:\.\d+)?(_PAR_Y)?$`)

// ensemblStem returns an Ensembl id without its version, and "" for any other name.
func ensemblStem(name string) string {
	if !strings.HasPrefix(name, "ENS") {
		return ""
	}
	if m := ensemblID().FindStringSubmatch(name); m != nil {
		return m[1] + m[2]
	}
	return ""
}

func isAlphanumeric(c rune) bool { return unicode.IsLetter(c) || unicode.IsDigit(c) }

// plain returns the letters and digits of an id. A mark stays between two
// numbers, since 1-11 is not 11-1.
func plain(id string, padded bool) string {
	runes := []rune(fold(id))
	kept := make([]rune, 0, len(runes))
	inNumber := false
	for k, c := range runes {
		digit := unicode.IsDigit(c)
		switch {
		case !isAlphanumeric(c):
			inNumber = false
		case !padded && !inNumber && c == '0' && k+1 < len(runes) && unicode.IsDigit(runes[k+1]):
		default:
			if digit && !inNumber && len(kept) > 0 && unicode.IsDigit(kept[len(kept)-1]) {
				kept = append(kept, '.')
			}
			kept, inNumber = append(kept, c), digit
		}
	}
	return string(kept)
}

// label matches BIDS's sub-, and the X that R puts before a digit.
var label = lazy.Regexp(`^(?i:sub(?:j|ject)?[-_. ]|(?:sub|x)(\d))`)

func bare(id string) string { return plain(label().ReplaceAllString(id, "$1"), false) }

// runTogether returns an id as BIDS would allow it.
func runTogether(id string) []string {
	return []string{strings.Join(strings.FieldsFunc(id, func(c rune) bool { return !isAlphanumeric(c) }), "")}
}

func isSlash(c rune) bool { return c == '/' || c == '\\' }

var fileEnding = lazy.Regexp(`\.[A-Za-z][A-Za-z\d]*$`)

// mostParts bounds the work for one id, whatever its length.
const mostParts = 16

// stems returns a file's name, and the same less each ending: a.nii.gz, a.nii, a.
func stems(name string) []string {
	all := []string{name}
	for at := fileEnding().FindStringIndex(name); at != nil && len(all) < mostParts; at = fileEnding().FindStringIndex(name) {
		name = name[:at[0]]
		all = append(all, name)
	}
	return all
}

// fileNames returns the stems of a path's file, and its folder, which names the
// sample in s01/quant.sf.
func fileNames(id string) []string {
	steps := strings.FieldsFunc(id, isSlash)
	if len(steps) == 0 {
		return nil
	}
	last := len(steps) - 1
	return append(stems(steps[last]), steps[max(last-2, 0):last]...)
}

// cuts returns the places before which an id may be cut, given what may stand
// on either side of a cut.
func cuts(id string, between func(before, after rune) bool) (places []int) {
	var before rune
	for at, c := range id {
		if at > 0 && between(before, c) && len(places) < mostParts {
			places = append(places, at)
		}
		before = c
	}
	return places
}

// beginnings returns the ids that an id extends: TCGA-A1-0001-01A extends
// TCGA-A1-0001 and TCGA-A1-0001-01, but s12 does not extend s1.
func beginnings(id string) (parts []string) {
	id = id[strings.LastIndexFunc(id, isSlash)+1:]
	for _, at := range cuts(id, func(before, after rune) bool {
		return isAlphanumeric(before) && !isAlphanumeric(after) || unicode.IsDigit(before) && unicode.IsLetter(after)
	}) {
		parts = append(parts, id[:at])
	}
	return parts
}

// endings returns an id less each prefix: of "LFQ s01" they are s01 and 01.
func endings(id string) (parts []string) {
	for _, stem := range stems(id) {
		for _, at := range cuts(stem, func(before, after rune) bool {
			return !isAlphanumeric(before) && isAlphanumeric(after) || unicode.IsLetter(before) && unicode.IsDigit(after)
		}) {
			parts = append(parts, stem[at:])
		}
	}
	return parts
}

// Extract returns the first group that a pattern captures in a name. A name
// that it does not match, like any name under a nil pattern, stays as it is.
func Extract(pattern *regexp.Regexp, name string) string {
	if pattern == nil {
		return name
	}
	for k, group := range pattern.FindStringSubmatch(name) {
		if group = strings.TrimSpace(group); k > 0 && group != "" {
			return group
		}
	}
	return name
}

// ExtractAll is Extract for each name.
func ExtractAll(pattern *regexp.Regexp, names []string) []string {
	if pattern == nil || names == nil {
		return names
	}
	extracted := make([]string, len(names))
	for i, name := range names {
		extracted[i] = Extract(pattern, name)
	}
	return extracted
}
