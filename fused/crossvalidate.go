package fused

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/internal/resample"
)

// CVOptions say what [CrossValidate] searches, and how it splits and scores the
// samples. The zero value searches five values of γ on ten folds.
type CVOptions struct {
	// Gammas lists the values of γ to search. Nil means Options.Gamma if that
	// is positive, and otherwise 0, 0.03, 0.1, 0.3 and 1. The lasso ignores it.
	Gammas []float64
	// Fusions lists the balanced penalties to search in place of Gammas, and
	// Ridges the ridges to try with each. Nil means those of Options.Penalty.
	Fusions, Ridges []float64
	// Candidates, in place of the three lists, is any mixture of penalties.
	Candidates []Candidate
	// Folds is the number of random folds, which are stratified by class or
	// event. Zero means 10.
	Folds int
	// Seed determines the random folds.
	Seed uint64
	// Groups, if not nil, labels the samples that random folds must keep
	// together, such as those of one patient.
	Groups []string
	// FoldOf, if not nil, gives the folds instead: samples with the same label,
	// such as a site or a family, are held out together.
	FoldOf []string
	// Measure scores the held-out samples. Empty means [MSE] for least squares
	// and [Deviance] otherwise.
	Measure Measure
}

// A Candidate is one penalty to cross-validate. Its fields take the place of
// those of [Options]; a Fusion of 0 leaves the graph out.
type Candidate struct {
	Gamma       float64
	Penalty     Penalty
	Tree        Tree
	EdgeWeights EdgeWeights
}

// CrossValidate chooses the penalty and λ. It returns the path of the best
// candidate, fitted to all samples, with the evidence in Model.CV.
//
// Each fold is prepared afresh from its training samples (means, scales and
// the correlation tree), and fitted at the whole sample's λ and ridge times its
// share of the weight. Unless o.Lambdas is given, a path whose best λ is its
// last is extended. Each candidate is also fitted without its graph, on the same
// folds and features, for the verdict. One that cannot be fitted on every fold
// is left out with a note; if none is left, the first one's error is returned.
//
// The total given to o.Progress grows when a path is extended. o.Trace is not
// called.
func CrossValidate(ctx context.Context, d Data, o Options, cv CVOptions) (*Model, error) {
	p, err := newProblem(ctx, d, o)
	if err != nil {
		return nil, err
	}
	rules, err := cv.rules(d, o, p)
	if err != nil {
		return nil, err
	}
	split := resample.Split{Folds: cv.Folds, Seed: cv.Seed}
	if cv.FoldOf != nil && cv.Groups != nil {
		return nil, problem.Errorf(ErrOptions, "FoldOf gives the folds themselves, so Groups cannot be given too")
	}
	if split.FoldOf, err = labelsOf(p, d, cv.FoldOf, "fold"); err != nil {
		return nil, err
	}
	if split.Groups, err = labelsOf(p, d, cv.Groups, "group"); err != nil {
		return nil, err
	}
	result, err := resample.CrossValidate(ctx, p, rules, split, resample.Measure(cv.Measure), o.path())
	if err != nil {
		return nil, err
	}
	return validatedModel(ctx, d, result, split)
}

// candidates returns those to search. From lists they are ascending and distinct.
func (cv CVOptions) candidates(o Options) ([]Candidate, error) {
	balanced := len(cv.Fusions) > 0 || o.Penalty.Fusion != nil
	switch {
	case len(cv.Candidates) > 0 && len(cv.Gammas)+len(cv.Fusions)+len(cv.Ridges) > 0:
		return nil, problem.Errorf(ErrOptions, "Candidates takes the place of Gammas, Fusions and Ridges; give one or the others")
	case len(cv.Candidates) > 0:
		return cv.Candidates, nil
	case balanced && len(cv.Gammas) > 0:
		return nil, problem.Errorf(ErrOptions, "a fusion takes the place of gamma; to compare both kinds, list them as Candidates")
	case len(cv.Gammas) == 0 && o.Gamma == 0 && !balanced:
		cv.Gammas = []float64{0, 0.03, 0.1, 0.3, 1}
	}
	list := []Candidate{{o.Gamma, o.Penalty, o.Tree, o.EdgeWeights}}
	vary := func(values []float64, set func(*Candidate, float64)) {
		var longer []Candidate
		for _, c := range list {
			for _, v := range slices.Compact(slices.Sorted(slices.Values(values))) {
				set(&c, v)
				longer = append(longer, c)
			}
		}
		if longer != nil {
			list = longer
		}
	}
	vary(cv.Gammas, func(c *Candidate, v float64) { c.Gamma = v })
	vary(cv.Fusions, func(c *Candidate, v float64) { c.Penalty.Fusion = &v })
	vary(cv.Ridges, func(c *Candidate, v float64) { c.Penalty.Ridge = v })
	return list, nil
}

func (cv CVOptions) rules(d Data, o Options, p *problem.Problem) (rules []problem.Rule, err error) {
	o.Penalty.Factors = p.Penalty.Rule.Terms.Factors // those of the features that were kept
	candidates, err := cv.candidates(o)
	for _, c := range candidates {
		rule := Options{Gamma: c.Gamma, Penalty: c.Penalty, Tree: c.Tree, EdgeWeights: c.EdgeWeights}.rule(d)
		if err := rule.Validate(p.Features.Names); err != nil {
			return nil, err
		}
		rules = append(rules, rule.Normalized())
	}
	return rules, err
}

// validatedModel returns the model that a search chose, with its evidence.
func validatedModel(ctx context.Context, d Data, r *resample.Result, split resample.Split) (*Model, error) {
	m, err := newModel(ctx, r.Problem, r.Path, r.Chosen.Min, r.Chosen.OneSE)
	if err != nil {
		return nil, err
	}
	m.CV = &CrossValidation{
		Measure: Measure(r.Measure), Folds: r.Folds, Seed: split.Seed, OwnFolds: split.FoldOf != nil, Grouped: split.Groups != nil,
		Curve: newCurve(r.Chosen), Verdict: Verdict(r.Finding.Verdict), Signal: r.Finding.Signal, Evidence: Evidence(r.Finding.Evidence), Sentence: r.Finding.Sentence, Notes: r.Notes,
		HeldOut: HeldOut{Y: r.Problem.Samples.Y, Min: r.HeldOutMin, OneSE: r.HeldOutOneSE, Fold: r.FoldOf},
	}
	if r.Survival {
		m.CV.HeldOut.Event, m.CV.HeldOut.Start = r.Problem.Samples.Event, r.Problem.Samples.Start
	}
	for _, c := range r.Curves {
		m.CV.Gammas = append(m.CV.Gammas, newCurve(c))
	}
	if r.Baseline != nil {
		m.CV.Baseline = new(newCurve(*r.Baseline))
	}
	m.Notes = append(m.slips(d, max(m.CV.Curve.Min, m.firstWith(enoughSelected))), r.Warnings...)
	return m, nil
}

func newCurve(c resample.Curve) Curve {
	curve := Curve{
		Gamma: c.Rule.Gamma, Penalty: Penalty(c.Rule.Terms), Lasso: c.Rule.Lasso, Tree: Tree(c.Rule.Tree), EdgeWeights: EdgeWeights(c.Rule.EdgeWeights),
		Lambda: c.Lambda, Mean: c.Mean, SE: c.SE, Min: c.Min, OneSE: c.OneSE, Standardized: c.Standardized,
	}
	curve.Penalty.Factors = nil
	if name := cmp.Or(c.Name, resample.Name(c.Rule)); name != fmt.Sprintf("gamma %g", curve.Gamma) {
		curve.Name = name
	}
	return curve
}
