package graph

import (
	"fmt"
	"slices"
)

// Chain returns the graph that joins each name to the next, with scores of 1.
func Chain(names []string) (*Graph, error) {
	return Grid(names, 1, len(names))
}

// Grid returns the graph of an image whose pixels are named row by row. Each
// pixel is joined to those beside, above and below it, with scores of 1.
func Grid(names []string, rows, columns int) (*Graph, error) {
	n := len(names)
	if rows < 1 || n%rows != 0 || n/rows != columns {
		return nil, fmt.Errorf("%w: %d nodes do not fill a grid of %d by %d", ErrInvalid, n, rows, columns)
	}
	if _, err := indexNames(names); err != nil {
		return nil, err
	}
	edges := make([]Edge, 0, max(2*n-rows-columns, 0))
	for u := range n {
		if (u+1)%columns != 0 {
			edges = append(edges, Edge{u, u + 1, 1})
		}
		if u+columns < n {
			edges = append(edges, Edge{u, u + columns, 1})
		}
	}
	return &Graph{names: slices.Clone(names), edges: edges}, nil
}
