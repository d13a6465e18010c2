package fused_test

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/study"
	"github.com/saifuse/saifuse/loss"
)

var plantedSignals = flag.Int("planted-signals", 20, "the number of signals in each study of denoise's own choices")

// A plantedSignal is a kind of simulated signal: levels on a graph, and the noise about them.
type plantedSignal struct {
	name  string
	shape []int
	// edges, if not nil, draws the graph in place of a lattice.
	edges func(r *rand.Rand, n int) []graph.Edge
	// level is that of a node, and the truth has so many segments.
	level    func(u int) float64
	segments int
	loss     loss.Loss
	noise    func(r *rand.Rand, s *fused.Signal)
	// least is the share of signals that must come out right.
	least float64
}

func (p plantedSignal) nodes() int {
	n := 1
	for _, side := range p.shape {
		n *= side
	}
	return n
}

func (p plantedSignal) draw(t *testing.T, seed int) (s fused.Signal, truth []float64) {
	r, n := rand.New(rand.NewPCG(uint64(seed), 26)), p.nodes()
	for u := range n {
		truth = append(truth, p.level(u))
	}
	if s = (fused.Signal{Values: slices.Clone(truth), Shape: p.shape}); p.edges != nil {
		s.Shape, s.Graph = nil, numberedGraph(t, n, p.edges(r, n))
	}
	p.noise(r, &s)
	return s, truth
}

func levels(length int, values ...float64) func(int) float64 {
	return func(u int) float64 { return values[u/length%len(values)] }
}

func added(draw func(r *rand.Rand) float64) func(*rand.Rand, *fused.Signal) {
	return func(r *rand.Rand, s *fused.Signal) {
		for u := range s.Values {
			s.Values[u] += draw(r)
		}
	}
}

var (
	whiteNoise   = added((*rand.Rand).NormFloat64)
	heavyNoise   = added(func(r *rand.Rand) float64 { return distuv.StudentsT{Sigma: 1, Nu: 3, Src: r}.Rand() })
	roundedNoise = added(func(r *rand.Rand) float64 { return math.Round(0.6 * r.NormFloat64()) })
)

func weightedNoise(r *rand.Rand, s *fused.Signal) {
	for u := range s.Values {
		s.Weights = append(s.Weights, math.Exp(r.NormFloat64()))
		s.Values[u] += r.NormFloat64() / math.Sqrt(s.Weights[u])
	}
}

func noiseWithGaps(r *rand.Rand, s *fused.Signal) {
	for u := range s.Values {
		if s.Values[u] += r.NormFloat64(); r.IntN(3) == 0 {
			s.Values[u] = math.NaN()
		}
	}
}

func autoregressive(rho float64) func(*rand.Rand, *fused.Signal) {
	return func(r *rand.Rand, s *fused.Signal) {
		e := r.NormFloat64()
		for u := range s.Values {
			e = rho*e + math.Sqrt(1-rho*rho)*r.NormFloat64()
			s.Values[u] += e
		}
	}
}

// noisier is white noise that is so many times as large in [from, to), which may be a part of its own.
func noisier(from, to int, times float64, breaks ...int) func(*rand.Rand, *fused.Signal) {
	return func(r *rand.Rand, s *fused.Signal) {
		s.Breaks = breaks
		for u := range s.Values {
			if e := r.NormFloat64(); from <= u && u < to {
				s.Values[u] += times * e
			} else {
				s.Values[u] += e
			}
		}
	}
}

// sunk is a level of 0, but of depth in [from, to).
func sunk(from, to int, depth float64) func(int) float64 {
	return func(u int) float64 {
		if from <= u && u < to {
			return -depth
		}
		return 0
	}
}

// counted draws counts whose exposures are about size. Their rates vary by a gamma
// factor of that variance.
func counted(size, variance float64) func(*rand.Rand, *fused.Signal) {
	return func(r *rand.Rand, s *fused.Signal) {
		for u, rate := range s.Values {
			if s.Exposures = append(s.Exposures, size*math.Exp(r.NormFloat64()/2)); variance > 0 {
				rate *= distuv.Gamma{Alpha: 1 / variance, Beta: 1 / variance, Src: r}.Rand()
			}
			s.Values[u] = distuv.Poisson{Lambda: rate * s.Exposures[u], Src: r}.Rand()
		}
	}
}

func tried(trials float64) func(*rand.Rand, *fused.Signal) {
	return func(r *rand.Rand, s *fused.Signal) {
		for u, p := range s.Values {
			s.Trials, s.Values[u] = append(s.Trials, trials), distuv.Binomial{N: trials, P: p, Src: r}.Rand()
		}
	}
}

// twoCommunities joins each node to some earlier ones of its half, and the halves by ten edges at most.
func twoCommunities(links int) func(*rand.Rand, int) []graph.Edge {
	return func(r *rand.Rand, n int) (edges []graph.Edge) {
		for v := 1; v < n; v++ {
			first := v / (n / 2) * (n / 2)
			for range links {
				if v > first {
					edges = append(edges, graph.Edge{U: first + r.IntN(v-first), V: v, Score: 1})
				}
			}
		}
		for range min(1+5*(links-1), 10) {
			edges = append(edges, graph.Edge{U: r.IntN(n / 2), V: n/2 + r.IntN(n/2), Score: 1})
		}
		return edges
	}
}

// disc is a level of inside within 8 cells of the middle of a 32 × 32 grid.
func disc(outside, inside float64) func(int) float64 {
	return func(u int) float64 {
		if math.Hypot(float64(u/32-16), float64(u%32-16)) < 8 {
			return inside
		}
		return outside
	}
}

func TestSegmentsOfPlantedSignals(t *testing.T) {
	chain, grid, flat, steps := []int{1000}, []int{32, 32}, levels(1, 0), levels(250, 0, 2, 4, 1)
	for _, p := range []plantedSignal{
		{"white noise", chain, nil, flat, 1, nil, whiteNoise, 0.95},
		{"white noise, 8 nodes", []int{8}, nil, flat, 1, nil, whiteNoise, 0.95},
		{"white noise, 30 nodes", []int{30}, nil, flat, 1, nil, whiteNoise, 0.95},
		{"heavy tails", chain, nil, flat, 1, nil, heavyNoise, 0.9},
		{"rounded noise", chain, nil, flat, 1, nil, roundedNoise, 0.95},
		{"weights", chain, nil, flat, 1, nil, weightedNoise, 0.95},
		{"a third missing", chain, nil, flat, 1, nil, noiseWithGaps, 0.95},
		{"steps", chain, nil, steps, 4, nil, whiteNoise, 0.95},
		{"steps of one sigma", chain, nil, levels(250, 0, 1), 4, nil, whiteNoise, 0.95},
		{"steps every 20 nodes", chain, nil, levels(20, 0, 3), 50, nil, whiteNoise, 0.9},
		{"a step, 20 nodes", []int{20}, nil, levels(10, 0, 4), 2, nil, whiteNoise, 0.85},
		{"steps, heavy tails", chain, nil, steps, 4, nil, heavyNoise, 0.85},
		{"steps, weights", chain, nil, steps, 4, nil, weightedNoise, 0.95},
		{"steps, a third missing", chain, nil, steps, 4, nil, noiseWithGaps, 0.95},
		{"steps far from zero", chain, nil, levels(250, 1e9, 1e9+2, 2e9, 2e9+2), 4, nil, whiteNoise, 0.95},
		{"grid, noise", grid, nil, flat, 1, nil, whiteNoise, 0.95},
		{"grid, heavy tails", grid, nil, flat, 1, nil, heavyNoise, 0.8},
		{"grid, a third missing", grid, nil, flat, 1, nil, noiseWithGaps, 0.95},
		{"grid, a disc", grid, nil, disc(0, 2), 2, nil, whiteNoise, 0.95},
		{"grid, a disc of one sigma", grid, nil, disc(0, 1), 2, nil, whiteNoise, 0.8},
		{"grid, a disc, weights", grid, nil, disc(0, 2), 2, nil, weightedNoise, 0.9},
		{"volume, noise", []int{10, 10, 10}, nil, flat, 1, nil, whiteNoise, 0.95},
		{"volume, two slabs", []int{10, 10, 10}, nil, levels(500, 0, 1.5), 2, nil, whiteNoise, 0.95},
		{"tree, noise", chain, twoCommunities(1), flat, 1, nil, whiteNoise, 0.95},
		{"tree, two halves", chain, twoCommunities(1), levels(500, 0, 2), 2, nil, whiteNoise, 0.9},
		{"sparse network, noise", chain, twoCommunities(2), flat, 1, nil, whiteNoise, 0.95},
		{"network, noise", chain, twoCommunities(5), flat, 1, nil, whiteNoise, 0.95},
		{"network, two halves", chain, twoCommunities(5), levels(500, 0, 1), 2, nil, whiteNoise, 0.95},
		{"counts of 0.1", chain, nil, levels(1, 1), 1, loss.Poisson{}, counted(0.1, 0), 0.95},
		{"overdispersed counts", chain, nil, levels(1, 1), 1, loss.Poisson{}, counted(30, 0.1), 0.9},
		{"counts, steps", chain, nil, levels(250, 1, 2, 0.2, 1), 4, loss.Poisson{}, counted(3, 0), 0.95},
		{"counts, a disc", grid, nil, disc(1, 2), 2, loss.Poisson{}, counted(5, 0), 0.9},
		{"single trials", chain, nil, levels(1, 0.3), 1, loss.Logistic{}, tried(1), 0.95},
		{"single trials, steps", chain, nil, levels(250, 0.1, 0.5, 0.9, 0.4), 4, loss.Logistic{}, tried(1), 0.9},
		{"single trials, a sharp step", []int{100}, nil, levels(50, 0.02, 0.98), 2, loss.Logistic{}, tried(1), 0.9},
		{"rare successes", chain, nil, levels(1, 0.03), 1, loss.Logistic{}, tried(1), 0.95},
		{"rare successes in 20 trials", chain, nil, levels(1, 0.002), 1, loss.Logistic{}, tried(20), 0.95},
		{"a noisy end", chain, nil, flat, 1, nil, noisier(700, 1000, 4), 0.9},
		{"a quiet end", chain, nil, flat, 1, nil, noisier(0, 700, 4), 0.9},
		{"a noisy part", chain, nil, flat, 3, nil, noisier(400, 500, 3, 400, 500), 0.9},
		{"a short noisy part", chain, nil, flat, 2, nil, noisier(970, 1000, 4, 970), 0.9},
		{"steps, a noisy half", chain, nil, levels(250, 0, 1, 5, 1), 4, nil, noisier(500, 1000, 3), 0.9},
		{"a scattered deletion", chain, nil, sunk(500, 506, 40), 3, nil, noisier(500, 506, 10), 0.7},
		{"a long scattered deletion", chain, nil, sunk(500, 520, 40), 3, nil, noisier(500, 520, 10), 0.85},
		{"overdispersed depths", chain, nil, levels(250, 1, 4, 1, 0.3), 4, loss.Poisson{}, counted(50, 0.1), 0.8},
		{"overdispersed counts on a grid", grid, nil, levels(1, 1), 1, loss.Poisson{}, counted(30, 0.1), 0.8},
	} {
		right, doubted, uneven, signals := 0, 0, 0, *plantedSignals
		if p.nodes() < 100 { // these are cheap, and too near their bound for a few to judge
			signals = max(signals, 100)
		}
		for seed := range signals {
			s, _ := p.draw(t, seed)
			d := must(fused.Denoise(t.Context(), s, fused.DenoiseOptions{Segments: true, Loss: p.loss}))(t)
			if count := slices.Max(d.Segments(0)) + 1; count != d.Path[0].Segments {
				t.Errorf("%s, seed %d: %d segments are stated as %d", p.name, seed, count, d.Path[0].Segments)
			} else if count == p.segments {
				right++
			}
			if strings.Contains(strings.Join(d.Notes, ""), "correlated") {
				doubted++
			}
			if strings.Contains(strings.Join(d.Notes, ""), "uneven") {
				uneven++
			}
		}
		if t.Logf("%-28s right %d, doubted %d, uneven %d of %d", p.name, right, doubted, uneven, signals); float64(right) < p.least*float64(signals) || 20*doubted > signals {
			t.Errorf("%s: too many are wrong or doubted", p.name)
		}
	}
}

func TestCorrelatedNoiseIsRightOrDoubted(t *testing.T) {
	for _, rho := range []float64{0.3, 0.6, 0.9} {
		p, wrong, silent := plantedSignal{shape: []int{1000}, level: levels(250, 0, 2, 4, 1), noise: autoregressive(rho)}, 0, 0
		for seed := range *plantedSignals {
			s, _ := p.draw(t, seed)
			if d := must(fused.Denoise(t.Context(), s, fused.DenoiseOptions{Segments: true}))(t); d.Path[0].Segments != 4 {
				if wrong++; !strings.Contains(strings.Join(d.Notes, ""), "correlated") {
					silent++
				}
			}
		}
		if t.Logf("correlation %v: wrong %d, without a warning %d of %d", rho, wrong, silent, *plantedSignals); 20*silent > *plantedSignals {
			t.Errorf("correlation %v: too many wrong counts pass in silence", rho)
		}
	}
}

func TestChosenLambdaIsNearTheBest(t *testing.T) {
	texture := func(scale float64) func(int) float64 {
		return func(u int) float64 {
			return scale * (disc(0, 5)(u) + float64(u/32)/10 + 1.2*math.Sin(float64(u/32)/3)*math.Sin(float64(u%32)/4))
		}
	}
	chain, grid, steps := []int{1000}, []int{32, 32}, levels(50, 0, 2, 4, 1)
	inZeros := func(r *rand.Rand, s *fused.Signal) {
		for u, v := range s.Values {
			if v != 0 {
				s.Values[u] += r.NormFloat64()
			}
		}
	}
	for _, p := range []plantedSignal{
		{name: "texture", shape: grid, level: texture(1), noise: whiteNoise},
		{name: "strong texture", shape: grid, level: texture(5), noise: whiteNoise},
		{name: "texture, weights", shape: grid, level: texture(1), noise: weightedNoise},
		{name: "a disc in zeros", shape: grid, level: func(u int) float64 { return disc(0, 5)(u) * texture(1)(u) }, noise: inZeros},
		{name: "steps", shape: chain, level: steps, noise: whiteNoise},
		{name: "steps, heavy tails", shape: chain, level: steps, noise: heavyNoise},
		{name: "steps, rounded", shape: chain, level: steps, noise: roundedNoise},
		{name: "steps, a third missing", shape: chain, level: steps, noise: noiseWithGaps},
		{name: "a wave", shape: chain, level: func(u int) float64 { return 10 * math.Sin(float64(u)/20) }, noise: whiteNoise},
		{name: "network", shape: chain, edges: twoCommunities(3), level: levels(250, 0, 1, 3, 4), noise: whiteNoise},
		{name: "counts of 0.2", shape: grid, level: disc(1, 4), loss: loss.Poisson{}, noise: counted(0.2, 0)},
		{name: "counts of 5", shape: grid, level: disc(1, 2), loss: loss.Poisson{}, noise: counted(5, 0)},
		{name: "counts of 1000", shape: grid, level: func(u int) float64 { return 1 + texture(0.1)(u) }, loss: loss.Poisson{}, noise: counted(1000, 0)},
		{name: "counts, 64 areas", shape: []int{8, 8}, level: levels(32, 1, 1.6), loss: loss.Poisson{}, noise: counted(10, 0)},
		{name: "single trials", shape: chain, level: levels(100, 0.1, 0.5, 0.8), loss: loss.Logistic{}, noise: tried(1)},
		{name: "20 trials", shape: grid, level: disc(0.2, 0.4), loss: loss.Logistic{}, noise: tried(20)},
	} {
		var ours, best float64
		for seed := range max(*plantedSignals*100/p.nodes(), 1) {
			s, truth := p.draw(t, seed)
			squares := func(fit fused.SignalFit) (sum float64) {
				for u, x := range fit.Values {
					sum += (x - truth[u]) * (x - truth[u])
				}
				return sum
			}
			o := fused.DenoiseOptions{Loss: p.loss}
			chosen := must(fused.Denoise(t.Context(), s, o))(t).Path[0]
			for k := -5; k <= 7; k++ {
				o.Lambdas = append(o.Lambdas, chosen.Lambda*math.Exp2(float64(k)/2))
			}
			least := math.Inf(1)
			for _, fit := range must(fused.Denoise(t.Context(), s, o))(t).Path {
				least = min(least, squares(fit))
			}
			ours, best = ours+squares(chosen), best+least
		}
		bound := 1.25
		if strings.Contains(p.name, "heavy") || strings.Contains(p.name, "rounded") { // Stein's formula is for normal noise
			bound = 1.6
		}
		if t.Logf("%-24s %.2f times the least error", p.name, ours/best); !(ours < bound*best) {
			t.Errorf("%s: the error is too large", p.name)
		}
	}
}

// wiggled returns runs of those lengths and levels, with ±0.1 in turn for noise.
func wiggled(lengthsAndLevels ...float64) (values []float64) {
	for run := range slices.Chunk(lengthsAndLevels, 2) {
		for range int(run[0]) {
			values = append(values, run[1]+0.1*float64(1-len(values)%2*2))
		}
	}
	return values
}

func TestSegmentsHaveTheirMeans(t *testing.T) {
	all, bump := fused.DenoiseOptions{Segments: true}, wiggled(100, 0, 10, 5, 100, 0, 100, 1)
	logistic, poisson := fused.DenoiseOptions{Segments: true, Loss: loss.Logistic{}}, fused.DenoiseOptions{Segments: true, Loss: loss.Poisson{}}
	repeated := func(count int, value float64) []float64 { return slices.Repeat([]float64{value}, count) }
	for name, c := range map[string]struct {
		s        fused.Signal
		o        fused.DenoiseOptions
		levels   []float64
		outliers []int
	}{
		"a bump and a step":  {fused.Signal{Values: bump}, all, []float64{0, 5, 0, 1}, nil},
		"at most three":      {fused.Signal{Values: bump}, fused.DenoiseOptions{MaxSegments: 3}, []float64{0, 5, 0.5}, nil},
		"at most one":        {fused.Signal{Values: bump}, fused.DenoiseOptions{MaxSegments: 1}, []float64{150. / 310}, nil},
		"lone outliers":      {fused.Signal{Values: wiggled(1, -7, 30, 0, 1, 9, 30, 0, 40, 3)}, all, []float64{0, 3}, []int{0, 31}},
		"opposite outliers":  {fused.Signal{Values: wiggled(30, 0, 1, 9, 1, -9, 30, 0)}, all, []float64{0}, []int{30, 31}},
		"two far nodes":      {fused.Signal{Values: wiggled(30, 0, 2, 9, 30, 0)}, all, []float64{0, 9, 0}, nil},
		"a scattered run":    {fused.Signal{Values: slices.Concat(wiggled(50, 0), []float64{-3, -5, -3.5, -4.5, -2.5, -5.5}, wiggled(50, 0))}, all, []float64{0, -4, 0}, nil},
		"a run with a gap":   {fused.Signal{Values: slices.Concat(wiggled(50, 0), []float64{3, math.NaN(), 9, 9, 15}, wiggled(50, 0))}, all, []float64{0, 9, 0}, nil},
		"a run in zeros":     {fused.Signal{Values: slices.Concat(make([]float64, 50), []float64{3, 5, 4, 6, 3, 6}, make([]float64, 50))}, all, []float64{0, 4.5, 0}, nil},
		"a clean step":       {fused.Signal{Values: slices.Concat(repeated(50, 0), repeated(50, 1))}, logistic, []float64{0, 1}, nil},
		"a long clean step":  {fused.Signal{Values: slices.Concat(repeated(500, 0), repeated(500, 1))}, logistic, []float64{0, 1}, nil},
		"none, then all":     {fused.Signal{Values: slices.Concat(repeated(5, 0), repeated(5, 20)), Trials: repeated(10, 20)}, logistic, []float64{0, 1}, nil},
		"a hot spot":         {fused.Signal{Values: slices.Concat(repeated(40, 1200), repeated(1, 2400), repeated(40, 1200)), Exposures: repeated(81, 1200), Shape: []int{9, 9}}, poisson, []float64{1, 2, 1}, nil},
		"an outlying pixel":  {fused.Signal{Values: wiggled(40, 2, 1, 9, 40, 2), Shape: []int{9, 9}}, all, []float64{2}, []int{40}},
		"no noise":           {fused.Signal{Values: []float64{0, 0, 0, 0, 0, 0, 0.3, 0.3, 0.3, 0.3, 0.3}}, all, []float64{0, 0.3}, nil},
		"one node":           {fused.Signal{Values: []float64{4}}, all, []float64{4}, nil},
		"a level near zero":  {fused.Signal{Values: wiggled(50, 0.01, 50, 2)}, fused.DenoiseOptions{Segments: true, Gamma: 1}, []float64{0, 2}, nil},
		"a part of one node": {fused.Signal{Values: wiggled(30, 1, 1, 5.9), Breaks: []int{30}}, all, []float64{1, 6}, nil},
	} {
		d := must(fused.Denoise(t.Context(), c.s, c.o))(t)
		if got := slices.Compact(slices.Clone(d.Path[0].Values)); !floats.EqualApprox(got, c.levels, 1e-12) || !slices.Equal(d.Outliers, c.outliers) {
			t.Errorf("%s: got the levels %v and the outliers %v", name, got, d.Outliers)
		}
	}
	if _, err := fused.Denoise(t.Context(), fused.Signal{Values: bump, Breaks: []int{5, 9}}, fused.DenoiseOptions{MaxSegments: 2}); !errors.Is(err, fused.ErrOptions) {
		t.Errorf("got %v for two segments in three parts", err)
	}
}

func TestSegmentsOfRandomSignalsKeepTheirBound(t *testing.T) {
	for seed := range uint64(*signalCount) {
		r := rand.New(rand.NewPCG(seed, 3))
		s, o, _ := randomSignal(t, r)
		for u := range s.Values {
			s.Values[u] += 1000 * o.Lambdas[1] * float64(u/4%3)
		}
		o.Lambdas, o.MaxSegments = nil, 1+r.IntN(8)
		d, err := fused.Denoise(t.Context(), s, o)
		if err != nil && strings.Contains(err.Error(), "parts that no edge joins") {
			continue
		} else if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		if count := slices.Max(d.Segments(0)) + 1; count > o.MaxSegments || count != d.Path[0].Segments || floats.HasNaN(d.Path[0].Values) {
			t.Errorf("seed %d: %d segments of at most %d in %+v", seed, count, o.MaxSegments, d.Path[0])
		}
	}
}

// The positions at which the gain and the loss begin and end are DNAcopy's.
func TestSegmentsOfCoriell(t *testing.T) {
	s := sharedSignal(t, "coriell/coriell.csv", study.Options{
		Response: "Coriell.05296", Graph: "chain", SignalColumns: study.SignalColumns{BreakColumn: "Chromosome", PositionColumn: "Position"},
	})
	fit := must(fused.Denoise(t.Context(), s.At(0), fused.DenoiseOptions{Segments: true}))(t).Path[0]
	for chromosome, want := range map[int][]float64{10: {65000, 110000}, 11: {35416, 39623}} {
		var changed []float64
		for u := s.Breaks[chromosome-2]; u < s.Breaks[chromosome-1]; u++ {
			if math.Abs(fit.Values[u]) > 0.3 && !math.IsNaN(s.Series[0].Values[u]) {
				changed = append(changed, s.Positions[u])
			}
		}
		if len(changed) == 0 || changed[0] != want[0] || changed[len(changed)-1] != want[1] || fit.Segments > 35 {
			t.Errorf("of %d segments, that on chromosome %d has the probes at %v", fit.Segments, chromosome, changed)
		}
	}
}

// Each pair of rows compares the segments of ten million nodes with one λ.
func BenchmarkSegments(b *testing.B) {
	const n = 10_000_000
	for _, p := range []plantedSignal{
		{name: "no step", level: levels(1, 0), noise: whiteNoise},
		{name: "3 steps", level: levels(n/4, 0, 2, 4, 1), noise: whiteNoise},
		{name: "9999 steps", level: levels(1000, 0, 2, 4, 1), noise: whiteNoise},
		{name: "3 steps, heavy tails", level: levels(n/4, 0, 2, 4, 1), noise: heavyNoise},
	} {
		p.shape = []int{n}
		s, _ := p.draw(nil, 0)
		for _, o := range []fused.DenoiseOptions{{Lambdas: []float64{30}}, {Segments: true}} {
			b.Run(fmt.Sprintf("%s/segments=%v", p.name, o.Segments), func(b *testing.B) {
				for o.Threads = 1; b.Loop(); {
					d, err := fused.Denoise(b.Context(), s, o)
					if err != nil {
						b.Fatal(err)
					}
					b.ReportMetric(float64(d.Path[0].Segments), "segments")
				}
			})
		}
	}
}

func TestRoundedLevelsAreNoBackground(t *testing.T) {
	p := plantedSignal{shape: []int{900}, level: levels(300, 2, 3), noise: added(func(r *rand.Rand) float64 { return math.Round(0.3 * r.NormFloat64()) })}
	for seed := range 10 {
		s, _ := p.draw(t, seed)
		// A tenth of the values are off by 1.
		if d := must(fused.Denoise(t.Context(), s, fused.DenoiseOptions{Segments: true}))(t); math.Abs(d.Noise-0.31) > 0.06 || strings.Contains(strings.Join(d.Notes, ""), "background") {
			t.Errorf("seed %d: the noise is estimated at %.2f, with the notes %q", seed, d.Noise, d.Notes)
		}
	}
}

// Whole numbers about the background's own value lose their commonest one, which adds a sixth.
func TestNoiseIsEstimatedOutsideBackgrounds(t *testing.T) {
	for name, c := range map[string]struct {
		shape []int
		// fill returns the value of a node in the background, or NaN.
		fill func(u int) float64
		unit float64 // to which the values are rounded
	}{
		"a disc in zeros":       {[]int{32, 32}, disc(0, math.NaN()), 1e-9},
		"a hole":                {[]int{32, 32}, disc(math.NaN(), 0), 1e-9},
		"whole numbers":         {[]int{32, 32}, disc(-1024, math.NaN()), 1},
		"thin ribbons":          {[]int{32, 32}, levels(64, 0, 0, math.NaN()), 1e-9},
		"two backgrounds":       {[]int{3000}, levels(500, 0, math.NaN(), 255), 1},
		"a tenth of a chain":    {[]int{5000}, levels(50, 0, 0, 0, 0, math.NaN(), 0, 0, 0, 0, 0), 1e-9},
		"no background, but 0s": {[]int{32, 32}, levels(1, math.NaN()), 1},
	} {
		s, _ := plantedSignal{shape: c.shape, level: c.fill, noise: func(r *rand.Rand, s *fused.Signal) {
			for u, v := range s.Values {
				if math.IsNaN(v) {
					s.Values[u] = c.unit * math.Round(2*r.NormFloat64()/c.unit)
				}
			}
		}}.draw(t, 1)
		for _, segments := range []bool{false, true} {
			d := must(fused.Denoise(t.Context(), s, fused.DenoiseOptions{Segments: segments}))(t)
			if warned := strings.Contains(strings.Join(d.Notes, ""), "background"); math.Abs(d.Noise-2) > 0.4 || warned == strings.HasPrefix(name, "no ") {
				t.Errorf("%s: the noise is estimated at %.2f, with the notes %q", name, d.Noise, d.Notes)
			}
		}
	}
}
