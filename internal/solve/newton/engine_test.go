package newton

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/internal/solve/design"
	"github.com/saifuse/saifuse/loss"
)

func newEngine(t *testing.T, l loss.Loss, y []float64, free ...[]float64) (*Engine, error) {
	f, err := l.Bind(loss.Outcome{Y: y})
	if err != nil {
		t.Fatal(err)
	}
	d, err := design.Reduce(t.Context(), design.Columns{}, free, f, 1)
	if err != nil {
		t.Fatal(err)
	}
	return New(t.Context(), d)
}

func vectors(columns [][]float64) (list []design.Vector) {
	for _, column := range columns {
		list = append(list, design.Vector{Dense: column})
	}
	return list
}

// With the identity for A, a value is its outcome less λ times its slope, and
// values that merge share the mean of that.
func TestPairsThatMeetAreMerged(t *testing.T) {
	e, err := newEngine(t, loss.Squared{}, []float64{2, 6, 0.5})
	if err != nil {
		t.Fatal(err)
	}
	var merges [][2]ID
	e.Merged = func(keep, gone ID) { merges = append(merges, [2]ID{keep, gone}) }
	ids := e.Add(vectors([][]float64{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}), []float64{3, 2, 1}, make([]float64, 3), nil)
	e.Restart()
	for _, id := range ids {
		e.SetSlope(id, 1)
	}
	e.Order(ids[0], ids[1])
	e.Order(ids[2], Ground)
	if err := e.Descend(t.Context(), 1, 0); err != nil {
		t.Fatal(err)
	}
	if e.Len() != 1 || math.Abs(e.Value(e.IDs()[0])-3) > 1e-14 || len(merges) != 2 || !slices.Contains(merges, [2]ID{Ground, ids[2]}) {
		t.Errorf("%d columns are left, with the predictor %v, after the merges %v", e.Len(), e.Eta(), merges)
	}
}

func TestDescentEndsWhereTheGradientIsZero(t *testing.T) {
	const n, k, lambda = 40, 6, 0.3
	for _, l := range []loss.Loss{loss.Squared{}, loss.Logistic{}, loss.Poisson{}} {
		random := rand.New(rand.NewPCG(1, 1))
		y, columns, ridges := make([]float64, n), design.NewColumns(k, n), []float64{0, 0, 1, 5, 0, 0.1}
		for i := range y {
			y[i] = float64(random.IntN(2))
			for _, column := range columns {
				column[i] = random.NormFloat64()
			}
		}
		e, err := newEngine(t, l, y)
		if err != nil {
			t.Fatal(err)
		}
		ids := e.Add(vectors(columns), make([]float64, k), ridges, nil)
		for j, id := range ids {
			e.SetSlope(id, float64(j-2))
		}
		if err := e.Descend(t.Context(), lambda, 1e-24); err != nil {
			t.Fatal(err)
		}
		residual := make([]float64, n)
		for i := range y {
			eta := 0.0
			for j, id := range ids {
				eta += columns[j][i] * e.Value(id)
			}
			residual[i] = y[i] - l.Response(eta)
		}
		for j, id := range ids {
			if slope := floats.Dot(columns[j], residual) - ridges[j]*e.Value(id) - lambda*float64(j-2); math.Abs(slope) > 1e-7 {
				t.Errorf("%s: the slope along column %d is %g", l.Name(), j, slope)
			}
		}
	}
}

func TestFreeColumnsThatSeparateAreRefused(t *testing.T) {
	if _, err := newEngine(t, loss.Logistic{}, []float64{0, 0, 1, 1}, []float64{-2, -1, 1, 2}); !errors.Is(err, ErrSeparated) {
		t.Errorf("got %v", err)
	}
}
