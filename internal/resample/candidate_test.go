package resample

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/internal/solve/path"
)

func TestNoMeanLacksAFold(t *testing.T) {
	s := &search{
		scoring: &scoring{all: &outcomes{rows: []int{0, 1}, blocks: 1}, measure: MSE, units: []unit{{weight: 1}, {weight: 3}}},
		folds:   []fold{{"fold 1", []int{0}}, {"fold 2", []int{1}}},
	}
	// The second fold fails after the given number of fits.
	collect := func(fits int, failure error) (*candidate, error) {
		c, eta := &candidate{name: "gamma 1"}, [][]float64{{0}, {0}, {0}}
		return c, s.collect(c, &path.Path{Fits: []path.Fit{{Lambda: 3}, {Lambda: 2}, {Lambda: 1}}}, nil, []foldResult{
			{eta: eta, scores: map[int][]float64{0: {8, 4, 0}}},
			{eta: eta[:fits], scores: map[int][]float64{1: []float64{4, 2, 0}[:fits]}, err: failure},
		})
	}
	c, err := collect(2, problem.ErrNotCertified)
	if err != nil || !slices.Equal(c.curve.Mean, []float64{5, 2.5}) || len(c.path.Fits) != 2 || c.extend() {
		t.Fatalf("after two fits: %+v, %v", c, err)
	}
	if note := c.notes()[0]; !strings.Contains(note, "ends at lambda 2 (without fold 2: the fit could not be certified)") {
		t.Errorf("the note is %q", note)
	}
	if c, err := collect(0, problem.ErrSeparated); err != nil || !errors.Is(c.err, problem.ErrSeparated) {
		t.Errorf("without a fit: %+v, %v", c, err)
	}
	if _, err := collect(0, context.Canceled); !errors.Is(err, context.Canceled) {
		t.Errorf("when cancelled: %v", err)
	}
}
