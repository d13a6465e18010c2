package names

import (
	"strings"

	"github.com/saifuse/saifuse/graph"
)

// graphFlags puts the command's flags in place of the options of package graph.
var graphFlags = strings.NewReplacer(
	"ReadOptions.Format", "--graph-format",
	"ReadOptions.EdgeColumns", "--edge-columns",
	"ReadOptions.ScoreColumn", "--score-column",
	"ReadOptions.NameAttribute", "--node-attribute",
	"ReadOptions.NodeNames", "--node-names",
	"ReadOptions.Organism", "--organism",
	"ReadOptions.MinScore", "--min-score",
	"Limits.Cells", "--max-cells",
	"Limits.Line", "--max-line",
	"Limits.Depth", "--max-depth",
	"Limits.Unpacked", "--max-unpacked",
)

// A flagError is an error of package graph as the command words it.
type flagError struct{ error }

func (e flagError) Error() string { return graphFlags.Replace(e.error.Error()) }
func (e flagError) Unwrap() error { return e.error }

// withFlags rewords the results of graph.Read for the command's users.
func withFlags(g *graph.Graph, source *graph.Source, err error) (*graph.Graph, *graph.Source, error) {
	if source != nil {
		for k, note := range source.Notes {
			source.Notes[k] = graphFlags.Replace(note)
		}
	}
	if err != nil {
		err = flagError{err}
	}
	return g, source, err
}
