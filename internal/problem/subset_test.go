package problem

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/loss"
)

// stated returns the lasso of least squares on features called x1, x2 and so on.
func stated(x mat.Matrix, y, weights []float64) *Problem {
	n, p := x.Dims()
	return &Problem{
		Samples:  Samples{Y: y, Weights: weights, Intercept: true},
		Features: Features{X: NewMatrix(x), Rows: lists.Sequence[int](n), Columns: lists.Sequence[int](p), Names: lists.NamesOr(nil, "x", p)},
		Penalty:  Penalty{Rule: Rule{Lasso: true}},
		Loss:     loss.Squared{},
	}
}

func subsetOf(t *testing.T, p *Problem, rows []int) *Problem {
	t.Helper()
	part, err := p.Subset(t.Context(), rows, 1)
	if err != nil {
		t.Fatal(err)
	}
	return part
}

// alike compares lists to within the rounding of a few operations.
func alike(got, want []float64) bool { return floats.EqualApprox(got, want, 1e-13) }

func TestSubsetFindsItsOwnMeansAndScales(t *testing.T) {
	x := mat.NewDense(5, 4, []float64{
		0, 4, -7, 0,
		90, 90, 90, 90, // not in the subset
		4, math.NaN(), -7, 0,
		50, math.Inf(1), 50, 50, // without weight
		0, 0, -7, 0,
	})
	for name, stored := range layouts(x) {
		p := stated(stored, []float64{1, 2, 3, 4, 5}, []float64{1, 4, 2, 0, 3})
		p.Features.Impute, p.Features.Standardize, p.Penalty.Rule.Terms.Ridge = true, true, 5
		part := subsetOf(t, p, []int{0, 2, 3, 4})
		f := part.Features
		if !slices.Equal(f.Rows, []int{0, 2, 4}) || !slices.Equal(part.Samples.Y, []float64{1, 3, 5}) {
			t.Errorf("%s: kept the rows %v, with the outcomes %v", name, f.Rows, part.Samples.Y)
		}
		// With the weights 1, 2 and 3, the variance of 0, 4, 0 is 32/6 − (8/6)², and
		// that of 4, 1, 0 is 18/6 − 1. A constant's scale is its size, or 1.
		if !alike(f.Means, []float64{4.0 / 3, 1, -7, 0}) || !alike(f.Scales, []float64{math.Sqrt(32) / 3, math.Sqrt2, 7, 1}) {
			t.Errorf("%s: got the means %v and the scales %v", name, f.Means, f.Scales)
		}
		column := make([]float64, 3)
		if f.Copy([][]float64{column}, 1); !alike(column, []float64{4, 1, 0}) {
			t.Errorf("%s: the imputed feature is %v", name, column)
		}
		if ridge := part.Penalty.Rule.Terms.Ridge; !alike([]float64{ridge}, []float64{3}) {
			t.Errorf("%s: six tenths of the weight have the ridge %v, want 3", name, ridge)
		}
		if p.Features.Means != nil || p.Samples.Len() != 5 || p.Penalty.Rule.Terms.Ridge != 5 {
			t.Errorf("%s: the whole problem changed", name)
		}
	}
}

func TestSubsetTakesEveryPartOfASample(t *testing.T) {
	p := stated(mat.NewDense(3, 1, []float64{1, 2, 3}), []float64{10, 20, 30}, []float64{1, 1, 2})
	s := &p.Samples
	p.Loss, s.Event, s.Offset, s.Covariates = loss.Cox{}, []float64{1, 1, 0}, []float64{4, 5, 6}, [][]float64{{7, 8, 9}}
	s.Strata, s.StratumNames = []int{0, 1, 1}, []string{"a", "b"}
	got := subsetOf(t, p, []int{1, 2}).Samples
	if !slices.Equal(slices.Concat(got.Y, got.Weights, got.Event, got.Offset, got.Covariates[0]), []float64{20, 30, 1, 2, 1, 0, 5, 6, 8, 9}) ||
		!slices.Equal(got.Strata, []int{1, 1}) || got.Intercept || len(s.Covariates[0]) != 3 {
		t.Errorf("got %+v of %+v", got, s)
	}
}

func TestSubsetsThatCannotBeFitted(t *testing.T) {
	p := stated(mat.NewDense(4, 1, []float64{1, 2, 3, math.NaN()}), []float64{1, 1, 0, 0}, []float64{1, 1, 0, 1})
	p.Loss, p.Features.Standardize = loss.Logistic{}, true
	for want, rows := range map[string][]int{"weight zero": {2}, "class": {0, 1, 2}, `"x1" is NaN in sample 4`: {1, 3}} {
		if _, err := p.Subset(t.Context(), rows, 1); !errors.Is(err, ErrData) || !strings.Contains(err.Error(), want) {
			t.Errorf("rows %v: got %v, want %q", rows, err, want)
		}
	}
}
