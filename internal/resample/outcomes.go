package resample

import (
	"math"
	"slices"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/loss"
)

// outcomes describes the samples to those who split and score them. It knows
// the loss only by what it can do, so that a user's own loss works too.
type outcomes struct {
	samples problem.Samples
	loss    loss.Loss
	rows    []int // all of them
	blocks  int   // the predictors of each

	leastSquares bool
	relative     bool // the loss compares samples, so none can be scored alone
	survival     bool
	twoClasses   bool // every response is 0 or 1
	probability  bool // and the model predicts the chance of a 1
}

func newOutcomes(s problem.Samples, l loss.Loss) (*outcomes, error) {
	s.Covariates = nil
	all := &outcomes{samples: s, loss: l, rows: lists.Sequence[int](s.Len()), blocks: problem.Blocks(l)}
	f, err := s.Bind(l)
	if err != nil {
		return nil, err
	}
	_, all.leastSquares = f.(loss.LeastSquares)
	_, all.relative = f.(loss.ShiftInvariant)
	all.survival = all.relative && s.Event != nil
	all.twoClasses = !all.relative && all.blocks == 1 && !slices.ContainsFunc(s.Y, func(y float64) bool { return y != 0 && y != 1 })
	all.probability = all.twoClasses && l.Response(math.Inf(-1)) == 0 && l.Response(math.Inf(1)) == 1
	return all, nil
}

// bind returns the loss of these samples alone, for predictors with their offset.
func (all *outcomes) bind(rows []int) (loss.Function, error) {
	return all.samples.Pick(rows).Bind(all.loss)
}

func (all *outcomes) weightOf(rows []int) float64 {
	sum := 0.0
	for _, i := range rows {
		sum += all.samples.Weights[i]
	}
	return sum
}

// without returns the samples that are not among these ascending ones.
func (all *outcomes) without(rows []int) []int {
	return slices.DeleteFunc(slices.Clone(all.rows), func(i int) bool { return holds(rows, i) })
}

func holds(ascending []int, i int) bool {
	_, found := slices.BinarySearch(ascending, i)
	return found
}

// A class is a set of samples that random splits spread evenly.
type class struct {
	name   string // as in "3 samples are …"
	rows   []int
	needed bool // no model can be fitted without one of them
}

func (all *outcomes) classes() []class {
	var two []class
	var labels []float64
	switch {
	case all.blocks > 1:
		return all.severalClasses()
	case all.survival:
		two, labels = []class{{name: "censored"}, {name: "events", needed: true}}, all.samples.Event
	case all.twoClasses:
		two, labels = []class{{name: "in class 0", needed: true}, {name: "in class 1", needed: true}}, all.samples.Y
	default:
		return []class{{rows: slices.Clone(all.rows)}}
	}
	for i, label := range labels {
		c := &two[0]
		if label != 0 {
			c = &two[1]
		}
		c.rows = append(c.rows, i)
	}
	return two
}
