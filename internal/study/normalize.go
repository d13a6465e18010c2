package study

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/internal/read/table"
)

// A Normalization is a transform of the features, by the name that --normalize takes.
type Normalization string

// The normalizations. For new data "" means that of the fit, which AsGiven overrides.
const (
	AsGiven Normalization = "none"
	Log2    Normalization = "log2"    // log2(x + 1)
	LogCPM  Normalization = "log-cpm" // the same of counts per million of the sample's total
)

// A normalizer transforms the cells of the selected samples. Nil leaves them alone.
type normalizer struct {
	factors []float64 // for each sample
}

func (n *normalizer) applyTo(t *table.Table) {
	if n == nil {
		return
	}
	t.Each(func(i, _ int, v *float64) {
		if *v != 0 {
			*v = math.Log2(*v*n.factors[i] + 1)
		}
	})
}

// normalizer must be called while the tables have all their features, since a
// sample's total is over all.
func (l *loader) normalizer() (*normalizer, error) {
	if l.Normalize != Log2 && l.Normalize != LogCPM {
		return nil, nil
	}
	totals, counted := make([]float64, len(l.study.Samples)), 0
	for _, t := range l.x {
		sums, columns, err := l.rowSums(t)
		if err != nil {
			return nil, err
		}
		floats.Add(totals, pick(sums, l.rows[t]))
		counted += columns
	}
	if l.Normalize == Log2 {
		l.sayf("The features are log2(x + 1) of the values")
		return &normalizer{slices.Repeat([]float64{1}, len(totals))}, nil
	}
	if i := slices.Index(totals, 0); i >= 0 {
		return nil, fmt.Errorf("%s: the sample %q has no counts, so it has no counts per million; leave it out", l.sources(), l.study.Samples[i])
	}
	l.sayf("The features are log2(x + 1) of counts per million; the samples' totals run from %.6g to %.6g", slices.Min(totals), slices.Max(totals))
	if l.model == nil {
		l.settings().set(keyCounted, strconv.Itoa(counted))
	} else if was, err := strconv.Atoi(l.settings().get(keyCounted)); err == nil && (10*counted < 9*was || 9*counted > 10*was) {
		l.warnf("the totals are over %s here but were over %d in the fit, so the counts per million may not be comparable; give the whole table", count(counted, "feature"), was)
	}
	for i, total := range totals {
		totals[i] = 1e6 / total
	}
	return &normalizer{totals}, nil
}

// rowSums adds up the columns of a table that count towards a sample's total.
func (l *loader) rowSums(t *table.Table) (sums []float64, columns int, err error) {
	counts := make([]bool, t.Cols)
	for j := range counts {
		if counts[j] = l.model == nil || !slices.Contains(l.settings()[keyUncounted], t.Names[j]) && !t.IsText(j); counts[j] {
			columns++
		}
	}
	sums, known := make([]float64, t.Rows), l.knownFeatures(nil)
	t.Each(func(i, j int, v *float64) {
		switch {
		case !counts[j]:
		case *v > 0:
			sums[i] += *v
		case *v < 0 && err == nil && (l.model == nil || l.Normalize == LogCPM || slices.Contains(known, t.Names[j])):
			err = fmt.Errorf("%s: %v is negative, so it is no count or intensity; if the table is normalised already, use --normalize none", t.Locate(i, j), *v)
		}
	})
	return sums, columns, err
}
