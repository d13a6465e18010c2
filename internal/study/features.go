package study

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/saifuse/saifuse/internal/read/table"
	"github.com/saifuse/saifuse/internal/read/textio"
)

// features are those of a study that is to be fitted.
type features struct {
	table *table.Table
	// all names them in order, among those that were left out for missing values.
	all []string
}

// buildFeatures makes the matrix of a study that is to be fitted, and records
// the columns behind each feature that is not simply its own column.
func (l *loader) buildFeatures() (*features, error) {
	if err := l.keepSamples(); err != nil {
		return nil, err
	}
	normalizer, err := l.normalizer()
	if err != nil {
		return nil, err
	}
	columns := l.columnNames()
	renamed, err := l.rename(columns)
	if err != nil {
		return nil, err
	}
	nameless := l.nameless(columns)
	kept := l.measured(nameless)
	l.keepColumns([][]int{slices.Clone(kept)})
	t, err := l.join()
	if err != nil {
		return nil, err
	}
	t.Names = pick(renamed, kept)
	if err := l.mergeNames(t, pick(columnKeys(columns), kept), normalizer); err != nil {
		return nil, err
	}

	f := &features{table: t, all: t.Names}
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
func (l *loader) keepSamples() error {
	for _, t := range l.x {
		rows := slices.Compact(slices.Sorted(slices.Values(l.rows[t])))
		t.KeepRows(rows)
		for i, row := range l.rows[t] {
			l.rows[t][i], _ = slices.BinarySearch(rows, row)
		}
		if l.model == nil {
			if err := t.CheckNumeric(); err != nil {
				return err
			}
		}
	}
	return nil
}

// columnNames lists the columns of all tables of features.
func (l *loader) columnNames() (all []string) {
	for _, t := range l.x {
		all = append(all, t.Names...)
	}
	return all
}

// rename returns the names of columns after Options.NamePattern and the aliases.
func (l *loader) rename(columns []string) ([]string, error) {
	if l.aliases == nil {
		return columns, nil
	}
	if err := l.aliases.Settle(columns); err != nil {
		return nil, err
	}
	if err := l.aliases.Check(); err != nil {
		return nil, err
	}
	renamed := l.aliases.Rename(columns)
	changed := where(len(columns), func(j int) bool { return renamed[j] != columns[j] })
	if len(l.Aliases) > 0 {
		l.sayf("The aliases renamed %d of %s", len(changed), count(len(columns), "feature"))
	} else if len(changed) > 0 {
		l.sayf("By --name-pattern %d of %s are renamed, as %q is to %q", len(changed), count(len(columns), "feature"), columns[changed[0]], renamed[changed[0]])
	}
	for _, note := range l.aliases.Notes() {
		l.sayf("%s", capital(note))
	}
	switch {
	case len(changed) > 0 || l.network != nil || l.model != nil || len(columns) == 0:
	case len(l.Aliases) > 0:
		l.warnf("the aliases rename no feature, such as %q; --alias-columns FROM,TO names the columns to use", columns[0])
	default:
		l.warnf("--name-pattern changes the name of no feature, such as %q", columns[0])
	}
	return renamed, nil
}

// nameless marks the rows of a table of genes that have no symbol, and so are
// no one gene. NA is a gene's name if only one row has it.
func (l *loader) nameless(columns []string) []bool {
	marks, first := make([]bool, len(columns)), 0
	for _, t := range l.x {
		blank := where(t.Cols, func(j int) bool {
			return (l.turned[t] || t.Oriented) && (textio.IsMissing(t.Names[j]) || strings.Trim(t.Names[j], "-") == "")
		})
		if len(blank) == 1 && strings.EqualFold(t.Names[blank[0]], "na") || len(blank) == 1 && strings.EqualFold(t.Names[blank[0]], "nan") {
			blank = nil
		}
		for _, j := range blank {
			marks[first+j] = true
		}
		if first += t.Cols; len(blank) > 0 {
			l.sayf("Left out %s of %s with no name, from %s", count(len(blank), "row"), t.Source, t.LocateColumn(blank[0]))
		}
	}
	return marks
}

// measured lists the columns, counted through all tables, that have a name and
// enough values.
func (l *loader) measured(nameless []bool) (kept []int) {
	var never, seldom []string
	first := 0
	for _, t := range l.x {
		missing := countMissing(t)
		for j, n := range missing {
			switch {
			case nameless[first+j]:
			case n == t.Rows:
				never = append(never, t.Names[j])
			case l.MaxMissing != nil && float64(n)/float64(t.Rows) > *l.MaxMissing:
				seldom = append(seldom, t.Names[j])
			default:
				kept = append(kept, first+j)
			}
		}
		first += t.Cols
	}
	if never != nil {
		l.sayf("Left out %s with no value in any sample: %s", count(len(never), "feature"), some(never, choices))
	}
	if seldom != nil {
		l.sayf("Left out %s missing in more than %.4g%% of the samples: %s", count(len(seldom), "feature"), 100**l.MaxMissing, some(seldom, choices))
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
func (l *loader) join() (*table.Table, error) {
	for _, t := range l.x {
		if err := l.checkCells(t); err != nil {
			return nil, err
		}
		l.warnOfCodes(t.Source, t.Data, smallestFeatureCode)
	}
	columns := l.columnNames()
	if len(columns) == 0 {
		return nil, fmt.Errorf("%s has no column of numbers left to be a feature", l.sources())
	}
	if len(l.x) == 1 {
		return l.x[0], nil
	}
	joined := l.newTable(len(columns))
	joined.Names = columns
	for _, t := range l.x {
		column := make([]float64, t.Rows)
		for j := range t.Cols {
			t.Column(column, j)
			joined.Append(pick(column, l.rows[t]))
		}
	}
	return joined, nil
}

// newTable returns a table of the samples, which is sparse if a file is.
func (l *loader) newTable(columns int) *table.Table {
	return table.New(l.sources(), len(l.study.Samples), columns, l.isSparse())
}

func (l *loader) isSparse() bool { return slices.ContainsFunc(l.x, (*table.Table).IsSparse) }

func (l *loader) checkCells(t *table.Table) error {
	if err := t.CheckNumeric(); err != nil {
		return err
	}
	missing, ok := errors.AsType[*table.CellError](t.CheckComplete())
	switch {
	case !ok:
		return nil
	case l.Impute:
		l.sayf("In %s: filling %s with the feature's mean", t.Source, count(missing.Count, "missing cell"))
		if most := slices.Max(countMissing(t)); 2*most > t.Rows && l.model == nil && l.MaxMissing == nil {
			l.warnf("a feature of %s is missing in %d of the %d samples, and is filled in all the same; --max-missing 0.5 leaves such features out", t.Source, most, t.Rows)
		}
		return nil
	case l.model != nil:
		return fmt.Errorf("%w; only a model fitted with --impute mean can fill them", missing)
	}
	return fmt.Errorf("%w; --impute mean fills them, and --max-missing leaves out the features that lack more than a share, such as 0", missing)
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
// key of each column.
func (l *loader) mergeNames(t *table.Table, keys []string, n *normalizer) error {
	if l.Collapse == "" {
		n.applyTo(t)
		for j, name := range t.Names {
			l.recordColumns(name, keys[j:j+1])
		}
		err := t.CheckNames()
		if err != nil && len(l.x) > 1 {
			return fmt.Errorf("%w, or remove them with --drop", err)
		}
		return err
	}
	columns := map[string]int{}
	for _, name := range t.Names {
		columns[name]++
	}
	sources, err := collapse(t, l.Collapse, n)
	if err != nil {
		return err
	}
	var chosen []string
	for j, name := range t.Names {
		l.recordColumns(name, pick(keys, sources[j]))
		if columns[name] > 1 && l.Collapse == table.MaxVariance {
			chosen = append(chosen, keys[sources[j][0]]+" for "+name)
		}
	}
	l.sayf("Collapsed %s to %s by %s", count(len(keys), "column"), count(t.Cols, "feature"), l.Collapse)
	if chosen != nil {
		l.sayf("It kept %s; coef lists them all", some(chosen, examples))
	}
	return t.CheckNames()
}

func (l *loader) recordColumns(feature string, keys []string) {
	if len(keys) > 1 || keys[0] != feature {
		l.settings().set(keyColumns+feature, keys...)
	}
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
