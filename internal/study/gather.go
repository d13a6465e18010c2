package study

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/read/names"
	"github.com/saifuse/saifuse/internal/read/table"
)

// gatherFeatures makes the matrix of the model's features, of which only those
// that fit i needs are read and checked; -1 stands for all fits.
func (l *loader) gatherFeatures(i int) error {
	d, m := &l.study.Data, l.model
	if len(d.CovariateNames) != len(m.Covariates) {
		return fmt.Errorf("%w: its covariates are %s, but its settings code %s", fused.ErrModelFile, some(m.Covariates, choices), some(d.CovariateNames, choices))
	}
	if err := l.Limits.CheckCells(int64(len(l.study.Samples)), int64(len(m.Features))); err != nil && !l.isSparse() {
		return fmt.Errorf("%s: %w", l.sources(), err)
	}
	needed := inOrder(len(m.Features))
	if i >= 0 {
		beta := m.Coefficients(i)
		needed = where(len(beta), func(j int) bool { return beta[j] != 0 })
	}
	columns, err := l.findFeatures(needed)
	if err != nil {
		return err
	}
	absent := pick(needed, where(len(needed), func(k int) bool { return columns[k] == nil }))
	means, err := l.meansFor(absent, needed, i)
	if err != nil {
		return err
	}
	var t *table.Table
	var normalizer *normalizer
	if len(needed) > 0 {
		if t, normalizer, err = l.joinColumns(columns); err != nil {
			return err
		}
	}
	x, k := l.newTable(len(m.Features)), 0
	for j := range m.Features {
		switch {
		case k == len(needed) || needed[k] != j:
			x.Append(nil)
			continue
		case columns[k] == nil:
			x.Append(slices.Repeat(means[j:j+1], x.Rows))
		default:
			x.Append(l.merge(t, columns[k], normalizer))
		}
		k++
	}
	d.X, d.Features = x.Matrix(), m.Features
	return nil
}

// joinColumns returns a table of just the columns in the groups, and renumbers those.
func (l *loader) joinColumns(groups [][]int) (*table.Table, *normalizer, error) {
	if err := l.keepSamples(); err != nil {
		return nil, nil, err
	}
	normalizer, err := l.normalizer()
	if err != nil {
		return nil, nil, err
	}
	l.keepColumns(groups)
	t, err := l.join()
	return t, normalizer, err
}

// findFeatures returns, for each needed feature, the columns that it is made of,
// counted through all tables, or nil. They are those that it was made of in the
// fit, or else those of its name. The caller's own aliases, pattern or way to
// merge come first where they say otherwise than the fit's.
func (l *loader) findFeatures(needed []int) ([][]int, error) {
	have, features, s := l.columnNames(), l.model.Features, l.settings()
	renamed, err := l.rename(have)
	if err != nil {
		return nil, err
	}
	var sources []string
	first := make([]int, len(features)+1)
	for j, feature := range features {
		sources = append(sources, s[keyColumns+feature]...)
		first[j+1] = len(sources)
	}
	byName, bySource := names.Find(features, renamed), names.Find(sources, columnKeys(have))
	namesakes := make(map[string][]int, len(renamed))
	for j, name := range renamed {
		namesakes[name] = append(namesakes[name], j)
	}
	renames := l.Aliases != nil || l.NamePattern != s.get("name-pattern")
	remerges := l.Collapse != "" && string(l.Collapse) != s.get(keyCollapse)

	columns := make([][]int, len(needed))
	var changed []string
	for k, j := range needed {
		var named []int
		if byName[j] >= 0 {
			named = slices.Clone(namesakes[renamed[byName[j]]])
		}
		was := bySource[first[j]:first[j+1]]
		whole := len(was) > 0 && !slices.Contains(was, -1)
		switch {
		case whole && (named == nil || !remerges && (!renames || slices.Contains(named, was[0]))):
			columns[k] = was
		case len(named) > 1 && l.Collapse == "":
			return nil, fmt.Errorf("%s: the feature name %q is repeated, and not as it was in the fit; merge the columns with --collapse mean", l.sources(), features[j])
		default:
			columns[k] = named
			if len(was) > 0 && named != nil && !whole && (have[named[0]] != features[j] || len(named) > 1) {
				changed = append(changed, features[j])
			}
		}
	}
	if changed != nil && !renames {
		l.warnf("%s of the model come from other columns than in the fit: %s", count(len(changed), "feature"), some(changed, examples))
	}
	return columns, nil
}

// meansFor returns the means that stand in for the features of fit i that the
// tables lack, or else refuses the tables.
func (l *loader) meansFor(absent, needed []int, i int) ([]float64, error) {
	m := l.model
	list, means := pick(m.Features, absent), m.Centers
	if means == nil {
		means = m.Means
	}
	lacks := fmt.Sprintf("%s lacks %d of the %d features that the model needs: %s", l.sources(), len(absent), len(needed), some(list, choices))
	switch {
	case len(absent) == 0:
		return nil, nil
	case l.unnamed > 0:
		return nil, fmt.Errorf("%s does not name its features; list them with --feature-names", l.sources())
	case len(absent) == len(needed):
		return nil, fmt.Errorf("%s has none of the features that the model needs (%s): %s", l.sources(), some(list, examples), names.Diagnose("the model", m.Features, "the table", l.columnNames()))
	case l.purpose == toVerify:
		return nil, errors.New(lacks)
	case means == nil:
		return nil, fmt.Errorf("%s; --absent mean needs the training means, which this model does not hold, so fit it again", lacks)
	case !l.AbsentMean:
		return nil, fmt.Errorf("%s; --absent mean gives such a feature its mean in the fit", lacks)
	}
	beta := m.Penalized(i)
	l.warnf("%s. They are given their means in the fit, and carry %.3g%% of the model, by the size of the coefficients", lacks, 100*floats.Norm(pick(beta, absent), 1)/floats.Norm(beta, 1))
	return means, nil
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

// merge returns the one feature that some columns make, normalised as
// buildFeatures does it. Like table.Collapse it passes over missing cells.
func (l *loader) merge(t *table.Table, columns []int, normalizer *normalizer) []float64 {
	how := cmp.Or(l.Collapse, table.Merge(l.settings().get(keyCollapse)))
	if how != table.Sum && how != table.MaxVariance {
		how = table.Mean
	}
	part := &table.Table{Rows: t.Rows, Cols: len(columns), ColumnMajor: true, Names: slices.Repeat([]string{"feature"}, len(columns))}
	part.Data = make([]float64, part.Rows*part.Cols)
	for k, j := range columns {
		t.Column(part.Data[k*t.Rows:][:t.Rows], j)
	}
	_, _ = collapse(part, how, normalizer) // it fails only for another way to merge
	return part.Data
}
