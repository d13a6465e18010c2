package main

import (
	"context"
	"io"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/saifuse/saifuse/fused"
)

func newFitCommand() *cobra.Command {
	var a analysis
	cmd := &cobra.Command{
		Use:   "fit --x FILE",
		Short: "Fit a path of models",
		Long: `Fit the model for each value of lambda and print one row for each, with the
duality gap that certifies it. Without --graph or --tree it is the plain lasso.`,
		Example: "  saifuse fit --x study/x.csv --y study/y.csv --graph study/graph.csv --fusion 0.5 --out model.json",
		Args:    noArguments,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := a.model.useOnePenalty(); err != nil {
				return err
			}
			if err := a.read(cmd); err != nil {
				return err
			}
			m, err := a.fit(cmd.Context())
			if err != nil {
				return err
			}
			return a.finish(cmd, m, printPath)
		},
	}
	a.register(cmd, "the `weight` of the L1 term relative to lambda (default 0)")
	return cmd
}

func (a *analysis) fit(ctx context.Context) (*fused.Model, error) {
	m, err := solve(a, "Fitting", func(d fused.Data, o fused.Options) (*fused.Model, error) {
		return fused.Fit(ctx, d, o)
	})
	if err != nil {
		return nil, err
	}
	a.describe(m)
	return m, nil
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
