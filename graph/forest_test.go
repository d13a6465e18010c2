package graph

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// pairs lists a graph's edges by name, in a form that ignores the nodes' order.
func pairs(g *Graph, scores bool) string {
	var out []string
	for _, e := range g.edges {
		a, b := g.names[e.U], g.names[e.V]
		pair := min(a, b) + "~" + max(a, b)
		if scores {
			pair += fmt.Sprintf(":%g", e.Score)
		}
		out = append(out, pair)
	}
	slices.Sort(out)
	return strings.Join(out, " ")
}

func shuffledNames(rng *rand.Rand, p int) []string {
	names := make([]string, p)
	for u, k := range rng.Perm(p) {
		names[u] = fmt.Sprint("g", k)
	}
	return names
}

func randomGraph(rng *rand.Rand, p, m, levels int) *Graph {
	edges := make([]Edge, m)
	for i := range edges {
		edges[i] = Edge{rng.IntN(p), rng.IntN(p), float64(rng.IntN(levels) - 1)}
	}
	return must(New(shuffledNames(rng, p), edges))
}

// kruskal is the spanning forest by its definition. Values are compared to ten decimals.
func kruskal(g *Graph, value func(Edge) float64) *Graph {
	type ranked struct {
		Edge
		value       float64
		first, last string
	}
	var all []ranked
	for _, e := range g.edges {
		a, b := g.names[e.U], g.names[e.V]
		all = append(all, ranked{e, math.Round(1e10 * value(e)), min(a, b), max(a, b)})
	}
	slices.SortFunc(all, func(a, b ranked) int {
		if a.value != b.value {
			return cmp.Compare(b.value, a.value)
		}
		return cmp.Or(cmp.Compare(a.first, b.first), cmp.Compare(a.last, b.last))
	})
	tree := slices.Clone(g.names)
	var kept []Edge
	for _, e := range all {
		if from, to := tree[e.U], tree[e.V]; from != to {
			kept = append(kept, e.Edge)
			for u := range tree {
				if tree[u] == from {
					tree[u] = to
				}
			}
		}
	}
	return must(New(g.names, kept))
}

func TestScoreForest(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	for trial := range 500 {
		p := 1 + rng.IntN(40)
		g := randomGraph(rng, p, rng.IntN(4*p), []int{1, 3, 1000}[trial%3])
		got := g.ScoreForest()
		if want := kruskal(g, func(e Edge) float64 { return e.Score }); !slices.Equal(got.edges, want.edges) {
			t.Fatalf("trial %d: got %s, want %s", trial, pairs(got, true), pairs(want, true))
		}
		negated, total := simple.NewWeightedUndirectedGraph(0, 0), 0.0
		for _, e := range g.edges {
			negated.SetWeightedEdge(simple.WeightedEdge{F: simple.Node(e.U), T: simple.Node(e.V), W: -e.Score})
		}
		for _, e := range got.edges {
			total += e.Score
		}
		if want := -path.Kruskal(simple.NewWeightedUndirectedGraph(0, 0), negated); total != want {
			t.Fatalf("trial %d: total score %v, but gonum's is %v", trial, total, want)
		}
		if _, count := g.Components(); count != len(topo.ConnectedComponents(g.Gonum())) || len(got.edges) != p-count {
			t.Fatalf("trial %d: %d components and %d edges on %d nodes", trial, count, len(got.edges), p)
		}
	}
}

// randomColumns has tight clusters, larger than a shortlist, and columns that
// are repeated, constant, negated or of very different scales.
func randomColumns(rng *rand.Rand, n, p int) *mat.Dense {
	x, centres := mat.NewDense(n, p, nil), mat.NewDense(n, 1+rng.IntN(6), nil)
	centres.Apply(func(_, _ int, _ float64) float64 { return rng.NormFloat64() }, centres)
	noise, discrete := []float64{0.05, 0.5, 10}[rng.IntN(3)], rng.IntN(4) == 0
	for j := range p {
		kind, other, scale := rng.IntN(12), rng.IntN(j+1), math.Pow10(rng.IntN(17)-8)
		centre := rng.IntN(centres.RawMatrix().Cols)
		for i := range n {
			switch {
			case kind == 0:
				x.Set(i, j, 0.1*scale)
			case kind == 1:
				x.Set(i, j, x.At(i, other))
			case kind == 2:
				x.Set(i, j, -3*x.At(i, other))
			case discrete:
				x.Set(i, j, float64(rng.IntN(3)))
			default:
				x.Set(i, j, scale*(centres.At(i, centre)+noise*rng.NormFloat64()))
			}
		}
	}
	return x
}

// pearson repeats each row by its weight and asks gonum.
func pearson(x mat.Matrix, weights []float64) func(Edge) float64 {
	n, p := x.Dims()
	columns := make([][]float64, p)
	for j := range p {
		for i := range n {
			copies := 1
			if weights != nil {
				copies = int(weights[i])
			}
			columns[j] = append(columns[j], slices.Repeat([]float64{x.At(i, j)}, copies)...)
		}
	}
	return func(e Edge) float64 {
		a, b := columns[e.U], columns[e.V]
		if slices.Min(a) == slices.Max(a) || slices.Min(b) == slices.Max(b) {
			return 0
		}
		return stat.Correlation(a, b, nil)
	}
}

// opaque hides a matrix's type from the fast paths.
type opaque struct{ mat.Matrix }

func TestCorrelationTrees(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 0))
	for trial := range 150 {
		n, p := 2+rng.IntN(20), 1+rng.IntN(50)
		if trial%15 == 0 {
			p += 2 * tileSize
		}
		dense, names := randomColumns(rng, n, p), shuffledNames(rng, p)
		var weights []float64
		if trial%2 == 0 {
			weights = make([]float64, n)
			for i := range weights {
				weights[i] = float64(rng.IntN(4))
			}
			weights[rng.IntN(n)]++
		}
		value := pearson(dense, weights)
		x := []mat.Matrix{dense, mat.DenseCopyOf(dense.T()).T(), opaque{dense}}[rng.IntN(3)]

		g := randomGraph(rng, p, []int{3, 3, 12}[trial%3]*p, 1000) // the denser ones are screened in 16 bits
		got := must(g.CorrelationForest(t.Context(), x, weights))
		if want := kruskal(g, value); !slices.Equal(got.edges, want.edges) {
			t.Fatalf("trial %d, in a network: got %s, want %s", trial, pairs(got, true), pairs(want, true))
		}

		var complete []Edge
		for u := range p {
			for v := range u {
				complete = append(complete, Edge{U: u, V: v})
			}
		}
		got = must(CorrelationTree(t.Context(), names, x, weights, 1))
		if want := kruskal(must(New(names, complete)), value); pairs(got, false) != pairs(want, false) {
			t.Fatalf("trial %d, over all pairs: got %s, want %s", trial, pairs(got, false), pairs(want, false))
		}
		for _, e := range got.edges {
			if math.Abs(e.Score-value(e)) > 1e-11 {
				t.Fatalf("trial %d: score %v, want %v", trial, e.Score, value(e))
			}
		}

		moved, movedNames := mat.NewDense(n, p, nil), make([]string, p)
		for j, from := range rng.Perm(p) {
			moved.SetCol(j, mat.Col(nil, from, dense))
			movedNames[j] = names[from]
		}
		if again := must(CorrelationTree(t.Context(), movedNames, moved, weights, 3)); pairs(again, true) != pairs(got, true) {
			t.Fatalf("trial %d: the tree depends on the columns' order or the threads", trial)
		}
	}
}

func TestCorrelationOfExtremeScales(t *testing.T) {
	for _, scale := range []float64{1e-200, 1e200} {
		x := mat.NewDense(3, 2, []float64{1 * scale, 1, 2 * scale, 3, 3 * scale, 2})
		if g := must(CorrelationTree(t.Context(), []string{"a", "b"}, x, nil, 1)); pairs(g, true) != "a~b:0.5" {
			t.Errorf("scale %g: got %s, want a correlation of 0.5", scale, pairs(g, true))
		}
	}
}

func TestCorrelationErrors(t *testing.T) {
	g := must(Chain([]string{"a", "b"}))
	x := mat.NewDense(3, 2, []float64{1, 2, 3, 5, math.NaN(), 0})
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, c := range []struct {
		name    string
		ctx     context.Context
		x       mat.Matrix
		weights []float64
		want    error
	}{
		{"NaN in a row of weight zero", t.Context(), x, []float64{1, 1, 0}, nil},
		{"NaN", t.Context(), x, nil, ErrInvalid},
		{"negative weight", t.Context(), x, []float64{1, -1, 0}, ErrInvalid},
		{"no weight", t.Context(), x, []float64{0, 0, 0}, ErrInvalid},
		{"too few weights", t.Context(), x, []float64{1}, ErrInvalid},
		{"too many columns", t.Context(), x.T(), nil, ErrInvalid},
		{"cancelled", cancelled, x, []float64{1, 1, 0}, context.Canceled},
	} {
		_, inNetwork := g.CorrelationForest(c.ctx, c.x, c.weights)
		_, allPairs := CorrelationTree(c.ctx, g.names, c.x, c.weights, 0)
		if !errors.Is(inNetwork, c.want) || !errors.Is(allPairs, c.want) {
			t.Errorf("%s: got %v and %v, want %v", c.name, inNetwork, allPairs, c.want)
		}
	}
}

// factorColumns simulates n rows of p columns that share a few factors.
func factorColumns(rng *rand.Rand, n, p int) *mat.Dense {
	normal := func(r, c int) *mat.Dense {
		m := mat.NewDense(r, c, nil)
		m.Apply(func(_, _ int, _ float64) float64 { return rng.NormFloat64() }, m)
		return m
	}
	var x mat.Dense
	x.Mul(normal(n, 5), normal(5, p))
	x.Add(&x, normal(n, p))
	return &x
}

func BenchmarkCorrelationForest(b *testing.B) {
	rng := rand.New(rand.NewPCG(3, 0))
	g, x := randomGraph(rng, 7223, 102_286, 1000), factorColumns(rng, 128, 7223)
	for b.Loop() {
		must(g.CorrelationForest(b.Context(), x, nil))
	}
}

func BenchmarkCorrelationTree(b *testing.B) {
	rng := rand.New(rand.NewPCG(4, 0))
	names, x := shuffledNames(rng, 8255), factorColumns(rng, 128, 8255)
	for b.Loop() {
		must(CorrelationTree(b.Context(), names, x, nil, 1))
	}
}
