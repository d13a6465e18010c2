package network

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// isEntry reports whether a field can be an entry of an adjacency matrix.
func isEntry(field string) bool {
	_, logical := truth(field)
	return logical || isNumber(field) || isMissing(field)
}

// isWhole reports whether a field is a whole number, perhaps written as NumPy does.
func isWhole(field string) bool {
	v, err := strconv.ParseFloat(field, 64)
	return err == nil && v >= 0 && v == math.Trunc(v)
}

// truth reads the TRUE and FALSE of a logical matrix.
func truth(field string) (value float64, ok bool) {
	if strings.EqualFold(field, "true") {
		return 1, true
	}
	return 0, strings.EqualFold(field, "false")
}

func allEntries(fields []string) bool {
	return !slices.ContainsFunc(fields, func(f string) bool { return !isEntry(f) })
}

// entriesFrom reports whether the rows have only entries from column j on. A
// few rows decide, so that a stray value is reported in its place.
func entriesFrom(rows [][]string, j int) bool {
	rows = rows[:min(len(rows), 5)]
	bad := 0
	for _, row := range rows {
		if !allEntries(row[min(j, len(row)):]) {
			bad++
		}
	}
	return 2*bad < len(rows)
}

// labelsMatch reports whether the first row names the rows below it, as in a
// labelled matrix. R may have changed the punctuation, or put an X in front.
func (s *sample) labelsMatch() bool {
	header, body := keys(s.rows[0]), s.rows[1:]
	if len(body) < 2 || !entriesFrom(body, 1) || len(body) > len(header) {
		return false
	}
	if allEntries(s.rows[0]) && s.rows[0][0] != "" && len(header) == s.width() {
		return false // numbers, with no corner to mark them as labels
	}
	return !slices.ContainsFunc(body[:min(len(body), 5)], func(row []string) bool {
		return !slices.Contains(header, key(row[0])) && !slices.Contains(header, "x"+key(row[0]))
	})
}

// squareOrList reports whether the sample can be an adjacency matrix, and
// whether it can be an edge list. Only a few numbers can be both.
func (s *sample) squareOrList() (matrix, edges bool) {
	if s.labelsMatch() {
		return true, false
	}
	rows, n := s.rows, s.width()
	headed := !allEntries(rows[0][1:]) || rows[0][0] == "" || isCount(rows[0]) && len(rows) == n+1 && n > 3
	if headed {
		rows = rows[1:]
	}
	if !entriesFrom(rows, 1) {
		return false, true
	}
	if !entriesFrom(rows, 0) {
		matrix = n > 3 || !headed && len(rows) == n-1
		return matrix, !matrix
	}
	first := 0
	if s.rows[0][0] == "" {
		first = 1
	}
	pairs := !slices.ContainsFunc(rows, func(row []string) bool { return !isWhole(at(row, first)) || !isWhole(at(row, first+1)) })
	loops := slices.ContainsFunc(rows, func(row []string) bool { return at(row, first) == at(row, first+1) })
	square := len(rows) == n-first || !s.complete && len(rows) < n
	switch {
	case !square:
		matrix = n > 3 && (!pairs || loops && len(rows) < 2*n)
		return matrix, !matrix
	case n-first > 3 || !pairs || loops:
		return true, false
	}
	symmetric, level, hollow := true, true, true
	for i, row := range rows {
		for j := range min(i, n-first) {
			symmetric = symmetric && at(row, first+j) == at(rows[j], first+i)
		}
		level = level && at(row, first+i) == at(rows[0], first)
		hollow = hollow && at(row, first+i) == "0"
	}
	return symmetric && level || hollow && n-first > 2, !symmetric || !hollow
}

// isCount reports whether the fields count up from 0 or 1, perhaps after the V
// or X that R puts before a column's number.
func isCount(fields []string) bool {
	first := natural([]byte(strings.TrimLeft(at(fields, 0), "VX")))
	for j, f := range fields {
		if strings.TrimLeft(f, "VX") != strconv.Itoa(first+j) {
			return false
		}
	}
	return first == 0 || first == 1
}

// A frame holds the labels around an adjacency matrix.
type frame struct {
	order     int
	header    []string // nil if the columns have no labels
	rowLabels bool
	rowsName  bool // the nodes go by the rows' labels, and not the columns'
}

func (s *sample) frame() frame {
	top, body, width := s.rows[0], s.rows[1:], s.width()
	counted := isCount(top) && len(top) > 3 || s.complete && len(body) == width
	switch {
	case isNumber(at(top, 1)) && len(slices.Compact(slices.Sorted(slices.Values(top)))) < len(top) && entriesFrom(body, 0):
		// Labels do not repeat, so these are entries, whatever else is among them.
	case s.labelsMatch() || top[0] == "" || len(body) > 0 && !allEntries(top[1:]) && (!entriesFrom(body, 0) || len(top) < width):
		// The first field is the corner, unless R left that out.
		if len(top) == width && (top[0] == "" || s.complete && len(body) < width || !s.complete && key(top[0]) != key(body[0][0])) {
			top = top[1:]
		}
		mangled := slices.ContainsFunc(body, func(row []string) bool { return !isIndex(row[0]) && !slices.Contains(top, row[0]) })
		return frame{order: len(top), header: top, rowLabels: true, rowsName: mangled}
	case !allEntries(top[1:]) || counted && entriesFrom(body, 0):
		return frame{order: len(top), header: top}
	case !entriesFrom(s.rows, 0):
		return frame{order: width - 1, rowLabels: true, rowsName: true}
	}
	return frame{order: len(top)}
}
