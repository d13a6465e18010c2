package study

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/internal/read/table"
	"github.com/saifuse/saifuse/internal/read/textio"
)

// features are those of a study that is to be fitted.
type features struct {
	table *table.Table
	// all names them in order, among those that were left out for missing values.
	all []string
	// columns holds those behind each feature that is not simply its own column.
	columns map[string][]string
	// counted is the number of columns that a sample's total is over, if it has one.
	counted int
	// totals holds each sample's count, under CLR.
	totals []float64
}

// buildFeatures makes the matrix of a study that is to be fitted.
func (s *samples) buildFeatures() (*features, error) {
	if err := s.keepSamples(); err != nil {
		return nil, err
	}
	normalizer, err := s.normalizer()
	if err != nil {
		return nil, err
	}
	columns := s.columnNames()
	renamed, err := s.rename(columns)
	if err != nil {
		return nil, err
	}
	kept, nameless := lists.Sequence[int](len(columns)), []bool(nil)
	if s.Arrays == nil || s.images { // an array's positions must keep their meaning
		nameless = s.nameless(columns)
		kept = s.measured(nameless)
		s.keepColumns(kept)
	}
	t, err := s.join()
	if err != nil {
		return nil, err
	}
	t.Names = lists.Pick(renamed, kept)
	sources, err := s.mergeNames(t, lists.Pick(columnKeys(columns), kept), normalizer)
	if err == nil && s.Normalize == CLR {
		err = centreRows(t, 0, s.Limits)
	}
	if err != nil {
		return nil, err
	}

	f := &features{table: t, all: t.Names, columns: sources}
	if normalizer != nil {
		f.counted, f.totals = normalizer.counted, normalizer.totals
	}
	if len(kept) < len(columns) {
		seen := map[string]bool{"": true}
		f.all = nil
		for j, name := range renamed {
			if !nameless[j] && !seen[name] {
				f.all, seen[name] = append(f.all, name), true
			}
		}
		// A feature whose first column was left out has moved.
		if len(f.all) == t.Cols {
			f.all = t.Names
		}
	}
	return f, nil
}

// keepSamples cuts the tables of features down to the rows of the samples.
func (s *samples) keepSamples() error {
	for _, t := range s.x {
		rows := slices.Compact(slices.Sorted(slices.Values(s.rows[t])))
		t.KeepRows(rows)
		for i, row := range s.rows[t] {
			s.rows[t][i], _ = slices.BinarySearch(rows, row)
		}
		if s.model == nil {
			if err := t.CheckNumeric(); err != nil {
				return err
			}
		}
	}
	return nil
}

// columnNames lists the columns of all tables of features.
func (f *files) columnNames() (all []string) {
	for _, t := range f.x {
		all = append(all, t.Names...)
	}
	return all
}

// rename returns the names of columns after Options.NamePattern and the aliases.
func (f *files) rename(columns []string) ([]string, error) {
	if f.aliases == nil {
		return columns, nil
	}
	if err := f.aliases.Settle(columns); err != nil {
		return nil, err
	}
	if err := f.aliases.Check(); err != nil {
		return nil, err
	}
	renamed := f.aliases.Rename(columns)
	changed := lists.Where(len(columns), func(j int) bool { return renamed[j] != columns[j] })
	if len(f.Aliases) > 0 {
		f.sayf("The aliases renamed %d of %s", len(changed), message.Count(len(columns), "feature"))
	} else if len(changed) > 0 {
		f.sayf("By {name-pattern} %d of %s are renamed, as %q is to %q", len(changed), message.Count(len(columns), "feature"), columns[changed[0]], renamed[changed[0]])
	}
	for _, note := range f.aliases.Notes() {
		f.sayf("%s", message.Capital(note))
	}
	switch {
	case len(changed) > 0 || f.network != nil || f.model != nil || len(columns) == 0:
	case len(f.Aliases) > 0:
		f.warnf("the aliases rename no feature, such as %q; {alias-columns} FROM,TO names the columns to use", columns[0])
	default:
		f.warnf("{name-pattern} changes the name of no feature, such as %q", columns[0])
	}
	return renamed, nil
}

// nameless marks the rows of a table of genes that have no symbol, and so are
// no one gene. NA is a gene's name if only one row has it.
func (l *layout) nameless(columns []string) []bool {
	marks, first := make([]bool, len(columns)), 0
	for _, t := range l.x {
		blank := lists.Where(t.Cols, func(j int) bool {
			return (l.turned[t] || t.Oriented) && (textio.IsMissing(t.Names[j]) || strings.Trim(t.Names[j], "-") == "")
		})
		if len(blank) == 1 && strings.EqualFold(t.Names[blank[0]], "na") || len(blank) == 1 && strings.EqualFold(t.Names[blank[0]], "nan") {
			blank = nil
		}
		for _, j := range blank {
			marks[first+j] = true
		}
		if first += t.Cols; len(blank) > 0 {
			l.sayf("Left out %s of %s with no name, from %s", message.Count(len(blank), "row"), t.Source, t.LocateColumn(blank[0]))
		}
	}
	return marks
}

// measured lists the columns, counted through all tables, that have a name and
// enough values.
func (f *files) measured(nameless []bool) (kept []int) {
	var never, seldom []string
	first := 0
	for _, t := range f.x {
		missing := countMissing(t)
		for j, n := range missing {
			switch {
			case nameless[first+j]:
			case n == t.Rows:
				never = append(never, t.Names[j])
			case f.MaxMissing != nil && float64(n)/float64(t.Rows) > *f.MaxMissing:
				seldom = append(seldom, t.Names[j])
			default:
				kept = append(kept, first+j)
			}
		}
		first += t.Cols
	}
	if never != nil {
		f.sayf("Left out %s with no value in any sample: %s", message.Count(len(never), "feature"), message.Some(never, message.Choices))
	}
	if seldom != nil {
		f.sayf("Left out %s missing in more than %.4g%% of the samples: %s", message.Count(len(seldom), "feature"), 100**f.MaxMissing, message.Some(seldom, message.Choices))
	}
	return kept
}

// countMissing returns the number of missing cells in each column.
func countMissing(t *table.Table) []int {
	missing := make([]int, t.Cols)
	for k, v := range t.Data {
		if math.IsNaN(v) {
			_, j := t.Place(k)
			missing[j]++
		}
	}
	return missing
}

// smallestFeatureCode is the size below which a value is too common among many
// features to be suspected of meaning missing.
const smallestFeatureCode = 666

// join checks the cells of the tables, and returns them as one, with a row for
// each sample.
func (s *samples) join() (*table.Table, error) {
	if err := s.checkTables(); err != nil {
		return nil, err
	}
	columns := s.columnNames()
	if len(columns) == 0 {
		return nil, fmt.Errorf("%s has no column of numbers left to be a feature", s.sources())
	}
	if len(s.x) == 1 {
		return s.x[0], nil
	}
	joined := s.newTable(len(columns))
	joined.Names = columns
	for j := range columns {
		joined.Append(s.featureColumn(j))
	}
	return joined, nil
}

// newTable returns a table of the samples, which is sparse if a file is.
func (s *samples) newTable(columns int) *table.Table {
	return table.New(s.sources(), len(s.ids), columns, s.isSparse())
}

func (f *files) isSparse() bool { return slices.ContainsFunc(f.x, (*table.Table).IsSparse) }

func (f *files) checkTables() error {
	for _, t := range f.x {
		if err := f.checkCells(t); err != nil {
			return err
		}
		f.warnOfCodes(t.Source, t.Data, smallestFeatureCode)
	}
	return nil
}

func (f *files) checkCells(t *table.Table) error {
	if err := t.CheckNumeric(); err != nil {
		return err
	}
	missing, ok := errors.AsType[*table.CellError](t.CheckComplete())
	switch {
	case !ok:
		return nil
	case f.Impute:
		f.sayf("In %s: filling %s with the feature's mean", t.Source, message.Count(missing.Count, "missing cell"))
		if most := slices.Max(countMissing(t)); 2*most > t.Rows && f.model == nil && f.MaxMissing == nil {
			f.warnf("a feature of %s is missing in %d of the %d samples, and is filled in all the same[[; {max-missing} 0.5 leaves such features out]]", t.Source, most, t.Rows)
		}
		return nil
	case f.model != nil:
		return fmt.Errorf("%w; only a model fitted with {impute mean} can fill them", missing)
	}
	return fmt.Errorf("%w; set {impute mean} to fill them[[, or {max-missing} to leave out the features that lack more than a share, such as 0]]", missing)
}

// collapse normalises a table and merges the columns of each name. Counts add
// up, but it is their logarithms that are averaged and compared.
func collapse(t *table.Table, how table.Merge, n *normalizer) (sources [][]int, err error) {
	if how == table.Sum {
		defer n.applyTo(t)
	} else {
		n.applyTo(t)
	}
	return t.Collapse(how)
}

// mergeNames normalises a table, and merges or refuses repeated names, given the
// key of each column. It returns the keys behind the features that are not their own.
func (s *samples) mergeNames(t *table.Table, keys []string, n *normalizer) (map[string][]string, error) {
	behind := map[string][]string{}
	record := func(feature string, keys []string) {
		if len(keys) > 1 || keys[0] != feature {
			behind[feature] = keys
		}
	}
	if s.Collapse == "" {
		n.applyTo(t)
		for j, name := range t.Names {
			record(name, keys[j:j+1])
		}
		err := t.CheckNames()
		if err != nil && len(s.x) > 1 {
			return nil, fmt.Errorf("%w, or remove them with {drop}", err)
		}
		return behind, err
	}
	columns := map[string]int{}
	for _, name := range t.Names {
		columns[name]++
	}
	sources, err := collapse(t, s.Collapse, n)
	if err != nil {
		return behind, err
	}
	var chosen []string
	for j, name := range t.Names {
		record(name, lists.Pick(keys, sources[j]))
		if columns[name] > 1 && s.Collapse == table.MaxVariance {
			chosen = append(chosen, keys[sources[j][0]]+" for "+name)
		}
	}
	s.sayf("Collapsed %s to %s by %s", message.Count(len(keys), "column"), message.Count(t.Cols, "feature"), s.Collapse)
	if chosen != nil {
		s.sayf("It kept %s; coef lists them all", message.Some(chosen, message.Examples))
	}
	return behind, t.CheckNames()
}

// columnKeys tells apart the columns that share a name, as "TP53 [1 of 2]".
func columnKeys(names []string) []string {
	total, seen := make(map[string]int, len(names)), map[string]int{}
	for _, name := range names {
		total[name]++
	}
	keys := slices.Clone(names)
	for j, name := range names {
		if total[name] > 1 {
			seen[name]++
			keys[j] += " [" + strconv.Itoa(seen[name]) + " of " + strconv.Itoa(total[name]) + "]"
		}
	}
	return keys
}
