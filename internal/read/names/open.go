package names

import (
	"bytes"
	"fmt"
	"io"
	"os"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/read/network"
	"github.com/saifuse/saifuse/internal/read/table"
	"github.com/saifuse/saifuse/internal/read/textio"
)

// asText returns a file of text as it is, and of a workbook its first sheet.
func asText(in *textio.Reader) (*textio.Reader, error) {
	switch in.Kind {
	case textio.Zip:
		return table.SheetText(in, "")
	case textio.NumPy:
		return nil, fmt.Errorf("%s: a NumPy array holds no names; save them as text", in.Name)
	}
	return in, nil
}

// isRegular reports whether a file can be read twice, as a pipe cannot.
func isRegular(path string) bool {
	info, err := os.Stat(path)
	return path != "-" && err == nil && info.Mode().IsRegular()
}

// readEdges reads a network, also from a workbook or a NumPy array. Package
// network leaves those out, so that users of graph need not link their readers.
func readEdges(path string, o graph.ReadOptions, findRoots bool) (names []string, edges []graph.Edge, source *network.Source, err error) {
	options := network.Options{
		Format: network.Format(o.Format), EdgeColumns: o.EdgeColumns, ScoreColumn: o.ScoreColumn, NameAttribute: o.NameAttribute,
		Organism: o.Organism, MinScore: o.MinScore, Rename: o.Rename, MaxEdges: o.MaxEdges, FindRoots: findRoots,
	}
	in, err := textio.Open(path, textio.Limits(o.Limits))
	if err != nil {
		return nil, nil, nil, err
	}
	defer in.Close()
	if in.Kind == textio.PlainText || !isRegular(path) {
		return network.Read[graph.Edge](in, options)
	}
	var text io.Reader
	if in.Kind == textio.NumPy {
		text, err = arrayText(path, in.Limits)
	} else {
		text, err = asText(in)
	}
	if err == nil {
		in, err = textio.NewReader(text, path, in.Limits)
	}
	if err != nil {
		return nil, nil, nil, err
	}
	return network.Read[graph.Edge](in, options)
}

// arrayText returns a NumPy array as lines of numbers.
func arrayText(path string, limits textio.Limits) (io.Reader, error) {
	t, err := table.Read(path, table.Options{Limits: limits})
	if err != nil {
		return nil, err
	}
	var text bytes.Buffer
	out, row := textio.NewWriter(&text, textio.Tab), make([]string, t.Cols)
	for i := range t.Rows {
		for j := range row {
			row[j] = textio.FormatFloat(t.At(i, j))
		}
		out.Row(row...)
	}
	return &text, out.Flush()
}
