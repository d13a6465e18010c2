package serve

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/saifuse/saifuse/internal/lazy"
	"github.com/saifuse/saifuse/internal/read/names"
)

// A graphTable is a graph as a client holds it: cells, perhaps with labels. It is
// an adjacency matrix, edges in rows or in columns, or a mesh's triangles.
type graphTable struct {
	height, width int
	// rows and columns are the labels, or nil.
	rows, columns []string
	// Dense cells are values[i*rowStep+j*columnStep]. Sparse ones are compressed
	// along rows if columnStep is 1.
	values              []float64
	rowStep, columnStep int
	starts, indices     []int32
	// A cell of a column that is worded is a place in words.
	worded []float64
	words  []string
	// first is the client's first position: 0 or 1.
	first      int
	features   features
	scoresUsed bool
	warnings   []string
}

// The headings that say what a column of edges holds, and those that a language
// makes up for a column without one.
var (
	endHeadings    = [][]string{{"from", "to"}, {"source", "target"}, {"row", "col"}}
	scoreHeadings  = []string{"score", "weight", "combined_score"}
	madeUpHeading  = lazy.Regexp(`^(V|X|column_|f)?\d*$`)
	notAlphanumber = lazy.Regexp(`^X|[^\pL\d]`)
)

// widestEdge is the number of cells in an edge with its score, or in a triangle.
const widestEdge = 3

func (r *request) graphTable(f features) (*graphTable, error) {
	shape := r.numbers("graph.cells.shape")
	if len(shape) != 2 {
		return nil, fmt.Errorf("%w: the cells of the graph have no shape", errInternal)
	}
	t := &graphTable{
		height: int(shape[0]), width: int(shape[1]), rows: r.texts("graph.rows"), columns: r.texts("graph.columns"),
		values: r.numbers("graph.cells"), starts: take[int32](r, "graph.cells.starts"), indices: take[int32](r, "graph.cells.indices"),
		worded: r.numbers("graph.worded"), words: r.texts("graph.words"), first: int(r.number("graph.first")), features: f,
		scoresUsed: r.usesScores(),
	}
	if t.rowStep, t.columnStep = 1, t.height; r.number("graph.cells.by_rows") != 0 {
		t.rowStep, t.columnStep = t.width, 1
	}
	if t.worded == nil {
		t.worded = make([]float64, t.width)
	}
	return t, nil
}

func (r *request) usesScores() bool {
	return r.entries.text("tree") == "score" || r.entries.text("edge-weights") == "score"
}

func (t *graphTable) at(i, j int) float64 { return t.values[i*t.rowStep+j*t.columnStep] }
func (t *graphTable) isText(j int) bool   { return t.worded[j] != 0 }
func (t *graphTable) isNumeric() bool     { return !slices.Contains(t.worded, 1) }

// text returns a cell as the name of a node, or "" if it is missing.
func (t *graphTable) text(i, j int) string {
	switch v := t.at(i, j); {
	case math.IsNaN(v):
		return ""
	case t.isText(j):
		return t.words[int(v)]
	default:
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
}

func (t *graphTable) columnTexts(j int) []string {
	texts := make([]string, t.height)
	for i := range texts {
		texts[i] = t.text(i, j)
	}
	return texts
}

func (t *graphTable) warnf(format string, args ...any) {
	t.warnings = append(t.warnings, fmt.Sprintf(format, args...))
}

// named counts the labels that name features.
func (t *graphTable) named(labels []string) int {
	if labels == nil || t.features.names == nil {
		return 0
	}
	places := names.Find(labels, t.features.names)
	return len(slices.DeleteFunc(places, func(place int) bool { return place < 0 }))
}

// edges decides what the table is.
func (t *graphTable) edges() (edgeList, error) {
	if t.height == 0 {
		return edgeList{}, nil
	}
	if t.starts == nil && t.hasLabelColumn() {
		t.rows = t.columnTexts(0)
		t.dropFirstColumn()
		t.dropMadeUpHeadings()
		return t.adjacency()
	}
	if t.dropMadeUpHeadings(); t.starts != nil || t.isAdjacency() {
		return t.adjacency()
	}
	if t.hasEdgesInColumns() {
		t.height, t.width, t.rowStep, t.columnStep = t.width, t.height, t.columnStep, t.rowStep
		t.rows, t.columns, t.worded = nil, t.rows, slices.Repeat(t.worded[:1], t.width)
		t.dropMadeUpHeadings()
	}
	t.dropRowNumbers()
	return t.edgesInRows()
}

func (t *graphTable) dropMadeUpHeadings() {
	for k, heading := range t.columns {
		number := strings.TrimLeft(heading, "VXcolumn_f")
		if !madeUpHeading().MatchString(heading) || heading != "" && number != strconv.Itoa(k) && number != strconv.Itoa(k+1) {
			return
		}
	}
	if t.named(t.columns) == 0 && !sameLabels(t.rows, t.columns) {
		t.columns = nil
	}
}

// A nodeIndex numbers names as they come.
type nodeIndex struct {
	nodes  []string
	places map[string]int32
}

func (x *nodeIndex) of(name string) int32 {
	place, known := x.places[name]
	if !known {
		if x.places == nil {
			x.places = map[string]int32{}
		}
		place = int32(len(x.nodes))
		x.places[name], x.nodes = place, append(x.nodes, name)
	}
	return place
}
