package textio

import "bytes"

// Sniff returns the delimiter of a table from its first lines, as Peek gives
// them: the one that cuts the most lines into the same number of fields. Blank
// lines and comments have no say, Excel's "sep=;" line has the last word, and a
// file of one column gets Tab.
func Sniff(lines [][]byte) Delimiter {
	var rows [][]byte
	for _, line := range lines {
		if d, ok := Declared(line); ok {
			return d
		}
		if !IsBlank(line) && !IsComment(line) {
			rows = append(rows, line)
		}
	}
	best, bestAgreeing := Tab, 0
	var fields [][]byte
	// Ties go to the delimiter that is less likely to be part of a value.
	for _, d := range []Delimiter{Tab, Semicolon, Comma, Bar, Spaces} {
		widths, agreeing, cut := map[int]int{}, 0, 0
		for _, row := range rows {
			if bytes.IndexByte(row, byte(d)) < 0 {
				continue
			}
			if fields, _ = d.Split(fields, row); len(fields) > 1 {
				cut++
				widths[len(fields)]++
				agreeing = max(agreeing, widths[len(fields)])
			}
		}
		if d == Tab && 2*cut > len(rows) {
			return Tab
		}
		if d == Spaces && (2*cut <= len(rows) || 2*bestAgreeing >= len(rows) && cut < len(rows)) {
			break
		}
		if agreeing > bestAgreeing {
			best, bestAgreeing = d, agreeing
		}
	}
	return best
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
