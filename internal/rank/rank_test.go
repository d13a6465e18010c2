package rank

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestTopAgreesWithSorting(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		items := make([]Item, rng.IntN(40))
		var all, got []float64
		for i := range items {
			items[i].Score = float64(rng.IntN(12))
			all = append(all, items[i].Score)
		}
		count := rng.IntN(45)
		for _, item := range Top(items, count) {
			got = append(got, item.Score)
		}
		slices.Sort(all)
		slices.Sort(got)
		if want := all[max(len(all)-count, 0):]; !slices.Equal(got, want) {
			t.Fatalf("the top %d of %v are %v, want %v", count, all, got, want)
		}
	}
}
