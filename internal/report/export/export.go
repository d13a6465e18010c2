// Package export writes one fit's network for other programs: as GraphML, or as
// a table of nodes and a table of edges. All three have the same columns.
package export

import (
	"io"
	"strconv"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/read/textio"
	"github.com/saifuse/saifuse/internal/report/view"
)

// A Network is the penalised graph with one fit's values on it.
type Network struct {
	model *fused.Model
	// lambda is that of the fit.
	lambda float64
	// nodes and edges index the model's Features and Edges.
	nodes, edges             []int
	nodeColumns, edgeColumns []column
}

// A column is one attribute of the nodes or of the edges.
type column struct {
	name string
	// kind is its type in GraphML.
	kind  string
	value func(index int) string
}

// New returns the network of fit i. With onlyNonzero it holds just the features
// in modules, and the edges between them.
func New(m *fused.Model, i int, onlyNonzero bool) *Network {
	f := view.At(m, i)
	n := &Network{model: m, lambda: m.Path[i].Lambda, nodeColumns: nodeColumns(f), edgeColumns: edgeColumns(f)}
	kept := func(j int) bool { return !onlyNonzero || f.Module[j] > 0 }
	for j := range m.Features {
		if kept(j) {
			n.nodes = append(n.nodes, j)
		}
	}
	for k, e := range m.Edges {
		if kept(e.U) && kept(e.V) {
			n.edges = append(n.edges, k)
		}
	}
	return n
}

func nodeColumns(f *view.Fit) []column {
	beta := f.Model.Coefficients(f.Index)
	// Module 0 stands for the features at zero.
	modules := append([]fused.Module{{Hub: -1}}, f.Modules...)
	columns := []column{
		{"name", "string", func(j int) string { return f.Model.Features[j] }},
		number("coefficient", func(j int) float64 { return beta[j] }),
		{"module", "int", func(j int) string { return strconv.Itoa(f.Module[j]) }},
		{"module_size", "int", func(j int) string { return strconv.Itoa(len(modules[f.Module[j]].Members)) }},
		{"hub", "boolean", func(j int) string { return strconv.FormatBool(modules[f.Module[j]].Hub == j) }},
	}
	if s := f.Stability; s != nil {
		columns = append(columns,
			// Rounding keeps the sum of two shares such as 0.1 and 0.2 readable.
			column{"stability", "double", func(j int) string { return strconv.FormatFloat(s.Positive[j]+s.Negative[j], 'g', 15, 64) }},
			number("positive", func(j int) float64 { return s.Positive[j] }),
			number("negative", func(j int) float64 { return s.Negative[j] }),
		)
	}
	if f.Tested() {
		// Cluster 0 stands for the features at zero, for which nothing speaks.
		clusterOf, clusters := f.ClusterOf(), append([]fused.Cluster{{PValue: 1}}, f.Clusters()...)
		columns = append(columns,
			column{"cluster", "int", func(j int) string { return strconv.Itoa(clusterOf[j]) }},
			number("p_value", func(j int) float64 { return clusters[clusterOf[j]].PValue }),
			column{"confirmed", "boolean", func(j int) string { return strconv.FormatBool(clusters[clusterOf[j]].Confirmed()) }},
		)
	}
	return columns
}

func edgeColumns(f *view.Fit) []column {
	edges := f.Model.Edges
	columns := []column{
		number("weight", func(k int) float64 { return edges[k].Score }),
		{"fused", "boolean", func(k int) string {
			module := f.Module[edges[k].U]
			return strconv.FormatBool(module > 0 && module == f.Module[edges[k].V])
		}},
	}
	if s := f.Stability; s != nil {
		columns = append(columns, number("stability", func(k int) float64 { return s.Fused[k] }))
	}
	return columns
}

func number(name string, value func(int) float64) column {
	return column{name, "double", func(index int) string { return textio.FormatFloat(value(index)) }}
}

// WriteNodes writes a table with a row for each feature.
func (n *Network) WriteNodes(w io.Writer, d textio.Delimiter) error {
	return writeTable(w, d, n.nodeColumns, n.nodes)
}

// WriteEdges writes a table with a row for each edge, its ends by name.
func (n *Network) WriteEdges(w io.Writer, d textio.Delimiter) error {
	m := n.model
	ends := []column{
		{name: "source", value: func(k int) string { return m.Features[m.Edges[k].U] }},
		{name: "target", value: func(k int) string { return m.Features[m.Edges[k].V] }},
	}
	return writeTable(w, d, append(ends, n.edgeColumns...), n.edges)
}

func writeTable(w io.Writer, d textio.Delimiter, columns []column, indices []int) error {
	table, row := textio.NewWriter(w, d), make([]string, len(columns))
	for k, c := range columns {
		row[k] = c.name
	}
	table.Row(row...)
	for _, index := range indices {
		for k, c := range columns {
			row[k] = c.value(index)
		}
		table.Row(row...)
	}
	return table.Flush()
}
