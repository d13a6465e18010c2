package table

import (
	"fmt"
	"math"

	"github.com/saifuse/saifuse/internal/read/mtx"
	"github.com/saifuse/saifuse/internal/read/textio"
)

// readMatrixMarket reads a matrix with its zeros. Entries that share a place
// are added, as SciPy and R add them.
func readMatrixMarket(in *textio.Reader) (*Table, error) {
	m, err := mtx.Open(in)
	if err != nil {
		return nil, err
	}
	type entry struct {
		i, j  int
		value float64
	}
	var entries []entry
	err = m.Each(func(i, j int, field []byte) error {
		value, ok := 1.0, true
		if !m.Pattern {
			value, ok = parseEntry(field)
		}
		if !ok {
			return fmt.Errorf("%s is not a finite number; correct it, or write NA if it is missing", quote(field))
		}
		if entries = append(entries, entry{i, j, value}); m.Mirror != 0 && i != j {
			entries = append(entries, entry{j, i, float64(m.Mirror) * value})
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if len(entries) == 0 {
		return nil, fmt.Errorf("%s: %w", in.Name, errNoRows)
	}
	t := &Table{Source: in.Name, Format: MatrixMarket, Rows: m.Rows, Cols: m.Cols}
	if err := t.fillWithZeros(len(entries), in.Limits, "the size line"); err != nil {
		return nil, err
	}
	for _, e := range entries {
		sum := &t.Data[t.offset(e.i, e.j)]
		if *sum += e.value; math.IsInf(*sum, 0) {
			return nil, &CellError{Row: e.i, Col: e.j, Text: textio.FormatFloat(*sum), place: t.Locate(e.i, e.j)}
		}
	}
	t.notef("a Matrix Market file of %s and %s, without names", count(t.Rows, "row"), count(t.Cols, "column"))
	return t, nil
}

// parseEntry reads a value of a sparse file, which is NaN if it is missing.
func parseEntry(field []byte) (float64, bool) {
	if value, ok := plain.parse(field); ok {
		return value, true
	}
	return math.NaN(), len(field) > 0 && isMissing(field)
}

// fillWithZeros makes room for a sparse file with this many values. One wrong
// number, which cause names, must not cost gigabytes.
func (t *Table) fillWithZeros(values int, limits textio.Limits, cause string) error {
	if err := limits.CheckCells(int64(t.Rows), int64(t.Cols)); err != nil {
		return fmt.Errorf("%s: %w", t.Source, err)
	}
	if cells := t.Rows * t.Cols; limits.Cells == textio.DefaultCells && cells > 1<<24 && cells/values > 1e5 {
		return fmt.Errorf("%s: %s makes a table of %d cells that is nearly all zeros; correct it, or raise --max-cells to read it anyway", t.Source, cause, cells)
	}
	t.Data = make([]float64, t.Rows*t.Cols)
	return nil
}
