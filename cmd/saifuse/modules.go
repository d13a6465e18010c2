package main

import (
	"bufio"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/job"
	"github.com/saifuse/saifuse/internal/read/textio"
)

func newModulesCommand() *cobra.Command {
	var lambda string
	var clusters bool
	format := "tsv"
	c := newInvocation(job.Describe, nil)
	cmd := &cobra.Command{
		Use:   "modules MODEL",
		Short: "List the modules of one fit",
		Long: `List the connected sets of features that share a nonzero coefficient, strongest
first: each with its size, its best-connected member, the lambda at which it
first appeared, its stability where that was computed, and its members. For
images it adds the centre in world coordinates, the side and the atlas region.`,
		Example: `  saifuse modules model.json
  saifuse modules model.json --clusters
  saifuse modules model.json --lambda min --format gmt > modules.gmt`,
		Args: modelArgument,
		RunE: func(cmd *cobra.Command, args []string) error {
			m, err := c.loadAnnotated(args[0])
			if err != nil {
				return err
			}
			i, err := chooseFit(m, lambda)
			if err != nil {
				return err
			}
			if m.Path[i].Nonzero == 0 {
				fmt.Fprintln(cmd.ErrOrStderr(), "Every coefficient is zero in this fit; a smaller --lambda may have modules.")
			} else if m.Scales != nil {
				fmt.Fprintln(cmd.ErrOrStderr(), "These coefficients are per standard deviation; saifuse coef gives them on the scale of the data.")
			}
			switch {
			case format == "gmt":
				return printGeneSets(cmd.OutOrStdout(), m, i, clusters)
			case clusters:
				return printClusters(cmd.OutOrStdout(), m, i)
			}
			return printModules(cmd.OutOrStdout(), m, i)
		},
	}
	c.cmd = cmd
	c.registerGeneSets()
	addLambdaFlag(cmd, &lambda)
	cmd.Flags().BoolVar(&clusters, "clusters", false, "list the clusters, which are the touching modules of one sign, with their p-values")
	addChoiceFlag(cmd, &format, "format", "a table, or gene sets for enrichment tools", "tsv", "gmt")
	return cmd
}

func printModules(w io.Writer, m *fused.Model, i int) error {
	t, err := job.Modules(m, i, false)
	if err != nil {
		return err
	}
	return printColumns(w, t)
}

func printClusters(w io.Writer, m *fused.Model, i int) error {
	t, err := job.Clusters(m, i)
	if err != nil {
		return err
	}
	return printColumns(w, t)
}

// printGeneSets writes the GMT format: a name, a description, then the members.
// It has no quoting, so a tab or a line end in a name becomes a space.
func printGeneSets(w io.Writer, whole *fused.Model, i int, clusters bool) error {
	out, oneField := bufio.NewWriter(w), strings.NewReplacer("\t", " ", "\r", " ", "\n", " ")
	for _, m := range whole.ByClass() {
		line := func(name, description string, named int, members []int) {
			if m != whole {
				name = textio.Guard(oneField.Replace(m.ClassName())) + "_" + name
			}
			fmt.Fprint(out, name, "\t", description, oneField.Replace(m.Features[named]))
			for _, j := range members {
				fmt.Fprint(out, "\t", textio.Guard(oneField.Replace(m.Features[j])))
			}
			fmt.Fprintln(out)
		}
		if clusters {
			for k, c := range m.Clusters(i) {
				line(fmt.Sprint("cluster_", k+1), fmt.Sprintf("effect %.4g, p-value %s, peak ", c.Effect, significant(c.PValue, shareDigits)), c.Peak, c.Members)
			}
			continue
		}
		for k, module := range m.Modules(i) {
			line(fmt.Sprint("module_", k+1), fmt.Sprintf("coefficient %.6g, hub ", module.Coefficient), module.Hub, module.Members)
		}
	}
	return out.Flush()
}

// joinNames makes one cell of names, and quotes those that hold a comma.
func joinNames(names []string) string {
	for at, name := range names {
		if strings.Contains(name, ",") {
			names[at] = textio.Escape(name, textio.Comma)
		}
	}
	return strings.Join(names, ",")
}
