package names

import (
	"errors"
	"fmt"
	"slices"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/internal/read/network"
)

// ErrNoMatch is wrapped by the error for a graph that has none of the features.
var ErrNoMatch = errors.New("no feature name in common with the graph")

// A Matching is a network on the features of a table.
type Matching struct {
	Graph      *graph.Graph // its nodes are the features, in order, and then any Unmeasured ones
	Unmeasured int
	Matched    int      // the features that are nodes of the network
	Nodes      int      // the nodes of the network
	Summary    []string // what was read and how it matched, a line each
	Warnings   []string
}

// Match puts the network on the features, to which the caller has applied any
// aliases. Nodes that were not measured are dropped, unless they are a tree's inner
// ones or are to be kept, and features that are no nodes have no edges. A file with too many edges to hold is read again, and
// only the edges between features are kept.
func (w *Network) Match(features []string) (*Matching, error) {
	if w.failure != nil {
		return nil, w.failure
	}
	if w.source == nil {
		return w.matchShape(features)
	}
	if err := w.chooseNaming(features); err != nil {
		return nil, err
	}
	places, loose := w.byName(features)
	notes := slices.Concat(w.source.Notes, w.notes)
	positions, note, err := w.byPosition(features, len(places)-unplaced(places))
	if err != nil {
		return nil, err
	}
	if positions != nil {
		places, notes = positions, append(notes, note)
	} else {
		for _, phrase := range loose {
			notes = append(notes, "of the names, "+phrase)
		}
	}
	m := &Matching{Nodes: max(len(places), w.source.Unlabelled)}
	unmeasured := unplaced(places)
	m.Matched = different(places)
	if merged := len(places) - unmeasured - m.Matched; merged > 0 {
		notes = append(notes, fmt.Sprintf("nodes merged with another of the same name: %d", merged))
	}
	if positions != nil && w.source.Unlabelled > 0 {
		m.Matched = len(features) // also the rows that have no entry
	}
	if m.Matched == 0 && slices.Equal(features, lists.NamesOr(nil, "x", len(features))) {
		return nil, fmt.Errorf("%s: %w: {x} has no column names to match with the nodes %s; name its columns, or give the edges by the columns' numbers",
			w.name, ErrNoMatch, quoted(w.nodes, message.Examples))
	} else if m.Matched == 0 {
		return nil, fmt.Errorf("%s: %w: %s", w.name, ErrNoMatch, Diagnose("the table", features, "the graph", w.nodes))
	}
	kept := w.placeUnmeasured(features, places)
	m.Unmeasured = len(kept)
	source, err := w.restrict(m, append(slices.Clip(features), kept...), places)
	if err != nil {
		return nil, err
	}
	if len(m.Graph.Edges()) == 0 && source.BelowMinScore > 0 {
		return nil, fmt.Errorf("%s: no edge between features reaches {min-score} %g; the scores run from %g to %g", w.name, *w.options.Read.MinScore, source.Lowest, source.Highest)
	}
	m.Summary = append(w.summary(m, source, unmeasured), notes...)
	m.Warnings = w.warnings(m, source, features)
	return m, nil
}

// Lacking returns the nodes that match none of the ids, each name once, for a
// caller that appends them before it calls Match. It returns nil if the nodes go
// by position, if none matches, or after an error, which Match then returns.
func (w *Network) Lacking(ids []string) (lacking []string) {
	if w.source == nil {
		return nil
	}
	if w.failure = w.chooseNaming(ids); w.failure != nil {
		return nil
	}
	places, _ := w.byName(ids)
	named := len(places) - unplaced(places)
	if positions, _, err := w.byPosition(ids, named); named == 0 || positions != nil || err != nil {
		return nil
	}
	seen := map[string]bool{}
	for u, name := range w.nodes {
		if places[u] < 0 && !seen[name] {
			seen[name], lacking = true, append(lacking, name)
		}
	}
	return lacking
}

func unplaced(places []int) (n int) {
	for _, p := range places {
		if p < 0 {
			n++
		}
	}
	return n
}

func (w *Network) matchShape(features []string) (*Matching, error) {
	p, rows, columns := len(features), 1, len(features)
	if len(w.shape) == 2 {
		rows, columns = w.shape[0], w.shape[1]
	} else {
		w.shape[0] = p
	}
	if int64(rows)*int64(columns) != int64(p) {
		return nil, fmt.Errorf("{graph} %s needs %d features, one for each pixel, but there are %d", w.name, int64(rows)*int64(columns), p)
	}
	g, err := graph.Grid(features, rows, columns)
	if err != nil {
		return nil, err
	}
	line := fmt.Sprintf("%s: all %d features in their order, %d edges", w.name, p, len(g.Edges()))
	return &Matching{Graph: g, Matched: p, Nodes: p, Summary: []string{line}}, nil
}

// byName returns the feature of each node, or -1, and the spellings that were
// overlooked. A node goes by its alias, or failing that by its own name.
func (w *Network) byName(features []string) (places []int, loose []string) {
	spellings := nameSpellings
	if w.source.Format == network.Newick {
		spellings = append(slices.Clip(spellings), byUnderscores)
	}
	p := pairUp(w.nodes, features, spellings)
	if w.options.Aliases != nil {
		for u, own := range Find(w.spelled, features) {
			if p.Places[u] < 0 {
				p.Places[u] = own
			}
		}
	}
	return p.Places, p.Notes
}

// restrict sets m.Graph, given the feature of each node, and returns the counts
// of what was left out.
func (w *Network) restrict(m *Matching, features []string, places []int) (*network.Source, error) {
	if w.tooLarge {
		return w.readAgain(m, features, places)
	}
	source := *w.source
	edges := make([]graph.Edge, 0, len(w.edges))
	for _, e := range w.edges {
		switch u, v := places[e.U], places[e.V]; {
		case u < 0 || v < 0:
			source.Dropped++
		case u == v:
			source.Loops++
		default:
			edges = append(edges, graph.Edge{U: u, V: v, Score: e.Score})
		}
	}
	var err error
	if m.Graph, err = graph.New(features, edges); err != nil {
		return nil, err
	}
	source.Repeats += len(edges) - len(m.Graph.Edges())
	return &source, nil
}

func (w *Network) readAgain(m *Matching, features []string, places []int) (*network.Source, error) {
	feature, place := make(map[string]string, m.Matched), make(map[string]int, m.Matched)
	for u, j := range places[:len(w.source.Nodes)] {
		if j >= 0 {
			feature[w.source.Nodes[u]], place[features[j]] = features[j], j
		}
	}
	options := w.options.Read
	options.Rename = func(name string) (string, bool) {
		to, ok := feature[name]
		return to, ok
	}
	names, edges, source, err := readEdges(w.path, options, false)
	if err != nil {
		return nil, err
	}
	places = make([]int, len(names))
	for u, name := range names {
		places[u] = place[name]
	}
	for k, e := range edges {
		edges[k].U, edges[k].V = places[e.U], places[e.V]
	}
	m.Graph, err = graph.New(features, edges)
	return source, err
}
