package fused_test

import (
	"cmp"
	"flag"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/realdata"
	"github.com/saifuse/saifuse/internal/study"
	"github.com/saifuse/saifuse/loss"
)

// rescaled returns d with f applied to each value of X, whose column it is told.
func rescaled(d fused.Data, f func(j int, v float64) float64) fused.Data {
	var x mat.Dense
	x.Apply(func(_, j int, v float64) float64 { return f(j, v) }, d.X)
	d.X = &x
	return d
}

func times(factor float64) func(fused.Data) fused.Data {
	return func(d fused.Data) fused.Data {
		return rescaled(d, func(_ int, v float64) float64 { return factor * v })
	}
}

func unlogged(d fused.Data) fused.Data {
	return rescaled(d, func(_ int, v float64) float64 { return math.Exp2(v) })
}

func zScored(d fused.Data) fused.Data {
	_, p := d.X.Dims()
	means, deviations := make([]float64, p), make([]float64, p)
	for j := range p {
		means[j], deviations[j] = stat.PopMeanStdDev(mat.Col(nil, j, d.X), nil)
	}
	return rescaled(d, func(j int, v float64) float64 { return (v - means[j]) / max(deviations[j], 1e-300) })
}

func unchanged(d fused.Data) fused.Data { return d }

func featuresOf(d fused.Data, columns []int) fused.Data {
	x := mat.NewDense(len(d.Y), len(columns), nil)
	x.Apply(func(i, j int, _ float64) float64 { return d.X.At(i, columns[j]) }, x)
	return fused.Data{X: x, Features: lists.Pick(d.Features, columns), Y: d.Y}
}

func TestScaleWarning(t *testing.T) {
	logs := func(n int, seed uint64) fused.Data {
		d := rescaled(twoStretches(t, n, loss.Squared{}, seed), func(_ int, v float64) float64 { return v + 7 })
		d.Graph = nil
		return d
	}
	oneColumn := func(d fused.Data) fused.Data {
		return rescaled(d, func(j int, v float64) float64 { return v * map[bool]float64{true: 10, false: 1}[j == 6] })
	}
	spread := func(d fused.Data) fused.Data { return times(5)(zScored(d)) }
	for name, c := range map[string]struct {
		fitted, cohort func(fused.Data) fused.Data
		samples        int
		want           string
	}{
		"the same":            {unchanged, unchanged, 30, ""},
		"one sample":          {unchanged, unchanged, 1, ""},
		"unlogged":            {unchanged, unlogged, 30, "most values"},
		"one unlogged sample": {unchanged, unlogged, 1, "most values"},
		"logged":              {unlogged, unchanged, 30, "under 1/3"},
		"z-scored":            {unchanged, zScored, 30, "z-scores"},
		"raw":                 {zScored, unchanged, 30, "most values"},
		"wider":               {zScored, spread, 30, "another scale"},
		"one column":          {unchanged, oneColumn, 30, `"x7" has the mean`},
	} {
		m := must(fused.Fit(t.Context(), c.fitted(logs(100, 1)), fused.Options{NLambda: 2, LambdaMinRatio: 0.2}))(t)
		cohort := c.cohort(logs(c.samples, 2))
		got := m.ScaleWarning(1, cohort)
		if (got == "") != (c.want == "") || !strings.Contains(got, c.want) || m.ScaleWarning(0, cohort) != "" {
			t.Errorf("%s: got %q", name, got)
		}
		if e := must(fused.Evaluate(t.Context(), m, 1, cohort, fused.EvaluateOptions{Resamples: 1}))(t); got != "" && e.Notes[0] != got {
			t.Errorf("%s: the evaluation notes %q", name, e.Notes)
		}
		if m.ScaleWarning(1, fused.Data{}) != "" || m.ScaleWarning(2, cohort) != "" {
			t.Errorf("%s: there is a warning without data or a fit", name)
		}
	}
}

// bloodCells returns the raw counts of every eighth gene in 1,000 cells, with 1 for a B cell.
func bloodCells(t *testing.T) fused.Data {
	folder := realdata.Path(t, "data/cells/pbmc")
	s := must(study.Load(t.Context(), study.Options{X: []string{folder + "/x.mtx.gz"}, Y: []string{folder + "/y.csv"}, Response: "celltype", Loss: loss.Logistic{}, Positive: []string{"CD19+_B"}}))(t)
	s.Data.Y = s.Data.Y[:1000]
	return featuresOf(s.Data, lists.Where(len(s.Data.Features), func(j int) bool { return j%8 == 0 }))
}

var everyScale = flag.Bool("scales", false, "run TestScaleWarningOnRealStudies on all of its studies")

// docs/library.md holds the figures that this test logs with -scales.
func TestScaleWarningOnRealStudies(t *testing.T) {
	each := func(f func(float64) float64) func(fused.Data) fused.Data {
		return func(d fused.Data) fused.Data { return rescaled(d, func(_ int, v float64) float64 { return f(v) }) }
	}
	abundances := each(func(v float64) float64 { return math.Round(1e4*math.Pow(10, v) - 1) })
	sources := []struct {
		folder, response string
		other            func(fused.Data) fused.Data // takes the logarithm, or undoes it
	}{
		{"cookie_nir", "fat", nil}, {"asthma_nasal", "asthma", unlogged}, {"vaginal_nugent_count", "nugent", abundances},
		{"gut_yatsunenko_age", "log2_age", abundances}, {"breast_tcga_er", "er_positive", unlogged}, {"dlbcl_lenz_survival", "time", unlogged},
		{"glioma_freije_survival", "time", unlogged}, {"breast_gse42568_survival", "time", unlogged}, {"colon_cptac_mutation_rate", "log10_mutation_rate", unlogged},
		{"aml_bullinger_survival", "time", nil}, {"breast_gravier_acgh", "metastasis", nil}, {"soil_nir", "cec", nil}, {"", "", each(math.Log1p)},
	}
	if !*everyScale {
		sources = sources[:2]
	}
	warned, tried := map[string]int{}, map[string]int{}
	count := func(kind string, m *fused.Model, d fused.Data) {
		for i := 1; i < len(m.Path); i++ {
			beta := m.Coefficients(i)
			needed := lists.Where(len(beta), func(j int) bool { return beta[j] != 0 })
			for _, cohort := range []fused.Data{d, featuresOf(d, needed)} {
				if tried[kind]++; m.ScaleWarning(i, cohort) != "" {
					warned[kind]++
				}
			}
		}
	}
	for _, s := range sources {
		var d fused.Data
		if folder := "studies/" + s.folder; s.folder != "" {
			d = realStudy{x: folder + "/x.csv.gz", y: folder + "/y.csv", number: s.response}.load(t, loss.Squared{})
		} else {
			d = bloodCells(t)
		}
		random := rand.New(rand.NewPCG(1, 1))
		order := random.Perm(len(d.Y))
		training, cohort := samplesOf(d, order[:len(order)/2]), samplesOf(d, order[len(order)/2:])
		fit := func(d fused.Data) *fused.Model {
			return must(fused.Fit(t.Context(), d, fused.Options{Standardize: true, NLambda: 3, LambdaMinRatio: 0.2, Threads: 1}))(t)
		}
		countParts := func(m *fused.Model, cohort fused.Data) {
			n := len(cohort.Y)
			count("same scale", m, cohort)
			for _, size := range slices.Repeat([]int{1, 2, 5, 10, 20}, 10) {
				count("same scale", m, samplesOf(cohort, random.Perm(n)[:size]))
			}
			byOutcome := slices.SortedStableFunc(slices.Values(lists.Sequence[int](n)), func(a, b int) int { return cmp.Compare(cohort.Y[a], cohort.Y[b]) })
			count("same scale, extreme outcomes", m, samplesOf(cohort, byOutcome[:n/4]))
			count("same scale, extreme outcomes", m, samplesOf(cohort, byOutcome[n-n/4:]))
		}
		m := fit(training)
		countParts(m, cohort)
		count("other units", m, times(1000)(cohort))
		count("other units", m, times(0.001)(cohort))
		count("z-scores against raw values", m, zScored(cohort))
		count("z-scores against raw values", fit(zScored(training)), cohort)
		if other := s.other; other != nil {
			count("logarithms against raw values", m, other(cohort))
			m = fit(other(training))
			count("logarithms against raw values", m, cohort)
			countParts(m, other(cohort))
		}
	}
	for _, kind := range slices.Sorted(maps.Keys(tried)) {
		t.Logf("%s: %d of %d cohorts get a warning", kind, warned[kind], tried[kind])
		if share := float64(warned[kind]) / float64(tried[kind]); strings.HasPrefix(kind, "same") && share > 0.002 || !strings.HasPrefix(kind, "same") && share < 0.75 {
			t.Error("that is too often wrong")
		}
	}
}
