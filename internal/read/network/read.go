// Package network reads the nodes and edges of a file. Package graph documents
// its options and results.
package network

import (
	"errors"
	"fmt"
	"math"

	"github.com/saifuse/saifuse/internal/read/textio"
)

// The errors for a file that can be read in two ways, and for one past MaxEdges.
var (
	ErrAmbiguous    = errors.New("ambiguous file")
	ErrTooManyEdges = errors.New("too many edges")
)

// Options is graph.ReadOptions, less the limits that the file was opened with.
type Options struct {
	Format                     Format
	EdgeColumns                []string
	ScoreColumn, NameAttribute string
	NodeNames                  []string
	Organism                   string
	MinScore                   *float64
	Rename                     func(name string) (string, bool)
	MaxEdges                   int
	// FindRoots asks for Source.Roots.
	FindRoots bool
}

// Source is graph.Source, and what a file says of trees.
type Source struct {
	Format                                                         Format
	Nodes                                                          []string
	Namings                                                        []Naming
	Unlabelled                                                     int
	Score                                                          string
	Lowest, Highest                                                float64
	Unscored, BelowMinScore, Dropped, Loops, Repeats, DroppedNodes int
	Notes                                                          []string
	// Parents holds that of each of the Nodes if the file is a tree. Roots lists the
	// nodes that are nobody's child, if a list of edges reads as parents and children.
	Parents, Roots []int
}

// An Edge is what graph.Edge is made of.
type Edge = struct {
	U, V  int
	Score float64
}

// A reader holds one file while the parser of its format runs.
type reader struct {
	*collector
	in     *textio.Reader
	sample *sample
}

// Read returns the nodes that the options keep, and their distinct edges, with
// U < V and sorted by U and then V. The edges are made in the caller's own type,
// so that they need no copy. With ErrTooManyEdges it returns the source alone.
func Read[E ~Edge](in *textio.Reader, options Options) (names []string, edges []E, source *Source, err error) {
	r := &reader{collector: newCollector(options), in: in}
	if n := len(options.EdgeColumns); n != 0 && n != 2 {
		return nil, nil, nil, r.errorf("an edge has two ends, but {edge-columns} gives %d", n)
	}
	if options.MinScore != nil && math.IsNaN(*options.MinScore) {
		return nil, nil, nil, r.errorf("{min-score} is not a number")
	}
	if in.Kind != textio.PlainText {
		return nil, nil, nil, r.errorf("this is a workbook, an archive or a NumPy array; unpack it, or save the graph as CSV")
	}
	err = r.parse()
	if in.Err() != nil { // a failure to read explains whatever the parser made of it
		err = in.Err()
	}
	if err != nil {
		return nil, nil, nil, err
	}
	if encoding := in.Encoding(); encoding != "" {
		r.notef("the text is read as %s", encoding)
	}
	r.finish()
	switch {
	case len(r.source.Nodes) == 0:
		return nil, nil, nil, r.errorf("the file has no edges")
	case r.source.Score == "" && options.MinScore != nil:
		return nil, nil, nil, r.errorf("the edges have no scores for {min-score} to test; name a column with {score-column}, or leave it out")
	case r.source.Unlabelled == 0 && options.NodeNames != nil:
		return nil, nil, nil, r.errorf("the file names its own nodes; leave out {node-names}")
	case r.overflow:
		return nil, nil, &r.source, r.errorf("%w: more than %d", ErrTooManyEdges, options.MaxEdges)
	}
	return r.names, sorted[E](&r.edges), &r.source, nil
}

// errorf formats an error about the file as a whole.
func (r *reader) errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %w", r.in.Name, fmt.Errorf(format, args...))
}
