package fused_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/loss"
)

// This file simulates outcomes whose truth is known, on real and simulated features.

// realGenes returns a study's expression and its network, without the outcome.
func realGenes(t *testing.T, study, response string) fused.Data {
	folder := "studies/" + study + "/"
	d := realStudy{x: folder + "x.csv.gz", y: folder + "y.csv", graph: "genes/ppi.tsv.gz", number: response}.load(t, loss.Squared{})
	return fused.Data{X: d.X, Features: d.Features, Graph: must(d.Graph.Induced(d.Features))(t)}
}

// connectedSet returns up to size nodes that a search from the first one reaches
// without entering those that are closed.
func connectedSet(g *graph.Graph, first, size int, closed map[int]bool) []int {
	neighbours := make([][]int, g.Len())
	for _, e := range g.Edges() {
		neighbours[e.U], neighbours[e.V] = append(neighbours[e.U], e.V), append(neighbours[e.V], e.U)
	}
	set := []int{first}
	for next := 0; next < len(set); next++ {
		for _, v := range neighbours[set[next]] {
			if len(set) < size && !closed[v] && !slices.Contains(set, v) {
				set = append(set, v)
			}
		}
	}
	return set
}

// plantModules returns coefficients with three separate connected modules of six, of alternating sign.
func plantModules(forest *graph.Graph, random *rand.Rand) []float64 {
	const modules, size = 3, 6
	beta, closed := make([]float64, forest.Len()), make(map[int]bool)
	for planted := 0; planted < modules; {
		first := random.IntN(forest.Len())
		set := connectedSet(forest, first, size, closed)
		if closed[first] || len(set) < size {
			continue
		}
		for _, j := range set {
			beta[j] = float64(1 - 2*(planted%2))
		}
		for _, e := range forest.Edges() {
			if beta[e.U] != 0 || beta[e.V] != 0 {
				closed[e.U], closed[e.V] = true, true
			}
		}
		planted++
	}
	return beta
}

// plantBlobs returns coefficients with three separate squares of 25 pixels, of alternating sign.
func plantBlobs(side int, random *rand.Rand) []float64 {
	const blobs, width = 3, 5
	beta, band := make([]float64, side*side), side/blobs
	for blob := range blobs {
		top, left := blob*band+random.IntN(band-width), random.IntN(side-width)
		for k := range width * width {
			beta[(top+k/width)*side+left+k%width] = float64(1 - 2*(blob%2))
		}
	}
	return beta
}

// smoothImages returns n square images of noise, smoothed by a Gaussian of one pixel.
func smoothImages(t *testing.T, n, side int, random *rand.Rand) fused.Data {
	const reach = 3
	wide := side + 2*reach
	blur, x := mat.NewDense(side, wide, nil), mat.NewDense(n, side*side, nil)
	blur.Apply(func(i, j int, _ float64) float64 { return math.Exp(-0.5 * math.Pow(float64(j-i-reach), 2)) }, blur)
	for i := range n {
		mat.NewDense(side, side, x.RawRowView(i)).Product(blur, mat.NewDense(wide, wide, normals(wide*wide, random)), blur.T())
	}
	names := lists.NamesOr(nil, "pixel", side*side)
	return fused.Data{X: x, Features: names, Graph: must(graph.Grid(names, side, side))(t)}
}

func normals(n int, random *rand.Rand) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = random.NormFloat64()
	}
	return values
}

// signalOf returns Xβ with mean 0 and that standard deviation.
func signalOf(x mat.Matrix, beta []float64, deviation float64) []float64 {
	var product mat.VecDense
	product.MulVec(x, mat.NewVecDense(len(beta), beta))
	signal := product.RawVector().Data
	mean, sd := stat.MeanStdDev(signal, nil)
	floats.AddConst(-mean, signal)
	floats.Scale(deviation/sd, signal)
	return signal
}

// withOutcome returns d with an outcome of that loss, which rises with the signal
// plus standard normal noise. A quarter of the survival times are censored.
func withOutcome(d fused.Data, l loss.Loss, signal []float64, random *rand.Rand) fused.Data {
	d.Y, d.Event = normals(len(signal), random), nil
	floats.Add(d.Y, signal)
	for i, latent := range d.Y {
		switch loss.Describe(l).Outcome {
		case loss.Classes:
			d.Y[i] = max(0, math.Copysign(1, latent))
		case loss.Counts: // the arrivals within a time whose logarithm is normal
			d.Y[i] = 0
			for left := math.Exp(1+latent/2) - random.ExpFloat64(); left > 0; left -= random.ExpFloat64() {
				d.Y[i]++
			}
		case loss.Survival:
			end := math.Exp(1 + random.NormFloat64())
			d.Y[i], d.Event = min(math.Exp(-latent), end), append(d.Event, max(0, math.Copysign(1, end-math.Exp(-latent))))
		default:
		}
	}
	return d
}

// A noiseKind draws an outcome that the features do not predict beyond the covariates.
// It returns the groups too. The features that it is given are independent samples.
type noiseKind struct {
	name string
	draw func(d fused.Data, l loss.Loss, random *rand.Rand) (fused.Data, []string)
}

var noiseKinds = []noiseKind{
	{"plain", func(d fused.Data, l loss.Loss, random *rand.Rand) (fused.Data, []string) {
		n, _ := d.X.Dims()
		return withOutcome(d, l, make([]float64, n), random), nil
	}},
	// The covariate drives the outcome, and five features are most of the covariate.
	{"covariate", func(d fused.Data, l loss.Loss, random *rand.Rand) (fused.Data, []string) {
		n, p := d.X.Dims()
		beta := make([]float64, p)
		for _, j := range connectedSet(d.Graph, random.IntN(p), 5, nil) {
			beta[j] = 1
		}
		z := signalOf(d.X, beta, 1)
		floats.AddScaled(z, 0.5, normals(n, random))
		d.Covariates = mat.NewDense(n, 1, z)
		return withOutcome(d, l, z, random), nil
	}},
	{"patients", donors(3)},
	{"donors", donors(10)},
	// Five sites differ in their features and in their outcomes, which also vary within each.
	{"sites", func(d fused.Data, l loss.Loss, random *rand.Rand) (fused.Data, []string) {
		const sites = 5
		n, _ := d.X.Dims()
		site := func(i int) int { return i % sites }
		x, shifts, signal := mat.DenseCopyOf(d.X), normals(sites, random), make([]float64, n)
		for i := range n {
			floats.Add(x.RawRowView(i), mat.Row(nil, site(i), d.X))
			signal[i] = 0.7 * shifts[site(i)]
		}
		d.X = x
		return withOutcome(d, l, signal, random), foldLabels(n, site)
	}},
}

// donors makes groups of that size, whose samples share an outcome and most of their features' variance.
func donors(size int) func(d fused.Data, l loss.Loss, random *rand.Rand) (fused.Data, []string) {
	return func(d fused.Data, l loss.Loss, random *rand.Rand) (fused.Data, []string) {
		n, _ := d.X.Dims()
		x, first := mat.DenseCopyOf(d.X), make([]int, n)
		for i := range n {
			first[i] = i - i%size
			floats.AddScaledTo(x.RawRowView(i), mat.Row(nil, first[i], d.X), 0.4, mat.Row(nil, (i+size)%n, d.X))
		}
		for {
			drawn := withOutcome(d, l, make([]float64, n), random)
			drawn.X, drawn.Y, drawn.Event = x, lists.Pick(drawn.Y, first), lists.Pick(drawn.Event, first)
			// Folds need several donors of each class.
			if ones := floats.Sum(drawn.Y); l != (loss.Logistic{}) || min(ones, float64(n)-ones) >= float64(3*size) {
				return drawn, foldLabels(n, func(i int) int { return first[i] })
			}
		}
	}
}

// A recovery sums, over runs, how the clusters of a fit meet the planted features.
type recovery struct {
	runs, clusters, falseClusters, confirmed, largest float64
	// runsWithFalse counts the runs that confirm a cluster with no planted feature,
	// and standIns those clusters whose sum has a correlation of at least 0.5 with a planted feature.
	runsWithFalse, falseConfirmed, standIns float64
	f1Before, f1After                       float64
}

func (r *recovery) add(clusters []fused.Cluster, x mat.Matrix, beta []float64) {
	planted := lists.Where(len(beta), func(j int) bool { return beta[j] != 0 })
	f1 := func(features []int) float64 {
		hits := lists.Where(len(features), func(k int) bool { return beta[features[k]] != 0 })
		return 2 * float64(len(hits)) / float64(len(features)+len(planted))
	}
	var selected, confirmed []int
	wrong, largest := 0.0, 0
	for _, c := range clusters {
		isFalse := f1(c.Members) == 0
		if selected = append(selected, c.Members...); isFalse {
			r.falseClusters++
		}
		if !c.Confirmed() {
			continue
		}
		r.confirmed, confirmed, largest = r.confirmed+1, append(confirmed, c.Members...), max(largest, len(c.Members))
		if isFalse {
			members := make([]float64, len(beta))
			for _, j := range c.Members {
				members[j] = 1
			}
			sum := signalOf(x, members, 1)
			if wrong++; slices.ContainsFunc(planted, func(j int) bool { return math.Abs(stat.Correlation(sum, mat.Col(nil, j, x), nil)) >= 0.5 }) {
				r.standIns++
			}
		}
	}
	r.runs, r.clusters, r.largest = r.runs+1, r.clusters+float64(len(clusters)), r.largest+float64(largest)
	r.runsWithFalse, r.falseConfirmed = r.runsWithFalse+min(wrong, 1), r.falseConfirmed+wrong
	r.f1Before, r.f1After = r.f1Before+f1(selected), r.f1After+f1(confirmed)
}

func (r *recovery) String() string {
	return fmt.Sprintf("%.0f runs: %.0f clusters, %.0f false, %.1f confirmed, the largest of %.0f; %.0f runs confirm %.0f false ones, of which %.0f are correlated; F1 %.2f before, %.2f after",
		r.runs, r.clusters/r.runs, r.falseClusters/r.runs, r.confirmed/r.runs, r.largest/r.runs, r.runsWithFalse, r.falseConfirmed, r.standIns, r.f1Before/r.runs, r.f1After/r.runs)
}
