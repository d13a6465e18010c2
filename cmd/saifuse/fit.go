package main

import (
	"io"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/job"
)

func newFitCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "fit --x FILE",
		Short: "Fit a path of models",
		Long: `Fit the model for each value of lambda and print one row for each, with the
duality gap that certifies it. Without --graph or --tree it is the plain lasso.`,
		Example: "  saifuse fit --x study/x.csv --y study/y.csv --graph study/graph.csv --fusion 0.5 --out model.json",
		Args:    noArguments,
	}
	c := newInvocation(job.Fit, cmd)
	cmd.RunE = func(*cobra.Command, []string) error { return c.fitAndPrint(printPath) }
	c.registerFitting("the `weight` of the L1 term relative to lambda (default 0)")
	return cmd
}

func printPath(w io.Writer, m *fused.Model) error {
	rows := [][]string{{"lambda", "groups", "nonzero", "deviance_explained", "aic", "bic", "objective", "gap"}}
	for _, s := range m.Path {
		rows = append(rows, []string{
			significant(s.Lambda, lambdaDigits), strconv.Itoa(s.Groups), strconv.Itoa(s.Nonzero),
			strconv.FormatFloat(s.DevianceExplained, 'f', 4, 64), significant(s.AIC, 6), significant(s.BIC, 6),
			significant(s.Objective, 10), significant(s.Gap, 2),
		})
	}
	return printTable(w, rows)
}
