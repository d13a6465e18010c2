package graph

import (
	"bytes"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/saifuse/saifuse/internal/read/textio"
)

// readMatrixMarket reads a square matrix in the Matrix Market exchange format.
// Nothing is allocated for the sizes that it claims.
func (r *reader) readMatrixMarket() error {
	line, _ := r.line()
	banner := strings.Fields(strings.ToLower(strings.TrimLeft(string(line), "% \t")))
	if len(banner) != 5 || banner[0] != "matrixmarket" || banner[1] != "matrix" ||
		!slices.Contains([]string{"coordinate", "array"}, banner[2]) ||
		!slices.Contains([]string{"real", "double", "integer", "pattern"}, banner[3]) ||
		!slices.Contains([]string{"general", "symmetric"}, banner[4]) || banner[2] == "array" && banner[3] == "pattern" {
		return r.in.Errorf("a graph needs the banner %q", "%%MatrixMarket matrix coordinate|array real|integer|pattern general|symmetric")
	}
	sparse, pattern, symmetric := banner[2] == "coordinate", banner[3] == "pattern", banner[4] == "symmetric"
	n, entries, err := r.matrixMarketSize(sparse, symmetric)
	if err != nil {
		return err
	}
	if err := r.unlabelled(n); err != nil {
		return err
	}
	width := 1
	if sparse && pattern {
		width = 2
	} else if sparse {
		width = 3
	}
	r.source.Score = "matrix entry"
	i, j, count := 1, 1, 0 // an array runs down each column in turn
	var row [][]byte
	for row = r.matrixMarketRow(row); row != nil; row = r.matrixMarketRow(row) {
		if count++; count > entries {
			return r.in.Errorf("there are more entries than the %d that the size line gives", entries)
		}
		if len(row) != width {
			return r.in.Errorf("the entry has %d fields, but the banner calls for %d", len(row), width)
		}
		if sparse {
			if i, j = natural(row[0]), natural(row[1]); min(i, j) < 1 || max(i, j) > n {
				return r.in.Errorf("the entry is at row %.20s and column %.20s, but these run from 1 to %d", row[0], row[1], n)
			}
		}
		value := math.NaN()
		if !pattern && i != j {
			if value, err = (notation{}).parse(row[width-1]); err != nil || math.IsNaN(value) {
				return r.in.Errorf("%.40q is not a finite number", row[width-1])
			}
		}
		if i != j && value != 0 {
			r.entry(r.numbered(j), r.numbered(i), value)
		}
		if i++; i > n {
			if i, j = 1, j+1; symmetric {
				i = j
			}
		}
	}
	if count < entries {
		return r.errorf("the file ends after %d of its %d entries; copy or download it again", count, entries)
	}
	return nil
}

// matrixMarketSize reads the size line: the matrix's order and its entries.
func (r *reader) matrixMarketSize(sparse, symmetric bool) (n, entries int, err error) {
	row := r.matrixMarketRow(nil)
	n, entries = natural(at(row, 0)), natural(at(row, 2))
	switch {
	case sparse && (len(row) != 3 || entries < 0), !sparse && len(row) != 2, n < 0:
		return 0, 0, r.in.Errorf("the size line should give the rows, the columns and, for coordinates, the entries")
	case n != natural(row[1]):
		return 0, 0, r.in.Errorf("the matrix is %d by %.20s, but a graph's is square", n, row[1])
	case sparse:
		err = r.in.Limits.CheckCells(int64(max(n, entries)), 1)
	default:
		err = r.in.Limits.CheckCells(int64(n), int64(n))
		if entries = n * n; symmetric {
			entries = n * (n + 1) / 2
		}
	}
	if err != nil {
		return 0, 0, r.in.Errorf("%w", err)
	}
	return n, entries, nil
}

// matrixMarketRow returns the next line that is no comment, in dst, or nil.
func (r *reader) matrixMarketRow(dst [][]byte) [][]byte {
	for line, ok := r.line(); ok; line, ok = r.line() {
		if !bytes.HasPrefix(bytes.TrimSpace(line), []byte("%")) {
			dst, _ = textio.Spaces.Split(dst, line)
			return dst
		}
	}
	return nil
}

// natural returns the whole number in a field, or a negative number.
func natural(field []byte) int {
	n, err := strconv.Atoi(string(field))
	if err != nil {
		return -1
	}
	return n
}

// unlabelled starts a matrix of order n that has no names of its own.
func (r *reader) unlabelled(n int) error {
	r.source.Unlabelled = n
	names := r.options.NodeNames
	if names != nil && len(names) != n {
		return r.errorf("the matrix has %d rows, but --node-names gives %d names", n, len(names))
	}
	for i, name := range names {
		if r.node(name); len(r.source.Nodes) <= i {
			return r.errorf("--node-names gives %q twice", name)
		}
	}
	return nil
}

// numbered returns the node of row i, from 1, of a matrix without labels.
func (r *reader) numbered(i int) int {
	if names := r.options.NodeNames; names != nil {
		return r.node(names[i-1])
	}
	var digits [20]byte
	return r.field(strconv.AppendInt(digits[:0], int64(i), 10))
}

// entry takes an entry of a matrix as an edge.
func (r *reader) entry(u, v int, value float64) {
	if r.ignoresScores() {
		value = math.NaN()
	}
	r.edge(u, v, value)
}
