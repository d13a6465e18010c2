package network

import (
	"bytes"
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/lazy"
	"github.com/saifuse/saifuse/internal/read/textio"
)

// interactionType matches the types that Cytoscape and Pathway Commons use.
var interactionType = lazy.Regexp(`^(pp|pd|pr|rc|cr|gl|pm|mp|ppi|activates|inhibits|binds|interacts([- _]with)?|in-complex-with|controls-[a-z-]+)$`)

// isSIF reports whether the second column holds types of interaction, and not
// nodes: they are well known, or they are few and stand nowhere else.
func (s *sample) isSIF() bool {
	types, targets, nodes := map[string]bool{}, map[string]bool{}, map[string]bool{}
	known, signs, count := true, true, 0
	for _, row := range s.rows {
		if len(row) == 2 {
			return false
		}
		if nodes[row[0]] = true; len(row) == 1 {
			continue
		}
		count++
		known = known && interactionType().MatchString(row[1])
		signs = signs && (row[1] == "1" || row[1] == "-1") && !isNumber(row[0]) && !isNumber(row[2])
		types[row[1]], targets[row[2]] = true, true
		for _, name := range row[2:] {
			nodes[name] = true
		}
	}
	if count == 0 || known || signs {
		return count > 0
	}
	for t := range types {
		if nodes[t] || isNumber(t) {
			return false
		}
	}
	scores := slices.ContainsFunc(s.rows, func(row []string) bool { return !isNumber(row[0]) && isNumber(at(row, 2)) })
	return !scores && !s.hasHeader() && 2*len(types) <= len(targets)
}

// readSIF reads lines of a node, a type of interaction and any number of other
// nodes, or of one node alone. If the file has tabs, names may hold spaces.
func (r *reader) readSIF() error {
	d := r.sample.delimiter
	if r.sample.tabs {
		d = textio.Tab
	} else if d != textio.Comma && d != textio.Semicolon || !r.sample.isSIF() {
		d = textio.Spaces
	}
	var row [][]byte
	for line, ok := r.line(); ok; line, ok = r.line() {
		if d == textio.Spaces && bytes.IndexByte(bytes.TrimSpace(line), '\t') >= 0 {
			return r.in.Errorf("%w: this line has a tab, but the first lines are separated by spaces; use one or the other", ErrAmbiguous)
		}
		row, _ = d.Split(row, line)
		row = slices.DeleteFunc(row, func(f []byte) bool { return len(f) == 0 })
		if len(row) == 2 {
			return r.in.Errorf("a line of SIF needs a node, a type and another node, separated by %v[[; for pairs give {graph-format edges}||; an edge list needs the header from and to]]", d)
		}
		if len(row) == 0 {
			continue
		}
		u := r.field(row[0])
		for _, name := range row[min(2, len(row)):] {
			r.edge(u, r.field(name), math.NaN())
		}
	}
	return nil
}
