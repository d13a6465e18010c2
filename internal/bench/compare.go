package bench

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/saifuse/saifuse/fused"
)

var problemsTable = sheet{
	"problems", []string{"problem", "size", "solver", "seconds", "objective above the optimum"},
	"seconds for 100 values of λ (ECOS: for one)",
}

const (
	product = "saifuse"
	// ecosPlace is the place on a path of the one λ that ECOS solves.
	ecosPlace = 66
	// A problem with more than largeCells numbers in X is repeated for longer.
	largeCells  = 10_000_000
	smallBudget = 1500 * time.Millisecond
	largeBudget = 20 * time.Second
)

// A contest is an outside solver on a problem, and how many times as fast
// saifuse should be: the target, and then any earlier, lower one.
type contest struct {
	rival program
	goals []float64
}

var contests = map[string][]contest{
	"genes-tree":          {{lars, []float64{10, 5}}, {glmnet, []float64{10}}, {glmnetTight, nil}, {ecos, nil}},
	"genes-tree-logistic": {{glmnet, []float64{5}}},
	"genes-sparse-tree":   {{ecos, nil}},
	"genes-network":       {{ecos, []float64{150, 50}}},
	"brain-tree":          {{lars, []float64{2}}, {glmnet, nil}, {glmnetTight, nil}, {ecos, nil}},
	"genes-lasso":         {{lars, []float64{10}}, {glmnet, nil}, {glmnetTight, nil}},
	"paper-lasso":         {{lars, []float64{4}}, {glmnet, nil}, {glmnetTight, nil}},
	"large-lasso":         {{glmnet, []float64{2}}},
	"large-logistic":      {{glmnet, []float64{2}}},
}

// A fittedProblem is a problem with saifuse's answer to it.
type fittedProblem struct {
	data   fused.Data
	model  *fused.Model
	fits   []reference
	time   timing
	budget time.Duration
}

// fitProblem times saifuse, which must finish.
func fitProblem(ctx context.Context, d fused.Data, o fused.Options) (*fittedProblem, error) {
	f := &fittedProblem{data: d, budget: smallBudget}
	if n, p := d.X.Dims(); n*p > largeCells {
		f.budget = largeBudget
	}
	var err error
	if f.model, f.time, err = timeFit(ctx, f.budget, fitLimit, d, o); err != nil {
		return nil, err
	} else if !f.time.finished() {
		return nil, fmt.Errorf("%s: %v", product, f.time)
	}
	f.fits = references(d, f.model)
	return f, nil
}

// references recomputes a model's objectives from its coefficients.
func references(d fused.Data, m *fused.Model) []reference {
	in, fits := solved(d, m), make([]reference, len(m.Path))
	for i, s := range m.Path {
		fits[i] = reference{s.Lambda, in.objective(s.Lambda, s.Intercept, m.Coefficients(i)), s.Gap}
	}
	return fits
}

// challenge times an outside solver on the form of the problem that suits it.
// ECOS gets the untransformed problem, at one λ.
func (r *run) challenge(ctx context.Context, rival program, f *fittedProblem) (t timing, excess string, err error) {
	in, fits := solved(f.data, f.model), f.fits
	if rival == ecos {
		fits = fits[min(ecosPlace, len(fits)-1):][:1]
	} else if !f.model.Lasso {
		if err := in.transform(); err != nil {
			return t, "", err
		}
	}
	if rival == ecos || in.logistic {
		in.centre()
	} else {
		in.eliminate()
	}
	return r.rival(ctx, rival, f.budget, &in, fits, f.model.Tolerance*f.model.NullLoss)
}

// compare times a problem beside the outside solvers that can solve it.
func (r *run) compare(ctx context.Context, p problem) error {
	d, err := p.data(ctx, r.Data)
	if err != nil {
		return err
	}
	f, err := fitProblem(ctx, d, p.path())
	if err != nil {
		return err
	}
	size, worst := fmt.Sprintf("%d × %d", f.model.Samples, len(f.model.Features)), 0.0
	if !f.model.Lasso {
		size += fmt.Sprintf(", %d edges", len(f.model.Edges))
	}
	for _, fit := range f.fits {
		worst = max(worst, fit.gap/fit.objective)
	}
	r.add(problemsTable, p.name, size, product, f.time.String(), "at most "+small(worst))
	r.mark(problemsTable, p.name, product, f.time)
	for _, c := range contests[p.name] {
		theirs, excess, err := r.challenge(ctx, c.rival, f)
		if err != nil {
			return err
		}
		r.add(problemsTable, p.name, "", c.rival.name, theirs.String(), excess)
		r.mark(problemsTable, p.name, c.rival.name, theirs)
		for _, goal := range c.goals {
			r.faster(p.name, goal, c.rival.name, theirs, f.time)
		}
	}
	if p.name == "genes-sparse-tree" {
		return r.compareWithoutSparsity(ctx, p, f)
	}
	return nil
}

// compareWithoutSparsity sets a problem beside LARS on genes-tree, since LARS
// cannot solve the problem itself.
func (r *run) compareWithoutSparsity(ctx context.Context, p problem, f *fittedProblem) error {
	const other = "genes-tree"
	tree := problems[slices.IndexFunc(problems, func(p problem) bool { return p.name == other })]
	plain, err := fitProblem(ctx, f.data, tree.path())
	if err != nil {
		return err
	}
	theirs, excess, err := r.challenge(ctx, lars, plain)
	if err != nil {
		return err
	}
	name := lars.name + " on " + other
	r.add(problemsTable, p.name, "", name, theirs.String(), excess)
	for _, goal := range []float64{1, 3} {
		r.within(p.name, goal, name, f.time, theirs)
	}
	return nil
}
