package main

import (
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/saifuse/saifuse/fused"
)

func newCVCommand() *cobra.Command {
	var a analysis
	var cv cvFlags
	cmd := &cobra.Command{
		Use:   "cv --x FILE",
		Short: "Choose a model by cross-validation",
		Long: `Choose the penalty and lambda by cross-validation. --fusion, --gamma and --ridge
take lists to search. To say whether the network helps, the model is compared on
the same folds with the plain lasso, or with a ridge the elastic net.`,
		Example: "  saifuse cv --x study/x.csv --y study/y.csv --graph study/graph.csv --fusion 0.5,0.8 --out model.json --report report.html",
		Args:    noArguments,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := cv.check(); err != nil {
				return err
			}
			if err := a.read(cmd); err != nil {
				return err
			}
			m, err := a.crossValidate(cmd, cv)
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
	flags.IntVar(&f.folds, "folds", 10, "the number of random folds, stratified by class or event; with --fold-column, of whole groups")
	data.registerFolds(cmd)
	flags.Uint64Var(&f.seed, "seed", 1, "determines the random splits")
	addChoiceFlag(cmd, &f.measure, "measure", "the score (default: mse for the squared loss, else deviance)",
		string(fused.MSE), string(fused.MAE), string(fused.Deviance),
		string(fused.Misclassification), string(fused.AUC), string(fused.Concordance))
	endSection(cmd, "Cross-validation")
}

func (f *cvFlags) check() error {
	if f.folds < 2 {
		return usageErrorf("--folds must be at least 2, not %d", f.folds)
	}
	return nil
}

func (a *analysis) crossValidate(cmd *cobra.Command, f cvFlags) (*fused.Model, error) {
	cv := fused.CVOptions{Gammas: a.model.gammas, Fusions: a.model.fusions, Ridges: a.model.ridges, Seed: f.seed, Measure: fused.Measure(f.measure)}
	if a.study.Folds != nil && !cmd.Flags().Changed("folds") {
		cv.FoldOf = a.study.Folds
	} else {
		cv.Folds, cv.Groups = f.folds, a.study.Folds
	}
	a.warn(a.study.GroupWarning())
	m, err := solve(a, "Cross-validating", func(d fused.Data, o fused.Options) (*fused.Model, error) {
		return fused.CrossValidate(cmd.Context(), d, o, cv)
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
	name := func(c fused.Curve) string { return strings.TrimPrefix(c.Label(), "the ") }
	title := name(cv.Curve)
	if cv.Baseline != nil || len(cv.Gammas) > 1 {
		title, rows = "chosen: "+title, header("best of")
		for _, c := range cv.Gammas {
			rows = append(rows, point(name(c), c, c.Min))
		}
		if cv.Baseline != nil {
			rows = append(rows, point(name(*cv.Baseline), *cv.Baseline, cv.Baseline.Min))
		}
		rows = append(rows, nil)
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
