package fused

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/problem"
)

const (
	// A value is far from its feature's fitted mean beyond so many fitted standard
	// deviations, and remote beyond more. By Chebyshev's inequality at most 1 in 9 of
	// the fitted values is far and 1 in 100 remote, however sparse or skewed.
	farDeviations, remoteDeviations = 3, 10
	// With fewer samples than fewForShift only remote values count, and with fewer
	// than fewForSpread the spread does not. fewestRemote values are no accident.
	fewForShift, fewForSpread, fewestRemote = 5, 10, 3
	// A feature's spread differs if it is so many times wider or narrower. Skewed
	// counts often look narrower, since a cohort may lack their rare large values.
	// From manyForSpread samples on they hold enough of them.
	timesOther, timesNarrowerIfFew, manyForSpread = 3, 10, 50
	// Z-scores have the mean 0 and the deviation 1 within zScoreRounding, which allows
	// for either divisor of the variance. Values that miss by zScoreMiss are something else.
	zScoreRounding, zScoreMiss = 0.06, 0.5
	// mostCompared bounds the samples that are read, and the features that the fit does not use.
	mostCompared = 500
)

// ScaleWarning says in a sentence that the features of d seem to be on another scale
// than those that were fitted: logarithms against raw values, z-scores, or other
// units. Fit i then predicts wrongly, though without an error. It is empty if they
// do not, or if that cannot be told. Columns are found as [Predictor.Predict] finds them.
//
// The features that the fit uses must differ, and so must the model's others, as far
// as d has them. So samples of one class alone, which differ in the former, pass.
func (m *Model) ScaleWarning(i int, d Data) string {
	n, _ := problem.Dims(d.X)
	if m.checkIndex(i) != nil || m.Centers == nil || m.Deviations == nil || !nilOr(n, d.Weights) {
		return ""
	}
	rows := thinned(slices.DeleteFunc(lists.Sequence[int](n), func(i int) bool { return d.Weights != nil && d.Weights[i] == 0 }))
	columns, values := m.columnsIn(d), problem.Magnitudes(m.Penalized(i), m.blocks())
	var used, others []int
	for j, column := range columns {
		switch {
		case column < 0 || !(m.Deviations[j] > problem.ConstantSpread*math.Abs(m.Centers[j])):
		case values[j] != 0:
			used = append(used, j)
		default:
			others = append(others, j)
		}
	}
	x, column := problem.NewMatrix(d.X), make([]float64, len(rows))
	compare := func(features []int) (all scaleComparisons) {
		for _, j := range features {
			x.CopyColumns([][]float64{column}, rows, columns[j:j+1])
			if known := slices.DeleteFunc(column, func(v float64) bool { return !problem.Usable(v) }); len(known) > 0 {
				all = append(all, m.compareScale(j, known))
			}
		}
		return all
	}
	own := compare(used)
	how, example := own.difference()
	if rest := compare(thinned(others)); how != "" && len(rest) > len(own) {
		if same, _ := rest.difference(); same == "" {
			how = ""
		}
	}
	if k := slices.IndexFunc(own, scaleComparison.isRemote); how == "" && k >= 0 {
		how, example = fmt.Sprintf("a feature that the model uses is over %d standard deviations from its fitted mean", remoteDeviations), own[k]
	}
	if how == "" {
		return ""
	}
	j := example.feature
	return fmt.Sprintf("These samples seem to be on another scale than those that were fitted, so their predictions may be far off: %s (%q has the mean %.3g and the deviation %.2g here, "+
		"against %.3g and %.2g); check that both have the same units, logarithm and normalisation.", how, m.Features[j], example.mean, example.deviation, m.Centers[j], m.Deviations[j])
}

// columnsIn returns the column of d that holds each feature, or −1.
func (m *Model) columnsIn(d Data) []int {
	_, count := problem.Dims(d.X)
	if d.Features == nil && count == len(m.Features) {
		return lists.Sequence[int](count)
	}
	places, columns := make(map[string]int, len(d.Features)), make([]int, len(m.Features))
	for column, name := range d.Features[:min(count, len(d.Features))] {
		places[name] = column + 1
	}
	for j, name := range m.Features {
		columns[j] = places[name] - 1
	}
	return columns
}

// thinned returns at most mostCompared of the list, evenly spread.
func thinned(list []int) []int {
	some := make([]int, min(len(list), mostCompared))
	for k := range some {
		some[k] = list[k*len(list)/len(some)]
	}
	return some
}

// A scaleComparison holds a feature's values in a cohort against the fitted ones.
type scaleComparison struct {
	feature             int
	values, far, remote int // counts
	mean, deviation     float64
	spread              float64 // the deviation over the fitted one
	zScored             bool    // unlike the fitted values
}

func (m *Model) compareScale(j int, values []float64) scaleComparison {
	c := scaleComparison{feature: j, values: len(values)}
	c.mean, c.deviation = stat.PopMeanStdDev(values, nil)
	if slices.Min(values) < slices.Max(values) {
		c.spread = c.deviation / m.Deviations[j]
	}
	miss := func(mean, deviation float64) float64 { return max(math.Abs(mean), math.Abs(deviation-1)) }
	c.zScored = miss(c.mean, c.deviation) < zScoreRounding && miss(m.Centers[j], m.Deviations[j]) > zScoreMiss
	for _, v := range values {
		distance := math.Abs(v-m.Centers[j]) / m.Deviations[j]
		if distance > remoteDeviations {
			c.remote++
		}
		if distance > remoteDeviations || distance > farDeviations && len(values) >= fewForShift {
			c.far++
		}
	}
	return c
}

func (c scaleComparison) isRemote() bool { return c.values >= fewForShift && 4*c.remote > 3*c.values }

type scaleComparisons []scaleComparison

// difference says how most of the features differ, with one that does. It is empty
// if they do not.
func (all scaleComparisons) difference() (how string, example scaleComparison) {
	var wider, narrower, zScored scaleComparisons
	values, far, varying := 0, 0, 0
	for _, c := range all {
		if values, far = values+c.values, far+c.far; c.far > example.far {
			example = c
		}
		if c.values < fewForSpread || c.spread == 0 {
			continue
		}
		if c.zScored {
			zScored = append(zScored, c)
		}
		if varying++; c.spread > timesOther {
			wider = append(wider, c)
		} else if c.spread*timesNarrowerIfFew < 1 || c.spread*timesOther < 1 && c.values >= manyForSpread {
			narrower = append(narrower, c)
		}
	}
	switch {
	case 2*len(zScored) > varying:
		return "most features are z-scores, and the fitted ones were not", zScored[0]
	case 2*far > values && far >= fewestRemote:
		return fmt.Sprintf("most values are over %d standard deviations from the fitted means", farDeviations), example
	case 2*len(wider) > len(all):
		return fmt.Sprintf("most features vary over %d times as much", timesOther), wider[0]
	case 4*len(narrower) > 3*varying:
		return fmt.Sprintf("most features vary under 1/%d as much", timesOther), narrower[0]
	}
	return "", example
}
