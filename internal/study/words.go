package study

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// count writes n with a noun whose plural ends in s.
func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

// some quotes the first of many names, and counts the rest.
func some(names []string, most int) string {
	var quoted []string
	for _, name := range names[:min(len(names), most)] {
		quoted = append(quoted, strconv.Quote(name))
	}
	list := strings.Join(quoted, ", ")
	if len(names) > most {
		list += fmt.Sprintf(" and %d more", len(names)-most)
	}
	return list
}

// How many names a message shows: as examples, and for the reader to choose from.
const (
	examples = 3
	choices  = 20
)

func capital(text string) string {
	first, size := utf8.DecodeRuneInString(text)
	return string(unicode.ToUpper(first)) + text[size:]
}

// pick returns the items at these places, with the zero value for a place of -1.
func pick[T any](items []T, places []int) []T {
	picked := make([]T, len(places))
	for k, at := range places {
		if at >= 0 {
			picked[k] = items[at]
		}
	}
	return picked
}

// where returns the places from 0 to n at which a condition holds.
func where(n int, holds func(int) bool) []int {
	var places []int
	for i := range n {
		if holds(i) {
			places = append(places, i)
		}
	}
	return places
}

// numbered returns prefix1, prefix2 and so on, after skipping some.
func numbered(prefix string, skip, n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = prefix + strconv.Itoa(skip+i+1)
	}
	return names
}

func inOrder(n int) []int { return where(n, func(int) bool { return true }) }

// countDistinct counts the different texts, other than "".
func countDistinct(texts []string) int {
	seen := make(map[string]struct{}, len(texts))
	for _, text := range texts {
		seen[text] = struct{}{}
	}
	delete(seen, "")
	return len(seen)
}

// allNumbers reports whether no text has anything but digits.
func allNumbers(texts []string) bool {
	return texts != nil && !slices.ContainsFunc(texts, func(text string) bool { return strings.Trim(text, "0123456789") != "" })
}
