package graph

import (
	"io"

	"github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/internal/read/network"
	"github.com/saifuse/saifuse/internal/read/textio"
)

var (
	// ErrAmbiguous is wrapped by the error for a file that can be read in two ways.
	ErrAmbiguous = network.ErrAmbiguous
	// ErrTooManyEdges is wrapped by the error for a file past [ReadOptions.MaxEdges].
	ErrTooManyEdges = network.ErrTooManyEdges
)

// ReadOptions says how to read a graph. The zero value detects the format and
// keeps everything.
type ReadOptions struct {
	// Format overrides the detection from content.
	Format Format

	// EdgeColumns, if not empty, gives the two columns that hold an edge's
	// ends, each by its header or its number from 1.
	EdgeColumns []string

	// ScoreColumn gives the column of scores in the same way, or the edge
	// attribute in GraphML and GML, or the type of confidence in PSI-MITAB.
	// "none" ignores scores. The default is the one with a name such as score
	// or weight, or else the only numeric one that does not hold ids.
	ScoreColumn string

	// NameAttribute is the node attribute that holds the names in GraphML and
	// GML, or "id"; "#id" is the node's own id where an attribute is called so.
	// The default is the first of name, label and symbol that the file has, or
	// else the id.
	NameAttribute string

	// NodeNames names the rows of a matrix without labels, in order. By default
	// they are named by their numbers, from 1.
	NodeNames []string

	// Organism, if not empty, is an NCBI taxon id such as "9606". Only the rows
	// of a BioGRID or PSI-MITAB file that have both ends in it are read.
	Organism string

	// MinScore, if not nil, drops the edges that score less or have no score.
	MinScore *float64

	// Rename, if not nil, is called once for each name in the file. It returns
	// the node's name in the graph, or false to drop the node and its edges.
	// Nodes that get the same name become one.
	Rename func(name string) (string, bool)

	// MaxEdges, if positive, bounds the edges kept. A file that has more is
	// still read to its end, in little memory, and its Source is returned with
	// an error that wraps ErrTooManyEdges.
	MaxEdges int

	Limits Limits
}

// Limits bounds what a file may ask of the machine. Zero means the default.
type Limits struct {
	Cells    int64 // entries of a matrix; 500 million
	Line     int64 // bytes in a line; 256 MiB
	Depth    int64 // levels of nesting in GraphML and GML; 100
	Unpacked int64 // bytes that a compressed file unpacks to; 8 GiB
}

// A Format is a kind of graph file. The zero value asks for detection.
type Format string

// The formats that [Read] knows.
const (
	EdgeList     Format = "edges"     // a row for each edge, with or without a header or a score
	STRING       Format = "string"    // STRING's downloads and web exports
	BioGRID      Format = "biogrid"   // BioGRID tab2 and tab3
	MITAB        Format = "mitab"     // PSI-MITAB 2.5 to 2.8
	SIF          Format = "sif"       // Cytoscape's simple interaction format
	GraphML      Format = "graphml"   // without hyperedges
	GML          Format = "gml"       // the Graph Modelling Language
	MatrixMarket Format = "mtx"       // a square matrix, coordinate or array
	Adjacency    Format = "adjacency" // a square table, labelled or not
	// Newick is a tree, with its inner nodes. An unnamed one is called after two
	// leaves, as "mrca(A,B)". A branch scores √(mean length / its length).
	Newick Format = "newick"
	// Taxonomy is a table with a feature and its ranks on each row. It is never detected.
	Taxonomy Format = "taxonomy"
)

// Formats returns the formats that [Read] knows.
func Formats() (formats []Format) {
	for _, format := range network.Formats() {
		formats = append(formats, Format(format))
	}
	return formats
}

// A Source tells what a file held, and what became of it.
type Source struct {
	Format Format

	// Nodes lists every name in the file, kept or not, in order of appearance.
	Nodes []string

	// Namings lists the other ways in which the file names its nodes. It is
	// empty if the options chose one.
	Namings []Naming

	// Unlabelled is the order of a matrix without labels, and otherwise zero.
	Unlabelled int

	// Score names where the scores came from. If it is empty, the file has
	// none and every edge scores 1. Lowest and Highest are their range.
	Score           string
	Lowest, Highest float64

	// Unscored counts the edges that have no score though others do. They
	// score 0, and are below any MinScore.
	Unscored int

	// Each edge listed in the file is in the graph or in one of these counts,
	// the first that applies.
	BelowMinScore int
	Dropped       int // Rename dropped one of its ends
	Loops         int
	Repeats       int

	// DroppedNodes counts the names that Rename dropped.
	DroppedNodes int

	// Notes tells, in phrases for the user, what was assumed or passed over.
	Notes []string
}

// A Naming is another way to name the nodes of a file: to use it, read the file
// again with the two options that it gives.
type Naming struct {
	NameAttribute string
	EdgeColumns   []string

	// Nodes lists the distinct names: all those of GraphML or GML, and those in
	// the first rows of a table.
	Nodes []string
}

// ReadFile is [Read] for a file, or for standard input if path is "-".
func ReadFile(path string, options ReadOptions) (*Graph, *Source, error) {
	in, err := textio.Open(path, textio.Limits(options.Limits))
	if err != nil {
		return nil, nil, terms.Error(err)
	}
	defer in.Close()
	return read(in, options)
}

// Read reads a graph in any [Format], gzipped or not, in UTF-8, UTF-16 or
// Windows-1252. Directions are ignored, loops are dropped, and a repeated edge
// counts once with its highest score. Nodes are in order of appearance.
//
// Except for GraphML and GML, whose edges may precede their nodes' names, the
// file is a stream: memory is needed for its names and for the edges kept.
// Errors call r by its Name method, if it has one.
func Read(r io.Reader, options ReadOptions) (*Graph, *Source, error) {
	name := "graph"
	if file, ok := r.(interface{ Name() string }); ok {
		name = file.Name()
	}
	in, err := textio.NewReader(r, name, textio.Limits(options.Limits))
	if err != nil {
		return nil, nil, terms.Error(err)
	}
	return read(in, options)
}

func read(in *textio.Reader, o ReadOptions) (*Graph, *Source, error) {
	names, edges, s, err := network.Read[Edge](in, network.Options{
		Format: network.Format(o.Format), EdgeColumns: o.EdgeColumns, ScoreColumn: o.ScoreColumn, NameAttribute: o.NameAttribute,
		NodeNames: o.NodeNames, Organism: o.Organism, MinScore: o.MinScore, Rename: o.Rename, MaxEdges: o.MaxEdges,
	})
	if s == nil {
		return nil, nil, terms.Error(err)
	}
	source := &Source{
		Format: Format(s.Format), Nodes: s.Nodes, Unlabelled: s.Unlabelled, Score: s.Score, Lowest: s.Lowest, Highest: s.Highest,
		Unscored: s.Unscored, BelowMinScore: s.BelowMinScore, Dropped: s.Dropped, Loops: s.Loops, Repeats: s.Repeats,
		DroppedNodes: s.DroppedNodes, Notes: terms.All(s.Notes),
	}
	for _, naming := range s.Namings {
		source.Namings = append(source.Namings, Naming(naming))
	}
	if err != nil {
		return nil, source, terms.Error(err)
	}
	return &Graph{names: names, edges: edges}, source, nil
}

// terms spells the readers' options as this package's fields.
var terms message.Terms = func(key, value string) (string, bool) {
	field, has := map[string]string{
		"graph-format": "ReadOptions.Format", "edge-columns": "ReadOptions.EdgeColumns", "score-column": "ReadOptions.ScoreColumn",
		"node-attribute": "ReadOptions.NameAttribute", "node-names": "ReadOptions.NodeNames", "organism": "ReadOptions.Organism",
		"min-score": "ReadOptions.MinScore", "max-cells": "Limits.Cells", "max-line": "Limits.Line", "max-depth": "Limits.Depth",
		"max-unpacked": "Limits.Unpacked",
	}[key]
	if value != "" {
		value = " " + value
	}
	if !has { // the braces are the file's own
		return "{" + key + value + "}", false
	}
	return field + value, true
}
