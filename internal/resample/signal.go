package resample

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/internal/solve/path"
)

// The test for a signal asks whether each sample's held-out prediction follows
// its residual under the null model. It compares samples only within a fold, so
// that neither the folds' intercepts nor differences between sites have a part.
// Unlike a comparison of losses, it does not need the predictions to be calibrated.
//
// The statistic is a normal deviate, but it is spread more widely: each sample is
// predicted from the others, so every pair of samples counts twice, which up to
// doubles the variance. Without nesting the search flatters it too. The limits
// were set on simulated noise, as docs/selection.md describes.
const nestedLimit, searchLimit = 3.1, 3.9

// notableCorrelation is the least that "no signal" rules out.
const notableCorrelation = 0.3

// A signalTest holds the deviate, and the number of independent samples that it
// is worth. With several classes the deviate is the largest of so many tests.
type signalTest struct {
	z, samples float64
	tests      int
}

func (t signalTest) evidence(s scored) string {
	limit := searchLimit
	if s.nested {
		limit = nestedLimit
	}
	upper := (max(t.z, 0) + math.Sqrt2*distuv.UnitNormal.Quantile(1-significance)) / math.Sqrt(t.samples)
	switch {
	case t.allowingForTests() > limit || s.beatsNull:
		return SignalFound
	case upper < notableCorrelation && s.model > s.null*(1-notableCorrelation*notableCorrelation):
		return NoSignal
	}
	return CannotTell
}

// testSignal tests what the features add to the held-out predictions.
func (a *analyzer) testSignal(ctx context.Context, s scored) (signalTest, error) {
	predicted := a.all.newPredictors()
	for k, p := range s.picks {
		if p.path.nonzero[p.at] > 0 { // what the features add to the null model's predictor
			a.fillHeldOut(predicted, p.path.holdout, floats.SubTo(make([]float64, len(p.eta())), p.eta(), s.nulls[k].eta()))
		}
	}
	if a.all.blocks > 1 {
		return a.testClasses(ctx, s, predicted)
	}
	return a.all.testPredictions(ctx, a.list.whole, a.plan.Groups, s, predicted)
}

// testPredictions returns the stronger of the tests within folds and within groups.
// The second removes what sets sites apart when a fold holds several.
func (all *outcomes) testPredictions(ctx context.Context, whole *problem.Problem, labels []string, s scored, predicted []float64) (signalTest, error) {
	null, err := all.nullResiduals(ctx, whole)
	if err != nil {
		return signalTest{}, err
	}
	n, groups := len(all.rows), groupsOf(labels)
	units, folds := cmp.Or(len(groups), n), s.folds
	if units < leastFoldSize*len(folds) { // too few to compare within a fold
		folds = []fold{{rows: all.rows}}
	}
	test := signalTest{z: null.deviate(predicted, folds, foldOf(folds, n), groups, units), samples: all.worth()}
	if groups == nil {
		return test, nil
	}
	groupOf, within := numbersOf(groups, n), 0 // the comparisons that the groups allow
	for _, rows := range groups {
		if y := lists.Pick(all.samples.Y, rows); slices.Max(y) > slices.Min(y) {
			within += len(rows) - 1
		}
	}
	if test.samples *= float64(units+within) / float64(n); within == 0 || 2*within < n-units {
		return test, nil
	}
	if all.survival { // each group gets a baseline hazard of its own
		stratified := *whole
		stratified.Samples.Strata = numbersOf(null.cellsOf(groupOf), n)
		if null, err = all.nullResiduals(ctx, &stratified); err != nil {
			return test, ctx.Err() // the other test stands
		}
	}
	test.z = max(test.z, null.deviate(predicted, s.folds, groupOf, groups, n))
	return test, nil
}

// numbersOf returns the place of each sample's set.
func numbersOf(sets [][]int, samples int) []int {
	numbers := make([]int, samples)
	for k, rows := range sets {
		for _, i := range rows {
			numbers[i] = k
		}
	}
	return numbers
}

// worth returns the number of equal samples that tell as much as these: twice
// the rarer class at most, and for survival the events.
func (all *outcomes) worth() float64 {
	worth := func(rows []int) float64 {
		weights := lists.Pick(all.samples.Weights, rows)
		return math.Pow(floats.Sum(weights)/floats.Norm(weights, 2), 2)
	}
	switch classes := all.classes(); {
	case all.survival:
		return worth(classes[1].rows)
	case all.twoClasses:
		return 2 * min(worth(classes[0].rows), worth(classes[1].rows))
	}
	return worth(all.rows)
}

// residuals describes the null model on all samples.
type residuals struct {
	samples problem.Samples
	// The residual is −∇f, and the curvature stands for the diagonal of ∇²f.
	residual, curvature []float64
	// ownSpread is true unless the outcome's mean fixes its variance.
	ownSpread, survival bool
}

func (all *outcomes) nullResiduals(ctx context.Context, p *problem.Problem) (residuals, error) {
	null, err := nullFit(ctx, p, path.Options{Threads: 1})
	if err != nil {
		return residuals{}, err
	}
	f, err := p.Samples.Bind(p.Loss)
	if err != nil {
		return residuals{}, err
	}
	n, eta := p.Samples.Len(), null.Predict(p.Features, p.Samples)[0]
	r := residuals{p.Samples, make([]float64, n), slices.Clone(p.Samples.Weights), !all.twoClasses && !all.relative, all.survival}
	switch f.Eval(r.residual, eta); {
	case all.survival: // the expected events
		floats.Mul(r.curvature, p.Samples.Event)
		floats.Sub(r.curvature, r.residual)
	case !all.relative:
		f.Hessian(eta)(r.curvature, slices.Repeat([]float64{1}, n))
	}
	return r, nil
}

// explained is the share of a vector's length below which what a projection
// leaves of it is rounding.
const explained = 1e-7

// deviate returns the normal deviate of the slope of the residuals on the
// predictions, beside the covariates and an intercept for each block and stratum.
// It takes the samples or the groups as independent, whichever gives less.
// The units are the samples or the groups, whichever the blocks compare.
func (r residuals) deviate(predicted []float64, folds []fold, blockOf []int, groups [][]int, units int) float64 {
	remove, terms := r.projection(blockOf)
	freedom := float64(units - terms - 1)
	if freedom < 1 {
		return 0
	}
	s, e := slices.Clone(predicted), make([]float64, len(predicted))
	for i, h := range r.curvature {
		if h > 0 {
			e[i] = r.residual[i] / h // the working response, and later what the slope leaves of it
		}
	}
	// Each fold's model has its own shrinkage, and each site its own spread. Neither
	// says anything of the signal.
	if r.equalize(s, folds, blockOf); r.ownSpread {
		r.equalize(e, folds, blockOf)
	}
	if !remove(s) || !remove(e) {
		return 0
	}
	score := weightedDot(r.curvature, e, s)
	floats.AddScaled(e, -score/weightedDot(r.curvature, s, s), s)
	singles := slices.Collect(slices.Chunk(lists.Sequence[int](len(s)), 1))
	variance := r.variance(e, s, singles, float64(len(s)-terms-1))
	if r.survival { // the log-rank test's, since a few long times swamp any estimate
		variance = weightedDot(r.curvature, floats.MulTo(make([]float64, len(s)), r.samples.Weights, s), s)
	}
	variance = max(variance, r.variance(e, s, groups, min(float64(len(groups)-1), freedom)))
	t := score / math.Sqrt(variance)
	return -distuv.UnitNormal.Quantile(distuv.StudentsT{Sigma: 1, Nu: freedom}.CDF(-t))
}

// variance returns that of Σ h·e·s over independent sets of samples: the usual
// estimate, or the sandwich, which allows each set its own, if that is larger.
func (r residuals) variance(e, s []float64, sets [][]int, freedom float64) float64 {
	var ee, ss, sandwich float64
	for _, rows := range sets {
		var h, he, hs, product float64
		for _, i := range rows {
			h, he, hs = h+r.curvature[i], he+r.curvature[i]*e[i], hs+r.curvature[i]*s[i]
			product += r.curvature[i] * e[i] * s[i]
		}
		if h > 0 {
			ee, ss, sandwich = ee+he*he/h, ss+hs*hs/h, sandwich+product*product
		}
	}
	return max(ee*ss, float64(len(sets))*sandwich) / max(freedom, 1)
}

// equalize centres v in each block, and gives it a variance of 1 in each fold.
func (r residuals) equalize(v []float64, folds []fold, blockOf []int) {
	given := slices.Clone(v)
	r.centring(blockOf)(v)
	for _, f := range folds {
		h, own, before := lists.Pick(r.curvature, f.rows), lists.Pick(v, f.rows), lists.Pick(given, f.rows)
		size, scale := weightedDot(h, own, own), 0.0
		if size > explained*explained*weightedDot(h, before, before) {
			scale = math.Sqrt(floats.Sum(h) / size)
		}
		for _, i := range f.rows {
			v[i] *= scale
		}
	}
}

// cellsOf lists the samples of each block and stratum.
func (r residuals) cellsOf(blockOf []int) [][]int {
	cells := make([][2]int, len(blockOf))
	for i, block := range blockOf {
		if cells[i][0] = block; r.samples.Strata != nil {
			cells[i][1] = r.samples.Strata[i]
		}
	}
	return groupsOf(cells)
}

// centring returns the function that takes each cell's mean from a vector.
func (r residuals) centring(blockOf []int) func([]float64) {
	cells := r.cellsOf(blockOf)
	return func(v []float64) {
		for _, rows := range cells {
			mean := problem.WeightedMean(lists.Pick(v, rows), lists.Pick(r.curvature, rows))
			for _, i := range rows {
				v[i] -= mean
			}
		}
	}
}

// projection returns the function that takes the cells and the covariates out of
// a vector and reports whether anything is left, and the number of those terms.
func (r residuals) projection(blockOf []int) (remove func([]float64) bool, terms int) {
	centre := r.centring(blockOf)
	var basis [][]float64
	remove = func(v []float64) bool {
		before := weightedDot(r.curvature, v, v)
		centre(v)
		for _, q := range basis {
			floats.AddScaled(v, -weightedDot(r.curvature, q, v)/weightedDot(r.curvature, q, q), q)
		}
		return weightedDot(r.curvature, v, v) > explained*explained*before
	}
	for _, column := range r.samples.Covariates {
		if q := slices.Clone(column); remove(q) {
			basis = append(basis, q)
		}
	}
	return remove, len(r.cellsOf(blockOf)) + len(basis)
}

func weightedDot(weights, a, b []float64) (sum float64) {
	for i, w := range weights {
		sum += w * a[i] * b[i]
	}
	return sum
}
