package study

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/saifuse/saifuse/internal/read/table"
	"github.com/saifuse/saifuse/internal/realdata"
)

var alikeRuns = flag.Int("alike", 5, "the number of simulated studies of each kind in TestAlikeWarning")

// simulateSources returns a study whose samples come from sources of that size. Each
// source shifts its features by the given deviation. The outcome is a function of the
// source, the first feature's own part, and noise.
func simulateSources(t *testing.T, random *rand.Rand, sources, size int, shift float64, outcome func(source int, own float64) float64, label func(source int, y float64) string) *Study {
	t.Helper()
	const p = 60
	n := sources * size
	x, shifts := make([]float64, n*p), make([]float64, sources*p)
	for k := range shifts {
		shifts[k] = shift * random.NormFloat64()
	}
	y, labels := make([]float64, n), make([]string, n)
	for i := range n {
		for j := range p {
			own := random.NormFloat64()
			if x[i*p+j] = own + shifts[i/size*p+j]; j == 0 {
				y[i] = outcome(i/size, own)
			}
		}
		labels[i] = label(i/size, y[i])
	}
	s, err := Load(t.Context(), Options{Arrays: &Arrays{
		X: table.FromDense("x", n, p, x, false), Y: Vector{Numbers: y}, Annotations: []Vector{{Name: "tag", Texts: labels}},
	}})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestAlikeWarning(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 7))
	ofSource := func(source int, _ float64) float64 { return float64(source % 2) }
	ofFeature := func(_ int, own float64) float64 { return own + 0.5*random.NormFloat64() }
	noise := func(int, float64) float64 { return random.NormFloat64() }
	bySource := func(source int, _ float64) string { return strconv.Itoa(source) }
	for _, c := range []struct {
		name          string
		sources, size int
		shift         float64
		outcome       func(int, float64) float64
		label         func(int, float64) string
		warns         bool
	}{
		{"donors with an outcome each", 10, 12, 1, ofSource, bySource, true},
		{"pairs of samples", 30, 2, 2, ofSource, bySource, true},
		{"more samples than are looked at", 12, 60, 0.5, ofSource, bySource, true},
		{"runs of two blocks", 24, 9, 1, ofSource, func(source int, _ float64) string { return strconv.Itoa(source / 2) }, true},
		{"donors that do not show in the features", 10, 12, 0, ofSource, bySource, false},
		{"plates, and an outcome of noise", 10, 12, 1, noise, bySource, false},
		{"mild plates, and a true signal", 10, 20, 0.3, ofFeature, bySource, false},
		{"a column of chance", 10, 12, 1, ofSource, func(int, float64) string { return strconv.Itoa(random.IntN(6)) }, false},
		{"the outcome in bins", 10, 20, 0, ofFeature, func(_ int, y float64) string { return fmt.Sprint(math.Floor(2 * y)) }, false},
	} {
		warned := 0
		for range *alikeRuns {
			if strings.Contains(simulateSources(t, random, c.sources, c.size, c.shift, c.outcome, c.label).AlikeWarning(nil), `"tag"`) {
				warned++
			}
		}
		t.Logf("%s: warned in %d of %d", c.name, warned, *alikeRuns)
		if share := float64(warned) / float64(*alikeRuns); c.warns && share < 0.95 || !c.warns && share > 0.05 {
			t.Errorf("%s: warned in %d of %d", c.name, warned, *alikeRuns)
		}
	}
	s := simulateSources(t, random, 10, 12, 1, ofSource, bySource)
	if warning := s.AlikeWarning(s.unused[0].ids); warning != "" {
		t.Errorf("with the sources kept together: %s", warning)
	}
}

// The leukaemia study's other columns are biology, and ABIDE's site tells much of age.
func TestAlikeWarningOnRealStudies(t *testing.T) {
	for _, c := range []struct{ folder, x, response, column string }{
		{"genes/all_leukemia", "expression.csv.gz", "bcr_abl", ""},
		{"genes/all_leukemia", "expression.csv.gz", "t_cell", ""},
		{"brain/abide", "regions.csv", "autism", ""},
		{"brain/abide", "regions.csv", "age", "site"},
	} {
		in := func(name string) []string { return []string{realdata.Path(t, "data/"+c.folder+"/"+name)} }
		s, err := Load(t.Context(), Options{X: in(c.x), Y: in("outcome.csv"), Response: c.response, InferLoss: true})
		if err != nil {
			t.Fatal(err)
		}
		if warning := s.AlikeWarning(nil); (warning == "") != (c.column == "") || !strings.Contains(warning, c.column) {
			t.Errorf("%s gave %q", c.response, warning)
		}
	}
}
