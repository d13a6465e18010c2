package table

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"io"
	"strconv"

	"github.com/saifuse/saifuse/internal/lazy"
	"github.com/saifuse/saifuse/internal/read/textio"
)

// An xmlPart streams one part of a workbook, within the limits: a tag or a run
// of text counts as a line.
type xmlPart struct {
	src     io.Reader
	decoder *xml.Decoder
	limits  textio.Limits
	depth   int
	pending int // bytes read for the token to come
}

func openPart(f *zip.File, limits textio.Limits) (*xmlPart, error) {
	src, err := f.Open() // of an archive in memory, so there is nothing to close
	if err != nil {
		return nil, err
	}
	p := &xmlPart{src: src, limits: limits}
	p.decoder = xml.NewDecoder(p)
	return p, nil
}

// Read feeds the decoder.
func (p *xmlPart) Read(b []byte) (int, error) {
	if err := p.limits.CheckLine(p.pending); err != nil {
		return 0, err
	}
	n, err := p.src.Read(b)
	p.pending += n
	return n, err
}

// token returns the next token, and io.EOF only outside every element.
func (p *xmlPart) token() (xml.Token, error) {
	token, err := p.decoder.RawToken()
	p.pending = 0
	switch token.(type) {
	case xml.StartElement:
		p.depth++
		err = p.limits.CheckDepth(p.depth)
	case xml.EndElement:
		p.depth--
	}
	if errors.Is(err, io.EOF) && p.depth != 0 {
		err = io.ErrUnexpectedEOF
	}
	return token, err
}

func (p *xmlPart) nextElement() (xml.StartElement, error) {
	for {
		token, err := p.token()
		if e, ok := token.(xml.StartElement); ok || err != nil {
			return e, err
		}
	}
}

// escapedRune matches the workbook's spelling of characters that XML forbids.
var escapedRune = lazy.Regexp(`_x[0-9A-Fa-f]{4}_`)

// content reads to the end of the cell or shared string that has just begun,
// and returns its value: the text of its v and t elements, less any phonetic
// guide, or of an inline string alone. It also reports whether there is a formula.
func (p *xmlPart) content() (text string, formula bool, err error) {
	var value []byte
	var inValue, phonetic, inline bool
	for outside := p.depth - 1; p.depth > outside && err == nil; {
		var token xml.Token
		token, err = p.token()
		switch token := token.(type) {
		case xml.StartElement:
			name := token.Name.Local
			if name == "is" {
				value, inline = value[:0], true
			}
			inValue, phonetic, formula = name == "v" && !inline || name == "t", phonetic || name == "rPh", formula || name == "f"
		case xml.EndElement:
			inValue, phonetic = false, phonetic && token.Name.Local != "rPh"
		case xml.CharData:
			if inValue && !phonetic {
				value = append(value, token...)
				err = p.limits.CheckLine(len(value))
			}
		}
	}
	return escapedRune().ReplaceAllStringFunc(string(value), func(code string) string {
		c, _ := strconv.ParseUint(code[2:6], 16, 16)
		return string(rune(c))
	}), formula, err
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}
