package bench

import (
	"context"
	"fmt"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/loss"
)

var conicTable = sheet{
	"conic", []string{"data", "λ/λmax", saifNewton, saifDescent, "ECOS", "ECOS's objective above the optimum"},
	"seconds for one λ",
}

// conicProblems stand in for the paper's two fused problems.
var conicProblems = []problem{
	{"genes", leukaemia(chuangNetwork), fused.Options{LargestComponent: true, Tree: fused.CorrelationTree}},
	{"brain", brain("autism"), fused.Options{Tree: fused.CorrelationTree, Loss: loss.Logistic{}}},
}

// conic times single fits of a tree, from a cold start, beside ECOS.
func (r *run) conic(ctx context.Context, p problem) error {
	d, err := p.data(ctx, r.Data)
	if err != nil {
		return err
	}
	o := p.options
	o.NLambda = 1
	null, err := fused.Fit(ctx, d, o)
	if err != nil {
		return err
	}
	var ours, theirs []timing
	for _, share := range []float64{0.3, 0.1, 0.01} {
		o := p.options
		o.Lambdas, o.Tolerance = []float64{share * null.LambdaMax}, looseGap/null.NullLoss
		newton, err := fitProblem(ctx, d, o)
		if err != nil {
			return err
		}
		o.Inner = fused.CoordinateDescent
		_, descent, _, err := timeFit(ctx, paperBudget, r.Cap, d, o)
		if err != nil {
			return err
		}
		cone, excess, err := r.challenge(ctx, ecos, newton)
		if err != nil {
			return err
		}
		r.add(conicTable, p.name, figure(share), newton.time.String(), descent.String(), cone.String(), excess)
		setting := fmt.Sprintf("%s, %g λmax", p.name, share)
		r.mark(conicTable, setting, saifNewton, newton.time)
		r.mark(conicTable, setting, saifDescent, descent)
		r.mark(conicTable, setting, "ECOS", cone)
		ours, theirs = append(ours, descent), append(theirs, cone)
	}
	r.claimFaster("a conic solver", p.name, theirs, ours)
	return nil
}
