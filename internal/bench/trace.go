package bench

import (
	"context"
	"errors"
	"fmt"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"

	"github.com/saifuse/saifuse/internal/baseline"
)

var traceTable = sheet{
	"trace", []string{"λ", "solver", "first working set", "largest", "last", "true active set"}, ""}

// trace follows the working set and its dual objective over time, on the genes.
func (r *run) trace(ctx context.Context) error {
	in, err := geneStudy.load(ctx, r.Data)
	if err != nil {
		return err
	}
	plots, legend := make([][]*plot.Plot, 2), newLegend()
	for column, lambda := range []float64{5, 0.1} {
		t := task{instance: in, lambdas: []float64{lambda}, maxGap: looseGap}
		truth, err := confirmedPath(ctx, t)
		if err != nil {
			return err
		}
		sizes, duals := newPlot("milliseconds", "working set"), newPlot("milliseconds", "dual / optimum")
		sizes.Title.Text = fmt.Sprintf("λ = %g", lambda)
		for i, c := range []contender{withNewton, withDescent, dynamic} {
			steps, err := r.follow(ctx, c, t)
			if err != nil {
				return fmt.Errorf("%s: %w", c.name, err)
			}
			if last := len(steps) - 1; c.rival && last > 0 {
				steps = steps[:last] // the check of the whole problem
			}
			size := &plotter.Line{LineStyle: plotter.DefaultLineStyle}
			size.Color, size.Width = styles[i].Color, 1.5
			dual, largest := *size, 0
			for _, s := range steps {
				const lowest = 1e-3 // on the logarithmic axis
				at := 1e3 * s.Elapsed.Seconds()
				size.XYs = append(size.XYs, plotter.XY{X: at, Y: float64(max(s.WorkingSet, 1))})
				dual.XYs = append(dual.XYs, plotter.XY{X: at, Y: max(s.Dual/truth[0].Objective, lowest)})
				largest = max(largest, s.WorkingSet)
			}
			sizes.Add(size)
			duals.Add(&dual)
			if column == 0 {
				legend.Add(c.name, size)
			}
			r.add(traceTable, figure(lambda), c.name, strconv.Itoa(steps[0].WorkingSet), strconv.Itoa(largest),
				strconv.Itoa(steps[len(steps)-1].WorkingSet), strconv.Itoa(len(truth[0].Index)))
		}
		logarithmic(&sizes.X)
		logarithmic(&sizes.Y)
		logarithmic(&duals.X)
		logarithmic(&duals.Y)
		plots[0], plots[1] = append(plots[0], sizes), append(plots[1], duals)
	}
	return savePlots(plotPath(r.Out, traceTable), 4.5*vg.Inch, plots, legend)
}

// follow returns a solver's steps until it ends or is stopped.
func (r *run) follow(ctx context.Context, c contender, t task) (steps []baseline.Step, err error) {
	t.trace = func(s baseline.Step) {
		s.Elapsed = max(s.Elapsed, 1) // for a logarithmic axis, on a coarse clock
		steps = append(steps, s)
	}
	limited, cancel := context.WithTimeout(ctx, r.Cap)
	defer cancel()
	if _, _, err = c.solve(limited, t); errors.Is(err, context.DeadlineExceeded) && len(steps) > 0 {
		return steps, nil
	}
	return steps, err
}
