package main

import (
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/atomicfile"
	"github.com/saifuse/saifuse/internal/report"
	"github.com/saifuse/saifuse/internal/report/view"
	"github.com/saifuse/saifuse/internal/study"
)

// An analysis is what analyze, fit, cv and stability share: their flags, and the steps
// before and after the call of package fused.
type analysis struct {
	data        dataFlags
	model       modelFlags
	out, report string
	json        bool
	console     console

	study    *study.Study
	warnings []string
}

// register adds the flags of fit, cv and stability, after those of the command's
// own section.
func (a *analysis) register(cmd *cobra.Command, gammaUsage string) {
	a.registerData(cmd)
	a.model.loss = "squared"
	a.model.register(cmd, "the loss")
	a.model.registerPenalty(cmd, gammaUsage)
	endSection(cmd, "Model")
	cmd.Flags().StringVar(&a.out, "out", "", "save the model to this `file`")
	cmd.Flags().StringVar(&a.report, "report", "", "write an HTML report to this `file`")
	a.registerRest(cmd)
}

func (a *analysis) registerData(cmd *cobra.Command) {
	a.data.registerFiles(cmd, "the `file` of outcomes, matched by sample id (default: the columns come out of --x)")
	a.data.registerOutcome(cmd)
	a.data.registerCovariates(cmd)
	a.data.registerGraph(cmd)
	endSection(cmd, "Data")
}

// registerRest ends the section of the outputs, and adds those of reading.
func (a *analysis) registerRest(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&a.json, "json", false, "print the result as one JSON object")
	addQuietFlag(cmd, &a.console)
	endSection(cmd, "Output")
	a.data.registerGraphFormat(cmd)
	a.data.registerTableFormat(cmd)
}

// read checks the call and the outputs, reads the study and describes it.
func (a *analysis) read(cmd *cobra.Command) error {
	a.console.w = cmd.ErrOrStderr()
	files, err := a.data.resolve(cmd)
	if err != nil {
		return err
	}
	if err := a.model.resolve(cmd, files.Graph != "" || files.HasImages()); err != nil {
		return err
	}
	if err := checkOutputs(files.Inputs(), a.out, a.report); err != nil {
		return err
	}
	o := &a.model.options
	if o.Threads > 0 {
		runtime.GOMAXPROCS(min(o.Threads, runtime.NumCPU()))
	}
	o.Impute, files.AllPairs = files.Impute, o.Tree == fused.CorrelationTree
	files.Loss, files.InferLoss, files.NoIntercept = o.Loss, o.Loss == nil, o.NoIntercept
	files.NeedScores = o.Tree == fused.ScoreTree || o.EdgeWeights == fused.ScoreWeights
	if a.study, err = study.Load(cmd.Context(), files); err != nil {
		return err
	}
	o.Loss, o.Penalty.Factors = a.study.Loss, a.study.Factors
	a.console.say(a.study.Origin.Summary...)
	a.warn(a.study.Warnings...)
	if !o.Standardize {
		a.warn(a.study.ScaleWarning())
	}
	switch {
	case a.hasGraph():
	case a.model.gammas != nil:
		a.warn("--gamma has no effect without --graph or --tree: the model is the plain lasso.")
	case a.model.fusions != nil && slices.Max(a.model.fusions) > 0:
		a.warn("--fusion has no effect without --graph or --tree, since there are no neighbours to fuse.")
	}
	return nil
}

// warn prints the warnings that are not empty, and keeps them for the model.
func (a *analysis) warn(warnings ...string) {
	for _, warning := range warnings {
		if warning != "" {
			a.console.warn(warning)
			a.warnings = append(a.warnings, view.Capital(warning))
		}
	}
}

func (a *analysis) hasGraph() bool {
	return a.study.Data.Graph != nil || a.model.options.Tree != fused.WholeGraph
}

// solve runs a call of package fused under a progress bar.
func solve[T any](a *analysis, activity string, call func(fused.Data, fused.Options) (T, error)) (T, error) {
	o := a.model.options
	var wipe func()
	o.Progress, wipe = a.console.progress(activity)
	defer wipe()
	result, err := call(a.study.Data, o)
	return result, a.withFlags(err)
}

// withFlags adds the flags behind the cures that the library's errors name.
func (a *analysis) withFlags(err error) error {
	freeLevels := a.hasGraph() && a.model.fusions == nil && (a.model.gammas == nil || slices.Contains(a.model.gammas, 0))
	var flags string
	switch unbounded := errors.Is(err, fused.ErrSaturated) || errors.Is(err, fused.ErrSeparated); {
	case unbounded && freeLevels:
		flags = "--largest-component, and --gamma (try 0.1) or --fusion (try 0.5)"
	case unbounded && a.study.Data.Covariates != nil:
		flags = "--covariates"
	case unbounded && a.study.Factors != nil:
		flags = "--penalty-factors and --ridge"
	case errors.Is(err, fused.ErrNotCertified):
		flags = "--lambda-min-ratio, --tol and --standardize"
	default:
		return err
	}
	return fmt.Errorf("%w\nSee %s", err, flags)
}

// describe records where m came from and says what was penalised, and what may be amiss.
func (a *analysis) describe(m *fused.Model) {
	m.Origin = a.study.OriginOf(m)
	m.Origin.Command = commandLine()
	m.Origin.Version = version()
	a.console.say(m.Origin.Summary[len(a.study.Origin.Summary):]...)
	if m.FreeLevels > 1 && 10*m.FreeLevels > m.Samples {
		a.warn(fmt.Sprintf("%d components each have a level that is not penalised, against %d samples, so the model may overfit. Use --gamma above 0, or --largest-component.",
			m.FreeLevels, m.Samples))
	}
	asFlags := strings.NewReplacer("Penalty.Fusion", "--fusion", "Options.Gamma", "--gamma")
	for _, note := range m.Notes {
		a.warn(asFlags.Replace(note))
	}
	m.Notes = a.warnings
}

// finish writes the files, then prints m as JSON or with print.
func (a *analysis) finish(cmd *cobra.Command, m *fused.Model, print func(io.Writer, *fused.Model) error) error {
	if a.out != "" {
		if err := atomicfile.Write(a.out, m.Save); err != nil {
			return err
		}
	}
	if a.report != "" {
		if err := atomicfile.Write(a.report, func(w io.Writer) error { return report.HTML(w, m) }); err != nil {
			return err
		}
	}
	if a.json {
		return printJSON(cmd.OutOrStdout(), newResult(m))
	}
	return print(cmd.OutOrStdout(), m)
}
