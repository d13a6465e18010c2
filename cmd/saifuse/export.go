package main

import (
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/atomicfile"
	"github.com/saifuse/saifuse/internal/job"
	"github.com/saifuse/saifuse/internal/read/textio"
	"github.com/saifuse/saifuse/internal/report/brain"
	"github.com/saifuse/saifuse/internal/report/export"
	"github.com/saifuse/saifuse/internal/report/view"
)

type exportFlags struct {
	out, nodes, edges, image, value, lambda, class string
	nonzero                                        bool
}

func newExportCommand() *cobra.Command {
	flags := exportFlags{value: brain.Coefficients}
	cmd := &cobra.Command{
		Use:   "export MODEL",
		Short: "Write one fit's network for Cytoscape, Gephi or igraph, or its map",
		Long: `Write the penalised network with each feature's coefficient, module and stability,
and whether each edge is fused: as GraphML, or as tables of nodes and edges. With
no file named, the GraphML goes to standard output. A model of images can be
written as an image that overlays them. Its pattern is each feature's covariance
with the prediction, whose sign, unlike a coefficient's, is that of the effect.`,
		Example: `  saifuse export model.json --out network.graphml
  saifuse export model.json --nonzero --nodes nodes.csv --edges edges.csv`,
		Args: modelArgument,
		RunE: func(cmd *cobra.Command, args []string) error {
			if flags.image == "" && cmd.Flags().Changed("value") {
				return usageErrorf("--value needs --map")
			}
			return flags.run(cmd.OutOrStdout(), args[0])
		},
	}
	cmd.Flags().StringVar(&flags.out, "out", "", "write GraphML to this `file`")
	cmd.Flags().StringVar(&flags.nodes, "nodes", "", "write the table of nodes to this `file`, with commas if it ends in .csv and else with tabs")
	cmd.Flags().StringVar(&flags.edges, "edges", "", "write the table of edges to this `file`, likewise")
	cmd.Flags().StringVar(&flags.image, "map", "", "write an image to this `file`: .nii, .nii.gz, .gii, .mgz, or for CIFTI .dscalar.nii or .dlabel.nii")
	addChoiceFlag(cmd, &flags.value, "value", "what the map shows", job.MapValues...)
	addLambdaFlag(cmd, &flags.lambda)
	cmd.Flags().StringVar(&flags.class, "class", "", "the `label` of one class of a multinomial model (default: each, with its label in the files' names)")
	cmd.Flags().BoolVar(&flags.nonzero, "nonzero", false, "leave out the features whose coefficient is zero, and their edges")
	return cmd
}

func (f exportFlags) run(stdout io.Writer, modelPath string) error {
	if slices.Contains([]string{".csv", ".tsv"}, strings.ToLower(filepath.Ext(f.out))) {
		return usageErrorf("--out writes GraphML; for a table such as %s use --nodes or --edges", f.out)
	}
	if err := checkOutputs([]string{modelPath}, f.out, f.nodes, f.edges); err != nil {
		return err
	}
	m, i, err := loadFit(modelPath, f.lambda)
	if err != nil {
		return err
	}
	if f.class != "" || f.toStdout() {
		part, err := job.Class(m, f.class)
		if err != nil {
			return err
		}
		return f.write(stdout, part, i, modelPath)
	}
	for _, part := range m.ByClass() {
		own := f
		own.out, own.nodes, own.edges, own.image = classPath(f.out, part), classPath(f.nodes, part), classPath(f.edges, part), classPath(f.image, part)
		if err := checkOutputs([]string{modelPath}, own.out, own.nodes, own.edges); err != nil {
			return err
		}
		if err := own.write(stdout, part, i, modelPath); err != nil {
			return err
		}
	}
	return nil
}

func (f exportFlags) toStdout() bool { return f.out+f.image+f.nodes+f.edges == "" }

func (f exportFlags) write(stdout io.Writer, m *fused.Model, i int, modelPath string) error {
	if f.image != "" {
		if err := f.writeImage(view.At(m, i), modelPath); err != nil {
			return err
		}
	}
	network := export.New(m, i, f.nonzero)
	if f.toStdout() {
		return network.WriteGraphML(stdout)
	}
	for _, file := range []struct {
		path  string
		write func(io.Writer) error
	}{
		{f.out, network.WriteGraphML},
		{f.nodes, func(w io.Writer) error { return network.WriteNodes(w, delimiterFor(f.nodes)) }},
		{f.edges, func(w io.Writer) error { return network.WriteEdges(w, delimiterFor(f.edges)) }},
	} {
		if file.path == "" {
			continue
		}
		if err := atomicfile.Write(file.path, file.write); err != nil {
			return err
		}
	}
	return nil
}

func (f exportFlags) writeImage(fit *view.Fit, modelPath string) error {
	located, err := brain.Locate(fit)
	if err != nil {
		return err
	}
	if located == nil {
		return usageErrorf("--map needs a model of images, but %s was fitted to a table; use --out or --nodes", modelPath)
	}
	var set atomicfile.Set
	defer set.Discard()
	if _, err := addMap(&set, located, f.value, f.image, []string{modelPath}); err != nil {
		return err
	}
	return set.Commit()
}

func delimiterFor(path string) textio.Delimiter {
	if strings.EqualFold(filepath.Ext(path), ".csv") {
		return textio.Comma
	}
	return textio.Tab
}
