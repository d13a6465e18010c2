package study

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/internal/problem"
	"github.com/saifuse/saifuse/internal/read/names"
	"github.com/saifuse/saifuse/internal/read/table"
)

// comparedFeatures is about how many features new data is read for beyond those that
// a fit needs, so that its scale can be compared with the fitted one.
const comparedFeatures = 500

// gatherFeatures makes the table of the features that fit i needs, where -1 stands for
// all fits, and of some others of the model. Only the former must be there, and sound.
func (s *samples) gatherFeatures(i int) (*table.Table, error) {
	m := s.model
	needed, others := lists.Sequence[int](len(m.Features)), []int(nil)
	if i >= 0 {
		beta, step := problem.Magnitudes(m.Coefficients(i), problem.Blocks(m.Loss)), len(m.Features)/comparedFeatures+1
		needed = lists.Where(len(beta), func(j int) bool { return beta[j] != 0 })
		others = lists.Where(len(beta), func(j int) bool { return beta[j] == 0 && j%step == 0 })
	}
	// These are the features, by their places, and then any others of a sample's mean.
	all := slices.Concat(m.Features, without(s.fitted.Centred, m.Features))
	if s.Normalize == CLR {
		others = lists.Where(len(all), func(j int) bool { _, found := slices.BinarySearch(needed, j); return !found })
	}
	if err := s.Limits.CheckCells(int64(len(s.ids)), int64(len(needed))); err != nil && !s.isSparse() && s.Arrays == nil {
		return nil, fmt.Errorf("%s: %w", s.sources(), err)
	}
	wanted := slices.Concat(needed, others)
	columns, err := s.findFeatures(all, wanted, len(needed))
	if err != nil {
		return nil, err
	}
	means, err := s.meansFor(lists.Pick(needed, lists.Where(len(needed), func(k int) bool { return columns[k] == nil })), needed, i)
	if err != nil {
		return nil, err
	}
	x := s.newTable(max(len(wanted), 1))
	if len(needed) == 0 { // a matrix needs a column
		x.Names = m.Features[:1]
		x.Append(nil)
		return x, nil
	}
	if err := s.keepSamples(); err != nil {
		return nil, err
	}
	normalizer, err := s.normalizer()
	if err != nil {
		return nil, err
	}
	order := lists.Sequence[int](len(wanted))
	slices.SortFunc(order, func(a, b int) int { return wanted[a] - wanted[b] })
	var absent []string
	for _, k := range order {
		if columns[k] == nil {
			absent = append(absent, all[wanted[k]])
			continue
		}
		x.Append(s.merge(columns[k], normalizer))
		x.Names = append(x.Names, all[wanted[k]])
	}
	checked := columns[:len(needed)]
	if s.Normalize == CLR {
		if checked = columns; absent != nil {
			s.warnf("%s lacks %s of the fit (%s), which count as zeros in each sample's mean", s.sources(), message.Count(len(absent), "feature"), message.Some(absent, message.Examples))
		}
		if err := centreRows(x, len(absent), s.Limits); err != nil {
			return nil, err
		}
	}
	for k, j := range needed {
		if columns[k] == nil {
			x.Append(slices.Repeat(means[j:j+1], x.Rows))
			x.Names = append(x.Names, all[j])
		}
	}
	s.keepColumns(slices.Concat(checked...))
	return x, s.checkTables()
}

// findFeatures returns, for each wanted feature, the columns that it is made of,
// counted through all tables, or nil. They are those that it was made of in the
// fit, or else those of its name. The caller's own aliases, pattern or way to
// merge come first where they say otherwise than the fit's. Only the first so many are needed.
func (l *layout) findFeatures(features []string, wanted []int, needed int) ([][]int, error) {
	have := l.columnNames()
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

	columns := make([][]int, len(wanted))
	var changed []string
	for k, j := range wanted {
		var named []int
		if byName[j] >= 0 {
			named = slices.Clone(namesakes[renamed[byName[j]]])
		}
		was := bySource[first[j]:first[j+1]]
		whole := len(was) > 0 && !slices.Contains(was, -1)
		switch {
		case whole && (named == nil || !remerges && (!renames || slices.Contains(named, was[0]))):
			columns[k] = was
		case k >= needed && l.Normalize != CLR:
			if len(named) == 1 {
				columns[k] = named
			}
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
	beta := problem.Magnitudes(m.Penalized(i), problem.Blocks(m.Loss))
	l.warnf("%s. They are given their means in the fit, and carry %.3g%% of the model, by the size of the coefficients", lacks, 100*floats.Norm(lists.Pick(beta, absent), 1)/floats.Norm(beta, 1))
	return means, nil
}

// keepColumns drops the columns, counted through all tables, that are not listed.
// Their faults do not matter.
func (f *files) keepColumns(columns []int) {
	kept, offset := slices.Sorted(slices.Values(columns)), 0
	for _, t := range f.x {
		unused := lists.Where(t.Cols, func(j int) bool {
			_, found := slices.BinarySearch(kept, offset+j)
			return !found
		})
		offset += t.Cols
		t.Drop(unused...)
	}
}

// featureColumn returns a column, counted through all tables, with a cell for each sample.
func (p *pairing) featureColumn(j int) []float64 {
	k := 0
	for ; j >= p.x[k].Cols; k++ {
		j -= p.x[k].Cols
	}
	column := make([]float64, p.x[k].Rows)
	p.x[k].Column(column, j)
	return lists.Pick(column, p.rows[p.x[k]])
}

// merge returns the one feature that some columns make, normalised as
// buildFeatures does it. Like table.Collapse it passes over missing cells.
func (p *pairing) merge(columns []int, normalizer *normalizer) []float64 {
	how := cmp.Or(p.Collapse, table.Merge(p.fitted.Collapse))
	if how != table.Sum && how != table.MaxVariance {
		how = table.Mean
	}
	part := table.New("", len(p.ids), len(columns), false)
	for _, j := range columns {
		part.Names = append(part.Names, "feature")
		part.Append(p.featureColumn(j))
	}
	_, _ = collapse(part, how, normalizer) // it fails only for another way to merge
	return part.Data
}
