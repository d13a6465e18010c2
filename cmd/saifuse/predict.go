package main

import (
	"github.com/spf13/cobra"

	"github.com/saifuse/saifuse/internal/job"
	"github.com/saifuse/saifuse/internal/read/textio"
)

func newPredictCommand() *cobra.Command {
	var lambda string
	cmd := &cobra.Command{
		Use:   "predict MODEL --x FILE",
		Short: "Predict new samples",
		Long: `Print a prediction for each sample. Features are matched by name, and only those
with a nonzero coefficient are needed. The response is the outcome, the
probability of the positive class, or the relative hazard; the link is the linear
predictor: the log odds, or the log relative hazard. For a Cox model, risk is the
hazard relative to the mean training sample, and survival the probability of no
event up to each of --times. A multinomial model has a column for each class.`,
		Example: "  saifuse predict model.json --x study/x.csv --lambda min",
		Args:    modelArgument,
	}
	c := newInvocation(job.Predict, cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error { return c.predict(args[0], lambda) }
	c.registerFiles("the `file` of the covariates, if the model has some and --x does not hold them")
	c.registerBaseline()
	c.registerAbsent()
	addLambdaFlag(cmd, &lambda)
	c.option("type", "what to print")
	c.option("times", "for --type survival, the times, in the unit of the fit")
	c.registerQuiet()
	endSection(cmd, "Prediction")
	c.registerTableFormat()
	return cmd
}

func (c *invocation) predict(path, lambda string) error {
	if err := c.begin(nil); err != nil {
		return err
	}
	m, i, err := loadFit(path, lambda)
	if err != nil {
		return err
	}
	p, err := c.Predict(c.cmd.Context(), m, i)
	if err != nil {
		return err
	}
	table := textio.NewWriter(c.cmd.OutOrStdout(), textio.Tab)
	row := func(name string, values []float64) { table.Row(formatAll([]string{name}, values)...) }
	switch {
	case p.Times != nil:
		row("sample", p.Times)
	case p.Columns != nil:
		table.Row(append([]string{"sample"}, p.Columns...)...)
	default:
		table.Row("sample", "prediction")
	}
	for k, sample := range p.Samples {
		if p.Classes != nil {
			table.Row(sample, p.Classes[int(p.Values[k][0])])
		} else {
			row(sample, p.Values[k])
		}
	}
	return table.Flush()
}
