package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/job"
	"github.com/saifuse/saifuse/internal/report/brain"
	"github.com/saifuse/saifuse/internal/report/view"
)

func newAnalyzeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "analyze --x FILE --y FILE",
		Short: "Go from a study's files to confirmed clusters, a score and a report",
		Long: `Choose a model from a short list that suits the graph, measure how well that whole
search predicts samples that it never saw, and test the model's clusters. It writes
model.json, report.html, clusters.tsv, modules.tsv, heldout.tsv and the network or
the maps into one folder. The loss is inferred from the outcome.`,
		Example: "  saifuse analyze --x study/x.csv --y study/y.csv --graph study/graph.csv --out results",
		Args:    noArguments,
	}
	c := newInvocation(job.Analyze, cmd)
	cmd.RunE = func(*cobra.Command, []string) error { return c.analyze() }
	c.registerData()
	c.option("quick", "leave out the nested score and the p-values; the model is the same")
	c.option("folds", "the number of folds (default: 5, or one for each of up to 12 groups)")
	c.registerFolds()
	c.option("shuffles", "also score the search on so many copies of the graph with shuffled node names")
	endSection(cmd, "Validation")
	c.registerModel("the loss, if not the one that suits the outcome", "; =false for never (default: both are tried)")
	endSection(cmd, "Model")
	cmd.Flags().StringVar(&c.out, "out", "saifuse-results", "the `folder` to write to; it is created if need be")
	cobra.CheckErr(cmd.MarkFlagDirname("out"))
	c.registerGeneSets()
	c.registerRest()
	return cmd
}

func (c *invocation) analyze() error {
	if err := c.begin(nil); err != nil {
		return err
	}
	if _, missing := os.Stat(c.out); errors.Is(missing, fs.ErrNotExist) {
		defer os.Remove(c.out) // which succeeds only if the call failed and left it empty
	}
	if err := c.prepareFolder(); err != nil {
		return err
	}
	result, err := c.Run(c.cmd.Context())
	if err != nil {
		return err
	}
	m := result.Model
	var parts []shownFit
	for _, part := range m.ByClass() {
		fit := view.At(part, m.CV.Curve.Min)
		located, err := brain.Locate(fit)
		if err != nil {
			return err
		}
		parts = append(parts, shownFit{fit, located})
	}
	clusters, err := job.Clusters(m, m.CV.Curve.Min)
	if err != nil {
		return err
	}
	written, err := c.fillFolder(result, clusters, parts)
	if err != nil {
		return err
	}
	if c.json {
		return printJSON(c.cmd.OutOrStdout(), newAnalysisResult(m, clusters, written))
	}
	return printFindings(c.cmd.OutOrStdout(), m, parts, written)
}

// A shownFit is the chosen fit of a model, or of one of its classes.
type shownFit struct {
	*view.Fit
	located *brain.Fit // nil unless the features are those of images
}

// printFindings is for people to read; scripts use --json.
func printFindings(w io.Writer, m *fused.Model, parts []shownFit, written []string) error {
	lines := []string{m.Finding(m.CV.Curve.Min)}
	for _, fit := range parts {
		for k := range fit.Leading() {
			text := fit.NameCluster(k)
			if fit.located != nil && !fit.located.Geometry.Regions {
				text = fit.located.WhereCluster(k)
			}
			lines = append(lines, fmt.Sprintf("  %s%d. %s%s", ofClass(fit.Model), k+1, text, fit.ClusterStrength(k)))
		}
	}
	lines = append(lines, "", view.Sentences(view.Prediction(m, m.CV.Curve.Min), m.CV.Sentence, m.CV.ShuffledSentence))
	lines = append(lines, "", "Wrote "+strings.Join(written, ", ")+".")
	_, err := fmt.Fprintln(w, paragraphs(lines))
	return err
}
