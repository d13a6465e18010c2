package fused

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/saifuse/saifuse/internal/memory"
	"github.com/saifuse/saifuse/internal/optimality"
	"github.com/saifuse/saifuse/internal/problem"
)

// storedAgreement is how far a stored objective or loss may lie from the
// recomputed one, as a share of the null loss.
const storedAgreement = 1e-9

// wideGap opens the fault of a fit that could not be shown to be optimal.
const wideGap = "the gap is"

// A Check is what [Verify] found at one λ.
type Check struct {
	Lambda float64
	// Objective and Gap are recomputed from the data and the coefficients.
	Objective, Gap float64
	// Limit is the largest gap accepted: the model's tolerance times the
	// recomputed null loss, with an allowance for rounding.
	Limit float64
	// Fault says what is wrong with the fit. It is empty if nothing is.
	Fault string
}

// Verify checks that each fit of m is optimal for d within the model's
// tolerance, and that its stored objective, loss and counts are true. It
// recomputes them with plain code that shares nothing with the solvers, and
// builds its own dual point. A change to a coefficient passes only if it moves
// neither the loss nor the objective by a billionth of the null loss.
//
// The loss, the penalty, its graph, the scales and the means come from m. The
// columns of d are matched to the model's by name; other columns, and the order
// of the samples, do not matter. Columns without names are named as in [Fit],
// or, if those names do not fit, taken to be the model's own in order.
//
// There is a Check for each fit on the path, also when some fail. The error
// then wraps [ErrData] and names the difference if d is not the data that was
// fitted, and otherwise wraps [ErrNotCertified].
func Verify(ctx context.Context, m *Model, d Data) ([]Check, error) {
	if m == nil {
		return nil, fmt.Errorf("%w: there is no model to verify", ErrOptions)
	}
	p, err := m.problemOn(ctx, d)
	if err != nil {
		return nil, fmt.Errorf("cannot verify the model: %w", err)
	}
	statement, err := state(ctx, p)
	if err != nil {
		return nil, err
	}
	checker, err := optimality.New(ctx, statement)
	if err != nil {
		return nil, err
	}
	checks := make([]Check, len(m.Path))
	var failed []Check
	for i := range m.Path {
		if checks[i] = m.checkFit(ctx, checker, i); ctx.Err() != nil {
			return nil, ctx.Err()
		} else if checks[i].Fault != "" {
			failed = append(failed, checks[i])
		}
	}
	if len(failed) == 0 {
		return checks, nil
	}
	summary := fmt.Sprintf("%d of %d fits fail; at lambda %.6g %s", len(failed), len(checks), failed[0].Lambda, failed[0].Fault)
	if m.fingerprint == (problem.Fingerprint{}) {
		return checks, fmt.Errorf("%w: %s; either the model was changed or this is other data", ErrNotCertified, summary)
	}
	if difference, err := m.difference(ctx, p); err != nil {
		return nil, err
	} else if difference != "" {
		return checks, fmt.Errorf("%w: %s, and %s", ErrData, difference, summary)
	}
	if cause := p.IllConditioning(ctx); cause != "" && strings.HasPrefix(failed[0].Fault, wideGap) {
		return checks, fmt.Errorf("%w: %s; this is the data that was fitted, so either the model was changed or double precision runs out because %s", ErrNotCertified, summary, cause)
	}
	return checks, fmt.Errorf("%w: %s; this is the data that was fitted, so the fault is in the model", ErrNotCertified, summary)
}

// state spells the problem out for the checker. With scales it is the one on the
// scaled features, whose coefficients are the penalised values.
func state(ctx context.Context, p *problem.Problem) (optimality.Problem, error) {
	s := optimality.Problem{
		Covariates: p.Samples.Covariates, Intercept: p.Samples.Intercept, Classes: problem.Blocks(p.Loss),
		Edges: p.Penalty.Edges, L1Weights: p.L1Weights(), Ridge: p.Penalty.Rule.Terms.Ridge, Nonnegative: p.Penalty.Rule.Terms.Nonnegative,
	}
	f, n := &p.Features, p.Samples.Len()
	size := 2 * 8 * float64(n) * float64(f.Len()) // this copy, and the checker's centred one
	if x := f.Sparse(); x != nil {
		size = 12 * float64(len(x.Values))
	}
	err := memory.Check(size, "verifying these features")
	if err != nil {
		return s, fmt.Errorf("%w: %w", ErrData, err)
	}
	if s.Loss, err = p.Bind(); err != nil {
		return s, err
	}
	add := func(j int, rows []int32, column []float64) error {
		column = slices.Clone(column)
		for k, v := range column {
			if i := k; math.IsNaN(v) || math.IsInf(v, 0) {
				if rows != nil {
					i = int(rows[k])
				}
				return problem.Errorf(ErrData, "sample %d has the value %v for %q, which the fitted data did not", f.Rows[i]+1, v, f.Names[j])
			}
			if f.Scales != nil {
				column[k] /= f.Scales[j]
			}
		}
		s.Features, s.Rows = append(s.Features, column), append(s.Rows, rows)
		return nil
	}
	if f.Sparse() == nil {
		err = f.Each(ctx, func(j int, column []float64) error { return add(j, nil, column) })
		return s, err
	}
	entries, full := f.Entries(), [][]float64{make([]float64, n)}
	for j := 0; j < f.Len() && err == nil; j++ {
		if rows, values := entries(j); 2*len(rows) <= n {
			err = cmp.Or(add(j, append([]int32{}, rows...), values), ctx.Err())
		} else { // it may have a large mean, which only a dense column can lose
			f.Copy(full, j)
			err = add(j, nil, full[0])
		}
	}
	return s, err
}

func (m *Model) checkFit(ctx context.Context, checker *optimality.Checker, i int) Check {
	stored, beta := m.Path[i], m.nodeValues(i)
	point := optimality.Point{Lambda: stored.Lambda, Intercept: stored.Intercept, Intercepts: stored.Intercepts, Effects: stored.Effects, Beta: beta}
	objective, loss := checker.Objective(point)
	groups, nonzero := 0, 0
	for k := range m.blocks() {
		ownGroups, ownNonzero := optimality.CountFirst(problem.Block(beta, k, m.blocks()), m.nodeEdges(), len(m.Features))
		groups, nonzero = groups+ownGroups, nonzero+ownNonzero
	}
	differ := func(a, b float64) bool { return !(math.Abs(a-b) <= checker.Limit(storedAgreement)) }
	c := Check{Lambda: stored.Lambda, Objective: objective, Limit: checker.Limit(m.Tolerance)}
	goal := c.Limit
	if differ(stored.Objective, objective) {
		goal = math.Inf(1) // the fit fails in any case
	}
	c.Gap = checker.Gap(ctx, point, goal)
	switch floor := checker.CheckFloor(point); {
	case floor != nil:
		c.Fault = floor.Error()
	case m.Penalty.Nonnegative && slices.Min(beta) < 0:
		c.Fault = fmt.Sprintf("a coefficient is %v in a model that has none below zero", slices.Min(beta))
	case !m.Intercept && stored.Intercept != 0:
		c.Fault = fmt.Sprintf("the intercept is %v in a model that has none", stored.Intercept)
	case !m.Intercept && slices.ContainsFunc(stored.Intercepts, func(b float64) bool { return b != 0 }):
		c.Fault = fmt.Sprintf("the intercepts are %v in a model that has none", stored.Intercepts)
	case differ(stored.Objective, objective):
		c.Fault = fmt.Sprintf("the objective is %.12g, not the stored %.12g", objective, stored.Objective)
	case !(c.Gap <= c.Limit):
		c.Fault = fmt.Sprintf(wideGap+" %.3g, above the limit of %.3g", c.Gap, c.Limit)
	case differ(stored.Loss, loss):
		c.Fault = fmt.Sprintf("the loss is %.12g, not the stored %.12g", loss, stored.Loss)
	case differ(m.NullLoss, checker.NullLoss):
		c.Fault = fmt.Sprintf("the null loss is %.12g, not the stored %.12g", checker.NullLoss, m.NullLoss)
	case !(0 <= stored.Gap && stored.Gap <= c.Limit):
		c.Fault = fmt.Sprintf("the stored gap %.3g is not between 0 and the limit of %.3g", stored.Gap, c.Limit)
	case groups != stored.Groups || nonzero != stored.Nonzero:
		c.Fault = fmt.Sprintf("there are %d groups of %d features, not the stored %d of %d", groups, nonzero, stored.Groups, stored.Nonzero)
	}
	return c
}
