package bench

import (
	"context"
	"fmt"
	"runtime"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/loss"
)

var spaceNet = program{name: "SpaceNet, TV-L1", script: "space_net.py", limit: 10 * time.Minute}

// timeAnalysis runs from the data in memory to the chosen model.
func timeAnalysis(ctx context.Context, d fused.Data, o fused.Options, quick bool) (m *fused.Model, t timing, err error) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(o.Threads))
	t, err = best(ctx, cvBudget, spaceNet.limit, labelled(product, func(ctx context.Context) (time.Duration, error) {
		start := time.Now()
		found, err := fused.Analyze(ctx, d, o, fused.AnalyzeOptions{Seed: 1, Quick: quick})
		if err == nil {
			m = found
		}
		return time.Since(start), err
	}))
	if err == nil && m == nil {
		err = fmt.Errorf("%s: %v", product, t)
	}
	return m, t, err
}

// analyzeGenes times the analysis of the leukaemia study on STRING.
func (r *run) analyzeGenes(ctx context.Context) error {
	d, err := leukaemia(stringNetwork)(ctx, r.Data)
	if err != nil {
		return err
	}
	theirs, err := r.outside(ctx, cvGlmnet, cvBudget, request{}, new(plainLasso(d, true)))
	if err != nil {
		return err
	}
	r.add(cvTable, "leukaemia, the lasso", cvGlmnet.name, "1", theirs.String())
	for k, name := range []string{"leukaemia, analyze --quick", "leukaemia, analyze"} {
		_, ours, err := timeAnalysis(ctx, d, fused.Options{Loss: loss.Logistic{}, Threads: 2}, k == 0)
		if err != nil {
			return err
		}
		r.add(cvTable, name, product, "2", ours.String())
		r.within(name+", two cores", []float64{2, 15}[k], cvGlmnet.name, ours, theirs)
	}
	return nil
}

// analyzeBall sets the quick analysis of a whole brain beside nilearn's.
func (r *run) analyzeBall(ctx context.Context) error {
	const name, leastCorrelation = "ball, analyze --quick", 0.8
	d, err := wholeBrain.study(ctx, r.Data)
	if err != nil {
		return err
	}
	m, ours, err := timeAnalysis(ctx, d, fused.Options{Threads: 1}, true)
	if err != nil {
		return err
	}
	cells, truth := wholeBrain.cells()
	correlation := stat.Correlation(m.Coefficients(m.CV.Curve.Min), truth, nil)
	r.add(cvTable, fmt.Sprintf("%s; correlation with β %.2f", name, correlation), product, "1", ours.String())
	r.add(targetsTable, name, fmt.Sprint("a correlation with β of at least ", leastCorrelation), figure(correlation), verdict(correlation >= leastCorrelation))
	side := wholeBrain.side
	theirs, err := r.outside(ctx, spaceNet, 0, request{Shape: []int{side, side, side}, Cells: cells}, new(plainLasso(d, false)))
	if err != nil {
		return err
	}
	if theirs.finished() {
		beta, err := r.readFits(len(truth))
		if err != nil {
			return err
		}
		r.add(cvTable, fmt.Sprintf("ball; correlation with β %.2f", stat.Correlation(beta, truth, nil)), spaceNet.name, "1", theirs.String())
	}
	r.faster(name, 4, spaceNet.name, theirs, ours)
	return nil
}
