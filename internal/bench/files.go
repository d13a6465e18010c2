package bench

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/sparse"
)

// simulatedStudies are those that [WriteStudy] knows.
var simulatedStudies = map[string]source{"cohort": cohort, "ball": wholeBrain.study, "wide": wideStudy(wideSize, true)}

// WriteStudy writes a simulated study into the folder Out, as files that the
// command reads, and returns the arguments that name them.
func WriteStudy(ctx context.Context, c Config, name string) ([]string, error) {
	simulate, known := simulatedStudies[name]
	if !known {
		return nil, fmt.Errorf("%w %q; the simulated studies are ball, cohort and wide", ErrUnknown, name)
	}
	d, err := simulate(ctx, c.Data)
	if err == nil {
		err = os.MkdirAll(c.Out, 0o777)
	}
	if err != nil {
		return nil, err
	}
	return writeData(c.Out, d)
}

// writeData writes a study whose graph, if it has one, has a node for each feature
// in order. It returns the command's arguments for the files.
func writeData(dir string, d fused.Data) (args []string, err error) {
	write := func(flag, name string, fill func(*bufio.Writer)) {
		path := filepath.Join(dir, name)
		args, err = append(args, flag, path), errors.Join(err, writeScratch(path, fill))
	}
	if x, ok := d.X.(*sparse.Matrix); ok {
		write("--x", "x.mtx", func(w *bufio.Writer) { writeMatrixMarket(w, x) })
	} else {
		write("--x", "x.npy", func(w *bufio.Writer) { writeNumPy(w, d.X) })
	}
	write("--y", "y.csv", func(w *bufio.Writer) {
		fmt.Fprintln(w, "y")
		for _, v := range d.Y {
			fmt.Fprintln(w, v)
		}
	})
	if d.Graph != nil {
		write("--graph", "edges.csv", func(w *bufio.Writer) { writeEdges(w, d.Graph.Edges()) })
	}
	return args, err
}

// writeEdges uses the names that the command gives to unnamed features.
func writeEdges(w *bufio.Writer, edges []graph.Edge) {
	fmt.Fprintln(w, "from,to")
	for _, e := range edges {
		fmt.Fprintf(w, "x%d,x%d\n", e.U+1, e.V+1)
	}
}

func writeNumPy(w *bufio.Writer, x mat.Matrix) {
	const headerLength = 118
	n, p := x.Dims()
	fmt.Fprintf(w, "\x93NUMPY\x01\x00%c\x00%-*s\n", headerLength, headerLength-1, fmt.Sprintf("{'descr': '<f8', 'fortran_order': False, 'shape': (%d, %d), }", n, p))
	row := make([]float64, p)
	for i := range n {
		_ = binary.Write(w, binary.LittleEndian, mat.Row(row, i, x)) // Flush reports the error.
	}
}

func writeMatrixMarket(w *bufio.Writer, x *sparse.Matrix) {
	n, p := x.Dims()
	fmt.Fprintf(w, "%%%%MatrixMarket matrix coordinate real general\n%d %d %d\n", n, p, len(x.Values))
	for j := range p {
		rows, values := x.Column(j)
		for k, i := range rows {
			fmt.Fprintln(w, i+1, j+1, values[k])
		}
	}
}
