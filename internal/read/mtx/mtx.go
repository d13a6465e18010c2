// Package mtx reads the Matrix Market exchange format, for graphs and tables
// alike. Nothing is allocated for the sizes that a file claims.
package mtx

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/saifuse/saifuse/internal/read/textio"
)

// A Matrix is a file whose banner and sizes have been read.
type Matrix struct {
	Rows, Cols int
	Pattern    bool // the entries have no values

	// Mirror is 1 or -1 if the file holds one triangle, and entry (j, i) is that
	// times entry (i, j). Otherwise it is 0.
	Mirror int

	in      *textio.Reader
	sparse  bool
	entries int
	row     [][]byte
}

var (
	fields  = []string{"real", "double", "integer", "unsigned-integer", "pattern"}
	mirrors = map[string]int{"general": 0, "symmetric": 1, "hermitian": 1, "skew-symmetric": -1}
)

// IsBanner reports whether text begins as a Matrix Market file does.
func IsBanner(text []byte) bool {
	const word = "MatrixMarket"
	text = bytes.TrimLeft(text, "% \t\n")
	return len(text) >= len(word) && bytes.EqualFold(text[:len(word)], []byte(word))
}

// Open reads up to the first entry.
func Open(in *textio.Reader) (*Matrix, error) {
	line, ok := in.Next()
	for ok && (textio.IsBlank(line) || textio.IsComment(line)) {
		line, ok = in.Next()
	}
	banner := strings.Fields(strings.ToLower(strings.TrimLeft(string(line), "% \t")))
	m := &Matrix{in: in}
	if ok = len(banner) == 5; ok {
		m.sparse, m.Pattern = banner[2] == "coordinate", banner[3] == "pattern"
		m.Mirror, ok = mirrors[banner[4]]
	}
	if !ok || banner[0] != "matrixmarket" || banner[1] != "matrix" || !slices.Contains(fields, banner[3]) || !m.sparse && (banner[2] != "array" || m.Pattern) {
		return nil, m.errorf("a Matrix Market file needs the banner %q", "%%MatrixMarket matrix coordinate|array real|integer|pattern general|symmetric")
	}
	return m, m.readSizes()
}

func (m *Matrix) readSizes() (err error) {
	if !m.next() || m.sparse && (len(m.row) != 3 || natural(m.row[2]) < 0) || !m.sparse && len(m.row) != 2 || natural(m.row[0]) < 0 || natural(m.row[1]) < 0 {
		return m.errorf("the size line should give the rows, the columns and, for coordinates, the entries")
	}
	m.Rows, m.Cols = natural(m.row[0]), natural(m.row[1])
	switch {
	case m.Mirror != 0 && m.Rows != m.Cols:
		return m.errorf("the matrix is %d by %d, but a symmetric one is square", m.Rows, m.Cols)
	case m.sparse:
		m.entries = natural(m.row[2])
		err = m.in.Limits.CheckCells(int64(max(m.Rows, m.Cols, m.entries)), 1)
	default:
		err = m.in.Limits.CheckCells(int64(m.Rows), int64(m.Cols))
		if m.entries = m.Rows * m.Cols; m.Mirror != 0 {
			m.entries = m.Rows * (m.Rows + m.Mirror) / 2
		}
	}
	if err != nil {
		return m.errorf("%w", err)
	}
	return nil
}

// Sparse reports whether the file lists coordinates, and not every cell.
func (m *Matrix) Sparse() bool { return m.sparse }

// Entries is the most entries that the file claims to stand for.
func (m *Matrix) Entries() int { return m.entries * (1 + m.Mirror*m.Mirror) }

// Each visits the entries that the file lists, with their row and column from
// 0. The value is nil in a pattern, and is valid only during the call.
func (m *Matrix) Each(visit func(i, j int, value []byte) error) error {
	width := 1
	if m.sparse && m.Pattern {
		width = 2
	} else if m.sparse {
		width = 3
	}
	i, j, count := m.top(0), 0, 0 // an array runs down each column in turn
	for m.next() {
		if count++; count > m.entries {
			return m.errorf("there are more entries than the %d that the size line gives", m.entries)
		}
		if len(m.row) != width {
			return m.errorf("the entry has %d fields, but the banner calls for %d", len(m.row), width)
		}
		if m.sparse {
			if i, j = natural(m.row[0])-1, natural(m.row[1])-1; min(i, j) < 0 || i >= m.Rows || j >= m.Cols {
				return m.errorf("the entry is at row %.20s and column %.20s, but these run from 1 to %d and to %d", m.row[0], m.row[1], m.Rows, m.Cols)
			}
		}
		var value []byte
		if !m.Pattern {
			value = m.row[width-1]
		}
		if err := visit(i, j, value); err != nil {
			return m.errorf("%w", err)
		}
		if i++; i == m.Rows {
			i, j = m.top(j+1), j+1
		}
	}
	if m.in.Err() == nil && count < m.entries {
		return fmt.Errorf("%s: the file ends after %d of its %d entries; copy or download it again", m.in.Name, count, m.entries)
	}
	return m.in.Err()
}

// top returns the first row that an array lists in column j.
func (m *Matrix) top(j int) int {
	if m.Mirror == 0 {
		return 0
	}
	return j + (1-m.Mirror)/2 // a skew matrix has no diagonal
}

// next splits the next line that is no comment into m.row.
func (m *Matrix) next() bool {
	for line, ok := m.in.Next(); ok; line, ok = m.in.Next() {
		if line = bytes.TrimSpace(line); !textio.IsBlank(line) && line[0] != '%' && line[0] != '#' {
			m.row, _ = textio.Spaces.Split(m.row, line)
			return true
		}
	}
	return false
}

// errorf returns the error that stopped the reading, or else the one described.
func (m *Matrix) errorf(format string, args ...any) error {
	if m.in.Err() != nil {
		return m.in.Err()
	}
	return m.in.Errorf(format, args...)
}

// natural returns the whole number in a field, or a negative number.
func natural(field []byte) int {
	n, err := strconv.Atoi(string(field))
	if err != nil || n < 0 {
		return -1
	}
	return n
}
