package simulate

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

func mustNew(t *testing.T, o Options) *Study {
	t.Helper()
	s, err := New(o)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestTheSeedDeterminesTheStudy(t *testing.T) {
	a, b, other := mustNew(t, Options{Seed: 1}), mustNew(t, Options{Seed: 1}), mustNew(t, Options{Seed: 2})
	if !mat.Equal(a.X, b.X) || !slices.Equal(a.Y, b.Y) || !slices.Equal(a.Graph.Edges(), b.Graph.Edges()) {
		t.Error("one seed gave two studies")
	}
	if slices.Equal(a.Y, other.Y) || slices.Equal(a.Y, a.Draw(len(a.Y)).Y) {
		t.Error("another seed or a new draw repeated the outcomes")
	}
}

func TestModulesAreTightAndTheNetworkHasHubs(t *testing.T) {
	s := mustNew(t, Options{Features: 2000, Modules: 4, ModuleSize: 12})
	var size, inside, outside [5]int
	degree := make([]int, 2000)
	for _, e := range s.Graph.Edges() {
		degree[e.U]++
		degree[e.V]++
		if u, v := s.Module[e.U], s.Module[e.V]; u == v {
			inside[u]++
		} else {
			outside[max(u, v)]++
		}
	}
	for j, m := range s.Module {
		size[m]++
		if want := []float64{0, 0.3, -0.3, 0.3, -0.3}[m]; s.Beta[j] != want {
			t.Fatalf("a feature of module %d has effect %v, want %v", m, s.Beta[j], want)
		}
	}
	for m := 1; m <= 4; m++ {
		if size[m] != 12 || inside[m] < 11 || outside[m] < 1 || outside[m] > 2 {
			t.Errorf("module %d has %d nodes, %d edges inside and %d out", m, size[m], inside[m], outside[m])
		}
	}
	// With uniform attachment the largest degree would be near 2 ln 2000 = 15.
	if slices.Min(degree) < 1 || slices.Max(degree) < 45 {
		t.Errorf("degrees run from %d to %d", slices.Min(degree), slices.Max(degree))
	}
}

// Each loss has a residual of mean zero and known variance under the truth.
func TestOutcomesFollowTheirModels(t *testing.T) {
	const n = 20000
	for name, residual := range map[string]func(s *Study, i int, eta float64) (r, variance float64){
		"squared": func(s *Study, i int, eta float64) (r, variance float64) { return s.Y[i] - eta, 1 },
		"logistic": func(s *Study, i int, eta float64) (r, variance float64) {
			p := 1 / (1 + math.Exp(-eta))
			return s.Y[i] - p, p * (1 - p)
		},
		"cox": func(s *Study, i int, eta float64) (r, variance float64) {
			hazard := s.Y[i] * math.Exp(eta)
			return s.Event[i] - hazard, hazard
		},
	} {
		s := mustNew(t, Options{Samples: n, Features: 40, Loss: name})
		var score, squares, variance float64
		for i := range n {
			eta := floats.Dot(s.X.RawRowView(i), s.Beta)
			r, v := residual(s, i, eta)
			score, squares, variance = score+r*eta, squares+r*r, variance+v
		}
		if math.Abs(score/n) > 0.05 || math.Abs(squares/variance-1) > 0.1 {
			t.Errorf("%s: the mean score is %v and the variance ratio %v", name, score/n, squares/variance)
		}
		if sd := stat.StdDev(mat.Col(nil, 7, s.X), nil); math.Abs(sd-1) > 0.03 {
			t.Errorf("%s: a feature has deviation %v", name, sd)
		}
	}
}

func TestBadOptions(t *testing.T) {
	for _, o := range []Options{{Loss: "huber"}, {Samples: -1}, {Features: 30}, {Effect: math.NaN()}} {
		if _, err := New(o); !errors.Is(err, ErrOptions) {
			t.Errorf("%+v gave %v", o, err)
		}
	}
}
