package problem

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func fingerprintOf(t *testing.T, p *Problem) (Fingerprint, Moments) {
	t.Helper()
	f, m, err := subsetOf(t, p, nil).Fingerprint(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return f, m
}

func TestFingerprintIgnoresLayoutAndOrder(t *testing.T) {
	const far = 1e9 // a mean whose square would cancel the variance
	x := mat.NewDense(3, 3, []float64{0, 4, far, 4, math.NaN(), far + 3, 0, 0, far})
	reversed := mat.NewDense(3, 3, []float64{math.Copysign(0, -1), 0, far, 4, -math.NaN(), far + 3, 0, 4, far})
	other := stated(reversed, []float64{7, 6, 5}, []float64{3, 2, 1})
	other.Features.Impute = true
	want, _ := fingerprintOf(t, other)
	for name, stored := range layouts(x) {
		p := stated(stored, []float64{5, 6, 7}, []float64{1, 2, 3})
		p.Features.Impute = true
		got, m := fingerprintOf(t, p)
		if got != want || got == (Fingerprint{}) {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
		if !alike(m.Means, []float64{4.0 / 3, 1, far + 1}) || !alike(m.Deviations, []float64{math.Sqrt(32) / 3, math.Sqrt2, math.Sqrt2}) {
			t.Errorf("%s: got the moments %v", name, m)
		}
	}
}

func TestFingerprintTellsWhatDiffers(t *testing.T) {
	changed := func(change func(x []float64, s *Samples)) Fingerprint {
		x := []float64{1, 2, 3, 4, 5, 6}
		p := stated(mat.NewDense(3, 2, x), []float64{5, 6, 7}, []float64{1, 2, 3})
		p.Samples.Covariates = [][]float64{{0, 1, 1}}
		change(x, &p.Samples)
		f, _ := fingerprintOf(t, p)
		return f
	}
	fitted := changed(func([]float64, *Samples) {})
	if got := fitted.Difference(fitted); got != "" {
		t.Errorf("the same data: %s", got)
	}
	for k, c := range []struct {
		change func(x []float64, s *Samples)
		want   string
	}{
		{func(x []float64, _ *Samples) { x[3] = math.Nextafter(4, 5) }, "the feature values differ"},
		{func(x []float64, _ *Samples) { slices.Reverse(x) }, "the feature values differ"},
		{func(_ []float64, s *Samples) { s.Y[0]++ }, "the outcome differs"},
		{func(_ []float64, s *Samples) { s.Offset = []float64{0, 0, 1} }, "the outcome differs"},
		{func(x []float64, s *Samples) { x[0], s.Y[0] = 0, 0 }, "both"},
		{func(_ []float64, s *Samples) { s.Weights[0]++ }, "the sample weights differ"},
		{func(_ []float64, s *Samples) { s.Covariates[0][0]++ }, "the covariates differ"},
		{func(_ []float64, s *Samples) { slices.Reverse(s.Y) }, "the values are those that were fitted, but"},
	} {
		if got := fitted.Difference(changed(c.change)); !strings.HasPrefix(got, c.want) {
			t.Errorf("change %d: got %q, want %q", k, got, c.want)
		}
	}
}
