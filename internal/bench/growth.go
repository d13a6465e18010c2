package bench

import (
	"context"
	"fmt"
	"math/rand/v2"
	"runtime/debug"
	"strconv"
	"time"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/graph"
)

var growthTable = sheet{
	"growth", []string{"what grows", "samples", "features", "edges", "seconds", "X, MB", "graph, MB", "peak memory, MB"}, ""}

// A shape describes a simulated least-squares path. Its graph, if it has edges,
// is a chain with random edges added up to that number.
type shape struct {
	Samples, Features, Edges int
	Gamma                    float64
	// Density, if not 0, is the share of a sparse X that is filled.
	Density float64
}

// A growth is a problem and another with ten times as much of one thing.
type growth struct {
	name, what   string
	small, large shape
}

var growths = []growth{
	{"chain", "features of a chain", shape{50, 100_000, 99_999, 0, 0}, shape{50, 1_000_000, 999_999, 0, 0}},
	{"lasso", "features of a lasso", shape{100, 50_000, 0, 0, 0}, shape{100, 500_000, 0, 0, 0}},
	{"edges", "edges, γ = 1", shape{200, 20_000, 40_000, 1, 0}, shape{200, 20_000, 400_000, 1, 0}},
	{"samples", "samples of a chain", shape{10_000, 500, 499, 0, 0}, shape{100_000, 500, 499, 0, 0}},
	{"many-cells", "cells of sparse counts", shape{10_000, 20_000, 0, 0, 0.03}, shape{100_000, 20_000, 0, 0, 0.03}},
}

// growthBudget allows for several runs of the larger problem too.
const growthBudget = 8 * time.Second

func (s shape) bytes() int64 {
	perCell := 8.0
	if s.Density > 0 {
		perCell = 12 * s.Density // a value and its row
	}
	return int64(perCell * float64(s.Samples) * float64(s.Features))
}

func (r *run) growth(ctx context.Context, g growth) error {
	for i, s := range []shape{g.small, g.large} {
		j := job{Fit: &s, Budget: growthBudget}
		if r.Profile != "" && i == 1 {
			j.Profile = r.Profile + "." + g.name
		}
		u, err := r.inChild(ctx, j)
		if err != nil {
			return err
		}
		r.add(growthTable, g.what, strconv.Itoa(s.Samples), strconv.Itoa(s.Features), strconv.Itoa(s.Edges),
			u.Time.String(), megabytes(s.bytes()), megabytes(u.Graph), megabytes(u.Peak))
	}
	return nil
}

// prepare simulates the study, whose β is 1 or −1 on five of a hundred equal
// stretches of the chain, and returns the trial that fits it.
func (s shape) prepare(u *usage) (trial, error) {
	rng, before := seeded(), liveBytes()
	g, err := s.graph(rng)
	if err != nil {
		return nil, err
	}
	if g != nil {
		u.Graph = liveBytes() - before
	}
	beta := make([]float64, s.Features)
	for j := range beta {
		if stretch := 100 * j / s.Features; stretch%20 == 10 {
			beta[j] = float64(1 - 2*(stretch/20%2))
		}
	}
	debug.FreeOSMemory()
	var d fused.Data
	ratio := 1e-2
	if s.Density > 0 {
		ratio = 0.05 // below that the smaller problem takes in noise, and is the slower one
		d, err = simulatedCounts(rng, s.Samples, s.Features, s.Density)
	} else {
		d = normalStudy(rng, s.Samples, beta, 0)
	}
	d.Graph = g
	return solving(d, problem{options: fused.Options{Gamma: s.Gamma, LambdaMinRatio: ratio}}.path(), u), err
}

func solving(d fused.Data, o fused.Options, u *usage) trial {
	return func(ctx context.Context) (time.Duration, error) {
		m, err := fused.Fit(ctx, d, o)
		if err != nil {
			return 0, err
		}
		u.Count = int64(m.Path[len(m.Path)-1].Groups)
		return m.SolveTime, nil
	}
}

func (s shape) graph(rng *rand.Rand) (*graph.Graph, error) {
	if s.Edges == 0 {
		return nil, nil
	}
	names, edges := make([]string, s.Features), make([]graph.Edge, 0, s.Edges)
	for j := range names {
		if names[j] = fmt.Sprint("x", j+1); j > 0 {
			edges = append(edges, graph.Edge{U: j - 1, V: j, Score: 1})
		}
	}
	seen := map[graph.Edge]bool{}
	for len(edges) < s.Edges {
		if e := (graph.Edge{U: rng.IntN(s.Features), V: rng.IntN(s.Features), Score: 1}); e.U+1 < e.V && !seen[e] {
			seen[e], edges = true, append(edges, e)
		}
	}
	return graph.New(names, edges)
}
