package network

import (
	"fmt"
	"math"
	"strconv"

	market "github.com/saifuse/saifuse/internal/read/mtx"
)

// readMatrixMarket reads a square matrix in the Matrix Market exchange format.
func (r *reader) readMatrixMarket() error {
	m, err := market.Open(r.in)
	switch {
	case err != nil:
		return err
	case m.Rows != m.Cols:
		return r.in.Errorf("the matrix is %d by %d, but a graph's is square", m.Rows, m.Cols)
	case m.Mirror < 0:
		return r.errorf("the banner says skew-symmetric, which gives each edge two opposite scores; save the absolute values")
	}
	if err := r.unlabelled(m.Rows); err != nil {
		return err
	}
	r.source.Score = "matrix entry"
	return m.Each(func(i, j int, field []byte) (err error) {
		value := math.NaN()
		if !m.Pattern && i != j {
			if value, err = (notation{}).parse(field); err != nil || math.IsNaN(value) {
				return fmt.Errorf("%.40q is not a finite number", field)
			}
		}
		if i != j && value != 0 {
			r.entry(r.numbered(j+1), r.numbered(i+1), value)
		}
		return nil
	})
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
		return r.errorf("the matrix has %d rows, but {node-names} gives %d names", n, len(names))
	}
	for i, name := range names {
		if r.node(name); len(r.source.Nodes) <= i {
			return r.errorf("{node-names} gives %q twice", name)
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
