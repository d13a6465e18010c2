package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/anatomy"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/internal/read/image"
	"github.com/saifuse/saifuse/internal/read/names"
	"github.com/saifuse/saifuse/internal/read/table"
)

// A Signal is one or more values for each node of a graph, ready to be denoised.
type Signal struct {
	// Signal has all that the Series share, and so no Values.
	fused.Signal
	Series []Series
	// Nodes is nil if they go by their numbers, from 1.
	Nodes []string
	// Parts has the label of each piece of a broken chain, under the heading PartName.
	Parts    []string
	PartName string
	// Positions, if any, has the place of each node along a chain, under PositionName.
	Positions    []float64
	PositionName string
	// Rows has the row that each node came from, or is nil if they kept their order.
	Rows []int
	// Geometry is nil unless the signal is an image.
	Geometry          *anatomy.Geometry
	Summary, Warnings []string
}

// A Series is one column of values.
type Series struct {
	Name   string
	Values []float64
}

// Len returns the number of nodes.
func (s *Signal) Len() int { return len(s.Series[0].Values) }

// At returns the signal of one series.
func (s *Signal) At(k int) fused.Signal {
	one := s.Signal
	one.Values = s.Series[k].Values
	return one
}

// IsChain reports whether the nodes lie in a row, which may be broken.
func (s *Signal) IsChain() bool { return s.Graph == nil && len(s.Shape) <= 1 }

// Row returns the row of a node, from 0.
func (s *Signal) Row(u int) int {
	if s.Rows == nil {
		return u
	}
	return s.Rows[u]
}

// NodeName returns the id of a node, or else the number of its row.
func (s *Signal) NodeName(u int) string {
	if s.Nodes == nil {
		return strconv.Itoa(s.Row(u) + 1)
	}
	return s.Nodes[u]
}

// SignalColumns names the columns that only a signal has.
type SignalColumns struct {
	// BreakColumn labels the pieces of a chain, and PositionColumn orders each.
	BreakColumn, PositionColumn string
	// ExposureColumn and TrialsColumn hold what the counts are out of.
	ExposureColumn, TrialsColumn string
}

// SignalArrays holds what those columns would, and the series after Arrays.Y.
type SignalArrays struct {
	Position, Exposure, Trials Vector
	Others                     []Vector
}

func (c SignalColumns) names() []string {
	return []string{c.BreakColumn, c.PositionColumn, c.ExposureColumn, c.TrialsColumn}
}

// LoadSignal reads the column Options.Response of the table Options.Y, or several with
// commas between them, whose rows are the nodes of Options.Graph; or one image, or arrays.
func LoadSignal(ctx context.Context, o Options) (s *Signal, err error) {
	r := &request{Options: o, roles: o.roles(nil), log: &log{}}
	switch isImage := o.Arrays == nil && (o.Image.Held[o.Y[0]] != nil || image.Is(o.Y[0])); {
	case o.Arrays != nil:
		s, err = r.signal(ctx, (*files).arraySignal)
	case isImage && (o.Graph != "" || len(r.roles.all()) > 0):
		return nil, wrongCall("an image brings its own graph and has no columns; leave out {graph}, {response}, {weights}, {break-column}, {position}, {exposure} and {trials}")
	case isImage:
		s, err = r.imageSignal(ctx)
	case len(o.Y) > 1 || o.Image.Masks != nil || o.Image.Surfaces != nil:
		return nil, wrongCall("a second {y}, {mask} and {surface} are for images, but %s is a table", o.Y[0])
	case o.Graph == "":
		return nil, wrongCall("{graph} must say which rows are neighbours: chain, a grid such as grid:16x16, or a file")
	case o.BreakColumn != "" && o.Graph != "chain":
		return nil, wrongCall("{break-column} needs {graph chain}")
	case o.PositionColumn != "" && o.Graph != "chain":
		return nil, wrongCall("{position} needs {graph chain}")
	default:
		if strings.Contains(o.Response, ",") {
			r.roles.others = append(r.roles.others, responses(o.Response)...)
		}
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
	s := &Signal{Series: []Series{{"value", data.Values}}, Nodes: data.Geometry.Names(), Geometry: data.Geometry}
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
	for _, series := range s.Series {
		if s.Exposures == nil && s.Trials == nil { // a count may well be far from the others
			r.warnOfCodes(fmt.Sprintf("%q of %s", series.Name, source), series.Values, smallestFeatureCode)
		}
	}
	if s.Graph != nil {
		return s, r.checkScores(r.Arrays.Scored)
	}
	return s, f.placeSignal(s, source)
}

func (f *files) arraySignal() (*Signal, string, error) {
	a, more := f.Arrays, f.Arrays.Signal
	s := &Signal{
		Signal: fused.Signal{Weights: a.Weights.Numbers, Exposures: more.Exposure.Numbers, Trials: more.Trials.Numbers, Shape: a.Shape, Graph: a.Positional},
		Series: []Series{{cmp.Or(a.Y.Name, "y"), a.Y.Numbers}}, Nodes: a.Y.Rows,
		PartName: cmp.Or(a.Parts.Name, "part"), Positions: more.Position.Numbers,
	}
	order := rowOrder{length: s.Len(), noun: "node", labels: s.Nodes, source: "{y}", log: f.log}
	sources := []string{"{weights}", "{exposure}", "{trials}", "{parts}", "{position}"}
	for k, v := range []Vector{a.Weights, more.Exposure, more.Trials, a.Parts, more.Position} {
		if v.absent() {
			continue
		}
		if err := order.check(sources[k], v); err != nil {
			return nil, "", err
		}
	}
	for _, v := range more.Others {
		if err := order.check("{y}", v); err != nil {
			return nil, "", err
		}
		s.Series = append(s.Series, Series{v.Name, v.Numbers})
	}
	if err := f.checkCounts(s, func(k, i int) string { return fmt.Sprintf("%q, value %d", s.Series[k].Name, i+1) }); err != nil {
		return nil, "", err
	}
	if i := slices.IndexFunc(s.Positions, func(at float64) bool { return math.IsNaN(at) || math.IsInf(at, 0) }); i >= 0 {
		return nil, "", fmt.Errorf("{position}, value %d: it is missing or infinite; give each node a place", i+1)
	}
	if s.Positions != nil && (!s.IsChain() || f.network != nil && f.Graph != "chain") {
		return nil, "", wrongCall("{position} is for a chain; leave it out for a picture or a {graph}")
	}
	return s, "{y}", f.layOutChain(s, a.Parts.Texts, func(i int) string { return fmt.Sprintf("{parts}, value %d", i+1) })
}

// placeSignal gives s its graph. Nodes that the source lacks are added without a
// value, since they still link the others.
func (f *files) placeSignal(s *Signal, source string) error {
	if f.network == nil || f.Graph == "chain" {
		return nil
	}
	n := s.Len()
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
		s.insertEmpty(slices.Repeat([]int{n}, len(lacking)))
		s.Nodes = ids
	}
	matching, err := f.network.Match(ids)
	if s.Nodes == nil && errors.Is(err, names.ErrNoMatch) {
		return fmt.Errorf("%s has no ids to match with the graph's nodes, such as %s; [[name its column of ids with {y-id-column}||label its values with the nodes' names]], or give the edges by the numbers of its rows",
			source, message.Some(f.network.Nodes(), message.Examples))
	} else if err != nil {
		return err
	}
	f.sayMatching(matching)
	s.Graph = matching.Graph
	return nil
}

// columns returns each list of numbers that has one for every node.
func (s *Signal) columns() (all []*[]float64) {
	for k := range s.Series {
		all = append(all, &s.Series[k].Values)
	}
	return slices.DeleteFunc(append(all, &s.Weights, &s.Exposures, &s.Trials, &s.Positions), func(c *[]float64) bool { return *c == nil })
}

// insertEmpty adds a node without a value before each of these, which ascend. Its
// other numbers are 0.
func (s *Signal) insertEmpty(before []int) {
	for k, c := range s.columns() {
		longer, from, empty := make([]float64, 0, len(*c)+len(before)), 0, 0.0
		if k < len(s.Series) {
			empty = math.NaN()
		}
		for _, to := range before {
			longer, from = append(append(longer, (*c)[from:to]...), empty), to
		}
		*c = append(longer, (*c)[from:]...)
	}
}
