package study

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/internal/read/names"
	"github.com/saifuse/saifuse/internal/read/table"
)

// gatherFeatures makes the matrix of the model's features, of which only those
// that fit i needs are read and checked; -1 stands for all fits.
func (s *samples) gatherFeatures(i int) (mat.Matrix, error) {
	m := s.model
	if err := s.Limits.CheckCells(int64(len(s.ids)), int64(len(m.Features))); err != nil && !s.isSparse() && s.Arrays == nil {
		return nil, fmt.Errorf("%s: %w", s.sources(), err)
	}
	needed := lists.Sequence[int](len(m.Features))
	if i >= 0 {
		beta := m.Coefficients(i)
		needed = lists.Where(len(beta), func(j int) bool { return beta[j] != 0 })
	}
	columns, err := s.findFeatures(needed)
	if err != nil {
		return nil, err
	}
	absent := lists.Pick(needed, lists.Where(len(needed), func(k int) bool { return columns[k] == nil }))
	means, err := s.meansFor(absent, needed, i)
	if err != nil {
		return nil, err
	}
	var t *table.Table
	var normalizer *normalizer
	if len(needed) > 0 {
		if t, normalizer, err = s.joinColumns(columns); err != nil {
			return nil, err
		}
	}
	x, k := s.newTable(len(m.Features)), 0
	for j := range m.Features {
		switch {
		case k == len(needed) || needed[k] != j:
			x.Append(nil)
			continue
		case columns[k] == nil:
			x.Append(slices.Repeat(means[j:j+1], x.Rows))
		default:
			x.Append(s.merge(t, columns[k], normalizer))
		}
		k++
	}
	return x.Matrix(), nil
}

// joinColumns returns a table of just the columns in the groups, and renumbers those.
func (s *samples) joinColumns(groups [][]int) (*table.Table, *normalizer, error) {
	if err := s.keepSamples(); err != nil {
		return nil, nil, err
	}
	normalizer, err := s.normalizer()
	if err != nil {
		return nil, nil, err
	}
	s.keepColumns(groups)
	t, err := s.join()
	return t, normalizer, err
}

// findFeatures returns, for each needed feature, the columns that it is made of,
// counted through all tables, or nil. They are those that it was made of in the
// fit, or else those of its name. The caller's own aliases, pattern or way to
// merge come first where they say otherwise than the fit's.
func (l *layout) findFeatures(needed []int) ([][]int, error) {
	have, features := l.columnNames(), l.model.Features
	renamed, err := l.rename(have)
	if err != nil {
		return nil, err
	}
	var sources []string
	first := make([]int, len(features)+1)
	for j, feature := range features {
		sources = append(sources, l.fitted.Columns[feature]...)
		first[j+1] = len(sources)
	}
	byName, bySource := names.Find(features, renamed), names.Find(sources, columnKeys(have))
	namesakes := make(map[string][]int, len(renamed))
	for j, name := range renamed {
		namesakes[name] = append(namesakes[name], j)
	}
	renames := l.Aliases != nil || l.NamePattern != l.fitted.NamePattern
	remerges := l.Collapse != "" && string(l.Collapse) != l.fitted.Collapse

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
			return nil, fmt.Errorf("%s: the feature name %q is repeated, and not as it was in the fit; merge the columns[[ with {collapse mean}]]", l.sources(), features[j])
		default:
			columns[k] = named
			if len(was) > 0 && named != nil && !whole && (have[named[0]] != features[j] || len(named) > 1) {
				changed = append(changed, features[j])
			}
		}
	}
	if changed != nil && !renames {
		l.warnf("%s of the model come from other columns than in the fit: %s", message.Count(len(changed), "feature"), message.Some(changed, message.Examples))
	}
	return columns, nil
}

// meansFor returns the means that stand in for the features of fit i that the
// tables lack, or else refuses the tables.
func (l *layout) meansFor(absent, needed []int, i int) ([]float64, error) {
	m := l.model
	list, means := lists.Pick(m.Features, absent), m.Centers
	if means == nil {
		means = m.Means
	}
	lacks := fmt.Sprintf("%s lacks %d of the %d features that the model needs: %s", l.sources(), len(absent), len(needed), message.Some(list, message.Choices))
	switch {
	case len(absent) == 0:
		return nil, nil
	case l.unnamed > 0:
		return nil, fmt.Errorf("%s does not name its features; list them with {feature-names}", l.sources())
	case len(absent) == len(needed):
		return nil, fmt.Errorf("%s has none of the features that the model needs (%s): %s", l.sources(), message.Some(list, message.Examples), names.Diagnose("the model", m.Features, "the table", l.columnNames()))
	case l.purpose == toVerify:
		return nil, errors.New(lacks)
	case means == nil:
		return nil, fmt.Errorf("%s[[; {absent mean} needs the training means, which this model does not hold, so fit it again]]", lacks)
	case !l.AbsentMean:
		return nil, fmt.Errorf("%s[[; {absent mean} gives such a feature its mean in the fit]]", lacks)
	}
	beta := m.Penalized(i)
	l.warnf("%s. They are given their means in the fit, and carry %.3g%% of the model, by the size of the coefficients", lacks, 100*floats.Norm(lists.Pick(beta, absent), 1)/floats.Norm(beta, 1))
	return means, nil
}

// keepColumns drops the columns that no group lists, whose faults do not
// matter, and renumbers the groups.
func (f *files) keepColumns(groups [][]int) {
	kept := slices.Compact(slices.Sorted(slices.Values(slices.Concat(groups...))))
	offset := 0
	for _, t := range f.x {
		unused := lists.Where(t.Cols, func(j int) bool {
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
func (f *files) merge(t *table.Table, columns []int, normalizer *normalizer) []float64 {
	how := cmp.Or(f.Collapse, table.Merge(f.fitted.Collapse))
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
