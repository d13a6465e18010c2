package serve

import (
	"errors"
	"fmt"
	"slices"

	"github.com/saifuse/saifuse/internal/geneset"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/read/names"
	"github.com/saifuse/saifuse/internal/read/network"
)

// tree returns the request's rooted tree or taxonomy, or nil if it has neither in memory.
func (r *request) tree() (*names.Network, error) {
	if parents := r.numbers("graph.parents"); parents != nil {
		t, err := inPreorder(parents, r.texts("graph.labels"), r.numbers("graph.lengths"))
		if err != nil {
			return nil, err
		}
		return names.NetworkOfTree("{graph}", t, network.Newick)
	}
	columns := r.columns("taxonomy")
	if columns == nil {
		return nil, nil
	}
	rows := make([][]string, len(columns[0].Texts))
	for _, column := range columns {
		for i := range rows {
			rows[i] = append(rows[i], column.Texts[i])
		}
	}
	t, err := network.TaxonomyTree(rows)
	if err != nil {
		return nil, fmt.Errorf("{taxonomy}: %w", err)
	}
	return names.NetworkOfTree("{taxonomy}", t, network.Taxonomy)
}

// inPreorder returns the tree of nodes in any order, whose parents count from 1, with 0 for the root.
func inPreorder(parents []float64, labels []string, lengths []float64) (*network.Tree, error) {
	children := make([][]int, len(parents)+1)
	for u, parent := range slices.Backward(parents) {
		if 0 <= parent && parent <= float64(len(parents)) {
			children[int(parent)] = append(children[int(parent)], u)
		}
	}
	var order []int
	t, places := &network.Tree{}, slices.Repeat([]int{-1}, len(children))
	for stack := slices.Clone(children[0]); len(stack) > 0; {
		u := stack[len(stack)-1]
		places[u+1], order, t.Parents = len(order), append(order, u), append(t.Parents, places[int(parents[u])])
		stack = append(stack[:len(stack)-1], children[u+1]...)
	}
	if len(children[0]) != 1 || len(order) != len(parents) || len(labels) != len(parents) || lengths != nil && len(lengths) != len(parents) {
		return nil, errors.New("{graph} is no tree with one root and a label for each tip; read it again from its file")
	}
	t.Labels, t.Lengths = lists.Pick(labels, order), lists.Pick(lengths, order)
	return t, nil
}

// geneSets returns those that the request holds in memory.
func (r *request) geneSets() (sets []geneset.Set) {
	for _, column := range r.columns("gene-sets") {
		sets = append(sets, geneset.Set{Name: column.Name, Members: column.Texts})
	}
	return sets
}
