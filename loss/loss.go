// Package loss defines how a model's linear predictor η is scored against the
// outcomes. Any convex, differentiable loss that is bounded below works with
// every solver: implement [Loss], as the package example does for counts.
//
// What else a loss can do, it says through optional interfaces: [Described] on
// the Loss, and [LeastSquares], [ShiftInvariant] and [Stratified] on its Function.
package loss

import (
	"errors"
	"fmt"
	"math"
)

// ErrOutcome is wrapped by the errors for outcomes that a loss cannot use.
var ErrOutcome = errors.New("unusable outcome")

// An Outcome holds what was observed for each sample.
type Outcome struct {
	// Y is the response: a number, a class (from 0 up), or a time.
	Y []float64
	// Event is 1 where the time in Y is an event and 0 where it is censored.
	// Only Cox reads it.
	Event []float64
	// Start, if not nil, holds the time after which each sample is at risk. Only
	// Cox reads it.
	Start []float64
	// Weights are the nonnegative sample weights. Nil means 1 for each.
	Weights []float64
	// Strata numbers each sample's stratum from 0, or is nil. Only a loss whose
	// Function is [Stratified] reads it.
	Strata []int
}

// A Loss is a family of loss functions, one for each set of outcomes. Its
// parameters, the fields that hold numbers, truth values or text, are saved
// with a model.
type Loss interface {
	// Name identifies the loss in a saved model.
	Name() string
	// Bind checks the outcomes and returns the loss as a function of η. It
	// must not change them.
	Bind(Outcome) (Function, error)
	// Response maps a linear predictor to the scale of the outcome.
	Response(eta float64) float64
}

// A Function is a convex function f of the linear predictor, one value for
// each sample. One goroutine uses it at a time.
type Function interface {
	// Len returns the number of samples.
	Len() int
	// Eval returns f(η) and writes −∇f(η) to residual.
	Eval(residual, eta []float64) float64
	// Hessian returns a function that writes ∇²f(η)·v to dst. That function
	// must stay valid when eta is later overwritten.
	Hessian(eta []float64) func(dst, v []float64)
	// Floor returns a lower bound on f, ideally its infimum. The duality gap
	// and the deviance 2(f − Floor) rest on it.
	Floor() float64
	// Smoothness returns a bound on the eigenvalues of ∇²f, or +Inf if there
	// is none. It sets the radius of the screening balls.
	Smoothness() float64
}

// LeastSquares is a Function that equals ½ Σ ω(y − η)². Solvers reach its
// minimum in one Newton step.
type LeastSquares interface {
	Function
	// Terms returns y and ω.
	Terms() (y, weights []float64)
}

// ShiftInvariant is a Function with f(η + c) = f(η) for every constant c. Its
// models have no intercept.
type ShiftInvariant interface {
	Function
	// ShiftInvariant marks the property and does nothing.
	ShiftInvariant()
}

// Stratified is a Function that compares samples only within their stratum, and
// so ignores a constant added to the predictors of any one of them.
type Stratified interface {
	ShiftInvariant
	// Strata returns those of the [Outcome].
	Strata() []int
}

// checkedWeights checks what every loss needs of the outcomes, and returns the
// weights with their default filled in.
func (o Outcome) checkedWeights() ([]float64, error) {
	if len(o.Y) == 0 {
		return nil, fmt.Errorf("%w: there are no samples", ErrOutcome)
	}
	for i, y := range o.Y {
		if math.IsNaN(y) || math.IsInf(y, 0) {
			return nil, fmt.Errorf("%w: sample %d has the outcome %v; leave it out", ErrOutcome, i+1, y)
		}
	}
	if o.Weights == nil {
		ones := make([]float64, len(o.Y))
		for i := range ones {
			ones[i] = 1
		}
		return ones, nil
	}
	if len(o.Weights) != len(o.Y) {
		return nil, fmt.Errorf("%w: there are %d weights for %d samples", ErrOutcome, len(o.Weights), len(o.Y))
	}
	for i, w := range o.Weights {
		if !(w >= 0) || math.IsInf(w, 0) {
			return nil, fmt.Errorf("%w: sample %d has the weight %v; weights must be finite and not negative", ErrOutcome, i+1, w)
		}
	}
	return o.Weights, nil
}

// diagonal returns multiplication by the diagonal matrix d.
func diagonal(d []float64) func(dst, v []float64) {
	return func(dst, v []float64) {
		dst, v = dst[:len(d)], v[:len(d)]
		for i, di := range d {
			dst[i] = di * v[i]
		}
	}
}
