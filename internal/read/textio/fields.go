package textio

import (
	"bytes"
	"slices"
	"strconv"
	"unicode"
)

// A Delimiter is the byte between fields.
type Delimiter byte

// The delimiters that Sniff knows.
const (
	Tab       Delimiter = '\t'
	Semicolon Delimiter = ';'
	Comma     Delimiter = ','
	Bar       Delimiter = '|'
	Spaces    Delimiter = ' ' // any run of spaces and tabs
)

// String names the delimiter in the plural, as in "separated by commas".
func (d Delimiter) String() string {
	switch d {
	case Tab:
		return "tabs"
	case Semicolon:
		return "semicolons"
	case Comma:
		return "commas"
	case Spaces:
		return "spaces"
	}
	return strconv.QuoteRune(rune(d))
}

// Split appends the fields of a line to dst[:0], without their quotes and
// without white space around them. A quote inside quotes is doubled, as in
// CSV, or follows a backslash, as R's write.table has it. Quotes that do not
// enclose a whole field are ordinary text. The fields may point into line,
// which is not changed. The result is false if the line ends inside quotes;
// that quote is then kept as text.
func (d Delimiter) Split(dst [][]byte, line []byte) (fields [][]byte, closed bool) {
	fields, closed = slices.Grow(dst[:0], bytes.Count(line, []byte{byte(d)})+1), true
	if d == Spaces {
		if line = bytes.TrimSpace(line); len(line) == 0 {
			return fields, true
		}
	}
	for {
		field, end, open := d.Cut(line)
		fields, closed = append(fields, field), closed && !open
		if end == len(line) {
			return fields, closed
		}
		line = line[end+1:]
	}
}

// Cut returns the first field of s, as Split has it, and the place of the
// delimiter after it, or len(s). It also reports a quote left open.
func (d Delimiter) Cut(s []byte) (field []byte, end int, open bool) {
	rest := d.skipPadding(s)
	end = -1
	if len(rest) > 0 && rest[0] == '"' {
		field, end, open = d.unquote(rest)
	}
	if end < 0 {
		end = d.index(rest)
		field = rest[:end]
	}
	return bytes.TrimSpace(field), len(s) - len(rest) + end, open
}

func (d Delimiter) skipPadding(s []byte) []byte {
	for len(s) > 0 && (s[0] == ' ' || s[0] == '\t' && d != Tab) {
		s = s[1:]
	}
	return s
}

// index returns the place of the first delimiter in s, or len(s).
func (d Delimiter) index(s []byte) int {
	for i, c := range s {
		if c == byte(d) || c == '\t' && d == Spaces {
			return i
		}
	}
	return len(s)
}

// unquote reads the quoted field at the start of s. It returns the place of
// the delimiter after it, or -1 if the quotes do not enclose a whole field,
// and then whether they might on a later line.
func (d Delimiter) unquote(s []byte) (field []byte, end int, open bool) {
	for _, escape := range []string{`""`, `\"`} {
		i, escaped := 1, false
		for ; i < len(s); i++ {
			if s[i] == escape[0] && i+1 < len(s) && s[i+1] == '"' {
				i, escaped = i+1, true
			} else if s[i] == '"' {
				break
			}
		}
		if i == len(s) {
			open = true
			continue
		}
		end = i + 1
		if d != Spaces {
			end = len(s) - len(d.skipPadding(s[end:]))
		}
		if end < len(s) && d.index(s[end:end+1]) != 0 {
			continue
		}
		if field = s[1:i]; escaped {
			field = bytes.ReplaceAll(field, []byte(escape), []byte(`"`))
		}
		return field, end, false
	}
	return nil, -1, open
}

// IsBlank reports whether a line holds only white space, delimiters and
// quotes, as the empty rows of a spreadsheet do. White space is what Split
// trims, so any other line has a field.
func IsBlank(line []byte) bool {
	return !bytes.ContainsFunc(line, func(r rune) bool { return r != ',' && r != ';' && r != '"' && !unicode.IsSpace(r) })
}

// IsComment reports whether a line begins with "#".
func IsComment(line []byte) bool {
	line = Spaces.skipPadding(line)
	return len(line) > 0 && line[0] == '#'
}
