package fused

import (
	"context"
	"fmt"
	"math"

	"github.com/saifuse/saifuse/internal/optimality"
)

// storedAgreement is how far a stored objective or loss may lie from the
// recomputed one, as a share of the null loss.
const storedAgreement = 1e-9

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
// The loss, γ, the penalised graph, the scales and the means come from m. The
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
	if err := m.checkParts(); err != nil {
		return nil, fmt.Errorf("%w: cannot verify the model: %w", ErrModelFile, err)
	}
	matched, err := m.match(d)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrData, err)
	}
	problem, err := matched.problem(m)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrData, err)
	}
	checker := optimality.New(problem)
	checks := make([]Check, len(m.Path))
	var failed []Check
	for i := range m.Path {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if checks[i] = m.checkFit(checker, i); checks[i].Fault != "" {
			failed = append(failed, checks[i])
		}
	}
	if len(failed) == 0 {
		return checks, nil
	}
	summary := fmt.Sprintf("%d of %d fits fail; at lambda %.6g %s", len(failed), len(checks), failed[0].Lambda, failed[0].Fault)
	if m.fingerprint == (fingerprint{}) {
		return checks, fmt.Errorf("%w: %s; either the model was changed or this is other data", ErrNotCertified, summary)
	}
	if difference := m.fingerprint.difference(m.fingerprintOf(d)); difference != "" {
		return checks, fmt.Errorf("%w: %s, and %s", ErrData, difference, summary)
	}
	return checks, fmt.Errorf("%w: %s; this is the data that was fitted, so the fault is in the model", ErrNotCertified, summary)
}

func (m *Model) checkFit(checker *optimality.Checker, i int) Check {
	stored, beta := m.Path[i], m.Penalized(i)
	point := optimality.Point{Lambda: stored.Lambda, Intercept: stored.Intercept, Effects: stored.Effects, Beta: beta}
	objective, loss := checker.Objective(point)
	groups, nonzero := optimality.Count(beta, m.Edges)
	differ := func(a, b float64) bool { return !(math.Abs(a-b) <= checker.Limit(storedAgreement)) }
	c := Check{Lambda: stored.Lambda, Objective: objective, Limit: checker.Limit(m.Tolerance)}
	goal := c.Limit
	if differ(stored.Objective, objective) {
		goal = math.Inf(1) // the fit fails in any case
	}
	c.Gap = checker.Gap(point, goal)
	switch {
	case !m.Intercept && stored.Intercept != 0:
		c.Fault = fmt.Sprintf("the intercept is %v in a model that has none", stored.Intercept)
	case differ(stored.Objective, objective):
		c.Fault = fmt.Sprintf("the objective is %.12g, not the stored %.12g", objective, stored.Objective)
	case !(c.Gap <= c.Limit):
		c.Fault = fmt.Sprintf("the gap is %.3g, above the limit of %.3g", c.Gap, c.Limit)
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
