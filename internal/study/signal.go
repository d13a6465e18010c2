package study

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/read/image"
	"github.com/saifuse/saifuse/internal/read/names"
	"github.com/saifuse/saifuse/internal/read/table"
)

// A Signal is a value for each node of a graph, ready to be denoised.
type Signal struct {
	fused.Signal
	// Nodes is nil if they go by their numbers, from 1.
	Nodes []string
	// Name is that of the column of values.
	Name string
	// Geometry is nil unless the signal is an image.
	Geometry          *image.Geometry
	Summary, Warnings []string
}

// LoadSignal reads the column Options.Response of the table Options.Y, whose rows
// are the nodes of Options.Graph, or else one image. A chain breaks where the
// column named by breakAt changes.
func LoadSignal(ctx context.Context, o Options, breakAt string) (s *Signal, err error) {
	o.FoldColumn = breakAt // which gives it a role, so that it is not taken for the ids
	l := newLoader(o, toFit)
	switch isImage := image.Is(o.Y[0]); {
	case isImage && (o.Graph != "" || o.Response != "" || o.Weights != "" || breakAt != ""):
		return nil, wrongCall("an image brings its own graph and has no columns; leave out --graph, --response, --weights and --break-column")
	case isImage:
		s, err = l.imageSignal(ctx)
	case len(o.Y) > 1 || o.Image.Masks != nil || o.Image.Surfaces != nil:
		return nil, wrongCall("a second --y, --mask and --surface are for images, but %s is a table", o.Y[0])
	case o.Graph == "":
		return nil, wrongCall("--graph must say which rows are neighbours: chain, a grid such as grid:16x16, or a file")
	case breakAt != "" && o.Graph != "chain":
		return nil, wrongCall("--break-column needs --graph chain")
	default:
		s, err = l.tableSignal(ctx)
	}
	if err != nil {
		return nil, err
	}
	s.Summary, s.Warnings = l.study.Origin.Summary, l.study.Warnings
	return s, nil
}

func (l *loader) imageSignal(ctx context.Context) (*Signal, error) {
	l.Image.Limits = l.Limits
	data, err := image.Read(ctx, image.Single(l.Y...), l.Image)
	if err != nil {
		return nil, err
	}
	l.sayNotes(&table.Table{Source: l.Y[0], Notes: data.Notes, Warnings: data.Warnings})
	s := &Signal{Signal: fused.Signal{Values: data.Values}, Nodes: data.Geometry.Names(), Name: "value", Geometry: data.Geometry}
	if l.study.Geometry = data.Geometry; !data.Geometry.Placed() {
		return nil, wrongCall("%s holds surface data; give its mesh with --surface", l.Y[0])
	}
	s.Graph, err = l.imageGraph(s.Nodes)
	return s, err
}

func (l *loader) tableSignal(ctx context.Context) (s *Signal, err error) {
	if err := l.checkStdin(); err != nil {
		return nil, err
	}
	if l.files, err = l.read(ctx); err != nil {
		return nil, err
	}
	t := l.y[0]
	l.arrangeOutcomes(t)
	l.sayf("Read %s from %s", count(t.Rows, "node"), t.Source)
	l.sayNotes(t)
	if l.Response == "" {
		if l.Response, err = l.findResponse(); err != nil {
			return nil, err
		}
	}
	columns := map[string]int{}
	for _, name := range l.roles() {
		if columns[name] = names.Find([]string{name}, t.Names)[0]; columns[name] < 0 {
			return nil, l.absentColumn(name)
		}
	}
	s = &Signal{Name: l.Response}
	if s.Values, err = t.Numbers(columns[l.Response]); err != nil {
		return nil, err
	}
	l.warnOfCodes(fmt.Sprintf("%q of %s", l.Response, t.Source), s.Values, smallestFeatureCode)
	if l.Weights != "" {
		if s.Weights, err = nodeWeights(t, columns[l.Weights], s.Values); err != nil {
			return nil, err
		}
	}
	if l.FoldColumn != "" {
		if s.Breaks, err = changes(t, columns[l.FoldColumn]); err != nil {
			return nil, err
		}
		l.sayf("The chain breaks into %s by %q", count(len(s.Breaks)+1, "part"), l.FoldColumn)
	}
	if hasIDs(t) {
		s.Nodes = t.IDs
	}
	return s, l.placeSignal(s, t)
}

func nodeWeights(t *table.Table, j int, values []float64) ([]float64, error) {
	weights, err := t.Numbers(j)
	for i, w := range weights {
		if math.IsNaN(values[i]) {
			weights[i] = 0
		} else if !(w >= 0) {
			return nil, fmt.Errorf("%s: the weight is missing or negative; weights are 0 or more", t.Locate(i, j))
		}
	}
	return weights, err
}

// changes lists the rows at which a column differs from the row before.
func changes(t *table.Table, j int) (rows []int, err error) {
	labels := t.Strings(j)
	for i, label := range labels {
		if label == "" {
			return nil, fmt.Errorf("%s: the value is missing, so it is not known whether the chain breaks here; fill it in", t.Locate(i, j))
		} else if i > 0 && label != labels[i-1] {
			rows = append(rows, i)
		}
	}
	return rows, nil
}

// placeSignal gives s its graph. Nodes that the table lacks are added without a value.
func (l *loader) placeSignal(s *Signal, t *table.Table) error {
	if l.Graph == "chain" {
		return nil
	}
	if s.Shape = l.network.Shape(); s.Shape != nil && s.Shape[0]*s.Shape[1] != t.Rows {
		return fmt.Errorf("%s has %s, but %s has %d cells; give a row for each, row after row", t.Source, count(t.Rows, "row"), l.Graph, s.Shape[0]*s.Shape[1])
	} else if s.Shape != nil {
		return nil
	}
	if l.NeedScores && !l.network.Scored() {
		return fmt.Errorf("%s: the edges have no scores, which --edge-weights score needs; name their column with --score-column", l.Graph)
	}
	ids, seen := s.Nodes, map[string]bool{}
	for _, id := range ids {
		if seen[id] || id == "" {
			return fmt.Errorf("%s: the id %q is empty or repeated; give each node one row", t.Source, id)
		}
		seen[id] = true
	}
	if ids == nil {
		ids = numbered("x", 0, t.Rows)
	}
	matching, err := l.network.Match(ids)
	if err != nil {
		return err
	}
	nodes := l.network.Nodes()
	places := names.Find(nodes, ids)
	if lacking := where(len(nodes), func(k int) bool { return places[k] < 0 }); len(lacking) > 0 && len(lacking) < len(nodes) {
		l.sayf("%s lacks %s of the graph, to be filled from the neighbours: %s", t.Source, count(len(lacking), "node"), some(pick(nodes, lacking), examples))
		s.Nodes, s.Values = slices.Concat(ids, pick(nodes, lacking)), append(s.Values, slices.Repeat([]float64{math.NaN()}, len(lacking))...)
		if s.Weights != nil {
			s.Weights = append(s.Weights, make([]float64, len(lacking))...)
		}
		if matching, err = l.network.Match(s.Nodes); err != nil {
			return err
		}
	}
	l.sayMatching(matching)
	s.Graph = matching.Graph
	return nil
}
