package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/read/textio"
	"github.com/saifuse/saifuse/loss"
)

// modelFlags choose the model and how it is fitted.
type modelFlags struct {
	options                              fused.Options
	gammas, fusions, ridges              []float64
	loss, ties, tree, edgeWeights, inner string
}

func lossNames() (names []string) {
	for _, l := range loss.BuiltIn() {
		names = append(names, l.Name())
	}
	return names
}

// register adds the flags that every fitting command has.
func (f *modelFlags) register(cmd *cobra.Command, lossUsage string) {
	f.ties, f.edgeWeights, f.inner = "breslow", "unit", "newton"
	flags, o := cmd.Flags(), &f.options
	addChoiceFlag(cmd, &f.tree, "tree", "cut the graph down to its maximum spanning forest by", "score", "correlation")
	addChoiceFlag(cmd, &f.edgeWeights, "edge-weights", "an edge's weight in the penalty", "unit", "score", "degree")
	flags.BoolVar(&o.LargestComponent, "largest-component", false, "keep only the features of the graph's largest component")
	addChoiceFlag(cmd, &f.loss, "loss", lossUsage, lossNames()...)
	addChoiceFlag(cmd, &f.ties, "ties", "for Cox, the rule for tied times", "breslow", "efron")
	flags.BoolVar(&o.Penalty.Nonnegative, "nonnegative", false, "keep every feature's coefficient at zero or above")
	flags.BoolVar(&o.NoIntercept, "no-intercept", false, "fix the intercept at zero")
	flags.BoolVar(&o.Standardize, "standardize", false, "penalise the features as if each had a standard deviation of 1")
	flags.IntVar(&o.Threads, "threads", 0, "the number of cores to use (default: all)")
}

// registerPenalty adds the flags whose values analyze chooses itself.
func (f *modelFlags) registerPenalty(cmd *cobra.Command, gammaUsage string) {
	flags, o := cmd.Flags(), &f.options
	flags.Var((*penalties)(&f.fusions), "fusion", "the balanced penalty, from 0 (the lasso) to below 1, in place of --gamma; try 0.5 on a network")
	flags.Var((*penalties)(&f.gammas), "gamma", gammaUsage)
	flags.Var((*penalties)(&f.ridges), "ridge", "the weight of half the sum of squared coefficients, constant along the path")
	flags.Var((*penalties)(&o.Lambdas), "lambda", "fit exactly these values, in place of a grid down from lambda max")
	flags.IntVar(&o.NLambda, "nlambda", 100, "the length of that grid")
	flags.Float64Var(&o.LambdaMinRatio, "lambda-min-ratio", 0, "its last value over its first (default: 1e-4 to 1e-2, to suit the model)")
	flags.Float64Var(&o.Tolerance, "tol", 1e-9, "the largest duality gap, as a share of the null model's loss")
	addChoiceFlag(cmd, &f.inner, "inner", "the inner solver for the lasso and for trees", "newton", "cd", "fista")
}

// resolve checks the flags and completes f.options, but for the lists. The values
// are checked here too, so that a slip is reported before large files are read.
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
	case f.fusions != nil && f.gammas != nil:
		return usageErrorf("--fusion sets each feature's L1 weight itself, in place of --gamma; give one of the two")
	case f.fusions != nil && slices.Max(f.fusions) >= 1:
		return usageErrorf("--fusion must be below 1, not %v; for fusion with no L1 term, use --gamma 0", slices.Max(f.fusions))
	case changed("ties") && f.loss != "cox" && (f.loss != "" || !changed("event")):
		return usageErrorf("--ties needs --loss cox and --event")
	case !hasGraph && f.tree == "score":
		return usageErrorf("--tree score needs a --graph with scores")
	case !hasGraph && f.tree == "" && (o.LargestComponent || f.edgeWeights != "unit"):
		return usageErrorf("--largest-component and --edge-weights need --graph or --tree")
	}
	if o.Loss, _ = loss.ByName(f.loss); f.ties == "efron" {
		o.Loss = loss.Cox{Efron: true}
	}
	o.Tree = fused.Tree(f.tree)
	if f.edgeWeights != "unit" {
		o.EdgeWeights = fused.EdgeWeights(f.edgeWeights)
	}
	if f.inner != "newton" {
		o.Inner = fused.Inner(f.inner)
	}
	return nil
}

// useOnePenalty sets the penalty of a fit that is not cross-validated.
func (f *modelFlags) useOnePenalty() error {
	o := &f.options
	for _, flag := range []struct {
		name   string
		values []float64
		set    func(float64)
	}{
		{"gamma", f.gammas, func(v float64) { o.Gamma = v }},
		{"fusion", f.fusions, func(v float64) { o.Penalty.Fusion = &v }},
		{"ridge", f.ridges, func(v float64) { o.Penalty.Ridge = v }},
	} {
		switch values := slices.Compact(slices.Clone(flag.values)); {
		case len(values) > 1:
			return usageErrorf("--%s takes one value here; saifuse cv searches a list", flag.name)
		case len(values) == 1:
			flag.set(values[0])
		}
	}
	return nil
}

// refitFlags returns the flags of fit that, beside those of the data, give the
// curve's best fit.
func refitFlags(m *fused.Model, c fused.Curve) []string {
	exact, fusion := textio.FormatFloat, 0.0
	if c.Penalty.Fusion != nil {
		fusion = *c.Penalty.Fusion
	}
	args := []string{"--loss", m.Loss.Name(), "--fusion", exact(fusion), "--ridge", exact(c.Penalty.Ridge), "--lambda", exact(c.Lambda[c.Min])}
	for _, flag := range []struct {
		set   bool
		words []string
	}{
		{c.Tree != fused.WholeGraph, []string{"--tree", string(c.Tree)}},
		{c.EdgeWeights != fused.UnitWeights, []string{"--edge-weights", string(c.EdgeWeights)}},
		{loss.Describe(m.Loss).Efron, []string{"--ties", "efron"}},
		{m.Penalty.Nonnegative, []string{"--nonnegative"}},
		{m.Scales != nil, []string{"--standardize"}},
	} {
		if flag.set {
			args = append(args, flag.words...)
		}
	}
	return args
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
			return fmt.Errorf("%s is negative; it must be 0 or more", word)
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
		if flag == nil {
			continue
		}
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
