package fused

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/internal/solve/path"
)

// Fit fits the model at each λ of a path. Every fit is certified: its duality
// gap, over the whole problem, is within the tolerance. If one cannot be, the
// error wraps [ErrNotCertified] and there is no model. Read the model's Notes.
//
// Fit needs at most 1¼ copies of a dense X beside the caller's. It returns the context's error
// soon after that is cancelled.
func Fit(ctx context.Context, d Data, o Options) (*Model, error) {
	p, err := newProblem(ctx, d, o)
	if err != nil {
		return nil, err
	}
	found, err := path.Solve(ctx, p, o.path())
	if err != nil {
		return nil, err
	}
	m, err := newModel(ctx, p, found)
	if err != nil {
		return nil, err
	}
	m.Notes = m.slips(d, m.firstWith(enoughSelected))
	return m, nil
}

// newModel returns the model of a problem and its path. It shares no memory
// with the caller's data. The chosen fits are those that matter most.
func newModel(ctx context.Context, p *problem.Problem, found *path.Path, chosen ...int) (*Model, error) {
	rule := p.Penalty.Rule
	m := &Model{
		Loss: p.Loss, Gamma: rule.Gamma, Penalty: Penalty(rule.Terms), Lasso: rule.Lasso, NoGraph: p.Penalty.Graph == nil, Tree: Tree(rule.Tree), EdgeWeights: EdgeWeights(rule.EdgeWeights),
		Intercept: p.Samples.Intercept, Offset: p.Samples.Offset != nil, Start: p.Samples.Start != nil, Strata: p.Samples.StratumNames,
		Samples: p.Samples.Len(), Features: p.Features.Names, Covariates: p.Samples.CovariateNames,
		Edges: slices.Clone(p.Penalty.Edges), Means: p.Features.Means, Scales: p.Features.Scales,
		LambdaMax: found.LambdaMax, NullLoss: found.NullLoss, Tolerance: found.Tolerance, FreeLevels: found.FreeLevels,
		SolveTime: found.Elapsed, order: found.Order, Path: solutions(found.Fits),
	}
	m.addHazards(p, found, m.Path, chosen)
	fingerprint, moments, err := p.Fingerprint(ctx)
	m.fingerprint, m.Centers, m.Deviations = fingerprint, moments.Means, moments.Deviations
	m.setUnmeasuredApart(p.Features.Unmeasured)
	if p.Penalty.Graph != nil && (m.Lasso || m.Tree != WholeGraph) && m.FreeLevels == 0 {
		m.Context = m.unpenalizedAmongSelected(p.Penalty.Graph.Edges())
	}
	return m, err
}

// mostContext is far more edges than any drawing can show.
const mostContext = 50_000

// unpenalizedAmongSelected returns those of the edges that m does not penalise
// and whose ends it selects, taking in fit after fit while there is room.
func (m *Model) unpenalizedAmongSelected(edges []graph.Edge) (kept []graph.Edge) {
	never := len(m.Path)
	nodes := len(m.order) / m.blocks()
	entry := slices.Repeat([]int{never}, nodes)
	for l := range slices.Backward(m.Path) {
		for j := range m.Path[l].runs().Entries(m.order) {
			if j %= nodes; j < len(m.Features) {
				entry[j] = l
			}
		}
	}
	entryOf := func(e graph.Edge) int { return max(entry[e.U], entry[e.V]) }
	penalized := make(map[[2]int]bool)
	for _, e := range m.Edges {
		if entryOf(e) < never {
			penalized[[2]int{min(e.U, e.V), max(e.U, e.V)}] = true
		}
	}
	for _, e := range edges {
		if entryOf(e) < never && !penalized[[2]int{min(e.U, e.V), max(e.U, e.V)}] {
			kept = append(kept, graph.Edge{U: e.U, V: e.V, Score: 1})
		}
	}
	if len(kept) > mostContext {
		slices.SortStableFunc(kept, func(a, b graph.Edge) int { return entryOf(a) - entryOf(b) })
		kept = slices.Clone(kept[:mostContext])
	}
	return kept
}

func solutions(fits []path.Fit) []Solution {
	list := make([]Solution, len(fits))
	for l, f := range fits {
		list[l] = Solution{
			Lambda: f.Lambda, Objective: f.Objective, Loss: f.Loss, Gap: f.Gap, Groups: f.Groups, Nonzero: f.Nonzero,
			Intercept: f.Intercept, Intercepts: f.Intercepts, Effects: f.Effects, DevianceExplained: f.DevianceExplained, AIC: f.AIC, BIC: f.BIC,
			starts: f.Starts, values: f.Values,
		}
	}
	return list
}

// Continue returns m with its path carried on below its last λ, starting from
// that fit. d must be the data that m was fitted to. The new values are
// o.Lambdas, or else o.NLambda more (by default 10) at the path's last spacing.
// Of the other options only Inner, Threads, Progress and Trace are read.
//
// The result has no cross-validation, since that did not see the new fits. It
// shares its lists with m, which is unchanged.
func Continue(ctx context.Context, d Data, o Options, m *Model) (*Model, error) {
	if m == nil {
		return nil, problem.Errorf(ErrOptions, "there is no model to continue")
	}
	options := o.path()
	if err := options.Validate(); err != nil {
		return nil, err
	}
	p, err := m.sameData(ctx, d)
	if err != nil {
		return nil, err
	}
	last := len(m.Path) - 1
	if options.Lambdas, err = m.lambdasBelow(o); err != nil {
		return nil, err
	}
	options.Tolerance, options.Start = m.Tolerance, &path.Start{Lambda: m.Path[last].Lambda, Values: m.nodeValues(last)}
	found, err := path.Solve(ctx, p, options)
	if err != nil {
		return nil, err
	}
	longer := *m
	longer.Path, longer.SolveTime, longer.CV = slices.Concat(m.Path, solutions(found.Fits)), m.SolveTime+found.Elapsed, nil
	added := longer.Path[len(m.Path):]
	longer.addHazards(p, found, added, nil)
	for l := 0; l < len(found.Fits) && !slices.Equal(found.Order, m.order); l++ {
		values, ordered := found.Fits[l].Penalized(found.Order), make([]float64, len(m.order))
		for at, j := range m.order {
			ordered[at] = values[j]
		}
		found.Fits[l].SetValues(ordered)
		added[l].starts, added[l].values = found.Fits[l].Starts, found.Fits[l].Values
	}
	return &longer, nil
}

func (m *Model) lambdasBelow(o Options) ([]float64, error) {
	const defaultCount, defaultStep = 10, 0.9
	last := m.Path[len(m.Path)-1].Lambda
	if last == 0 || len(o.Lambdas) > 0 && slices.Max(o.Lambdas) >= last {
		return nil, problem.Errorf(ErrOptions, "the path ends at lambda %g, and can only go on below that", last)
	}
	if len(o.Lambdas) > 0 {
		return o.Lambdas, nil
	}
	step, lambdas := defaultStep, make([]float64, cmp.Or(o.NLambda, defaultCount))
	if before := len(m.Path) - 2; before >= 0 && last < m.Path[before].Lambda {
		step = last / m.Path[before].Lambda
	}
	for k := range lambdas {
		lambdas[k] = last * math.Pow(step, float64(k+1))
	}
	return lambdas, nil
}
