package study

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/internal/read/table"
)

// A Normalization is a transform of the features.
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
	counted int       // the columns that a sample's total is over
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
func (s *samples) normalizer() (*normalizer, error) {
	if s.Normalize != Log2 && s.Normalize != LogCPM {
		return nil, nil
	}
	totals, counted := make([]float64, len(s.ids)), 0
	for _, t := range s.x {
		sums, columns, err := s.rowSums(t)
		if err != nil {
			return nil, err
		}
		floats.Add(totals, lists.Pick(sums, s.rows[t]))
		counted += columns
	}
	if s.Normalize == Log2 {
		s.sayf("The features are log2(x + 1) of the values")
		return &normalizer{slices.Repeat([]float64{1}, len(totals)), counted}, nil
	}
	if i := slices.Index(totals, 0); i >= 0 {
		return nil, fmt.Errorf("%s: the sample %q has no counts, so it has no counts per million; leave it out", s.sources(), s.ids[i])
	}
	s.sayf("The features are log2(x + 1) of counts per million; the samples' totals run from %.6g to %.6g", slices.Min(totals), slices.Max(totals))
	if was := s.fitted.Counted; was > 0 && (10*counted < 9*was || 9*counted > 10*was) {
		s.warnf("the totals are over %s here but were over %d in the fit, so the counts per million may not be comparable; give the whole table", message.Count(counted, "feature"), was)
	}
	for i, total := range totals {
		totals[i] = 1e6 / total
	}
	return &normalizer{totals, counted}, nil
}

// rowSums adds up the columns of a table that count towards a sample's total.
func (f *files) rowSums(t *table.Table) (sums []float64, columns int, err error) {
	counts := make([]bool, t.Cols)
	for j := range counts {
		if counts[j] = f.model == nil || !slices.Contains(f.fitted.Uncounted, t.Names[j]) && !t.IsText(j); counts[j] {
			columns++
		}
	}
	sums, known := make([]float64, t.Rows), f.knownFeatures(nil)
	t.Each(func(i, j int, v *float64) {
		switch {
		case !counts[j]:
		case *v > 0:
			sums[i] += *v
		case *v < 0 && err == nil && (f.model == nil || f.Normalize == LogCPM || slices.Contains(known, t.Names[j])):
			err = fmt.Errorf("%s: %v is negative, so it is no count or intensity; if the table is normalised already, use {normalize none}", t.Locate(i, j), *v)
		}
	})
	return sums, columns, err
}
