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
// and with a by least squares this clears most columns at O(1) each. Where the
// design has a sketch, that is read before the column itself, and a product is
// noted with the sketch's error added to its size.
type Memory struct {
	design    *Design
	known     []float64 // |xᵀr₀|
	stamps    []uint8
	residuals [][]float64 // of the stamps from firstResidual on
	squares   []float64
	capacity  int
	bounds    [256]struct{ scale, radius float64 }
	bundles   bundles

	suspects []int32 // scratch for one batch
	products []float64
	errors   []float64
	near     []int32
	exact    []float64
}

// NewMemory returns a Memory that has read nothing yet.
func (d *Design) NewMemory() *Memory {
	p := d.Len()
	m := &Memory{design: d, known: make([]float64, p), stamps: make([]uint8, p), bundles: d.newBundles()}
	batch := min(p, 2*readBatch)
	m.suspects, m.products = make([]int32, batch), make([]float64, batch)
	if d.sketch != nil {
		m.errors, m.near, m.exact = make([]float64, batch), make([]int32, batch), make([]float64, batch)
	}
	m.capacity = min(len(m.bounds)-firstResidual, 1+d.size/d.Rows/16) // a small share of the memory of X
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
	if m.design.sketch != nil {
		m.design.sketch.meet(r, math.Sqrt(square))
	}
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
// residual may reach limit in size. It passes over excluded ones. A product that
// falls short of limit may have the sketch's error.
func (m *Memory) Read(limit float64, visit func(columns []int32, products []float64)) {
	m.eachSuspect(limit, func(suspects []int32) {
		products := m.products[:len(suspects)]
		if m.design.sketch == nil {
			m.exactly(products, suspects)
			visit(suspects, products)
			return
		}
		m.glance(suspects)
		near := m.near[:0]
		for _, j := range suspects {
			if m.known[j] >= limit {
				near = append(near, j)
			}
		}
		m.exactly(m.exact, near)
		for k, next := 0, 0; next < len(near); k++ {
			if suspects[k] == near[next] {
				products[k], next = m.exact[next], next+1
			}
		}
		visit(suspects, products)
	})
}

// Least returns a lower bound on the largest load of a product with the current
// residual, among the columns that are not excluded. Without a sketch it is 0.
func (m *Memory) Least(load func(product float64) float64) (least float64) {
	if m.design.sketch == nil {
		return 0
	}
	m.eachSuspect(0, func(suspects []int32) {
		m.glance(suspects)
		for k := range suspects {
			least = max(least, load(m.products[k])-m.errors[k])
		}
	})
	return least
}

// glance sets the products and errors of a batch by the sketch.
func (m *Memory) glance(index []int32) {
	m.design.estimates(m.products, m.errors, index)
	stamp := m.stamp()
	for k, j := range index {
		m.known[j], m.stamps[j] = math.Abs(m.products[k])+m.errors[k], stamp
	}
}

func (m *Memory) exactly(dst []float64, index []int32) {
	m.design.ProductsOf(dst, index, m.residuals[len(m.residuals)-1])
	stamp := m.stamp()
	for k, j := range index {
		m.known[j], m.stamps[j] = math.Abs(dst[k]), stamp
	}
}

// stamp returns that of the current residual.
func (m *Memory) stamp() uint8 { return uint8(firstResidual + len(m.residuals) - 1) }

func (m *Memory) eachSuspect(limit float64, visit func(suspects []int32)) {
	count := 0
	m.bundles.uncleared(len(m.stamps), limit, func(from, to int) {
		for ; from < to; from += readBatch {
			if count > readBatch {
				visit(m.suspects[:count])
				count = 0
			}
			count += m.suspect(m.suspects[count:], from, min(from+readBatch, to), limit)
		}
	})
	visit(m.suspects[:count])
}

// suspect lists and counts the columns in [from, to) whose bound reaches limit.
// This loop runs over most columns in every round, so it has no branch.
func (m *Memory) suspect(list []int32, from, to int, limit float64) (count int) {
	stamps := m.stamps[from:to]
	known, norms := m.known[from:][:len(stamps)], m.design.Norms[from:][:len(stamps)]
	bounds := &m.bounds
	for i, stamp := range stamps {
		list[count] = int32(from + i)
		reaches := 0
		if bounds[stamp].scale*known[i]+bounds[stamp].radius*norms[i] >= limit {
			reaches = 1
		}
		count += reaches
	}
	return count
}

// Note records column j's product with the current residual, which ends its exclusion.
func (m *Memory) Note(j int32, product float64) {
	m.known[j], m.stamps[j] = math.Abs(product), m.stamp()
}

// Forget makes the next Read visit column j, even if it was excluded.
func (m *Memory) Forget(j int32) { m.stamps[j] = unread }

// Exclude makes Read pass over column j.
func (m *Memory) Exclude(j int32) { m.stamps[j] = excluded }
