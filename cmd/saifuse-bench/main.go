// Command saifuse-bench measures saifuse beside other solvers, and writes the
// tables and plots of docs/performance.md.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/saifuse/saifuse/internal/bench"
)

var errUsage = errors.New("wrong call")

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	var err error
	if len(os.Args) == 3 && os.Args[1] == bench.ChildCommand {
		err = bench.Child(ctx, os.Args[2], os.Stdout)
	} else {
		err = newCommand().ExecuteContext(ctx)
	}
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "saifuse-bench:", err)
		if errors.Is(err, errUsage) || errors.Is(err, bench.ErrUnknown) {
			os.Exit(2)
		}
		os.Exit(1)
	}
}

func newCommand() *cobra.Command {
	var (
		c     bench.Config
		list  bool
		pages []string
		study string
	)
	cmd := &cobra.Command{
		Use:   "saifuse-bench [experiment[/part]]...",
		Short: "Measure saifuse beside other solvers",
		Long: `Run the named experiments, or all of them, and write tables and plots.
Running a part again replaces its rows and keeps the others.`,
		Example: `  saifuse-bench --out results
  saifuse-bench --out results --no-outside --cpuprofile cpu.prof problems/genes-tree`,
		SilenceUsage:  true,
		SilenceErrors: true,
		RunE: func(cmd *cobra.Command, names []string) error {
			switch {
			case list:
				_, err := fmt.Fprintln(cmd.OutOrStdout(), strings.Join(bench.Names(), "\n"))
				return err
			case c.Out == "":
				return fmt.Errorf("%w: name a folder for the results with --out", errUsage)
			case study != "":
				args, err := bench.WriteStudy(cmd.Context(), c, study)
				if err == nil {
					_, err = fmt.Fprintln(cmd.OutOrStdout(), strings.Join(args, " "))
				}
				return err
			case c.Cap <= 0:
				return fmt.Errorf("%w: --cap must be positive, such as 10s", errUsage)
			case len(pages) == 0 || pages[0] == "":
				pages = []string{filepath.Join(c.Out, "README.md")}
			}
			c.Page, c.OtherPages, c.Log = pages[0], pages[1:], cmd.ErrOrStderr()
			return bench.Run(cmd.Context(), c, names)
		},
	}
	cmd.SetFlagErrorFunc(func(_ *cobra.Command, err error) error { return fmt.Errorf("%w: %w", errUsage, err) })
	f := cmd.Flags()
	f.BoolVar(&list, "list", false, "list the experiments and their parts")
	f.StringVar(&study, "write", "", "measure nothing, but write this simulated `study` to --out: ball, cohort or wide")
	f.StringVar(&c.Data, "data", filepath.Join("..", "shared", "data"), "the `folder` of real data")
	f.StringVar(&c.Out, "out", "", "the `folder` for tables and plots")
	f.StringArrayVar(&pages, "page", nil, "a Markdown `file` whose tables are refreshed; may be repeated (default README.md in --out)")
	f.DurationVar(&c.Cap, "cap", 8*time.Second, "stop a solver in the paper's comparisons after this long")
	f.BoolVar(&c.NoOutside, "no-outside", false, "skip the programs in Python and R")
	f.StringVar(&c.Python, "python", systemPython(), "the `interpreters` that have the peers, listed as in PATH")
	f.StringVar(&c.Rscript, "rscript", "Rscript", "the `interpreter` that has glmnet, ECOSolveR and jsonlite")
	f.StringVar(&c.Saifuse, "saifuse", "", "the saifuse `command` to time (default: build it)")
	f.StringVar(&c.Released, "released", "", "the released saifuse `command`, to time its analyses")
	f.StringVar(&c.ReleasedBench, "released-bench", "", "the released saifuse-bench `command`, to time its problems")
	f.BoolVar(&c.KeepPeers, "keep-peers", false, "keep the recorded times of the peers that no target needs")
	f.StringVar(&c.Profile, "cpuprofile", "", "write a CPU profile to this `file`; saifuse's samples have the tag solver=saifuse")
	return cmd
}

// systemPython prefers the interpreter that Debian's packages install for.
func systemPython() string {
	const debian = "/usr/bin/python3"
	if _, err := os.Stat(debian); err == nil {
		return debian
	}
	return "python3"
}
