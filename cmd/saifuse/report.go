package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/saifuse/saifuse/internal/atomicfile"
	"github.com/saifuse/saifuse/internal/job"
	"github.com/saifuse/saifuse/internal/report"
	"github.com/saifuse/saifuse/internal/report/figure"
	"github.com/saifuse/saifuse/internal/report/view"
)

type reportFlags struct{ out, figures, format, lambda string }

func newReportCommand() *cobra.Command {
	flags := reportFlags{format: "svg"}
	c := newInvocation(job.Describe, nil)
	cmd := &cobra.Command{
		Use:   "report MODEL",
		Short: "Write a page to read, or figures to publish",
		Long: `Write the model's report as one HTML file that works offline, or its plots as
files for a paper: the modules, the coefficient paths, and after cv the curve,
the best of each gamma and the held-out predictions.`,
		Example: `  saifuse report model.json --out report.html
  saifuse report model.json --figures figures --format pdf --lambda min`,
		Args: modelArgument,
		RunE: func(cmd *cobra.Command, args []string) error {
			switch {
			case flags.out == "" && flags.figures == "":
				return usageErrorf("name the page with --out, or a folder for the figures with --figures")
			case flags.figures == "" && cmd.Flags().Changed("format"):
				return usageErrorf("--format is that of the figures; name their folder with --figures")
			}
			return flags.run(c, args[0])
		},
	}
	cmd.Flags().StringVar(&flags.out, "out", "", "write the HTML page to this `file`")
	cmd.Flags().StringVar(&flags.figures, "figures", "", "write the figures into this `folder`")
	addChoiceFlag(cmd, &flags.format, "format", "the format of the figures", "svg", "pdf", "png")
	c.cmd = cmd
	c.registerGeneSets()
	addLambdaFlag(cmd, &flags.lambda)
	cmd.Flags().Lookup("lambda").Usage = "the fit to show: a `value` on the path, min or 1se (default: the choice of analyze, 1se after cv, else the middle of the path)"
	return cmd
}

func (f reportFlags) run(c *invocation, modelPath string) error {
	m, err := c.loadAnnotated(modelPath)
	if err != nil {
		return err
	}
	chosen := view.Opening(m)
	if f.lambda != "" {
		if chosen, err = chooseFit(m, f.lambda); err != nil {
			return err
		}
	}
	var figures []figure.Figure
	var paths []string
	if f.figures != "" {
		// The page is checked before the folder is made, unless it may lie in it.
		if _, err := os.Stat(filepath.Dir(f.out)); err == nil {
			if err := checkOutputs([]string{modelPath}, f.out); err != nil {
				return err
			}
		}
		if err := os.MkdirAll(f.figures, 0o777); err != nil {
			return fmt.Errorf("--figures: %w", err)
		}
		for _, part := range m.ByClass() {
			for _, fig := range figure.All(job.Drawn(part), chosen) {
				figures, paths = append(figures, fig), append(paths, classPath(filepath.Join(f.figures, fig.Name+"."+f.format), part))
			}
		}
	}
	if err := checkOutputs([]string{modelPath}, append(paths, f.out)...); err != nil {
		return err
	}
	if f.out != "" {
		if err := atomicfile.Write(f.out, func(w io.Writer) error { return report.HTMLAt(w, job.Drawn(m), chosen) }); err != nil {
			return err
		}
	}
	return writeFigures(c.cmd, figures, paths, f.format)
}

// writeFigures writes each figure to its path, and prints the path.
func writeFigures(cmd *cobra.Command, figures []figure.Figure, paths []string, format string) error {
	var lacking []rune
	for k, fig := range figures {
		err := atomicfile.Write(paths[k], func(w io.Writer) error {
			runes, err := fig.Write(w, format)
			lacking = append(lacking, runes...)
			return cmp.Or(err, cmd.Context().Err())
		})
		if err != nil {
			return err
		}
		fmt.Fprintln(cmd.OutOrStdout(), paths[k])
	}
	if len(lacking) > 0 {
		slices.Sort(lacking)
		fmt.Fprintf(cmd.ErrOrStderr(), "warning: the figures' font lacks the characters %.20q, which are drawn as boxes; --format svg keeps them\n",
			string(slices.Compact(lacking)))
	}
	return nil
}
