package resample

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/cluster"
	"github.com/saifuse/saifuse/internal/memory"
	"github.com/saifuse/saifuse/internal/parallel"
	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/internal/solve/path"
)

// Halves says which half-samples to refit. fused.StabilityOptions documents it.
type Halves struct {
	Resamples int
	Seed      uint64
	// Groups labels the samples of the problem, or is nil.
	Groups []string
	// dropSeparated leaves out a half whose covariates have no finite fit. An
	// analysis mends it instead, as it does its folds.
	dropSeparated bool
}

// A Selection is the outcome of [Stability].
type Selection struct {
	// Resamples counts the halves that were fitted.
	Resamples int
	// Shares has an entry for each λ.
	Shares []Shares
	// Tested[l][r] holds what the other half said of the clusters of the r-th half
	// at the l-th λ. It is nil if the samples cannot test any, as a note then says.
	Tested [][][]cluster.Tested
	Notes  []string
}

// Shares says how often each feature had each sign, and each edge was fused.
type Shares struct{ Positive, Negative, Fused []float64 }

// Stability refits complementary halves of the samples at these descending
// values of λ, on the problem's own edges, and tests each half's clusters on the other.
func Stability(ctx context.Context, whole *problem.Problem, lambdas []float64, h Halves, o path.Options) (*Selection, error) {
	b := newBatch(o)
	h.dropSeparated = true
	selection, err := b.stability(ctx, whole, lambdas, h)
	if err != nil {
		return nil, err
	}
	b.finish()
	return selection, nil
}

func (b *batch) stability(ctx context.Context, whole *problem.Problem, lambdas []float64, h Halves) (*Selection, error) {
	fixed := *whole
	fixed.Penalty.Fixed = true
	all, err := newOutcomes(whole.Samples, whole.Loss)
	if err != nil {
		return nil, err
	}
	halve, err := all.halver(h)
	if err != nil {
		return nil, err
	}
	counts, err := newTally(whole, len(lambdas))
	if err != nil {
		return nil, err
	}
	grouping, testable, note := chooseGrouping(whole, groupsOf(h.Groups))
	each, failures, tested := b.expect(h.Resamples), make([]error, h.Resamples), make([][][]cluster.Tested, h.Resamples)
	parallel.For(b.options.Threads, h.Resamples, func(r int) {
		if ctx.Err() != nil {
			return
		}
		rows, o := halve(r), each
		o.Lambdas, o.Progress = scaledBy(all.weightOf(rows)/all.weightOf(all.rows), lambdas), b.track()
		defer o.Progress(1, 1)
		half, refit, err := counts.refit(ctx, &fixed, rows, h, o)
		if failures[r] = err; err == nil && testable {
			tested[r], failures[r] = halfTester{whole, h.Groups, grouping}.test(ctx, half, refit, all.without(rows))
		}
	})
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	failures = slices.DeleteFunc(failures, func(err error) bool { return err == nil })
	if k := slices.IndexFunc(failures, func(err error) bool { return !problem.Unfittable(err) }); k >= 0 {
		return nil, failures[k]
	}
	selection := &Selection{Resamples: h.Resamples - len(failures)}
	if len(failures) > 0 {
		err := fmt.Errorf("%d of the %d half-samples could not be fitted: %w", len(failures), h.Resamples, failures[0])
		if 2*len(failures) > h.Resamples {
			return nil, err
		}
		selection.Notes = []string{fmt.Sprintf("%v. The shares are of the others.", err)}
	}
	if groups := len(groupsOf(h.Groups)); 0 < groups && groups < enoughGroups {
		selection.Notes = append(selection.Notes, fmt.Sprintf("Only %d groups were split, so many half-samples are the same.", groups))
	}
	if note != "" {
		selection.Notes = append(selection.Notes, note)
	}
	if testable {
		selection.Tested = byLambda(tested, len(lambdas))
	}
	selection.Shares = counts.shares(selection.Resamples)
	return selection, nil
}

// enoughGroups can be halved in 70 ways.
const enoughGroups = 8

// halver returns the function that lists the samples of the r-th half.
func (all *outcomes) halver(h Halves) (func(r int) []int, error) {
	for _, c := range all.classes() {
		if c.needed && len(c.rows) < 2 {
			return nil, problem.Errorf(problem.ErrData, "half-samples need at least 2 samples that are %s, and there are %d", c.name, len(c.rows))
		}
	}
	groups := groupsOf(h.Groups)
	if len(groups) == 1 {
		return nil, problem.Errorf(problem.ErrData, "every sample is in the group %q; half-samples need at least 2 groups", h.Groups[0])
	}
	return func(r int) []int {
		random := rand.New(rand.NewPCG(h.Seed, uint64(1+r/2)))
		if groups != nil {
			return all.without(all.dealGroups(groups, 2, false, random)[r%2])
		}
		return all.without(all.deal(2, random)[r%2])
	}, nil
}

// A tally counts signs and fusions over refits of one model. The counts are
// whole numbers, so the order in which refits finish does not matter.
type tally struct {
	edges   []graph.Edge
	classes int // each has a block of every list
	mu      sync.Mutex
	counts  []Shares
}

func newTally(p *problem.Problem, lambdas int) (*tally, error) {
	t, features := &tally{edges: p.Penalty.Edges, classes: problem.Blocks(p.Loss)}, p.Features.Measured()
	if p.Features.Unmeasured > 0 {
		t.edges = slices.DeleteFunc(slices.Clone(t.edges), func(e graph.Edge) bool { return max(e.U, e.V) >= features })
	}
	if err := memory.Check(8*float64(lambdas*t.classes)*float64(2*features+len(t.edges)), "the shares at each lambda"); err != nil {
		return nil, problem.Errorf(problem.ErrOptions, "%w; resample at fewer values of lambda", err)
	}
	for range lambdas {
		s := Shares{Positive: make([]float64, t.classes*features), Negative: make([]float64, t.classes*features)}
		if len(t.edges) > 0 {
			s.Fused = make([]float64, t.classes*len(t.edges))
		}
		t.counts = append(t.counts, s)
	}
	return t, nil
}

// refit counts the fit to one more half, and returns that half's problem and path.
func (t *tally) refit(ctx context.Context, whole *problem.Problem, rows []int, h Halves, o path.Options) (*problem.Problem, *path.Path, error) {
	half, err := whole.Subset(ctx, rows, o.Threads)
	if err == nil && !h.dropSeparated {
		half, _, err = estimable(ctx, half, problem.Samples{})
	}
	if err != nil {
		return nil, nil, err
	}
	refit, err := path.Solve(ctx, half, o)
	if err != nil {
		return nil, nil, err
	}
	for l, counts := range t.counts {
		values := refit.Fits[l].Penalized(refit.Order)
		for k := range t.classes {
			own := func(list []float64) []float64 { return problem.Block(list, k, t.classes) }
			t.add(Shares{own(counts.Positive), own(counts.Negative), own(counts.Fused)}, own(values))
		}
	}
	return half, refit, nil
}

func (t *tally) add(counts Shares, values []float64) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for j, v := range values[:len(counts.Positive)] {
		if v > 0 {
			counts.Positive[j]++
		} else if v < 0 {
			counts.Negative[j]++
		}
	}
	for k, e := range t.edges {
		if v := values[e.U]; v != 0 && v == values[e.V] {
			counts.Fused[k]++
		}
	}
}

func (t *tally) shares(refits int) []Shares {
	for _, s := range t.counts {
		for _, counts := range [][]float64{s.Positive, s.Negative, s.Fused} {
			for k := range counts {
				counts[k] /= float64(refits)
			}
		}
	}
	return t.counts
}
