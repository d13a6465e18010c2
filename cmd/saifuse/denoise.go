package main

import (
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/anatomy"
	"github.com/saifuse/saifuse/internal/atomicfile"
	"github.com/saifuse/saifuse/internal/job"
	"github.com/saifuse/saifuse/internal/read/image"
	"github.com/saifuse/saifuse/internal/read/textio"
	"github.com/saifuse/saifuse/internal/report/figure"
	"github.com/saifuse/saifuse/internal/study"
)

type denoiseCall struct {
	*invocation
	plot string
}

func newDenoiseCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "denoise --y FILE --graph GRAPH",
		Short: "Fit one value to each node of a chain, an image or a network",
		Long: `Replace a noisy value at each node by a fit that is constant on connected pieces.
The rows of --y are the nodes: matched by id, or in order for a chain or a grid. An
image brings its own graph. A node without a value is filled from its neighbours.
Without --lambda it takes the one with the least BIC.`,
		Example: "  saifuse denoise --y study/y.csv --graph chain --segments --plot fit.svg",
		Args:    noArguments,
	}
	f := &denoiseCall{invocation: newInvocation(job.Denoise, cmd)}
	cmd.RunE = func(*cobra.Command, []string) error { return f.run() }
	flags, files := cmd.Flags(), &f.Data
	flags.StringArrayVar(&files.Y, "y", nil, "the `file` of values: a table or an image; repeat it for a second hemisphere")
	cobra.CheckErr(cmd.MarkFlagRequired("y"))
	flags.StringVar(&files.Response, "response", "", "the `column` of the values, or the row if the nodes are in columns")
	flags.StringVar(&files.Weights, "weights", "", "the `column` of the nodes' weights")
	f.registerGraph()
	flags.StringVar(&files.BreakColumn, "break-column", "", "break the chain where this `column` changes, as between chromosomes")
	flags.StringArrayVar(&files.Image.Masks, "mask", nil, "the `file` of the voxels or vertices to use (default: those that are finite)")
	flags.StringArrayVar(&files.Image.Surfaces, "surface", nil, "the `file` of the mesh of surface data")
	flags.StringSliceVar(&files.Missing, "missing", nil, "more `words` or codes that mean missing, such as -9999")
	addLayoutFlags(cmd, &files.YTable, "y-", "--y")
	addChoiceFlag(cmd, &f.decimal, "decimal", "its decimal mark", "point", "comma")
	endSection(cmd, "Data")
	f.option("lambda", "fit these values")
	f.option("gamma", "the `weight` of the L1 term relative to lambda")
	f.option("edge-weights", edgeWeightsUsage)
	f.option("tol", "the largest duality gap, as a share of the loss at zero")
	f.option("threads", threadsUsage)
	endSection(cmd, "Model")
	f.option("segments", "print the pieces of equal value, in place of the nodes")
	flags.StringVar(&f.out, "out", "", "write the table to this `file`, or for an image the fit as an image")
	flags.StringVar(&f.plot, "plot", "", "draw the data with the fit in this `file`: .svg, .pdf or .png")
	flags.BoolVar(&f.json, "json", false, "print the figures of each fit as one JSON object, in place of the table")
	f.registerQuiet()
	endSection(cmd, "Output")
	f.registerGraphFormat()
	f.registerLimits()
	return cmd
}

func (f *denoiseCall) plotFormat() string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(f.plot), "."))
}

func (f *denoiseCall) read() (*study.Signal, error) {
	if f.plot != "" && !slices.Contains([]string{"svg", "pdf", "png"}, f.plotFormat()) {
		return nil, usageErrorf("--plot must end in .svg, .pdf or .png, as %s does not", f.plot)
	}
	if err := f.begin(nil, f.out, f.plot); err != nil {
		return nil, err
	}
	s, err := f.ReadSignal(f.cmd.Context())
	switch {
	case err != nil || !image.IsMapName(f.out):
		return s, err
	case s.Geometry == nil:
		return nil, usageErrorf("--out can only be an image if --y is one; name a table, such as fit.tsv")
	}
	if err := image.CheckMap(s.Geometry, f.out); err != nil {
		return nil, usageError{err}
	}
	return s, checkOutputs(f.Data.Inputs(), image.MapFiles(s.Geometry, f.out)...)
}

func (f *denoiseCall) run() error {
	s, err := f.read()
	if err != nil {
		return err
	}
	d, gamma, err := f.Denoise(f.cmd.Context(), s)
	if err != nil {
		return err
	}
	if f.plot != "" {
		err := atomicfile.Write(f.plot, func(w io.Writer) error {
			_, err := figure.Signal(s.Signal, s.Name, d).Write(w, f.plotFormat())
			return err
		})
		if err != nil {
			return err
		}
	}
	return f.write(f.cmd.OutOrStdout(), s, d, gamma)
}

func (f *denoiseCall) write(stdout io.Writer, s *study.Signal, d *fused.Denoised, gamma float64) (err error) {
	printTo := func(w io.Writer) error {
		table := textio.NewWriter(w, delimiterFor(f.out))
		if f.Segments() {
			printSegments(table, s, d)
		} else {
			printNodes(table, s, d)
		}
		return table.Flush()
	}
	switch {
	case image.IsMapName(f.out):
		fits := anatomy.Map{Title: "denoised"}
		for _, fit := range d.Path {
			fits.Frames = append(fits.Frames, fit.Values)
		}
		err = image.WriteMap(s.Geometry, f.out, fits)
	case f.out != "":
		err = atomicfile.Write(f.out, printTo)
	case !f.json:
		return printTo(stdout)
	}
	if err != nil || !f.json {
		return err
	}
	r := denoiseResult{N: d.Observed, P: len(s.Values), Edges: d.Edges, Gamma: gamma, NullLoss: d.NullLoss, SolveSeconds: d.SolveTime.Seconds(), Notes: d.Notes}
	for _, fit := range d.Path {
		r.Path = append(r.Path, pathRow{fit.Lambda, fit.Objective, fit.Gap, fit.Groups, fit.Nonzero, 0, number(fit.DevianceExplained), number(fit.AIC), number(fit.BIC)})
	}
	return printJSON(stdout, r)
}

// A denoiseResult has those fields of a result that apply.
type denoiseResult struct {
	N            int       `json:"n"`
	P            int       `json:"p"`
	Edges        int       `json:"edges"`
	Gamma        float64   `json:"gamma"`
	NullLoss     float64   `json:"null_loss"`
	SolveSeconds float64   `json:"solve_seconds"`
	Path         []pathRow `json:"path"`
	Notes        []string  `json:"notes,omitempty"`
}

func nodeName(s *study.Signal, u int) string {
	if s.Nodes == nil {
		return strconv.Itoa(u + 1)
	}
	return s.Nodes[u]
}

// printNodes heads each column of values with its λ.
func printNodes(table *textio.Writer, s *study.Signal, d *fused.Denoised) {
	row := []string{"node"}
	for _, fit := range d.Path {
		row = append(row, "lambda_"+significant(fit.Lambda, lambdaDigits))
	}
	table.Row(row...)
	for u := range s.Values {
		row[0] = nodeName(s, u)
		for l, fit := range d.Path {
			row[l+1] = textio.FormatFloat(fit.Values[u])
		}
		table.Row(row...)
	}
}

// printSegments gives the ends of each on a chain, and otherwise its members.
func printSegments(table *textio.Writer, s *study.Signal, d *fused.Denoised) {
	chain, header := s.Graph == nil && s.Shape == nil, []string{"lambda", "segment", "value", "size", "members"}
	if chain {
		header = append(header[:4], "first", "last")
	}
	table.Row(header...)
	for l, fit := range d.Path {
		members := make([][]int, fit.Segments)
		for u, k := range d.Segments(l) {
			members[k] = append(members[k], u)
		}
		for k, nodes := range members {
			row := []string{significant(fit.Lambda, lambdaDigits), strconv.Itoa(k + 1), textio.FormatFloat(fit.Values[nodes[0]]), strconv.Itoa(len(nodes))}
			if chain {
				table.Row(append(row, nodeName(s, nodes[0]), nodeName(s, nodes[len(nodes)-1]))...)
				continue
			}
			names := make([]string, len(nodes))
			for at, u := range nodes {
				names[at] = nodeName(s, u)
			}
			table.Row(append(row, joinNames(names))...)
		}
	}
}
