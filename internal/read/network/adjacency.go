package network

import (
	"math"
	"strconv"

	"github.com/saifuse/saifuse/internal/read/textio"
)

// readAdjacency reads a square table. An entry that is zero or missing is no
// edge, and the diagonal is ignored.
func (r *reader) readAdjacency() error {
	s := r.sample
	if len(s.rows) == 0 {
		return nil
	}
	f := s.frame()
	if err := r.in.Limits.CheckCells(int64(f.order), int64(f.order)); err != nil {
		return r.errorf("%w", err)
	}
	m, err := r.newMatrix(f)
	if err != nil {
		return err
	}
	r.source.Score = "matrix entry"
	r.start(f.header != nil)
	count := 0
	for row, ok := r.row(); ok; row, ok = r.row() {
		if count == f.order {
			return r.in.Errorf("an adjacency matrix is square, but this one has %d columns and more rows[[; for an edge list give {graph-format edges}||; an edge list needs the header from and to]]", f.order)
		}
		if err := m.readRow(row, count); err != nil {
			return err
		}
		count++
	}
	if count < f.order {
		return r.errorf("an adjacency matrix is square, but this one has %d columns and %d rows[[; for an edge list give {graph-format edges}||; an edge list needs the header from and to]]", f.order, count)
	}
	if m.missing > 0 {
		r.notef("missing entries, taken as no edge: %d", m.missing)
	}
	for _, e := range m.waiting {
		r.entry(m.nodes[e.U], m.nodes[e.V], e.Score)
	}
	return nil
}

// A matrix holds an adjacency matrix while its rows are read.
type matrix struct {
	*reader
	frame
	numbers notation
	nodes   []int          // of each column
	columns map[string]int // by label
	seen    []bool         // the row of each column
	waiting []Edge         // entries by place, until every row has given its name
	missing int
}

func (r *reader) newMatrix(f frame) (*matrix, error) {
	m := &matrix{reader: r, frame: f, nodes: make([]int, f.order), columns: map[string]int{}, seen: make([]bool, f.order)}
	m.numbers = r.sample.notation(1, f.order)
	if f.header == nil && !f.rowLabels {
		if err := r.unlabelled(f.order); err != nil {
			return nil, err
		}
		for j := range m.nodes {
			m.nodes[j] = r.numbered(j + 1)
		}
		return m, nil
	}
	for j, label := range f.header {
		if _, repeated := m.columns[label]; repeated || label == "" {
			return nil, r.errorf("column %d of the matrix has the label %q, which is empty or repeated; give each node a name of its own", j+1, label)
		}
		if m.columns[label] = j; !f.rowsName {
			m.nodes[j] = r.node(label)
		}
	}
	return m, nil
}

// place returns the column that belongs to row i, which has this label.
func (m *matrix) place(label string, i int) (int, error) {
	j, listed := m.columns[label]
	switch {
	case m.header == nil && (listed || label == ""):
		return 0, m.in.Errorf("the row's label %q is empty or repeated; give each node a name of its own", label)
	case m.header == nil:
		m.columns[label], m.nodes[i] = i, m.node(label)
		return i, nil
	case listed:
	case key(label) == key(m.header[i]), "x"+key(label) == key(m.header[i]), label == strconv.Itoa(i), label == strconv.Itoa(i+1):
		j = i
	default:
		return 0, m.in.Errorf("the row %.40q is not among the columns, so this is no adjacency matrix[[; for an edge list give {graph-format edges}||; an edge list needs the header from and to]]", label)
	}
	if m.seen[j] {
		return 0, m.in.Errorf("a second row is labelled %.40q; give each node one row", label)
	}
	if m.seen[j] = true; m.rowsName {
		m.nodes[j] = m.node(label)
	}
	return j, nil
}

// readRow takes the edges of row i. In a labelled matrix the empty half of a
// triangle may be left off.
func (m *matrix) readRow(row [][]byte, i int) (err error) {
	if m.rowLabels && len(row) > 0 {
		if i, err = m.place(textio.Text(row[0]), i); err != nil {
			return err
		}
		row = row[1:]
	}
	if n := len(row); n > m.order || n < m.order && (!m.rowLabels || n != i && n != i+1) {
		return m.in.Errorf("the row has %d entries, but the matrix has %d columns; write 0 where there is no edge", n, m.order)
	}
	for j, field := range row {
		if j == i || len(field) == 0 || string(field) == "0" {
			continue
		}
		value, logical := truth(string(field))
		if !logical {
			if value, err = m.numbers.parse(field); err != nil {
				return m.in.Errorf("entry %d: %w", j+1, err)
			}
		}
		switch {
		case math.IsNaN(value):
			m.missing++
		case value == 0:
		case m.rowsName:
			m.waiting = append(m.waiting, Edge{i, j, value})
		default:
			m.entry(m.nodes[i], m.nodes[j], value)
		}
	}
	return nil
}
