package network

import (
	"bytes"
	"html"
	"slices"
	"strings"

	"github.com/saifuse/saifuse/internal/lazy"
)

// GML is a list of keys, each followed by a number, a string in quotes or a
// list in square brackets. The graph is the list under the key "graph", and its
// nodes and edges are the lists in it under "node" and "edge".

type gmlParser struct {
	*reader
	*document
	rest   []byte            // of the line being read
	path   []string          // the keys of the open lists
	item   map[string]string // the values of the open node or edge
	graphs int
}

func (r *reader) readGML() error {
	p := &gmlParser{reader: r, document: newDocument(), item: map[string]string{}}
	for {
		key, ok := p.token()
		var err error
		switch {
		case !ok && len(p.path) > 0:
			return r.in.Errorf("the file ends inside %.40q; copy or export it again", p.path[len(p.path)-1])
		case !ok:
			return r.collect(p.document)
		case key == "]" && len(p.path) > 0:
			err = p.closeList()
		case strings.ContainsAny(key[:1], `[]"+-.0123456789`):
			err = r.in.Errorf("GML has a key here, not %.40q; export the file again", key)
		default:
			err = p.value(key)
		}
		if err != nil {
			return err
		}
	}
}

// token returns the next bracket, word or string; a string keeps its opening quote.
func (p *gmlParser) token() (string, bool) {
	for p.rest = bytes.TrimSpace(p.rest); len(p.rest) == 0 || p.rest[0] == '#'; p.rest = bytes.TrimSpace(p.rest) {
		var ok bool
		if p.rest, ok = p.in.Next(); !ok {
			return "", false
		}
	}
	if p.rest[0] == '"' {
		return p.quoted()
	}
	n := bytes.IndexAny(p.rest, "[] \t\"")
	if n < 0 {
		n = len(p.rest)
	}
	token := string(p.rest[:max(n, 1)])
	p.rest = p.rest[len(token):]
	return token, true
}

// quoted reads a string, which may run over several lines.
func (p *gmlParser) quoted() (string, bool) {
	text := []byte{'"'}
	for line, ok := p.rest[1:], true; ok; line, ok = p.in.Next() {
		part, rest, closed := bytes.Cut(line, []byte(`"`))
		if text = append(text, part...); closed {
			p.rest = rest
			return string(text), true
		}
		text = append(text, '\n')
	}
	p.rest = nil
	return "", false
}

// entity matches a character written as in HTML. A bare ampersand stays as it is.
var entity = lazy.Regexp(`&#?\w+;`)

func (p *gmlParser) value(key string) error {
	value, ok := p.token()
	switch {
	case !ok || value == "]":
		return p.in.Errorf("the key %.40q has no value, or its quote is never closed; copy or export the file again", key)
	case value == "[":
		p.path = append(p.path, key)
		if err := p.in.Limits.CheckDepth(len(p.path)); err != nil {
			return p.in.Errorf("%w", err)
		}
		if len(p.path) == 1 && key == "graph" {
			if p.graphs++; p.graphs > 1 {
				return p.in.Errorf("%w: a second graph begins; save each in a file of its own", ErrAmbiguous)
			}
		}
	case len(p.path) == 2:
		if value = strings.TrimPrefix(value, `"`); strings.Contains(value, "&") {
			value = entity().ReplaceAllStringFunc(value, html.UnescapeString)
		}
		p.item[key] = value
	}
	return nil
}

func (p *gmlParser) closeList() error {
	switch {
	case slices.Equal(p.path, []string{"graph", "node"}):
		id := p.item["id"]
		u, isNew := p.declare(id)
		if !isNew || id == "" {
			return p.in.Errorf("a node has the id %.40q, which is empty or taken", id)
		}
		for name, value := range p.item {
			if name != "id" {
				p.setLabel(u, name, value)
			}
		}
	case slices.Equal(p.path, []string{"graph", "edge"}):
		source, target := p.item["source"], p.item["target"]
		if source == "" || target == "" {
			return p.in.Errorf("an edge needs a source and a target")
		}
		edge := p.join(source, target)
		for name, value := range p.item {
			// Cytoscape writes root_index, and NetworkX key, to number the edges.
			if !slices.Contains([]string{"source", "target", "root_index", "key"}, name) {
				p.setValue(edge, name, value)
			}
		}
	}
	if p.path = p.path[:len(p.path)-1]; len(p.path) < 2 {
		clear(p.item)
	}
	return nil
}
