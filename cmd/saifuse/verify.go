package main

import (
	"cmp"
	"io"

	"github.com/spf13/cobra"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/job"
)

func newVerifyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "verify MODEL --x FILE --y FILE",
		Short: "Check a saved model against its data",
		Long: `Recompute each fit's objective and duality gap from the data, with plain code that
trusts nothing that the solver stored. The model holds its graph and remembers how
its files were read, so the other flags are needed only to override that.`,
		Example: "  saifuse verify model.json --x study/x.csv --y study/y.csv",
		Args:    modelArgument,
	}
	c := newInvocation(job.Verify, cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error { return c.verify(args[0]) }
	c.registerFiles("the `file` of outcomes")
	c.registerOutcome()
	c.registerQuiet()
	endSection(cmd, "Data")
	c.registerTableFormat()
	return cmd
}

func (c *invocation) verify(path string) error {
	if err := c.begin(nil); err != nil {
		return err
	}
	m, err := loadModel(path)
	if err != nil {
		return err
	}
	checks, failure := c.Verify(c.cmd.Context(), m, path)
	if err := cmp.Or(printChecks(c.cmd.OutOrStdout(), checks), failure); err != nil {
		return err
	}
	c.Say(job.Summary, "Verified: every fit is optimal for this data, to within the tolerance.")
	return nil
}

func printChecks(w io.Writer, checks []fused.Check) error {
	if len(checks) == 0 {
		return nil
	}
	rows := [][]string{{"lambda", "objective", "gap", "limit", "result"}}
	for _, c := range checks {
		rows = append(rows, []string{
			significant(c.Lambda, lambdaDigits), significant(c.Objective, 10),
			significant(c.Gap, 2), significant(c.Limit, 2), cmp.Or(c.Fault, "ok"),
		})
	}
	return printTable(w, rows)
}
