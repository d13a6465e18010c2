package disjoint

import (
	"slices"
	"testing"
)

func TestJoinedSetsShareTheirLeastElement(t *testing.T) {
	s := New(7)
	for _, c := range []struct {
		a, b  int
		apart bool
	}{{5, 6, true}, {3, 5, true}, {4, 2, true}, {6, 1, true}, {3, 6, false}, {0, 0, false}} {
		if got := s.Join(c.a, c.b); got != c.apart {
			t.Errorf("joining %d and %d gave %v", c.a, c.b, got)
		}
	}
	if labels, count := s.Labels(); count != 3 || !slices.Equal(labels, []int{0, 1, 2, 1, 2, 1, 1}) {
		t.Errorf("the %d sets have the labels %v", count, labels)
	}
	if s.Flatten(); !slices.Equal(s, Sets{0, 1, 2, 1, 2, 1, 1}) {
		t.Errorf("the roots are %v", s)
	}
}
