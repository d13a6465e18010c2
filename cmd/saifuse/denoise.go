package main

import (
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/saifuse/saifuse/internal/atomicfile"
	"github.com/saifuse/saifuse/internal/job"
	"github.com/saifuse/saifuse/internal/read/image"
	"github.com/saifuse/saifuse/internal/report/figure"
	"github.com/saifuse/saifuse/internal/report/view"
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
Without --lambda it takes the one with the least estimated error, and --segments gives
the segments that the data supports, each at its own mean.`,
		Example: `  saifuse denoise --y study/y.csv --graph chain --segments --plot fit.svg
  saifuse denoise --y probes.csv --response A,B --graph chain --break-column chromosome --position start --out profiles.seg
  saifuse denoise --y counties.csv --response cases --graph borders.csv --loss poisson --exposure expected`,
		Args: noArguments,
	}
	f := &denoiseCall{invocation: newInvocation(job.Denoise, cmd)}
	cmd.RunE = func(*cobra.Command, []string) error { return f.run() }
	flags, files := cmd.Flags(), &f.Data
	flags.StringArrayVar(&files.Y, "y", nil, "the `file` of values: a table or an image; repeat it for a second hemisphere")
	cobra.CheckErr(cmd.MarkFlagRequired("y"))
	flags.StringVar(&files.Response, "response", "", "the `column` of the values, or the row if the nodes are in columns; several with commas")
	flags.StringVar(&files.Weights, "weights", "", "the `column` of the nodes' weights")
	flags.StringVar(&files.ExposureColumn, "exposure", "", "for --loss poisson, the `column` of the populations or the expected counts")
	flags.StringVar(&files.TrialsColumn, "trials", "", "for --loss logistic, the `column` of the trials, of which --response counts the successes")
	f.registerGraph()
	flags.StringVar(&files.BreakColumn, "break-column", "", "break the chain where this `column` changes, as between chromosomes")
	flags.StringVar(&files.PositionColumn, "position", "", "the `column` of the nodes' places along the chain, by which they are sorted")
	flags.StringArrayVar(&files.Image.Masks, "mask", nil, "the `file` of the voxels or vertices to use (default: those that are finite)")
	flags.BoolVar(&files.Image.Resample, "resample", false, "bring the mask onto the image's grid, by the nearest voxel")
	flags.StringArrayVar(&files.Image.Surfaces, "surface", nil, "the `file` of the mesh of surface data")
	flags.StringSliceVar(&files.Missing, "missing", nil, "more `words` or codes that mean missing, such as -9999")
	addLayoutFlags(cmd, &files.YTable, "y-", "--y")
	addChoiceFlag(cmd, &f.decimal, "decimal", "its decimal mark", "point", "comma")
	endSection(cmd, "Data")
	loss, _ := f.Option("loss")
	loss.Words = job.SignalLosses
	addFlag(cmd, loss, "loss", "the loss")
	f.option("lambda", "fit these values")
	f.option("gamma", "the `weight` of the L1 term relative to lambda")
	f.option("edge-weights", edgeWeightsUsage)
	f.option("tol", "the largest duality gap, as a share of the loss at zero")
	f.option("threads", threadsUsage)
	endSection(cmd, "Model")
	f.option("segments", "print the pieces of equal value, in place of the nodes")
	f.option("max-segments", "print at most so many segments for each signal")
	flags.StringVar(&f.out, "out", "", "write the table to this `file`: as .seg the segments for IGV, or for an image the fit as an image")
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

// mostTracks bounds the signals in one plot.
const mostTracks = 24

func (f *denoiseCall) writesSEG() bool { return strings.EqualFold(filepath.Ext(f.out), ".seg") }

func (f *denoiseCall) read() (*study.Signal, error) {
	if f.plot != "" && !slices.Contains([]string{"svg", "pdf", "png"}, f.plotFormat()) {
		return nil, usageErrorf("--plot must end in .svg, .pdf or .png, as %s does not", f.plot)
	}
	if err := f.begin(nil, f.out, f.plot); err != nil {
		return nil, err
	}
	if f.writesSEG() {
		if f.Data.BreakColumn == "" || f.Data.PositionColumn == "" {
			return nil, usageErrorf("a SEG file needs each node's chromosome and place; give --break-column and --position")
		}
		if err := f.cmd.Flags().Set("segments", "true"); err != nil {
			return nil, err
		}
	}
	s, err := f.ReadSignal(f.cmd.Context())
	switch {
	case err == nil && f.writesSEG() && slices.ContainsFunc(s.Positions, func(at float64) bool { return at < 0 || at != math.Trunc(at) }):
		return nil, fmt.Errorf("the positions in a SEG file count bases, but %q has negative numbers or fractions; convert it, or write a table such as segments.tsv", s.PositionName)
	case err == nil && f.plot != "" && len(s.Series) > mostTracks:
		return nil, usageErrorf("--plot draws at most %d signals, but --response names %d; plot them in several calls", mostTracks, len(s.Series))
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
	d, err := f.Denoise(f.cmd.Context(), s)
	if err != nil {
		return err
	}
	if f.plot != "" {
		var tracks []view.Track
		for k, fits := range d.Fits {
			tracks = append(tracks, view.Track{
				Signal: s.At(k), Fits: fits, Name: s.Series[k].Name, Parts: s.Parts, PartName: s.PartName, Positions: s.Positions, PositionName: s.PositionName,
			})
		}
		err := atomicfile.Write(f.plot, func(w io.Writer) error {
			_, err := figure.Signal(tracks...).Write(w, f.plotFormat())
			return err
		})
		if err != nil {
			return err
		}
	}
	return f.write(f.cmd.OutOrStdout(), d)
}

func (f *denoiseCall) write(stdout io.Writer, d *job.Denoised) (err error) {
	table := d.NodeTable
	if f.writesSEG() {
		table = d.SEGTable
	} else if f.Segments() {
		table = d.SegmentTable
	}
	printTo := func(w io.Writer) error { return printDelimited(w, table(), delimiterFor(f.out)) }
	switch {
	case image.IsMapName(f.out):
		err = image.WriteMap(d.Geometry, f.out, d.Map())
	case f.out != "":
		err = atomicfile.Write(f.out, printTo)
	case !f.json:
		return printTo(stdout)
	}
	if err != nil || !f.json {
		return err
	}
	var results []denoiseResult
	for k, fits := range d.Fits {
		r := denoiseResult{N: fits.Observed, P: d.Len(), Edges: fits.Edges, Gamma: d.Gamma, NullLoss: fits.NullLoss, SolveSeconds: fits.SolveTime.Seconds(), Notes: fits.Notes, Noise: fits.Noise}
		for _, fit := range fits.Path {
			r.Path = append(r.Path, pathRow{fit.Lambda, fit.Objective, fit.Gap, fit.Groups, fit.Nonzero, 0, number(fit.DevianceExplained), number(fit.AIC), number(fit.BIC), nil})
		}
		for _, u := range fits.Outliers {
			r.Outliers = append(r.Outliers, d.NodeName(u))
		}
		if fits.Refitted {
			r.Segments = fits.Path[0].Segments
		}
		if len(d.Fits) == 1 {
			return printJSON(stdout, r)
		}
		r.Signal = d.Series[k].Name
		results = append(results, r)
	}
	return printJSON(stdout, map[string]any{"signals": results})
}

// A denoiseResult has those fields of a result that apply.
type denoiseResult struct {
	Signal       string    `json:"signal,omitempty"`
	N            int       `json:"n"`
	P            int       `json:"p"`
	Edges        int       `json:"edges"`
	Gamma        float64   `json:"gamma"`
	NullLoss     float64   `json:"null_loss"`
	SolveSeconds float64   `json:"solve_seconds"`
	Path         []pathRow `json:"path"`
	Notes        []string  `json:"notes,omitempty"`
	Noise        float64   `json:"noise,omitempty"`
	Segments     int       `json:"segments,omitempty"`
	Outliers     []string  `json:"outliers,omitempty"`
}
