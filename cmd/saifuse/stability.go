package main

import (
	"cmp"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/saifuse/saifuse/fused"
)

func newStabilityCommand() *cobra.Command {
	var a analysis
	var cv cvFlags
	var resamples int
	var edges bool
	cmd := &cobra.Command{
		Use:   "stability --x FILE",
		Short: "Measure how far the modules can be trusted",
		Long: `Refit on random halves of the samples, and print how often each feature is
nonzero, and with which sign. With --lambda it resamples at each of those values.
Without, it cross-validates first and resamples at lambda_min and lambda_1se.`,
		Example: "  saifuse stability --x study/x.csv --y study/y.csv --graph study/graph.csv --fusion 0.5 --out model.json",
		Args:    noArguments,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := checkStabilityFlags(cmd, &a, &cv); err != nil {
				return err
			}
			if err := a.read(cmd); err != nil {
				return err
			}
			m, err := a.resample(cmd, cv, resamples)
			if err != nil {
				return err
			}
			if edges {
				return a.finish(cmd, m, printEdgeStability)
			}
			return a.finish(cmd, m, printFeatureStability)
		},
	}
	cmd.Flags().IntVar(&resamples, "resamples", 100, "the number of half-samples")
	cmd.Flags().BoolVar(&edges, "edges", false, "print how often each edge is fused, in place of the features")
	endSection(cmd, "Stability")
	cv.register(cmd, &a.data)
	a.register(cmd, "the weights of the L1 term to search (default 0,0.03,0.1,0.3,1); with --lambda, one (default 0)")
	return cmd
}

func checkStabilityFlags(cmd *cobra.Command, a *analysis, cv *cvFlags) error {
	if err := requirePositive(cmd, "resamples"); err != nil {
		return err
	}
	if a.model.options.Lambdas == nil {
		return cv.check()
	}
	if slices.ContainsFunc([]string{"folds", "measure"}, cmd.Flags().Changed) {
		return usageErrorf("with --lambda nothing is cross-validated; leave out --folds and --measure")
	}
	return a.model.useOnePenalty()
}

// mostPlainFolds is the number of values up to which --fold-column, given alone,
// names folds and not groups: half-samples then pay no heed to it.
const mostPlainFolds = 20

// halfSampleGroups returns the groups that half-samples keep whole, or nil.
func (a *analysis) halfSampleGroups(cmd *cobra.Command) []string {
	values := len(slices.Compact(slices.Sorted(slices.Values(a.study.Folds))))
	if values > mostPlainFolds || slices.ContainsFunc([]string{"folds", "group-pattern", "lambda"}, cmd.Flags().Changed) {
		return a.study.Folds
	}
	return nil
}

func (a *analysis) resample(cmd *cobra.Command, cv cvFlags, resamples int) (m *fused.Model, err error) {
	ctx := cmd.Context()
	if a.model.options.Lambdas != nil {
		a.warn(a.study.GroupWarning())
		m, err = a.fit(ctx)
	} else if m, err = a.crossValidate(cmd, cv); err == nil {
		a.console.say(m.CV.Sentence)
	}
	if err != nil {
		return nil, err
	}
	m.Stability, err = solve(a, "Resampling", func(d fused.Data, o fused.Options) (*fused.Selection, error) {
		return fused.Stability(ctx, d, o, m, fused.StabilityOptions{Resamples: resamples, Seed: cv.seed, Groups: a.halfSampleGroups(cmd)})
	})
	if err != nil {
		return nil, err
	}
	a.console.note(m.Stability.Notes...)
	return m, nil
}

// A stableFit lists what was ever selected at one λ, most often first.
type stableFit struct {
	Lambda   float64         `json:"lambda"`
	Features []stableFeature `json:"features"`
	Edges    []stableEdge    `json:"edges"`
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

func stableFits(m *fused.Model) []stableFit {
	var fits []stableFit
	for _, f := range m.Stability.At {
		fit := stableFit{m.Path[f.Index].Lambda, []stableFeature{}, []stableEdge{}}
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
	rows := [][]string{{"lambda", "feature", "selected", "positive", "negative"}}
	for _, fit := range stableFits(m) {
		for _, f := range fit.Features {
			rows = append(rows, []string{
				significant(fit.Lambda, lambdaDigits), f.Feature,
				significant(f.Selected, shareDigits), significant(f.Positive, shareDigits), significant(f.Negative, shareDigits),
			})
		}
	}
	return printTable(w, rows)
}

func printEdgeStability(w io.Writer, m *fused.Model) error {
	rows := [][]string{{"lambda", "from", "to", "fused"}}
	for _, fit := range stableFits(m) {
		for _, e := range fit.Edges {
			rows = append(rows, []string{significant(fit.Lambda, lambdaDigits), e.From, e.To, significant(e.Fused, shareDigits)})
		}
	}
	return printTable(w, rows)
}
