package study

import (
	"fmt"
	"slices"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/read/names"
	"github.com/saifuse/saifuse/internal/read/table"
)

// featuresInRows decides which way a table runs, given names that features may
// have. The outcomes' ids are asked before those, which numbered samples can
// match by chance, but ids in another spelling only after.
func (f *files) featuresInRows(t *table.Table, features []string) (inRows bool, why string) {
	if t.Oriented {
		return false, ""
	}
	if f.Transpose != nil {
		return *f.Transpose, "as {transpose} says"
	}
	const override = " ({transpose=false} overrides this)"
	if inRows, what := f.orientByLength(t); what != "" {
		return inRows, "since there is a column for each " + what + override
	}
	for _, y := range f.y {
		if across, down := f.sampleIDs(t.Names, y, names.FindAsTyped), f.sampleIDs(t.IDs, y, names.FindAsTyped); across != down && !t.RowNumbers {
			return across > down, fmt.Sprintf("since %d column names are sample ids of %s%s", across, y.Source, override)
		}
	}
	if f.y == nil && f.Response != "" {
		if across, down := t.Index(f.Response) >= 0, slices.Contains(t.IDs, f.Response); across != down {
			return down, fmt.Sprintf("since %q names a row%s", f.Response, override)
		}
	}
	across, down := f.known(t.Names, features), f.known(t.IDs, features)
	// Outcomes that are one to a row rule out a chance match of numbers.
	oneToARow := f.y != nil && f.y[0].Rows == t.Rows && t.Rows != t.Cols-len(t.Annotations())
	if t.RowNumbers || oneToARow {
		down = 0
	}
	if across != down {
		return down > across, fmt.Sprintf("since %d row names are names of features%s", down, override)
	}
	for _, y := range f.y {
		if !hasIDs(t) || f.sampleIDs(t.IDs, y, names.FindIDs) > 0 && !allNumbers(y.IDs) {
			break
		}
		// Features called g1, g2 and so on would pass for the samples 1, 2 and so on.
		across, down := f.sampleIDs(t.Names, y, names.FindIDs), f.sampleIDs(t.IDs, y, names.FindIDs)
		if across > down && (!allNumbers(y.IDs) || !oneToARow && 2*across >= t.Cols) {
			return true, fmt.Sprintf("since %d column names are like sample ids of %s%s", across, y.Source, override)
		}
	}
	return f.fitted.Transposed, "as they were in the fit" + override
}

// orientByLength serves a matrix with no labels, by a list that is as long as
// only one of its sides. It returns what the list is of, or "".
func (f *files) orientByLength(t *table.Table) (inRows bool, what string) {
	fits := func(n int) bool { return t.Rows != t.Cols && (n == t.Rows || n == t.Cols) }
	switch {
	case t.Names != nil && t.IDs != nil:
	case fits(len(f.sampleNames)):
		return len(f.sampleNames) == t.Cols, "name in " + f.SampleNames
	case t.Format != table.MatrixMarket:
	case t.Barcodes != nil && fits(len(t.Barcodes.IDs)):
		return len(t.Barcodes.IDs) == t.Cols, "name in " + t.Barcodes.Name
	case fits(len(f.featureNames)):
		return len(f.featureNames) == t.Rows, "sample, by the length of " + f.FeatureNames
	case f.y != nil && fits(f.y[0].Rows):
		return f.y[0].Rows == t.Cols, "row of " + f.y[0].Source
	}
	return false, ""
}

// sampleIDs counts the ids of y that are among the labels, or else the values
// of one of its columns of text.
func (r *request) sampleIDs(labels []string, y *table.Table, find func(want, have []string) names.Pairing) int {
	if labels == nil {
		return 0
	}
	labels = names.ExtractAll(r.idPattern, labels)
	if hasIDs(y) {
		if n := find(labels, names.ExtractAll(r.idPattern, y.IDs)).Matched; n > 0 {
			return n
		}
	}
	for _, j := range y.Annotations() {
		values := names.ExtractAll(r.idPattern, y.Strings(j))
		distinct := lists.CountDistinct(values)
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
func (f *files) known(labels, features []string) int {
	if f.aliases == nil {
		return shared(labels, features)
	}
	return max(shared(labels, features), shared(f.aliases.Rename(labels), features))
}

// shared counts the names of a that are in b.
func shared(a, b []string) int {
	if len(a) == 0 || len(b) == 0 {
		return 0
	}
	return len(slices.DeleteFunc(names.Find(a, b), func(at int) bool { return at < 0 }))
}
