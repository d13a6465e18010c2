package design

import "github.com/saifuse/saifuse/internal/solve/kernel"

// mostSketchRows keeps the error of a sketch's sums below a thousandth of ‖x‖‖r‖.
const mostSketchRows = 100_000

// A sketch holds each column rounded to 16 bits, so that a pass over it moves a
// quarter of the memory. A column's blur times ‖r‖ bounds the error of a product.
type sketch struct {
	cells        []int16
	steps, blurs []float64
	residual     []float32 // of length 1
	length       float64   // what it was divided by
	sums         []float32
	// byClass is all that the sketch of a stack has. Those share their cells.
	byClass []*sketch
}

func newSketch(columns, rows int) *sketch {
	stride := kernel.CoarseStride(rows)
	s := &sketch{cells: make([]int16, columns*stride), steps: make([]float64, columns), blurs: make([]float64, columns), residual: make([]float32, stride)}
	kernel.PreferHugePages(s.cells)
	return s
}

func (s *sketch) set(j int, column []float64, length float64) {
	if length > 0 {
		s.steps[j] = kernel.Coarsen(s.cells[j*len(s.residual):], column)
		s.blurs[j] = kernel.CoarseError(len(column), s.steps[j], length)
	}
}

func (s *sketch) meet(r []float64, length float64) {
	if s.byClass != nil {
		for k, own := range s.byClass {
			part := r[k*len(r)/len(s.byClass):][:len(r)/len(s.byClass)]
			own.meet(part, kernel.Norm(part))
		}
		return
	}
	s.length = length
	scale := 1 / max(length, 0x1p-1000)
	for i, x := range r {
		s.residual[i] = float32(x * scale)
	}
}

// estimates sets dst to the listed columns' products with the residual that the
// sketch has met, and errors to the bounds on their errors.
func (d *Design) estimates(dst, errors []float64, index []int32) {
	s := d.sketch
	if d.stack != nil {
		d.stack.estimates(dst, errors, index, s.byClass)
		return
	}
	if len(s.sums) < len(index) {
		s.sums = make([]float32, max(len(index), min(2*len(index), d.Len())))
	}
	d.spread(len(index), d.Rows/4, func(from, to int) {
		index := index[from:to]
		sums, dst, errors := s.sums[from:to], dst[from:to], errors[from:to]
		kernel.CoarseDots(sums, s.cells, index, s.residual)
		for k, j := range index {
			dst[k], errors[k] = float64(sums[k])*s.steps[j]*s.length, s.blurs[j]*s.length
		}
	})
}
