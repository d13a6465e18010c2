package export

import (
	"bufio"
	"encoding/xml"
	"fmt"
	"io"
)

// WriteGraphML writes the network as GraphML. Nodes have the ids n0, n1 and so
// on, by their place in the model, since an id cannot hold every name.
func (n *Network) WriteGraphML(w io.Writer) error {
	// A bufio.Writer keeps its first error for Flush.
	out := bufio.NewWriter(w)
	graphColumns := []column{
		number("lambda", func(int) float64 { return n.lambda }),
		number("gamma", func(int) float64 { return n.model.Gamma }),
	}
	fmt.Fprint(out, xml.Header, `<graphml xmlns="http://graphml.graphdrawing.org/xmlns">`, "\n")
	writeKeys(out, "graph", graphColumns)
	writeKeys(out, "node", n.nodeColumns)
	writeKeys(out, "edge", n.edgeColumns)

	fmt.Fprint(out, `  <graph id="saifuse" edgedefault="undirected">`)
	writeData(out, "graph", graphColumns, 0)
	for _, j := range n.nodes {
		fmt.Fprintf(out, "\n    <node id=\"n%d\">", j)
		writeData(out, "node", n.nodeColumns, j)
		fmt.Fprint(out, "</node>")
	}
	for _, k := range n.edges {
		fmt.Fprintf(out, "\n    <edge source=\"n%d\" target=\"n%d\">", n.model.Edges[k].U, n.model.Edges[k].V)
		writeData(out, "edge", n.edgeColumns, k)
		fmt.Fprint(out, "</edge>")
	}
	fmt.Fprint(out, "\n  </graph>\n</graphml>\n")
	return out.Flush()
}

func writeKeys(out *bufio.Writer, domain string, columns []column) {
	for _, c := range columns {
		fmt.Fprintf(out, "  <key id=\"%s_%s\" for=%q attr.name=%q attr.type=%q/>\n", domain, c.name, domain, c.name, c.kind)
	}
}

func writeData(out *bufio.Writer, domain string, columns []column, index int) {
	for _, c := range columns {
		fmt.Fprintf(out, `<data key="%s_%s">`, domain, c.name)
		_ = xml.EscapeText(out, []byte(c.value(index)))
		fmt.Fprint(out, "</data>")
	}
}
