package cluster

import (
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/solve/kernel"
)

// A slope is a score's coefficient, with its standard error and the degrees of
// freedom of that. The error is NaN where the samples cannot tell the slope.
type slope struct{ value, se, freedom float64 }

func (s slope) student() distuv.StudentsT { return distuv.StudentsT{Sigma: 1, Nu: s.freedom} }

// pValue tests that the slope is above zero.
func (s slope) pValue() float64 {
	ratio := s.value / s.se
	if math.IsNaN(ratio) {
		return 1
	}
	return s.student().CDF(-ratio)
}

// slopes returns those of the scores. Each variance is the larger of two: the
// model's, with the dispersion estimated, and the sandwich's over the units. The
// first fails with groups or unequal variances, and the second where a score
// rests on a few samples that happen to agree.
func (r *regression) slopes() []slope {
	t, weights := r.test, r.test.samples.Weights
	n, units, spent := float64(len(weights)), float64(t.units()), float64(len(r.basis))
	for _, block := range t.blocks {
		if !t.intercept && block != nil {
			spent++ // on a constant that the loss ignores
		}
	}
	squares, trace := 0.0, 0.0
	for i, e := range r.residual {
		squares, trace = squares+e*e/weights[i], trace+r.curvature[i]/weights[i]
	}
	dispersion, freedom := squares/trace*n/(n-spent), min(n-spent, units-1)
	sandwich, allowance := r.sandwich(), n/(n-spent)
	if t.groups != nil { // its jackknife has allowed for the scores, but not for the other columns
		allowance = units / (units - 1) * (n - 1) / (n - max(float64(r.free), 1))
	}
	slopes := make([]slope, len(r.coefficients))
	for k, value := range r.coefficients {
		inverse := 0.0 // the score's diagonal entry of (ZᵀHZ)⁻¹
		for _, d := range r.basis {
			inverse += d.scores[k] * d.scores[k]
		}
		if slopes[k] = (slope{value, math.NaN(), freedom}); inverse > 0 && freedom >= 1 {
			slopes[k].se = math.Sqrt(max(dispersion*inverse, allowance*sandwich[k]))
		}
	}
	return slopes
}

// sandwich returns, for each score, the sum over the units of the squared part that
// each has in the slope. In the basis, with Q and the residual e cut down to the
// unit's samples, that part is Qᵀe. Groups can be few, so theirs is the jackknife's.
func (r *regression) sandwich() []float64 {
	t, basis := r.test, r.basis[r.free:]
	sums, change := make([]float64, len(r.coefficients)), make([]float64, len(r.coefficients))
	if len(basis) == 0 {
		return sums
	}
	q, hq := mat.NewDense(len(r.residual), len(basis), nil), mat.NewDense(len(r.residual), len(basis), nil)
	for k, d := range basis {
		if !t.intercept { // a shift that the loss ignores would only add noise
			d.q = t.centred([][]float64{d.q})[0]
		}
		q.SetCol(k, d.q)
		hq.SetCol(k, d.hq)
	}
	add := func(part []float64, times float64) {
		clear(change)
		for k, d := range basis {
			kernel.Axpy(times*part[k], d.scores, change)
		}
		for k, c := range change {
			sums[k] += c * c
		}
	}
	for i := 0; t.groups == nil && i < len(r.residual); i++ {
		add(q.RawRowView(i), r.residual[i])
	}
	for _, group := range t.groups {
		add(jackknife(rowsOf(q, group), rowsOf(hq, group), mat.NewVecDense(len(group), lists.Pick(r.residual, group))), 1)
	}
	return sums
}

func rowsOf(a *mat.Dense, rows []int) *mat.Dense {
	picked := mat.NewDense(len(rows), a.RawMatrix().Cols, nil)
	for at, i := range rows {
		picked.SetRow(at, a.RawRowView(i))
	}
	return picked
}

// jackknife returns the change in the coefficients when a group is left out,
// (I − QᵀHQ)⁻¹Qᵀe = Qᵀ(I − HQQᵀ)⁻¹e, from the smaller of the two systems.
func jackknife(q, hq *mat.Dense, e *mat.VecDense) []float64 {
	var change mat.VecDense
	if samples, columns := q.Dims(); samples < columns {
		change.MulVec(q.T(), leaveOut(hq, q.T(), e))
		return change.RawVector().Data
	}
	change.MulVec(q.T(), e)
	return leaveOut(q.T(), hq, &change).RawVector().Data
}

// mostLeverage keeps the jackknife finite where one group alone decides a slope.
const mostLeverage = 1 - 1e-8

// leaveOut returns (I − ab)⁻¹v, which is NaN if there is none.
func leaveOut(a, b mat.Matrix, v *mat.VecDense) *mat.VecDense {
	var system mat.Dense
	system.Mul(a, b)
	system.Scale(-mostLeverage, &system)
	for k := range v.Len() {
		system.Set(k, k, 1+system.At(k, k))
	}
	solution := mat.NewVecDense(v.Len(), nil)
	if solution.SolveVec(&system, v) != nil {
		solution.ScaleVec(math.NaN(), v)
	}
	return solution
}
