package fused

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/solve/newton"
	"github.com/saifuse/saifuse/loss"
)

var (
	trialCount   = flag.Int("cases", 0, "survey so many numbered cases of each property of Fit, in place of a quick check")
	firstTrial   = flag.Int("first", 0, "the number of the first case of a survey")
	trialOptions = flag.String("options", "all", "what the cases draw: plain (gamma alone), wide (every option) or all")
	trialsInBulk = flag.Bool("bulk", false, "solve every case of a survey without the factor, and half of them on a sparse X")
)

// A recipe describes a small simulated problem. The zero value of each field is
// the tame choice.
type recipe struct {
	Seed                 uint64
	N, P                 int
	Graph, EdgeScores    string
	Design, Outcome      string
	Loss, Weights        string
	Covariates           string
	Gamma                float64
	XDecade, YDecade     int // the features and a numeric outcome are times 10^this
	Spread               int // the columns' scales differ over so many decades
	Offset               float64
	NoIntercept          bool
	Standardize, Missing bool
	Lambdas              string

	Fusion, Ridge                      float64 // a fusion of −1 stands for 0; the ridge is relative to the curvature
	Factors                            string
	Nonnegative, Exposure, Efron, Site bool

	Bulk   string // forces the descent without a factor: by "gradients", or where it can by "samples"
	Sparse bool
}

// inBulk forces the descent without a factor, in a way that the recipe's numbers choose.
func (r recipe) inBulk() recipe {
	random := rand.New(rand.NewPCG(r.Seed, uint64(r.N+r.P)))
	r.Bulk, r.Sparse = []string{"gradients", "samples"}[random.IntN(2)], random.IntN(2) == 0
	return r
}

var (
	forestKinds = []string{"chain", "star", "tree", "forest", "nodes"}
	cyclicKinds = []string{"grid", "clique", "scale-free", "ring", "disconnected"}
	anyKinds    = slices.Concat([]string{"lasso"}, forestKinds, cyclicKinds)
	anyGammas   = []float64{0, 0, 0.1, 1, 1e-3, 30}
)

// recipes draws problems on these kinds of graph with at most maxP features.
func recipes(kinds []string, gammas []float64, maxP int) *rapid.Generator[recipe] {
	return rapid.Custom(func(t *rapid.T) recipe {
		oneOf := func(label string, words ...string) string { return rapid.SampledFrom(words).Draw(t, label) }
		oneIn := func(label string, n int) bool { return rapid.IntRange(1, n).Draw(t, label) == n }
		decade := rapid.SampledFrom([]int{0, 0, 0, 3, -3, 8, -8})
		r := recipe{
			Seed: rapid.Uint64().Draw(t, "seed"),
			N:    3 + rapid.IntRange(0, 7).Draw(t, "n")*5 + rapid.IntRange(0, 4).Draw(t, "more n"),
			P:    maxP - rapid.IntRange(0, maxP-1).Draw(t, "p"),

			Graph:       oneOf("graph", kinds...),
			EdgeScores:  oneOf("scores", "", "", "ties", "decades", "zeros", "degree"),
			Design:      oneOf("design", "", "identity", "integers", "duplicates", "correlated", "constants", "shares"),
			Outcome:     oneOf("outcome", "", "integers", "noise", "exact", "", "offset", "constant"),
			Loss:        oneOf("loss", "", "logistic", "cox", "", "poisson"),
			Weights:     oneOf("weights", "", "", "counts", "decades"),
			Covariates:  oneOf("covariates", "", "", "", "plain", "collinear"),
			Gamma:       rapid.SampledFrom(gammas).Draw(t, "gamma"),
			XDecade:     decade.Draw(t, "x decade"),
			YDecade:     decade.Draw(t, "y decade"),
			Spread:      rapid.SampledFrom([]int{0, 0, 0, 0, 2, 6}).Draw(t, "spread"),
			Offset:      rapid.SampledFrom([]float64{0, 0, 0, 8, 1000}).Draw(t, "offset"),
			NoIntercept: oneIn("no intercept", 4),
			Standardize: oneIn("standardize", 4),
			Missing:     oneIn("missing", 8),
			Lambdas:     oneOf("lambdas", "", "halves", "cold", "deep", "zero"),
		}
		if oneIn("few features", 2) {
			r.P = rapid.IntRange(1, maxP).Draw(t, "few")
		}
		if r.Design == "identity" {
			r.N = max(r.P, 2)
		}
		if *trialOptions == "all" && oneIn("plain", 3) || *trialOptions == "plain" {
			return r
		}
		return r.widened(t)
	})
}

// widened draws the terms of the penalty beyond γ, and the further losses.
func (r recipe) widened(t *rapid.T) recipe {
	r.Fusion = rapid.SampledFrom([]float64{0, 0.5, 0, 0.95, 0, -1, 1e-3}).Draw(t, "fusion")
	r.Ridge = rapid.SampledFrom([]float64{0, 0.5, 0, 1e-2, 100, 1e-6}).Draw(t, "ridge")
	r.Factors = rapid.SampledFrom([]string{"", "zeros", "", "decades", "few zeros"}).Draw(t, "factors")
	r.Nonnegative = rapid.IntRange(1, 3).Draw(t, "nonnegative") == 2
	r.Exposure = rapid.IntRange(1, 3).Draw(t, "exposure") == 2
	if r.Fusion != 0 {
		r.Gamma = 0
	}
	switch other := rapid.Bool().Draw(t, "other loss"); {
	case r.Loss == "cox":
		r.Efron, r.Site = other, rapid.Bool().Draw(t, "strata")
	case other && r.Loss == "poisson":
		r.Loss = "counts"
	case other && r.Loss == "" && rapid.Bool().Draw(t, "huber"):
		r.Loss = "huber"
	}
	return r
}

// errNothingToCheck ends a case that was rightly refused.
var errNothingToCheck = errors.New("nothing to check")

// forTrials checks a property on the same cases in every run, and shrinks one
// that fails. A survey goes on after a failure, to show every kind of fault.
func forTrials(t *testing.T, quick int, gen *rapid.Generator[recipe], property func(trial) error) {
	if testing.Short() {
		quick /= 5
	}
	count, refused, imprecise := 0, 0, 0
	descents, fallbacks := 0, 0
	fault := func(r recipe) error {
		err := r.try(func(c trial) error {
			defer func() { descents, fallbacks = descents+c.survey.Descents, fallbacks+c.survey.Fallbacks }()
			return property(c)
		})
		if count++; errors.Is(err, errNothingToCheck) {
			refused++
			return nil
		}
		if r.beyondPrecision(err) {
			imprecise++
			t.Logf("beyond double precision: %v\n\t%#v", err, r)
			return nil
		}
		return err
	}
	for k := *firstTrial; k < *firstTrial+*trialCount; k++ {
		r := gen.Example(k)
		if *trialsInBulk {
			r = r.inBulk()
		}
		if err := fault(r); err != nil {
			t.Errorf("%v\n\t%#v\n\tgo test ./fused -run '^%s$' -options %s -bulk=%t -first %d -cases 1", err, r, t.Name(), *trialOptions, *trialsInBulk, k)
		}
	}
	if *trialCount == 0 {
		setDefault(t, "rapid.checks", strconv.Itoa(quick))
		setDefault(t, "rapid.seed", "1")
		setDefault(t, "rapid.nofailfile", "true")
		rapid.Check(t, func(t *rapid.T) {
			r := gen.Draw(t, "recipe")
			if rapid.IntRange(1, 3).Draw(t, "bulk") == 2 {
				r = r.inBulk()
			}
			if err := fault(r); err != nil {
				t.Fatalf("%v\n\t%#v", err, r)
			}
		})
	}
	if t.Logf("%d cases, of which %d had nothing to check", count, refused); count >= 20 && refused > count*2/3 {
		t.Error("too few cases were checked")
	}
	if t.Logf("%d were beyond double precision", imprecise); imprecise > 1+count/3000 {
		t.Error("too many cases were beyond double precision")
	}
	if t.Logf("%d descents in bulk, of which %d fell back on the factor", descents, fallbacks); descents > 1000 && fallbacks > descents/20 {
		t.Error("too many descents fell back on the factor")
	}
}

// beyondPrecision reports whether err withholds a certificate for a cause that the
// recipe really has.
func (r recipe) beyondPrecision(err error) bool {
	for cause, has := range map[string]bool{
		"a feature's mean is":         r.Offset > 0 || r.Design == "constants",
		"very large beside":           r.Offset > 0 || r.Design == "duplicates" || r.Design == "shares",
		"the features' scales differ": r.Spread > 0,
		"the weights in the penalty":  r.EdgeScores == "decades" || r.Factors == "decades" || r.Gamma == 1e-3 || r.Gamma == 30 || r.Fusion > 0,
		"the samples' weights differ": r.Weights == "decades",
		"the outcome's mean is":       r.Outcome == "offset",
		"lambda is too small":         r.Lambdas == "deep" || r.Lambdas == "zero",
	} {
		if has && errors.Is(err, ErrNotCertified) && strings.Contains(err.Error(), cause) {
			return true
		}
	}
	return false
}

// setDefault gives a flag that is at its default a value, until the test ends.
func setDefault(t *testing.T, name, value string) {
	if f := flag.Lookup(name); f.Value.String() == f.DefValue {
		t.Cleanup(func() { _ = f.Value.Set(f.DefValue) })
		if err := f.Value.Set(value); err != nil {
			t.Fatal(err)
		}
	}
}

func (r recipe) try(property func(trial) error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
	}()
	return property(r.cook())
}

// A trial is the problem that a recipe describes. Its options name no λ.
type trial struct {
	recipe
	data    Data
	options Options
	survey  *newton.Survey
}

func (r recipe) cook() trial {
	random := rand.New(rand.NewPCG(r.Seed, uint64(r.N*1000+r.P)))
	c := trial{recipe: r, options: Options{
		Gamma: r.Gamma, NoIntercept: r.NoIntercept, Standardize: r.Standardize, Impute: r.Missing, Threads: 1,
	}}
	c.survey = &newton.Survey{Samples: r.Bulk == "samples"}
	x := r.features(random)
	c.options.Loss, c.data.Y, c.data.Event = r.outcomes(random, x)
	for j := range r.P {
		c.data.Features = append(c.data.Features, fmt.Sprint("f", j))
		scale := math.Pow(10, float64(r.XDecade)+float64(r.Spread)*(random.Float64()-0.5))
		for i := range r.N {
			x.Set(i, j, (x.At(i, j)+r.Offset)*scale)
			if r.Missing && random.IntN(10) == 0 {
				x.Set(i, j, math.NaN())
			}
		}
	}
	if c.data.X = x; random.IntN(2) == 0 {
		c.data.X = mat.DenseCopyOf(x.T()).T()
	}
	if r.Sparse {
		c.data.X = compressed(x)
	}
	c.data.Weights, c.data.Covariates = r.weights(random), r.covariates(random)
	if r.Graph != "lasso" {
		var err error
		if c.data.Graph, err = graph.New(c.data.Features, r.edges(random)); err != nil {
			panic(err)
		}
		if c.options.EdgeWeights = ScoreWeights; r.EdgeScores == "degree" {
			c.options.EdgeWeights = DegreeWeights
		}
	}
	c.widen(random)
	return c
}

// compressed returns the entries of x that are not zero.
func compressed(x *mat.Dense) mat.Matrix {
	n, p := x.Dims()
	var (
		starts, columns = []int{0}, []int{}
		values          []float64
	)
	for i := range n {
		for j, value := range x.RawRowView(i) {
			if value != 0 {
				columns, values = append(columns, j), append(values, value)
			}
		}
		starts = append(starts, len(values))
	}
	m, err := SparseRows(n, p, starts, columns, values)
	if err != nil {
		panic(err)
	}
	return m
}

// widen adds what [recipe.widened] draws.
func (c *trial) widen(random *rand.Rand) {
	penalty := Penalty{Ridge: c.Ridge * float64(c.N), Nonnegative: c.Nonnegative, Factors: map[string]float64{}}
	if !c.Standardize {
		penalty.Ridge *= math.Pow10(2 * c.XDecade)
	}
	if c.Fusion != 0 && c.Graph != "lasso" {
		penalty.Fusion = new(max(c.Fusion, 0))
	}
	for _, name := range c.data.Features {
		switch {
		case c.Factors == "zeros":
			penalty.Factors[name] = float64(random.IntN(3))
		case c.Factors == "decades":
			penalty.Factors[name] = math.Pow(10, 4*random.Float64()-2)
		case c.Factors == "few zeros" && random.IntN(8) == 0:
			penalty.Factors[name] = 0
		}
	}
	c.options.Penalty = penalty
	unit := 1.0
	if c.Loss == "" || c.Loss == "huber" {
		unit = math.Pow10(c.YDecade)
	}
	for range c.N {
		if c.Exposure {
			c.data.Offset = append(c.data.Offset, unit*(1+random.NormFloat64()))
		}
		if c.Site {
			c.data.Strata = append(c.data.Strata, fmt.Sprint("site", random.IntN(min(3, 1+c.N/6))))
		}
	}
}

func (r recipe) features(random *rand.Rand) *mat.Dense {
	x := mat.NewDense(r.N, r.P, nil)
	for i := range r.N {
		row, shared := x.RawRowView(i), random.NormFloat64()
		for j := range row {
			switch row[j] = random.NormFloat64(); r.Design {
			case "identity":
				if row[j] = 0; i == j {
					row[j] = 1
				}
			case "integers":
				row[j] = math.Round(row[j])
			case "correlated":
				row[j] = shared + row[j]/30
			case "shares":
				row[j] = math.Exp(row[j])
			}
		}
		for j := 1; r.Sparse && r.Design != "identity" && j < r.P; j++ {
			if random.IntN(3) > 0 {
				row[j] = 0
			}
		}
		if r.Design == "shares" {
			floats.Scale(1/floats.Sum(row), row)
		}
	}
	for range (r.P + 1) / 2 {
		switch j := random.IntN(r.P); r.Design {
		case "duplicates":
			copied := mat.Col(nil, random.IntN(r.P), x)
			floats.Scale([]float64{1, 1, 1, -1}[random.IntN(4)], copied)
			x.SetCol(j, copied)
		case "constants":
			x.SetCol(j, slices.Repeat([]float64{[]float64{0, 0.1, -3}[random.IntN(3)]}, r.N))
		}
	}
	return x
}

func (r recipe) outcomes(random *rand.Rand, x *mat.Dense) (l loss.Loss, y, event []float64) {
	beta, level := make([]float64, r.P), 0.0
	for j := range beta {
		if j == 0 || random.IntN(4) == 0 {
			level = float64(random.IntN(5) - 2)
		}
		beta[j] = level
	}
	l, y = loss.Squared{}, make([]float64, r.N)
	for i := range y {
		signal, noise := floats.Dot(x.RawRowView(i), beta), random.NormFloat64()
		switch y[i] = signal + 2*noise; r.Outcome {
		case "integers":
			y[i] = math.Round(y[i])
		case "noise":
			y[i] = noise
		case "exact":
			y[i] = signal
		case "constant":
			y[i] = 0.7
		}
		switch r.Loss {
		case "logistic":
			l, y[i] = loss.Logistic{}, float64(max(cmp.Compare(y[i], 0), 0))
		case "cox":
			l, event = loss.Cox{Efron: r.Efron}, append(event, float64(min(random.IntN(4), 1)))
		case "poisson":
			l, y[i] = countLoss{}, math.Floor(2*math.Exp(min(y[i]/4, 4)))
		case "counts":
			l, y[i] = loss.Poisson{}, math.Floor(math.Exp(min(y[i]/2, 6)))
		default:
			if r.Outcome == "offset" {
				y[i] += 1e4
			}
			y[i] *= math.Pow10(r.YDecade)
		}
	}
	if r.Loss == "huber" {
		l = huberLoss{1.345 * math.Pow10(r.YDecade)}
	}
	return l, y, event
}

func (r recipe) weights(random *rand.Rand) (weights []float64) {
	for range r.N {
		switch r.Weights {
		case "counts":
			weights = append(weights, float64(random.IntN(4)))
		case "decades":
			weights = append(weights, math.Pow(10, 4*random.Float64()-2))
		}
	}
	if weights != nil {
		weights[0] = 1
	}
	return weights
}

// covariates gives a number and a category. Where they are collinear, both of
// the category's indicators and a column of zeros are there.
func (r recipe) covariates(random *rand.Rand) mat.Matrix {
	count := map[string]int{"plain": 2, "collinear": 4}[r.Covariates]
	if count == 0 {
		return nil
	}
	z := mat.NewDense(r.N, count, nil)
	for i := range r.N {
		sex := float64(random.IntN(2))
		z.SetRow(i, []float64{50 + 10*random.NormFloat64(), sex, 1 - sex, 0}[:count])
	}
	return z
}

func (r recipe) edges(random *rand.Rand) (edges []graph.Edge) {
	join := func(u, v int) {
		score := 1.0
		switch r.EdgeScores {
		case "ties":
			score = float64(1 + random.IntN(3))
		case "decades":
			score = math.Pow(10, 6*random.Float64()-3)
		case "zeros":
			score = float64(min(random.IntN(8), 2))
		}
		edges = append(edges, graph.Edge{U: u, V: v, Score: score})
	}
	width := int(math.Sqrt(float64(r.P)))
	for v := 1; v < r.P; v++ {
		switch r.Graph {
		case "chain":
			join(v-1, v)
		case "ring":
			if join(v-1, v); v == r.P-1 {
				join(v, 0)
			}
		case "star":
			join(0, v)
		case "tree", "forest":
			if r.Graph == "tree" || random.IntN(6) > 0 {
				join(random.IntN(v), v)
			}
		case "grid":
			if v%width > 0 {
				join(v-1, v)
			}
			if v >= width {
				join(v-width, v)
			}
		case "clique":
			for u := range v {
				join(u, v)
			}
		case "scale-free":
			join(0, 1)
			for range 2 {
				e := edges[random.IntN(len(edges))]
				join([]int{e.U, e.V}[random.IntN(2)], v)
			}
		case "disconnected":
			for u := v % 3; u < v; u += 3 {
				if random.IntN(2) == 0 {
					join(u, v)
				}
			}
		}
	}
	return edges
}
