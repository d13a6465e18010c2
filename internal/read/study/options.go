package study

import (
	"fmt"
	"slices"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/read/names"
	"github.com/saifuse/saifuse/internal/read/table"
	"github.com/saifuse/saifuse/internal/read/textio"
	"github.com/saifuse/saifuse/loss"
)

// Options are the data flags of the command, which errors name. Only X is
// required. A file named "-" is standard input.
type Options struct {
	// X lists the tables of features, which are joined by sample.
	X []string
	// Y is the table of outcomes. Without it the named columns come out of X.
	Y string
	// Graph is a file, "chain" or "grid:RxC".
	Graph string
	// Aliases lists files that map ids to names, for features and nodes alike.
	Aliases []string
	// FeatureNames is a file that names the features of tables that do not.
	FeatureNames string

	// Loss says how to read the outcome. Nil means loss.Squared.
	Loss loss.Loss
	// Response, Event, Weights and FoldColumn name a column each. Response may
	// be empty if there is only one that it can be.
	Response, Event, Weights, FoldColumn string
	// Positive is the class coded 1, or the value of Event that marks an event.
	Positive string
	// Covariates names the unpenalised columns. Those of text, and those in
	// Categories, become indicators.
	Covariates, Categories []string
	// NoIntercept gives the first category an indicator for every level.
	NoIntercept bool
	// CompleteCases leaves out the samples that lack a covariate, a weight or a
	// fold, which are otherwise an error.
	CompleteCases bool

	// Transpose says whether the features are in rows. Nil means to find out.
	Transpose *bool
	// Drop lists names, or patterns with *, of columns that are no features.
	Drop []string
	// Impute lets missing features through as NaN, for fused.Options.Impute.
	Impute bool
	// Collapse, if set, merges the features that share a name.
	Collapse table.Merge
	// NeedScores refuses a Graph whose edges have no scores.
	NeedScores bool

	// XTable, YTable and Network override what the readers detect.
	XTable, YTable table.Options
	Network        names.NetworkOptions
	// Limits applies to every file.
	Limits textio.Limits
}

// Inputs lists the files that o reads.
func (o *Options) Inputs() []string {
	all := slices.Concat(o.X, o.Aliases, []string{o.Y, o.Graph, o.FeatureNames, o.Network.NodeNames})
	return slices.DeleteFunc(all, func(path string) bool { return path == "" })
}

// roles lists the columns that o names.
func (o *Options) roles() []string {
	all := append([]string{o.Response, o.Event, o.Weights, o.FoldColumn}, o.Covariates...)
	return slices.DeleteFunc(all, func(name string) bool { return name == "" })
}

func (o *Options) isLogistic() bool { return o.Loss == loss.Logistic{} }
func (o *Options) isCox() bool      { return o.Loss == loss.Cox{} }

func (o *Options) checkFiles() error {
	inputs := o.Inputs()
	if at := slices.Index(inputs, "-"); at >= 0 && slices.Contains(inputs[at+1:], "-") {
		return wrongCall("only one file can come from standard input")
	}
	if len(o.X) == 0 || slices.Contains(o.X, "") {
		return wrongCall("--x must name the table of features")
	}
	return nil
}

func (o *Options) checkRoles() error {
	switch {
	case o.isCox() && o.Event == "":
		return wrongCall("--loss cox needs --event, the column with 1 for an event and 0 for a censored time")
	case !o.isCox() && o.Event != "":
		return wrongCall("--event needs --loss cox")
	case !o.isCox() && !o.isLogistic() && o.Positive != "":
		return wrongCall("--positive needs --loss logistic or --loss cox")
	case o.Event != "" && o.Event == o.Response:
		return wrongCall("--response is the time and --event says how it ended; they cannot both be %q", o.Event)
	}
	for k, name := range o.Covariates {
		switch {
		case name == "":
			return wrongCall("--covariates has an empty name")
		case name == o.Response || name == o.Event:
			return wrongCall("%q is the outcome, so it cannot be in --covariates", name)
		case slices.Contains(o.Covariates[:k], name):
			return wrongCall("--covariates names %q twice", name)
		}
	}
	for _, name := range o.Categories {
		if !slices.Contains(o.Covariates, name) {
			return wrongCall("%q is in --categories but not in --covariates", name)
		}
	}
	return nil
}

func wrongCall(format string, args ...any) error {
	return fmt.Errorf("%w: %s", fused.ErrOptions, fmt.Sprintf(format, args...))
}
