package study

import (
	"fmt"
	"slices"

	"github.com/saifuse/saifuse/internal/read/names"
	"github.com/saifuse/saifuse/internal/read/table"
)

// featuresInRows decides which way a table runs, given names that features may
// have. The outcomes' ids are asked before those, which numbered samples can
// match by chance, but ids in another spelling only after.
func (l *loader) featuresInRows(t *table.Table, features []string) (inRows bool, why string) {
	if t.Oriented {
		return false, ""
	}
	if l.Transpose != nil {
		return *l.Transpose, "as --transpose says"
	}
	const override = " (--transpose=false overrides this)"
	if inRows, what := l.orientByLength(t); what != "" {
		return inRows, "since there is a column for each " + what + override
	}
	for _, y := range l.y {
		if across, down := l.sampleIDs(t.Names, y, names.FindAsTyped), l.sampleIDs(t.IDs, y, names.FindAsTyped); across != down && !t.RowNumbers {
			return across > down, fmt.Sprintf("since %d column names are sample ids of %s%s", across, y.Source, override)
		}
	}
	if l.y == nil && l.Response != "" {
		if across, down := t.Index(l.Response) >= 0, slices.Contains(t.IDs, l.Response); across != down {
			return down, fmt.Sprintf("since %q names a row%s", l.Response, override)
		}
	}
	across, down := l.known(t.Names, features), l.known(t.IDs, features)
	// Outcomes that are one to a row rule out a chance match of numbers.
	oneToARow := l.y != nil && l.y[0].Rows == t.Rows && t.Rows != t.Cols-len(t.Annotations())
	if t.RowNumbers || oneToARow {
		down = 0
	}
	if across != down {
		return down > across, fmt.Sprintf("since %d row names are names of features%s", down, override)
	}
	for _, y := range l.y {
		if !hasIDs(t) || l.sampleIDs(t.IDs, y, names.FindIDs) > 0 && !allNumbers(y.IDs) {
			break
		}
		// Features called g1, g2 and so on would pass for the samples 1, 2 and so on.
		across, down := l.sampleIDs(t.Names, y, names.FindIDs), l.sampleIDs(t.IDs, y, names.FindIDs)
		if across > down && (!allNumbers(y.IDs) || !oneToARow && 2*across >= t.Cols) {
			return true, fmt.Sprintf("since %d column names are like sample ids of %s%s", across, y.Source, override)
		}
	}
	return l.model != nil && l.model.Origin.Settings[keyTransposed] != nil, "as they were in the fit" + override
}

// orientByLength serves a matrix with no labels, by a list that is as long as
// only one of its sides. It returns what the list is of, or "".
func (l *loader) orientByLength(t *table.Table) (inRows bool, what string) {
	fits := func(n int) bool { return t.Rows != t.Cols && (n == t.Rows || n == t.Cols) }
	switch {
	case t.Names != nil && t.IDs != nil:
	case fits(len(l.sampleNames)):
		return len(l.sampleNames) == t.Cols, "name in " + l.SampleNames
	case t.Format != table.MatrixMarket:
	case fits(len(l.featureNames)):
		return len(l.featureNames) == t.Rows, "sample, by the length of " + l.FeatureNames
	case l.y != nil && fits(l.y[0].Rows):
		return l.y[0].Rows == t.Cols, "row of " + l.y[0].Source
	}
	return false, ""
}

// sampleIDs counts the ids of y that are among the labels, or else the values
// of one of its columns of text.
func (l *loader) sampleIDs(labels []string, y *table.Table, find func(want, have []string) names.Pairing) int {
	if labels == nil {
		return 0
	}
	labels = names.ExtractAll(l.idPattern, labels)
	if hasIDs(y) {
		if n := find(labels, names.ExtractAll(l.idPattern, y.IDs)).Matched; n > 0 {
			return n
		}
	}
	for _, j := range y.Annotations() {
		values := names.ExtractAll(l.idPattern, y.Strings(j))
		distinct := countDistinct(values)
		if 2*distinct <= len(values) && !table.IsIDName(y.Names[j]) {
			continue
		}
		if n := find(labels, values).Matched; 2*n > min(distinct, len(labels)) && n > 1 {
			return n
		}
	}
	return 0
}

// known counts the labels that are among features, as they are or by an alias.
func (l *loader) known(labels, features []string) int {
	if l.aliases == nil {
		return shared(labels, features)
	}
	return max(shared(labels, features), shared(l.aliases.Rename(labels), features))
}

// shared counts the names of a that are in b.
func shared(a, b []string) int {
	if len(a) == 0 || len(b) == 0 {
		return 0
	}
	return len(slices.DeleteFunc(names.Find(a, b), func(at int) bool { return at < 0 }))
}
