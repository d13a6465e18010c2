package design

import (
	"context"
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/solve/kernel"
	"github.com/saifuse/saifuse/loss"
)

// A stack is the design I ⊗ X of K classes. Column k·p + j is column j of X in the
// rows of class k, and zero elsewhere. The unpenalised columns are I ⊗ U, so the
// projection is the same for every class, and one design of X serves them all: X is
// stored once, and a pass over it costs K times that of one class.
//
// The loss ignores a shift that all classes share. So the free columns are C ⊗ Q, where
// the K − 1 columns of C are orthonormal contrasts of the classes.
type stack struct {
	one     *Design
	classes int
	levels  int // as in Columns

	places   []int // scratch for one class's part of an index
	index    []int32
	products []float64
	errors   []float64
}

// oneClass shows a loss to the design of one class, which reads only its length.
type oneClass struct {
	loss.Function
	rows int
}

func (f oneClass) Len() int { return f.rows }

// reduceStack is Reduce for several classes.
func reduceStack(ctx context.Context, c Columns, free [][]float64, f loss.Function, threads int) (*Design, error) {
	s := &stack{classes: c.Classes, levels: c.Levels}
	c.Classes = 0
	one, err := Reduce(ctx, c, free, oneClass{f, f.Len() / s.classes}, threads)
	if err != nil {
		return nil, err
	}
	s.one = one
	d := &Design{
		Norms: slices.Repeat(one.Norms, s.classes), Loss: f, Rows: f.Len(), Floor: f.Floor(), Rank: (s.classes - 1) * one.Rank,
		stack: s, columns: make([][]float64, s.classes*one.Len()), size: s.classes * one.size, threads: threads, basis: basis{source: one.basis.source},
	}
	for contrast := range s.classes - 1 {
		for _, q := range one.Free {
			column := make([]float64, d.Rows)
			for k := range s.classes {
				kernel.Axpy(helmert(k, contrast), q, s.rowsOf(column, k))
			}
			d.Free = append(d.Free, column)
		}
	}
	if one.sketch != nil {
		d.sketch = &sketch{}
		for range s.classes {
			own := *one.sketch
			own.residual = slices.Clone(own.residual)
			d.sketch.byClass = append(d.sketch.byClass, &own)
		}
	}
	return d, nil
}

// helmert returns the entry of class k in a contrast, which sets the next class
// against the mean of those up to its own number.
func helmert(k, contrast int) float64 {
	before := float64(contrast + 1)
	switch length := math.Sqrt(before * (before + 1)); {
	case k <= contrast:
		return 1 / length
	case k == contrast+1:
		return -before / length
	}
	return 0
}

// rowsOf returns the part of a vector that belongs to class k.
func (s *stack) rowsOf(v []float64, k int) []float64 { return v[k*s.one.Rows:][:s.one.Rows] }

// eachClass visits the classes that have any of the listed columns. In a visit s.index
// holds those columns of X, and s.places their places in the list.
func (s *stack) eachClass(index []int32, visit func(k int)) {
	p := int32(s.one.Len())
	for k := range s.classes {
		s.places, s.index = s.places[:0], s.index[:0]
		for at, j := range index {
			if j -= int32(k) * p; 0 <= j && j < p {
				s.places, s.index = append(s.places, at), append(s.index, j)
			}
		}
		if len(s.index) > len(s.products) {
			s.products, s.errors = make([]float64, cap(s.index)), make([]float64, cap(s.index))
		}
		if len(s.index) > 0 {
			visit(k)
		}
	}
}

func scatter(dst, values []float64, places []int) {
	for k, at := range places {
		dst[at] = values[k]
	}
}

func (s *stack) productsOf(dst []float64, index []int32, r []float64) {
	s.eachClass(index, func(k int) {
		s.one.ProductsOf(s.products[:len(s.index)], s.index, s.rowsOf(r, k))
		scatter(dst, s.products, s.places)
	})
}

// estimates takes each class's sketch, which has met that class's part of the residual.
func (s *stack) estimates(dst, errors []float64, index []int32, sketches []*sketch) {
	s.eachClass(index, func(k int) {
		s.one.sketch = sketches[k]
		s.one.estimates(s.products, s.errors, s.index)
		scatter(dst, s.products, s.places)
		scatter(errors, s.errors, s.places)
	})
}

func (s *stack) sum(dst []float64, index []int32) {
	clear(dst)
	s.eachClass(index, func(k int) { s.one.Sum(s.rowsOf(dst, k), s.index) })
}

// unpenalized is [Design.Unpenalized]. Each column's coefficients sum to zero over the classes.
func (s *stack) unpenalized(free []float64, index []int, values []float64) []float64 {
	m, p, byClass := len(s.one.Free), s.one.Len(), make([][]float64, s.classes)
	mean := make([]float64, s.one.basis.given)
	for k := range byClass {
		along := make([]float64, m)
		for contrast := range s.classes - 1 {
			kernel.Axpy(helmert(k, contrast), free[contrast*m:][:m], along)
		}
		var own []int
		var ownValues []float64
		for at, j := range index {
			if j/p == k {
				own, ownValues = append(own, j%p), append(ownValues, values[at])
			}
		}
		byClass[k] = s.one.Unpenalized(along, own, ownValues)
		kernel.Axpy(1/float64(s.classes), byClass[k], mean)
	}
	var others, levels []float64
	for _, own := range byClass {
		kernel.Axpy(-1, mean, own)
		others, levels = append(others, own[:len(own)-s.levels]...), append(levels, own[len(own)-s.levels:]...)
	}
	return append(others, levels...)
}

// The passes over a block of a stack read only the rows of each column's class.

// classOf returns the class outside whose rows a column is zero, or s.classes if there is none.
func (s *stack) classOf(column []float64) (class int) {
	found := false
	for k := range s.classes {
		if slices.ContainsFunc(s.rowsOf(column, k), func(x float64) bool { return x != 0 }) {
			if found {
				return s.classes
			}
			class, found = k, true
		}
	}
	return class
}

// eachClass visits the columns in [from, to) by class, cut down to the rows from first
// up to end. The stack's places count from from, and its products have room for them.
func (b *Block) eachClass(from, to int, visit func(columns [][]float64, first, end int)) {
	s := b.design.stack
	if len(s.products) < to-from {
		s.products, s.errors = make([]float64, 2*(to-from)), make([]float64, 2*(to-from))
	}
	for k := range s.classes + 1 {
		first, end := k*s.one.Rows, (k+1)*s.one.Rows
		if k == s.classes {
			first, end = 0, b.design.Rows
		}
		s.places, b.picked = s.places[:0], b.picked[:0]
		for at, class := range b.classes[from:to] {
			if class == k {
				s.places, b.picked = append(s.places, at), append(b.picked, b.dense[from+at][first:end])
			}
		}
		if len(b.picked) > 0 {
			visit(b.picked, first, end)
		}
	}
}

func (b *Block) dotsByClass(dst []float64, from int, v []float64) {
	s := b.design.stack
	b.eachClass(from, from+len(dst), func(columns [][]float64, first, end int) {
		b.design.Dots(s.products[:len(columns)], columns, v[first:end])
		scatter(dst, s.products, s.places)
	})
}

func (b *Block) combineByClass(dst, coefficients []float64) {
	s := b.design.stack
	b.eachClass(0, len(coefficients), func(columns [][]float64, first, end int) {
		for k, at := range s.places {
			s.products[k] = coefficients[at]
		}
		b.design.Combine(dst[first:end], columns, s.products[:len(columns)])
	})
}

func (b *Block) gramByClass(ctx context.Context, dst []float64, stride int, a [][]float64, count int) {
	parts := make([][]float64, len(a))
	b.numbers = slices.Grow(b.numbers[:0], len(a)*stride)[:len(a)*stride]
	b.eachClass(0, count, func(columns [][]float64, first, end int) {
		for i, v := range a {
			parts[i] = v[first:end]
		}
		b.design.Gram(ctx, b.numbers, stride, parts, columns)
		for i := range a {
			scatter(dst[i*stride:], b.numbers[i*stride:], b.design.stack.places)
		}
	})
}

func (b *Block) sweepByClass(dst, x, weights []float64, scale float64, v []float64) {
	s := b.design.stack
	b.eachClass(0, len(x), func(columns [][]float64, first, end int) {
		kernel.Dots(s.products, columns, v[first:end])
		for k, at := range s.places {
			x[at] += scale * s.products[k]
			s.products[k] = weights[at] * x[at]
		}
		kernel.Combine(dst[first:end], columns, s.products)
	})
}
