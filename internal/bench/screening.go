package bench

import (
	"context"
	"fmt"

	"github.com/saifuse/saifuse/internal/baseline"
)

var (
	screeningStudies    = []lassoStudy{simulationStudy, geneStudy, digitStudy}
	screeningContenders = []contender{withNewton, withDescent, blitz, dynamic, unscreened}
	screeningTable      = sheet{"screening", header(screeningContenders, "data", "λ", "gap"), "seconds for one λ"}
)

// header returns the given names and then the contenders'.
func header(contenders []contender, names ...string) []string {
	for _, c := range contenders {
		names = append(names, c.name)
	}
	return names
}

// screening times the safe methods at single values of λ.
func (r *run) screening(ctx context.Context, s lassoStudy) error {
	in, err := s.load(ctx, r.Data)
	if err != nil {
		return err
	}
	times := map[contender][]timing{}
	for _, lambda := range s.lambdas {
		latest := map[contender]timing{}
		for _, gap := range s.gaps {
			t := task{instance: in, lambdas: []float64{lambda}, maxGap: gap}
			row := []string{s.name, figure(lambda), small(gap)}
			var first []baseline.Solution
			for _, c := range screeningContenders {
				// A solver that was stopped short of one gap cannot reach a smaller.
				if !latest[c].Over {
					var path []baseline.Solution
					if path, latest[c], err = r.race(ctx, c, t); err != nil {
						return fmt.Errorf("%s: %w", c.name, err)
					} else if first == nil {
						first = path
					} else if err := t.agree(first, path); err != nil {
						return fmt.Errorf("%s: %w", c.name, err)
					}
				}
				times[c], row = append(times[c], latest[c]), append(row, latest[c].String())
				r.mark(screeningTable, fmt.Sprintf("%s, λ = %g, gap %s", s.name, lambda, small(gap)), c.name, latest[c])
			}
			r.add(screeningTable, row...)
		}
	}
	for _, c := range screeningContenders {
		if c.rival {
			r.claimFaster(c.name, s.name, times[c], times[withDescent])
		}
	}
	return nil
}
