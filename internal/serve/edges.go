package serve

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/saifuse/saifuse/internal/lists"
)

// hasEdgesInColumns reports whether the table is too wide for edges, and has two
// or three rows of nodes.
func (t *graphTable) hasEdgesInColumns() bool {
	if t.height < 2 || t.height > widestEdge || slices.Min(t.worded) != slices.Max(t.worded) {
		return false
	}
	if len(t.rows) > 0 && slices.ContainsFunc(endHeadings, func(ends []string) bool { return slices.Equal(ends, t.rows[:2]) }) {
		return true
	}
	if t.columns != nil || t.width <= t.height {
		return false
	}
	if t.isNumeric() {
		_, must := t.isThreePairs()
		return t.width > widestEdge || must
	}
	var later []string
	for j := 2; j < t.width; j++ {
		later = append(later, t.text(0, j), t.text(1, j))
	}
	return t.named(later) > 0
}

func (t *graphTable) heading(name string) int {
	return slices.IndexFunc(t.columns, func(heading string) bool { return strings.EqualFold(heading, name) })
}

// endColumns returns those that are headed as the ends of edges, or else the first two.
func (t *graphTable) endColumns() (from, to int, headed bool) {
	for _, ends := range endHeadings {
		if from, to = t.heading(ends[0]), t.heading(ends[1]); from >= 0 && to >= 0 {
			return from, to, true
		}
	}
	return 0, 1, false
}

// scoreColumn returns the first that is headed as a score and is no end, or -1.
func (t *graphTable) scoreColumn(from, to int) int {
	for j, heading := range t.columns {
		if j != from && j != to && slices.Contains(scoreHeadings, strings.ToLower(heading)) {
			return j
		}
	}
	return -1
}

func (t *graphTable) edgesInRows() (l edgeList, err error) {
	from, to, headed := t.endColumns()
	moved := false
	if !headed {
		from, to, moved = t.namedEnds()
		headed = moved
	}
	score := t.scoreColumn(from, to)
	switch {
	case t.width < 2 || !headed && t.columns != nil && t.scoreColumn(-1, -1) >= 0 && t.scoreColumn(-1, -1) < 2:
		return l, errors.New("each edge of {graph} needs its two ends, and then may have a score; if an end is in the row labels, make it a column")
	case !headed && score < 0 && t.width > widestEdge && t.isNumeric():
		return l, fmt.Errorf(`{graph} has the shape %d × %d, which is neither a square adjacency matrix nor two ends and a score in each row; for edges, head their columns "from" and "to"`, t.height, t.width)
	case !headed && score < 0 && t.isNumeric() && 2*t.named(t.rows) > t.height && strings.Trim(t.rows[0], "0123456789") != "":
		return l, fmt.Errorf("{graph} has a row for each of some features, but its %d columns name none, so it is neither an adjacency matrix nor a list of edges", t.width)
	case score < 0 && t.width == widestEdge && !moved:
		score = widestEdge - from - to
	}
	if !headed && t.width == widestEdge && t.scoreColumn(from, to) < 0 {
		if corners, nodes, ok := t.triangles(); ok {
			a, b, c := corners[0], corners[1], corners[2]
			return edgeList{from: slices.Concat(a, b, a), to: slices.Concat(b, c, c), nodes: nodes}, nil
		}
	}
	ends, nodes, warning, err := t.nodesIn(from, to)
	if err == nil && nodes == nil {
		err = t.checkCellPlaces(ends[0])
	}
	if err != nil {
		return l, err
	}
	if could, _ := t.isThreePairs(); could && t.warnings == nil {
		t.warnf(`the two rows of {graph} are taken for edges with scores. For three edges in columns transpose it; for scores, head the columns "from", "to" and "score".`)
	}
	if warning != "" {
		t.warnings = append(t.warnings, warning)
	}
	if !headed && nodes == nil && t.height == t.features.width && listsNeighbours(ends[0], ends[1]) {
		t.warnf("each row of {graph} is taken for one edge, but the rows look like each feature's two neighbours. If they are, give a pair for each edge.")
	}
	return edgeList{from: ends[0], to: ends[1], nodes: nodes, scores: t.scores(score)}, nil
}

// listsNeighbours reports whether row i never holds i, and most of the nodes that it
// holds have i in their own rows.
func listsNeighbours(from, to []int32) bool {
	mutual := 0
	for i := range from {
		for _, u := range []int32{from[i], to[i]} {
			if u < 0 || int(u) >= len(from) || int(u) == i {
				return false
			}
			if int(from[u]) == i || int(to[u]) == i {
				mutual++
			}
		}
	}
	return mutual > len(from) && len(from) > widestEdge
}

// scores returns the numbers of a column, also if a matrix of texts holds them, or nil.
func (t *graphTable) scores(j int) []float64 {
	if j < 0 {
		return nil
	}
	scores := make([]float64, t.height)
	for i := range scores {
		var err error
		if scores[i] = t.at(i, j); t.isText(j) {
			scores[i], err = strconv.ParseFloat(t.text(i, j), 64)
		}
		if err != nil || t.isText(j) && !t.scoresUsed {
			return nil
		}
	}
	return scores
}

// nodesIn returns the cells of some columns as places in nodes, or with no nodes as
// positions from 0.
func (t *graphTable) nodesIn(columns ...int) (ends [][]int32, nodes []string, warning string, err error) {
	for _, j := range columns {
		for i := range t.height {
			switch v := t.at(i, j); {
			case math.IsNaN(v):
				return nil, nil, "", fmt.Errorf("each edge of {graph} needs its two ends, but number %d lacks one", i+1)
			case v != math.Trunc(v):
				return nil, nil, "", fmt.Errorf("the ends of the edges of {graph} must be names or whole numbers, but edge number %d has %v", i+1, v)
			}
		}
	}
	byName := slices.ContainsFunc(columns, t.isText)
	if !byName {
		byName, warning = t.numbersAreNames(columns)
	}
	var index nodeIndex
	ofWord := slices.Repeat([]int32{-1}, len(t.words))
	for _, j := range columns {
		places := make([]int32, t.height)
		for i := range places {
			switch v := t.at(i, j); {
			case !byName:
				places[i] = int32(max(-1, min(v-float64(t.first), math.MaxInt32)))
			case !t.isText(j):
				places[i] = index.of(t.text(i, j))
			default:
				if ofWord[int(v)] < 0 {
					ofWord[int(v)] = index.of(t.words[int(v)])
				}
				places[i] = ofWord[int(v)]
			}
		}
		ends = append(ends, places)
	}
	return ends, index.nodes, warning, nil
}

// numbersAreNames reports whether whole numbers name features and are no positions:
// if most features have such names, or if each number is one.
func (t *graphTable) numbersAreNames(columns []int) (byName bool, warning string) {
	numbered := map[float64]bool{}
	for _, name := range t.features.names {
		if name != "" && '0' <= name[0] && name[0] <= '9' {
			if v, err := strconv.ParseUint(name, 10, 64); err == nil {
				numbered[float64(v)] = true
			}
		}
	}
	if len(numbered) == 0 || 2*len(numbered) > t.features.count {
		return len(numbered) > 0, ""
	}
	named := 0
	for _, j := range columns {
		named += len(lists.Where(t.height, func(i int) bool { return numbered[t.at(i, j)] }))
	}
	if byName = named == len(columns)*t.height; !byName && named > 0 {
		warning = "the numbers in {graph} are taken for positions, though some are also the names of features. Give them as texts if they are names."
	}
	return byName, warning
}

// triangles returns the corners of a table of three columns, if it is a mesh: each
// row has three different nodes, and for each pair of columns, at least a third of
// its sides belong to another triangle too. With scores that happens only by chance.
func (t *graphTable) triangles() (corners [][]int32, nodes []string, ok bool) {
	if slices.Min(t.worded) != slices.Max(t.worded) {
		return nil, nil, false
	}
	corners, nodes, _, err := t.nodesIn(0, 1, 2)
	if err != nil || nodes != nil && t.named(t.columnTexts(2)) == 0 {
		return nil, nil, false
	}
	type side [2]int32
	sideOf := func(u, v int32) side { return side{min(u, v), max(u, v)} }
	// opposite holds one corner that faces a side, and shared the sides that face two.
	opposite, shared := map[side]int32{}, map[side]bool{}
	for i := range t.height {
		for k := range corners {
			u, v, w := corners[k][i], corners[(k+1)%3][i], corners[(k+2)%3][i]
			if u == v || nodes == nil && (u < 0 || int(u) >= t.features.width) {
				return nil, nil, false
			}
			if other, seen := opposite[sideOf(u, v)]; seen && other != w {
				shared[sideOf(u, v)] = true
			}
			opposite[sideOf(u, v)] = w
		}
	}
	joined := make([]int, len(corners))
	for k := range joined {
		joined[k] = len(lists.Where(t.height, func(i int) bool { return shared[sideOf(corners[k][i], corners[(k+1)%3][i])] }))
	}
	ok = t.height > widestEdge && 3*slices.Min(joined) >= t.height
	if !ok && !t.scoresUsed && t.warnings == nil && slices.Min(corners[2]) < slices.Max(corners[2]) {
		t.warnf("the first two columns of {graph} are taken for the ends of %d edges, though its third holds nodes too. For triangles give their sides, and for edges in columns transpose it; "+
			`for scores, head the columns "from", "to" and "score".`, t.height)
	}
	return corners, nodes, ok
}
