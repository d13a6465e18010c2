package names

import (
	"fmt"
	"slices"

	"github.com/saifuse/saifuse/internal/lazy"
	"github.com/saifuse/saifuse/internal/read/textio"
)

// titleLines is the most lines that are passed over above a single line of names.
const titleLines = 3

// listHeader matches the header of a column of names; R's write.csv calls it x.
var listHeader = lazy.Regexp(`(?i)^(x|(node|gene|region|roi|feature|sample|subject|cell)?[ _.]?(name|label|symbol|barcode)?s?|(sample|subject|cell)[ _.]?ids?)$`)

// ReadList reads a file of names: all on one line, or one on each line,
// perhaps below a header or beside their numbers.
func ReadList(path string, limits textio.Limits) ([]string, error) {
	in, err := textio.Open(path, limits)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	return parseList(in)
}

func parseList(in *textio.Reader) ([]string, error) {
	in, err := asText(in)
	if err != nil {
		return nil, err
	}
	lines := slices.DeleteFunc(in.Peek(50), func(line []byte) bool { return textio.IsBlank(line) || textio.IsComment(line) })
	d := textio.Sniff(lines)
	if d == textio.Spaces && len(lines) > 1 && !numberedLine().Match(lines[len(lines)-1]) {
		d = textio.Tab // the spaces are part of the names
	}
	var rows [][]string
	for fields, ok := in.Record(d); ok; fields, ok = in.Record(d) {
		row := filled(texts(fields))
		if len(row) > 0 && row[0][0] != '#' && row[0] != "sep=" {
			rows = append(rows, row)
		}
	}
	switch {
	case in.Err() != nil:
		return nil, in.Err()
	case len(rows) == 0:
		return nil, fmt.Errorf("%s: the file has no names", in.Name)
	case len(rows) == 1 || len(rows) <= titleLines+1 && len(rows[len(rows)-1]) > 2*len(rows[len(rows)-2]):
		return rows[len(rows)-1], nil
	}
	if slices.ContainsFunc(rows[0], listHeader().MatchString) && !slices.ContainsFunc(rows[0], isNumber) && !slices.Equal(rows[1], []string{"y"}) {
		rows = rows[1:]
	}
	names := make([]string, len(rows))
	for i, row := range rows {
		if names[i] = row[0]; len(row) > 1 && isNumber(row[0]) {
			names[i] = row[1]
		}
	}
	return names, nil
}

var numberedLine = lazy.Regexp(`^\s*"?\d+"?\s`)

func isNumber(name string) bool { return number(name) >= 0 }
