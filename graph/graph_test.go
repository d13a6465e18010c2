package graph

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	gonum "gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/simple"
)

func TestNewKeepsEachPairOnce(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 0))
	for range 200 {
		p := 1 + rng.IntN(8)
		edges, best := make([]Edge, rng.IntN(30)), map[[2]int]float64{}
		for i := range edges {
			u, v, score := rng.IntN(p), rng.IntN(p), rng.NormFloat64()
			edges[i] = Edge{u, v, score}
			if old, ok := best[[2]int{min(u, v), max(u, v)}]; !ok || score > old {
				best[[2]int{min(u, v), max(u, v)}] = score
			}
		}
		var want []Edge
		for u := range p {
			for v := u + 1; v < p; v++ {
				if score, ok := best[[2]int{u, v}]; ok {
					want = append(want, Edge{u, v, score})
				}
			}
		}
		given := slices.Clone(edges)
		if g := must(New(shuffledNames(rng, p), edges)); !slices.Equal(g.Edges(), want) || !slices.Equal(edges, given) {
			t.Fatalf("%v gave %v, want %v and the argument unchanged", given, g.Edges(), want)
		}
	}
}

func TestInvalidGraphs(t *testing.T) {
	ab, aa := []string{"a", "b"}, []string{"a", "a"}
	for name, build := range map[string]func() (*Graph, error){
		"repeated name":  func() (*Graph, error) { return New(aa, nil) },
		"no such node":   func() (*Graph, error) { return New(ab, []Edge{{0, 2, 1}}) },
		"NaN score":      func() (*Graph, error) { return New(ab, []Edge{{0, 1, math.NaN()}}) },
		"induced, twice": func() (*Graph, error) { return must(Chain(ab)).Induced(aa) },
		"chain, twice":   func() (*Graph, error) { return Chain(aa) },
		"wrong grid":     func() (*Graph, error) { return Grid(ab, 2, 2) },
		"negative grid":  func() (*Graph, error) { return Grid(ab, -1, -2) },
	} {
		if _, err := build(); !errors.Is(err, ErrInvalid) {
			t.Errorf("%s: got %v, want ErrInvalid", name, err)
		}
	}
}

func TestInduced(t *testing.T) {
	g := must(New([]string{"a", "b", "c", "d"}, []Edge{{0, 1, 1}, {1, 2, 2}, {2, 3, 3}, {0, 2, 4}}))
	names := []string{"c", "new", "b", "a"}
	got := must(g.Induced(names))
	if want := []Edge{{0, 2, 2}, {0, 3, 4}, {2, 3, 1}}; !slices.Equal(got.Names(), names) || !slices.Equal(got.Edges(), want) {
		t.Errorf("got %v on %v, want %v", got.Edges(), got.Names(), want)
	}
	if allocations := testing.AllocsPerRun(5, func() { must(got.Induced(names)) }); allocations > 0 || must(got.Induced(names)) != got {
		t.Errorf("a graph's own names gave a copy, in %v allocations", allocations)
	}
}

func TestComponents(t *testing.T) {
	g := must(New([]string{"x", "b", "alone", "y", "a2"}, []Edge{{3, 0, 1}, {4, 1, 1}}))
	if label, count := g.Components(); count != 3 || !slices.Equal(label, []int{0, 1, 2, 0, 1}) {
		t.Errorf("got %d components: %v", count, label)
	}
	if got := g.LargestComponent(); !slices.Equal(got, []int{1, 4}) {
		t.Errorf("got %v, want the pair with a2, which sorts first", got)
	}
	if empty := must(Chain(nil)); empty.LargestComponent() != nil || empty.ScoreForest().Len() != 0 {
		t.Error("the empty graph has nodes")
	}
}

func TestLongChain(t *testing.T) {
	names := make([]string, 200_000)
	for u := range names {
		names[u] = strconv.Itoa(u)
	}
	g := must(Chain(names))
	if len(g.LargestComponent()) != len(names) || !slices.Equal(g.ScoreForest().edges, g.edges) {
		t.Error("a chain is not its own spanning tree")
	}
}

func TestGrid(t *testing.T) {
	names := []string{"a", "b", "c", "d", "e", "f"}
	for columns, want := range map[int]string{3: "a~b a~d b~c b~e c~f d~e e~f", 1: "a~b b~c c~d d~e e~f"} {
		g := must(Grid(names, 6/columns, columns))
		if pairs(g, false) != want || !slices.Equal(g.edges, must(New(names, g.edges)).edges) {
			t.Errorf("%d columns: got %v, want %s in order", columns, g.edges, want)
		}
	}
}

func TestGonum(t *testing.T) {
	g := randomGraph(rand.New(rand.NewPCG(6, 0)), 30, 25, 5)
	back := must(FromGonum(g.Gonum(), func(n gonum.Node) string { return g.names[n.ID()] }))
	if !slices.Equal(back.names, g.names) || !slices.Equal(back.edges, g.edges) {
		t.Errorf("got %s, want %s", pairs(back, true), pairs(g, true))
	}
	directed := simple.NewDirectedGraph()
	for _, e := range [][2]simple.Node{{70, -3}, {-3, 70}, {70, 5}} {
		directed.SetEdge(simple.Edge{F: e[0], T: e[1]})
	}
	if got := pairs(must(FromGonum(directed, nil)), true); got != "-3~70:1 5~70:1" {
		t.Errorf("a directed graph gave %s", got)
	}
}
