package view

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/report/reporttest"
)

func near(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Abs(x-y) < 1e-12 })
}

func TestROC(t *testing.T) {
	// Of the nine pairs, eight are in order and one is tied.
	x, y, area := roc([]float64{0, 0, 1, 0, 1, 1}, []float64{-1, -0.5, 0, 0, 0.5, 1})
	if !near(x, []float64{0, 0, 0, 1. / 3, 2. / 3, 1}) || !near(y, []float64{0, 1. / 3, 2. / 3, 1, 1, 1}) || !near([]float64{area}, []float64{8.5 / 9}) {
		t.Errorf("got %v, %v and the area %v", x, y, area)
	}
}

func TestKaplanMeier(t *testing.T) {
	// Two of five die at time 2, when a third is censored; one of two at time 4.
	steps, censored := kaplanMeier([]float64{2, 4, 2, 2, 6, 1}, []float64{0, 1, 1, 1, 0, 0})
	if !near(steps.x, []float64{0, 2, 2, 2, 2, 4, 4, 6}) || !near(steps.y, []float64{1, 1, 0.8, 0.8, 0.6, 0.6, 0.3, 0.3}) {
		t.Errorf("the steps are %v", steps)
	}
	if !near(censored.x, []float64{1, 2, 6}) || !near(censored.y, []float64{1, 0.6, 0.3}) {
		t.Errorf("the censored points are %v", censored)
	}
}

func TestRiskGroups(t *testing.T) {
	held := fused.HeldOut{Y: []float64{10, 20, 30, 40}, Event: []float64{1, 1, 1, 1}}
	groups := riskGroups(held, []float64{3, -1, 2, 0})
	if len(groups) != 2 || groups[1].name != "High risk" || !slices.Equal(groups[1].times, []float64{30, 10}) {
		t.Errorf("got %v", groups)
	}
	if groups := riskGroups(held, []float64{0, 0, 0, 0}); len(groups) != 1 {
		t.Errorf("a constant prediction gives %v", groups)
	}
}

func TestReadablePartEndsBeforeARunawayTail(t *testing.T) {
	curve := fused.Curve{Mean: []float64{8.5, 8.3, 9, 11, 12, 260}, SE: slices.Repeat([]float64{0.1}, 6), Min: 1}
	if got := readablePart(curve, 6); got != 4 {
		t.Errorf("%d points are drawn; want the 4 within 10 × (0.2 + 0.1) of the best", got)
	}
	if curve.Mean[0] = 40; readablePart(curve, 6) != 6 {
		t.Error("a tail of the dip's own order is cut off")
	}
}

func TestNumber(t *testing.T) {
	for x, want := range map[float64]string{0: "0", -0.012345: "−0.0123", 2759.07: "2760", 1e-9: "1e−9", -1.5e12: "−1.5e12", 2e-100: "2e−100"} {
		if got := Number(x, 3); got != want {
			t.Errorf("Number(%v) = %s; want %s", x, got, want)
		}
	}
	if got := Count(1234567, "edge") + ", " + Count(1, "edge"); got != "1,234,567 edges, 1 edge" {
		t.Error(got)
	}
	if got := Label("αβγ\nδεζηθικ", 7) + Label("a\tb", 7); got != "αβγ…θικa b" {
		t.Error(got)
	}
}

func TestTicksStandWhereTheirLabelsSay(t *testing.T) {
	var axes []Axis
	for _, ends := range [][]float64{{1, 0.999}, {3, 1}, {2759, 2.759}, {50, 0.5}, {1e8, 1e-8}, {7, 7}, {1e6 + 1, 1e6}, {3e-9, 1e-9}} {
		axes = append(axes, lambdaAxis(ends), linearAxis("", ends...), linearAxis("", ends[0], -ends[1], math.NaN()))
	}
	for _, a := range append(axes, linearAxis("", 0), linearAxis("")) {
		if len(a.Ticks) < 2 || len(a.Ticks) > 7 || !slices.IsSortedFunc(a.Ticks, func(s, t Tick) int { return s.At - t.At }) {
			t.Errorf("%+v has too few, too many or unsorted ticks", a)
		}
		for _, tick := range a.Ticks {
			v, err := strconv.ParseFloat(strings.ReplaceAll(tick.Label, "−", "-"), 64)
			if a.log {
				v = math.Log10(v)
			}
			if want := Span * (v - a.from) / (a.to - a.from); err != nil || math.Abs(float64(tick.At)-want) > 1 {
				t.Errorf("%s stands at %d; want %v", tick.Label, tick.At, want)
			}
		}
	}
}

func TestColorScaleIsCentred(t *testing.T) {
	f := &Fit{Limit: 8}
	for coefficient, want := range map[float64]int{0: 0, 8: Shades, -8: -Shades, 2: Shades / 2, -1e-12: -1} {
		if got := f.Shade(coefficient); got != want {
			t.Errorf("%v has the shade %d; want %d", coefficient, got, want)
		}
	}
	if got := f.ScaleLabels(); !slices.Equal(got, []string{"−8", "−2", "0", "2", "8"}) {
		t.Errorf("the labels are %q", got)
	}
}

// values reads positions back off a linear axis, to a hundredth.
func values(a Axis, places []int) []float64 {
	var read []float64
	for _, at := range places {
		read = append(read, math.Round(100*(a.from+(a.to-a.from)*float64(at)/Span))/100)
	}
	return read
}

func TestChartsHoldTheModelsValues(t *testing.T) {
	m := reporttest.Study(t)
	charts := Charts(m, 2)
	curve, gammas, held, paths := charts[0], charts[1], charts[2], charts[3]
	check := func(what string, got []float64, want ...float64) {
		t.Helper()
		if !near(got, want) {
			t.Errorf("%s: got %v; want %v", what, got, want)
		}
	}
	s := curve.Series[0]
	check("the means", values(curve.Y, s.Y), 4, 3, 2.1, 2)
	check("the ends of the bars", values(curve.Y, []int{s.Y[0] + s.Error[0], s.Y[3] - s.Error[3]}), 4.5, 1.75)
	if want := []Tick{{At: s.X[2], Label: "λ 1se"}, {At: s.X[3], Label: "λ min"}}; !slices.Equal(curve.Marks, want) {
		t.Errorf("the marks are %v; want %v", curve.Marks, want)
	}
	check("the best of each γ", values(gammas.X, slices.Concat(gammas.Series[3].X, gammas.Series[4].X)), 3.2, 2.6, 2)
	check("their rows", values(gammas.Y, slices.Concat(gammas.Series[3].Y, gammas.Series[4].Y)), 0, 1, 2)
	check("the lasso's bar", values(gammas.X, gammas.Series[0].X), 2.95, 3.45)
	for k, want := range []string{"lasso", "γ 1", "γ 0.1"} {
		if got := gammas.Y.Ticks[k].Label; got != want {
			t.Errorf("row %d is named %q; want %q", k, got, want)
		}
	}
	check("the predictions at λ 1se", values(held.X, held.Series[1].X), m.CV.HeldOut.OneSE...)
	held = heldOutChart(m, 3)
	check("the predictions at λ min", values(held.X, held.Series[1].X), m.CV.HeldOut.Min...)
	held = Charts(m, 0)[2]
	check("the predictions beside an empty fit", values(held.X, held.Series[1].X), m.CV.HeldOut.Min...)
	hub := paths.Series[slices.IndexFunc(paths.Series, func(s Series) bool { return s.Name == "a&b" })]
	check("the path of a&b", values(paths.Y, hub.Y), 0, 0.5, 1, 1.5)

	profile := ProfileChart(At(m, 1))
	check("the profile's positions", values(profile.X, profile.Series[1].X), 0.5, 3.5, 3.5, 9.5)
	check("the profile's levels", values(profile.Y, profile.Series[1].Y), 0.5, 0.5, 0, 0)
}
