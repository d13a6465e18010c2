package main

import (
	"math"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/read/table"
	"github.com/saifuse/saifuse/internal/read/textio"
)

// The flags here say which files to read, and how. A command registers the groups
// that concern it.

func (c *invocation) registerFiles(yUsage string) {
	flags, o := c.cmd.Flags(), &c.Data
	flags.StringArrayVar(&o.X, "x", nil, "the `file` of features: a table, an image, a 10x folder, or - for standard input; several tables are joined by sample id")
	flags.StringArrayVar(&o.Y, "y", nil, yUsage+"; several are joined on the ids that they share")
	flags.StringArrayVar(&o.Images, "images", nil, "in place of --x, the `column` of --y with each sample's image, relative to that table; repeat it for a second hemisphere")
}

func (c *invocation) registerOutcome() {
	flags, o := c.cmd.Flags(), &c.Data
	flags.StringVar(&o.Response, "response", "", "the `column` of the outcome, or for Cox of the time")
	flags.StringVar(&o.Event, "event", "", "for Cox, the `column` with 1 for an event and 0 for a censored time")
	flags.StringVar(&o.FollowUp, "follow-up", "", "for Cox, the `column` with the time of those whose --response is missing")
	flags.StringVar(&o.Start, "start", "", "for Cox, the `column` with the time after which a row is at risk")
	flags.StringVar(&o.Trials, "trials", "", "for the logistic loss, the `column` of trials, of which --response counts the successes")
	flags.StringArrayVar(&o.Positive, "positive", nil, "the `class` coded 1 (default: the later in sorted order), or for Cox the value of an event; may be repeated")
	flags.StringVar(&o.Weights, "weights", "", "the `column` of sample weights")
	c.registerBaseline()
}

// registerBaseline is part of registerOutcome, and the part that predictions need.
func (c *invocation) registerBaseline() {
	flags, o := c.cmd.Flags(), &c.Data
	flags.StringVar(&o.Offset, "offset", "", "the `column` of a known part of the linear predictor, such as the log of an exposure")
	flags.StringVar(&o.Strata, "strata", "", "for Cox, the `column` whose values have a baseline hazard each")
}

func (c *invocation) registerFolds() {
	c.registerGroups("hold out together")
	c.option("seed", "determines the random splits")
}

func (c *invocation) registerGroups(use string) {
	flags, o := c.cmd.Flags(), &c.Data
	flags.StringVar(&o.FoldColumn, "fold-column", "", use+" the samples that share a value in this `column`, such as a site or a patient")
	flags.StringVar(&o.GroupPattern, "group-pattern", "", "the same by the first group that this `regex` captures in each sample id")
}

func (c *invocation) registerAbsent() {
	c.option("absent", "give a feature that the data lacks its training")
}

func (c *invocation) registerCovariates() {
	flags, o := c.cmd.Flags(), &c.Data
	flags.StringSliceVar(&o.Covariates, "covariates", nil, "`columns` that are not penalised; those of text become indicators")
	flags.StringSliceVar(&o.Categories, "categories", nil, "`covariates` that are categories although written as numbers")
	c.option("impute", "fill missing features by")
	flags.Float64Var(&c.maxMissing, "max-missing", 0, "leave out the features that are missing in more than this `share` of the samples")
	flags.StringVar(&o.PenaltyFactors, "penalty-factors", "", "a `file` with a feature and the factor of its L1 term on each row; others have 1")
}

func (c *invocation) registerGraph() {
	flags, o := c.cmd.Flags(), &c.Data
	flags.StringVar(&o.Graph, "graph", "", "the network: a `file`, chain, or a grid such as grid:16x16")
	flags.Float64Var(&c.minScore, "min-score", 0, "keep the edges that have at least this `score`")
}

func (c *invocation) registerGraphFormat() {
	flags, network := c.cmd.Flags(), &c.Data.Network
	read := &network.Read
	addChoiceFlag(c.cmd, (*string)(&read.Format), "graph-format", "the format of --graph", words(graph.Formats())...)
	flags.StringSliceVar(&read.EdgeColumns, "edge-columns", nil, "the two `columns` of an edge's ends, by name or by number from 1")
	flags.StringVar(&read.ScoreColumn, "score-column", "", "the `column` or attribute of the scores, or none")
	flags.StringVar(&read.NameAttribute, "node-attribute", "", "the `attribute` that names the nodes in GraphML and GML")
	flags.StringVar(&read.Organism, "organism", "", "keep the edges of this `taxon`, such as 9606, from BioGRID or PSI-MITAB")
	flags.StringVar(&network.NodeNames, "node-names", "", "a `file` that names the nodes of an unlabelled matrix, in order")
	addChoiceFlag(c.cmd, &c.indexBase, "index-base", "the first node's number in a list of numbered edges", "0", "1")
	endSection(c.cmd, "Reading the graph")
}

func (c *invocation) registerTableFormat() {
	c.registerImages()
	flags, o := c.cmd.Flags(), &c.Data
	flags.StringArrayVar(&o.Where, "where", nil, "keep the samples that meet a `condition`, COL=A,B or COL!=A,B; may be repeated")
	flags.BoolVar(&o.CompleteCases, "complete-cases", false, "leave out the samples that lack a covariate, weight, offset, stratum or fold")
	flags.StringSliceVar(&o.Missing, "missing", nil, "more `words` or codes that mean missing in any table, such as -9999")
	flags.StringVar(&o.IDPattern, "id-pattern", "", "where this `regex` matches a sample id, its first group is the id")
	flags.StringVar(&o.NamePattern, "name-pattern", "", "the same `regex` for the names of features, nodes and aliases")
	flags.StringArrayVar(&o.Aliases, "aliases", nil, "a `file` that maps ids to names, for features and nodes; may be repeated")
	flags.StringSliceVar(&o.AliasColumns, "alias-columns", nil, "its `columns` FROM,TO, by name or by number from 1")
	addChoiceFlag(c.cmd, (*string)(&o.Collapse), "collapse", "merge features of one name by", string(table.Mean), string(table.Sum), string(table.MaxVariance))
	c.option("normalize", "take log2(x + 1) of the features or of their counts per million, or centred log-ratios")
	endSection(c.cmd, "Samples and names")

	flags.BoolVar(&c.transpose, "transpose", false, "the features of --x are in rows; =false for columns (default: found from the names)")
	flags.StringSliceVar(&o.Drop, "drop", nil, "`columns` of --x that are no features; * stands for any text")
	flags.StringVar(&o.FeatureNames, "feature-names", "", "a `file` that names the features of a table without a header, in order")
	flags.StringVar(&o.SampleNames, "sample-names", "", "a `file` that names the samples of a table without ids, in order")
	addLayoutFlags(c.cmd, &o.XTable, "", "--x")
	addLayoutFlags(c.cmd, &o.YTable, "y-", "--y")
	addChoiceFlag(c.cmd, &c.decimal, "decimal", "the decimal mark of both", "point", "comma")
	endSection(c.cmd, "Reading tables")
	c.registerLimits()
}

func (c *invocation) registerLimits() {
	flags, o := c.cmd.Flags(), &c.Data
	flags.Int64Var(&o.Limits.Cells, "max-cells", textio.DefaultCells, "cells in a table or matrix")
	flags.Int64Var(&o.Limits.Line, "max-line", textio.DefaultLine, "bytes in a line")
	flags.Int64Var(&o.Limits.Depth, "max-depth", textio.DefaultDepth, "levels of nesting")
	flags.Int64Var(&o.Limits.Unpacked, "max-unpacked", textio.DefaultUnpacked, "bytes that a compressed file unpacks to")
	endSection(c.cmd, "Limits")
}

func addLayoutFlags(cmd *cobra.Command, o *table.Options, prefix, file string) {
	addChoiceFlag(cmd, (*string)(&o.Format), prefix+"format", "the format of "+file, words(table.Formats)...)
	cmd.Flags().StringVar(&o.Sheet, prefix+"sheet", "", "the `sheet` of "+file+", by name or by number from 1")
	addChoiceFlag(cmd, (*string)(&o.Header), prefix+"header", "whether "+file+" has a header", string(table.WithHeader), string(table.NoHeader))
	cmd.Flags().StringVar(&o.IDColumn, prefix+"id-column", "", "the `column` of ids in "+file+": its name, several between commas, 1 for the first, or none")
	cmd.Flags().IntSliceVar(&o.SkipRows, prefix+"skip-rows", nil, "`lines` of "+file+" to pass over, counted from 1")
}

func words[S ~string](values []S) []string {
	all := make([]string, len(values))
	for i, v := range values {
		all[i] = string(v)
	}
	return all
}

// graphFlags are those that mean nothing without --graph.
var graphFlags = []string{"min-score", "graph-format", "edge-columns", "score-column", "node-attribute", "organism", "node-names", "index-base"}

// namingFlags are those that cannot be empty.
var namingFlags = []string{
	"y", "graph", "taxonomy", "weights", "fold-column", "out", "report",
	"offset", "strata", "start", "follow-up", "penalty-factors", "group-pattern", "id-pattern", "name-pattern", "sample-names",
	"images", "mask", "surface", "atlas", "break-column", "position", "exposure", "trials", "plot",
}

func isEmpty(value pflag.Value) bool {
	if list, ok := value.(pflag.SliceValue); ok {
		return slices.Contains(list.GetSlice(), "")
	}
	return value.String() == ""
}

func (c *invocation) resolveData() error {
	o, changed := &c.Data, c.cmd.Flags().Changed
	if err := requirePositive(c.cmd, "max-cells", "max-line", "max-depth", "max-unpacked"); err != nil {
		return err
	}
	// An unset shell variable must not quietly change the model.
	for _, name := range namingFlags {
		if changed(name) && isEmpty(c.cmd.Flag(name).Value) {
			return usageErrorf("--%s was given an empty name", name)
		}
	}
	if changed("taxonomy") {
		if changed("graph") || changed("graph-format") {
			return usageErrorf("--taxonomy takes the place of --graph and its format; give one of the two")
		}
		o.Graph, o.Network.Read.Format = c.taxonomy, graph.Taxonomy
	}
	for _, name := range graphFlags {
		if changed(name) && o.Graph == "" {
			return usageErrorf("--%s needs --graph", name)
		}
	}
	if changed("edge-columns") && len(o.Network.Read.EdgeColumns) != 2 {
		return usageErrorf("--edge-columns takes two columns, such as 1,2")
	}
	if math.IsNaN(c.minScore) {
		return usageErrorf("--min-score must be a number")
	}
	if changed("min-score") {
		o.Network.Read.MinScore = &c.minScore
	}
	if changed("max-missing") {
		o.MaxMissing = &c.maxMissing
	}
	if slices.Equal(o.Positive, []string{""}) {
		o.Positive = nil
	}
	if changed("transpose") {
		o.Transpose = &c.transpose
	}
	if c.indexBase != "" {
		o.Network.IndexBase = new(int(c.indexBase[0] - '0'))
	}
	mark := map[string]byte{"point": '.', "comma": ','}[c.decimal]
	o.XTable.Decimal, o.YTable.Decimal = mark, mark
	return nil
}
