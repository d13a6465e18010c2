package graph

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/saifuse/saifuse/internal/read/textio"
)

var (
	// ErrAmbiguous is wrapped by the error for a file that can be read in two ways.
	ErrAmbiguous = errors.New("ambiguous file")
	// ErrTooManyEdges is wrapped by the error for a file past [ReadOptions.MaxEdges].
	ErrTooManyEdges = errors.New("too many edges")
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
		return nil, nil, withOptions(err)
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
		return nil, nil, withOptions(err)
	}
	return read(in, options)
}

// A reader holds one file while the parser of its format runs.
type reader struct {
	*collector
	in     *textio.Reader
	sample *sample
}

func read(in *textio.Reader, options ReadOptions) (*Graph, *Source, error) {
	r := &reader{collector: newCollector(options), in: in}
	if n := len(options.EdgeColumns); n != 0 && n != 2 {
		return nil, nil, r.errorf("an edge has two ends, but ReadOptions.EdgeColumns gives %d", n)
	}
	if options.MinScore != nil && math.IsNaN(*options.MinScore) {
		return nil, nil, r.errorf("ReadOptions.MinScore is not a number")
	}
	if in.Kind != textio.PlainText {
		return nil, nil, r.errorf("this is a workbook, an archive or a NumPy array; unpack it, or save the graph as CSV")
	}
	err := r.parse()
	if in.Err() != nil { // a failure to read explains whatever the parser made of it
		err = in.Err()
	}
	if err != nil {
		return nil, nil, withOptions(err)
	}
	if encoding := in.Encoding(); encoding != "" {
		r.notef("the text is read as %s", encoding)
	}
	g := r.finish()
	switch {
	case len(r.source.Nodes) == 0:
		return nil, nil, r.errorf("the file has no edges")
	case r.source.Score == "" && options.MinScore != nil:
		return nil, nil, r.errorf("the edges have no scores for ReadOptions.MinScore to test; name a column with ReadOptions.ScoreColumn, or leave it out")
	case r.source.Unlabelled == 0 && options.NodeNames != nil:
		return nil, nil, r.errorf("the file names its own nodes; leave out ReadOptions.NodeNames")
	case g == nil:
		return nil, &r.source, r.errorf("%w: more than %d", ErrTooManyEdges, options.MaxEdges)
	}
	return g, &r.source, nil
}

// errorf formats an error about the file as a whole.
func (r *reader) errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %w", r.in.Name, fmt.Errorf(format, args...))
}

// A limitError names the field of [Limits] in place of the command's flag.
type limitError struct{ error }

func (e limitError) Unwrap() error { return e.error }

func (e limitError) Error() string {
	return strings.NewReplacer("--max-cells", "Limits.Cells", "--max-line", "Limits.Line", "--max-depth", "Limits.Depth", "--max-unpacked", "Limits.Unpacked").Replace(e.error.Error())
}

func withOptions(err error) error {
	if _, past := errors.AsType[*textio.LimitError](err); past {
		return limitError{err}
	}
	return err
}
