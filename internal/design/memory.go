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
	products  []float64
	stamps    []uint8
	residuals [][]float64 // of the stamps from firstResidual on
	squares   []float64
	capacity  int
	bounds    [256]struct{ scale, radius float64 }

	columns [][]float64
	buffer  []float64
}

// NewMemory returns a Memory that has read nothing yet.
func (d *Design) NewMemory() *Memory {
	p := len(d.Columns)
	m := &Memory{design: d, products: make([]float64, p), stamps: make([]uint8, p)}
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

// Suspects appends to list the columns whose product with the current residual
// may reach limit in size. It passes over parked and zero columns.
func (m *Memory) Suspects(list []int32, limit float64) []int32 {
	products, norms := m.products[:len(m.stamps)], m.design.Norms[:len(m.stamps)]
	for j, stamp := range m.stamps {
		b := &m.bounds[stamp]
		if b.scale*math.Abs(products[j])+b.radius*norms[j] >= limit {
			list = append(list, int32(j))
		}
	}
	return list
}

// Read computes the listed columns' products with the current residual.
func (m *Memory) Read(list []int32) {
	const batch = 1 << 15 // bounds the scratch space
	for len(list) > 0 {
		part := list[:min(batch, len(list))]
		list = list[len(part):]
		if len(part) > len(m.buffer) {
			m.columns, m.buffer = make([][]float64, len(part)), make([]float64, len(part))
		}
		for k, j := range part {
			m.columns[k] = m.design.Columns[j]
		}
		m.design.Dots(m.buffer, m.columns[:len(part)], m.residuals[len(m.residuals)-1])
		for k, j := range part {
			m.Note(j, m.buffer[k])
		}
	}
}

// Product returns column j's product with the last residual that it met.
func (m *Memory) Product(j int32) float64 { return m.products[j] }

// Note records column j's product with the current residual, and unparks it.
func (m *Memory) Note(j int32, product float64) {
	m.products[j], m.stamps[j] = product, uint8(firstResidual+len(m.residuals)-1)
}

// Park takes column j out of the Memory's care.
func (m *Memory) Park(j int32) { m.stamps[j] = parked }
