package resample

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/internal/solve/design"
	"github.com/saifuse/saifuse/internal/solve/path"
)

// The l-th λ of an analysis is the same fraction of each training set's own
// λmax. So a path rests on nothing but its training set, and can serve every
// search that holds those samples out.

// A grid gives those fractions.
type grid struct {
	step float64 // the ratio of neighbouring values
	size int
}

const (
	analysisLambdas = 25
	analysisRatio   = 1e-2 // of the analysisLambdas-th value to the first
	// longestGrid is how many times over the grid may go on at that spacing.
	longestGrid = 3
)

func newGrid(o path.Options) grid {
	steps := cmp.Or(o.NLambda, analysisLambdas) - 1
	g := grid{math.Pow(cmp.Or(o.LambdaMinRatio, analysisRatio), 1/float64(max(steps, 1))), 1 + steps}
	if o.LambdaMinRatio == 0 {
		g.size = 1 + longestGrid*steps
	}
	return g
}

// lambda returns the l-th value. Where λmax is 0 every λ gives the same fit.
func (g grid) lambda(lambdaMax float64, l int) float64 {
	return cmp.Or(lambdaMax, 1) * math.Pow(g.step, float64(l))
}

// steps returns the number of values that span so many decades.
func (g grid) steps(decades float64) int {
	return max(1, int(math.Round(-decades/math.Log10(g.step))))
}

// A holdout is a set of samples that some fits do not see.
type holdout struct {
	name string
	rows []int
	// predicted is that of its training sets.
	predicted []int
	// training prepares the set of each scaling when it is first needed.
	training map[bool]func() (*training, error)
}

// A heldOutPath is one setting's path without one holdout, as far as it was needed.
type heldOutPath struct {
	setting setting
	holdout *holdout

	lambdaMax float64     // for the whole sample's weight
	eta       [][]float64 // by λ, for holdout.predicted
	nonzero   []int       // by λ
	// end, if not 0, is the number of fits past which no search should look.
	end      int
	err      error // why it cannot go on
	warnings []string

	walker *path.Walker // while a race may want more
	last   path.Path    // the latest fit, from which a new walker can go on
}

// fits holds the paths of an analysis, which its searches share.
type fits struct {
	all      *outcomes
	scalings map[bool]scaling
	list     shortlist
	grid     grid
	options  path.Options
	// turns bounds the fits that run at once.
	turns chan struct{}
	room  float64 // for waiting solvers, in bytes

	holdouts map[string]*holdout
	paths    map[pathKey]*heldOutPath
	mu       sync.Mutex
	problems map[setting]func() (*problem.Problem, error)
}

type pathKey struct {
	setting setting
	holdout *holdout
}

// holdOut returns the one holdout of these ascending samples.
func (f *fits) holdOut(ctx context.Context, name string, rows []int) *holdout {
	key := fmt.Sprint(rows)
	if f.holdouts[key] == nil {
		h := &holdout{name, rows, rows, make(map[bool]func() (*training, error))}
		if f.all.relative {
			h.predicted = f.all.rows
		}
		for standardized, s := range f.scalings {
			h.training[standardized] = sync.OnceValues(func() (*training, error) { return f.all.train(ctx, s.whole, rows, 1) })
		}
		f.holdouts[key] = h
	}
	return f.holdouts[key]
}

func (f *fits) path(s setting, h *holdout) *heldOutPath {
	f.mu.Lock()
	defer f.mu.Unlock()
	key := pathKey{s, h}
	if f.paths[key] == nil {
		f.paths[key] = &heldOutPath{setting: s, holdout: h}
	}
	return f.paths[key]
}

// problem returns the whole sample under a setting. Its edges serve every
// training set, since no outcome has a part in them.
func (f *fits) problem(ctx context.Context, s setting) (*problem.Problem, error) {
	f.mu.Lock()
	if f.problems[s] == nil {
		f.problems[s] = sync.OnceValues(func() (*problem.Problem, error) {
			return f.list.problem(ctx, f.scalings[s.standardized], s, f.options.Threads)
		})
	}
	build := f.problems[s]
	f.mu.Unlock()
	return build()
}

// waitingBytes bounds the memory of the solvers that wait while a race looks at
// their scores. Past it they are set up anew for each stretch of the path.
const waitingBytes = 1 << 30

// canWait reports whether so many solvers may be kept.
func (f *fits) canWait(solvers int) bool {
	const copied, sketched = 8, 3 // bytes for an entry of X
	features := f.list.whole.Features
	n, p := len(features.Rows), features.Len()
	bytes := copied * float64(n) * float64(p)
	if features.Sparse() != nil {
		bytes = copied * float64(n+p) * analysisLambdas
	} else if design.WorthDeferring(p, n) {
		bytes *= float64(sketched) / copied
	}
	return float64(solvers)*bytes <= f.room
}

// extend fits the path up to that many values of λ, or to its end unless
// pastEnd is set. A failure is kept in p.err.
func (f *fits) extend(ctx context.Context, p *heldOutPath, length, threads int, pastEnd bool) {
	wanted := func() bool { return p.err == nil && len(p.nonzero) < length && (p.end == 0 || pastEnd) }
	if !wanted() {
		return
	}
	f.turns <- struct{}{}
	defer func() { <-f.turns }()
	t, err := p.holdout.training[p.setting.standardized]()
	if p.err = cmp.Or(ctx.Err(), err); p.err == nil && p.walker == nil {
		p.err = f.open(ctx, p, t, threads)
	}
	var added []path.Fit
	for wanted() {
		var fit path.Fit
		if fit, p.err = p.walker.Next(ctx, f.grid.lambda(p.walker.Path.LambdaMax, len(p.nonzero))); p.err == nil {
			added, p.nonzero = append(added, fit), append(p.nonzero, fit.Nonzero)
			if p.end == 0 && (p.lambdaMax == 0 || p.setting.null || f.endsPath(p.setting, t, fit)) {
				p.end = len(p.nonzero)
			}
		}
	}
	if len(added) > 0 {
		order := p.walker.Path.Order
		p.eta = append(p.eta, t.predict(&path.Path{Order: order, Fits: added})...)
		p.last = path.Path{Order: order, Fits: []path.Fit{added[len(added)-1]}}
	}
	if p.err != nil {
		p.walker, p.err = nil, fmt.Errorf("without %s: %w", p.holdout.name, p.err)
	}
}

func (f *fits) open(ctx context.Context, p *heldOutPath, t *training, threads int) error {
	on, o := t.problem.Select([]int{0}), f.options
	if !p.setting.null {
		whole, err := f.problem(ctx, p.setting)
		if err != nil {
			return err
		}
		on = new(*t.problem)
		on.Penalty = whole.Penalty
		on.Penalty.Rule = whole.Penalty.Rule.Scaled(t.share)
	}
	if o.Threads = threads; p.last.Fits != nil {
		o.Start = &path.Start{Lambda: p.last.Fits[0].Lambda, Values: p.last.Fits[0].Penalized(p.last.Order)}
	}
	walker, err := path.Open(ctx, on, o)
	if err == nil {
		p.walker, p.lambdaMax, p.warnings = walker, walker.Path.LambdaMax/t.share, t.warnings
	}
	return err
}

// crowdedGroups is the number of groups at which a path with a ridge ends, unless
// the samples are more. Nothing else bounds its groups.
const crowdedGroups = 500

// endsPath reports whether no smaller λ is to be tried.
//
// After n samples without an error, Laplace's rule of succession expects about
// one error in the next n. A logistic loss below 1 expects fewer, and held-out
// samples that are separable too would only ever reward that.
func (f *fits) endsPath(s setting, t *training, fit path.Fit) bool {
	samples := t.problem.Samples
	tooCertain := (f.all.probability || f.all.blocks > 1) && fit.Loss < samples.Weight()/float64(samples.Len())
	return tooCertain || s.ridge > 0 && fit.Groups > max(crowdedGroups, samples.Len())
}

// fillHeldOut copies a holdout's own predictors to their places among all. Where
// only differences count they are centred on the training samples, so that the
// folds can be pooled.
func (f *fits) fillHeldOut(dst []float64, h *holdout, eta []float64) {
	center := 0.0
	if f.all.relative {
		training := f.all.without(h.rows)
		center = problem.WeightedMean(lists.Pick(eta, training), lists.Pick(f.all.samples.Weights, training))
	}
	own := f.all.pick(eta, placesIn(h.predicted, h.rows))
	floats.AddConst(-center, own)
	f.all.place(dst, h.rows, own)
}

// forgetShuffles lets go of all that was fitted on shuffled graphs.
func (f *fits) forgetShuffles() {
	maps.DeleteFunc(f.paths, func(key pathKey, _ *heldOutPath) bool { return key.setting.shuffle > 0 })
	maps.DeleteFunc(f.problems, func(s setting, _ func() (*problem.Problem, error)) bool { return s.shuffle > 0 })
}
