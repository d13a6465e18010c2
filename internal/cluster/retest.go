package cluster

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/internal/problem"
)

// Level is the p-value up to which a cluster is confirmed.
const Level = 0.05

// A Replication is what another cohort says of a cluster.
type Replication struct {
	// Slope multiplies the cluster's score there, and is 1 if the fitted effect is
	// right. Low and High are its 95% interval. All are NaN if the cohort cannot tell.
	Slope, Low, High float64
	// PValue is one-sided, and multiplied by the number of clusters that were tested.
	PValue float64
}

// Retest tests the first count clusters on the test's samples, whose features are
// given, beside one pooled score of the rest. If those scores separate the
// outcomes no finite slopes are best: it then returns the first step towards
// them, and false.
func Retest(ctx context.Context, t *Test, f *problem.Features, clusters []Cluster, count int) (found []Replication, finite bool) {
	columns, rest := make([][]float64, count), make([]float64, t.samples.Len())
	for k, score := range scores(ctx, f, clusters) {
		if k < count {
			columns[k] = slices.Clone(score)
		} else {
			floats.Add(rest, score)
		}
	}
	if ctx.Err() != nil {
		return nil, false
	}
	columns = t.centred(append(columns, rest))
	first := t.regress(t.null, columns).slopes()
	eta, values, finite := t.minimize(columns)
	slopes := first
	if finite {
		slopes = t.regress(eta, columns).slopes()
		for k := range slopes {
			slopes[k].value = values[k]
		}
	}
	for k, s := range slopes[:count] {
		r := Replication{math.NaN(), math.NaN(), math.NaN(), min(float64(count)*first[k].pValue(), 1)}
		if !math.IsNaN(s.se) {
			margin := s.se * s.student().Quantile(1-Level/2)
			r.Slope, r.Low, r.High = s.value, s.value-margin, s.value+margin
		}
		found = append(found, r)
	}
	return found, finite
}
