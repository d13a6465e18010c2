package cluster

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/loss"
)

// A Test holds samples that a fit never saw, and their null model: the offset,
// intercept and covariates, refitted to them. One goroutine uses it at a time.
type Test struct {
	samples problem.Samples
	loss    loss.Function // of the predictor with its offset
	// groups lists the sets of samples that are independent of each other. It is
	// nil if the samples are.
	groups [][]int
	// blocks lists the sets of samples in which a constant has no effect on the
	// test: all of them if there is an intercept, or each stratum.
	blocks     [][]int
	covariates [][]float64 // centred in the blocks
	intercept  bool
	null       []float64 // its predictor
}

// NewTest fits the null model. The groups list the samples that are not
// independent of each other, or are nil.
func NewTest(s problem.Samples, l loss.Loss, groups [][]int, g Grouping) (*Test, error) {
	f, err := s.Bind(l)
	if err != nil {
		return nil, err
	}
	if g.Within {
		s.Covariates = slices.Concat(s.Covariates, indicators(groups, s.Len()))
	}
	if g.BySample {
		groups = nil
	}
	t := &Test{samples: s, loss: f, groups: groups, null: make([]float64, s.Len())}
	_, shiftInvariant := f.(loss.ShiftInvariant)
	switch t.intercept = s.Intercept && !shiftInvariant; {
	case shiftInvariant && s.Strata != nil:
		t.blocks = make([][]int, slices.Max(s.Strata)+1)
		for i, stratum := range s.Strata {
			t.blocks[stratum] = append(t.blocks[stratum], i)
		}
	case shiftInvariant || t.intercept:
		t.blocks = [][]int{lists.Sequence[int](s.Len())}
	}
	t.covariates = t.centred(s.Covariates)
	copy(t.null, s.Offset)
	t.null, _, _ = t.minimize(nil)
	return t, nil
}

// units counts the independent groups, or samples.
func (t *Test) units() int { return cmp.Or(len(t.groups), t.samples.Len()) }

// Each cluster that is tested needs so many samples, and so many groups, and
// mostTested bounds the cubic cost of the regression.
const samplesPerTest, groupsPerTest, mostTested = 10, 2, 100

// Room returns how many clusters the samples can test at once.
func (t *Test) Room() int {
	return max(1, min(t.samples.Len()/samplesPerTest, t.units()/groupsPerTest, mostTested))
}

// centred returns copies of the columns whose weighted mean is zero in each block.
func (t *Test) centred(columns [][]float64) [][]float64 {
	copies := make([][]float64, len(columns))
	for k, column := range columns {
		copies[k] = slices.Clone(column)
		t.centre(copies[k])
	}
	return copies
}

func (t *Test) centre(column []float64) {
	for _, block := range t.blocks {
		mean := problem.WeightedMean(lists.Pick(column, block), lists.Pick(t.samples.Weights, block))
		for _, i := range block {
			column[i] -= mean
		}
	}
}

// pValues returns the one-sided p-value of each score's slope in the regression of
// the null model's residual on all of them. Nothing is fitted, so that scores which
// separate the classes are tested like any others.
func (t *Test) pValues(scores [][]float64) []float64 {
	pValues := make([]float64, len(scores))
	for k, s := range t.regress(t.null, t.centred(scores)).slopes() {
		pValues[k] = s.pValue()
	}
	return pValues
}

const (
	// mostNewtonSteps is reached only where no finite fit is best.
	mostNewtonSteps = 25
	mostHalvings    = 60
	// The steps end with a change of the predictor below finalChange, relative to its
	// size. A slope has settled if its part of the last change is below settledChange.
	finalChange, settledChange = 1e-7, 1e-4
)

// minimize takes Newton's steps from t.null along the unpenalised columns and these
// centred scores. It returns the predictor, the scores' slopes, and whether those
// have settled. The covariates' effects need not: a rare level may have one class.
func (t *Test) minimize(scores [][]float64) (eta, slopes []float64, settled bool) {
	eta, slopes = slices.Clone(t.null), make([]float64, len(scores))
	trial, residual := make([]float64, len(eta)), make([]float64, len(eta))
	for range mostNewtonSteps {
		r := t.regress(eta, scores)
		size := max(floats.Norm(eta, math.Inf(1)), floats.Norm(r.step, math.Inf(1)))
		length, falls := 1.0, func(length float64) bool {
			return t.loss.Eval(residual, floats.AddScaledTo(trial, eta, length, r.step)) <= r.loss
		}
		for halvings := 0; !falls(length); halvings++ {
			if length /= 2; halvings == mostHalvings {
				return eta, slopes, settled
			}
		}
		copy(eta, trial)
		settled = true
		for k, change := range r.coefficients {
			slopes[k] += length * change
			settled = settled && math.Abs(change)*floats.Norm(scores[k], math.Inf(1)) <= settledChange*size
		}
		if floats.Norm(r.step, math.Inf(1)) <= finalChange*size {
			break
		}
	}
	return eta, slopes, settled
}
