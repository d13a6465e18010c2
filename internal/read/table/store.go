package table

import (
	"slices"

	"github.com/saifuse/saifuse/internal/memory"
)

// A rowStore gathers rows whose number is not known, in blocks. If they fit in
// the first block they are never moved. Otherwise they are moved once, where
// append would move them again and again and leave each old copy as garbage.
type rowStore struct {
	width    int
	expected int // rows in the first block
	rows     int
	blocks   [][]float64
}

// next returns the place of one more row, which holds zeros.
func (s *rowStore) next() ([]float64, error) {
	last := len(s.blocks) - 1
	if last < 0 || len(s.blocks[last]) == cap(s.blocks[last]) {
		rows := s.rows/8 + 1
		if last < 0 {
			rows += s.expected
		}
		// Joining the blocks takes as much again as they hold.
		if err := memory.Check(8*float64(rows+s.rows)*float64(s.width), "the table"); err != nil {
			return nil, err
		}
		s.blocks = append(s.blocks, make([]float64, 0, rows*s.width))
		last++
	}
	block := s.blocks[last]
	s.blocks[last] = block[:len(block)+s.width]
	s.rows++
	return s.blocks[last][len(block):], nil
}

// join returns all the rows, one after another.
func (s *rowStore) join() []float64 {
	if len(s.blocks) == 1 {
		return s.blocks[0]
	}
	return slices.Concat(s.blocks...)
}
