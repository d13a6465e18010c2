package fused

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/internal/solve/path"
	"github.com/saifuse/saifuse/loss"
)

func pick[T any](all []T, list []int) []T { return lists.Pick(all, list) }

// modelOf returns a model with these penalised values at λ = len(fits), …, 2, 1.
func modelOf(edges [][2]int, order []int32, fits ...[]float64) *Model {
	m := &Model{Loss: loss.Squared{}, order: order}
	for j := range order {
		m.Features = append(m.Features, fmt.Sprint("f", j))
	}
	for _, e := range edges {
		m.Edges = append(m.Edges, graph.Edge{U: e[0], V: e[1], Score: 1})
	}
	for l, values := range fits {
		s := Solution{Lambda: float64(len(fits) - l)}
		for at, j := range order {
			if at == 0 || values[j] != values[order[at-1]] {
				s.starts, s.values = append(s.starts, int32(at)), append(s.values, values[j])
			}
		}
		m.Path = append(m.Path, s)
	}
	return m
}

func arbitraryModel(random *rand.Rand) *Model {
	p := 2 + random.IntN(7)
	var edges [][2]int
	var order []int32
	for _, u := range random.Perm(p) {
		order = append(order, int32(u))
		for v := range u {
			if random.IntN(3) == 0 {
				edges = append(edges, [2]int{v, u})
			}
		}
	}
	fits, values := make([][]float64, 8), make([]float64, p)
	for l := range fits {
		for range 2 {
			values[random.IntN(p)] = float64(random.IntN(4) - 1)
		}
		fits[l] = slices.Clone(values)
	}
	return modelOf(edges, order, fits...)
}

func TestModules(t *testing.T) {
	// 0 – 1 – 2 – 3 – 4 – 5, and 6 alone.
	m := modelOf([][2]int{{0, 1}, {1, 2}, {2, 3}, {3, 4}, {4, 5}}, []int32{3, 1, 0, 6, 2, 5, 4},
		[]float64{0, 0, 0, 0, 0, 0, 0},
		[]float64{0, 0, 0, 0, -1, -1, 0},
		[]float64{1, 1, 1, 1, -2, -2, 0},
		[]float64{2, 2, 2, 0, -3, -3, 2},
	)
	want := []Module{
		{Coefficient: -3, Members: []int{4, 5}, Hub: 4, FirstLambda: 3},
		{Coefficient: 2, Members: []int{0, 1, 2}, Hub: 1, FirstLambda: 1},
		{Coefficient: 2, Members: []int{6}, Hub: 6, FirstLambda: 1},
	}
	if got := m.Modules(3); !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if got := m.Modules(0); len(got) != 0 {
		t.Errorf("the empty fit has the modules %v", got)
	}
}

func TestModulesAgreeWithFlooding(t *testing.T) {
	flood := func(m *Model, i, from int) []int {
		values, members := m.Penalized(i), []int{from}
		for range m.Features {
			for _, e := range m.Edges {
				if values[e.U] == values[e.V] && (slices.Contains(members, e.U) || slices.Contains(members, e.V)) {
					members = append(members, e.U, e.V)
				}
			}
		}
		if values[from] == 0 {
			return nil
		}
		return slices.Compact(slices.Sorted(slices.Values(members)))
	}
	random := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		m := arbitraryModel(random)
		for i := range m.Path {
			rebuilt := make([]float64, len(m.Features))
			for _, module := range m.Modules(i) {
				first := 0
				for first <= i && !slices.Equal(flood(m, first, module.Hub), module.Members) {
					first++
				}
				if !slices.Equal(flood(m, i, module.Hub), module.Members) || module.FirstLambda != m.Path[first].Lambda {
					t.Fatalf("fit %d of %+v has the module %+v", i, m, module)
				}
				for _, j := range module.Members {
					rebuilt[j] += module.Coefficient
				}
			}
			if !slices.Equal(rebuilt, m.Penalized(i)) {
				t.Fatalf("the modules add up to %v, want %v", rebuilt, m.Penalized(i))
			}
		}
	}
}

func TestPredict(t *testing.T) {
	m := modelOf(nil, []int32{2, 0, 1}, []float64{4, 0, -1})
	m.Scales, m.Covariates = []float64{2, 1, 0.5}, []string{"age"}
	m.Path[0].Intercept, m.Path[0].Effects = 10, []float64{0.5}
	nan := math.NaN()
	x, age := mat.NewDense(2, 3, []float64{1, nan, 3, nan, 5, 1}), mat.NewDense(2, 1, []float64{20, 40})

	refused := func(kind error, words string, i int, x, covariates mat.Matrix) {
		t.Helper()
		if _, err := m.Predict(i, x, covariates); !errors.Is(err, kind) || !strings.Contains(err.Error(), words) {
			t.Errorf("got the error %v, want %q", err, words)
		}
	}
	refused(ErrData, `sample 2 has the value NaN for "f0"`, 0, x, age)
	refused(ErrData, `["age"]`, 0, x, nil)
	refused(ErrData, `["age"]`, 0, x, (*mat.Dense)(nil))
	refused(ErrData, "are 1 × 1", 0, x, mat.NewDense(1, 1, nil))
	refused(ErrData, "x has 2 columns", 0, x.T(), age)
	refused(ErrData, "x has 0 columns", 0, nil, age)
	refused(ErrOptions, "no fit 1", 1, x, age)

	m.Means = []float64{7, 0, 0}
	got, err := m.Predict(0, x, age)
	if want := []float64{10 + 10 + 2*1 - 2*3, 10 + 20 + 2*7 - 2*1}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
}

func TestPredictPathAgreesWithPredict(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 200 {
		m := arbitraryModel(random)
		p := len(m.Features)
		columns, x, own := random.Perm(p + 2)[:p], mat.NewDense(3, p+2, nil), mat.NewDense(3, p, nil)
		x.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, x)
		x.Set(2, columns[0], math.NaN())
		for j, column := range columns {
			own.SetCol(j, mat.Col(nil, column, x))
			m.Means, m.Scales = append(m.Means, random.Float64()), append(m.Scales, 1+random.Float64())
		}
		found := path.Path{Order: m.order}
		for _, s := range m.Path {
			found.Fits = append(found.Fits, *s.runs())
		}
		features := problem.Features{X: problem.NewMatrix(x), Rows: []int{0, 2}, Columns: columns, Means: m.Means, Scales: m.Scales}
		for l, got := range found.Predict(features, problem.Samples{}) {
			want, err := m.Predict(l, own, nil)
			if err != nil || !floats.EqualApprox(got, []float64{want[0], want[2]}, 1e-12) {
				t.Fatalf("fit %d: got %v, want rows 0 and 2 of %v (%v)", l, got, want, err)
			}
		}
	}
}

func TestIndex(t *testing.T) {
	path := []Solution{{Lambda: 2759.0712}, {Lambda: 5.3}, {Lambda: 1.0000002}, {Lambda: 1.0000001}, {Lambda: 1.23456789e-7}}
	plain, chosen := &Model{Path: path}, &Model{Path: path, CV: &CrossValidation{Curve: Curve{Min: 3, OneSE: 1}}}
	for _, c := range []struct {
		m      *Model
		lambda string
		want   int
		words  string
	}{
		{chosen, "", 1, ""},
		{chosen, "1se", 1, ""},
		{chosen, "min", 3, ""},
		{&Model{Path: path[:1]}, "", 0, ""},
		{plain, "2759.07", 0, ""},
		{plain, "2759.0712", 0, ""},
		{plain, "1.0000002", 2, ""},
		{plain, "1.0000001", 3, ""},
		{plain, "1.23457e-07", 4, ""},
		{plain, "5", 0, "the nearest are 5.3 and 1"},
		{plain, "2759.1", 0, "the nearest is 2759.07"},
		{plain, "0", 0, "the nearest is 1.23457e-07"},
		{plain, "", 0, "5 values of lambda, from 2759.07 down to 1.23457e-07"},
		{plain, "min", 0, "needs a cross-validated model"},
		{plain, "NaN", 0, "not min, 1se or a number"},
		{plain, "-1", 0, "not min, 1se or a number"},
		{&Model{}, "1", 0, "no fits"},
	} {
		got, err := c.m.Index(c.lambda)
		if c.words == "" && (err != nil || got != c.want) || c.words != "" && (!errors.Is(err, ErrOptions) || !strings.Contains(err.Error(), c.words)) {
			t.Errorf("Index(%q) = %d, %v; want %d, %q", c.lambda, got, err, c.want, c.words)
		}
	}
}
