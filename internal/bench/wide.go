package bench

import (
	"context"
	"fmt"
	"slices"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/sparse"
)

// wideSize is the number of samples, and of features, of the problem wide.
const wideSize = 20_000

// wideStudy simulates a square, sparse X with 20 ones in each row. β is 1 on the
// first tenth of the features, and the noise is standard normal.
func wideStudy(size int, chain bool) source {
	return func(context.Context, string) (d fused.Data, err error) {
		const perRow = 20
		rng, starts, columns := seeded(), make([]int32, 1, size+1), make([]int32, 0, perRow*size)
		for range size {
			y, from := rng.NormFloat64(), len(columns)
			for len(columns) < from+perRow {
				if j := rng.Int32N(int32(size)); !slices.Contains(columns[from:], j) {
					columns, y = append(columns, j), y+indicator(int(j) < size/10)
				}
			}
			d.Y, starts = append(d.Y, y), append(starts, int32(len(columns)))
		}
		if d.X, err = fused.SparseRows(size, size, starts, columns, slices.Repeat([]float64{1}, len(columns))); err == nil && chain {
			d.Graph, err = shape{Features: size, Edges: size - 1}.graph(rng)
		}
		return d, err
	}
}

// wideProblems are the lasso, the same on a chain, and the lasso at ten times the size.
var wideProblems = []problem{
	{"wide", wideStudy(wideSize, false), fused.Options{NLambda: 20, LambdaMinRatio: 0.1}},
	{"wide-chain", wideStudy(wideSize, true), fused.Options{NLambda: 20, LambdaMinRatio: 0.1, Penalty: fused.Penalty{Fusion: new(0.5)}}},
	{"wide-200000", wideStudy(10*wideSize, false), fused.Options{NLambda: 20, LambdaMinRatio: 0.1}},
}

var (
	wideTable = sheet{"wide", []string{"problem", "solver", "seconds", "peak memory, MB", "groups at the last λ", "objective above the optimum"}, ""}

	glmnetTightest = program{name: "glmnet, thresh 1e-14", script: "glmnet.R", threshold: 1e-14}
)

// wide times each in a process of its own, for its peak of memory.
func (r *run) wide(ctx context.Context) error {
	const mostBytes, chainGoal, growthGoal = 100e6, 5, 15
	var used []usage
	for _, p := range wideProblems {
		u, err := r.inChild(ctx, job{Problem: p.name, Budget: growthBudget})
		if err != nil {
			return err
		}
		used = append(used, u)
		r.add(wideTable, p.name, product, u.Time.String(), megabytes(u.Peak), fmt.Sprint(u.Count), "")
	}
	lasso, name := used[0], wideProblems[0].name
	theirs, err := r.wideGlmnet(ctx, wideProblems[0])
	if err != nil {
		return err
	}
	r.faster(name, 1, glmnetTightest.name, theirs, lasso.Time)
	r.fits(name, 1, "100 MB", lasso.Peak, mostBytes)
	r.within(wideProblems[1].name, chainGoal, name, used[1].Time, lasso.Time)
	r.within(wideProblems[2].name, growthGoal, name, used[2].Time, lasso.Time)
	r.fits(wideProblems[2].name, growthGoal, "that of "+name, used[2].Peak, lasso.Peak)
	return nil
}

// wideGlmnet times glmnet on the sparse matrix, at its default and then at the
// threshold whose time it returns.
func (r *run) wideGlmnet(ctx context.Context, p problem) (t timing, err error) {
	d, err := p.data(ctx, r.Data)
	if err != nil {
		return t, err
	}
	m, err := fused.Fit(ctx, d, p.path())
	if err != nil {
		return t, err
	}
	in := instance{compressed: d.X.(*sparse.Matrix), y: d.Y, intercept: true, factors: m.L1Weights()}
	for _, peer := range []program{glmnet, glmnetTightest} {
		var excess string
		if t, excess, err = r.rival(ctx, peer, smallBudget, &in, in.references(m), 0); err != nil {
			return t, err
		}
		r.add(wideTable, p.name, peer.name, t.String(), "", "", excess)
	}
	return t, nil
}
