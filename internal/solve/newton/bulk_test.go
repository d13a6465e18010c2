package newton

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/solve/design"
	"github.com/saifuse/saifuse/loss"
)

// sparseEngine returns one for least squares that holds all these columns, each at
// the value 1 with the slope 1, and above the ground.
func sparseEngine(t *testing.T, columns []design.SparseColumn, y []float64) (*Engine, []ID) {
	f, err := loss.Squared{}.Bind(loss.Outcome{Y: y})
	if err != nil {
		t.Fatal(err)
	}
	k, x := len(columns), &design.Sparse{Rows: lists.Sequence[int](len(y)), Height: len(y), Columns: columns}
	d, err := design.Reduce(t.Context(), design.Columns{Dense: make([][]float64, k), Sparse: x}, nil, f, 1)
	if err != nil {
		t.Fatal(err)
	}
	e, err := New(t.Context(), d)
	if err != nil {
		t.Fatal(err)
	}
	var held []design.Vector
	for j := range int32(k) {
		held = append(held, d.Vector(j))
	}
	ids := e.Add(held, slices.Repeat([]float64{1}, k), make([]float64, k), nil)
	for _, id := range ids {
		e.SetSlope(id, 1)
		e.Order(id, Ground)
	}
	e.Merged = func(_, _ ID) {}
	e.Restart()
	return e, ids
}

// With the identity for A, a value is its outcome less λ, or zero.
func TestManySparseColumnsNeedNoFactor(t *testing.T) {
	const k, lambda = 3000, 0.5
	columns, y := make([]design.SparseColumn, k), make([]float64, k)
	for j := range int32(k) {
		columns[j], y[j] = design.SparseColumn{Rows: []int32{j}, Values: []float64{1}, Scale: 1}, float64(j%3)
	}
	e, _ := sparseEngine(t, columns, y)
	if err := e.Descend(t.Context(), lambda, 1e-24); err != nil {
		t.Fatal(err)
	}
	if e.factor.Len() > 0 || e.columns.Size() != 2*k/3 {
		t.Errorf("the factor has %d columns, and the columns have %d numbers", e.factor.Len(), e.columns.Size())
	}
	for i, eta := range e.Eta() {
		if want := max(y[i]-lambda, 0); math.Abs(eta-want) > 1e-12 {
			t.Fatalf("sample %d is fitted by %v, not %v", i, eta, want)
		}
	}
}

// Third differences have a condition that grows as k⁶, far beyond conjugate gradients.
// The outcome is fitted exactly by the planted values.
func TestTheFactorTakesOverWhereGradientsCrawl(t *testing.T) {
	const k = 150
	columns, y, planted := make([]design.SparseColumn, k), make([]float64, k+3), make([]float64, k)
	for j := range int32(k) {
		columns[j], planted[j] = design.SparseColumn{Rows: []int32{j, j + 1, j + 2, j + 3}, Values: []float64{1, -3, 3, -1}, Scale: 1}, 2+math.Sin(float64(j)/20)
		floats.AddScaled(y[j:j+4], planted[j], columns[j].Values)
	}
	e, ids := sparseEngine(t, columns, y)
	if e.ClearOrder(); !e.prefersBulk(0) {
		t.Fatal("the engine starts with a factor")
	}
	if err := e.Descend(t.Context(), 0, 0); err != nil || e.factor.Len() != k {
		t.Fatalf("the factor has %d columns: %v", e.factor.Len(), err)
	}
	for j, id := range ids {
		if math.Abs(e.Value(id)-planted[j]) > 1e-5 {
			t.Fatalf("column %d has the value %v, not %v", j, e.Value(id), planted[j])
		}
	}
}

func TestManyColumnsUnderARidgeAreSolvedBySamples(t *testing.T) {
	const n, k, lambda, ridge = 30, 200, 0.3, 2
	for _, l := range []loss.Loss{loss.Squared{}, loss.Logistic{}, loss.Poisson{}} {
		random, y, columns := rand.New(rand.NewPCG(1, 1)), make([]float64, n), design.NewColumns(k, n)
		for i := range y {
			y[i] = float64(random.IntN(2))
			for _, column := range columns {
				column[i] = random.NormFloat64()
			}
		}
		for _, column := range columns { // as the design would leave them beside an intercept
			floats.AddConst(-floats.Sum(column)/n, column)
		}
		e, err := newEngine(t, l, y, slices.Repeat([]float64{1}, n))
		if err != nil {
			t.Fatal(err)
		}
		ids := e.Add(vectors(columns), make([]float64, k), slices.Repeat([]float64{ridge}, k), nil)
		for j, id := range ids {
			e.SetSlope(id, float64(j%3-1)/10)
		}
		if err := e.Descend(t.Context(), lambda, 1e-24); err != nil || e.bulk.samples == nil {
			t.Fatalf("%s: the factor has %d columns: %v", l.Name(), e.factor.Len(), err)
		}
		for j, id := range ids {
			if slope := floats.Dot(columns[j], e.Residual()) - ridge*e.Value(id) - lambda*float64(j%3-1)/10; math.Abs(slope) > 1e-10 {
				t.Fatalf("%s: the slope along column %d is %g", l.Name(), j, slope)
			}
		}
	}
}
