package resample

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/loss"
)

func TestRandomFoldsAreStratifiedAndSeeded(t *testing.T) {
	const n = 47
	rare, times, weights := make([]float64, n), make([]float64, n), slices.Repeat([]float64{1}, n)
	for i := range 13 {
		rare[3*i] = 1
	}
	weighted := slices.Delete(lists.Sequence[int](n), 1, 2) // as a subset leaves out a sample without weight
	for l, d := range map[loss.Loss]problem.Samples{loss.Logistic{}: {Y: rare}, loss.Squared{}: {Y: rare}, loss.Cox{}: {Y: times, Event: rare}} {
		d.Weights = weights
		all, err := newOutcomes(d.Pick(weighted), l)
		if err != nil {
			t.Fatal(err)
		}
		folds, _, err := all.folds(Split{Seed: 1})
		if err != nil || len(folds) != 10 {
			t.Fatalf("%s: %d folds, %v", l.Name(), len(folds), err)
		}
		var seen []int
		for _, f := range folds {
			if ones := floats.Sum(lists.Pick(rare, lists.Pick(weighted, f.rows))); ones < 1 || ones > 2 || len(f.rows) < 4 || len(f.rows) > 5 {
				t.Errorf("%s: %s has %v rare samples among %d", l.Name(), f.name, ones, len(f.rows))
			}
			seen = append(seen, lists.Pick(weighted, f.rows)...)
		}
		if slices.Sort(seen); len(slices.Compact(seen)) != n-1 || slices.Contains(seen[:n-1], 1) {
			t.Errorf("%s: the folds hold %v", l.Name(), seen)
		}
		again, _, _ := all.folds(Split{Seed: 1})
		other, _, _ := all.folds(Split{Seed: 2})
		if !reflect.DeepEqual(folds, again) || reflect.DeepEqual(folds, other) {
			t.Errorf("%s: the seed does not determine the folds", l.Name())
		}
	}
}

func TestConcordanceCountsEveryPair(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for range 500 {
		n := 1 + random.IntN(20)
		draw := func(levels int) []float64 {
			v := make([]float64, n)
			for i := range v {
				v[i] = float64(random.IntN(levels))
			}
			return v
		}
		risk, time, event, weights := draw(6), draw(5), draw(2), draw(4)
		concordant, pairs := 0.0, 0.0
		for i := range n {
			for j := range n {
				if event[i] == 1 && (time[i] < time[j] || time[i] == time[j] && event[j] == 0) {
					pairs += weights[i] * weights[j]
					concordant += weights[i] * weights[j] * max(0, min(1, 0.5+risk[i]-risk[j]))
				}
			}
		}
		if c, got := concordance(risk, time, event, weights); got != pairs || pairs > 0 && math.Abs(c-concordant/pairs) > 1e-14 {
			t.Fatalf("got %v of %v pairs, want %v of %v", c, got, concordant/pairs, pairs)
		}
	}
}

func TestChoosingAmongNoiseDoesNotBeatAFixedModel(t *testing.T) {
	s := &scoring{measure: MSE, units: slices.Repeat([]unit{{weight: 1}}, 10)}
	random := rand.New(rand.NewPCG(4, 4))
	noise := func(settings int, mean float64) family {
		scores := make([][]float64, settings)
		for l := range scores {
			for range s.units {
				scores[l] = append(scores[l], mean+random.NormFloat64())
			}
		}
		return s.family(scores)
	}
	lucky, deserved := 0, 0
	for range 200 {
		if s.beats(noise(500, 10), noise(1, 10)) {
			lucky++
		}
		if s.beats(noise(500, 7), noise(1, 10)) {
			deserved++
		}
	}
	if lucky > 10 || deserved < 190 {
		t.Errorf("of 200 trials, equal models won %d and much better ones %d", lucky, deserved)
	}
}
