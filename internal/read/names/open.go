package names

import (
	"bytes"
	"fmt"
	"io"
	"os"

	"github.com/saifuse/saifuse/graph"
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

// namedReader gives graph.Read the name to put in its errors.
type namedReader struct {
	io.Reader
	name string
}

func (r namedReader) Name() string { return r.name }

// readGraph is graph.ReadFile, also for a workbook or a NumPy array. Package
// graph leaves those out so that its users need not link their readers.
func readGraph(path string, options graph.ReadOptions) (*graph.Graph, *graph.Source, error) {
	if !isRegular(path) {
		return withFlags(graph.ReadFile(path, options))
	}
	in, err := textio.Open(path, textio.Limits(options.Limits))
	if err != nil {
		return nil, nil, err
	}
	defer in.Close()
	var text io.Reader
	switch in.Kind {
	case textio.Zip:
		text, err = asText(in)
	case textio.NumPy:
		text, err = arrayText(path, in.Limits)
	default:
		return withFlags(graph.ReadFile(path, options))
	}
	if err != nil {
		return nil, nil, err
	}
	return withFlags(graph.Read(namedReader{text, path}, options))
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
