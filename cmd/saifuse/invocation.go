package main

import (
	"io"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/atomicfile"
	"github.com/saifuse/saifuse/internal/job"
	"github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/internal/report"
)

// An invocation is a command with the request that its flags fill in.
type invocation struct {
	*job.Request
	cmd     *cobra.Command
	console console
	// These flags of the data need more than a field of their own.
	transpose                    bool
	minScore, maxMissing         float64
	decimal, indexBase, taxonomy string
	// These say what to write.
	out, report string
	json        bool
}

func newInvocation(task job.Task, cmd *cobra.Command) *invocation {
	return &invocation{Request: job.New(task), cmd: cmd}
}

// asFlags spells the options in a message.
var asFlags message.Terms = func(key, value string) (string, bool) {
	switch value {
	case "":
		return "--" + key, true
	case "true", "false":
		return "--" + key + "=" + value, true
	}
	return "--" + key + " " + value, true
}

func (c *invocation) connect() {
	c.console.w = c.cmd.ErrOrStderr()
	c.FrontEnd = job.FrontEnd{Terms: asFlags, Say: c.console.say, Progress: c.console.progress, Command: commandLine(), Version: version()}
}

// begin completes the request, and checks that these outputs can be written.
func (c *invocation) begin(inputs []string, outputs ...string) error {
	c.connect()
	if err := c.resolveData(); err != nil {
		return err
	}
	if threads := c.Threads(); threads > 0 {
		runtime.GOMAXPROCS(min(threads, runtime.NumCPU()))
	}
	return checkOutputs(append(c.Inputs(), inputs...), outputs...)
}

// registerFitting adds the flags of fit, cv and stability, after those of the
// command's own section.
func (c *invocation) registerFitting(gammaUsage string) {
	c.registerData()
	c.registerModel("the loss", "")
	c.registerPenalty(gammaUsage)
	endSection(c.cmd, "Model")
	c.cmd.Flags().StringVar(&c.out, "out", "", "save the model to this `file`")
	c.cmd.Flags().StringVar(&c.report, "report", "", "write an HTML report to this `file`")
	c.registerRest()
}

func (c *invocation) registerData() {
	c.registerFiles("the `file` of outcomes, matched by sample id (default: the columns come out of --x)")
	c.registerOutcome()
	c.registerCovariates()
	c.registerGraph()
	c.cmd.Flags().StringVar(&c.taxonomy, "taxonomy", "", "in place of --graph, a `file` with a feature and its ranks on each row")
	c.option("keep-unmeasured", "keep the nodes of the graph that are no features, as links; a tree's inner nodes are kept unasked")
	endSection(c.cmd, "Data")
}

// registerRest ends the section of the outputs, and adds those of reading.
func (c *invocation) registerRest() {
	c.cmd.Flags().BoolVar(&c.json, "json", false, "print the result as one JSON object")
	c.registerQuiet()
	endSection(c.cmd, "Output")
	c.registerGraphFormat()
	c.registerTableFormat()
}

func (c *invocation) registerGeneSets() {
	c.option("gene-sets", "name each cluster by the sets in this GMT `file` that it overlaps most")
}

// loadAnnotated reads a model, and gives it any gene sets of the flags.
func (c *invocation) loadAnnotated(path string) (*fused.Model, error) {
	c.connect()
	m, err := loadModel(path)
	if err != nil {
		return nil, err
	}
	return m, c.Annotate(m)
}

func (c *invocation) registerQuiet() {
	c.cmd.Flags().BoolVar(&c.console.quiet, "quiet", false, "print no summary and no progress bar, only warnings")
}

// fitAndPrint makes the model, writes its files, and prints it as JSON or with print.
func (c *invocation) fitAndPrint(print func(io.Writer, *fused.Model) error) error {
	if err := c.begin(nil, c.out, c.report); err != nil {
		return err
	}
	result, err := c.Run(c.cmd.Context())
	if err != nil {
		return err
	}
	m := result.Model
	if c.out != "" {
		if err := atomicfile.Write(c.out, m.Save); err != nil {
			return err
		}
	}
	if c.report != "" {
		if err := atomicfile.Write(c.report, func(w io.Writer) error { return report.HTML(w, m) }); err != nil {
			return err
		}
	}
	if c.json {
		return printJSON(c.cmd.OutOrStdout(), newResult(m))
	}
	return print(c.cmd.OutOrStdout(), m)
}
