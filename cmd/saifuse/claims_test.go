package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/saifuse/saifuse/internal/realdata"
)

// simulated writes a table of 100 samples with an id, an outcome y and 30 features, and returns its path.
func simulated(t *testing.T, more string, row func(i int) (start string, feature func(j int) float64)) string {
	t.Helper()
	var text strings.Builder
	text.WriteString("id,y" + more)
	for j := range 30 {
		fmt.Fprintf(&text, ",f%d", j)
	}
	for i := range 100 {
		start, feature := row(i)
		text.WriteString("\n" + start)
		for j := range 30 {
			fmt.Fprintf(&text, ",%g", feature(j))
		}
	}
	path := filepath.Join(t.TempDir(), "study.csv")
	if err := os.WriteFile(path, []byte(text.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// cages is noise in which each five samples share their outcome and, but for the spread, their features.
func cages(t *testing.T, seed uint64, spread float64, id, column string) string {
	random := rand.New(rand.NewPCG(seed, 0))
	return simulated(t, column, func(i int) (string, func(int) float64) {
		shared := rand.New(rand.NewPCG(seed, uint64(1+i/5)))
		start := fmt.Sprintf(id+",%g", i/5, i%5, shared.NormFloat64())
		if column != "" {
			start += fmt.Sprintf(",c%d", i/5)
		}
		return start, func(int) float64 { return shared.NormFloat64() + spread*random.NormFloat64() }
	})
}

func TestWhatWouldMisleadIsSaid(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	counts := func(scale func(class int) float64) string {
		return simulated(t, "", func(i int) (string, func(int) float64) {
			return fmt.Sprintf("s%d,%d", i, i%2), func(int) float64 { return scale(i%2) * float64(random.IntN(9)) }
		})
	}
	const search, clr = "analyze --quick --response y --out ", "fit --lambda 9 --normalize clr --response y --out "
	for _, c := range []struct {
		line, x, words string
		said           bool
	}{
		{search, cages(t, 1, 0.1, "Patient%02d_visit%d", ""), "kept together", true},
		{search, cages(t, 1, 0.1, "m%d_%d", ""), "last part of their id", true},
		{search, cages(t, 1, 0, "m%02d%d", ""), "80 samples repeat", true},
		{search, cages(t, 1, 99, "m%02d%d", ""), "repeat the features", false},
		{clr, counts(func(class int) float64 { return float64(1 + 2*class) }), "depth of sequencing", true},
		{clr, counts(func(int) float64 { return 1 }), "depth of sequencing", false},
		{clr, counts(func(int) float64 { return 0.008 }), "they are shares", true},
	} {
		if _, _, said := call(t, c.line+filepath.Join(t.TempDir(), "out"), "--x", c.x); strings.Contains(said, c.words) != c.said {
			t.Errorf("%s: want %q to be said: %v, but got\n%s", c.line, c.words, c.said, said)
		}
	}
}

func TestACohortKeepsTheFitsGroups(t *testing.T) {
	model, cohort := filepath.Join(t.TempDir(), "model.json"), cages(t, 2, 0.1, "m%02d%d", ",cage")
	mustCall(t, "cv --nlambda 5 --response y --fold-column cage --x", cages(t, 1, 0.1, "m%02d%d", ",cage"), "--out", model)
	const line = "evaluate --lambda min --resamples 50 --x"
	_, _, said := call(t, line, cohort, model)
	if !strings.Contains(said, `together, by the column "cage"`) || mustCall(t, line, cohort, model) != mustCall(t, line, cohort, model, "--fold-column", "cage") {
		t.Errorf("evaluate says:\n%s", said)
	}
}

func TestStartTimesThatAreLeftOut(t *testing.T) {
	_, _, said := call(t, "fit --loss cox --lambda 1 --response stop --event event --x", realdata.Path(t, "data/outcomes/start_stop/heart.csv"))
	if !strings.Contains(said, "give --start start") {
		t.Errorf("fit says:\n%s", said)
	}
}
