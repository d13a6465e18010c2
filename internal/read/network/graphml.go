package network

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
)

// A graphMLElement is an element that has been opened.
type graphMLElement struct {
	name  string
	index int    // of a node or an edge
	key   string // the attribute that a key or data element is about
}

type graphMLParser struct {
	*document
	open   []graphMLElement
	keys   map[string]string // an attribute's name, by the id of its key
	text   []byte
	graphs int
}

// readGraphML reads GraphML. Nested graphs are flattened, and ports ignored.
func (r *reader) readGraphML() error {
	decoder := xml.NewDecoder(r.in)
	// The text is UTF-8 by now, whatever it declares.
	decoder.CharsetReader = func(_ string, in io.Reader) (io.Reader, error) { return in, nil }
	p := &graphMLParser{document: newDocument(), keys: map[string]string{}}
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return r.collect(p.document)
		}
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			err = fmt.Errorf("the XML is damaged or cut short (%s); export it again", syntax.Msg)
		}
		switch t := token.(type) {
		case xml.StartElement:
			err = cmp.Or(r.in.Limits.CheckDepth(len(p.open)+1), p.start(t))
		case xml.EndElement:
			p.end()
		case xml.CharData:
			p.characters(t)
		}
		if err != nil {
			line, _ := decoder.InputPos()
			return fmt.Errorf("%s, line %d: %w", r.in.Name, line, err)
		}
	}
}

func xmlAttribute(t xml.StartElement, name string) string {
	for _, a := range t.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func (p *graphMLParser) start(t xml.StartElement) error {
	e, parent := graphMLElement{name: t.Name.Local}, ""
	if len(p.open) > 0 {
		parent = p.open[len(p.open)-1].name
	} else if e.name != "graphml" {
		return fmt.Errorf("this XML is <%s> and not <graphml>; export the graph as GraphML", e.name)
	}
	id := xmlAttribute(t, "id")
	switch parent + ">" + e.name {
	case "graphml>key":
		p.keys[id] = cmp.Or(xmlAttribute(t, "attr.name"), id)
		if domain := xmlAttribute(t, "for"); domain == "edge" || domain == "all" || domain == "" {
			e.key = p.keys[id]
		}
	case "graphml>graph":
		if p.graphs++; p.graphs > 1 {
			return fmt.Errorf("%w: a second graph begins; save each in a file of its own", ErrAmbiguous)
		}
	case "graph>node":
		var isNew bool
		if e.index, isNew = p.declare(id); !isNew || id == "" {
			return fmt.Errorf("a node has the id %.40q, which is empty or taken", id)
		}
	case "graph>edge":
		e.index = p.join(xmlAttribute(t, "source"), xmlAttribute(t, "target"))
	case "graph>hyperedge":
		return errors.New("a hyperedge joins more than two nodes; write it as edges between pairs")
	case "node>data", "edge>data":
		key := xmlAttribute(t, "key")
		e.key = cmp.Or(p.keys[key], key)
	default:
		if e.name == "node" || e.name == "edge" {
			e.name = "foreign" // of another vocabulary, inside a data element
		}
	}
	p.open, p.text = append(p.open, e), p.text[:0]
	return nil
}

func (p *graphMLParser) characters(text []byte) {
	p.text = append(p.text, text...)
	// yEd keeps a node's label in node>data>ShapeNode>NodeLabel, before more elements.
	// Of several, the first is its name.
	if n := len(p.open); n >= 4 && p.open[n-1].name == "NodeLabel" && p.open[n-4].name == "node" && p.labels["label"][p.open[n-4].index] == "" {
		p.setLabel(p.open[n-4].index, "label", string(text))
	}
}

func (p *graphMLParser) end() {
	e := p.open[len(p.open)-1]
	if p.open = p.open[:len(p.open)-1]; len(p.open) == 0 {
		return
	}
	switch parent := p.open[len(p.open)-1]; parent.name + ">" + e.name {
	case "node>data":
		p.setLabel(parent.index, e.key, string(p.text))
	case "edge>data":
		p.setValue(parent.index, e.key, string(p.text))
	case "key>default":
		if parent.key != "" {
			p.setValue(-1, parent.key, string(p.text))
		}
	}
	p.text = p.text[:0]
}
