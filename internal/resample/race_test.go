package resample

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/internal/solve/path"
	"github.com/saifuse/saifuse/loss"
)

// nestedOn returns the nested scores of a simulated study, and the analyzer that
// made them after adjust had seen it.
func nestedOn(t *testing.T, l loss.Loss, plan Plan, adjust func(*analyzer)) (*nesting, *analyzer) {
	t.Helper()
	p, _ := simulated{samples: 80, features: 100, effect: 0.8}.draw(t, l, plan.Seed)
	a, err := newAnalyzer(t.Context(), p, plan, path.Options{Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	adjust(a)
	folds, _, err := a.all.folds(a.split())
	if err != nil {
		t.Fatal(err)
	}
	n, err := a.nest(t.Context(), folds)
	if err != nil {
		t.Fatal(err)
	}
	return n, a
}

func TestTheShortcutsSaveFitsAndCostLittleSkill(t *testing.T) {
	const seeds = 3
	var skill, fitted [2]float64
	for seed := range uint64(seeds) {
		for k, exhaustive := range []bool{false, true} {
			n, a := nestedOn(t, loss.Squared{}, Plan{Seed: seed, Exhaustive: exhaustive}, func(*analyzer) {})
			skill[k] += (1 - n.Model.Mean/n.Null.Mean) / seeds
			for _, p := range a.paths {
				fitted[k] += float64(len(p.eta))
			}
			if want := 5 + 5*4/2; len(a.holdouts) != want {
				t.Fatalf("there are %d training sets, not %d", len(a.holdouts), want)
			}
		}
	}
	if skill[0] < skill[1]-0.003 || fitted[0] > 0.75*fitted[1] {
		t.Errorf("with and without the shortcuts, the skill is %.4f from %.0f fits", skill, fitted)
	}
}

func TestSolversThatCannotWaitGiveTheSamePredictions(t *testing.T) {
	kept, _ := nestedOn(t, loss.Logistic{}, Plan{}, func(*analyzer) {})
	renewed, _ := nestedOn(t, loss.Logistic{}, Plan{}, func(a *analyzer) { a.room = 0 })
	if apart := floats.Distance(kept.HeldOut, renewed.HeldOut, math.Inf(1)); apart > 1e-3 {
		t.Errorf("the predictors differ by %g", apart)
	}
}
