// Package sparse holds a matrix by its compressed columns.
package sparse

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/internal/memory"
)

// A Matrix lists its entries column after column: those of column j are from
// Starts[j] up to Starts[j+1], and their Rows are ascending and distinct.
type Matrix struct {
	Height int
	Starts []int
	Rows   []int32
	Values []float64
}

// Dims returns the numbers of rows and of columns.
func (m *Matrix) Dims() (rows, columns int) { return m.Height, len(m.Starts) - 1 }

// T returns the transpose, as a view.
func (m *Matrix) T() mat.Matrix { return mat.Transpose{Matrix: m} }

// At returns one entry.
func (m *Matrix) At(i, j int) float64 {
	if i < 0 || i >= m.Height {
		panic(mat.ErrRowAccess)
	}
	rows, values := m.Column(j)
	if k, found := slices.BinarySearch(rows, int32(i)); found {
		return values[k]
	}
	return 0
}

// Column returns the entries of column j, not a copy.
func (m *Matrix) Column(j int) (rows []int32, values []float64) {
	from, to := m.Starts[j], m.Starts[j+1]
	return m.Rows[from:to:to], m.Values[from:to:to]
}

// Place returns the row and the column of Values[k].
func (m *Matrix) Place(k int) (i, j int) {
	next, _ := slices.BinarySearch(m.Starts, k+1)
	return int(m.Rows[k]), next - 1
}

// An Index is a type that other programs number rows and entries with.
type Index interface{ int | int32 | int64 }

// New checks compressed columns, or with byRows compressed rows. It sorts their
// entries and adds those that share a place, in a copy. Columns that need
// neither keep the given memory.
func New[I Index](height, width int, starts, indices []I, values []float64, byRows bool) (*Matrix, error) {
	line, cross := "column", "row"
	if byRows {
		height, width, line, cross = width, height, cross, line
	}
	switch {
	case min(height, width) < 0 || max(height, width) >= math.MaxInt32:
		return nil, errors.New("the sizes must be from 0 to below 2^31")
	case len(starts) != width+1:
		return nil, fmt.Errorf("there are %d starts for %d %ss; give one for each, and then the number of entries", len(starts), width, line)
	case len(indices) != len(values) || starts[0] != 0 || int(starts[width]) != len(values):
		return nil, fmt.Errorf("the starts run from %d to %d, with %d indices and %d values; they must run from 0 to the number of each", starts[0], starts[width], len(indices), len(values))
	}
	if err := memory.Check(8*float64(height+width)+16*float64(len(values)), "the sparse matrix"); err != nil {
		return nil, err
	}
	m, tidy := &Matrix{Height: height, Starts: make([]int, width+1), Values: values}, true
	for j := range width {
		from, to := int(starts[j]), int(starts[j+1])
		if m.Starts[j+1] = to; to < from || to > len(values) {
			return nil, fmt.Errorf("%s %d, counted from 0, starts at entry %d and ends at %d of %d; the starts must ascend", line, j, from, to, len(values))
		}
		for k, i := range indices[from:to] {
			if i < 0 || int(i) >= height {
				return nil, fmt.Errorf("entry %d, in %s %d, has the %s %d; all count from 0, and there are %d %ss", from+k, line, j, cross, i, height, cross)
			}
			tidy = tidy && (k == 0 || indices[from+k-1] < i)
		}
	}
	var narrow bool
	if m.Rows, narrow = any(indices).([]int32); !narrow {
		m.Rows = make([]int32, len(indices))
		for k, i := range indices {
			m.Rows[k] = int32(i)
		}
	}
	switch {
	case byRows:
		m = m.Transposed()
	case tidy:
		return m, nil
	default:
		m.Rows, m.Values = slices.Clone(m.Rows), slices.Clone(m.Values)
	}
	m.Tidy()
	return m, nil
}

// FromEntries gathers entries that are in any order, and adds those that share a
// place. It may take over the lists.
func FromEntries(height, width int, rows, columns []int32, values []float64) *Matrix {
	m := &Matrix{height, startsOf(columns, width), rows, values}
	if !slices.IsSorted(columns) {
		m.Rows, m.Values = make([]int32, len(rows)), make([]float64, len(rows))
		next := slices.Clone(m.Starts)
		for k, j := range columns {
			m.Rows[next[j]], m.Values[next[j]] = rows[k], values[k]
			next[j]++
		}
	}
	m.Tidy()
	return m
}

// Transposed returns the transpose as a copy, whose rows ascend even if m's do not.
func (m *Matrix) Transposed() *Matrix {
	_, width := m.Dims()
	t := &Matrix{width, startsOf(m.Rows, m.Height), make([]int32, len(m.Rows)), make([]float64, len(m.Rows))}
	next := slices.Clone(t.Starts)
	for j := range width {
		rows, values := m.Column(j)
		for k, i := range rows {
			t.Rows[next[i]], t.Values[next[i]] = int32(j), values[k]
			next[i]++
		}
	}
	return t
}

// startsOf makes room for entries that lie in these columns.
func startsOf(columns []int32, width int) []int {
	starts := make([]int, width+1)
	for _, j := range columns {
		starts[j+1]++
	}
	for j := range width {
		starts[j+1] += starts[j]
	}
	return starts
}

// Tidy sorts each column, and adds the entries that share a row, in place.
func (m *Matrix) Tidy() {
	type entry struct {
		row   int32
		value float64
	}
	var entries []entry
	kept, from := 0, 0
	for j, to := range m.Starts[1:] {
		rows, values := m.Rows[from:to], m.Values[from:to]
		if !slices.IsSorted(rows) {
			entries = entries[:0]
			for k, i := range rows {
				entries = append(entries, entry{i, values[k]})
			}
			slices.SortStableFunc(entries, func(a, b entry) int { return cmp.Compare(a.row, b.row) })
			for k, e := range entries {
				rows[k], values[k] = e.row, e.value
			}
		}
		for k, i := range rows {
			if k > 0 && m.Rows[kept-1] == i {
				m.Values[kept-1] += values[k]
			} else {
				m.Rows[kept], m.Values[kept] = i, values[k]
				kept++
			}
		}
		from, m.Starts[j+1] = to, kept
	}
	m.Rows, m.Values = m.Rows[:kept], m.Values[:kept]
}

// Places returns, for each of count things, its place in a list of some, or −1.
func Places(list []int, count int) []int32 {
	places := slices.Repeat([]int32{-1}, count)
	for k, i := range list {
		places[i] = int32(k)
	}
	return places
}

// Keep keeps only these rows and columns, in place. Both lists are ascending.
func (m *Matrix) Keep(rows, columns []int) {
	places, starts, kept := Places(rows, m.Height), make([]int, 1, len(columns)+1), 0
	for _, j := range columns {
		own, values := m.Column(j)
		for k, i := range own {
			if places[i] >= 0 {
				m.Rows[kept], m.Values[kept] = places[i], values[k]
				kept++
			}
		}
		starts = append(starts, kept)
	}
	*m = Matrix{len(rows), starts, m.Rows[:kept], m.Values[:kept]}
}
