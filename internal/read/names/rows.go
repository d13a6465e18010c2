package names

import (
	"bytes"
	"slices"

	"github.com/saifuse/saifuse/internal/read/textio"
)

// eachRow calls visit with the fields and the line of each row of a small
// table, in text or in a workbook. isRemark is asked of lines that are not blank.
func eachRow(in *textio.Reader, isRemark func(line []byte) bool, visit func(fields [][]byte, line int) error) error {
	in, err := asText(in)
	if err != nil {
		return err
	}
	skipped := func(line []byte) bool {
		_, declared := textio.Declared(line)
		return declared || textio.IsBlank(line) || isRemark(line)
	}
	for next := in.Peek(1); len(next) > 0 && skipped(next[0]); next = in.Peek(1) {
		in.Next()
	}
	d := textio.Sniff(in.Peek(50))
	for line, ok := in.Next(); ok && !bytes.HasPrefix(line, []byte("!platform_table_end")); line, ok = in.Next() {
		if skipped(line) {
			continue
		}
		// Descriptions in tab-separated annotations have stray quotes.
		fields, closed := d.Split(nil, line)
		if !closed && d != textio.Tab {
			fields, _ = in.Fields(line, d)
		}
		if err := visit(fields, in.Line()); err != nil {
			return err
		}
	}
	return in.Err()
}

func texts(fields [][]byte) []string {
	row := make([]string, len(fields))
	for j, f := range fields {
		row[j] = textio.Text(f)
	}
	return row
}

// filled returns the cells of a row that are not empty.
func filled(row []string) []string {
	return slices.DeleteFunc(slices.Clone(row), func(cell string) bool { return cell == "" })
}
