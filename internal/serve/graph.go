package serve

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/lists"
	text "github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/internal/read/names"
	"github.com/saifuse/saifuse/internal/study"
)

// An edgeList is a client's graph, before it meets the features.
type edgeList struct {
	// The ends are places in nodes, or else positions of the client's columns, from 0.
	from, to []int32
	nodes    []string
	scores   []float64
	// size, unless it is 0, is the number of nodes that the graph says it has.
	size int
}

// features are those that a graph is for.
type features struct {
	names []string // nil if they have none
	count int
	// The client has width columns. If it made indicators of some, columns holds
	// the position, from 1, that each feature came from.
	width   int
	columns []float64
	// keeps says that positions past the columns are nodes to be kept.
	keeps bool
}

// setGraph gives the data the request's graph: a file or a shape, a table of
// cells, or a list of edges.
func (c *call) setGraph(data *study.Options, featureNames []string, count int) (err error) {
	r, a := c.request, data.Arrays
	f := features{featureNames, count, cmp.Or(int(r.number("x.width")), count), r.numbers("x.columns"), r.entries.number("keep-unmeasured") != 0}
	if a.Network, err = r.tree(); a.Network != nil || err != nil {
		return err
	}
	if path := r.text("taxonomy"); path != "" {
		data.Graph, data.Network.Read.Format = path, graph.Taxonomy
		return nil
	}
	var list edgeList
	var doubts []string
	switch data.Graph = r.text("graph"); {
	case data.Graph == "-":
		return errors.New("{graph} cannot be standard input; name a file")
	case data.Graph == "chain" && !slices.IsSorted(f.columns):
		data.Graph = ""
		a.Positional, err = f.chain()
		return err
	case strings.HasPrefix(data.Graph, "grid:") && !slices.IsSorted(f.columns):
		return errors.New("{x} has a category among its columns, so they form no grid; pass it in {covariates}")
	case r.has("graph.cells"):
		t, err := r.graphTable(f)
		if err != nil {
			return err
		}
		if list, err = t.edges(); err != nil {
			return err
		}
		doubts = t.warnings
	case r.has("graph.from"):
		list = edgeList{take[int32](r, "graph.from"), take[int32](r, "graph.to"), r.texts("graph.nodes"), r.numbers("graph.scores"), int(r.number("graph.size"))}
	default:
		return nil
	}
	if zeros := list.dropAbsent(); zeros > 0 && doubts == nil && !r.usesScores() {
		c.warn(fmt.Sprintf("{graph} has %s with a score of 0, and such edges count like any other. If 0 means that there is no edge, leave them out.", text.Count(zeros, "edge")))
	}
	if doubts = append(doubts, list.placeNumbered(f)...); list.nodes == nil && list.joinsNothing() && count > 1 {
		c.warn("no edge of {graph} joins two nodes, so nothing is fused.")
	}
	c.warn(doubts...)
	if a.Scored = list.scores != nil; list.nodes == nil {
		a.Positional, err = list.onPositions(f)
		return err
	}
	g, err := list.on(list.nodes)
	if err == nil {
		a.Network = names.NetworkOf("{graph}", g, a.Scored)
	}
	return err
}

// chain links the features in the order of the client's columns.
func (f features) chain() (*graph.Graph, error) {
	order := lists.Sequence[int32](f.count)
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(f.columns[a], f.columns[b]) })
	return edgeList{from: order[:f.count-1], to: order[1:]}.on(f.names)
}

// onPositions returns the graph on the features, of edges between the client's columns.
func (l edgeList) onPositions(f features) (*graph.Graph, error) {
	nodes := lists.NamesOr(f.names, "x", f.count)
	if f.keeps && f.columns == nil && len(l.from) > 0 {
		// Each edge can bring two more nodes at most.
		last := min(int(max(slices.Max(l.from), slices.Max(l.to))), f.width+2*len(l.from))
		for f.width <= max(last, l.size-1) {
			f.width++
			nodes = append(nodes, "node "+strconv.Itoa(f.width))
		}
	}
	if l.size != 0 && l.size != f.width {
		return nil, fmt.Errorf("{graph} has %d nodes without names, for %d features; name both, or give one node for each feature", l.size, f.width)
	}
	featuresOf := make(map[int32][]int32, len(f.columns))
	for j, column := range f.columns {
		featuresOf[int32(column)-1] = append(featuresOf[int32(column)-1], int32(j))
	}
	for k := range l.from {
		for _, end := range []*int32{&l.from[k], &l.to[k]} {
			switch {
			case *end < 0 || int(*end) >= f.width:
				return nil, fmt.Errorf("edge number %d of {graph} has an end that is missing, or is not the position of one of the %d features", k+1, f.width)
			case f.columns == nil:
			case len(featuresOf[*end]) != 1:
				return nil, fmt.Errorf("edge number %d of {graph} has the position of a category, which is not one feature; give the edges by name", k+1)
			default:
				*end = featuresOf[*end][0]
			}
		}
	}
	return l.on(nodes)
}

func (l edgeList) on(nodes []string) (*graph.Graph, error) {
	edges := make([]graph.Edge, len(l.from))
	for k := range edges {
		if edges[k] = (graph.Edge{U: int(l.from[k]), V: int(l.to[k]), Score: 1}); l.scores != nil {
			edges[k].Score = l.scores[k]
		}
	}
	g, err := graph.New(nodes, edges)
	if err != nil {
		return nil, fmt.Errorf("{graph}: %w", err)
	}
	return g, nil
}

// settleShape keeps the shape of a signal where that is its graph, and refuses a
// chain or a grid that contradicts it. A client that lays arrays out by columns
// sends their sides reversed.
func settleShape(data *study.Options, reversed bool) error {
	a := data.Arrays
	sides := slices.DeleteFunc(slices.Clone(a.Shape), func(side int) bool { return side == 1 })
	if reversed {
		slices.Reverse(sides)
	}
	shape := strings.ReplaceAll(strings.Trim(fmt.Sprint(sides), "[]"), " ", "x")
	switch isGrid := strings.HasPrefix(data.Graph, "grid:"); {
	case len(sides) > 1 && data.Graph == "chain":
		return fmt.Errorf("{y} has the shape %s, but a chain has one dimension; denoise each signal alone, or leave out {graph} for a picture", shape)
	case len(sides) > 1 && isGrid && data.Graph != "grid:"+shape:
		return fmt.Errorf("{y} has the shape %s, but {graph} is %q; leave out {graph}, since the shape gives the grid", shape, data.Graph)
	case len(sides) > 1 && isGrid:
		data.Graph = ""
	case data.HasGraph():
		a.Shape = nil
	}
	return nil
}
