// Package lists holds the operations on slices that package slices lacks.
package lists

import (
	"cmp"
	"slices"
	"strconv"
)

// Pick returns the items at these places, with the zero value for a place of -1.
// Nil items give nil.
func Pick[T any](items []T, places []int) []T {
	if items == nil {
		return nil
	}
	picked := make([]T, len(places))
	for k, at := range places {
		if at >= 0 {
			picked[k] = items[at]
		}
	}
	return picked
}

// Where returns the places from 0 to n at which a condition holds.
func Where(n int, holds func(int) bool) (places []int) {
	for i := range n {
		if holds(i) {
			places = append(places, i)
		}
	}
	return places
}

// Sequence returns 0, 1 and so on, up to n − 1.
func Sequence[T int | int32](n int) []T {
	places := make([]T, n)
	for i := range places {
		places[i] = T(i)
	}
	return places
}

// NamesOr returns a copy of names, or if there are none prefix1, prefix2 and so on.
func NamesOr(names []string, prefix string, n int) []string {
	if names != nil {
		return slices.Clone(names)
	}
	names = make([]string, n)
	for i := range names {
		names[i] = prefix + strconv.Itoa(i+1)
	}
	return names
}

// CountDistinct counts the different texts, other than "".
func CountDistinct(texts []string) int {
	seen := make(map[string]struct{}, len(texts))
	for _, text := range texts {
		seen[text] = struct{}{}
	}
	delete(seen, "")
	return len(seen)
}

// Union returns the distinct items of both lists, sorted.
func Union[T cmp.Ordered](a, b []T) []T {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b))))
}
