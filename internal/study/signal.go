package study

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/anatomy"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/message"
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
	Geometry          *anatomy.Geometry
	Summary, Warnings []string
}

// SignalColumns names the columns that only a signal has.
type SignalColumns struct {
	// BreakColumn breaks the chain where its value changes.
	BreakColumn string
}

func (c SignalColumns) names() []string { return []string{c.BreakColumn} }

// LoadSignal reads the column Options.Response of the table Options.Y, whose rows
// are the nodes of Options.Graph, or else one image, or arrays.
func LoadSignal(ctx context.Context, o Options) (s *Signal, err error) {
	r := &request{Options: o, roles: o.roles(nil), log: &log{}}
	switch isImage := o.Arrays == nil && image.Is(o.Y[0]); {
	case o.Arrays != nil:
		s, err = r.signal(ctx, (*files).arraySignal)
	case isImage && (o.Graph != "" || o.Response != "" || o.Weights != "" || o.BreakColumn != ""):
		return nil, wrongCall("an image brings its own graph and has no columns; leave out {graph}, {response}, {weights} and {break-column}")
	case isImage:
		s, err = r.imageSignal(ctx)
	case len(o.Y) > 1 || o.Image.Masks != nil || o.Image.Surfaces != nil:
		return nil, wrongCall("a second {y}, {mask} and {surface} are for images, but %s is a table", o.Y[0])
	case o.Graph == "":
		return nil, wrongCall("{graph} must say which rows are neighbours: chain, a grid such as grid:16x16, or a file")
	case o.BreakColumn != "" && o.Graph != "chain":
		return nil, wrongCall("{break-column} needs {graph chain}")
	default:
		s, err = r.signal(ctx, (*files).tableSignal)
	}
	if err != nil {
		return nil, err
	}
	s.Summary, s.Warnings = r.summary, r.warnings
	return s, nil
}

func (r *request) imageSignal(ctx context.Context) (*Signal, error) {
	o := r.Image
	o.Limits = r.Limits
	data, err := image.Read(ctx, image.Single(r.Y...), o)
	if err != nil {
		return nil, err
	}
	r.sayNotes(&table.Table{Source: r.Y[0], Notes: data.Notes, Warnings: data.Warnings})
	s := &Signal{Signal: fused.Signal{Values: data.Values}, Nodes: data.Geometry.Names(), Name: "value", Geometry: data.Geometry}
	if !data.Geometry.Placed() {
		return nil, wrongCall("%s holds surface data; give its mesh with {surface}", r.Y[0])
	}
	w, err := r.imageGraph(data.Geometry, s.Nodes)
	s.Graph = w.graph
	return s, err
}

// signal reads the files, has take find the values in them, and puts those on the graph.
func (r *request) signal(ctx context.Context, take func(*files) (s *Signal, source string, err error)) (*Signal, error) {
	if err := r.checkStdin(); err != nil {
		return nil, err
	}
	f, err := r.read(ctx)
	if err != nil {
		return nil, err
	}
	s, source, err := take(f)
	if err != nil {
		return nil, err
	}
	r.warnOfCodes(fmt.Sprintf("%q of %s", s.Name, source), s.Values, smallestFeatureCode)
	if s.Graph != nil {
		return s, r.checkScores(r.Arrays.Scored)
	}
	return s, f.placeSignal(s, source)
}

func (f *files) arraySignal() (*Signal, string, error) {
	a := f.Arrays
	s := &Signal{Signal: fused.Signal{Values: a.Y.Numbers, Weights: a.Weights.Numbers, Shape: a.Shape, Graph: a.Positional}, Nodes: a.Y.Rows, Name: cmp.Or(a.Y.Name, "y")}
	order := rowOrder{length: len(s.Values), noun: "node", labels: s.Nodes, source: "{y}", log: f.log}
	if s.Weights != nil {
		if err := order.check("{weights}", a.Weights); err != nil {
			return nil, "", err
		}
	}
	if a.Parts.absent() {
		return s, "{y}", nil
	}
	err := order.check("{parts}", a.Parts)
	if err == nil {
		s.Breaks, err = changes(a.Parts.Texts, func(i int) string { return fmt.Sprintf("{parts}, value %d", i+1) })
	}
	return s, "{y}", err
}

func (f *files) tableSignal() (s *Signal, source string, err error) {
	t := f.y[0]
	p := &pairing{layout: &layout{files: f, turned: map[*table.Table]bool{}}}
	p.arrangeOutcomes(t)
	f.sayf("Read %s from %s", message.Count(t.Rows, "node"), t.Source)
	f.sayNotes(t)
	roles := f.roles
	if roles.response == "" {
		if roles.response, err = p.findResponse(); err != nil {
			return nil, "", err
		}
	}
	columns := map[string]int{}
	for _, name := range roles.all() {
		if columns[name] = names.Find([]string{name}, t.Names)[0]; columns[name] < 0 {
			return nil, "", f.absentColumn(name)
		}
	}
	s = &Signal{Name: roles.response}
	if s.Values, err = t.Numbers(columns[s.Name]); err != nil {
		return nil, "", err
	}
	if f.Weights != "" {
		if s.Weights, err = nodeWeights(t, columns[f.Weights], s.Values); err != nil {
			return nil, "", err
		}
	}
	if j := columns[f.BreakColumn]; f.BreakColumn != "" {
		if s.Breaks, err = changes(t.Strings(j), func(i int) string { return t.Locate(i, j) }); err != nil {
			return nil, "", err
		}
		f.sayf("The chain breaks into %s by %q", message.Count(len(s.Breaks)+1, "part"), f.BreakColumn)
	}
	if hasIDs(t) {
		s.Nodes = t.IDs
	}
	return s, t.Source, nil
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

// changes lists the places at which a label differs from the one before.
func changes(labels []string, locate func(int) string) (places []int, err error) {
	for i, label := range labels {
		if label == "" {
			return nil, fmt.Errorf("%s: the value is missing, so it is not known whether the chain breaks here; fill it in", locate(i))
		} else if i > 0 && label != labels[i-1] {
			places = append(places, i)
		}
	}
	return places, nil
}

// placeSignal gives s its graph. Nodes that the source lacks are added without a
// value, since they still link the others.
func (f *files) placeSignal(s *Signal, source string) error {
	if f.network == nil || f.Graph == "chain" {
		return nil
	}
	n := len(s.Values)
	if s.Shape = f.network.Shape(); s.Shape != nil && s.Shape[0]*s.Shape[1] != n {
		return fmt.Errorf("%s has %s, but %s has %d cells; give a row for each, row after row", source, message.Count(n, "row"), f.Graph, s.Shape[0]*s.Shape[1])
	} else if s.Shape != nil {
		return nil
	}
	if err := f.checkScores(f.network.Scored()); err != nil {
		return err
	}
	seen := map[string]bool{}
	for _, id := range s.Nodes {
		if seen[id] || id == "" {
			return fmt.Errorf("%s: the id %q is empty or repeated; give each node one row", source, id)
		}
		seen[id] = true
	}
	ids := lists.NamesOr(s.Nodes, "x", n)
	if lacking := f.network.Lacking(ids); len(lacking) > 0 {
		f.sayf("%s lacks %s of the graph, to be filled from the neighbours: %s", source, message.Count(len(lacking), "node"), message.Some(lacking, message.Examples))
		ids = append(ids, lacking...)
		s.Nodes, s.Values = ids, append(s.Values, slices.Repeat([]float64{math.NaN()}, len(lacking))...)
		if s.Weights != nil {
			s.Weights = append(s.Weights, make([]float64, len(lacking))...)
		}
	}
	matching, err := f.network.Match(ids)
	if err != nil {
		return err
	}
	f.sayMatching(matching)
	s.Graph = matching.Graph
	return nil
}
