package main

import (
	"github.com/spf13/cobra"

	"github.com/saifuse/saifuse/internal/serve"
)

func newServeCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "serve",
		Short:   "Answer the Python and R packages, over standard input and output",
		Example: "  saifuse serve",
		Hidden:  true,
		Args:    noArguments,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return serve.Run(cmd.Context(), cmd.InOrStdin(), cmd.OutOrStdout(), version())
		},
	}
}
