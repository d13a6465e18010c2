package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/atomicfile"
	"github.com/saifuse/saifuse/internal/read/textio"
	"github.com/saifuse/saifuse/internal/report"
	"github.com/saifuse/saifuse/internal/report/brain"
	"github.com/saifuse/saifuse/internal/report/export"
	"github.com/saifuse/saifuse/internal/report/view"
)

type analyzeFlags struct {
	analysis
	options fused.AnalyzeOptions
	folder  string
}

func newAnalyzeCommand() *cobra.Command {
	var f analyzeFlags
	cmd := &cobra.Command{
		Use:   "analyze --x FILE --y FILE",
		Short: "Go from a study's files to modules, a score and a report",
		Long: `Choose a model from a short list that suits the graph, measure how well that whole
search predicts samples that it never saw, and how stable the modules are. It
writes model.json, report.html, modules.tsv, heldout.tsv and the network or the
maps into one folder. The loss is inferred from the outcome.`,
		Example: "  saifuse analyze --x study/x.csv --y study/y.csv --graph study/graph.csv --out results",
		Args:    noArguments,
		RunE:    func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	f.registerData(cmd)
	flags := cmd.Flags()
	flags.BoolVar(&f.options.Quick, "quick", false, "leave out the nested score and the stability; the model is the same")
	flags.IntVar(&f.options.Folds, "folds", 0, "the number of folds (default: 5, or one for each of up to 12 groups)")
	f.data.registerFolds(cmd)
	flags.Uint64Var(&f.options.Seed, "seed", 1, "determines the random splits")
	endSection(cmd, "Validation")
	f.model.register(cmd, "the loss, if not the one that suits the outcome")
	endSection(cmd, "Model")
	flags.StringVar(&f.folder, "out", "saifuse-results", "the `folder` to write to; it is created if need be")
	cobra.CheckErr(cmd.MarkFlagDirname("out"))
	f.registerRest(cmd)
	return cmd
}

// The files of an analysis.
const modelName, reportName, modulesName, heldOutName, networkName = "model.json", "report.html", "modules.tsv", "heldout.tsv", "network.graphml"

func (f *analyzeFlags) run(cmd *cobra.Command) (err error) {
	if cmd.Flags().Changed("folds") && f.options.Folds < 2 {
		return usageErrorf("--folds must be at least 2, not %d", f.options.Folds)
	}
	if _, missing := os.Stat(f.folder); errors.Is(missing, fs.ErrNotExist) {
		defer os.Remove(f.folder) // which succeeds only if the call failed and left it empty
	}
	if err := f.prepareFolder(); err != nil {
		return err
	}
	if err := f.read(cmd); err != nil {
		return err
	}
	f.warn(f.study.CountsWarning())
	if f.options.Groups = f.study.Folds; f.study.Groups != nil {
		f.options.Groups = f.study.Groups
		f.study.Origin.Summary = append(f.study.Origin.Summary, "Samples of one source, by "+f.study.GroupsName+", are kept together in every split.")
		f.console.say(f.study.Origin.Summary[len(f.study.Origin.Summary)-1])
	}
	m, err := solve(&f.analysis, "Analysing", func(d fused.Data, o fused.Options) (*fused.Model, error) {
		return fused.Analyze(cmd.Context(), d, o, f.options)
	})
	if err != nil {
		return err
	}
	f.describe(m)
	f.console.note(m.CV.Notes...)
	if m.Stability != nil {
		f.console.note(m.Stability.Notes...)
	}
	fit := view.At(m, m.CV.Curve.Min)
	located, err := brain.Locate(fit)
	if err != nil {
		return err
	}
	written, err := f.write(m, located)
	if err != nil {
		return err
	}
	if f.json {
		return printJSON(cmd.OutOrStdout(), newAnalysisResult(m, written))
	}
	return printFindings(cmd.OutOrStdout(), fit, located, written)
}

func (f *analyzeFlags) prepareFolder() error {
	if f.folder == "" {
		return usageErrorf("--out was given an empty name")
	}
	if err := os.MkdirAll(f.folder, 0o777); err != nil {
		return fmt.Errorf("--out must name a folder that can be written to: %w", err)
	}
	var paths []string
	for _, name := range []string{modelName, reportName, modulesName, heldOutName, networkName} {
		paths = append(paths, filepath.Join(f.folder, name))
	}
	return checkOutputs(f.data.options.Inputs(), paths...)
}

// write fills the folder, and returns the paths of its files.
func (f *analyzeFlags) write(m *fused.Model, located *brain.Fit) (paths []string, err error) {
	chosen := m.CV.Curve.Min
	for _, file := range []struct {
		name string
		fill func(io.Writer) error
	}{
		{modelName, m.Save},
		{reportName, func(w io.Writer) error { return report.HTML(w, m) }},
		{modulesName, func(w io.Writer) error { return printModules(w, m, chosen) }},
		{heldOutName, func(w io.Writer) error { return f.printHeldOut(w, m) }},
		{networkName, func(w io.Writer) error { return export.New(m, chosen, true).WriteGraphML(w) }},
	} {
		if file.name == networkName && located != nil {
			return f.writeMaps(located, paths)
		}
		paths = append(paths, filepath.Join(f.folder, file.name))
		if err := atomicfile.Write(paths[len(paths)-1], file.fill); err != nil {
			return nil, err
		}
	}
	return paths, nil
}

// writeMaps appends its files to paths.
func (f *analyzeFlags) writeMaps(fit *brain.Fit, paths []string) ([]string, error) {
	values := []string{brain.Coefficients, brain.Modules}
	if fit.Stability != nil {
		values = append(values, brain.Stability)
	}
	for _, value := range values {
		files, err := writeMap(fit, value, filepath.Join(f.folder, value+fit.Geometry.MapEnding()), f.data.options.Inputs())
		if err != nil {
			return nil, err
		}
		paths = append(paths, files...)
	}
	return paths, nil
}

// printHeldOut lists the samples that have any weight. Without a nested score the
// folds are those of the search.
func (f *analyzeFlags) printHeldOut(w io.Writer, m *fused.Model) error {
	folds, eta := m.CV.HeldOut.Fold, m.CV.HeldOut.Min
	if n := m.CV.Nested; n != nil {
		folds, eta = n.Fold, n.HeldOut
	}
	table, k := textio.NewWriter(w, textio.Tab), 0
	table.Row("sample", "fold", "prediction")
	for i, sample := range f.study.Samples {
		if weights := f.study.Data.Weights; weights == nil || weights[i] != 0 {
			table.Row(sample, strconv.Itoa(folds[k]), textio.FormatFloat(m.Loss.Response(eta[k])))
			k++
		}
	}
	return table.Flush()
}

// printFindings is for people to read; scripts use --json.
func printFindings(w io.Writer, fit *view.Fit, located *brain.Fit, written []string) error {
	const shown = 5
	m := fit.Model
	lines := []string{view.Prediction(m, fit.Index), m.CV.Sentence, "", view.Size(m, fit.Index)}
	for k := range min(shown, len(fit.Modules)) {
		text := fit.Describe(k)
		if located != nil && !located.Geometry.Regions {
			text = located.Where(k) + fit.Strength(k)
		}
		lines = append(lines, fmt.Sprintf("  %d. %s", k+1, text))
	}
	lines = append(lines, "", "Wrote "+strings.Join(written, ", ")+".")
	_, err := fmt.Fprintln(w, strings.ReplaceAll(strings.Join(lines, "\n"), "\u00a0", " "))
	return err
}
