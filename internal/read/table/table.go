// Package table reads tables of samples and features from the files that
// people have: delimited text, xlsx, GCT, CLS, GEO series matrices, LibSVM,
// Matrix Market and NumPy arrays. docs/formats.md says how each is understood.
//
// Reading refuses a file whose shape is wrong, but no cell for its content,
// since only the caller knows which columns must be numbers. A caller that
// wants features takes out the columns that it needs otherwise, drops
// Annotations, transposes if the features are in rows, and then calls
// CheckNumeric, CheckComplete, and CheckNames or Collapse.
package table

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/internal/read/textio"
	"github.com/saifuse/saifuse/internal/sparse"
)

// A Table holds numbers, and the text of the cells that are not numbers.
type Table struct {
	Source string // the file, as errors call it
	Format Format

	Rows, Cols int
	IDs        []string // one for each row, or nil if the file has none; they may repeat
	Names      []string // one for each column, or nil if the file has none; they may repeat

	// Data holds cell (i, j) at i*Cols+j, or at j*Rows+i if ColumnMajor. It is
	// NaN where the cell is missing or text, and never infinite. In a sparse
	// table it holds only the cells that [Table.Each] visits.
	Data        []float64
	ColumnMajor bool

	// Oriented says that the format settles which way the table runs, and that
	// the rows here are the samples. GCT and GEO files arrive transposed.
	Oriented bool

	// RowNumbers says that IDs only count the rows, from 0 or 1, under no
	// heading, as R and pandas write a table that has no ids.
	RowNumbers bool

	// BlankRows has, for each row without any text that was passed over, the
	// number of rows read before it. Reshaping the table does not keep it current.
	BlankRows []int

	// Outcomes holds what the file says of each sample apart from its
	// features, in the same order: LibSVM's "label", GEO's characteristics,
	// the column metadata of GCT 1.3, the run of a cell. It is nil for other formats.
	Outcomes *Table

	// OtherIDs holds the columns of whole numbers that were skipped as more ids.
	OtherIDs []IDColumn

	// Barcodes is a file's list of cells that lies beside a matrix which it did not
	// label, or nil. It has no ids if it fits neither side.
	Barcodes *IDColumn

	// Omitted names the rows and columns that were left out as no features, so
	// that a user who drops them too makes no mistake.
	Omitted []string

	// Detected records how the file was read. It is for Options.Fitted.
	Detected map[string]string

	// Notes says what was detected or passed over, in phrases for a summary, and
	// Warnings what may be wrong.
	Notes, Warnings []string

	entries *sparse.Matrix   // nil unless the table is sparse; its Values are Data
	words   map[int][]string // by column; "" or absent where the cell is no text
	lines   []int            // where each row is in the file, or nil
	fields  []int            // where each column is in its line, or nil
	flipped bool             // the rows are the file's columns
	phrases []string         // some of those in brackets that were read as missing
	skipKey string           // the option that skips a line of the file, if one can
}

// An IDColumn is a column of ids, as the file spells them.
type IDColumn struct {
	Name string
	IDs  []string
}

// At returns the number in a cell, or NaN.
func (t *Table) At(i, j int) float64 {
	switch {
	case t.entries == nil:
		return t.Data[t.offset(i, j)]
	case t.ColumnMajor:
		return t.entries.At(i, j)
	}
	return t.entries.At(j, i)
}

func (t *Table) offset(i, j int) int {
	if t.ColumnMajor {
		return j*t.Rows + i
	}
	return i*t.Cols + j
}

// Place returns the row and the column of Data[k].
func (t *Table) Place(k int) (i, j int) {
	switch {
	case t.entries != nil && t.ColumnMajor:
		return t.entries.Place(k)
	case t.entries != nil:
		j, i = t.entries.Place(k)
		return i, j
	case t.ColumnMajor:
		return k % t.Rows, k / t.Rows
	}
	return k / t.Cols, k % t.Cols
}

// Matrix returns Data, not a copy, as a sparse matrix, a *mat.Dense or the
// transpose of one. The table must have a row and a column.
func (t *Table) Matrix() mat.Matrix {
	if t.entries != nil {
		t.byColumns()
		return t.entries
	}
	if t.ColumnMajor {
		return mat.NewDense(t.Cols, t.Rows, t.Data).T()
	}
	return mat.NewDense(t.Rows, t.Cols, t.Data)
}

// Index returns the first column of this name, or -1.
func (t *Table) Index(name string) int { return slices.Index(t.Names, name) }

// Numbers returns a copy of a column, with NaN for missing cells and with TRUE
// and FALSE as 1 and 0. Any other text is a *CellError.
func (t *Table) Numbers(j int) ([]float64, error) {
	if i := t.firstWord(j); i >= 0 {
		return nil, t.NotNumber(i, j)
	}
	column := make([]float64, t.Rows)
	for i := range column {
		column[i] = t.At(i, j)
	}
	return column, nil
}

// Strings returns a column as text, with "" for missing cells. Numbers are in
// their shortest form, so "+1" and "1.0" are both "1".
func (t *Table) Strings(j int) []string {
	column := make([]string, t.Rows)
	copy(column, t.words[j])
	for i, word := range column {
		if v := t.At(i, j); word == "" && !math.IsNaN(v) {
			column[i] = textio.FormatFloat(v)
		}
	}
	return column
}

// word returns the text of a cell that is neither a number nor missing, or "".
func (t *Table) word(i, j int) string {
	if words := t.words[j]; i < len(words) {
		return words[i]
	}
	return ""
}

func (t *Table) setWord(i, j int, word string) {
	if t.words == nil {
		t.words = map[int][]string{}
	}
	words := t.words[j]
	if i >= len(words) {
		words = append(words, make([]string, i+1-len(words))...)
		t.words[j] = words
	}
	words[i] = word
}

// Locate names a cell as its file shows it, such as
// `x.csv, line 3 (row "s2"), column "TP53"`.
func (t *Table) Locate(i, j int) string {
	rowNames, columnNames := t.IDs, t.Names
	if t.flipped {
		i, j, rowNames, columnNames = j, i, t.Names, t.IDs
	}
	row := "row " + label(rowNames, nil, i)
	if t.lines != nil && rowNames != nil {
		row = fmt.Sprintf("line %d (%s)", t.lines[i], row)
	} else if t.lines != nil {
		row = fmt.Sprintf("line %d", t.lines[i])
	}
	return fmt.Sprintf("%s, %s, column %s", t.Source, row, label(columnNames, t.fields, j))
}

// label returns the name of row or column k, or else its place in the file.
func label(names []string, places []int, k int) string {
	switch {
	case names != nil && names[k] != "":
		return quote(names[k])
	case places != nil:
		return strconv.Itoa(places[k])
	}
	return strconv.Itoa(k + 1)
}

// quote shortens and quotes users' text for a message.
func quote[S string | []byte](s S) string {
	const longest = 60
	if len(s) > longest {
		return fmt.Sprintf("%.*q...", longest, s)
	}
	return strconv.Quote(string(s))
}

func (t *Table) notef(format string, args ...any) {
	t.Notes = append(t.Notes, fmt.Sprintf(format, args...))
}
