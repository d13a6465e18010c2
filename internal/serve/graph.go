package serve

import (
	"errors"
	"fmt"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/read/names"
	"github.com/saifuse/saifuse/internal/study"
)

// setGraph gives the data the request's graph: a file or a shape, edges between
// named nodes, or edges between the positions of so many features.
func (r *request) setGraph(data *study.Options, features []string, count int) error {
	if data.Graph = r.text("graph"); data.Graph == "-" {
		return errors.New("{graph} cannot be standard input; name a file")
	}
	if !r.has("graph.from") {
		return nil
	}
	a, nodes := data.Arrays, r.texts("graph.nodes")
	a.Scored = r.has("graph.scores")
	if nodes == nil {
		var err error
		a.Positional, err = r.edgesOn(lists.NamesOr(features, "x", count))
		return err
	}
	g, err := r.edgesOn(nodes)
	if err == nil {
		a.Network = names.NetworkOf("{graph}", g, a.Scored)
	}
	return err
}

func (r *request) edgesOn(nodes []string) (*graph.Graph, error) {
	from, to, scores := take[int32](r, "graph.from"), take[int32](r, "graph.to"), r.numbers("graph.scores")
	if size := r.numbers("graph.size"); size != nil && size[0] != float64(len(nodes)) {
		return nil, fmt.Errorf("{graph} has %g nodes without names, for %d features; name both, or give one node for each feature", size[0], len(nodes))
	}
	edges := make([]graph.Edge, len(from))
	for k := range edges {
		if min(from[k], to[k]) < 0 || int(max(from[k], to[k])) >= len(nodes) {
			return nil, fmt.Errorf("edge number %d of {graph} has an end that is missing, or is not the position of one of the %d features", k+1, len(nodes))
		}
		if edges[k] = (graph.Edge{U: int(from[k]), V: int(to[k]), Score: 1}); scores != nil {
			edges[k].Score = scores[k]
		}
	}
	g, err := graph.New(nodes, edges)
	if err != nil {
		return nil, fmt.Errorf("{graph}: %w", err)
	}
	return g, nil
}
