package main

import (
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/read/textio"
	"github.com/saifuse/saifuse/internal/study"
	"github.com/saifuse/saifuse/loss"
)

type predictFlags struct {
	data          dataFlags
	console       console
	lambda, scale string
	times         []float64
}

func newPredictCommand() *cobra.Command {
	f := predictFlags{scale: "response"}
	cmd := &cobra.Command{
		Use:   "predict MODEL --x FILE",
		Short: "Predict new samples",
		Long: `Print a prediction for each sample. Features are matched by name, and only those
with a nonzero coefficient are needed. The response is the outcome, the
probability of the positive class, or the relative hazard; the link is the linear
predictor: the log odds, or the log relative hazard. For a Cox model, risk is the
hazard relative to the mean training sample, and survival the probability of no
event up to each of --times.`,
		Example: "  saifuse predict model.json --x study/x.csv --lambda min",
		Args:    modelArgument,
		RunE:    func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	f.data.registerFiles(cmd, "the `file` of the covariates, if the model has some and --x does not hold them")
	f.data.registerBaseline(cmd)
	f.data.registerAbsent(cmd)
	addLambdaFlag(cmd, &f.lambda)
	addChoiceFlag(cmd, &f.scale, "type", "what to print", "response", "link", "class", "risk", "survival")
	cmd.Flags().Var((*penalties)(&f.times), "times", "for --type survival, the times, in the unit of the fit")
	addQuietFlag(cmd, &f.console)
	endSection(cmd, "Prediction")
	f.data.registerTableFormat(cmd)
	return cmd
}

func (f *predictFlags) run(cmd *cobra.Command, path string) error {
	f.console.w = cmd.ErrOrStderr()
	files, err := f.data.resolve(cmd)
	if err != nil {
		return err
	}
	m, i, err := loadFit(path, f.lambda)
	if err != nil {
		return err
	}
	if err := f.checkType(m, path); err != nil {
		return err
	}
	files.NeedStrata = f.scale == "survival"
	s, err := study.LoadNew(cmd.Context(), m, i, files)
	if err != nil {
		return err
	}
	f.console.describe(s)
	predictor, err := m.Predictor(i)
	if err != nil {
		return err
	}
	if f.scale == "survival" {
		return f.printSurvival(cmd.OutOrStdout(), predictor, s)
	}
	predict := predictor.Predict
	if f.scale == "risk" {
		predict = predictor.Risk
	}
	values, err := predict(s.Data)
	if err != nil {
		return err
	}
	return f.printPredictions(cmd.OutOrStdout(), m, s.Samples, values)
}

func (f *predictFlags) checkType(m *fused.Model, path string) error {
	switch kind := loss.Describe(m.Loss).Outcome; {
	case f.scale == "class" && kind != loss.Classes:
		return usageErrorf("--type class needs a logistic model, but the loss of %s is %s", path, m.Loss.Name())
	case (f.scale == "risk" || f.scale == "survival") && kind != loss.Survival:
		return usageErrorf("--type %s needs a Cox model, but the loss of %s is %s", f.scale, path, m.Loss.Name())
	case (f.scale == "survival") != (f.times != nil):
		return usageErrorf("--type survival and --times go together, as in --type survival --times 12,60")
	}
	return nil
}

// printPredictions takes the linear predictors, or with --type risk the risks.
func (f *predictFlags) printPredictions(w io.Writer, m *fused.Model, samples []string, values []float64) error {
	classes := m.Origin.Classes
	if len(classes) == 0 {
		classes = []string{"0", "1"}
	}
	table, extreme := textio.NewWriter(w, textio.Tab), 0
	table.Row("sample", "prediction")
	for i, v := range values {
		if f.scale == "class" {
			class := classes[0]
			if v > 0 {
				class = classes[1]
			}
			table.Row(samples[i], class)
			continue
		}
		if f.scale == "response" {
			v = m.Loss.Response(v)
		}
		if math.IsInf(v, 0) || v == 0 && f.scale != "link" && loss.Describe(m.Loss).Outcome == loss.Survival {
			extreme++
		}
		table.Row(samples[i], textio.FormatFloat(v))
	}
	if extreme > 0 {
		f.console.warn(fmt.Sprintf("%d of the %d predictions are beyond the range of numbers. Check that the features are on the scale of the fit, such as logarithms; --type link gives their logarithms.",
			extreme, len(values)))
	}
	return table.Flush()
}

func (f *predictFlags) printSurvival(w io.Writer, predictor *fused.Predictor, s *study.Study) error {
	probabilities, err := predictor.Survival(s.Data, f.times)
	if err != nil {
		return err
	}
	if last := predictor.FollowUp(); slices.Max(f.times) > last {
		f.console.warn(fmt.Sprintf("no fitted sample was followed past the time %g, so later probabilities are those at that time. Check the unit of --times.", last))
	}
	table := textio.NewWriter(w, textio.Tab)
	row := func(name string, values []float64) {
		cells := []string{name}
		for _, v := range values {
			cells = append(cells, textio.FormatFloat(v))
		}
		table.Row(cells...)
	}
	row("sample", f.times)
	for i, sample := range s.Samples {
		row(sample, probabilities[i])
	}
	return table.Flush()
}
