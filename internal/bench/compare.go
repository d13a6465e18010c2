package bench

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/saifuse/saifuse/fused"
)

var (
	problemsTable = sheet{
		"problems", []string{"problem", "size", "solver", "seconds", "first call", "objective above the optimum"},
		"seconds for 100 values of λ, or for one where it says so",
	}
	summaryTable = sheet{"summary", []string{"problem", "size", "solve", "whole Fit", "fastest peer", "its seconds", "its excess", "saifuse is"}, ""}
)

const (
	product = "saifuse"
	// onePlace is the place on a path of the λ for the peers that solve only one.
	onePlace = 66
	// freshProcesses is the number whose median is the time of a first call.
	freshProcesses = 5
	// A problem with more than largeCells numbers in X is repeated for longer.
	largeCells  = 10_000_000
	smallBudget = 1500 * time.Millisecond
	largeBudget = 8 * time.Second
)

// A fittedProblem is a problem with saifuse's answer to it.
type fittedProblem struct {
	data        fused.Data
	model       *fused.Model
	fits        []reference
	time, whole timing
	budget      time.Duration
}

// fitProblem times saifuse, which must finish.
func fitProblem(ctx context.Context, d fused.Data, o fused.Options) (*fittedProblem, error) {
	f := &fittedProblem{data: d, budget: smallBudget}
	if n, p := d.X.Dims(); n*p > largeCells {
		f.budget = largeBudget
	}
	var err error
	if f.model, f.time, f.whole, err = timeFit(ctx, f.budget, fitLimit, d, o); err != nil {
		return nil, err
	} else if !f.time.finished() {
		return nil, fmt.Errorf("%s: %v", product, f.time)
	}
	f.fits = new(solved(d, f.model)).references(f.model)
	return f, nil
}

// references recomputes a model's objectives from its coefficients.
func (in *instance) references(m *fused.Model) []reference {
	fits := make([]reference, len(m.Path))
	for i, s := range m.Path {
		fits[i] = reference{s.Lambda, in.objective(s.Lambda, s.Intercept, m.Coefficients(i)), s.Gap}
	}
	return fits
}

// challenge times an outside solver on the form of the problem that suits it.
func (r *run) challenge(ctx context.Context, rival program, f *fittedProblem) (t timing, excess string, err error) {
	in, fits := solved(f.data, f.model), f.fits
	if rival.oneLambda {
		fits = fits[min(onePlace, len(fits)-1):][:1]
	} else if !f.model.Lasso {
		if err := in.transform(); err != nil {
			return t, "", err
		}
	}
	switch {
	case in.sparse:
	case rival.oneLambda || in.logistic:
		in.centre()
	default:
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
	c := contests[p.name]
	first, err := firstCall(c.firstCalls, func() (timing, error) {
		u, err := r.inChild(ctx, job{Problem: p.name, Data: r.Data})
		return u.Time, err
	})
	if err != nil {
		return err
	}
	r.add(problemsTable, p.name, size, product, f.time.String(), first.String(), "at most "+small(worst))
	r.mark(problemsTable, p.name, product, f.time)
	var fastest leader
	for _, peer := range c.peers {
		if err := r.comparePeer(ctx, p.name, peer, f, &fastest); err != nil {
			return err
		}
	}
	r.summarize(p.name, size, f.time, f.whole, fastest)
	whole, err := r.compareReleased(ctx, p.name, f.time)
	if err == nil && c.wholeGoal > 0 {
		r.faster(p.name+", the whole Fit", c.wholeGoal, released, whole, f.whole)
	}
	return err
}

func (r *run) comparePeer(ctx context.Context, name string, peer program, f *fittedProblem, fastest *leader) error {
	c, once := contests[name], *f
	if peer != c.level {
		if recorded, theirs, excess, kept := r.keepPeer(peer); kept {
			fastest.consider(recorded, theirs, excess)
			return nil
		}
	}
	theirs, excess, err := r.challenge(ctx, peer, f)
	if err != nil {
		return err
	}
	once.budget = 0
	first, err := firstCall(c.firstCalls && slices.Contains([]program{lars, glmnet, adelie}, peer), func() (timing, error) {
		t, _, err := r.challenge(ctx, peer, &once)
		return t, err
	})
	if err != nil {
		return err
	}
	r.add(problemsTable, name, "", peer.name, theirs.String(), first.String(), excess)
	if fastest.consider(peer.name, theirs, excess); peer.threshold == 0 {
		r.mark(problemsTable, name, peer.name, theirs)
	}
	if peer == c.level {
		r.faster(name, 1, peer.name, theirs, f.time)
	}
	return nil
}

// firstCall returns the median of a measurement in fresh processes, if it is wanted.
func firstCall(wanted bool, measure func() (timing, error)) (timing, error) {
	if !wanted {
		return timing{Absent: "–"}, nil
	}
	var seconds []float64
	for range freshProcesses {
		t, err := measure()
		if err != nil || !t.finished() {
			return t, err
		}
		seconds = append(seconds, t.Seconds)
	}
	return median(seconds), nil
}

// A leader is the fastest peer so far.
type leader struct {
	name, excess string
	time         timing
}

func (l *leader) consider(name string, t timing, excess string) {
	if t.Absent == "" && (l.name == "" || t.Seconds < l.time.Seconds) {
		*l = leader{name, excess, t}
	}
}

// summarize sets saifuse beside the fastest peer.
func (r *run) summarize(name, size string, solve, whole timing, l leader) {
	row := []string{name, size, solve.String(), whole.String(), "", "", "", ""}
	if l.name != "" {
		ratio, outcome := judge(l.time, solve, 1, false)
		if ratio += " as fast"; outcome == missed {
			ratio = "**slower**, " + ratio
		}
		copy(row[4:], []string{l.name, l.time.String(), l.excess, ratio})
	}
	r.add(summaryTable, row...)
}
