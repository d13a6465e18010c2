package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/atomicfile"
	"github.com/saifuse/saifuse/internal/report"
	"github.com/saifuse/saifuse/internal/study"
)

type evaluateFlags struct {
	data           dataFlags
	console        console
	options        fused.EvaluateOptions
	lambda, report string
	json           bool
}

func newEvaluateCommand() *cobra.Command {
	var f evaluateFlags
	cmd := &cobra.Command{
		Use:   "evaluate MODEL --x FILE --y FILE",
		Short: "Score a saved model on another cohort",
		Long: `Predict samples that the model never saw, and say how well that went, with 95%
bootstrap intervals. The files are read as those of the fit were, but for --where.`,
		Example: "  saifuse evaluate results/model.json --x cohort/x.csv --y cohort/y.csv --report evaluation.html",
		Args:    modelArgument,
		RunE:    func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	f.data.registerFiles(cmd, "the `file` of outcomes")
	f.data.registerOutcome(cmd)
	f.data.registerAbsent(cmd)
	endSection(cmd, "Data")
	flags := cmd.Flags()
	addLambdaFlag(cmd, &f.lambda)
	flags.IntVar(&f.options.Resamples, "resamples", 1000, "the number of bootstrap samples")
	flags.Uint64Var(&f.options.Seed, "seed", 1, "determines them")
	flags.StringVar(&f.report, "report", "", "write an HTML report to this `file`")
	flags.BoolVar(&f.json, "json", false, "print the result as one JSON object")
	addQuietFlag(cmd, &f.console)
	endSection(cmd, "Evaluation")
	f.data.registerTableFormat(cmd)
	return cmd
}

func (f *evaluateFlags) run(cmd *cobra.Command, path string) error {
	f.console.w = cmd.ErrOrStderr()
	files, err := f.data.resolve(cmd)
	if err == nil {
		err = requirePositive(cmd, "resamples")
	}
	if err == nil {
		err = checkOutputs(append(files.Inputs(), path), f.report)
	}
	if err != nil {
		return err
	}
	m, i, err := loadFit(path, f.lambda)
	if err != nil {
		return err
	}
	s, err := study.LoadCohort(cmd.Context(), m, i, files)
	if err != nil {
		return err
	}
	if f.options.Groups = s.Groups; s.Groups != nil {
		s.Origin.Summary = append(s.Origin.Summary, "The bootstrap draws the samples of one source together, by "+s.GroupsName+".")
	}
	f.console.describe(s)
	e, err := fused.Evaluate(cmd.Context(), m, i, s.Data, f.options)
	if err != nil {
		return err
	}
	f.console.warn(e.Notes...)
	if e.Notes = append(s.Warnings, e.Notes...); f.report != "" {
		if err := atomicfile.Write(f.report, func(w io.Writer) error { return report.Evaluation(w, m, i, e, s.Origin.Summary, commandLine()) }); err != nil {
			return err
		}
	}
	if f.json {
		return printJSON(cmd.OutOrStdout(), newEvaluationResult(m.Path[i].Lambda, e))
	}
	rows := [][]string{{"measure", "value", "low", "high"}}
	for _, estimate := range e.Measures {
		rows = append(rows, []string{estimate.Name, significant(estimate.Value, 6), significant(estimate.Low, 6), significant(estimate.High, 6)})
	}
	return printTable(cmd.OutOrStdout(), rows)
}

type evaluationResult struct {
	N        int                 `json:"n"`
	Lambda   float64             `json:"lambda"`
	Measures map[string]interval `json:"measures"`
	Notes    []string            `json:"notes,omitempty"`
}

type interval struct {
	Value number `json:"value"`
	Low   number `json:"low"`
	High  number `json:"high"`
}

func newEvaluationResult(lambda float64, e *fused.Evaluation) evaluationResult {
	r := evaluationResult{len(e.Y), lambda, map[string]interval{}, e.Notes}
	for _, estimate := range e.Measures {
		r.Measures[estimate.Name] = interval{number(estimate.Value), number(estimate.Low), number(estimate.High)}
	}
	return r
}
