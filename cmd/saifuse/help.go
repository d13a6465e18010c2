package main

import (
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

const (
	sectionKey = "section"
	helpWidth  = 110
)

// endSection puts the flags added since the last section under a title.
func endSection(cmd *cobra.Command, title string) {
	cmd.Flags().SortFlags = false
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		if f.Annotations[sectionKey] == nil {
			cobra.CheckErr(cmd.Flags().SetAnnotation(f.Name, sectionKey, []string{title}))
		}
	})
}

// useSections has the help list flags in the order of their sections.
func useSections(root *cobra.Command) {
	cobra.AddTemplateFunc("flagSections", flagSections)
	root.SetUsageTemplate(strings.Replace(root.UsageTemplate(),
		"Flags:\n{{.LocalFlags.FlagUsages | trimTrailingWhitespaces}}", "{{flagSections .}}", 1))
}

func flagSections(cmd *cobra.Command) string {
	endSection(cmd, "Flags")
	var titles []string
	sections := map[string]*pflag.FlagSet{}
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		title := f.Annotations[sectionKey][0]
		if sections[title] == nil {
			titles, sections[title] = append(titles, title), &pflag.FlagSet{}
		}
		sections[title].AddFlag(f)
	})
	var text strings.Builder
	for _, title := range titles {
		text.WriteString(title + ":\n" + sections[title].FlagUsagesWrapped(helpWidth) + "\n")
	}
	return strings.TrimSpace(text.String())
}
