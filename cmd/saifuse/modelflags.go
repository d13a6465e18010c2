package main

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/loss"
)

var lossNames = []string{"squared", "logistic", "cox"}

// modelFlags choose the model and how it is fitted.
type modelFlags struct {
	options                        fused.Options
	gammas                         []float64
	loss, tree, edgeWeights, inner string
}

func (f *modelFlags) register(cmd *cobra.Command, gammaUsage string) {
	f.loss, f.edgeWeights, f.inner = "squared", "unit", "newton"
	flags, o := cmd.Flags(), &f.options
	addChoiceFlag(cmd, &f.tree, "tree", "cut the graph down to its maximum spanning forest by", "score", "correlation")
	addChoiceFlag(cmd, &f.edgeWeights, "edge-weights", "an edge's weight in the penalty", "unit", "score", "degree")
	flags.BoolVar(&o.LargestComponent, "largest-component", false, "keep only the features of the graph's largest component")
	addChoiceFlag(cmd, &f.loss, "loss", "the loss", lossNames...)
	flags.Var((*penalties)(&f.gammas), "gamma", gammaUsage)
	flags.Var((*penalties)(&o.Lambdas), "lambda", "fit exactly these values, in place of a grid down from lambda max")
	flags.IntVar(&o.NLambda, "nlambda", 100, "the length of that grid")
	flags.Float64Var(&o.LambdaMinRatio, "lambda-min-ratio", 0, "its last value over its first (default: 1e-4 to 1e-2, to suit the model)")
	flags.BoolVar(&o.NoIntercept, "no-intercept", false, "fix the intercept at zero")
	flags.BoolVar(&o.Standardize, "standardize", false, "penalise the features as if each had a standard deviation of 1")
	flags.Float64Var(&o.Tolerance, "tol", 1e-9, "the largest duality gap, as a share of the null model's loss")
	addChoiceFlag(cmd, &f.inner, "inner", "the inner solver for the lasso and for trees", "newton", "cd", "fista")
	flags.IntVar(&o.Threads, "threads", 0, "the number of cores to use (default: all)")
}

// resolve checks the flags and completes f.options, but for γ. The values are
// checked here too, so that a slip is reported before large files are read.
func (f *modelFlags) resolve(cmd *cobra.Command, hasGraph bool) error {
	if err := requirePositive(cmd, "nlambda", "lambda-min-ratio", "tol"); err != nil {
		return err
	}
	o, changed := &f.options, cmd.Flags().Changed
	switch {
	case o.LambdaMinRatio >= 1:
		return usageErrorf("--lambda-min-ratio must be below 1, not %v", o.LambdaMinRatio)
	case o.Threads < 0:
		return usageErrorf("--threads must not be negative")
	case changed("lambda") && (changed("nlambda") || changed("lambda-min-ratio")):
		return usageErrorf("--lambda gives the values itself; leave out --nlambda and --lambda-min-ratio")
	case !hasGraph && f.tree == "score":
		return usageErrorf("--tree score needs a --graph with scores")
	case !hasGraph && f.tree == "" && (o.LargestComponent || f.edgeWeights != "unit"):
		return usageErrorf("--largest-component and --edge-weights need --graph or --tree")
	}
	o.Loss, _ = loss.ByName(f.loss)
	o.Tree = fused.Tree(f.tree)
	if f.edgeWeights != "unit" {
		o.EdgeWeights = fused.EdgeWeights(f.edgeWeights)
	}
	if f.inner != "newton" {
		o.Inner = fused.Inner(f.inner)
	}
	return nil
}

// useOneGamma sets the γ of a fit that is not cross-validated.
func (f *modelFlags) useOneGamma() error {
	if len(f.gammas) > 1 {
		return usageErrorf("--gamma takes one value here; saifuse cv searches a list")
	}
	if len(f.gammas) == 1 {
		f.options.Gamma = f.gammas[0]
	}
	return nil
}

// penalties is a flag that lists finite numbers from 0 up.
type penalties []float64

func (p *penalties) Type() string { return "A,B,..." }

func (p *penalties) String() string {
	return strings.Join(strings.Fields(strings.Trim(fmt.Sprint(*p), "[]")), ",")
}

func (p *penalties) Set(list string) error {
	for word := range strings.SplitSeq(list, ",") {
		v, err := strconv.ParseFloat(strings.TrimSpace(word), 64)
		switch {
		case err != nil || math.IsNaN(v) || math.IsInf(v, 0):
			return fmt.Errorf("%q is not a finite number", word)
		case v < 0:
			return fmt.Errorf("%s is negative; a penalty is 0 or more", word)
		}
		*p = append(*p, v)
	}
	return nil
}

// requirePositive refuses a zero, which the libraries would take for their
// default, as well as a negative value.
func requirePositive(cmd *cobra.Command, names ...string) error {
	for _, name := range names {
		flag := cmd.Flag(name)
		if v, err := strconv.ParseFloat(flag.Value.String(), 64); flag.Changed && (err != nil || !(v > 0) || math.IsInf(v, 0)) {
			return usageErrorf("--%s must be a positive number, not %s", name, flag.Value)
		}
	}
	return nil
}

func noArguments(cmd *cobra.Command, args []string) error {
	if len(args) > 0 {
		return fmt.Errorf("%s takes only flags, but was given %q; separate the items of a list by commas, without spaces", cmd.Name(), args[0])
	}
	return nil
}
