package study

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/saifuse/saifuse/internal/read/table"
)

// buildFeatures makes the matrix of a study that is to be fitted.
func (l *loader) buildFeatures() error {
	t, err := l.join()
	if err != nil {
		return err
	}
	if err := l.mergeNames(t); err != nil {
		return err
	}
	l.study.Data.X, l.study.Data.Features = t.Matrix(), t.Names
	return nil
}

// join checks the cells of the selected samples, and returns them as one table.
func (l *loader) join() (*table.Table, error) {
	joined := &table.Table{Source: l.sources(), Rows: len(l.study.Samples), ColumnMajor: true}
	for _, t := range l.x {
		rows := slices.Sorted(slices.Values(l.rows[t]))
		t.KeepRows(rows)
		for i, row := range l.rows[t] {
			l.rows[t][i], _ = slices.BinarySearch(rows, row)
		}
		if err := l.checkCells(t); err != nil {
			return nil, err
		}
		joined.Cols, joined.Names = joined.Cols+t.Cols, append(joined.Names, t.Names...)
	}
	if joined.Cols == 0 {
		return nil, fmt.Errorf("%s has no column of numbers left to be a feature", joined.Source)
	}
	if len(l.x) == 1 {
		return l.x[0], nil
	}
	joined.Data = make([]float64, 0, joined.Rows*joined.Cols)
	for _, t := range l.x {
		rows := l.rows[t]
		for j := range t.Cols {
			for _, row := range rows {
				joined.Data = append(joined.Data, t.At(row, j))
			}
		}
	}
	return joined, nil
}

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
		return nil
	case l.model != nil:
		return fmt.Errorf("%w; only a model fitted with --impute mean can fill them", missing)
	}
	return fmt.Errorf("%w; --impute mean fills them", missing)
}

// mergeNames applies the aliases, then merges or refuses repeated names. It
// records the columns behind each feature that is not simply its own column.
func (l *loader) mergeNames(t *table.Table) error {
	keys := columnKeys(t.Names)
	if l.aliases != nil {
		renamed := l.aliases.Rename(t.Names)
		changed := where(t.Cols, func(j int) bool { return renamed[j] != t.Names[j] })
		l.sayf("The aliases renamed %d of %s", len(changed), count(t.Cols, "feature"))
		t.Names = renamed
	}
	if l.Collapse == "" {
		for j, name := range t.Names {
			l.recordColumns(name, keys[j:j+1])
		}
		err := t.CheckNames()
		if err != nil && len(l.x) > 1 {
			return fmt.Errorf("%w, or remove them with --drop", err)
		}
		return err
	}
	sources, err := t.Collapse(l.Collapse)
	if err != nil {
		return err
	}
	for j, name := range t.Names {
		l.recordColumns(name, pick(keys, sources[j]))
	}
	l.sayf("Collapsed %s to %s by %s", count(len(keys), "column"), count(t.Cols, "feature"), l.Collapse)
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
