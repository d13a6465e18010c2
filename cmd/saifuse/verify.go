package main

import (
	"cmp"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/study"
)

type verifyFlags struct {
	data    dataFlags
	console console
}

func newVerifyCommand() *cobra.Command {
	var f verifyFlags
	cmd := &cobra.Command{
		Use:   "verify MODEL --x FILE --y FILE",
		Short: "Check a saved model against its data",
		Long: `Recompute each fit's objective and duality gap from the data, with plain code that
trusts nothing that the solver stored. The model holds its graph and remembers how
its files were read, so the other flags are needed only to override that.`,
		Example: "  saifuse verify model.json --x study/x.csv --y study/y.csv",
		Args:    modelArgument,
		RunE:    func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	f.data.registerFiles(cmd, "the `file` of outcomes")
	f.data.registerOutcome(cmd)
	addQuietFlag(cmd, &f.console)
	endSection(cmd, "Data")
	f.data.registerTableFormat(cmd)
	return cmd
}

func (f *verifyFlags) run(cmd *cobra.Command, path string) error {
	f.console.w = cmd.ErrOrStderr()
	files, err := f.data.resolve(cmd)
	if err != nil {
		return err
	}
	m, err := loadModel(path)
	if err != nil {
		return err
	}
	s, err := study.Reload(cmd.Context(), m, files)
	if err != nil {
		return err
	}
	f.console.describe(s)
	checks, failure := fused.Verify(cmd.Context(), m, s.Data)
	if err := printChecks(cmd.OutOrStdout(), checks); err != nil {
		return err
	}
	if failure != nil {
		return fmt.Errorf("%s: %w", path, failure)
	}
	f.console.say("Verified: every fit is optimal for this data, to within the tolerance.")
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
