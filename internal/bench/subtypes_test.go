package bench

import (
	"strconv"
	"testing"
)

// Had glmnet been handed another problem, or were its fits misread, it would be far from the optimum.
func TestGlmnetFitsTheSameClasses(t *testing.T) {
	if testing.Short() {
		t.Skip("starts R")
	}
	d, r := normalStudy(seeded(), 80, make([]float64, 6), 0), newRun(t)
	for i := range d.Y {
		d.Y[i] = float64(i % subtypeCount)
	}
	if err := r.raceClasses(t.Context(), d); err != nil {
		t.Fatal(err)
	}
	row := r.Rows[subtypesTable.name][1]
	if row[1] == notInstalled {
		t.Skip("glmnet is not installed")
	}
	if excess, err := strconv.ParseFloat(row[2], 64); err != nil || excess > 1e-5 {
		t.Errorf("glmnet has %q", row)
	}
}
