package network

import (
	"slices"
	"strings"

	"github.com/saifuse/saifuse/internal/lazy"
	market "github.com/saifuse/saifuse/internal/read/mtx"
)

// A Format is a kind of graph file. The zero value asks for detection.
type Format string

// The formats that [Read] knows, which package graph repeats.
const (
	EdgeList     Format = "edges"
	STRING       Format = "string"
	BioGRID      Format = "biogrid"
	MITAB        Format = "mitab"
	SIF          Format = "sif"
	GraphML      Format = "graphml"
	GML          Format = "gml"
	MatrixMarket Format = "mtx"
	Adjacency    Format = "adjacency"
	Newick       Format = "newick"
	Taxonomy     Format = "taxonomy"
)

// Formats returns the formats that [Read] knows.
func Formats() []Format {
	return []Format{EdgeList, STRING, BioGRID, MITAB, SIF, GraphML, GML, MatrixMarket, Adjacency, Newick, Taxonomy}
}

// parse finds the format, and runs its parser.
func (r *reader) parse() (err error) {
	lines := r.in.Peek(sampleLines)
	r.sample = newSample(lines)
	format := r.options.Format
	if format == "" {
		if format, err = r.detect(lines); err != nil {
			return err
		}
	}
	r.source.Format = format
	if err := r.checkOptions(format); err != nil {
		return err
	}
	switch format {
	case EdgeList, STRING:
		return r.readEdgeList()
	case BioGRID:
		return r.readBioGRID()
	case MITAB:
		return r.readMITAB()
	case SIF:
		return r.readSIF()
	case GraphML:
		return r.readGraphML()
	case GML:
		return r.readGML()
	case MatrixMarket:
		return r.readMatrixMarket()
	case Adjacency:
		return r.readAdjacency()
	case Newick:
		return r.readNewick()
	case Taxonomy:
		return r.readTaxonomy()
	}
	return r.errorf("there is no graph format %q; {graph-format} takes one of %v", format, Formats())
}

// checkOptions refuses an option that the format would have to ignore.
func (r *reader) checkOptions(format Format) error {
	o := r.options
	for _, option := range []struct {
		key     string
		set     bool
		formats []Format
	}{
		{"{edge-columns}", len(o.EdgeColumns) > 0, []Format{EdgeList, STRING, BioGRID, MITAB}},
		{"{score-column}", r.wantsScore(), []Format{EdgeList, STRING, BioGRID, MITAB, GraphML, GML}},
		{"{node-attribute}", o.NameAttribute != "", []Format{GraphML, GML}},
		{"{organism}", o.Organism != "", []Format{BioGRID, MITAB}},
	} {
		if option.set && slices.Contains(Formats(), format) && !slices.Contains(option.formats, format) {
			return r.errorf("%s does not apply to the format %q; leave it out, or give {graph-format}", option.key, format)
		}
	}
	return nil
}

var (
	gmlStart = lazy.Regexp(`^(\s|#.*\n|\w+[ \t]+("[^"]*"|[-+.\d]+)\s)*graph\s*\[`)
	xmlStart = lazy.Regexp(`^\s*<(\?xml|!--|!DOCTYPE|(\w+:)?graphml|graph\s|gexf|html)`)
	// foreignStart matches JSON, Graphviz and Pajek.
	foreignStart = lazy.Regexp(`^\s*(\{\s*"|\[\s*[\[{]|(strict\s+)?(di)?graph(\s+\S+)?\s*\{|(?i:\*(vertices|network))\s)`)
)

// detect tells the format from the first lines.
func (r *reader) detect(lines [][]byte) (Format, error) {
	var head []byte
	for _, line := range lines {
		if head = append(append(head, line[:min(len(line), 1024)]...), '\n'); len(head) > 8192 {
			break
		}
	}
	s := r.sample
	switch {
	case market.IsBanner(head):
		return MatrixMarket, nil
	case xmlStart().Match(head):
		return GraphML, nil
	case gmlStart().Match(head):
		return GML, nil
	case r.isNewick(head, lines):
		return Newick, nil
	case nexusStart().Match(head):
		return "", r.errorf("this is a NEXUS file; save the tree as Newick")
	case foreignStart().Match(head):
		return "", r.errorf("this looks like JSON, Graphviz or Pajek; export the graph as GraphML or as an edge list")
	case len(s.rows) == 0:
		return EdgeList, nil
	case s.isMITAB():
		return MITAB, nil
	case s.column(bioGRIDSymbols[0]) >= 0 && s.column(bioGRIDSymbols[1]) >= 0:
		return BioGRID, nil
	case s.namesEnds() && s.column("combined_score") >= 0:
		return STRING, nil
	case s.namesEnds() && !isCount(slices.DeleteFunc(slices.Clone(s.rows[0]), isMissing)) || len(r.options.EdgeColumns) > 0 || r.wantsScore():
		return EdgeList, nil
	case strings.HasSuffix(strings.TrimSuffix(strings.ToLower(r.in.Name), ".gz"), ".sif") || s.isSIF():
		return SIF, nil
	}
	switch matrix, edges := s.squareOrList(); {
	case matrix && edges:
		return "", r.errorf("%w: these numbers make both an adjacency matrix and an edge list; [[give {graph-format adjacency} or edges||label the matrix, or head the list with from and to]]", ErrAmbiguous)
	case matrix:
		return Adjacency, nil
	}
	return EdgeList, nil
}
