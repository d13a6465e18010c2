package study

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/read/image"
	"github.com/saifuse/saifuse/internal/read/names"
	"github.com/saifuse/saifuse/internal/read/table"
	"github.com/saifuse/saifuse/internal/read/textio"
	"github.com/saifuse/saifuse/loss"
)

// Options say where the data is, and how to read it. Only X, Images or Arrays is
// required. A file named "-" is standard input.
type Options struct {
	// Arrays takes the place of the tables, and of the options that name their columns.
	Arrays *Arrays
	// X lists the tables of features, which are joined by sample.
	X []string
	// Y lists the tables of outcomes, which are joined to X or to each other.
	// Without any, the named columns come out of X.
	Y []string
	// Images names, in place of X, the column of Y with each sample's image, once
	// for each hemisphere. Image says how to make features of images, from either.
	Images []string
	Image  image.Options
	// AllPairs leaves images without the graph of their neighbours.
	AllPairs bool
	// Graph is a file, "chain" or "grid:RxC".
	Graph string
	// Aliases lists files that map ids to names, for features and nodes alike,
	// and AliasColumns the two columns to use.
	Aliases, AliasColumns []string
	// FeatureNames and SampleNames are files that name what a table does not.
	FeatureNames, SampleNames string
	// PenaltyFactors is a file with a feature and its factor on each row.
	PenaltyFactors string

	// Loss says how to read the outcome. Nil means loss.Squared, or with
	// InferLoss whichever suits the outcome.
	Loss      loss.Loss
	InferLoss bool
	// These name a column each. Response may be empty if there is only one that
	// it can be. FollowUp has the times of those whose Response is missing.
	Response, Event, FollowUp, Weights, Offset, Strata, FoldColumn string
	// Start has the time after which a row is at risk, and Trials those of which Response counts the successes.
	Start, Trials string
	SignalColumns
	// Positive lists the classes coded 1, or the values of Event that mark an event.
	Positive []string
	// Covariates names the unpenalised columns. Those of text, and those in
	// Categories, become indicators.
	Covariates, Categories []string
	// NoIntercept gives the first category an indicator for every level.
	NoIntercept bool

	// Where lists conditions that a sample must meet: COL=A,B or COL!=A,B.
	Where []string
	// CompleteCases leaves out the samples that lack a covariate, a weight, an
	// offset, a stratum or a fold, which are otherwise an error.
	CompleteCases bool
	// Missing lists more words and codes for a missing value, in any table.
	Missing []string
	// Each pattern's first group is a sample's id, the name of a feature, node or
	// alias, or in place of FoldColumn a sample's group.
	IDPattern, NamePattern, GroupPattern string

	// Transpose says whether the features are in rows. Nil means to find out.
	Transpose *bool
	// Drop lists names, or patterns with *, of columns that are no features.
	Drop []string
	// MaxMissing is the share of samples in which a feature may be missing and
	// yet be kept. Nil keeps all that have any value.
	MaxMissing *float64
	// Impute lets missing features through as NaN, for fused.Options.Impute.
	Impute bool
	// Collapse, if set, merges the features that share a name.
	Collapse table.Merge
	// Normalize transforms the features.
	Normalize Normalization
	// NeedScores refuses a Graph whose edges have no scores.
	NeedScores bool

	// AbsentMean gives a feature that new data lacks its mean in the fit.
	AbsentMean bool
	// NeedStrata has LoadNew read the strata of a model that has some.
	NeedStrata bool

	// XTable, YTable and Network override what the readers detect.
	XTable, YTable table.Options
	Network        names.NetworkOptions
	// Limits applies to every file.
	Limits textio.Limits
}

// Inputs lists the files that o reads.
func (o *Options) Inputs() []string {
	return given(slices.Concat(o.X, o.Y, o.Aliases, o.Image.Masks, o.Image.Surfaces, o.Image.Atlases, []string{o.Graph, o.FeatureNames, o.SampleNames, o.PenaltyFactors, o.Network.NodeNames}))
}

// HasGraph reports whether the data comes with a graph, as images do.
func (o *Options) HasGraph() bool {
	return o.Graph != "" || o.HasImages() || o.Arrays != nil && (o.Arrays.Network != nil || o.Arrays.Positional != nil)
}

// given returns the texts that are not empty, in the same array.
func given(texts []string) []string {
	return slices.DeleteFunc(texts, func(text string) bool { return text == "" })
}

// kind is loss.Unknown also while the loss has yet to be inferred.
func (o *Options) kind() loss.Kind {
	if o.Loss == nil && o.InferLoss {
		return loss.Unknown
	}
	return loss.Describe(o.Loss).Outcome
}

func (o *Options) checkStdin() error {
	inputs := o.Inputs()
	if at := slices.Index(inputs, "-"); at >= 0 && slices.Contains(inputs[at+1:], "-") {
		return wrongCall("only one file can come from standard input")
	}
	return nil
}

func (o *Options) checkFiles() error {
	if err := o.checkStdin(); err != nil {
		return err
	}
	switch {
	case len(o.X) == 0 && o.Images == nil || slices.Contains(o.X, ""):
		return wrongCall(`required flag(s) "x" not set; {x} names the features, or {images} a column of {y} with each sample's image`)
	case o.AliasColumns != nil && len(o.Aliases) == 0:
		return wrongCall("{alias-columns} needs {aliases}")
	case o.AliasColumns != nil && (len(o.AliasColumns) != 2 || o.AliasColumns[0] == o.AliasColumns[1]):
		return wrongCall("{alias-columns} takes two columns, that of the ids and that of the names, such as GeneID,Symbol")
	case o.MaxMissing != nil && !(*o.MaxMissing >= 0 && *o.MaxMissing <= 1):
		return wrongCall("{max-missing} is a share from 0 to 1, such as 0.2, not %v", *o.MaxMissing)
	}
	return o.checkImages()
}

func (o *Options) checkRoles() error {
	survival, outcomes := o.kind() == loss.Survival, o.roles(nil).outcomes()
	switch {
	case survival && o.Event == "":
		return wrongCall("{loss cox} needs {event}, the column with 1 for an event and 0 for a censored time")
	case !survival && o.Event != "":
		return wrongCall("{event} needs {loss cox}")
	case !survival && o.FollowUp != "":
		return wrongCall("{follow-up} needs {loss cox} and {event}")
	case !survival && o.Start != "":
		return wrongCall("{start} needs {loss cox} and {event}")
	case o.Trials != "" && (o.kind() != loss.Proportions || o.Positive != nil):
		return wrongCall("{trials} needs {loss logistic}, with the number of successes in {response} and no {positive}")
	case len(slices.Compact(slices.Sorted(slices.Values(outcomes)))) < len(outcomes) && o.Start+o.Trials != "":
		return wrongCall("{start} and {trials} name columns of their own, beside {response} and {event}")
	case !survival && o.Strata != "":
		return wrongCall("{strata} needs {loss cox} and {event}; for another loss, put the column in {covariates}")
	case !survival && o.kind() != loss.Classes && o.Positive != nil:
		return wrongCall("{positive} needs {loss logistic} or {loss cox}")
	case o.Event != "" && o.Event == o.Response:
		return wrongCall("{response} is the time and {event} says how it ended; they cannot both be %q", o.Event)
	case o.FollowUp != "" && (o.FollowUp == o.Response || o.FollowUp == o.Event):
		return wrongCall("{follow-up} is a second column of times, so it cannot be %q", o.FollowUp)
	case slices.Contains(outcomes, o.Offset):
		return wrongCall("%q is the outcome, so it cannot be the {offset}", o.Offset)
	case slices.Contains(outcomes, o.Strata):
		return wrongCall("%q is the outcome, so it cannot be the {strata}", o.Strata)
	case o.FoldColumn != "" && o.GroupPattern != "":
		return wrongCall("give {fold-column} or {group-pattern}, not both")
	}
	for k, name := range o.Covariates {
		switch {
		case name == "":
			return wrongCall("{covariates} has an empty name")
		case slices.Contains(outcomes, name):
			return wrongCall("%q is the outcome, so it cannot be in {covariates}", name)
		case name == o.Strata:
			return wrongCall("%q is constant within its {strata}, so it cannot be in {covariates} too", name)
		case slices.Contains(o.Covariates[:k], name):
			return wrongCall("{covariates} names %q twice", name)
		}
	}
	for _, name := range o.Categories {
		if !slices.Contains(o.Covariates, name) {
			return wrongCall("%q is in {categories} but not in {covariates}", name)
		}
	}
	return nil
}

// rules are the options that are written in a language of their own, parsed.
type rules struct {
	idPattern, namePattern, groupPattern *regexp.Regexp
	conditions                           []condition
}

func (o *Options) parseRules() (r rules, err error) {
	if r.idPattern, err = parsePattern("{id-pattern}", o.IDPattern); err != nil {
		return r, err
	}
	if r.namePattern, err = parsePattern("{name-pattern}", o.NamePattern); err != nil {
		return r, err
	}
	if r.groupPattern, err = parsePattern("{group-pattern}", o.GroupPattern); err != nil {
		return r, err
	}
	for _, text := range o.Where {
		c, err := parseCondition(text)
		if err != nil {
			return r, err
		}
		r.conditions = append(r.conditions, c)
	}
	return r, nil
}

func parsePattern(option, text string) (*regexp.Regexp, error) {
	if text == "" {
		return nil, nil
	}
	pattern, err := regexp.Compile(text)
	if err != nil {
		return nil, wrongCall("%s: %v", option, err)
	}
	if pattern.NumSubexp() == 0 {
		return nil, wrongCall("%s needs parentheses around the part to keep, as in '(%s)'", option, text)
	}
	return pattern, nil
}

func wrongCall(format string, args ...any) error {
	return fmt.Errorf("%w: %s", fused.ErrOptions, fmt.Sprintf(format, args...))
}

// allNumbers reports whether no text has anything but digits.
func allNumbers(texts []string) bool {
	return texts != nil && !slices.ContainsFunc(texts, func(text string) bool { return strings.Trim(text, "0123456789") != "" })
}
