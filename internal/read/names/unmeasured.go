package names

import (
	"fmt"
	"slices"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/disjoint"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/read/network"
)

// NetworkOfTree returns the network of a tree in memory, which messages call by name.
func NetworkOfTree(name string, t *network.Tree, format network.Format) (*Network, error) {
	edges, s, err := network.FromTree[graph.Edge](t, format)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return &Network{name: name, source: s, edges: edges, spelled: s.Nodes, nodes: s.Nodes}, nil
}

// KeepUnmeasured has Match keep the nodes that match no feature.
func (w *Network) KeepUnmeasured() { w.options.KeepUnmeasured = true }

// isTree reports whether the file was a tree, whose inner nodes are kept unasked.
func (w *Network) isTree() bool { return w.source.Parents != nil }

// placeUnmeasured gives the unmeasured nodes that are to be kept places after the
// features, and returns their names. A tree's root comes before its other nodes.
// Those that lead to no feature are not kept: in a tree, those with none below them.
func (w *Network) placeUnmeasured(features []string, places []int) (names []string) {
	linked := make([]bool, len(places))
	if w.options.KeepUnmeasured {
		sets := disjoint.New(len(places))
		for _, e := range w.edges {
			sets.Join(e.U, e.V)
		}
		for u, place := range places {
			linked[sets.Find(u)] = linked[sets.Find(u)] || place >= 0
		}
		for u := range linked {
			linked[u] = linked[sets.Find(u)]
		}
	} else {
		for u, parent := range slices.Backward(w.source.Parents) {
			if parent >= 0 && (linked[u] || places[u] >= 0) {
				linked[parent] = true
			}
		}
	}
	taken := make(map[string]int, len(features))
	for _, name := range features {
		taken[name] = -1
	}
	for _, u := range slices.Concat(w.source.Roots, lists.Sequence[int](len(places))) {
		if places[u] >= 0 || !linked[u] {
			continue
		}
		name := w.nodes[u]
		for taken[name] < 0 { // where nodes go by position, a number may be a feature's name
			name += " (unmeasured)"
		}
		if taken[name] == 0 {
			names = append(names, name)
			taken[name] = len(features) + len(names)
		}
		places[u] = taken[name] - 1
	}
	return names
}
