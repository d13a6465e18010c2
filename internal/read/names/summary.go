package names

import (
	"fmt"
	"strings"

	"github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/internal/read/network"
)

var formatTitles = map[network.Format]string{
	network.EdgeList: "edge list", network.STRING: "STRING", network.BioGRID: "BioGRID", network.MITAB: "PSI-MITAB", network.SIF: "SIF",
	network.GraphML: "GraphML", network.GML: "GML", network.MatrixMarket: "Matrix Market", network.Adjacency: "adjacency matrix",
	network.Newick: "Newick tree", network.Taxonomy: "taxonomy",
}

func (w *Network) summary(m *Matching, s *network.Source, unmeasured int) []string {
	scores := "no scores"
	if s.Score != "" {
		scores = fmt.Sprintf("%s from %.6g to %.6g", s.Score, s.Lowest, s.Highest)
	}
	lines := []string{
		fmt.Sprintf("%s: %s, %d nodes, %s", w.name, formatTitles[s.Format], m.Nodes, scores),
		fmt.Sprintf("%d of %d features matched %d of %d nodes, with %s between them",
			m.Matched, m.Graph.Len()-m.Unmeasured, m.Nodes-unmeasured, m.Nodes, message.Count(len(m.Graph.Edges()), "edge")),
	}
	if m.Unmeasured > 0 {
		lines[1] = strings.Replace(lines[1], "between them", "between them and "+message.Count(m.Unmeasured, "unmeasured node"), 1)
	}
	repeats, listings := s.Repeats, 1
	if s.Format == network.Adjacency || s.Format == network.MatrixMarket {
		// A matrix has each edge twice by nature, unless it is a triangle.
		if repeats = 0; s.Repeats > 0 && s.Repeats >= len(m.Graph.Edges()) && s.Dropped%2 == 0 && s.BelowMinScore%2 == 0 {
			listings = 2
		}
	}
	var left []string
	for _, c := range []struct {
		n          int
		noun, rest string
	}{
		{unmeasured - m.Unmeasured, "node", " not measured"},
		{s.Dropped / listings, "edge", " to such nodes"},
		{s.BelowMinScore / listings, "edge", " below {min-score}"},
		{s.Loops, "loop", ""},
		{repeats, "repeated edge", ""},
	} {
		if c.n > 0 {
			left = append(left, message.Count(c.n, c.noun)+c.rest)
		}
	}
	if len(left) > 0 {
		lines = append(lines, "dropped "+strings.Join(left, ", "))
	}
	return lines
}

func (w *Network) warnings(m *Matching, kept *network.Source, features []string) (warnings []string) {
	if fewer := min(len(features), m.Nodes-m.Unmeasured); 4*m.Matched < fewer {
		warnings = append(warnings, "few names match: "+Diagnose("the table", features, "the graph", w.nodes))
	} else if m.Matched < fewer {
		x, y := unmatched(side{"the table", features}, side{"the graph", w.nodes}, Find(features, w.nodes))
		warnings = misspellings(damages, x, y)
	}
	// A tree loses all its edges with its inner nodes, and a panel of genes most of a network's.
	switch edges, lost := len(m.Graph.Edges()), kept.Dropped > len(m.Graph.Edges())+kept.Repeats && !w.isTree() && !w.options.KeepUnmeasured; {
	case edges == 0 && lost:
		warnings = append(warnings, "no edge of the graph joins two features; {keep-unmeasured} keeps the nodes that link them, such as the inner ones of a tree, and {taxonomy} reads a table of ranks")
	case edges == 0:
		warnings = append(warnings, "no edge of the graph joins two features")
	case lost:
		warnings = append(warnings, "most edges of the graph lead to nodes that were not measured, and are dropped; {keep-unmeasured} keeps such nodes as links")
	}
	if s := w.source; s.Unscored > 0 {
		fate := "given a score of 0"
		if w.options.Read.MinScore != nil {
			fate = "dropped by {min-score}"
		}
		warnings = append(warnings, fmt.Sprintf("%s has %s with no %s, %s", w.name, message.Count(s.Unscored, "edge"), s.Score, fate))
	}
	if least, s := w.options.Read.MinScore, w.source; s.Lowest < 0 && least == nil {
		warnings = append(warnings, fmt.Sprintf("%s has negative scores, down to %g, and such an edge pulls its ends together like any other; [[{min-score 0} leaves them out||drop them if that is not meant]]", w.name, s.Lowest))
	}
	if least, s := w.options.Read.MinScore, w.source; least != nil && *least > 0 && *least < 1 && s.Lowest > 1 {
		warnings = append(warnings, fmt.Sprintf("{min-score} %g drops nothing, since the scores run from %g to %g", *least, s.Lowest, s.Highest))
	}
	return warnings
}
