package resample

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/lists"
)

// A tuning is one search of an analysis: that on all samples, or that inside an
// outer fold. It numbers its own samples, and knows no other's outcome.
type tuning struct {
	rows  []int // its samples among all
	folds []fold
	// holdouts holds, for each fold, its samples and those outside the tuning.
	holdouts []*holdout
	scoring  *scoring
	notes    []string
	// parts are pieces of the folds, many enough for a standard error.
	parts   []fold
	partsOf [][]int

	entries []*entry // in the order in which they were tried
}

// newTuning returns the search on the samples outside a holdout, which may be nil.
// The folds number all samples.
func (f *fits) newTuning(ctx context.Context, outer *holdout, folds []fold, groups []string) (*tuning, error) {
	t, outside, prefix := &tuning{rows: f.all.rows}, []int(nil), ""
	if outer != nil {
		t.rows, outside, prefix = f.all.without(outer.rows), outer.rows, outer.name+" and "
	}
	for _, own := range folds {
		t.folds = append(t.folds, fold{own.name, placesIn(t.rows, own.rows)})
		t.holdouts = append(t.holdouts, f.holdOut(ctx, prefix+own.name, slices.Sorted(slices.Values(slices.Concat(outside, own.rows)))))
	}
	own, err := newOutcomes(f.all.samples.Pick(t.rows), f.all.loss)
	if err != nil {
		return nil, err
	}
	t.parts, t.partsOf = own.divide(t.folds, lists.Pick(groups, t.rows))
	t.scoring, t.notes, err = newScoring(own, "", t.folds)
	return t, err
}

// predicted lists the samples whose predictors it takes to score fold k.
func (t *tuning) predicted(k int) []int {
	if t.scoring.all.relative {
		return t.scoring.all.rows
	}
	return t.folds[k].rows
}

// predictors returns those of t.predicted(k), from some fits without fold k.
func (t *tuning) predictors(k int, eta [][]float64) [][]float64 {
	places, own := placesIn(t.holdouts[k].predicted, lists.Pick(t.rows, t.predicted(k))), make([][]float64, len(eta))
	for l := range eta {
		own[l] = t.scoring.all.pick(eta[l], places)
	}
	return own
}

// An entry is a setting in one tuning.
type entry struct {
	setting setting
	tuning  *tuning
	paths   []*heldOutPath // by fold
	// inPlay lists the folds that are being fitted, and wanted is the number of
	// values of λ that they are to reach next, or 0 once the entry is decided.
	inPlay []int
	wanted int
	// rival, until the entry has kept up with it, is the one that can have it dropped.
	rival *entry

	// losses[part][l] is the part's held-out loss at the l-th λ, as a sum.
	losses  [][]float64
	scorers []func(eta []float64) float64

	dropped bool
	err     error // why there is no curve
	cut     error // why the curve is short
	atEnd   bool  // the best λ is the grid's last
	curve   Curve
	scores  [][]float64 // by λ, then by unit
}

func (e *entry) complete() bool { return e.scores != nil }

// score returns the best mean of a complete entry.
func (e *entry) score() float64 { return e.curve.Mean[e.curve.Min] }

// best returns the complete entry of a kind that has the least score, the first
// among equals, or nil.
func (t *tuning) best(kind func(setting) bool) (best *entry) {
	for _, e := range t.entries {
		if e.complete() && kind(e.setting) && (best == nil || e.score() < best.score()-tieTolerance*math.Abs(best.score())) {
			best = e
		}
	}
	return best
}

// partsIn lists the parts of some folds.
func (t *tuning) partsIn(folds []int) []int { return slices.Concat(lists.Pick(t.partsOf, folds)...) }

// total returns the entry's loss on these parts at the l-th λ.
func (e *entry) total(parts []int, l int) (sum float64) {
	for _, part := range parts {
		sum += e.losses[part][l]
	}
	return sum
}

// leastAt returns the place, among the first values of λ, of the least loss on these parts.
func (e *entry) leastAt(parts []int, length int) int {
	totals := make([]float64, length)
	for l := range totals {
		totals[l] = e.total(parts, l)
	}
	return e.tuning.scoring.firstBest(totals)
}

// excess returns by how much the loss of a at its l-th λ exceeds that of b at its
// m-th on these parts, and the standard error of that paired difference.
func (t *tuning) excess(parts []int, a *entry, l int, b *entry, m int) (sum, se float64) {
	sum, weight := a.total(parts, l)-b.total(parts, m), 0.0
	for _, part := range parts {
		weight += t.scoring.all.weightOf(t.parts[part].rows)
	}
	for _, part := range parts {
		expected := sum * t.scoring.all.weightOf(t.parts[part].rows) / weight
		se = math.Hypot(se, a.losses[part][l]-b.losses[part][m]-expected)
	}
	count := float64(len(parts))
	return sum, se * math.Sqrt(count/(count-1))
}

// worthwhile is the share of the null model's score that a model without the
// graph must gain, besides being significantly better.
const worthwhile = 0.01

// lead returns by how much the best λ of a predicts better than that of b, and the
// standard error of that over the folds.
func (t *tuning) lead(a, b *entry) (gain, se float64) {
	return t.scoring.gain(family{unbiased: a.scores[a.curve.Min]}, family{unbiased: b.scores[b.curve.Min]})
}

// bestFused returns the best entry that uses the graph, or nil. A whole network
// gives larger modules than its forest, so it must lead by a standard error.
func (t *tuning) bestFused() *entry {
	best, cut := t.best(setting.fuses), t.best(func(s setting) bool { return s.fuses() && !s.uncut })
	if cut != nil {
		if gain, se := t.lead(best, cut); gain <= se {
			return cut
		}
	}
	return best
}

// choose returns the best entry with the graph, unless one without is clearly
// better. It is nil if no entry is complete.
func (t *tuning) choose() *entry {
	fused, plain := t.bestFused(), t.best(setting.plain)
	if fused == nil || plain == nil {
		return cmp.Or(fused, plain)
	}
	if gain, se := t.lead(plain, fused); gain > min(fused.curve.SE[fused.curve.Min], max(2*se, worthwhile*math.Abs(plain.curve.Mean[0]))) {
		return plain
	}
	return fused
}
