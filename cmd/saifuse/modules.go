package main

import (
	"bufio"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/job"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/read/textio"
)

func newModulesCommand() *cobra.Command {
	var lambda string
	format := "tsv"
	cmd := &cobra.Command{
		Use:   "modules MODEL",
		Short: "List the modules of one fit",
		Long: `List the connected sets of features that share a nonzero coefficient, strongest
first: each with its size, its best-connected member, the lambda at which it
first appeared, its stability where that was computed, and its members. For
images it adds the centre in world coordinates, the side and the atlas region.`,
		Example: `  saifuse modules model.json
  saifuse modules model.json --lambda min --format gmt > modules.gmt`,
		Args: modelArgument,
		RunE: func(cmd *cobra.Command, args []string) error {
			m, i, err := loadFit(args[0], lambda)
			if err != nil {
				return err
			}
			if m.Path[i].Nonzero == 0 {
				fmt.Fprintln(cmd.ErrOrStderr(), "Every coefficient is zero in this fit; a smaller --lambda may have modules.")
			} else if m.Scales != nil {
				fmt.Fprintln(cmd.ErrOrStderr(), "These coefficients are per standard deviation; saifuse coef gives them on the scale of the data.")
			}
			if format == "gmt" {
				return printGeneSets(cmd.OutOrStdout(), m, i)
			}
			return printModules(cmd.OutOrStdout(), m, i)
		},
	}
	addLambdaFlag(cmd, &lambda)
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

// printGeneSets writes the GMT format: a name, a description, then the members.
// It has no quoting, so a tab or a line end in a name becomes a space.
func printGeneSets(w io.Writer, m *fused.Model, i int) error {
	out, oneField := bufio.NewWriter(w), strings.NewReplacer("\t", " ", "\r", " ", "\n", " ")
	for k, module := range m.Modules(i) {
		fmt.Fprintf(out, "module_%d\tcoefficient %.6g, hub %s", k+1, module.Coefficient, oneField.Replace(m.Features[module.Hub]))
		for _, name := range lists.Pick(m.Features, module.Members) {
			fmt.Fprint(out, "\t", textio.Guard(oneField.Replace(name)))
		}
		fmt.Fprintln(out)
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
