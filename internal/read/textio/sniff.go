package textio

import "bytes"

// Sniff returns the delimiter of a table from its first lines, as Peek gives
// them: the one that cuts the most lines into the same number of fields. Blank
// lines and comments have no say, Excel's "sep=;" line has the last word, and a
// file of one column gets Tab.
func Sniff(lines [][]byte) Delimiter {
	for _, line := range lines {
		if d, ok := Declared(line); ok {
			return d
		}
	}
	best, bestShare := Tab, 0.0
	// Ties go to the delimiter that is less likely to be part of a value.
	for _, d := range []Delimiter{Tab, Semicolon, Comma, Bar, Spaces} {
		cut, agreeing := d.shares(lines)
		if d == Tab && cut > 0.5 {
			return Tab
		}
		// Text has spaces anywhere, so they need more to speak for them.
		if d == Spaces && (cut <= 0.5 || bestShare >= 0.5 && cut < 1) {
			break
		}
		if agreeing > bestShare {
			best, bestShare = d, agreeing
		}
	}
	return best
}

// shares returns the share of the records that d cuts, and the share that it
// cuts into the commonest number of fields.
func (d Delimiter) shares(lines [][]byte) (cut, agreeing float64) {
	var fields [][]byte
	records, widths := 0.0, map[int]float64{}
	for k := 0; k < len(lines); k++ {
		line, width := lines[k], 0
		switch {
		case IsBlank(line) || IsComment(line):
			continue
		case line[0] == '"' && !d.followsQuotes(line):
		case d != Spaces && bytes.IndexByte(line, '"') < 0:
			width = bytes.Count(line, []byte{byte(d)}) + 1
		case line[0] == '"' || bytes.IndexByte(line, byte(d)) >= 0:
			var used int
			fields, used = d.SplitLines(fields, lines[k:])
			width, k = len(fields), k+used-1
		}
		if records++; width > 1 {
			cut++
			widths[width]++
			agreeing = max(agreeing, widths[width])
		}
	}
	return cut / max(records, 1), agreeing / max(records, 1)
}

// followsQuotes reports whether d may be what follows the quoted field that
// begins a line.
func (d Delimiter) followsQuotes(line []byte) bool {
	_, end, open := d.unquote(line)
	return end >= 0 || open
}

// Declared returns the delimiter that a line such as "sep=;" declares. Excel
// reads such a line at the top of a file; it is no part of the table.
func Declared(line []byte) (Delimiter, bool) {
	rest, ok := bytes.CutPrefix(bytes.Trim(line, `"`), []byte("sep="))
	if !ok || len(rest) != 1 {
		return 0, false
	}
	return Delimiter(rest[0]), true
}
