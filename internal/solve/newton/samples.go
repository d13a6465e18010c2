package newton

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/internal/solve/cholesky"
	"github.com/saifuse/saifuse/internal/solve/design"
	"github.com/saifuse/saifuse/internal/solve/kernel"
)

// updateDepth is how many columns change the matrix K at once.
const updateDepth = 32

// A sampleSystem finds Newton steps under a ridge from n equations, however many
// the columns are. With the free columns F, a diagonal H = S², and K = AD⁻¹Aᵀ, the
// step s of A and a of F for the gradients g and f is, by Woodbury's identity,
//
//	s = D⁻¹(g − Aᵀw),   w = W(AD⁻¹g + Fa),   Fᵀw = f,   where W = S(I + SKS)⁻¹S.
//
// K is kept as columns come and go. L-BFGS corrects for an H that is outdated or
// not diagonal.
type sampleSystem struct {
	products kernel.Grid // K, on and below its diagonal
	// The columns that K still lacks, and the same times ±1 over their ridge.
	waiting, scaled kernel.Grid
	count           int

	outdated bool // the columns have changed since the factors were made
	wasted   int  // slow steps since then
	previous float64

	roots        []float64       // S
	factor, free cholesky.Factor // of I + SKS, and of FᵀWF
	images       [][]float64     // WF
	gram, w, x   []float64       // scratch
}

func newSampleSystem(e *Engine) *sampleSystem {
	n := e.design.Rows
	stride := n&^15 + 24 // an odd number of cache lines
	grid := func(rows int) kernel.Grid { return kernel.Grid{Cells: make([]float64, rows*stride), Stride: stride} }
	s := &sampleSystem{products: grid(n), waiting: grid(updateDepth), scaled: grid(updateDepth)}
	s.roots, s.w, s.images = make([]float64, n), make([]float64, n), design.NewColumns(e.free, n)
	s.factor.Reserve(n)
	for at := e.free; at < len(e.ids); at++ {
		s.update(e, at, 1)
	}
	return s
}

// update adds the column at that position to K, or with the sign −1 takes it out.
func (s *sampleSystem) update(e *Engine, at int, sign float64) {
	column := e.columns.Spelled(at, at+1)[0]
	copy(s.waiting.From(s.count, 0).Cells, column)
	floats.ScaleTo(s.scaled.From(s.count, 0).Cells[:len(column)], sign/e.ridges[at], column)
	if s.count, s.outdated = s.count+1, true; s.count == updateDepth {
		s.flush()
	}
}

func (s *sampleSystem) flush() {
	const rows = 24
	for i, n := 0, len(s.roots); i < n && s.count > 0; i += rows {
		end := min(i+rows, n)
		kernel.AddProduct(s.products.From(i, 0), s.scaled.From(0, i), s.waiting, end-i, end, s.count)
	}
	s.count = 0
}

// refactor makes the factors for the present columns and Hessian.
func (s *sampleSystem) refactor(e *Engine) {
	const rows = 24
	s.flush()
	e.takeCurvatures()
	n := len(s.roots)
	for i := range s.roots {
		if s.roots[i] = 1; e.bulk.curvatures != nil {
			s.roots[i] = math.Sqrt(e.bulk.curvatures[i])
		}
	}
	s.factor.Reset()
	s.gram = resized(s.gram, max(rows*s.products.Stride, e.free*e.free))
	for from := 0; from < n; from += rows {
		for i := from; i < min(from+rows, n); i++ {
			row, root := s.gram[(i-from)*s.products.Stride:][:i+1], s.roots[i]
			for j, product := range s.products.From(i, 0).Cells[:i+1] {
				row[j] = root * product * s.roots[j]
			}
			row[i]++
		}
		s.factor.Append(s.gram, s.products.Stride, min(rows, n-from))
	}
	for i, column := range e.design.Free {
		copy(s.images[i], column)
		s.timesW(s.images[i])
		kernel.Dots(s.gram[i*e.free:], e.design.Free[:i+1], s.images[i])
	}
	s.free.Reset()
	s.free.Append(s.gram, e.free, e.free)
	s.outdated, s.wasted, s.previous = false, 0, math.Inf(1)
}

func (s *sampleSystem) timesW(v []float64) {
	floats.Mul(v, s.roots)
	s.factor.Solve(v)
	floats.Mul(v, s.roots)
}

// findStep sets the step for the engine's gradient, and returns the squared decrement.
func (s *sampleSystem) findStep(e *Engine) float64 {
	// New factors take n³/6 operations, which are columnsPerStep times as fast as the
	// 2nk of a step.
	if n := len(s.roots); s.outdated || s.wasted > n*n/(3*columnsPerStep*len(e.ids)) && !e.design.LeastSquares {
		s.refactor(e)
	}
	e.curved.history.direction(e.step, e.gradient, func(x []float64) { s.solve(e, x) })
	decrement := kernel.Dot(e.gradient, e.step)
	if decrement > fastFall*s.previous {
		s.wasted++
	}
	s.previous = decrement
	// The ridges stand in for the diagonal: with many columns, they are most of it.
	e.bulk.diagonal = append(e.bulk.diagonal[:0], e.ridges...)
	return decrement
}

// solve overwrites a gradient with its step.
func (s *sampleSystem) solve(e *Engine, x []float64) {
	free, rest, ridges := x[:e.free], x[e.free:], e.ridges[e.free:]
	s.x = resized(s.x, len(x))
	clear(s.x[:e.free])
	floats.DivTo(s.x[e.free:], rest, ridges)
	clear(s.w)
	e.columns.Combine(s.w, s.x)
	s.timesW(s.w)
	for i, column := range e.design.Free {
		free[i] -= kernel.Dot(column, s.w)
	}
	s.free.Solve(free)
	kernel.Combine(s.w, s.images, free)
	e.columns.Dots(s.x[e.free:], e.free, s.w)
	for i, product := range s.x[e.free:] {
		rest[i] = (rest[i] - product) / ridges[i]
	}
}
