package view

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/report/reporttest"
	"github.com/saifuse/saifuse/loss"
)

func legend(c *Chart) (names []string) {
	for _, s := range c.Series {
		if s.Name != "" {
			names = append(names, s.Name)
		}
	}
	return names
}

// The ratios are those of R's coxph with ties = "breslow". The counts are at the
// times 0, 2, 4, 6, 8 and 10.
func TestSurvivalChart(t *testing.T) {
	held := fused.HeldOut{Y: []float64{4, 6, 7, 9, 10, 1, 2, 4, 5, 8}, Event: []float64{1, 0, 1, 1, 0, 1, 1, 1, 0, 1}}
	eta := []float64{0, 0, 0, 0, 0, 1, 1, 1, 1, 1}
	for _, c := range []struct {
		start        []float64
		high, atRisk string
		series       int
	}{
		{nil, "High risk: 4 events in 5 samples; HR 3.38 (0.61 to 18.89)", "5 5 5 4 2 1 / 5 4 3 1 1 0", 4},
		{[]float64{0, 0, 3, 5, 5, 0, 1, 0, 3, 4.5}, "High risk: 4 events in 5 rows; HR 3.16 (0.56 to 17.74)", "2 2 3 4 2 1 / 2 2 2 1 1 0", 2},
	} {
		held.Start = c.start
		chart := survivalChart(&fused.Model{}, held, eta)
		var counts []string
		for _, row := range chart.AtRisk {
			counts = append(counts, "/")
			for _, cell := range row.Cells {
				counts = append(counts, cell.Label)
			}
		}
		if names := legend(chart); names[1] != c.high || strings.Join(counts[1:], " ") != c.atRisk || len(chart.Series) != c.series {
			t.Errorf("start %v: got %q, the counts %q and %d series", c.start, names, counts, len(chart.Series))
		}
	}
	held.Event = []float64{0, 0, 0, 0, 0, 1, 1, 1, 0, 1}
	if got := legend(survivalChart(&fused.Model{}, held, eta))[1]; !strings.HasSuffix(got, "HR not estimable") {
		t.Errorf("against a group without events: %s", got)
	}
}

func TestProportionsAreDrawnAsShares(t *testing.T) {
	m := &fused.Model{Loss: loss.Logistic{Proportions: true}, Origin: fused.Origin{Response: "cured"}}
	charts := CohortCharts(m, &fused.Evaluation{Y: []float64{0.25, 1}, Predictors: []float64{0, math.Log(3)}})
	if c := charts[0]; len(charts) != 1 || c.X.Label != "Predicted share of cured" || !near(values(c.X, c.Series[1].X), []float64{0.5, 0.75}) {
		t.Errorf("got %+v", c)
	}
}

func TestScoresShareOnePrecision(t *testing.T) {
	m := reporttest.Study(t)
	m.CV.Measure, m.CV.HeldOut.Event = "deviance", []float64{1}
	m.CV.Nested = &fused.Nested{
		Folds: 5, Model: fused.Score{Mean: 8.0181, SE: 0.25}, Lasso: fused.Score{Mean: 8.1}, Null: fused.Score{Mean: 10.44444}, Concordance: &fused.Score{Mean: 0.61234, SE: 0.0345678},
	}
	want := "the concordance is 0.612 ± 0.035 and the deviance is 8.018 ± 0.250 (lower is better), against 8.100 for the lasso and 10.444 without features."
	if got := strings.ReplaceAll(Prediction(m, 3), "\u00a0", " "); !strings.HasSuffix(got, want) {
		t.Errorf("got %s", got)
	}
}

func TestPrintedLambdaNamesItsFit(t *testing.T) {
	m := reporttest.Study(t)
	for i, lambda := range []float64{123456789.1, 2759.07123, 0.000123456789, 1.23456789e-7} {
		m.Path[i].Lambda = lambda
	}
	for i := range m.Path {
		_, printed, _ := strings.Cut(At(m, i).Title(), "λ = ")
		if got, err := m.Index(printed); got != i || err != nil {
			t.Errorf("%s names fit %d (%v); want %d", printed, got, err, i)
		}
	}
}

func TestChainsTakePositionsFromNames(t *testing.T) {
	for names, want := range map[string]string{
		"nm1100 nm1102 nm1110":       "Wavelength (nm): 1100 to 1110\u00a0nm",
		"4000.5cm-1 3998cm-1 10cm-1": "Wavenumber (1/cm): 4000.5 to 10\u00a01/cm",
		"400 410 420":                "Position, as in the features' names: 400 to 420",
		"x1 x2 x3":                   "Position in the chain: x1 to x3",
		"rs30 rs10 rs20":             "Position in the chain: rs30 to rs20",
		"nm1100 nm1102 fat":          "Position in the chain: nm1100 to fat",
	} {
		m := reporttest.Model(t, strings.Fields(names), nil, []float64{1, 1, 1})
		m.Origin.Shape = []int{3}
		axis := ProfileChart(At(m, 0)).X
		if got := axis.Label + ": " + NameSets(m, [][]int{{0, 1, 2}})[0]; got != want || !slices.IsSorted(ChainPlaces(m)) || len(axis.Ticks) < 2 || axis.Ticks[0].At > axis.Ticks[1].At {
			t.Errorf("%s: got %q, the places %v and the ticks %v", names, got, ChainPlaces(m), axis.Ticks)
		}
	}
}

func TestCladesNameSets(t *testing.T) {
	m := reporttest.Taxonomy(t)
	want := []string{"Blautia (2 of its 3 features)", "Blautia (all its 3 features, and 1 other)", "otu5 in Prevotella"}
	if got := NameSets(m, [][]int{{0, 1}, {0, 1, 2, 3}, {4}}); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	if got := At(m, 0).NameCluster(0); got != "Blautia (all its 3 features)" {
		t.Errorf("the first cluster is %s", got)
	}
}

func TestPredicts(t *testing.T) {
	for l, want := range map[loss.Loss]string{
		loss.Squared{}: "lower y", loss.Logistic{}: "lower odds that y is case", loss.Cox{}: "a lower hazard (later events)", loss.Logistic{Proportions: true}: "a lower share of y",
	} {
		if got := Does(&fused.Model{Loss: l, Origin: fused.Origin{Response: "y", Classes: []string{"control", "case"}}}, -1); got != "predict "+want {
			t.Errorf("got %q; want %q", got, want)
		}
	}
}

func TestNoTwoClassesLookAlike(t *testing.T) {
	const classes = 20
	several, y, looks := loss.Multinomial{Classes: make([]string, classes)}, make([]float64, classes), map[string]bool{}
	for k := range y {
		y[k] = float64(k)
	}
	for _, s := range classesChart(several, y, make([]float64, classes*classes)).Series[1:] {
		looks[fmt.Sprint(s.Color, s.Dashes)] = true
	}
	if len(looks) != classes {
		t.Errorf("%d classes have %d looks", classes, len(looks))
	}
}
