package table

import "github.com/saifuse/saifuse/internal/sparse"

// FromDense returns the table of values in memory, with the samples in its rows.
func FromDense(source string, rows, cols int, values []float64, columnMajor bool) *Table {
	return &Table{Source: source, Rows: rows, Cols: cols, Data: values, ColumnMajor: columnMajor, Oriented: true}
}

// FromSparse is FromDense for compressed columns.
func FromSparse(source string, m *sparse.Matrix) *Table {
	rows, cols := m.Dims()
	t := FromDense(source, rows, cols, nil, true)
	t.setEntries(m)
	return t
}
