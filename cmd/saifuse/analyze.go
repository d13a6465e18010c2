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
	"github.com/saifuse/saifuse/internal/job"
	"github.com/saifuse/saifuse/internal/read/textio"
	"github.com/saifuse/saifuse/internal/report"
	"github.com/saifuse/saifuse/internal/report/brain"
	"github.com/saifuse/saifuse/internal/report/export"
	"github.com/saifuse/saifuse/internal/report/view"
	"github.com/saifuse/saifuse/internal/study"
)

func newAnalyzeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "analyze --x FILE --y FILE",
		Short: "Go from a study's files to modules, a score and a report",
		Long: `Choose a model from a short list that suits the graph, measure how well that whole
search predicts samples that it never saw, and how stable the modules are. It
writes model.json, report.html, modules.tsv, heldout.tsv and the network or the
maps into one folder. The loss is inferred from the outcome.`,
		Example: "  saifuse analyze --x study/x.csv --y study/y.csv --graph study/graph.csv --out results",
		Args:    noArguments,
	}
	c := newInvocation(job.Analyze, cmd)
	cmd.RunE = func(*cobra.Command, []string) error { return c.analyze() }
	c.registerData()
	c.option("quick", "leave out the nested score and the stability; the model is the same")
	c.option("folds", "the number of folds (default: 5, or one for each of up to 12 groups)")
	c.registerFolds()
	endSection(cmd, "Validation")
	c.registerModel("the loss, if not the one that suits the outcome", "")
	endSection(cmd, "Model")
	cmd.Flags().StringVar(&c.out, "out", "saifuse-results", "the `folder` to write to; it is created if need be")
	cobra.CheckErr(cmd.MarkFlagDirname("out"))
	c.registerRest()
	return cmd
}

// The files of an analysis.
const modelName, reportName, modulesName, heldOutName, networkName = "model.json", "report.html", "modules.tsv", "heldout.tsv", "network.graphml"

func (c *invocation) analyze() error {
	if err := c.begin(nil); err != nil {
		return err
	}
	if _, missing := os.Stat(c.out); errors.Is(missing, fs.ErrNotExist) {
		defer os.Remove(c.out) // which succeeds only if the call failed and left it empty
	}
	if err := c.prepareFolder(); err != nil {
		return err
	}
	result, err := c.Run(c.cmd.Context())
	if err != nil {
		return err
	}
	m := result.Model
	fit := view.At(m, m.CV.Curve.Min)
	located, err := brain.Locate(fit)
	if err != nil {
		return err
	}
	written, err := c.write(result, located)
	if err != nil {
		return err
	}
	if c.json {
		return printJSON(c.cmd.OutOrStdout(), newAnalysisResult(m, written))
	}
	return printFindings(c.cmd.OutOrStdout(), fit, located, written)
}

func (c *invocation) prepareFolder() error {
	if err := os.MkdirAll(c.out, 0o777); err != nil {
		return fmt.Errorf("--out must name a folder that can be written to: %w", err)
	}
	var paths []string
	for _, name := range []string{modelName, reportName, modulesName, heldOutName, networkName} {
		paths = append(paths, filepath.Join(c.out, name))
	}
	return checkOutputs(c.Data.Inputs(), paths...)
}

// write fills the folder, and returns the paths of its files.
func (c *invocation) write(result *job.Result, located *brain.Fit) (paths []string, err error) {
	m, chosen := result.Model, result.Model.CV.Curve.Min
	for _, file := range []struct {
		name string
		fill func(io.Writer) error
	}{
		{modelName, m.Save},
		{reportName, func(w io.Writer) error { return report.HTML(w, m) }},
		{modulesName, func(w io.Writer) error { return printModules(w, m, chosen) }},
		{heldOutName, func(w io.Writer) error { return printHeldOut(w, m, result.Study) }},
		{networkName, func(w io.Writer) error { return export.New(m, chosen, true).WriteGraphML(w) }},
	} {
		if file.name == networkName && located != nil {
			return c.writeMaps(located, paths)
		}
		paths = append(paths, filepath.Join(c.out, file.name))
		if err := atomicfile.Write(paths[len(paths)-1], file.fill); err != nil {
			return nil, err
		}
	}
	return paths, nil
}

// writeMaps appends its files to paths.
func (c *invocation) writeMaps(fit *brain.Fit, paths []string) ([]string, error) {
	values := []string{brain.Coefficients, brain.Modules}
	if fit.Stability != nil {
		values = append(values, brain.Stability)
	}
	for _, value := range values {
		files, err := writeMap(fit, value, filepath.Join(c.out, value+fit.Geometry.MapEnding()), c.Data.Inputs())
		if err != nil {
			return nil, err
		}
		paths = append(paths, files...)
	}
	return paths, nil
}

// printHeldOut lists the samples that have any weight. Without a nested score the
// folds are those of the search.
func printHeldOut(w io.Writer, m *fused.Model, s *study.Study) error {
	folds, eta := m.CV.HeldOut.Fold, m.CV.HeldOut.Min
	if n := m.CV.Nested; n != nil {
		folds, eta = n.Fold, n.HeldOut
	}
	table, k := textio.NewWriter(w, textio.Tab), 0
	table.Row("sample", "fold", "prediction")
	for i, sample := range s.Samples {
		if weights := s.Data.Weights; weights == nil || weights[i] != 0 {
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
