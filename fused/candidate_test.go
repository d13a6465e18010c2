package fused

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
)

func TestNoMeanLacksAFold(t *testing.T) {
	s := &search{
		scoring: &scoring{outcomes: &outcomes{rows: []int{0, 1}}, measure: MSE, units: []unit{{weight: 1}, {weight: 3}}},
		folds:   []fold{{"fold 1", []int{0}}, {"fold 2", []int{1}}},
	}
	// The second fold fails after the given number of fits.
	collect := func(fits int, failure error) (*candidate, error) {
		c, eta := &candidate{name: "gamma 1"}, [][]float64{{0}, {0}, {0}}
		return c, s.collect(c, modelOf(nil, []int32{0}, []float64{0}, []float64{1}, []float64{2}), nil, []foldResult{
			{eta: eta, scores: map[int][]float64{0: {8, 4, 0}}},
			{eta: eta[:fits], scores: map[int][]float64{1: []float64{4, 2, 0}[:fits]}, err: failure},
		})
	}
	c, err := collect(2, ErrNotCertified)
	if err != nil || !slices.Equal(c.curve.Mean, []float64{5, 2.5}) || len(c.model.Path) != 2 || c.extend() {
		t.Fatalf("after two fits: %+v, %v", c, err)
	}
	if note := c.notes()[0]; !strings.Contains(note, "ends at lambda 2 (without fold 2: the fit could not be certified)") {
		t.Errorf("the note is %q", note)
	}
	if c, err := collect(0, ErrSeparated); err != nil || !errors.Is(c.err, ErrSeparated) {
		t.Errorf("without a fit: %+v, %v", c, err)
	}
	if _, err := collect(0, context.Canceled); !errors.Is(err, context.Canceled) {
		t.Errorf("when cancelled: %v", err)
	}
}
