package network

import (
	"maps"
	"math"
	"slices"
	"strings"
)

// nameAttributes lists the node attributes that hold names, best first, as key
// spells them. Cytoscape's STRING app has ids under name.
var nameAttributes = []string{"displayname", "name", "sharedname", "label", "symbol"}

// A document holds the nodes and edges of a GraphML or GML file until its end,
// when it is known which attributes are the names and the scores.
type document struct {
	ids      []string
	index    map[string]int
	declared []bool
	labels   map[string]map[int]string // by attribute and node
	ends     [][2]int
	values   map[string]*attribute // of the edges
}

// An attribute holds the values that edges have under one name.
type attribute struct {
	edges    []int
	values   []float64
	fallback float64 // for the other edges
	text     error   // about the first value that is no number
}

func newDocument() *document {
	return &document{index: map[string]int{}, labels: map[string]map[int]string{}, values: map[string]*attribute{}}
}

func (d *document) lookUp(id string) int {
	u, ok := d.index[id]
	if !ok {
		u = len(d.ids)
		d.index[id], d.ids, d.declared = u, append(d.ids, id), append(d.declared, false)
	}
	return u
}

// declare adds a node, and reports whether its id is new.
func (d *document) declare(id string) (u int, isNew bool) {
	u = d.lookUp(id)
	isNew, d.declared[u] = !d.declared[u], true
	return u, isNew
}

// join adds an edge and returns its number.
func (d *document) join(source, target string) int {
	d.ends = append(d.ends, [2]int{d.lookUp(source), d.lookUp(target)})
	return len(d.ends) - 1
}

func (d *document) setLabel(u int, name, value string) {
	if value = strings.TrimSpace(value); value == "" {
		return
	}
	if d.labels[name] == nil {
		d.labels[name] = map[int]string{}
	}
	d.labels[name][u] = value
}

// setValue sets an attribute of an edge, or its default if edge is negative.
func (d *document) setValue(edge int, name, text string) {
	a := d.values[name]
	if a == nil {
		a = &attribute{fallback: math.NaN()}
		d.values[name] = a
	}
	value, err := notation{}.parse([]byte(strings.TrimSpace(text)))
	switch {
	case err != nil && a.text == nil:
		a.text = err
	case err != nil || math.IsNaN(value):
	case edge < 0:
		a.fallback = value
	default:
		a.edges, a.values = append(a.edges, edge), append(a.values, value)
	}
}

// collect hands the document to the reader.
func (r *reader) collect(d *document) error {
	if u := slices.Index(d.declared, false); u >= 0 {
		return r.errorf("an edge ends at %.40q, but no node has that id", d.ids[u])
	}
	labels, err := r.chooseLabels(d)
	if err != nil {
		return err
	}
	nodes := make([]int, len(d.ids))
	for u, name := range d.names(labels) {
		nodes[u] = r.node(name)
	}
	if merged := len(d.ids) - len(r.source.Nodes); merged > 0 {
		r.notef("nodes merged with another of the same name: %d", merged)
	}
	scores, err := r.chooseValues(d)
	if err != nil {
		return err
	}
	for i, ends := range d.ends {
		r.edge(nodes[ends[0]], nodes[ends[1]], scores[i])
	}
	return nil
}

// chooseLabels returns the names of the nodes that are not to go by their ids.
func (r *reader) chooseLabels(d *document) (map[int]string, error) {
	attributes, want := slices.Sorted(maps.Keys(d.labels)), r.options.NameAttribute
	own := "id"
	if d.labels[own] != nil {
		own = "#id"
	}
	if labels, ok := d.labels[want]; want != "" && (ok || want == "id" || want == "#id") {
		return labels, nil
	}
	if want != "" {
		return nil, r.errorf("no node has the attribute %q; {node-attribute} takes one of %s", want, strings.Join(append(attributes, own), ", "))
	}
	attributes = slices.DeleteFunc(attributes, func(name string) bool { return 2*len(d.labels[name]) < len(d.ids) })
	preferred := nameAttributes
	if d.isNumbered() { // igraph keeps the ids that it was given in an attribute
		preferred = append(slices.Clone(preferred), "id")
	}
	chosen := own
	for _, name := range preferred {
		if i := slices.Index(keys(attributes), name); i >= 0 {
			chosen = attributes[i]
			r.notef("nodes are named by their attribute %q", chosen)
			break
		}
	}
	for _, name := range append(attributes, own) {
		if name != chosen {
			r.offer(Naming{NameAttribute: name}, d.names(d.labels[name]), len(d.ids)/2)
		}
	}
	return d.labels[chosen], nil
}

// isNumbered reports whether the ids are n0, n1 and so on.
func (d *document) isNumbered() bool {
	return !slices.ContainsFunc(d.ids, func(id string) bool { return !strings.HasPrefix(id, "n") || !isIndex(id[1:]) })
}

// names returns each node's label, or its id if it has none.
func (d *document) names(labels map[int]string) []string {
	names := slices.Clone(d.ids)
	for u, label := range labels {
		names[u] = label
	}
	return names
}

// chooseValues returns the score of each edge, or NaN.
func (r *reader) chooseValues(d *document) ([]float64, error) {
	numeric := slices.DeleteFunc(slices.Sorted(maps.Keys(d.values)), func(name string) bool {
		a := d.values[name]
		return len(a.edges) == 0 && math.IsNaN(a.fallback) || name == "label" ||
			a.text != nil && !slices.Contains(scoreHeaders, key(name))
	})
	name := r.options.ScoreColumn
	if !r.wantsScore() {
		name = at(numeric, r.likelyScore(numeric))
	}
	a := d.values[name]
	switch {
	case name == "":
		a = &attribute{fallback: math.NaN()}
	case a == nil:
		return nil, r.errorf("no edge has the attribute %q; {score-column} takes one of %s", name, strings.Join(append(numeric, "none"), ", "))
	case a.text != nil:
		return nil, r.errorf("the edge attribute %s: %w[[ ({score-column} chooses another, or none)||; correct it]]", name, a.text)
	}
	r.source.Score = name
	scores := slices.Repeat([]float64{a.fallback}, len(d.ends))
	for i, edge := range a.edges {
		scores[edge] = a.values[i]
	}
	return scores, nil
}
