package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/read/study"
	"github.com/saifuse/saifuse/internal/read/textio"
	"github.com/saifuse/saifuse/loss"
)

type predictFlags struct {
	data          dataFlags
	console       console
	lambda, scale string
}

func newPredictCommand() *cobra.Command {
	f := predictFlags{scale: "response"}
	cmd := &cobra.Command{
		Use:   "predict MODEL --x FILE",
		Short: "Predict new samples",
		Long: `Print a prediction for each sample. Features are matched by name, and only those
with a nonzero coefficient are needed. The response is the outcome, the
probability of the positive class, or the relative hazard; the link is the linear
predictor: the log odds, or the log relative hazard.`,
		Example: "  saifuse predict model.json --x study/x.csv --lambda min",
		Args:    modelArgument,
		RunE:    func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	f.data.registerFiles(cmd, "the `file` of the covariates, if the model has some and --x does not hold them")
	f.data.registerBaseline(cmd)
	f.data.registerAbsent(cmd)
	addLambdaFlag(cmd, &f.lambda)
	addChoiceFlag(cmd, &f.scale, "type", "what to print", "response", "link", "class")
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
	if f.scale == "class" && loss.Describe(m.Loss).Outcome != loss.Classes {
		return usageErrorf("--type class needs a logistic model, but the loss of %s is %s", path, m.Loss.Name())
	}
	s, err := study.LoadNew(cmd.Context(), m, i, files)
	if err != nil {
		return err
	}
	f.console.describe(s)
	predictor, err := m.Predictor(i)
	if err != nil {
		return err
	}
	eta, err := predictor.Predict(s.Data)
	if err != nil {
		return err
	}
	return printPredictions(cmd.OutOrStdout(), m, f.scale, s.Samples, eta)
}

func printPredictions(w io.Writer, m *fused.Model, scale string, samples []string, eta []float64) error {
	classes := m.Origin.Classes
	if len(classes) == 0 {
		classes = []string{"0", "1"}
	}
	table := textio.NewWriter(w, textio.Tab)
	table.Row("sample", "prediction")
	for i, sample := range samples {
		switch {
		case scale == "link":
			table.Row(sample, textio.FormatFloat(eta[i]))
		case scale == "response":
			table.Row(sample, textio.FormatFloat(m.Loss.Response(eta[i])))
		case eta[i] > 0:
			table.Row(sample, classes[1])
		default:
			table.Row(sample, classes[0])
		}
	}
	return table.Flush()
}
