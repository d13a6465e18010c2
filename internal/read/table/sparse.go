package table

import (
	"fmt"
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/memory"
	"github.com/saifuse/saifuse/internal/read/textio"
	"github.com/saifuse/saifuse/internal/sparse"
)

// IsSparse reports whether Data holds only some cells, and the others are zero.
func (t *Table) IsSparse() bool { return t.entries != nil }

// setEntries makes the table sparse. The columns of m are its columns if
// ColumnMajor, and else its rows.
func (t *Table) setEntries(m *sparse.Matrix) { t.entries, t.Data = m, m.Values }

// byColumns stores a sparse table column by column.
func (t *Table) byColumns() {
	if !t.ColumnMajor {
		t.ColumnMajor = true
		t.setEntries(t.entries.Transposed())
	}
}

func (t *Table) keepEntries(rows, columns []int) {
	if !t.ColumnMajor {
		rows, columns = columns, rows
	}
	t.entries.Keep(rows, columns)
	t.setEntries(t.entries)
}

// Each visits the cells of Data in their order, with their rows and columns.
func (t *Table) Each(visit func(i, j int, value *float64)) {
	lines, length := t.Rows, t.Cols
	if t.ColumnMajor {
		lines, length = length, lines
	}
	k := 0
	for line := range lines {
		if t.entries != nil {
			length = t.entries.Starts[line+1] - k
		}
		for across := range length {
			if t.entries != nil {
				across = int(t.entries.Rows[k])
			}
			if t.ColumnMajor {
				visit(across, line, &t.Data[k])
			} else {
				visit(line, across, &t.Data[k])
			}
			k++
		}
	}
}

// Column copies column j to dst, with NaN for text.
func (t *Table) Column(dst []float64, j int) {
	if t.entries == nil {
		for i := range dst {
			dst[i] = t.At(i, j)
		}
		return
	}
	t.byColumns()
	clear(dst)
	rows, values := t.entries.Column(j)
	for k, i := range rows {
		dst[i] = values[k]
	}
}

// New returns a table with that many rows, to which up to cols columns are to be
// appended.
func New(source string, rows, cols int, isSparse bool) *Table {
	t := &Table{Source: source, Rows: rows, ColumnMajor: true}
	if isSparse {
		t.entries = &sparse.Matrix{Height: rows, Starts: []int{0}}
	} else {
		t.Data = make([]float64, 0, rows*cols)
	}
	return t
}

// Append adds a column to a table from [New]. Nil stands for zeros, which cost no
// memory even in a dense table, as long as they are not written to.
func (t *Table) Append(column []float64) {
	t.Cols++
	m := t.entries
	if m == nil {
		t.Data = t.Data[:t.Rows*t.Cols]
		copy(t.Data[t.Rows*(t.Cols-1):], column)
		return
	}
	for i, v := range column {
		if v != 0 {
			m.Rows, m.Values = append(m.Rows, int32(i)), append(m.Values, v)
		}
	}
	m.Starts, t.Data = append(m.Starts, len(m.Values)), m.Values
}

// replaceColumns sets the columns for which fill writes values and returns true.
func (t *Table) replaceColumns(fill func(dst []float64, j int) bool) {
	column := make([]float64, t.Rows)
	if t.entries == nil {
		for j := range t.Cols {
			if fill(column, j) {
				for i, v := range column {
					t.Data[t.offset(i, j)] = v
				}
			}
		}
		return
	}
	t.byColumns()
	made := New("", t.Rows, t.Cols, true)
	m := made.entries
	m.Rows, m.Values = make([]int32, 0, len(t.Data)), make([]float64, 0, len(t.Data))
	for j := range t.Cols {
		if fill(column, j) {
			made.Append(column)
			continue
		}
		rows, values := t.entries.Column(j)
		m.Rows, m.Values = append(m.Rows, rows...), append(m.Values, values...)
		made.Append(nil)
	}
	t.setEntries(m)
}

// MakeDense spells out the zeros.
func (t *Table) MakeDense(limits textio.Limits) error {
	if t.entries == nil {
		return nil
	}
	err := limits.CheckCells(int64(t.Rows), int64(t.Cols))
	if err == nil {
		err = memory.Check(8*float64(t.Rows)*float64(t.Cols), "the table")
	}
	if err != nil {
		return fmt.Errorf("%s: with its zeros it has %w", t.Source, err)
	}
	data := make([]float64, t.Rows*t.Cols)
	t.Each(func(i, j int, value *float64) { data[t.offset(i, j)] = *value })
	t.entries, t.Data = nil, data
	return nil
}

// checkSparseSize looks at the sides of a sparse file with this many values,
// since each row and column costs a name. One wrong number, which cause names,
// must not cost gigabytes.
func (t *Table) checkSparseSize(values int, limits textio.Limits, cause string) error {
	const longSide, mostPerValue = 1 << 22, 100
	side := max(t.Rows, t.Cols)
	if err := limits.CheckCells(int64(max(side, values)), 1); err != nil {
		return fmt.Errorf("%s: %w", t.Source, err)
	}
	if limits.Cells == textio.DefaultCells && side > longSide && side/values > mostPerValue || side >= math.MaxInt32 {
		return fmt.Errorf("%s: %s makes a table of %d × %d that is nearly all zeros; correct it, or raise {max-cells} to read it anyway", t.Source, cause, t.Rows, t.Cols)
	}
	return nil
}

// grow makes room for one more value. It heads for the count that a file claims,
// but in steps, so that a false claim costs little and a true one leaves no slack.
func grow[T any](list []T, claimed int) []T {
	const step, first = 8, 1024
	if len(list) < cap(list) {
		return list
	}
	size := max(claimed, len(list)+1)
	for size/step > max(len(list), first) {
		size /= step
	}
	return slices.Grow(list, size-len(list))
}
