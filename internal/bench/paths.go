package bench

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/saifuse/saifuse/internal/baseline"
)

var (
	pathLengths    = []int{20, 50, 100, 200, 500}
	pathContenders = []contender{withNewton, withDescent, dpp, homotopy}
	pathsTable     = sheet{"paths", header(pathContenders, "data", "values of λ"), "seconds for the path"}
	recoveryTable  = sheet{
		"recovery", []string{"data", "values of λ", "solver", "recall", "precision", "columns missed", "columns in excess"}, ""}
)

// pathRatio is a path's last λ over λmax.
const pathRatio = 1e-3

// paths times whole paths and compares their active sets with the true ones.
func (r *run) paths(ctx context.Context, s lassoStudy) error {
	in, err := s.load(ctx, r.Data)
	if err != nil {
		return err
	}
	lambdaMax := 0.0
	for _, column := range in.columns {
		lambdaMax = max(lambdaMax, math.Abs(floats.Dot(column, in.y)))
	}
	times, recoveries := map[contender][]timing{}, map[contender][]recovery{}
	for _, length := range pathLengths {
		// Nothing is active at λmax itself, so the grid's first value is left out.
		grid := floats.LogSpan(make([]float64, length), lambdaMax, pathRatio*lambdaMax)
		t := task{instance: in, lambdas: grid[1:], maxGap: looseGap}
		truth, err := confirmedPath(ctx, t)
		if err != nil {
			return err
		}
		row := []string{s.name, strconv.Itoa(length)}
		for _, c := range pathContenders {
			path, took, err := r.race(ctx, c, t)
			if err == nil && c != homotopy {
				err = t.agree(truth, path)
			}
			if err != nil {
				return fmt.Errorf("%s: %w", c.name, err)
			}
			times[c], row = append(times[c], took), append(row, took.String())
			r.mark(pathsTable, fmt.Sprintf("%s, %d values", s.name, length), c.name, took)
			if path != nil && c != dpp {
				found := recovered(truth, path)
				recoveries[c] = append(recoveries[c], found)
				r.add(recoveryTable, s.name, strconv.Itoa(length), c.name,
					share(found.recall), share(found.precision), strconv.Itoa(found.missed), strconv.Itoa(found.extra))
			}
		}
		r.add(pathsTable, row...)
	}
	r.claimFaster(dpp.name, s.name, times[dpp], times[withDescent])
	if s.name == simulationStudy.name {
		r.claimFaster(homotopy.name, s.name, times[homotopy], times[withDescent])
	}
	r.judgeRecovery(s.name, recoveries)
	return nil
}

func (r *run) judgeRecovery(data string, recoveries map[contender][]recovery) {
	tally := func(c contender, test func(recovery) bool) (found string, always bool) {
		count := 0
		for _, one := range recoveries[c] {
			if test(one) {
				count++
			}
		}
		return fmt.Sprintf("on %d of %d paths", count, len(recoveries[c])), count > 0 && count == len(recoveries[c])
	}
	exact := func(r recovery) bool { return r.missed+r.extra == 0 }
	if len(recoveries[withDescent]) > 0 {
		found, always := tally(withDescent, exact)
		r.claim("SAIF with coordinate descent has recall and precision 1", data, found, always)
	}
	if len(recoveries[homotopy]) > 0 {
		found, always := tally(homotopy, func(r recovery) bool { return r.missed > 0 })
		r.claim("the homotopy misses active features on every path", data, found, always)
	}
}

// A recovery holds the means over a path, and the errors summed over it.
type recovery struct {
	recall, precision float64
	missed, extra     int
}

func recovered(truth, path []baseline.Solution) recovery {
	var (
		r                   recovery
		recalls, precisions []float64
	)
	for i, want := range truth {
		got, both := path[i].Index, 0
		for _, j := range got {
			if _, ok := slices.BinarySearch(want.Index, j); ok {
				both++
			}
		}
		r.missed += len(want.Index) - both
		r.extra += len(got) - both
		recalls = append(recalls, fraction(both, len(want.Index)))
		precisions = append(precisions, fraction(both, len(got)))
	}
	r.recall, r.precision = stat.Mean(recalls, nil), stat.Mean(precisions, nil)
	return r
}

// fraction is 1 for none out of none.
func fraction(part, whole int) float64 {
	if whole == 0 {
		return 1
	}
	return float64(part) / float64(whole)
}

// share rounds down, so that only an exact 1 is written as 1.
func share(v float64) string { return strconv.FormatFloat(math.Floor(v*1e5)/1e5, 'f', -1, 64) }
