package network

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/saifuse/saifuse/internal/lazy"
)

var (
	newickStart  = lazy.Regexp(`^\s*(\[[^\]]*\]\s*)*\(`)
	newickEnding = lazy.Regexp(`(?i)\.(nwk|newick|nw|nh|nhx|tre|tree|treefile|contree)(\.gz)?$`)
	nexusStart   = lazy.Regexp(`^\s*(?i:#nexus)`)
)

// isNewick tells a tree from a list of edges whose first name is in parentheses.
func (r *reader) isNewick(head []byte, lines [][]byte) bool {
	return newickStart().Match(head) && (newickEnding().MatchString(r.in.Name) || slices.ContainsFunc(lines, func(line []byte) bool {
		return bytes.HasSuffix(bytes.TrimSpace(line), []byte(";")) || bytes.Count(line, []byte("(")) != bytes.Count(line, []byte(")"))
	}))
}

// A newickParser keeps the open nodes in the tree itself, so that no depth is too great.
type newickParser struct {
	text []byte
	at   int
	tree Tree
	// starts holds where each node begins.
	starts []int
}

// A placedError is a fault at an offset in the text.
type placedError struct {
	at   int
	text string
}

func (r *reader) readNewick() error {
	text, err := io.ReadAll(r.in)
	if err != nil {
		return err
	}
	p := &newickParser{text: text}
	if fault := p.parse(); fault != nil {
		before := text[:fault.at]
		line, column := bytes.Count(before, []byte("\n"))+1, utf8.RuneCount(before[bytes.LastIndexByte(before, '\n')+1:])+1
		return fmt.Errorf("%s, line %d, column %d: %s", r.in.Name, line, column, fault.text)
	}
	if err := r.collectTree(&p.tree); err != nil {
		return r.errorf("%w", err)
	}
	return nil
}

func faultAt(at int, format string, args ...any) *placedError {
	return &placedError{at, fmt.Sprintf(format, args...)}
}

func (p *newickParser) parse() *placedError {
	open, leaves := -1, map[string]bool{}
	for {
		if fault := p.skip(); fault != nil {
			return fault
		}
		node := p.tree.add(open, "")
		p.tree.Lengths, p.starts = append(p.tree.Lengths, math.NaN()), append(p.starts, p.at)
		if p.take('(') {
			open = node
			continue
		}
		fault := p.describe(node)
		if label := p.tree.Labels[node]; fault == nil && leaves[label] {
			return faultAt(p.starts[node], "a second leaf is named %q; give each a name of its own", label)
		} else if label != "" {
			leaves[label] = true
		}
		for fault == nil && open >= 0 && p.take(')') {
			fault, open = p.describe(open), p.tree.Parents[open]
		}
		switch {
		case fault != nil:
			return fault
		case open < 0 || !p.take(','):
			return p.end(open)
		}
	}
}

// end checks what follows the last node that could be read. open is the innermost open one.
func (p *newickParser) end(open int) *placedError {
	ended := p.at == len(p.text)
	switch {
	case open >= 0 && (ended || p.text[p.at] == ';'):
		return faultAt(p.starts[open], "this ( is never closed; the file may be cut short")
	case ended:
		return faultAt(len(bytes.TrimRightFunc(p.text, unicode.IsSpace)), "the tree does not end in a semicolon; add one, unless the file is cut short")
	case open < 0 && (p.text[p.at] == ')' || p.text[p.at] == ','):
		return faultAt(p.at, "this %c is outside the tree's outermost parentheses; a ( is missing before it", p.text[p.at])
	case !p.take(';'):
		return faultAt(p.at, "%.20q stands where a comma, a ) or a semicolon should; put a name with spaces or punctuation in single quotes", p.text[p.at:min(p.at+80, len(p.text))])
	case len(p.tree.Parents) == 1:
		return faultAt(p.starts[0], "the tree has no branches; it should begin with (")
	}
	if fault := p.skip(); fault != nil || p.at == len(p.text) {
		return fault
	}
	return faultAt(p.at, "there is more after the tree's semicolon; keep one tree in the file")
}

func (p *newickParser) take(c byte) bool {
	found := p.at < len(p.text) && p.text[p.at] == c
	if found {
		p.at++
	}
	return found
}

// skip passes over white space and comments, which may hold others.
func (p *newickParser) skip() *placedError {
	depth, start := 0, 0
	for ; p.at < len(p.text); p.at++ {
		switch c := p.text[p.at]; {
		case c == '[':
			if depth++; depth == 1 {
				start = p.at
			}
		case c == ']' && depth > 0:
			depth--
		case c > ' ' && depth == 0:
			return nil
		}
	}
	if depth > 0 {
		return faultAt(start, "this comment is never closed; add its ]")
	}
	return nil
}

// describe reads a node's label and length, either of which may be absent.
func (p *newickParser) describe(node int) (fault *placedError) {
	if p.tree.Labels[node], fault = p.word(); fault != nil || !p.take(':') {
		return fault
	}
	at := p.at
	text, fault := p.word()
	if fault != nil || text == "NA" || text == "NaN" { // as ape writes an unknown length
		return fault
	}
	length, err := strconv.ParseFloat(text, 64)
	if p.tree.Lengths[node] = length; err != nil || math.IsInf(length, 0) {
		return faultAt(at, "the length of a branch is %.20q, which is no number; correct it, or put a name with a colon in single quotes", text)
	}
	return nil
}

// word reads a label, and the space around it. In quotes, two of them stand for one.
// Underscores stay, as the names in tables have them.
func (p *newickParser) word() (string, *placedError) {
	if fault := p.skip(); fault != nil {
		return "", fault
	}
	start := p.at
	if !p.take('\'') && !p.take('"') {
		for p.at < len(p.text) && p.text[p.at] > ' ' && strings.IndexByte("()[]:;,", p.text[p.at]) < 0 {
			p.at++
		}
		word := string(p.text[start:p.at])
		return word, p.skip()
	}
	quote, word := p.text[start], []byte(nil)
	for {
		length := bytes.IndexByte(p.text[p.at:], quote)
		if length < 0 {
			return "", faultAt(start, "this quote is never closed; add its %c", quote)
		}
		word, p.at = append(word, p.text[p.at:][:length]...), p.at+length+1
		if !p.take(quote) {
			return string(word), p.skip()
		}
		word = append(word, quote)
	}
}
