package resample

import (
	"context"
	"slices"

	"github.com/saifuse/saifuse/internal/cluster"
	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/internal/solve/path"
)

// A halfTester tests the clusters of fits to half-samples.
type halfTester struct {
	whole    *problem.Problem
	groups   []string
	grouping cluster.Grouping
}

// test tests the clusters of each fit to a half on the other samples.
func (h halfTester) test(ctx context.Context, half *problem.Problem, refit *path.Path, others []int) ([][]cluster.Tested, error) {
	whole := h.whole
	if problem.Blocks(whole.Loss) > 1 {
		return h.testClasses(ctx, half, refit, others)
	}
	test, err := cluster.NewTest(whole.Samples.Pick(others), whole.Loss, groupsOf(lists.Pick(h.groups, others)), h.grouping)
	if err != nil {
		return nil, err
	}
	split := cluster.Split{Features: half.Features, Weights: slices.Clone(whole.Samples.Weights), Others: others, Test: test}
	split.Features.Rows = whole.Features.Rows
	for _, i := range others {
		split.Weights[i] = 0
	}
	edges := whole.Penalty.Edges
	if g := whole.Penalty.Graph; g != nil && whole.Penalty.Rule.Lasso {
		edges = g.Edges() // a fit that ignores the graph can still be read along it
	}
	tested := make([][]cluster.Tested, len(refit.Fits))
	for l, fit := range refit.Fits {
		tested[l] = cluster.TestHalf(ctx, split, cluster.Find(fit.Penalized(refit.Order), edges, whole.Features.Measured()))
	}
	return tested, nil
}

// byLambda turns the tests of each half into those at each λ, without the halves
// that could not be fitted.
func byLambda(halves [][][]cluster.Tested, lambdas int) [][][]cluster.Tested {
	tested := make([][][]cluster.Tested, lambdas)
	for _, half := range halves {
		for l, clusters := range half {
			tested[l] = append(tested[l], clusters)
		}
	}
	return tested
}

// Retest tests the leading clusters on a cohort, as many of those that are wanted
// as it has room for. The groups label its samples, or are nil.
func Retest(ctx context.Context, cohort *problem.Problem, groups []string, clusters []cluster.Cluster, wanted int) (found []cluster.Replication, notes []string, err error) {
	members := groupsOf(groups)
	grouping, possible, note := cluster.ChooseGrouping(cohort.Samples, members, 1)
	if note != "" {
		notes = append(notes, note)
	}
	if !possible {
		return nil, notes, nil
	}
	test, err := cluster.NewTest(cohort.Samples, cohort.Loss, members, grouping)
	if err != nil {
		return nil, nil, err
	}
	found, finite := cluster.Retest(ctx, test, &cohort.Features, clusters, min(wanted, test.Room()))
	if !finite {
		notes = append(notes, "The clusters predict some of these samples perfectly, so their effects have no finite estimate. Those given are from one Newton step, and may be far off.")
	}
	return found, notes, ctx.Err()
}
