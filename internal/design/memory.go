package design

import (
	"math"

	"github.com/saifuse/saifuse/internal/kernel"
)

// Stamps below firstResidual stand for no stored residual.
const (
	parked = iota
	unread
	firstResidual
)

// boundSlack, relative to ‖r‖², covers the rounding in a bound's radius.
const boundSlack = 1e-13

// A Memory saves rereading columns. It notes, for each column x, the product
// xᵀr₀ with the last residual r₀ that it met. For a new residual r and any a,
//
//	|xᵀr| ≤ |a|·|xᵀr₀| + ‖x‖·‖r − a·r₀‖,
//
// and with a by least squares this clears most columns at O(1) each.
type Memory struct {
	design    *Design
	sizes     []float64 // |xᵀr₀|
	stamps    []uint8
	residuals [][]float64 // of the stamps from firstResidual on
	squares   []float64
	capacity  int
	bounds    [256]struct{ scale, radius float64 }

	suspects []int32 // scratch for one batch
	columns  [][]float64
	products []float64
}

// NewMemory returns a Memory that has read nothing yet.
func (d *Design) NewMemory() *Memory {
	p := len(d.Columns)
	m := &Memory{design: d, sizes: make([]float64, p), stamps: make([]uint8, p)}
	batch := min(p, 1<<13)
	m.suspects, m.columns, m.products = make([]int32, batch), make([][]float64, batch), make([]float64, batch)
	m.capacity = min(len(m.bounds)-firstResidual, 1+p/16) // a small share of the memory of X
	m.bounds[parked].radius = math.NaN()
	m.bounds[unread].radius = math.Inf(1)
	for j := range m.stamps {
		m.stamps[j] = unread
	}
	return m
}

// Meet makes r the current residual.
func (m *Memory) Meet(r []float64) {
	if len(m.residuals) == m.capacity {
		m.residuals, m.squares = m.residuals[:0], m.squares[:0]
		for j, stamp := range m.stamps {
			m.stamps[j] = min(stamp, unread)
		}
	}
	s := len(m.residuals)
	if s == cap(m.residuals) {
		m.residuals = append(m.residuals, nil)
	}
	m.residuals = m.residuals[:s+1]
	m.residuals[s] = append(m.residuals[s][:0], r...)

	var products [256]float64
	kernel.Dots(products[:], m.residuals, r)
	square := products[s]
	m.squares = append(m.squares, square)
	for i, earlier := range m.squares {
		a := 0.0
		if earlier > 0 {
			a = products[i] / earlier
		}
		b := &m.bounds[firstResidual+i]
		b.scale, b.radius = math.Abs(a), math.Sqrt(max(square-a*products[i], 0)+boundSlack*square)
	}
}

// A Reading is a column's product with the current residual.
type Reading struct {
	Index   int32
	Product float64
}

// Read appends to list each column whose product with the current residual may
// reach limit in size. It passes over parked and zero columns.
func (m *Memory) Read(list []Reading, limit float64) []Reading {
	r := m.residuals[len(m.residuals)-1]
	for from := 0; from < len(m.stamps); from += len(m.suspects) {
		suspects := m.suspect(from, min(from+len(m.suspects), len(m.stamps)), limit)
		for k, j := range suspects {
			m.columns[k] = m.design.Columns[j]
		}
		m.design.Dots(m.products, m.columns[:len(suspects)], r)
		for k, j := range suspects {
			list = append(list, Reading{j, m.products[k]})
			m.Note(j, m.products[k])
		}
	}
	return list
}

// suspect lists the columns in [from, to) whose bound reaches limit. This loop
// runs over every column in every round, so it has no branch.
func (m *Memory) suspect(from, to int, limit float64) []int32 {
	stamps := m.stamps[from:to]
	sizes, norms := m.sizes[from:][:len(stamps)], m.design.Norms[from:][:len(stamps)]
	bounds, list, count := &m.bounds, m.suspects, 0
	for i, stamp := range stamps {
		list[count] = int32(from + i)
		reaches := 0
		if bounds[stamp].scale*sizes[i]+bounds[stamp].radius*norms[i] >= limit {
			reaches = 1
		}
		count += reaches
	}
	return list[:count]
}

// Note records column j's product with the current residual, and unparks it.
func (m *Memory) Note(j int32, product float64) {
	m.sizes[j], m.stamps[j] = math.Abs(product), uint8(firstResidual+len(m.residuals)-1)
}

// Park takes column j out of the Memory's care.
func (m *Memory) Park(j int32) { m.stamps[j] = parked }
