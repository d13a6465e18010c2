package study

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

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
	if err := l.Limits.CheckCells(int64(len(l.study.Samples)), int64(len(m.Features))); err != nil {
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
	x := mat.NewDense(len(m.Features), len(l.study.Samples), nil)
	d.X, d.Features = x.T(), m.Features
	if len(needed) == 0 {
		return nil
	}
	absent := pick(needed, where(len(needed), func(k int) bool { return columns[k] == nil }))
	if err := l.fillAbsent(x, absent, needed, i); err != nil {
		return err
	}
	if err := l.keepSamples(); err != nil {
		return err
	}
	normalizer, err := l.normalizer()
	if err != nil {
		return err
	}
	l.keepColumns(columns)
	t, err := l.join()
	if err != nil {
		return err
	}
	for k, j := range needed {
		if columns[k] != nil {
			l.merge(x.RawRowView(j), t, columns[k], normalizer)
		}
	}
	return nil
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

// fillAbsent gives the features that the tables lack their means in fit i, or
// else refuses the tables.
func (l *loader) fillAbsent(x *mat.Dense, absent, needed []int, i int) error {
	m := l.model
	list, means := pick(m.Features, absent), m.Centers
	if means == nil {
		means = m.Means
	}
	lacks := fmt.Sprintf("%s lacks %d of the %d features that the model needs: %s", l.sources(), len(absent), len(needed), some(list, choices))
	switch {
	case len(absent) == 0:
		return nil
	case l.unnamed > 0:
		return fmt.Errorf("%s does not name its features; list them with --feature-names", l.sources())
	case len(absent) == len(needed):
		return fmt.Errorf("%s has none of the features that the model needs (%s): %s", l.sources(), some(list, examples), names.Diagnose("the model", m.Features, "the table", l.columnNames()))
	case l.purpose == toVerify:
		return errors.New(lacks)
	case means == nil:
		return fmt.Errorf("%s; --absent mean needs the training means, which this model does not hold, so fit it again", lacks)
	case !l.AbsentMean:
		return fmt.Errorf("%s; --absent mean gives such a feature its mean in the fit", lacks)
	}
	beta := m.Penalized(i)
	for _, j := range absent {
		floats.AddConst(means[j], x.RawRowView(j))
	}
	l.warnf("%s. They are given their means in the fit, and carry %.3g%% of the model, by the size of the coefficients", lacks, 100*floats.Norm(pick(beta, absent), 1)/floats.Norm(beta, 1))
	return nil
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

// merge writes to dst the one feature that some columns make, normalised as
// buildFeatures does it. Like table.Collapse it passes over missing cells.
func (l *loader) merge(dst []float64, t *table.Table, columns []int, normalizer *normalizer) {
	how := cmp.Or(l.Collapse, table.Merge(l.settings().get(keyCollapse)))
	if how != table.Sum && how != table.MaxVariance {
		how = table.Mean
	}
	part := &table.Table{Rows: t.Rows, Cols: len(columns), ColumnMajor: true, Names: slices.Repeat([]string{"feature"}, len(columns))}
	for _, j := range columns {
		for i := range t.Rows {
			part.Data = append(part.Data, t.At(i, j))
		}
	}
	_, _ = collapse(part, how, normalizer) // it fails only for another way to merge
	copy(dst, part.Data)
}
