package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/read/textio"
	"github.com/saifuse/saifuse/internal/report/view"
)

func newCoefCommand() *cobra.Command {
	var lambda string
	var nonzero bool
	cmd := &cobra.Command{
		Use:   "coef MODEL",
		Short: "Print the coefficients of one fit",
		Long: `Print the intercept, the covariates' effects and each feature's coefficient, on
the scale of the data and at full precision, with the number of its module.`,
		Example: "  saifuse coef model.json --lambda min --nonzero",
		Args:    modelArgument,
		RunE: func(cmd *cobra.Command, args []string) error {
			m, i, err := loadFit(args[0], lambda)
			if err != nil {
				return err
			}
			return printCoefficients(cmd.OutOrStdout(), m, i, nonzero)
		},
	}
	addLambdaFlag(cmd, &lambda)
	cmd.Flags().BoolVar(&nonzero, "nonzero", false, "leave out the features whose coefficient is zero")
	return cmd
}

func printCoefficients(w io.Writer, m *fused.Model, i int, onlyNonzero bool) error {
	moduleOf := view.At(m, i).Module
	table := textio.NewWriter(w, textio.Tab)
	table.Row("feature", "coefficient", "module")
	if m.Intercept {
		table.Row("(Intercept)", textio.FormatFloat(m.Path[i].Intercept), moduleNumber(0))
	}
	for k, name := range m.Covariates {
		table.Row(name, textio.FormatFloat(m.Path[i].Effects[k]), moduleNumber(0))
	}
	for j, beta := range m.Coefficients(i) {
		if beta != 0 || !onlyNonzero {
			table.Row(m.Features[j], textio.FormatFloat(beta), moduleNumber(moduleOf[j]))
		}
	}
	return table.Flush()
}
