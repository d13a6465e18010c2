package names

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/lazy"
	"github.com/saifuse/saifuse/internal/read/network"
	"github.com/saifuse/saifuse/internal/read/textio"
)

// heldEdges is the most edges that are held before the features are known.
const heldEdges = 500_000

// NetworkOptions says how to read a network and name its nodes.
type NetworkOptions struct {
	Read      graph.ReadOptions // but for NodeNames, Rename and MaxEdges
	NodeNames string            // the file that names numbered nodes
	IndexBase *int              // the number of the first node: 0 or 1
	Aliases   *Aliases
	// KeepUnmeasured keeps the nodes that match no feature.
	KeepUnmeasured bool
}

// A Network is a graph that has yet to meet the features.
type Network struct {
	path, name string
	options    NetworkOptions
	shape      []int // of a grid, or a single 0 for a chain
	source     *network.Source
	edges      []graph.Edge // between source.Nodes
	tooLarge   bool         // to hold its edges
	spelled    []string     // source.Nodes by their names in any NodeNames, then the rest of those
	nodes      []string     // the same after the aliases
	notes      []string
	failure    error // of Lacking, for Match to return
}

var gridSpec = lazy.Regexp(`^grid:([1-9]\d{0,8})[x×X]([1-9]\d{0,8})$`)

// OpenNetwork reads the network that spec stands for: a file, "-" for standard
// input, "chain", or a grid of rows by columns such as "grid:16x16".
func OpenNetwork(spec string, options NetworkOptions) (*Network, error) {
	w := &Network{path: spec, name: spec, options: options}
	if spec == "-" {
		w.name = "standard input"
	}
	if base := options.IndexBase; base != nil && *base != 0 && *base != 1 {
		return nil, fmt.Errorf("{index-base} is 0 or 1, not %d", *base)
	}
	if spec != "chain" && !strings.HasPrefix(spec, "grid:") {
		return w, w.read()
	}
	if options.Read.MinScore != nil || options.NodeNames != "" {
		return nil, fmt.Errorf("{graph} %s has no scores or names of its own; leave out {min-score} and {node-names}", spec)
	}
	if w.shape = []int{0}; spec == "chain" {
		return w, nil
	}
	size := gridSpec().FindStringSubmatch(spec)
	if size == nil {
		return nil, fmt.Errorf("{graph} %s: a grid is given as rows by columns, such as grid:16x16", spec)
	}
	rows, _ := strconv.Atoi(size[1])
	columns, _ := strconv.Atoi(size[2])
	w.shape = []int{rows, columns}
	return w, nil
}

// NetworkOf returns the network of a graph in memory, which messages call by name.
func NetworkOf(name string, g *graph.Graph, scored bool) *Network {
	s := &network.Source{Format: network.EdgeList, Nodes: g.Names()}
	for k, e := range g.Edges() {
		if k == 0 && scored {
			s.Score, s.Lowest, s.Highest = "scores", e.Score, e.Score
		}
		s.Lowest, s.Highest = min(s.Lowest, e.Score), max(s.Highest, e.Score)
	}
	return &Network{name: name, source: s, edges: g.Edges(), spelled: s.Nodes, nodes: s.Nodes}
}

func (w *Network) read() (err error) {
	options := w.options.Read
	if isRegular(w.path) && !w.options.KeepUnmeasured {
		options.MaxEdges = heldEdges
	}
	_, w.edges, w.source, err = readEdges(w.path, options, w.options.KeepUnmeasured)
	if errors.Is(err, network.ErrTooManyEdges) && w.isTree() { // which edges matter is not known from their ends
		_, w.edges, w.source, err = readEdges(w.path, w.options.Read, false)
	}
	if w.tooLarge = errors.Is(err, network.ErrTooManyEdges); err != nil && !w.tooLarge {
		return err
	}
	w.spelled = w.source.Nodes
	if w.options.NodeNames != "" {
		if err := w.nameNodes(); err != nil {
			return err
		}
	}
	if _, _, numbers := span(w.source.Nodes); w.options.IndexBase != nil && (!numbers || w.source.Unlabelled > 0) {
		return fmt.Errorf("%s: {index-base} applies to a list of numbered edges, which this is not; leave it out", w.name)
	}
	// Numbers with few gaps count the nodes, and would be found among Entrez ids by chance.
	if _, most, numbers := span(w.spelled); !numbers || most > 2*len(w.spelled) {
		if err := w.options.Aliases.Settle(w.spelled); err != nil {
			return err
		}
	}
	w.nodes = w.options.Aliases.Rename(w.spelled)
	return nil
}

// nameNodes gives numbered nodes the names in the file of NodeNames.
func (w *Network) nameNodes() error {
	path, s := w.options.NodeNames, w.source
	list, err := ReadList(path, textio.Limits(w.options.Read.Limits))
	if err != nil {
		return err
	}
	seen := make(map[string]bool, len(list))
	for _, name := range list {
		if seen[name] {
			return fmt.Errorf("%s: %q is listed twice; give each node a name of its own", path, name)
		}
		seen[name] = true
	}
	_, _, numbers := span(s.Nodes)
	_, counted := counting(s.Nodes)
	base, order := w.options.IndexBase, s.Unlabelled
	if order > 0 {
		base = new(1)
	} else if counted && (!numbers || s.Format == network.Adjacency) {
		order = len(s.Nodes)
	}
	switch {
	case order > 0 && order != len(list):
		return fmt.Errorf("%s has %d nodes, but %s has %d names", w.name, order, path, len(list))
	case order > 0 && s.Unlabelled == 0:
		w.spelled = list
		return nil
	case !numbers:
		return fmt.Errorf("%s names its own nodes; leave out {node-names}, or map the names with {aliases}", w.name)
	}
	places, note, err := w.byNumber(len(list), "names in "+path, base)
	if err != nil {
		return err
	}
	w.spelled, w.notes = make([]string, len(places)), append(w.notes, note)
	for u, place := range places {
		w.spelled[u] = list[place]
		delete(seen, list[place])
	}
	w.spelled = append(w.spelled, slices.DeleteFunc(list, func(name string) bool { return !seen[name] })...)
	return nil
}

// Nodes returns the names of the nodes after the aliases, or nil if they have none.
func (w *Network) Nodes() []string {
	if w.source == nil || w.source.Unlabelled > 0 && w.options.NodeNames == "" {
		return nil
	}
	return w.nodes
}

// Scored reports whether the edges have scores.
func (w *Network) Scored() bool { return w.source != nil && w.source.Score != "" }

// Shape returns the rows and columns of a grid, or the length of a chain once
// Match has run. It is nil for a file.
func (w *Network) Shape() []int { return w.shape }
