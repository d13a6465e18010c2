package table

import (
	"bytes"
	"slices"
	"strconv"

	"github.com/saifuse/saifuse/internal/read/textio"
)

// The keys of Table.Detected and Options.Fitted. They are saved with models.
const (
	keyFormat    = "format"
	keySheet     = "sheet"
	keyHeader    = "header"     // "yes" or "no"
	keyFirstName = "first-name" // the first name in the header
	keyFields    = "fields"     // in each row
	keyIDColumn  = "id-column"  // as Options.IDColumn has it
	keyDecimal   = "decimal"    // "point" or "comma"; absent if no value has a mark
	keyGrouped   = "grouped"    // "yes" if the other mark sets off thousands
	keyIndexBase = "index-base"
	keyRepeats   = "repeats" // "merged" if a 10x run's repeated symbols were not numbered
	keyGene      = "gene:"   // before the id of a gene whose symbol is repeated; its name
)

var markNames = map[byte]string{'.': "point", ',': "comma"}

func (t *Table) record(key, value string) {
	if t.Detected == nil {
		t.Detected = map[string]string{}
	}
	t.Detected[key] = value
}

// hasFittedWidth reports whether the fitted file had rows of this many fields.
func (o Options) hasFittedWidth(fields int) bool { return o.Fitted[keyFields] == strconv.Itoa(fields) }

// fittedDelimiter returns the fitted file's delimiter in place of the one that
// was sniffed, if it cuts the lines as it cut that file's. No value holds a
// tab, so tabs leave no doubt.
func (o Options) fittedDelimiter(lines [][]byte, sniffed textio.Delimiter) textio.Delimiter {
	d := delimiters[Format(o.Fitted[keyFormat])]
	if d == 0 || d == sniffed || sniffed == textio.Tab {
		return sniffed
	}
	if _, width := commonWidth(withoutComments(splitSample(lines, d))); width > 1 && o.hasFittedWidth(width) {
		return d
	}
	return sniffed
}

// fittedHeader returns the choice of the fitted file, where the layout that was
// detected differs from it and nothing in the first row rules it out.
func (o Options) fittedHeader(l layout) Header {
	top := l.rows[0]
	switch Header(o.Fitted[keyHeader]) {
	case WithHeader:
		name := []byte(o.Fitted[keyFirstName])
		if !l.header && len(name) > 0 && slices.ContainsFunc(top.fields, func(f []byte) bool { return bytes.Equal(f, name) }) {
			return WithHeader
		}
	case NoHeader:
		words, _ := overNumbers(l.rows, l.margin)
		if l.header && !l.short && words == 0 && o.hasFittedWidth(l.width) && !IsIDName(string(top.at(l.margin))) {
			return NoHeader
		}
	}
	return DetectHeader
}

// fittedIDs returns the fitted file's choice of ids, as Options.IDColumn has
// it, or "" if this file has other columns.
func (s idSearch) fittedIDs() string {
	name := s.opts.Fitted[keyIDColumn]
	if name != "1" && name != NoIDs {
		if columns := s.namedColumns(name); columns == nil || len(columns) == 1 && s.isKept(columns[0]) {
			return ""
		}
		return name
	}
	alike := s.opts.hasFittedWidth(s.Cols) && s.Detected[keyFirstName] == s.opts.Fitted[keyFirstName]
	if !alike || name == NoIDs && s.firstWord(s.first) >= 0 {
		return ""
	}
	return name
}

// fittedNotation returns the notation of the fitted file if that had the same
// format, and otherwise one with no mark.
func (o Options) fittedNotation(format Format) notation {
	for mark, name := range markNames {
		if o.Fitted[keyDecimal] == name && Format(o.Fitted[keyFormat]) == format {
			return notation{mark, o.Fitted[keyGrouped] != ""}
		}
	}
	return notation{}
}
