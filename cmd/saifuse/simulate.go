package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/saifuse/saifuse/internal/atomicfile"
	"github.com/saifuse/saifuse/internal/read/textio"
	"github.com/saifuse/saifuse/internal/simulate"
)

func newSimulateCommand() *cobra.Command {
	o := simulate.Options{Loss: "squared"}
	var folder string
	var force bool
	cmd := &cobra.Command{
		Use:   "simulate --out DIR",
		Short: "Write a simulated study with planted modules",
		Long: `Write a small simulated study: features (x.csv), an outcome (y.csv), a scale-free
network (graph.csv), and the true coefficients and modules (truth.csv).`,
		Example: "  saifuse simulate --out study --loss logistic --samples 200 --seed 7",
		Args:    noArguments,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := requirePositive(cmd, "samples", "features", "modules", "module-size", "effect"); err != nil {
				return err
			}
			if (textio.Limits{}).CheckCells(int64(o.Samples), int64(o.Features)) != nil {
				return usageErrorf("--samples times --features must be at most %d", textio.DefaultCells)
			}
			s, err := simulate.New(o)
			if err != nil {
				return usageError{err}
			}
			if err := writeSimulation(cmd.Context(), folder, s, force); err != nil {
				return err
			}
			fmt.Fprintf(cmd.ErrOrStderr(), "Wrote a simulated study of %d samples and %d features. To fit it:\n  saifuse cv --x %s --y %s --graph %s%s\n",
				o.Samples, o.Features, filepath.Join(folder, "x.csv"), filepath.Join(folder, "y.csv"), filepath.Join(folder, "graph.csv"), outcomeFlags[o.Loss])
			return nil
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&folder, "out", "", "the `folder` to write to; it is created if need be")
	flags.BoolVar(&force, "force", false, "replace files that are already there")
	flags.Uint64Var(&o.Seed, "seed", 1, "determines the study")
	addChoiceFlag(cmd, &o.Loss, "loss", "the kind of outcome", "squared", "logistic", "cox")
	flags.IntVar(&o.Samples, "samples", simulate.DefaultSamples, "the number of samples")
	flags.IntVar(&o.Features, "features", simulate.DefaultFeatures, "the number of features")
	flags.IntVar(&o.Modules, "modules", simulate.DefaultModules, "the number of planted modules")
	flags.IntVar(&o.ModuleSize, "module-size", simulate.DefaultModuleSize, "the number of features in each")
	flags.Float64Var(&o.Effect, "effect", simulate.DefaultEffect, "the size of their coefficients")
	cobra.CheckErr(cmd.MarkFlagRequired("out"))
	cobra.CheckErr(cmd.MarkFlagDirname("out"))
	return cmd
}

// outcomeFlags holds what a fit must be told about each simulated y.csv.
var outcomeFlags = map[string]string{
	"logistic": " --loss logistic",
	"cox":      " --loss cox --response time --event event",
}

func writeSimulation(ctx context.Context, folder string, s *simulate.Study, force bool) error {
	files := []struct {
		name string
		rows func(*textio.Writer, *simulate.Study)
	}{{"x.csv", featureRows}, {"y.csv", outcomeRows}, {"graph.csv", edgeRows}, {"truth.csv", truthRows}}

	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	for _, file := range files {
		path := filepath.Join(folder, file.name)
		// These are likely names for someone's real data.
		if _, err := os.Lstat(path); err == nil && !force {
			return fmt.Errorf("%s exists already; choose another --out, or replace it with --force", path)
		}
		if err := atomicfile.Check(path); err != nil {
			return err
		}
	}
	for _, file := range files {
		err := atomicfile.Write(filepath.Join(folder, file.name), func(w io.Writer) error {
			table := textio.NewWriter(w, textio.Comma)
			file.rows(table, s)
			return errors.Join(table.Flush(), ctx.Err())
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func featureRows(table *textio.Writer, s *simulate.Study) {
	row := append([]string{"sample"}, s.Graph.Names()...)
	table.Row(row...)
	for i := range s.Y {
		row[0] = simulate.Name("s", i, len(s.Y))
		for j, v := range s.X.RawRowView(i) {
			row[j+1] = strconv.FormatFloat(v, 'f', 3, 64)
		}
		table.Row(row...)
	}
}

func outcomeRows(table *textio.Writer, s *simulate.Study) {
	if s.Event == nil {
		table.Row("sample", "y")
	} else {
		table.Row("sample", "time", "event")
	}
	for i, y := range s.Y {
		row := []string{simulate.Name("s", i, len(s.Y)), significant(y, 5)}
		if s.Event != nil {
			row = append(row, textio.FormatFloat(s.Event[i]))
		}
		table.Row(row...)
	}
}

func edgeRows(table *textio.Writer, s *simulate.Study) {
	names := s.Graph.Names()
	table.Row("from", "to", "score")
	for _, e := range s.Graph.Edges() {
		table.Row(names[e.U], names[e.V], textio.FormatFloat(e.Score))
	}
}

func truthRows(table *textio.Writer, s *simulate.Study) {
	table.Row("feature", "coefficient", "module")
	for j, name := range s.Graph.Names() {
		table.Row(name, textio.FormatFloat(s.Beta[j]), moduleNumber(s.Module[j]))
	}
}
