package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/read/textio"
	"github.com/saifuse/saifuse/internal/report/view"
	"github.com/saifuse/saifuse/internal/study"
)

func newCoefCommand() *cobra.Command {
	var lambda string
	var nonzero, unmeasured bool
	cmd := &cobra.Command{
		Use:   "coef MODEL",
		Short: "Print the coefficients of one fit",
		Long: `Print the intercept, the covariates' effects and each feature's coefficient, on
the scale of the data and at full precision, with the number of its module. After
--collapse max-variance, a last column says which column or probe was kept. A
multinomial model has a column for each class.`,
		Example: "  saifuse coef model.json --lambda min --nonzero",
		Args:    modelArgument,
		RunE: func(cmd *cobra.Command, args []string) error {
			m, i, err := loadFit(args[0], lambda)
			if err != nil {
				return err
			}
			if m.Classes() != nil {
				return printClassCoefficients(cmd.OutOrStdout(), m, i, nonzero, unmeasured)
			}
			return printCoefficients(cmd.OutOrStdout(), m, i, nonzero, unmeasured)
		},
	}
	addLambdaFlag(cmd, &lambda)
	cmd.Flags().BoolVar(&nonzero, "nonzero", false, "leave out the features whose coefficient is zero")
	cmd.Flags().BoolVar(&unmeasured, "unmeasured", false, "also list the graph's unmeasured nodes, after the features")
	return cmd
}

func printCoefficients(w io.Writer, m *fused.Model, i int, onlyNonzero, unmeasured bool) error {
	moduleOf := view.At(m, i).Module
	table := textio.NewWriter(w, textio.Tab)
	kept := study.KeptColumns(m)
	row := func(feature, coefficient, module, column string) {
		if kept == nil {
			table.Row(feature, coefficient, module)
		} else {
			table.Row(feature, coefficient, module, column)
		}
	}
	row("feature", "coefficient", "module", "column")
	if m.Intercept {
		row("(Intercept)", textio.FormatFloat(m.Path[i].Intercept), moduleNumber(0), "NA")
	}
	for k, name := range m.Covariates {
		row(name, textio.FormatFloat(m.Path[i].Effects[k]), moduleNumber(0), "NA")
	}
	for j, beta := range m.Coefficients(i) {
		if beta != 0 || !onlyNonzero {
			row(m.Features[j], textio.FormatFloat(beta), moduleNumber(moduleOf[j]), kept[m.Features[j]])
		}
	}
	for k, value := range m.UnmeasuredValues(i) {
		if unmeasured && (value != 0 || !onlyNonzero) {
			row(m.Unmeasured[k], textio.FormatFloat(value), moduleNumber(0), "NA")
		}
	}
	return table.Flush()
}
