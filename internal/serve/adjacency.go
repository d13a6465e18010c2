package serve

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/saifuse/saifuse/internal/lists"
)

// sameLabels reports whether two lists have the same labels, in any order.
func sameLabels(a, b []string) bool {
	return a != nil && len(a) == len(b) && slices.Equal(slices.Sorted(slices.Values(a)), slices.Sorted(slices.Values(b)))
}

// respelled returns the headings as the rows spell them, where R has made them
// into names of variables, as X1 of 1 and HLA.A of HLA-A. Else it returns nil.
func respelled(headings, rows []string) []string {
	if rows == nil || len(headings) != len(rows) {
		return nil
	}
	bare := func(label string) string { return notAlphanumber().ReplaceAllString(label, "") }
	byBare, spelled := map[string]string{}, make([]string, len(headings))
	for _, label := range rows {
		byBare[bare(label)] = label
	}
	for k, heading := range headings {
		spelled[k] = byBare[bare(heading)]
	}
	if !sameLabels(spelled, rows) {
		return nil
	}
	return spelled
}

// hasLabelColumn reports whether the first column labels the rows of an adjacency matrix.
func (t *graphTable) hasLabelColumn() bool {
	if t.width < widestEdge || slices.Contains(t.worded[1:], 1) || !t.isText(0) && t.width != t.height+1 {
		return false
	}
	if t.columns != nil && (respelled(t.columns[1:], t.columnTexts(0)) != nil || t.isText(0) && 2*t.named(t.columns[1:]) >= t.width) {
		return true
	}
	return t.isText(0) && t.width == t.height+1 && t.width > widestEdge
}

func (t *graphTable) isAdjacency() bool {
	if _, _, headed := t.endColumns(); headed || !t.isNumeric() {
		return false
	}
	// A cross-tabulation of the edges' ends need not be square.
	mostNamed := func(labels []string) bool { return 2*t.named(labels) > len(labels) }
	if sameLabels(t.rows, t.columns) || mostNamed(t.columns) && (t.height == t.width || mostNamed(t.rows)) {
		return true
	}
	if t.height != t.width {
		return false
	}
	if t.width > widestEdge {
		return t.scoreColumn(0, 1) < 0
	}
	// Two or three edges are square too, but have no zero in each row's own place.
	symmetric, hollow := true, true
	for i := range t.height {
		hollow = hollow && t.at(i, i) == 0
		for j := range i {
			symmetric = symmetric && t.at(i, j) == t.at(j, i)
		}
	}
	if t.width == t.features.width || t.rows != nil && t.named(t.rows) == t.height {
		return symmetric || hollow
	}
	return symmetric && hollow && t.width == widestEdge
}

// adjacency returns an edge for each cell that is not 0.
func (t *graphTable) adjacency() (l edgeList, err error) {
	rowNodes, columnNodes, err := t.adjacencyNodes(&l)
	if err != nil {
		return l, err
	}
	l.scores = []float64{}
	negative := 0
	t.eachCell(func(i, j int, v float64) {
		switch u, w := rowNodes[i], columnNodes[j]; {
		case v == 0 || u == w:
		case math.IsNaN(v) || math.IsInf(v, 0):
			err = fmt.Errorf("{graph} is an adjacency matrix, but has %v in row %d and column %d; put 0 where there is no edge", v, i+1, j+1)
		default:
			if l.from, l.to, l.scores = append(l.from, u), append(l.to, w), append(l.scores, v); v < 0 {
				negative++
			}
		}
	})
	if negative > 0 && !t.scoresUsed {
		t.warnf("%d cells of the adjacency matrix in {graph} are negative. They count as edges too, and so pull two coefficients together; put 0 where there is no edge.", negative)
	}
	return l, err
}

// eachCell visits all the cells of a dense table, and the stored ones of a sparse
// table, with the sum of any that are stored twice.
func (t *graphTable) eachCell(visit func(i, j int, v float64)) {
	if t.starts == nil {
		for i := range t.height {
			for j := range t.width {
				visit(i, j, t.at(i, j))
			}
		}
		return
	}
	sums := make([]float64, max(t.height, t.width))
	for line := range len(t.starts) - 1 {
		start, end := t.starts[line], t.starts[line+1]
		for k := start; k < end; k++ {
			sums[t.indices[k]] += t.values[k]
		}
		for _, k := range t.indices[start:end] {
			if t.columnStep == 1 {
				visit(line, int(k), sums[k])
			} else {
				visit(int(k), line, sums[k])
			}
			sums[k] = 0
		}
	}
}

// adjacencyNodes sets the list's nodes, and returns the node of each row and column.
func (t *graphTable) adjacencyNodes(l *edgeList) (rowNodes, columnNodes []int32, err error) {
	rows, columns := t.rows, t.columns
	if t.height != t.width && (rows == nil || columns == nil) {
		return nil, nil, fmt.Errorf("{graph} has the shape %d × %d, but an adjacency matrix is square", t.height, t.width)
	}
	rowNodes, columnNodes = lists.Sequence[int32](t.height), lists.Sequence[int32](t.width)
	if !sameLabels(rows, columns) {
		// A table that was sorted keeps the numbers that its rows or columns had before.
		if places := t.renumbered(rows); places != nil && t.height == t.width && (columns != nil || t.first == 0 || t.named(rows) == 0) {
			rows, rowNodes = nil, places
		}
		if places := t.renumbered(columns); places != nil && t.first == 0 && t.height == t.width {
			columns, columnNodes = nil, places
		}
		if spelled := respelled(columns, rows); spelled != nil {
			columns = spelled
		}
	} else if places := t.renumbered(rows); places != nil && t.features.names == nil {
		rows, columns, rowNodes, columnNodes = nil, nil, places, t.renumbered(columns)
	}
	switch {
	case rows == nil && columns == nil:
		l.size = t.width
	case rows == nil:
		l.nodes = columns
	case columns == nil:
		l.nodes = rows
	case !sameLabels(rows, columns) && (t.named(rows) == 0 || t.named(columns) == 0):
		return nil, nil, fmt.Errorf("{graph} is an adjacency matrix whose rows and columns have different labels, such as %q and %q; label both with the features' names", rows[0], columns[0])
	default:
		var index nodeIndex
		for j, label := range columns {
			columnNodes[j] = index.of(label)
		}
		for i, label := range rows {
			rowNodes[i] = index.of(label)
		}
		l.nodes = index.nodes
	}
	return rowNodes, columnNodes, nil
}

// renumbered returns the positions that labels are, if they are all positions in any order.
func (t *graphTable) renumbered(labels []string) (places []int32) {
	seen := make([]bool, len(labels))
	for _, label := range labels {
		k, err := strconv.Atoi(label)
		if k -= t.first; err != nil || k < 0 || k >= len(labels) || seen[k] {
			return nil
		}
		seen[k], places = true, append(places, int32(k))
	}
	return places
}
