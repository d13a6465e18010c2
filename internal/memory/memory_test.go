package memory

import (
	"errors"
	"math"
	"strings"
	"testing"
)

func TestCheck(t *testing.T) {
	for _, bytes := range []float64{0, 1 << 20, trusted + 1} {
		if err := Check(bytes, "a little"); err != nil {
			t.Error(err)
		}
	}
	for _, bytes := range []float64{1e15, 1e30, math.Inf(1), math.NaN()} {
		if err := Check(bytes, "the table"); !errors.Is(err, ErrTooLarge) || !strings.Contains(err.Error(), "the table would take") {
			t.Errorf("%g bytes: %v", bytes, err)
		}
	}
}
