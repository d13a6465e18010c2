package path

import (
	"reflect"
	"slices"

	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/loss"
)

// A term is a part of the objective that not every problem has. Each route lists
// those that it accepts, and is never given another.
type term string

const (
	edgeTerm    term = "a graph"
	l1Term      term = "an L1 term"
	freeColumns term = "an intercept or covariates"
	curvedLoss  term = "a loss other than least squares"
	// Each field of [problem.Terms] that is set is a term of that name, so that a new
	// field is refused until a route lists it. A route that reads the weights of the
	// edges and of the nodes has read the first two.
	fusionTerm  term = "Fusion"
	factorsTerm term = "Factors"
	ridgeTerm   term = "Ridge"
	signBound   term = "Nonnegative"
)

// terms lists those of the problem.
func (d *driver) terms() []term {
	terms := fieldsSet(d.problem.Penalty.Rule.Terms)
	if !d.problem.Penalty.Rule.Lasso {
		terms = append(terms, edgeTerm)
	}
	if !allZero(d.l1Weights) {
		terms = append(terms, l1Term)
	}
	if len(d.free) > 0 {
		terms = append(terms, freeColumns)
	}
	if _, squares := d.loss.(loss.LeastSquares); !squares {
		terms = append(terms, curvedLoss)
	}
	return terms
}

// fieldsSet names the fields of a struct that are not zero.
func fieldsSet(options any) (terms []term) {
	for field, value := range reflect.ValueOf(options).Fields() {
		if !value.IsZero() {
			terms = append(terms, term(field.Name))
		}
	}
	return terms
}

// refused returns an error that names the first of the terms that is not accepted.
func refused(terms, accepted []term) error {
	for _, t := range terms {
		if !slices.Contains(accepted, t) {
			return problem.Errorf(problem.ErrOptions, "no solver takes %s together with the other terms of this problem", t)
		}
	}
	return nil
}
