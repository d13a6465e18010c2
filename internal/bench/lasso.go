package bench

import (
	"context"
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/internal/baseline"
	"github.com/saifuse/saifuse/loss"
	"github.com/saifuse/saifuse/saif"
)

const (
	saifNewton  = "SAIF, Newton"
	saifDescent = "SAIF, coordinate descent"

	// The paper's two absolute duality gaps.
	looseGap = 1e-6
	tightGap = 1e-9
	// paperBudget is the time spent repeating each of the paper's comparisons.
	paperBudget = 300 * time.Millisecond
)

// A lassoStudy is data for the paper's comparisons on the plain lasso.
type lassoStudy struct {
	name          string
	data          source
	logistic      bool
	lambdas, gaps []float64
	// signs codes the classes as −1 and 1, for least squares.
	signs bool
}

var (
	simulationStudy = lassoStudy{
		name: "simulation", data: paperSimulation, lambdas: []float64{1000, 100, 20}, gaps: []float64{looseGap, tightGap}}
	geneStudy = lassoStudy{
		name: "genes", data: leukaemia(""), lambdas: []float64{5, 1, 0.1}, gaps: []float64{looseGap, tightGap}, signs: true}
	digitStudy = lassoStudy{
		name: "usps", data: usps, lambdas: []float64{100, 10, 1}, gaps: []float64{looseGap}, logistic: true}
)

// load returns the study as a centred lasso with no free column. For least
// squares that is the same as fitting an intercept.
func (s lassoStudy) load(ctx context.Context, dir string) (*instance, error) {
	d, err := s.data(ctx, dir)
	if err != nil {
		return nil, err
	}
	in := plainLasso(d, s.logistic)
	if s.signs {
		floats.Scale(2, in.y) // Centring removes the shift.
	}
	if s.logistic {
		in.centre()
		in.intercept = false
	} else {
		in.eliminate()
	}
	return &in, nil
}

// A contender solves a lasso on one thread, in this process.
type contender struct {
	name string
	// SAIF has an inner solver, and a rival has a method.
	rival  bool
	inner  saif.Inner
	method baseline.Method
}

var (
	withNewton  = contender{name: saifNewton, inner: saif.Newton}
	withDescent = contender{name: saifDescent, inner: saif.CoordinateDescent}
	blitz       = contender{name: "BLITZ", rival: true, method: baseline.Blitz}
	dynamic     = contender{name: "dynamic screening", rival: true, method: baseline.Dynamic}
	unscreened  = contender{name: "no screening", rival: true, method: baseline.NoScreening}
	dpp         = contender{name: "DPP", rival: true, method: baseline.DPP}
	homotopy    = contender{name: "homotopy", rival: true, method: baseline.Homotopy}
)

// A task is what a contender is asked to solve, from a cold start.
type task struct {
	*instance
	lambdas []float64
	maxGap  float64
	trace   func(baseline.Step)
}

// solve returns the path and its time. Each contender gets a fresh copy of the
// columns beforehand, which SAIF may overwrite.
func (c contender) solve(ctx context.Context, t task) (path []baseline.Solution, took time.Duration, err error) {
	n := len(t.y)
	columns, store := make([][]float64, len(t.columns)), make([]float64, n*len(t.columns))
	for j, column := range t.columns {
		columns[j] = store[j*n:][:n:n]
		copy(columns[j], column)
	}
	start := time.Now()
	if c.rival {
		p := baseline.Problem{Columns: columns, Y: t.y, Logistic: t.logistic}
		path, err = baseline.Path(ctx, p, t.lambdas, baseline.Options{Method: c.method, MaxGap: t.maxGap, Trace: t.trace})
	} else {
		path, err = c.solveBySAIF(ctx, t, columns)
	}
	return path, time.Since(start), err
}

func (c contender) solveBySAIF(ctx context.Context, t task, columns [][]float64) ([]baseline.Solution, error) {
	f, err := t.family().Bind(loss.Outcome{Y: t.y})
	if err != nil {
		return nil, err
	}
	o := saif.Options{MaxGap: t.maxGap, Inner: c.inner, Threads: 1}
	if t.trace != nil {
		o.Trace = func(s saif.Step) { t.trace(baseline.Step{Elapsed: s.Elapsed, WorkingSet: s.WorkingSet, Dual: s.Dual}) }
	}
	solver, err := saif.New(ctx, saif.Problem{Columns: columns, Loss: f, Overwrite: true}, o)
	if err != nil {
		return nil, err
	}
	found, err := solver.Path(ctx, t.lambdas)
	path := make([]baseline.Solution, len(found))
	for i, s := range found {
		path[i] = baseline.Solution{Objective: s.Objective, Gap: s.Gap, Index: s.Index, Values: s.Values}
	}
	return path, err
}

// race times a contender. The path is nil unless it finished.
func (r *run) race(ctx context.Context, c contender, t task) (path []baseline.Solution, took timing, err error) {
	label := c.name
	if c == withNewton {
		label = product
	}
	took, err = best(ctx, paperBudget, r.Cap, labelled(label, func(ctx context.Context) (time.Duration, error) {
		found, took, err := c.solve(ctx, t)
		if err == nil {
			path = found
		}
		return took, err
	}))
	return path, took, err
}

// agree checks that two paths' objectives, recomputed, differ by at most the gap.
func (t task) agree(a, b []baseline.Solution) error {
	beta := make([]float64, len(t.columns))
	value := func(lambda float64, s baseline.Solution) float64 {
		clear(beta)
		for k, j := range s.Index {
			beta[j] = s.Values[k]
		}
		return t.objective(lambda, 0, beta)
	}
	for i := range min(len(a), len(b)) {
		first, second := value(t.lambdas[i], a[i]), value(t.lambdas[i], b[i])
		if !(math.Abs(first-second) <= t.maxGap+objectiveRounding*first) {
			return fmt.Errorf("at λ = %g the objectives %.15g and %.15g differ by more than the gap", t.lambdas[i], first, second)
		}
	}
	return nil
}
