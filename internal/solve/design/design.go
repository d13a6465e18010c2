// Package design puts a regression problem into the form that every solver
// works on, and supplies the passes over its columns and its duality gap.
//
// The unpenalised columns U are replaced by an orthonormal basis Q and
// projected out of the penalised columns X. For any loss this only renames the
// unpenalised coefficients, as Ua + Xβ = Qa′ + (X − QQᵀX)β, and it leaves
// shorter columns, which are easier to screen and to solve with. For least
// squares a′ is known at once, so Q drops out of the problem altogether.
package design

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/parallel"
	"github.com/saifuse/saifuse/internal/solve/kernel"
	"github.com/saifuse/saifuse/loss"
)

// ErrNotFinite means that a column holds NaN or numbers too large to square.
var ErrNotFinite = errors.New("a column holds a value that is not finite, or too large to square")

const (
	// noise is the length, relative to what it was, below which a projected
	// vector is rounding error and is set to zero.
	noise = 1e-14
	// cancelled is the relative length below which it is projected again.
	cancelled = 1e-3
)

// A Design is a reduced problem: minimise Loss(Free·a + Xβ) + penalty. One
// goroutine uses it at a time.
type Design struct {
	// Norms holds the lengths of the penalised columns X.
	Norms []float64
	// Free holds orthonormal columns that are orthogonal to all of X.
	Free [][]float64
	// Loss is a function of Rows numbers, and Floor its lower bound.
	Loss  loss.Function
	Rows  int
	Floor float64
	// LeastSquares says that the loss is ½‖Target − η‖². Free is then empty.
	LeastSquares bool
	Target       []float64
	// Rank bounds the rank of X: the samples less the rank of U.
	Rank int

	columns  [][]float64 // nil for one that is sparse, or not yet fetched
	sparse   *Sparse
	stack    *stack
	source   Source
	sketch   *sketch
	size     int // the numbers that X takes
	divisors []float64
	roots    []float64 // of the weights, by which the rows are scaled, or nil
	threads  int
	basis    basis
	removed  []float64 // QᵀX, column after column
	fitted   []float64 // Qᵀy, for least squares

	// room holds unused columns, of the stored ones that fetch has allocated.
	room   [][]float64
	stored int

	picked       [][]float64 // scratch
	all, missing []int32
	ones         []float64
}

// Reduce builds the design for a loss. It leaves the free columns alone.
func Reduce(ctx context.Context, c Columns, free [][]float64, f loss.Function, threads int) (*Design, error) {
	if c.Classes > 1 {
		return reduceStack(ctx, c, free, f, threads)
	}
	n := f.Len()
	d := &Design{columns: c.Dense, sparse: c.Sparse, source: c.Source, divisors: c.Divisors, Loss: f, Rows: n, Rank: n, Floor: f.Floor(), threads: threads}
	if squares, ok := f.(loss.LeastSquares); ok {
		d.LeastSquares, d.roots = true, d.weigh(squares)
	}
	var err error
	if d.basis, err = orthonormalize(ctx, n, free, d.roots, strataOf(f)); err != nil {
		return nil, err
	}
	m := len(d.basis.q)
	d.Rank -= m + len(d.basis.strata)
	d.Norms, d.removed = make([]float64, len(c.Dense)), make([]float64, m*len(c.Dense))
	if (c.Sketched || c.Source != nil) && c.Sparse == nil && n <= mostSketchRows && !d.compressible() {
		d.sketch = newSketch(d.Len(), n)
	}
	if err := d.measure(ctx); err != nil {
		return nil, err
	}
	if !finite(kernel.Dot(d.Norms, d.Norms)) {
		return nil, ErrNotFinite
	}
	if !d.LeastSquares {
		d.Free = d.basis.q
		return d, nil
	}
	d.fitted = make([]float64, m)
	if !finite(d.basis.remove(d.Target, d.fitted)) {
		return nil, ErrNotFinite
	}
	if d.compress(ctx); ctx.Err() != nil {
		return nil, ctx.Err()
	}
	d.Loss, err = loss.Squared{}.Bind(loss.Outcome{Y: d.Target})
	return d, err
}

// measure takes the one pass over all columns.
func (d *Design) measure(ctx context.Context) error {
	m := len(d.basis.q)
	visit := func(j int, column []float64) {
		if d.Norms[j] = d.reduce(j, column, d.removed[j*m:][:m]); d.sketch != nil {
			d.sketch.set(j, column, d.Norms[j])
		}
	}
	if d.size = d.Len() * d.Rows; d.source != nil {
		return d.source.Each(ctx, visit)
	}
	parallel.Ranges(d.threads, d.Len(), d.Rows*(m+1), func(from, to int) {
		for j := from; j < to && ctx.Err() == nil; j++ {
			if d.columns[j] != nil {
				visit(j, d.columns[j])
			}
		}
	})
	if d.sparse != nil {
		d.size = 0
		for j, c := range d.sparse.Columns {
			d.size += len(c.Values) + len(d.columns[j])
		}
		d.measureSparse(ctx)
	}
	return ctx.Err()
}

// reduce scales and projects column j in place. It adds Qᵀx to along, and returns
// the length that is left.
func (d *Design) reduce(j int, column, along []float64) float64 {
	kernel.Divide(column, d.divisor(j))
	scaleRows(column, d.roots)
	return d.basis.remove(column, along)
}

func (d *Design) divisor(j int) float64 {
	if d.divisors == nil || d.divisors[j] == 0 {
		return 1
	}
	return d.divisors[j]
}

// weigh sets the target, and returns the roots of the weights, by which every
// row must be scaled. It returns nil if they are all 1.
func (d *Design) weigh(f loss.LeastSquares) (roots []float64) {
	y, weights := f.Terms()
	d.Target = slices.Clone(y)
	if !slices.ContainsFunc(weights, func(w float64) bool { return w != 1 }) {
		return nil
	}
	roots = make([]float64, len(weights))
	for i, w := range weights {
		roots[i] = math.Sqrt(w)
		if w == 0 {
			d.Rank--
		}
	}
	scaleRows(d.Target, roots)
	return roots
}

func scaleRows(x, scales []float64) {
	for i, s := range scales {
		x[i] *= s
	}
}

func finite(x float64) bool { return x-x == 0 }

// FreeRank returns the rank of the unpenalised columns.
func (d *Design) FreeRank() int { return len(d.basis.source) }

// Unpenalized returns the coefficients of the original unpenalised columns,
// given those of Free and the nonzero penalised ones. A column that depends on
// earlier ones gets zero.
func (d *Design) Unpenalized(free []float64, index []int, values []float64) []float64 {
	if d.stack != nil {
		return d.stack.unpenalized(free, index, values)
	}
	m := len(d.basis.q)
	along := make([]float64, m)
	copy(along, d.fitted)
	copy(along, free)
	for k, j := range index {
		for i, x := range d.removed[j*m:][:m] {
			along[i] -= values[k] * x
		}
	}
	return d.basis.solve(along)
}
