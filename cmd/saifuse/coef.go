package main

import (
	"io"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/textio"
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
	const noModule = "NA"
	moduleOf := make([]int, len(m.Features))
	for k, module := range m.Modules(i) {
		for _, j := range module.Members {
			moduleOf[j] = k + 1
		}
	}
	table := textio.NewWriter(w, textio.Tab)
	table.Row("feature", "coefficient", "module")
	if m.Intercept {
		table.Row("(Intercept)", textio.FormatFloat(m.Path[i].Intercept), noModule)
	}
	for k, name := range m.Covariates {
		table.Row(name, textio.FormatFloat(m.Path[i].Effects[k]), noModule)
	}
	for j, beta := range m.Coefficients(i) {
		switch {
		case moduleOf[j] > 0:
			table.Row(m.Features[j], textio.FormatFloat(beta), strconv.Itoa(moduleOf[j]))
		case !onlyNonzero:
			table.Row(m.Features[j], "0", noModule)
		}
	}
	return table.Flush()
}
