// Package names matches the features of a table to the nodes of a graph or to
// the features of a model: exactly, then by case and surrounding space, and
// through files of aliases. Where few match, it finds the likely cause.
package names

import (
	"strings"

	"golang.org/x/text/unicode/norm"
)

// Find returns, for each wanted name, its place in have, or -1. A name matches
// its exact spelling, or else one that differs only in case or surrounding
// space, provided that neither list has another such spelling.
func Find(want, have []string) []int {
	exact := make(map[string]int, len(have))
	for j := len(have) - 1; j >= 0; j-- {
		exact[have[j]] = j
	}
	places, missed := make([]int, len(want)), false
	for i, name := range want {
		j, ok := exact[name]
		if !ok {
			j, missed = -1, true
		}
		places[i] = j
	}
	if !missed {
		return places
	}
	var wanted map[string]int
	had := byFold(have)
	for i, name := range want {
		if places[i] >= 0 {
			continue
		}
		folded := fold(name)
		j, ok := had[folded]
		if ok && wanted == nil {
			wanted = byFold(want)
		}
		if ok && wanted[folded] >= 0 {
			places[i] = j
		}
	}
	return places
}

// fold also unifies spellings that look the same: no-break spaces, and accents
// written apart from their letters, as macOS does.
func fold(name string) string {
	return norm.NFC.String(strings.ToUpper(strings.ReplaceAll(strings.TrimSpace(name), "\u00a0", " ")))
}

// byFold returns the place of each folded name, or -1 if it has two spellings.
func byFold(names []string) map[string]int {
	places := make(map[string]int, len(names))
	for j, name := range names {
		folded := fold(name)
		if first, seen := places[folded]; !seen {
			places[folded] = j
		} else if first >= 0 && names[first] != name {
			places[folded] = -1
		}
	}
	return places
}
