package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/saifuse/saifuse/internal/atomicfile"
	"github.com/saifuse/saifuse/internal/report/figure"
)

// figureFlags are --figures, and the flag of their format, whose name differs where
// --format is that of the data.
type figureFlags struct{ folder, format, formatFlag string }

func (f *figureFlags) register(cmd *cobra.Command, formatFlag string) {
	f.format, f.formatFlag = "svg", formatFlag
	cmd.Flags().StringVar(&f.folder, "figures", "", "write the figures into this `folder`")
	addChoiceFlag(cmd, &f.format, formatFlag, "the format of the figures", "svg", "pdf", "png")
}

func (f *figureFlags) check(cmd *cobra.Command) error {
	if f.folder == "" && cmd.Flags().Changed(f.formatFlag) {
		return usageErrorf("--%s is that of the figures; name their folder with --figures", f.formatFlag)
	}
	return nil
}

// prepare makes the folder, and returns the figures' paths in it. It fails if one of
// those, or the page, cannot be written or would replace an input.
func (f *figureFlags) prepare(figures []figure.Figure, inputs []string, page string) (paths []string, err error) {
	// The page is checked before the folder is made, unless it may lie in it.
	if _, err := os.Stat(filepath.Dir(page)); err == nil {
		if err := checkOutputs(inputs, page); err != nil {
			return nil, err
		}
	}
	if f.folder != "" {
		if err := os.MkdirAll(f.folder, 0o777); err != nil {
			return nil, fmt.Errorf("--figures: %w", err)
		}
	}
	for _, fig := range figures {
		paths = append(paths, filepath.Join(f.folder, fig.Name+"."+f.format))
	}
	return paths, checkOutputs(inputs, append(paths, page)...)
}

// write writes each figure to its path.
func (f *figureFlags) write(cmd *cobra.Command, figures []figure.Figure, paths []string) error {
	var lacking []rune
	for k, fig := range figures {
		err := atomicfile.Write(paths[k], func(w io.Writer) error {
			runes, err := fig.Write(w, f.format)
			lacking = append(lacking, runes...)
			return cmp.Or(err, cmd.Context().Err())
		})
		if err != nil {
			return err
		}
	}
	if len(lacking) > 0 {
		slices.Sort(lacking)
		fmt.Fprintf(cmd.ErrOrStderr(), "warning: the figures' font lacks the characters %.20q, which are drawn as boxes; --%s svg keeps them\n",
			string(slices.Compact(lacking)), f.formatFlag)
	}
	return nil
}
