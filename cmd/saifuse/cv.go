package main

import (
	"context"
	"fmt"
	"io"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/saifuse/saifuse/fused"
)

func newCVCommand() *cobra.Command {
	var a analysis
	var cv cvFlags
	cmd := &cobra.Command{
		Use:   "cv --x FILE",
		Short: "Choose a model by cross-validation",
		Long: `Choose gamma and lambda by cross-validation, and compare the model with the plain
lasso on the same folds to say whether the network helps.`,
		Example: "  saifuse cv --x study/x.csv --y study/y.csv --graph study/graph.csv --out model.json --report report.html",
		Args:    noArguments,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := cv.check(cmd); err != nil {
				return err
			}
			if err := a.read(cmd); err != nil {
				return err
			}
			m, err := a.crossValidate(cmd.Context(), cv)
			if err != nil {
				return err
			}
			return a.finish(cmd, m, printCrossValidation)
		},
	}
	cv.register(cmd, &a.data)
	a.register(cmd, "the weights of the L1 term to search (default 0,0.03,0.1,0.3,1)")
	return cmd
}

// cvFlags say how the samples are split and scored.
type cvFlags struct {
	folds   int
	seed    uint64
	measure string
}

func (f *cvFlags) register(cmd *cobra.Command, data *dataFlags) {
	flags := cmd.Flags()
	flags.IntVar(&f.folds, "folds", 10, "the number of random folds, stratified by class or event")
	flags.StringVar(&data.options.FoldColumn, "fold-column", "", "take the folds from this `column`, such as a site or a family")
	flags.Uint64Var(&f.seed, "seed", 1, "determines the random splits")
	addChoiceFlag(cmd, &f.measure, "measure", "the score (default: mse for the squared loss, else deviance)",
		string(fused.MSE), string(fused.MAE), string(fused.Deviance),
		string(fused.Misclassification), string(fused.AUC), string(fused.Concordance))
	endSection(cmd, "Cross-validation")
}

func (f *cvFlags) check(cmd *cobra.Command) error {
	if cmd.Flags().Changed("folds") && cmd.Flags().Changed("fold-column") {
		return usageErrorf("give --folds or --fold-column, not both")
	}
	if f.folds < 2 {
		return usageErrorf("--folds must be at least 2, not %d", f.folds)
	}
	return nil
}

func (a *analysis) crossValidate(ctx context.Context, f cvFlags) (*fused.Model, error) {
	cv := fused.CVOptions{Gammas: a.model.gammas, Seed: f.seed, FoldOf: a.study.Folds, Measure: fused.Measure(f.measure)}
	if cv.FoldOf == nil {
		cv.Folds = f.folds
	}
	m, err := solve(a, "Cross-validating", func(d fused.Data, o fused.Options) (*fused.Model, error) {
		return fused.CrossValidate(ctx, d, o, cv)
	})
	if err != nil {
		return nil, err
	}
	a.describe(m)
	a.console.note(m.CV.Notes...)
	return m, nil
}

// printCrossValidation is for people to read; scripts use --json.
func printCrossValidation(w io.Writer, m *fused.Model) error {
	cv := m.CV
	point := func(title string, c fused.Curve, i int) []string {
		return []string{title, significant(c.Lambda[i], lambdaDigits), significant(c.Mean[i], 4), significant(c.SE[i], 2)}
	}
	header := func(title string, more ...string) [][]string {
		return [][]string{append([]string{title, "lambda", string(cv.Measure), "se"}, more...)}
	}

	var rows [][]string
	title := "plain lasso"
	if cv.Baseline != nil {
		title = fmt.Sprintf("chosen: gamma %g", m.Gamma)
		rows = header("best of")
		for _, c := range cv.Gammas {
			rows = append(rows, point(fmt.Sprintf("gamma %g", c.Gamma), c, c.Min))
		}
		rows = append(rows, point("plain lasso", *cv.Baseline, cv.Baseline.Min), nil)
	}
	chosen := func(title string, i int) []string {
		return append(point(title, cv.Curve, i), strconv.Itoa(m.Path[i].Groups), strconv.Itoa(m.Path[i].Nonzero))
	}
	rows = append(rows, header(title, "modules", "features")...)
	rows = append(rows, chosen("lambda_min", cv.Curve.Min), chosen("lambda_1se", cv.Curve.OneSE))
	if err := printRows(w, rows, true); err != nil {
		return err
	}
	_, err := fmt.Fprintf(w, "\n%s\n", cv.Sentence)
	return err
}
