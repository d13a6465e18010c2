package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/atomicfile"
	"github.com/saifuse/saifuse/internal/job"
	"github.com/saifuse/saifuse/internal/report"
	"github.com/saifuse/saifuse/internal/report/figure"
	"github.com/saifuse/saifuse/internal/report/view"
)

type reportFlags struct {
	out, lambda string
	figures     figureFlags
}

func newReportCommand() *cobra.Command {
	var flags reportFlags
	c := newInvocation(job.Describe, nil)
	cmd := &cobra.Command{
		Use:   "report MODEL",
		Short: "Write a page to read, or figures to publish",
		Long: `Write the model's report as one HTML file that works offline, or its plots as
files for a paper: the modules, the coefficient paths, and after cv the curve,
the best of each penalty and the held-out predictions.`,
		Example: `  saifuse report model.json --out report.html
  saifuse report model.json --figures figures --format pdf --lambda min`,
		Args: modelArgument,
		RunE: func(cmd *cobra.Command, args []string) error {
			if flags.out == "" && flags.figures.folder == "" {
				return usageErrorf("name the page with --out, or a folder for the figures with --figures")
			}
			if err := flags.figures.check(cmd); err != nil {
				return err
			}
			return flags.run(c, args[0])
		},
	}
	cmd.Flags().StringVar(&flags.out, "out", "", "write the HTML page to this `file`")
	flags.figures.register(cmd, "format")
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
	if f.figures.folder != "" {
		figures = classFigures(m, chosen)
	}
	paths, err := f.figures.prepare(figures, []string{modelPath}, f.out)
	if err != nil {
		return err
	}
	if f.out != "" {
		if err := atomicfile.Write(f.out, func(w io.Writer) error { return report.HTMLAt(w, m, chosen) }); err != nil {
			return err
		}
	}
	if err := f.figures.write(c.cmd, figures, paths); err != nil {
		return err
	}
	for _, path := range paths {
		fmt.Fprintln(c.cmd.OutOrStdout(), path)
	}
	return nil
}

// classFigures returns the figures of each class under its name, and once those that
// all classes share.
func classFigures(m *fused.Model, chosen int) (figures []figure.Figure) {
	for k, part := range m.ByClass() {
		for _, fig := range figure.All(part, chosen) {
			if fig.OfCoefficients {
				fig.Name = classPath(fig.Name, part)
			} else if k > 0 {
				continue
			}
			figures = append(figures, fig)
		}
	}
	return figures
}
