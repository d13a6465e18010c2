package study

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/read/names"
	"github.com/saifuse/saifuse/internal/read/table"
)

// gatherFeatures makes the matrix of the model's features, of which only those
// in needed are read and checked.
func (l *loader) gatherFeatures(needed []int) error {
	d := &l.study.Data
	if len(d.CovariateNames) != len(l.model.Covariates) {
		return fmt.Errorf("%w: its covariates are %s, but its settings code %s", fused.ErrModelFile, some(l.model.Covariates, choices), some(d.CovariateNames, choices))
	}
	if err := l.Limits.CheckCells(int64(len(l.study.Samples)), int64(len(l.model.Features))); err != nil {
		return fmt.Errorf("%s: %w", l.sources(), err)
	}
	if l.aliases != nil || l.Collapse != "" {
		if err := l.renameAfresh(); err != nil {
			return err
		}
	}
	columns, err := l.findFeatures(needed)
	if err != nil {
		return err
	}
	x := mat.NewDense(len(l.model.Features), len(l.study.Samples), nil)
	d.X, d.Features = x.T(), l.model.Features
	if len(needed) == 0 {
		return nil
	}
	l.keepColumns(columns)
	t, err := l.join()
	if err != nil {
		return err
	}
	for k, j := range needed {
		average(x.RawRowView(j), t, columns[k])
	}
	return nil
}

// renameAfresh applies the caller's own aliases and merging, for data whose
// columns are not those that the model remembers.
func (l *loader) renameAfresh() error {
	for _, feature := range l.model.Features {
		delete(l.settings(), keyColumns+feature)
	}
	if err := l.skipText(); err != nil {
		return err
	}
	t, err := l.join()
	if err != nil {
		return err
	}
	l.x, l.rows = []*table.Table{t}, map[*table.Table][]int{t: inOrder(t.Rows)}
	return l.mergeNames(t)
}

// findFeatures returns, for each needed feature, the columns that it is the
// mean of, counted through all tables: those that it was made of in the fit, or
// else the one of its own name.
func (l *loader) findFeatures(needed []int) ([][]int, error) {
	var have []string
	for _, t := range l.x {
		have = append(have, t.Names...)
	}
	keys := columnKeys(have)
	var sources []string
	first := make([]int, len(l.model.Features)+1)
	for j, feature := range l.model.Features {
		sources = append(sources, l.settings()[keyColumns+feature]...)
		first[j+1] = len(sources)
	}
	byName, bySource := names.Find(l.model.Features, keys), names.Find(sources, keys)

	columns := make([][]int, len(needed))
	var absent []string
	for k, j := range needed {
		switch found := bySource[first[j]:first[j+1]]; {
		case len(found) > 0 && !slices.Contains(found, -1):
			columns[k] = found
		case byName[j] >= 0:
			columns[k] = []int{byName[j]}
		case slices.Contains(have, l.model.Features[j]):
			return nil, fmt.Errorf("%s: the feature name %q is repeated, and not as it was in the fit; merge the columns with --collapse mean", l.sources(), l.model.Features[j])
		default:
			absent = append(absent, l.model.Features[j])
		}
	}
	switch {
	case len(absent) > 0 && l.unnamed > 0:
		return nil, fmt.Errorf("%s does not name its features; list them with --feature-names", l.sources())
	case len(absent) == len(needed) && len(needed) > 0:
		return nil, fmt.Errorf("%s has none of the features that the model needs (%s): %s", l.sources(), some(absent, examples), names.Diagnose("the model", l.model.Features, "the table", have))
	case len(absent) > 0:
		return nil, fmt.Errorf("%s lacks %d of the %d features that the model needs: %s", l.sources(), len(absent), len(needed), some(absent, choices))
	}
	return columns, nil
}

// keepColumns drops the columns that no group lists, whose faults do not
// matter, and renumbers the groups.
func (l *loader) keepColumns(groups [][]int) {
	kept := slices.Compact(slices.Sorted(slices.Values(slices.Concat(groups...))))
	offset := 0
	for _, t := range l.x {
		unused := where(t.Cols, func(j int) bool {
			_, found := slices.BinarySearch(kept, offset+j)
			return !found
		})
		offset += t.Cols
		t.Drop(unused...)
	}
	for _, group := range groups {
		for k, j := range group {
			group[k], _ = slices.BinarySearch(kept, j)
		}
	}
}

// average writes the mean of some columns to dst. Like table.Collapse it passes
// over missing cells.
func average(dst []float64, t *table.Table, columns []int) {
	for i := range dst {
		var sum, n float64
		for _, j := range columns {
			if v := t.At(i, j); !math.IsNaN(v) {
				sum, n = sum+v, n+1
			}
		}
		dst[i] = sum / n
	}
}
