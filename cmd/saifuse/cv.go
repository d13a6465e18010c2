package main

import (
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/job"
)

func newCVCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "cv --x FILE",
		Short: "Choose a model by cross-validation",
		Long: `Choose the penalty and lambda by cross-validation. --fusion, --gamma and --ridge
take lists to search. To say whether the network helps, the model is compared on
the same folds with the plain lasso, or with a ridge the elastic net.`,
		Example: "  saifuse cv --x study/x.csv --y study/y.csv --graph study/graph.csv --fusion 0.5,0.8 --out model.json --report report.html",
		Args:    noArguments,
	}
	c := newInvocation(job.CrossValidate, cmd)
	cmd.RunE = func(*cobra.Command, []string) error { return c.fitAndPrint(printCrossValidation) }
	c.registerCrossValidation()
	c.registerFitting("the weights of the L1 term to search (default 0,0.03,0.1,0.3,1)")
	return cmd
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
