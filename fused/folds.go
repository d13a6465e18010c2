package fused

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/saifuse/saifuse/loss"
)

// outcomes describes the samples to those who split and score them. It knows
// the loss only by what it can do, so that a user's own loss works too.
type outcomes struct {
	loss.Outcome // Weights is never nil
	loss         loss.Loss
	rows         []int // the samples of positive weight

	leastSquares bool
	relative     bool // the loss compares samples, so none can be scored alone
	survival     bool
	twoClasses   bool // every response is 0 or 1
	probability  bool // and the model predicts the chance of a 1
}

func newOutcomes(d Data, l loss.Loss) (*outcomes, error) {
	if l == nil {
		l = loss.Squared{}
	}
	all := &outcomes{Outcome: loss.Outcome{Y: d.Y, Event: d.Event, Weights: d.Weights}, loss: l}
	if all.Weights == nil {
		all.Weights = slices.Repeat([]float64{1}, len(d.Y))
	}
	for i, w := range all.Weights {
		if w > 0 {
			all.rows = append(all.rows, i)
		}
	}
	f, err := all.bind(all.rows)
	if err != nil {
		return nil, err
	}
	_, all.leastSquares = f.(loss.LeastSquares)
	_, all.relative = f.(loss.ShiftInvariant)
	all.survival = all.relative && d.Event != nil
	all.twoClasses = !all.relative && !slices.ContainsFunc(all.rows, func(i int) bool { return d.Y[i] != 0 && d.Y[i] != 1 })
	all.probability = all.twoClasses && l.Response(math.Inf(-1)) == 0 && l.Response(math.Inf(1)) == 1
	return all, nil
}

// bind returns the loss of these samples alone.
func (all *outcomes) bind(rows []int) (loss.Function, error) {
	f, err := all.loss.Bind(loss.Outcome{Y: pick(all.Y, rows), Event: pick(all.Event, rows), Weights: pick(all.Weights, rows)})
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrData, err)
	}
	return f, nil
}

func (all *outcomes) weightOf(rows []int) float64 {
	sum := 0.0
	for _, i := range rows {
		sum += all.Weights[i]
	}
	return sum
}

// A stratum is a set of samples that random splits spread evenly.
type stratum struct {
	name   string // as in "3 samples are …"
	rows   []int
	needed bool // no model can be fitted without one of them
}

func (all *outcomes) strata() []stratum {
	var two []stratum
	var labels []float64
	switch {
	case all.survival:
		two, labels = []stratum{{name: "censored"}, {name: "events", needed: true}}, all.Event
	case all.twoClasses:
		two, labels = []stratum{{name: "in class 0", needed: true}, {name: "in class 1", needed: true}}, all.Y
	default:
		return []stratum{{rows: slices.Clone(all.rows)}}
	}
	for _, i := range all.rows {
		s := &two[0]
		if labels[i] != 0 {
			s = &two[1]
		}
		s.rows = append(s.rows, i)
	}
	return two
}

// deal shuffles each stratum and deals it out like cards, so that the parts'
// sizes differ by at most one, in all and within each stratum.
func (all *outcomes) deal(parts int, random *rand.Rand) [][]int {
	dealt, next := make([][]int, parts), 0
	for _, s := range all.strata() {
		random.Shuffle(len(s.rows), func(a, b int) { s.rows[a], s.rows[b] = s.rows[b], s.rows[a] })
		for _, i := range s.rows {
			dealt[next] = append(dealt[next], i)
			next = (next + 1) % parts
		}
	}
	for _, rows := range dealt {
		slices.Sort(rows)
	}
	return dealt
}

// without returns the weights of a training set that lacks these samples, and
// its share of the total weight. The loss is a sum, so λ must shrink by that
// share to penalise as much.
func (all *outcomes) without(rows []int) (weights []float64, share float64) {
	weights = slices.Clone(all.Weights)
	for _, i := range rows {
		weights[i] = 0
	}
	for _, w := range weights {
		share += w
	}
	return weights, share / all.weightOf(all.rows)
}

// A fold is a set of samples that are held out together.
type fold struct {
	name string
	rows []int // ascending
}

const defaultFolds = 10

// folds splits the samples, and notes what the caller should know of the split.
func (all *outcomes) folds(cv CVOptions) (folds []fold, notes []string, err error) {
	if cv.FoldOf != nil {
		folds, err = all.labelledFolds(cv.FoldOf)
	} else {
		folds, err = all.randomFolds(cv.Folds, cv.Seed)
	}
	if err != nil {
		return nil, nil, err
	}
	if cv.FoldOf == nil && cv.Folds == 0 && len(folds) < defaultFolds {
		notes = append(notes, fmt.Sprintf("With only %d samples, each is a fold of its own.", len(folds)))
	}
	for _, s := range all.strata() {
		if !s.needed {
			continue
		}
		if len(s.rows) < 2 {
			return nil, nil, fmt.Errorf("%w: cross-validation needs at least 2 samples that are %s, and has %d", ErrData, s.name, len(s.rows))
		}
		for _, f := range folds {
			if holdsAll(f.rows, s.rows) {
				return nil, nil, fmt.Errorf("%w: %s holds all %d samples that are %s, which leaves none to train on; choose other folds", ErrData, f.name, len(s.rows), s.name)
			}
		}
		if len(s.rows) < min(len(folds), defaultFolds) {
			notes = append(notes, fmt.Sprintf("Only %d samples are %s, fewer than the %d folds, so the estimates are rough.", len(s.rows), s.name, len(folds)))
		}
	}
	return folds, notes, nil
}

func holdsAll(ascending, rows []int) bool {
	return !slices.ContainsFunc(rows, func(i int) bool {
		_, found := slices.BinarySearch(ascending, i)
		return !found
	})
}

func (all *outcomes) randomFolds(count int, seed uint64) ([]fold, error) {
	n := len(all.rows)
	if n < 3 {
		return nil, fmt.Errorf("%w: cross-validation needs at least 3 samples, and has %d", ErrData, n)
	}
	if count == 0 {
		count = min(defaultFolds, n)
	}
	if count < 2 || count > n {
		return nil, fmt.Errorf("%w: %d samples cannot be split into %d folds; ask for 2 to %d", ErrOptions, n, count, n)
	}
	var folds []fold
	for k, rows := range all.deal(count, rand.New(rand.NewPCG(seed, 0))) {
		folds = append(folds, fold{fmt.Sprintf("fold %d", k+1), rows})
	}
	return folds, nil
}

func (all *outcomes) labelledFolds(labels []string) ([]fold, error) {
	if len(labels) != len(all.Y) {
		return nil, fmt.Errorf("%w: there are %d fold labels for %d samples", ErrOptions, len(labels), len(all.Y))
	}
	rows := make(map[string][]int)
	for _, i := range all.rows {
		rows[labels[i]] = append(rows[labels[i]], i)
	}
	var folds []fold
	for _, label := range slices.Sorted(maps.Keys(rows)) {
		folds = append(folds, fold{fmt.Sprintf("fold %q", label), rows[label]})
	}
	if len(folds) < 2 {
		return nil, fmt.Errorf("%w: every sample is in %s; at least 2 folds are needed", ErrData, folds[0].name)
	}
	return folds, nil
}
