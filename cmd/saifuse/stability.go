package main

import (
	"cmp"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/job"
)

func newStabilityCommand() *cobra.Command {
	var edges bool
	cmd := &cobra.Command{
		Use:   "stability --x FILE",
		Short: "Refit on half-samples, and count how often each feature returns",
		Long: `Refit on random halves of the samples, and print how often each feature is
nonzero, and with which sign. With --lambda it resamples at each of those values.
Without, it cross-validates first and resamples at lambda_min and lambda_1se.
The shares describe the fits, and are no test. The saved model also holds the
p-values of its clusters, which saifuse modules --clusters lists.`,
		Example: "  saifuse stability --x study/x.csv --y study/y.csv --graph study/graph.csv --fusion 0.5 --out model.json",
		Args:    noArguments,
	}
	c := newInvocation(job.Stability, cmd)
	cmd.RunE = func(*cobra.Command, []string) error {
		if edges {
			return c.fitAndPrint(printEdgeStability)
		}
		return c.fitAndPrint(printFeatureStability)
	}
	c.option("resamples", "the number of half-samples")
	cmd.Flags().BoolVar(&edges, "edges", false, "print how often each edge is fused, in place of the features")
	endSection(cmd, "Stability")
	c.registerCrossValidation()
	c.registerFitting("the weights of the L1 term to search (default 0,0.03,0.1,0.3,1); with --lambda, one (default 0)")
	return cmd
}

// A stableFit lists what was ever selected at one λ, most often first.
type stableFit struct {
	Lambda   float64         `json:"lambda"`
	Features []stableFeature `json:"features"`
	Edges    []stableEdge    `json:"edges"`
	Class    string          `json:"class,omitempty"`
}

type stableFeature struct {
	Feature  string  `json:"feature"`
	Selected float64 `json:"selected"`
	Positive float64 `json:"positive"`
	Negative float64 `json:"negative"`
}

type stableEdge struct {
	From  string  `json:"from"`
	To    string  `json:"to"`
	Fused float64 `json:"fused"`
}

func stableFits(m *fused.Model) (fits []stableFit) {
	if m.Classes() != nil {
		for _, part := range m.ByClass() {
			fits = append(fits, stableFits(part)...)
		}
		return fits
	}
	for _, f := range m.Stability.At {
		fit := stableFit{m.Path[f.Index].Lambda, []stableFeature{}, []stableEdge{}, m.ClassName()}
		for j, name := range m.Features {
			if selected := f.Positive[j] + f.Negative[j]; selected > 0 {
				fit.Features = append(fit.Features, stableFeature{name, selected, f.Positive[j], f.Negative[j]})
			}
		}
		for k, share := range f.Fused {
			if share > 0 {
				fit.Edges = append(fit.Edges, stableEdge{m.Features[m.Edges[k].U], m.Features[m.Edges[k].V], share})
			}
		}
		slices.SortStableFunc(fit.Features, func(a, b stableFeature) int { return cmp.Compare(b.Selected, a.Selected) })
		slices.SortStableFunc(fit.Edges, func(a, b stableEdge) int { return cmp.Compare(b.Fused, a.Fused) })
		fits = append(fits, fit)
	}
	return fits
}

const shareDigits = 4

func printFeatureStability(w io.Writer, m *fused.Model) error {
	rows := [][]string{{"lambda", "feature", "selected", "positive", "negative", "class"}}
	for _, fit := range stableFits(m) {
		for _, f := range fit.Features {
			rows = append(rows, []string{
				significant(fit.Lambda, lambdaDigits), f.Feature,
				significant(f.Selected, shareDigits), significant(f.Positive, shareDigits), significant(f.Negative, shareDigits), fit.Class,
			})
		}
	}
	return printByClass(w, m, rows)
}

func printEdgeStability(w io.Writer, m *fused.Model) error {
	rows := [][]string{{"lambda", "from", "to", "fused", "class"}}
	for _, fit := range stableFits(m) {
		for _, e := range fit.Edges {
			rows = append(rows, []string{significant(fit.Lambda, lambdaDigits), e.From, e.To, significant(e.Fused, shareDigits), fit.Class})
		}
	}
	return printByClass(w, m, rows)
}
