package study

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/anatomy"
	"github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/internal/read/names"
)

// A network is a graph on the features.
type network struct {
	graph      *graph.Graph // or nil
	shape      []int        // as in fused.Origin
	unmeasured int          // the graph's last nodes, which are no features
	joins      string       // what the edges join, if images gave the graph
}

// matchGraph puts the graph on the features. The geometry is that of any images.
func (l *layout) matchGraph(ctx context.Context, f *features, geometry *anatomy.Geometry) (network, error) {
	switch {
	case l.Arrays != nil && l.Arrays.Positional != nil:
		return network{graph: l.Arrays.Positional, unmeasured: l.Arrays.Positional.Len() - f.table.Cols}, l.checkScores(l.Arrays.Scored)
	case l.network == nil && l.images && !l.AllPairs:
		return l.imageGraph(geometry, f.table.Names)
	case l.network == nil:
		return network{}, nil
	}
	if err := l.checkScores(l.network.Scored()); err != nil {
		return network{}, err
	}
	if l.Network.KeepUnmeasured {
		l.network.KeepUnmeasured()
	}
	// Nodes that go by position count the features that were left out too.
	matching, err := start(func() (*names.Matching, error) { return l.network.Match(f.all) }).wait(ctx)
	if err != nil {
		if l.unnamed > 0 {
			err = fmt.Errorf("%w[[\nThe table does not name its features; list them with {feature-names}]]", err)
		}
		return network{}, err
	}
	l.sayMatching(matching)
	if len(f.all) == f.table.Cols {
		return network{graph: matching.Graph, shape: l.network.Shape(), unmeasured: matching.Unmeasured}, nil
	}
	g, err := matching.Graph.Induced(slices.Concat(f.table.Names, matching.Graph.Names()[len(f.all):]))
	if err != nil {
		return network{}, err
	}
	l.sayf("Without the features that were left out, the graph has %s", message.Count(len(g.Edges()), "edge"))
	return network{graph: g, unmeasured: matching.Unmeasured}, nil
}

func (r *request) checkScores(scored bool) error {
	if scored || !r.NeedScores {
		return nil
	}
	return fmt.Errorf("%s: the edges have no scores, which {tree score} and {edge-weights score} need; [[name their column with {score-column}, or ]]use {tree correlation} and other weights", cmp.Or(r.Graph, "{graph}"))
}

func (g *log) sayMatching(matching *names.Matching) {
	g.sayf("Graph %s", strings.TrimPrefix(matching.Summary[0], "{graph}: "))
	for _, line := range matching.Summary[1:] {
		g.sayf("%s", message.Capital(line))
	}
	for _, line := range matching.Warnings {
		g.warnf("%s", line)
	}
}

// edgeless returns the test of whether a node of g has no edge.
func edgeless(g *graph.Graph) func(node int) bool {
	joined := make([]bool, g.Len())
	for _, e := range g.Edges() {
		joined[e.U], joined[e.V] = true, true
	}
	return func(node int) bool { return !joined[node] }
}
