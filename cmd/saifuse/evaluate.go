package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/atomicfile"
	"github.com/saifuse/saifuse/internal/job"
	"github.com/saifuse/saifuse/internal/report"
	"github.com/saifuse/saifuse/internal/report/figure"
	"github.com/saifuse/saifuse/internal/report/view"
)

func newEvaluateCommand() *cobra.Command {
	var lambda string
	var figures figureFlags
	cmd := &cobra.Command{
		Use:   "evaluate MODEL --x FILE --y FILE",
		Short: "Score a saved model on another cohort",
		Long: `Predict samples that the model never saw, and say how well that went, with 95%
bootstrap intervals. The leading clusters are tested again on these samples. The
files are read as those of the fit were, but for --where.`,
		Example: "  saifuse evaluate results/model.json --x cohort/x.csv --y cohort/y.csv --report evaluation.html",
		Args:    modelArgument,
	}
	c := newInvocation(job.Evaluate, cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error { return c.evaluate(args[0], lambda, figures) }
	c.registerFiles("the `file` of outcomes")
	c.registerOutcome()
	c.registerAbsent()
	endSection(cmd, "Data")
	addLambdaFlag(cmd, &lambda)
	c.option("resamples", "the number of bootstrap samples")
	c.option("seed", "determines them")
	c.registerGroups("draw and test together")
	cmd.Flags().StringVar(&c.report, "report", "", "write an HTML report to this `file`")
	figures.register(cmd, "figure-format")
	cmd.Flags().BoolVar(&c.json, "json", false, "print the result as one JSON object")
	c.registerQuiet()
	endSection(cmd, "Evaluation")
	c.registerTableFormat()
	return cmd
}

func (c *invocation) evaluate(path, lambda string, flags figureFlags) error {
	if err := flags.check(c.cmd); err != nil {
		return err
	}
	if err := c.begin([]string{path}, c.report); err != nil {
		return err
	}
	m, i, err := loadFit(path, lambda)
	if err != nil {
		return err
	}
	e, summary, err := c.Evaluate(c.cmd.Context(), m, i)
	if err != nil {
		return err
	}
	if flags.folder != "" {
		figures := figure.Cohort(m, e)
		paths, err := flags.prepare(figures, append(c.Inputs(), path), c.report)
		if err != nil {
			return err
		}
		if err := flags.write(c.cmd, figures, paths); err != nil {
			return err
		}
		c.Say(job.Summary, "Wrote "+strings.Join(paths, ", ")+".")
	}
	if c.report != "" {
		if err := atomicfile.Write(c.report, func(w io.Writer) error { return report.Evaluation(w, m, i, e, summary, c.Command) }); err != nil {
			return err
		}
	}
	if len(e.Clusters) > 0 {
		lines := []string{view.Replicated(e)}
		for _, part := range m.ByClass() {
			fit := view.At(part, i)
			for k, r := range job.OfClass(e, part).Clusters {
				lines = append(lines, fmt.Sprintf("  %s%d. %s: effect %s, %s", ofClass(part), k+1, fit.NameCluster(k), view.Interval(r), view.PValue(r.PValue)))
			}
		}
		c.Say(job.Summary, paragraphs(lines))
	}
	if c.json {
		return printJSON(c.cmd.OutOrStdout(), newEvaluationResult(m, i, e))
	}
	rows := [][]string{{"measure", "value", "low", "high"}}
	for _, estimate := range e.Measures {
		rows = append(rows, []string{estimate.Name, significant(estimate.Value, 6), significant(estimate.Low, 6), significant(estimate.High, 6)})
	}
	return printTable(c.cmd.OutOrStdout(), rows)
}

type evaluationResult struct {
	N        int                 `json:"n"`
	Lambda   float64             `json:"lambda"`
	Measures map[string]interval `json:"measures"`
	Notes    []string            `json:"notes,omitempty"`
	Clusters records             `json:"clusters"`
}

type interval struct {
	Value number `json:"value"`
	Low   number `json:"low"`
	High  number `json:"high"`
}

func newEvaluationResult(m *fused.Model, i int, e *fused.Evaluation) evaluationResult {
	r := evaluationResult{len(e.Y), m.Path[i].Lambda, map[string]interval{}, e.Notes, records(job.Replications(m, e))}
	for _, estimate := range e.Measures {
		r.Measures[estimate.Name] = interval{number(estimate.Value), number(estimate.Low), number(estimate.High)}
	}
	return r
}
