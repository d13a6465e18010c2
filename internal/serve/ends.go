package serve

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/saifuse/saifuse/internal/lazy"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/read/names"
)

// rowNumberHeading matches what pandas, polars and R call a column of row numbers.
var rowNumberHeading = lazy.Regexp(`^(?i:index|row_nr|row[._]?(id|names?)|id|Unnamed: 0|X|\.\.\.1|)$`)

// dropFirstColumn leaves the rest of a dense table.
func (t *graphTable) dropFirstColumn() {
	if t.values, t.worded, t.width = t.values[t.columnStep:], t.worded[1:], t.width-1; t.columns != nil {
		t.columns = t.columns[1:]
	}
}

// isWhole reports whether a column holds only whole numbers.
func (t *graphTable) isWhole(j int) bool {
	for i := range t.height {
		if v := t.at(i, j); v != math.Trunc(v) {
			return false
		}
	}
	return !t.isText(j)
}

// dropRowNumbers leaves out a first column that numbers the edges. One that counts
// the rows under any other heading may be an end too, as in a tree's list of parents.
func (t *graphTable) dropRowNumbers() {
	if _, _, headed := t.endColumns(); headed || t.columns == nil || t.width < widestEdge || !t.isWhole(0) || !t.isWhole(2) || t.scoreColumn(0, 1) == 2 {
		return
	}
	counts, chain := t.at(0, 0) <= 1, true
	for i := 1; i < t.height; i++ {
		step := t.at(i, 0) - t.at(i-1, 0)
		if step <= 0 {
			return
		}
		counts, chain = counts && step == 1, chain && t.at(i, 1) == t.at(i, 0)+1
	}
	if rowNumberHeading().MatchString(t.columns[0]) {
		t.dropFirstColumn()
	} else if counts && !chain && !t.scoresUsed {
		t.warnf(`the column %q of {graph} is taken for an end of the edges, though it counts the rows. Head the ends "from" and "to".`, t.columns[0])
	}
}

// namedEnds returns the first two columns that name features, if one of the table's
// first two names none: it numbers the edges, or has their type as in a SIF file.
func (t *graphTable) namedEnds() (from, to int, found bool) {
	if t.width < widestEdge || t.features.keeps || !slices.Contains(t.worded[2:], 1) {
		return 0, 1, false
	}
	var ends []int
	for j := 0; j < t.width && len(ends) < 2; j++ {
		if (j < 2 || t.isText(j)) && t.named(t.columnTexts(j)) > 0 {
			ends = append(ends, j)
		}
	}
	if len(ends) < 2 || ends[1] == 1 {
		return 0, 1, false
	}
	return ends[0], ends[1], true
}

// isThreePairs reports whether two rows of three numbers could be three edges in
// columns, and whether they must be, since a row would join a node to itself.
func (t *graphTable) isThreePairs() (could, must bool) {
	if t.height != 2 || t.width != widestEdge || t.columns != nil || t.scoresUsed {
		return false, false
	}
	for j := range t.width {
		u, v := t.at(0, j), t.at(1, j)
		if !t.isWhole(j) || u == v || min(u, v) < float64(t.first) || max(u, v) >= float64(t.first+t.features.width) {
			return false, false
		}
	}
	return true, t.at(0, 0) == t.at(0, 1) || t.at(1, 0) == t.at(1, 1)
}

// checkCellPlaces refuses the rows and columns of an adjacency matrix's cells, as R's
// which lists them, if their labels show that they do not count the features.
func (t *graphTable) checkCellPlaces(rows []int32) error {
	if t.heading("row") < 0 || t.features.columns != nil || t.named(t.rows) == 0 || t.renumbered(t.rows) != nil {
		return nil
	}
	for i, place := range names.Find(t.rows, t.features.names) {
		if place >= 0 && place != int(rows[i]) {
			return fmt.Errorf("{graph} has %q at position %d, but it is at %d among the features; give the adjacency matrix itself", t.rows[i], int(rows[i])+t.first, place+t.first)
		}
	}
	return nil
}

// dropAbsent leaves out the pairs that score 0, if the list has every pair in both
// directions and so is an adjacency matrix in long form. It returns how many stay.
func (l *edgeList) dropAbsent() (zeros int) {
	if !slices.Contains(l.scores, 0) {
		return 0
	}
	nodes, pairs := map[int32]bool{}, map[[2]int32]bool{}
	for k, u := range l.from {
		if nodes[u], nodes[l.to[k]] = true, true; u != l.to[k] {
			pairs[[2]int32{u, l.to[k]}] = true
		}
	}
	present := lists.Where(len(l.from), func(k int) bool { return l.scores[k] != 0 || l.from[k] == l.to[k] })
	if len(pairs) < len(nodes)*(len(nodes)-1) {
		return len(l.from) - len(present)
	}
	l.keep(present)
	return 0
}

func (l *edgeList) joinsNothing() bool { return slices.Equal(l.from, l.to) }

// placeNumbered turns nodes into positions if the features' names count them, and the
// nodes are those names. The network's reader would ask where the count starts.
func (l *edgeList) placeNumbered(f features) (warnings []string) {
	if l.nodes == nil || f.names == nil || f.columns != nil {
		return nil
	}
	first, _ := strconv.Atoi(f.names[0])
	position := map[string]int32{}
	for j, name := range f.names {
		if first > 1 || name != strconv.Itoa(first+j) {
			return nil
		}
		position[name] = int32(j)
	}
	others := slices.DeleteFunc(slices.Clone(l.nodes), func(node string) bool { _, known := position[node]; return known })
	switch zero := int32(slices.Index(l.nodes, "0")); {
	case len(others) == 0:
	case f.keeps || !slices.Equal(others, []string{"0"}):
		return nil
	case !slices.Contains(l.nodes, f.names[len(f.names)-1]):
		return []string{"the features are called 1, 2, 3 and so on, but {graph} has the node 0, so its numbers are taken for positions from 0. If they are names, leave out the edges of 0."}
	default: // the last name is no position, so column 0 was dropped
		l.keep(lists.Where(len(l.from), func(k int) bool { return l.from[k] != zero && l.to[k] != zero }))
	}
	for k := range l.from {
		l.from[k], l.to[k] = position[l.nodes[l.from[k]]], position[l.nodes[l.to[k]]]
	}
	l.nodes, l.size = nil, 0
	return nil
}

func (l *edgeList) keep(edges []int) {
	if l.from, l.to = lists.Pick(l.from, edges), lists.Pick(l.to, edges); l.scores != nil {
		l.scores = lists.Pick(l.scores, edges)
	}
}
