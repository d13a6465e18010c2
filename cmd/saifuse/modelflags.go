package main

import (
	"fmt"
	"math"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/saifuse/saifuse/internal/job"
	"github.com/saifuse/saifuse/internal/message"
)

// An optionFlag is an option of a request, as a flag.
type optionFlag struct{ option job.Option }

func (f optionFlag) String() string        { return f.option.Get() }
func (f optionFlag) Set(text string) error { return f.option.Set(text) }

func (f optionFlag) Type() string {
	return map[job.Kind]string{job.Toggle: "bool", job.Word: "name", job.Count: "int", job.Number: "float", job.Numbers: "A,B,...", job.Path: "string"}[f.option.Kind]
}

func addFlag(cmd *cobra.Command, option job.Option, name, usage string) {
	if option.Words != nil {
		usage += ": " + message.Alternatives(option.Words)
		defer offer(cmd, name, option.Words...)
	}
	if flag := cmd.Flags().VarPF(optionFlag{option}, name, "", usage); option.Kind == job.Toggle {
		flag.NoOptDefVal = "true"
	}
}

// addChoiceFlag adds a flag that accepts only words. Its default is what value
// holds already.
func addChoiceFlag(cmd *cobra.Command, value *string, name, usage string, words ...string) {
	addFlag(cmd, job.Choice(value, words...), name, usage)
}

// offer has the shell complete a flag with words.
func offer(cmd *cobra.Command, name string, words ...string) {
	// Registering fails only if there is no such flag, or twice for one flag.
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)))
}

// option adds the flag of the request's option with that key.
func (c *invocation) option(key, usage string) {
	option, _ := c.Option(key)
	addFlag(c.cmd, option, key, usage)
}

const (
	edgeWeightsUsage = "an edge's weight in the penalty"
	threadsUsage     = "the number of cores to use (default: all)"
)

// registerModel adds the flags that every fitting command has.
func (c *invocation) registerModel(lossUsage, standardizeUsage string) {
	c.option("tree", "cut the graph down to its maximum spanning forest by")
	c.option("edge-weights", edgeWeightsUsage)
	c.option("largest-component", "keep only the features of the graph's largest component")
	c.option("loss", lossUsage)
	c.option("ties", "for Cox, the rule for tied times")
	c.option("nonnegative", "keep every feature's coefficient at zero or above")
	c.option("no-intercept", "fix the intercept at zero")
	c.option("standardize", "penalise the features as if each had a standard deviation of 1"+standardizeUsage)
	c.option("threads", threadsUsage)
}

// registerPenalty adds the flags whose values analyze chooses itself.
func (c *invocation) registerPenalty(gammaUsage string) {
	c.option("fusion", "the balanced penalty, from 0 (the lasso) to below 1, in place of --gamma; try 0.5 on a network")
	c.option("gamma", gammaUsage)
	c.option("ridge", "the weight of half the sum of squared coefficients, constant along the path")
	c.option("lambda", "fit exactly these values, in place of a grid down from lambda max")
	c.option("nlambda", "the length of that grid")
	c.option("lambda-min-ratio", "its last value over its first (default: 1e-4 to 1e-2, to suit the model)")
	c.option("tol", "the largest duality gap, as a share of the null model's loss")
	c.option("inner", "the inner solver for the lasso and for trees")
}

func (c *invocation) registerCrossValidation() {
	c.option("folds", "the number of random folds, stratified by class or event; with --fold-column, of whole groups")
	c.registerFolds()
	c.option("measure", "the score (default: mse for the squared loss, else deviance)")
	endSection(c.cmd, "Cross-validation")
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
