package bench

import (
	"cmp"
	"context"
	"slices"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/loss"
)

// pathLength is the number of values of λ in a benchmark problem.
const pathLength = 100

// A source reads a study from the folder of real data, or simulates one.
type source func(ctx context.Context, dir string) (fused.Data, error)

// A problem is a path of fits, with an intercept and the default tolerance.
type problem struct {
	name    string
	data    source
	options fused.Options
}

// The middle ridges of analyze on the leukaemia data.
const squaredRidge, logisticRidge = 16.2, 3.29

var problems = []problem{
	{"genes-tree", leukaemia(stringNetwork), fused.Options{
		LambdaMinRatio: 1e-3, LargestComponent: true, Tree: fused.CorrelationTree}},
	{"genes-tree-logistic", leukaemia(stringNetwork), fused.Options{
		LambdaMinRatio: 1e-3, LargestComponent: true, Tree: fused.CorrelationTree, Loss: loss.Logistic{}}},
	{"genes-sparse-tree", leukaemia(stringNetwork), fused.Options{
		LambdaMinRatio: 1e-2, LargestComponent: true, Tree: fused.CorrelationTree, Gamma: 0.1}},
	{"genes-network", leukaemia(chuangNetwork), fused.Options{
		LambdaMinRatio: 1e-2, LargestComponent: true, Gamma: 1}},
	{"genes-balanced", leukaemia(stringNetwork), fused.Options{
		LambdaMinRatio: 1e-2, LargestComponent: true, Tree: fused.CorrelationTree, Penalty: fused.Penalty{Fusion: new(0.5), Ridge: squaredRidge}}},
	{"genes-elastic", leukaemia(""), fused.Options{LambdaMinRatio: 1e-2, Loss: loss.Logistic{}, Penalty: fused.Penalty{Ridge: logisticRidge}}},
	{"mice", files(miceFolder+"x.csv.gz", miceFolder+"y.csv", "hdl", miceFolder+"edges.csv"), fused.Options{LambdaMinRatio: 1e-2, Gamma: 1}},
	{"ball-1", wholeBrain.study, fused.Options{LambdaMinRatio: 1e-2, Gamma: 1}},
	{"ball-0.3", wholeBrain.study, fused.Options{LambdaMinRatio: 1e-2, Gamma: 0.3}},
	{"ball-0.03", wholeBrain.study, fused.Options{LambdaMinRatio: 1e-2, Gamma: 0.03}},
	{"ball-0", wholeBrain.study, fused.Options{LambdaMinRatio: 1e-2}},
	{"brain-tree", brain("age"), fused.Options{LambdaMinRatio: 1e-3, Tree: fused.CorrelationTree}},
	{"genes-lasso", leukaemia(""), fused.Options{LambdaMinRatio: 1e-3}},
	{"paper-lasso", paperSimulation, fused.Options{LambdaMinRatio: 1e-3}},
	{"large-lasso", largeSimulation(false), fused.Options{LambdaMinRatio: 1e-2}},
	{"large-logistic", largeSimulation(true), fused.Options{LambdaMinRatio: 1e-2, Loss: loss.Logistic{}}},
	{"cells", bloodCells(""), fused.Options{LambdaMinRatio: 1e-2, Loss: loss.Logistic{}}},
	{"cells-network", bloodCells(stringNetwork), fused.Options{LambdaMinRatio: 1e-2, Loss: loss.Logistic{}, Penalty: fused.Penalty{Fusion: new(0.5)}}},
}

func problemNamed(name string) problem {
	all := slices.Concat(problems, wideProblems)
	return all[slices.IndexFunc(all, func(p problem) bool { return p.name == name })]
}

// path returns the options of the problem's whole path on one thread.
func (p problem) path() fused.Options {
	o := p.options
	o.NLambda, o.Threads = cmp.Or(o.NLambda, pathLength), 1
	return o
}
