package study

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/internal/read/table"
	"github.com/saifuse/saifuse/internal/read/textio"
)

// A Normalization is a transform of the features.
type Normalization string

// The normalizations. For new data "" means that of the fit, which AsGiven overrides.
const (
	AsGiven Normalization = "none"
	Log2    Normalization = "log2"    // log2(x + 1)
	LogCPM  Normalization = "log-cpm" // the same of counts per million of the sample's total
	CLR     Normalization = "clr"     // log(x + 1), less its mean over the sample's features
)

// A normalizer transforms the cells of the selected samples. Nil leaves them alone.
type normalizer struct {
	factors []float64 // for each sample
	counted int       // the columns that a sample's total is over, if it has one
	log     func(float64) float64
	totals  []float64 // of each sample, under CLR
}

func (n *normalizer) applyTo(t *table.Table) {
	if n == nil {
		return
	}
	t.Each(func(i, _ int, v *float64) {
		if *v != 0 {
			*v = n.log(*v*n.factors[i] + 1)
		}
	})
}

// normalizer must be called while the tables have all their features, since a
// sample's total is over all.
func (s *samples) normalizer() (*normalizer, error) {
	if s.Normalize == "" || s.Normalize == AsGiven {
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
	switch ones := slices.Repeat([]float64{1}, len(totals)); s.Normalize {
	case Log2:
		s.sayf("The features are log2(x + 1) of the values")
		return &normalizer{ones, 0, math.Log2, nil}, nil
	case CLR:
		if most := slices.Max(totals); most < mostInShares && slices.ContainsFunc(s.x, hasFractions) {
			return nil, fmt.Errorf("%s: no sample's values add up to more than %.4g, so they are shares, and log(x + 1) of those is no log-ratio; give the counts, or multiply the shares by a typical number of reads", s.sources(), most)
		}
		s.sayf("The features are centred log-ratios: log(x + 1), less its mean in the sample")
		return &normalizer{ones, 0, math.Log, totals}, nil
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
	return &normalizer{totals, counted, math.Log2, nil}, nil
}

// centreRows takes from each cell the mean of its row, without its missing cells. So many
// absent features count as zeros. The table becomes dense.
func centreRows(t *table.Table, absent int, limits textio.Limits) error {
	if err := t.MakeDense(limits); err != nil {
		return err
	}
	sums, counts := make([]float64, t.Rows), slices.Repeat([]float64{float64(absent)}, t.Rows)
	t.Each(func(i, _ int, v *float64) {
		if !math.IsNaN(*v) {
			sums[i], counts[i] = sums[i]+*v, counts[i]+1
		}
	})
	t.Each(func(i, _ int, v *float64) { *v -= sums[i] / counts[i] })
	return nil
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
			err = fmt.Errorf("%s: %v is negative, so it is no count or intensity; if the table is normalised already, [[use {normalize none}||leave out {normalize}]]", t.Locate(i, j), *v)
		}
	})
	return sums, columns, err
}

// mostInShares bounds a sum of percentages that were rounded.
const mostInShares = 101

func hasFractions(t *table.Table) (found bool) {
	t.Each(func(_, _ int, v *float64) { found = found || *v > math.Floor(*v) })
	return found
}

// A correlation r of n samples counts if |r|√n exceeds depthDeviations, and a
// covariate holds the depth if it correlates with it by more than sameDepth.
const depthDeviations, sameDepth = 3, 0.9

// warnOfComposition warns of what centred log-ratios do not cure. The log-ratio of a rare
// feature follows the sample's total, since 1 is added to its count.
func (s *samples) warnOfComposition(study *Study, f *features, w network) {
	if s.Normalize != CLR {
		return
	}
	if w.unmeasured > 0 {
		if apart := lists.Where(f.table.Cols, edgeless(w.graph)); apart != nil {
			s.warnf("the log-ratios include %s outside the graph: %s. Leave out any that is no count, or make it one of {covariates}",
				message.Count(len(apart), "feature"), message.Some(lists.Pick(f.table.Names, apart), message.Examples))
		}
	}
	depths := make([]float64, len(f.totals))
	for i, total := range f.totals {
		depths[i] = math.Log1p(total)
	}
	if z := study.Data.Covariates; z != nil {
		for j := range study.Data.CovariateNames {
			if math.Abs(stat.Correlation(depths, mat.Col(nil, j, z), nil)) > sameDepth {
				return
			}
		}
	}
	if r := stat.Correlation(depths, study.linearOutcome(), nil); math.Abs(r)*math.Sqrt(float64(len(depths))) > depthDeviations {
		s.warnf("the samples' total counts go with the outcome (a correlation of %.2f), so rare features can seem to predict it through the depth of sequencing alone. Unless that is meant, add the logarithm of the total to {covariates}", r)
	}
}
