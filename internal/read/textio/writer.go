package textio

import (
	"bufio"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// A Writer writes a table in which every name stays text: no name breaks a
// row or a column, and no spreadsheet takes one for a formula. Errors surface
// in Flush.
type Writer struct {
	out       *bufio.Writer
	delimiter Delimiter
}

// NewWriter returns a Writer of fields separated by d, which is Tab or Comma.
func NewWriter(w io.Writer, d Delimiter) *Writer {
	return &Writer{bufio.NewWriter(w), d}
}

// Row writes one row. Numbers are written as they are; see Escape for the rest.
func (w *Writer) Row(cells ...string) {
	line := w.out.AvailableBuffer()
	for i, cell := range cells {
		if i > 0 {
			line = append(line, byte(w.delimiter))
		}
		line = append(line, Escape(cell, w.delimiter)...)
	}
	_, _ = w.out.Write(append(line, '\n')) // Flush reports the error
}

// Flush writes what is buffered and returns the first error of any write.
func (w *Writer) Flush() error { return w.out.Flush() }

// FormatFloat returns the shortest text that reads back as v, and "NA" for NaN.
func FormatFloat(v float64) string {
	if math.IsNaN(v) {
		return "NA"
	}
	if size := math.Abs(v); size >= 1e6 && size < 1e15 {
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}

var signedNumber = regexp.MustCompile(`^[-+](Inf|(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?)$`)

// Escape returns a cell as a Writer writes it. Text that begins with =, +, -
// or @ gets an apostrophe before it, which Text removes again. Text that holds
// the delimiter, a tab, a quote or a line end, or begins with #, is quoted.
func Escape(cell string, d Delimiter) string {
	cell = Guard(cell)
	// A spreadsheet may also split at the list separator of its locale.
	if strings.ContainsAny(cell, "\t\"\r\n;") || strings.IndexByte(cell, byte(d)) >= 0 || strings.HasPrefix(cell, "#") {
		return `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
	}
	return cell
}

// Guard is the part of Escape that keeps text from passing for a formula.
func Guard(cell string) string {
	if likeFormula(cell) && !signedNumber.MatchString(cell) {
		return "'" + cell
	}
	return cell
}

// likeFormula looks past apostrophes, so that a name with its own survives Text.
func likeFormula(s string) bool {
	s = strings.TrimLeft(s, "' \t\r\n")
	return s != "" && strings.IndexByte("=+-@", s[0]) >= 0
}

// Text returns a field as a name: without the apostrophe that Escape puts
// before a formula, and without the ="007" that keeps leading zeros in Excel.
func Text(field []byte) string {
	s := string(field)
	if len(s) > 1 && s[0] == '\'' && likeFormula(s) {
		return s[1:]
	}
	if len(s) > 3 && strings.HasPrefix(s, `="`) && strings.IndexByte(s[2:], '"') == len(s)-3 {
		return s[2 : len(s)-1]
	}
	return s
}
