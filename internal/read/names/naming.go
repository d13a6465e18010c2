package names

import (
	"fmt"
	"slices"
	"strings"

	"github.com/saifuse/saifuse/internal/read/network"
)

// chooseNaming reads the file again if another attribute or pair of columns
// names the nodes as the features are named, and the one that was read does not.
func (w *Network) chooseNaming(features []string) error {
	o := &w.options
	if o.Read.NameAttribute != "" || o.Read.EdgeColumns != nil || o.NodeNames != "" || o.IndexBase != nil || len(w.source.Namings) == 0 {
		return nil
	}
	places, _ := w.byName(features)
	named := different(places)
	if 2*named >= min(len(places), len(features)) {
		return nil
	}
	// A table's namings list only its first nodes, so shares are compared.
	var best *network.Naming
	least := 2 * float64(named) / float64(len(places))
	for k, naming := range w.source.Namings {
		n := max(different(Find(o.Aliases.Rename(naming.Nodes), features)), different(Find(naming.Nodes, features)))
		share := float64(n) / float64(len(naming.Nodes))
		if _, _, numbers := span(naming.Nodes); n > 1 && share > least && (!numbers || 2*n > min(len(naming.Nodes), len(features))) {
			best, least = &w.source.Namings[k], share
		}
	}
	if best == nil {
		return nil
	}
	key, value := "{node-attribute}", best.NameAttribute
	if best.EdgeColumns != nil {
		key, value = "{edge-columns}", strings.Join(best.EdgeColumns, ",")
	}
	if !isRegular(w.path) {
		return fmt.Errorf("%s: the nodes have the names of the features only with %s %s; add that", w.name, key, value)
	}
	o.Read.NameAttribute, o.Read.EdgeColumns = best.NameAttribute, best.EdgeColumns
	w.notes = append(w.notes, fmt.Sprintf("the nodes are named [[as by %s||by]] %s, which matches the features best", key, value))
	return w.read()
}

// different counts the different places, other than -1.
func different(places []int) int {
	return len(slices.Compact(slices.Sorted(slices.Values(places)))) - min(unplaced(places), 1)
}
