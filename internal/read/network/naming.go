package network

import (
	"slices"
	"strconv"
	"strings"
)

// A Naming is another way to name the nodes: the options that choose it, and the names.
type Naming struct {
	NameAttribute      string
	EdgeColumns, Nodes []string
}

// offer lists a naming in the source, if more than few of the names differ and
// they are no measurements.
func (r *reader) offer(n Naming, names []string, few int) {
	seen := make(map[string]bool, len(names))
	for _, name := range names {
		if strings.Contains(name, ".") && isNumber(name) && !isWhole(name) {
			return
		}
		if name != "" && name != "-" && !seen[name] {
			seen[name], n.Nodes = true, append(n.Nodes, name)
		}
	}
	if len(n.Nodes) > few {
		r.source.Namings = append(r.source.Namings, n)
	}
}

// offerColumns offers the other pairs of columns that could be an edge's ends:
// those whose headers differ as the headers of ends do, or the neighbours in a
// file that has no header.
func (r *reader) offerColumns(l *layout) {
	width := min(l.width, maxListColumns)
	for a := range width {
		for b := a + 1; b < width; b++ {
			paired := l.header == nil && b == a+1 || l.header != nil && areEnds(l.header[a], l.header[b])
			if ends := [2]int{a, b}; paired && a != l.score && b != l.score && ends != l.ends && ends != [2]int{l.ends[1], l.ends[0]} {
				r.offerPair(l, ends, strings.TrimSpace)
			}
		}
	}
}

// offerPair offers two columns, whose fields hold the names that name finds.
func (r *reader) offerPair(l *layout, ends [2]int, name func(field string) string) {
	if len(r.options.EdgeColumns) > 0 {
		return
	}
	var n Naming
	var names []string
	for _, j := range ends {
		column := at(l.header, j)
		if column == "" || strings.Contains(column, ",") || slices.Index(l.header, column) != j {
			column = strconv.Itoa(j + 1)
		}
		n.EdgeColumns = append(n.EdgeColumns, column)
		for _, row := range l.body {
			names = append(names, name(at(row, j)))
		}
	}
	r.offer(n, names, 1)
}

// areEnds reports whether two headers are the same but for the words or marks
// of an edge's two ends, as source_symbol and target_symbol or gene1_id and
// gene2_id are.
func areEnds(first, second string) bool {
	first, second = key(first), key(second)
	for _, pair := range slices.Concat(endHeaders, endMarks) {
		for k := range len(first) {
			if rest, ok := strings.CutPrefix(first[k:], pair[0]); ok && second == first[:k]+pair[1]+rest {
				return true
			}
		}
	}
	return false
}
