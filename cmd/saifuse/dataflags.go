package main

import (
	"math"

	"github.com/spf13/cobra"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/read/study"
	"github.com/saifuse/saifuse/internal/read/table"
	"github.com/saifuse/saifuse/internal/read/textio"
)

// dataFlags say which files to read, and how. A command registers the groups
// that concern it.
type dataFlags struct {
	options                    study.Options
	transpose                  bool
	minScore                   float64
	impute, decimal, indexBase string
}

func (f *dataFlags) registerFiles(cmd *cobra.Command, yUsage string) {
	flags, o := cmd.Flags(), &f.options
	flags.StringArrayVar(&o.X, "x", nil, "the `file` of features, or - for standard input; several are joined by sample id")
	flags.StringVar(&o.Y, "y", "", yUsage)
	cobra.CheckErr(cmd.MarkFlagRequired("x"))
}

func (f *dataFlags) registerOutcome(cmd *cobra.Command) {
	flags, o := cmd.Flags(), &f.options
	flags.StringVar(&o.Response, "response", "", "the `column` of the outcome, or for Cox of the time")
	flags.StringVar(&o.Event, "event", "", "for Cox, the `column` with 1 for an event and 0 for a censored time")
	flags.StringVar(&o.Positive, "positive", "", "the `class` coded 1 (default: the later in sorted order), or for Cox the value of an event")
	flags.StringVar(&o.Weights, "weights", "", "the `column` of sample weights")
}

func (f *dataFlags) registerCovariates(cmd *cobra.Command) {
	flags, o := cmd.Flags(), &f.options
	flags.StringSliceVar(&o.Covariates, "covariates", nil, "`columns` that are not penalised; those of text become indicators")
	flags.StringSliceVar(&o.Categories, "categories", nil, "`covariates` that are categories although written as numbers")
	addChoiceFlag(cmd, &f.impute, "impute", "fill missing features by", "mean")
}

func (f *dataFlags) registerGraph(cmd *cobra.Command) {
	flags, o := cmd.Flags(), &f.options
	flags.StringVar(&o.Graph, "graph", "", "the network: a `file`, chain, or a grid such as grid:16x16")
	flags.Float64Var(&f.minScore, "min-score", 0, "keep the edges that have at least this `score`")
}

func (f *dataFlags) registerGraphFormat(cmd *cobra.Command) {
	flags, network := cmd.Flags(), &f.options.Network
	read := &network.Read
	addChoiceFlag(cmd, (*string)(&read.Format), "graph-format", "the format of --graph", words(graph.Formats())...)
	flags.StringSliceVar(&read.EdgeColumns, "edge-columns", nil, "the two `columns` of an edge's ends, by name or by number from 1")
	flags.StringVar(&read.ScoreColumn, "score-column", "", "the `column` or attribute of the scores, or none")
	flags.StringVar(&read.NameAttribute, "node-attribute", "", "the `attribute` that names the nodes in GraphML and GML")
	flags.StringVar(&read.Organism, "organism", "", "keep the edges of this `taxon`, such as 9606, from BioGRID or PSI-MITAB")
	flags.StringVar(&network.NodeNames, "node-names", "", "a `file` that names the nodes of an unlabelled matrix, in order")
	addChoiceFlag(cmd, &f.indexBase, "index-base", "the first node's number in a list of numbered edges", "0", "1")
	endSection(cmd, "Reading the graph")
}

func (f *dataFlags) registerTableFormat(cmd *cobra.Command) {
	flags, o := cmd.Flags(), &f.options
	flags.BoolVar(&f.transpose, "transpose", false, "the features of --x are in rows; =false for columns (default: found from the names)")
	flags.StringSliceVar(&o.Drop, "drop", nil, "`columns` of --x that are no features; * stands for any text")
	addChoiceFlag(cmd, (*string)(&o.Collapse), "collapse", "merge features of one name by", string(table.Mean), string(table.MaxVariance))
	flags.StringArrayVar(&o.Aliases, "aliases", nil, "a `file` that maps ids to names, for features and nodes; may be repeated")
	flags.StringVar(&o.FeatureNames, "feature-names", "", "a `file` that names the features of a table without a header, in order")
	flags.BoolVar(&o.CompleteCases, "complete-cases", false, "leave out the samples that lack a covariate, a weight or a fold")
	addLayoutFlags(cmd, &o.XTable, "", "--x")
	addLayoutFlags(cmd, &o.YTable, "y-", "--y")
	addChoiceFlag(cmd, &f.decimal, "decimal", "the decimal mark of both", "point", "comma")
	endSection(cmd, "Reading tables")

	flags.Int64Var(&o.Limits.Cells, "max-cells", textio.DefaultCells, "cells in a table or matrix")
	flags.Int64Var(&o.Limits.Line, "max-line", textio.DefaultLine, "bytes in a line")
	flags.Int64Var(&o.Limits.Depth, "max-depth", textio.DefaultDepth, "levels of nesting")
	flags.Int64Var(&o.Limits.Unpacked, "max-unpacked", textio.DefaultUnpacked, "bytes that a compressed file unpacks to")
	endSection(cmd, "Limits")
}

func addLayoutFlags(cmd *cobra.Command, o *table.Options, prefix, file string) {
	addChoiceFlag(cmd, (*string)(&o.Format), prefix+"format", "the format of "+file, words(table.Formats)...)
	cmd.Flags().StringVar(&o.Sheet, prefix+"sheet", "", "the `sheet` of "+file+", by name or by number from 1")
	addChoiceFlag(cmd, (*string)(&o.Header), prefix+"header", "whether "+file+" has a header", string(table.WithHeader), string(table.NoHeader))
	cmd.Flags().StringVar(&o.IDColumn, prefix+"id-column", "", "the `column` of ids in "+file+": its name, 1 for the first, or none")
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

func (f *dataFlags) resolve(cmd *cobra.Command) (study.Options, error) {
	o, changed := f.options, cmd.Flags().Changed
	if err := requirePositive(cmd, "max-cells", "max-line", "max-depth", "max-unpacked"); err != nil {
		return o, err
	}
	// An unset shell variable must not quietly change the model.
	for _, name := range []string{"y", "graph", "weights", "fold-column", "out", "report"} {
		if changed(name) && cmd.Flag(name).Value.String() == "" {
			return o, usageErrorf("--%s was given an empty name", name)
		}
	}
	for _, name := range graphFlags {
		if changed(name) && o.Graph == "" {
			return o, usageErrorf("--%s needs --graph", name)
		}
	}
	if changed("edge-columns") && len(o.Network.Read.EdgeColumns) != 2 {
		return o, usageErrorf("--edge-columns takes two columns, such as 1,2")
	}
	if math.IsNaN(f.minScore) {
		return o, usageErrorf("--min-score must be a number")
	}
	if changed("min-score") {
		o.Network.Read.MinScore = &f.minScore
	}
	if changed("transpose") {
		o.Transpose = &f.transpose
	}
	if f.indexBase != "" {
		o.Network.IndexBase = new(int(f.indexBase[0] - '0'))
	}
	mark := map[string]byte{"point": '.', "comma": ','}[f.decimal]
	o.XTable.Decimal, o.YTable.Decimal = mark, mark
	o.Impute = f.impute != ""
	return o, nil
}
