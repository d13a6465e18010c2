package graph

import (
	"cmp"
	"slices"
	"strconv"

	gonum "gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/simple"
)

// FromGonum converts a gonum graph, with its nodes in the order of their IDs.
// The function name gives each node's name; if it is nil, nodes are named by
// their IDs. The weights of a weighted graph become scores, and other edges
// score 1. Directions are ignored, and loops and repeats treated as in [New].
func FromGonum(g gonum.Graph, name func(gonum.Node) string) (*Graph, error) {
	if name == nil {
		name = func(n gonum.Node) string { return strconv.FormatInt(n.ID(), 10) }
	}
	nodes := gonum.NodesOf(g.Nodes())
	slices.SortFunc(nodes, func(a, b gonum.Node) int { return cmp.Compare(a.ID(), b.ID()) })
	names, index := make([]string, len(nodes)), make(map[int64]int, len(nodes))
	for u, node := range nodes {
		names[u], index[node.ID()] = name(node), u
	}
	weighted, _ := g.(gonum.Weighted)
	var edges []Edge
	for u, node := range nodes {
		for neighbours := g.From(node.ID()); neighbours.Next(); {
			id, score := neighbours.Node().ID(), 1.0
			if id == node.ID() {
				continue
			}
			if weighted != nil {
				score, _ = weighted.Weight(node.ID(), id)
			}
			edges = append(edges, Edge{u, index[id], score})
		}
	}
	return New(names, edges)
}

// Gonum returns a copy of g as a gonum graph. The node with ID u is named
// g.Names()[u], and the weights are the scores.
func (g *Graph) Gonum() *simple.WeightedUndirectedGraph {
	out := simple.NewWeightedUndirectedGraph(0, 0)
	for u := range g.names {
		out.AddNode(simple.Node(u))
	}
	for _, e := range g.edges {
		out.SetWeightedEdge(simple.WeightedEdge{F: simple.Node(e.U), T: simple.Node(e.V), W: e.Score})
	}
	return out
}
