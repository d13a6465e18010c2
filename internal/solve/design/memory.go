package design

import (
	"math"

	"github.com/saifuse/saifuse/internal/solve/kernel"
)

// Stamps below firstResidual stand for no stored residual.
const (
	excluded = iota
	unread
	firstResidual
)

// boundSlack, relative to ‖r‖², covers the rounding in a bound's radius.
const boundSlack = 1e-13

// readBatch is about how many columns are read at once.
const readBatch = 1 << 12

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
	bundles   bundles

	suspects []int32 // scratch for one batch
	products []float64
}

// NewMemory returns a Memory that has read nothing yet.
func (d *Design) NewMemory() *Memory {
	p := d.Len()
	m := &Memory{design: d, sizes: make([]float64, p), stamps: make([]uint8, p), bundles: d.newBundles()}
	batch := min(p, 2*readBatch)
	m.suspects, m.products = make([]int32, batch), make([]float64, batch)
	m.capacity = min(len(m.bounds)-firstResidual, 1+p/16) // a small share of the memory of X
	m.bounds[excluded].radius = math.NaN()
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

	m.bundles.meet(r)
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

// Read visits, a batch at a time, the columns whose product with the current
// residual may reach limit in size. It passes over excluded ones.
func (m *Memory) Read(limit float64, visit func(columns []int32, products []float64)) {
	count := 0
	m.bundles.uncleared(len(m.stamps), limit, func(from, to int) {
		for ; from < to; from += readBatch {
			if count > readBatch {
				m.read(m.suspects[:count], visit)
				count = 0
			}
			count += m.suspect(m.suspects[count:], from, min(from+readBatch, to), limit)
		}
	})
	m.read(m.suspects[:count], visit)
}

func (m *Memory) read(suspects []int32, visit func([]int32, []float64)) {
	m.design.ProductsOf(m.products, suspects, m.residuals[len(m.residuals)-1])
	for k, j := range suspects {
		m.Note(j, m.products[k])
	}
	visit(suspects, m.products[:len(suspects)])
}

// suspect lists and counts the columns in [from, to) whose bound reaches limit.
// This loop runs over most columns in every round, so it has no branch.
func (m *Memory) suspect(list []int32, from, to int, limit float64) (count int) {
	stamps := m.stamps[from:to]
	sizes, norms := m.sizes[from:][:len(stamps)], m.design.Norms[from:][:len(stamps)]
	bounds := &m.bounds
	for i, stamp := range stamps {
		list[count] = int32(from + i)
		reaches := 0
		if bounds[stamp].scale*sizes[i]+bounds[stamp].radius*norms[i] >= limit {
			reaches = 1
		}
		count += reaches
	}
	return count
}

// Note records column j's product with the current residual, which ends its exclusion.
func (m *Memory) Note(j int32, product float64) {
	m.sizes[j], m.stamps[j] = math.Abs(product), uint8(firstResidual+len(m.residuals)-1)
}

// Forget makes the next Read visit column j, even if it was excluded.
func (m *Memory) Forget(j int32) { m.stamps[j] = unread }

// Exclude makes Read pass over column j.
func (m *Memory) Exclude(j int32) { m.stamps[j] = excluded }
