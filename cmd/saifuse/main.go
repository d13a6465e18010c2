// Command saifuse fits the graph fused lasso to tables and networks in files.
// It parses flags, hands a request to package job and prints; docs/command.md describes it.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/job"
)

// The exit codes.
const (
	exitFailure     = 1   // bad data, or a fit that could not be certified
	exitUsage       = 2   // a wrong call
	exitInterrupted = 130 // as shells report Ctrl-C
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// A second Ctrl-C ends the process without waiting.
	context.AfterFunc(ctx, stop)
	os.Exit(execute(ctx, newRootCommand()))
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "saifuse",
		Short: "Find the modules of a network that predict an outcome",
		Long: `saifuse fits the graph fused lasso: a regression in which features that are
neighbours in a network are pulled to one coefficient. Every fit is exact, and
certified by a duality gap.`,
		Example: `  saifuse simulate --out study
  saifuse analyze --x study/x.csv --y study/y.csv --graph study/graph.csv --out results
  saifuse modules results/model.json --clusters`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	cobra.EnableCommandSorting = false
	root.AddCommand(
		newAnalyzeCommand(),
		newFitCommand(),
		newCVCommand(),
		newStabilityCommand(),
		newDenoiseCommand(),
		newCoefCommand(),
		newModulesCommand(),
		newPredictCommand(),
		newEvaluateCommand(),
		newVerifyCommand(),
		newReportCommand(),
		newExportCommand(),
		newSimulateCommand(),
		newServeCommand(),
	)
	root.InitDefaultCompletionCmd()
	if completion, _, err := root.Find([]string{"completion"}); err == nil {
		completion.Example = "  saifuse completion bash > ~/.local/share/bash-completion/completions/saifuse"
	}
	useSections(root)
	refuseRepeats(root)
	return root
}

// execute runs the command and returns the exit code.
func execute(ctx context.Context, root *cobra.Command) int {
	// Whatever cobra refuses before a command starts is a wrong call.
	started := false
	for _, cmd := range root.Commands() {
		if run := cmd.RunE; run != nil {
			cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
				started = true
				defer func() {
					if cause := recover(); cause != nil {
						err = fmt.Errorf("internal error: %v; this is a fault in saifuse %s, so please report it with the command", cause, version())
					}
				}()
				return run(cmd, args)
			}
		}
	}
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	if errors.Is(err, context.Canceled) {
		fmt.Fprintln(root.ErrOrStderr(), "saifuse: interrupted")
		return exitInterrupted
	}
	fmt.Fprintln(root.ErrOrStderr(), "saifuse:", asFlags.Spell(job.Keyed(err.Error())))
	if _, wrong := errors.AsType[usageError](err); wrong || !started || errors.Is(err, fused.ErrOptions) {
		fmt.Fprintf(root.ErrOrStderr(), "Run '%s --help' for usage.\n", cmd.CommandPath())
		return exitUsage
	}
	return exitFailure
}

// A usageError is a wrong call, as opposed to bad data.
type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

func usageErrorf(format string, args ...any) error {
	return usageError{fmt.Errorf(format, args...)}
}

// version returns the module version that the go command stamped in.
func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

func commandLine() []string { return append([]string{"saifuse"}, os.Args[1:]...) }
