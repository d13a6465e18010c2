package bench

import (
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/internal/baseline"
)

// With orthogonal columns the lasso is soft thresholding: at λ = 1, β is
// (1.25, −1, 0).
func orthogonalTask() task {
	in := &instance{columns: [][]float64{{2, 0, 0}, {0, 1, 0}, {0, 0, 1}}, y: []float64{3, -2, 0.5}, factors: []float64{1, 1, 1}}
	return task{instance: in, lambdas: []float64{1}, maxGap: tightGap}
}

func TestConfirmAcceptsOnlyTheSolution(t *testing.T) {
	in := orthogonalTask()
	beta, err := in.confirm(1, baseline.Solution{Index: []int{0, 1}, Values: []float64{9, -9}})
	if err != nil || !floats.EqualApprox(beta, []float64{1.25, -1}, 1e-14) {
		t.Errorf("got %v, %v", beta, err)
	}
	for name, wrong := range map[string]baseline.Solution{
		"empty":      {},
		"one short":  {Index: []int{0}, Values: []float64{1}},
		"one extra":  {Index: []int{0, 1, 2}, Values: []float64{1, -1, 1}},
		"wrong sign": {Index: []int{0, 1}, Values: []float64{1, 1}},
	} {
		if _, err := in.confirm(1, wrong); err == nil {
			t.Errorf("%s was confirmed", name)
		}
	}
}

func TestContendersAgree(t *testing.T) {
	job := orthogonalTask()
	truth := []baseline.Solution{{Index: []int{0, 1}, Values: []float64{1.25, -1}}}
	for _, c := range append(screeningContenders, dpp, homotopy) {
		path, _, err := c.solve(t.Context(), job)
		if err != nil || len(path) != 1 || job.agree(truth, path) != nil {
			t.Errorf("%s: got %v, %v", c.name, path, err)
		}
	}
	if job.agree(truth, []baseline.Solution{{Index: []int{0, 1}, Values: []float64{1.25, -1.001}}}) == nil {
		t.Error("a worse objective agrees")
	}
}

func TestRecovered(t *testing.T) {
	truth := []baseline.Solution{{Index: []int{1, 2, 3, 4}}, {Index: []int{5}}}
	found := []baseline.Solution{{Index: []int{2, 9}}, {Index: []int{5}}}
	if got, want := recovered(truth, found), (recovery{0.625, 0.75, 3, 1}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
	if got := share(1 - 1e-9); got != "0.99999" {
		t.Errorf("just below 1 is written %s", got)
	}
}
