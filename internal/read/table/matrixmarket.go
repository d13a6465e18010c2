package table

import (
	"fmt"
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/internal/read/mtx"
	"github.com/saifuse/saifuse/internal/read/textio"
	"github.com/saifuse/saifuse/internal/sparse"
)

// readMatrixMarket reads a matrix as a sparse table. Entries that share a place
// are added, as SciPy and R add them.
func readMatrixMarket(in *textio.Reader) (*Table, error) {
	m, err := mtx.Open(in)
	if err != nil {
		return nil, err
	}
	var rows, columns []int32
	var values []float64
	add := func(i, j int, value float64) {
		rows, columns, values = append(grow(rows, m.Entries()), int32(i)), append(grow(columns, m.Entries()), int32(j)), append(grow(values, m.Entries()), value)
	}
	err = m.Each(func(i, j int, field []byte) error {
		value, ok := 1.0, true
		if !m.Pattern {
			value, ok = parseEntry(field)
		}
		if !ok {
			return fmt.Errorf("%s is not a finite number; correct it, or write NA if it is missing", quote(field))
		}
		if add(i, j, value); m.Mirror != 0 && i != j {
			add(j, i, float64(m.Mirror)*value)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if len(values) == 0 {
		return nil, fmt.Errorf("%s: %w", in.Name, errNoRows)
	}
	t := &Table{Source: in.Name, Format: MatrixMarket, Rows: m.Rows, Cols: m.Cols, ColumnMajor: true}
	if err := t.checkSparseSize(len(values), in.Limits, "the size line"); err != nil {
		return nil, err
	}
	height, width := m.Rows, m.Cols
	if !slices.IsSorted(columns) && slices.IsSorted(rows) {
		rows, columns, height, width, t.ColumnMajor = columns, rows, width, height, false
	}
	t.setEntries(sparse.FromEntries(height, width, rows, columns, values))
	if k := slices.IndexFunc(t.Data, func(sum float64) bool { return math.IsInf(sum, 0) }); k >= 0 {
		i, j := t.Place(k)
		return nil, &CellError{Row: i, Col: j, Text: textio.FormatFloat(t.Data[k]), place: t.Locate(i, j)}
	}
	t.notef("a Matrix Market file of %s and %s, without names", message.Count(t.Rows, "row"), message.Count(t.Cols, "column"))
	if !m.Sparse() {
		return t, t.MakeDense(in.Limits)
	}
	return t, nil
}

// parseEntry reads a value of a sparse file, which is NaN if it is missing.
func parseEntry(field []byte) (float64, bool) {
	if value, ok := plain.parse(field); ok {
		return value, true
	}
	return math.NaN(), len(field) > 0 && isMissing(field)
}
