package study

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/saifuse/saifuse/internal/read/names"
	"github.com/saifuse/saifuse/internal/read/table"
)

// arrange puts the samples in rows, names every column, applies Options.Drop
// and pairs the tables' rows. Features lists names that features may have, and
// inRows is the orientation to assume where nothing tells.
func (l *loader) arrange(features []string, inRows bool) error {
	l.arrangeOutcomes()
	dropped := make([]bool, len(l.Drop))
	for _, t := range l.x {
		if transpose, why := l.featuresInRows(t, features, inRows); transpose {
			l.drop(t, dropped)
			skipText(t)
			if t.Cols == 0 {
				return fmt.Errorf("%s has no column of numbers", t.Source)
			}
			t.Transpose()
			t.Notes = append(t.Notes, "the features are in rows, "+why)
			l.settings().set(keyTransposed, "yes")
		}
	}
	if err := l.nameFeatures(); err != nil {
		return err
	}
	for _, t := range l.x {
		l.drop(t, dropped)
	}
	// New data need not have the columns that the fitted data was rid of.
	if k := slices.Index(dropped, false); k >= 0 && l.model == nil {
		return fmt.Errorf("--drop names %q, which is no column of %s", l.Drop[k], l.sources())
	}
	return l.pairSamples()
}

func (l *loader) arrangeOutcomes() {
	y := l.y
	if y == nil {
		return
	}
	if roles := l.roles(); shared(roles, y.IDs) > shared(roles, y.Names) {
		y.Transpose()
		y.Notes = append(y.Notes, "the samples are in columns")
	}
	if y.Names == nil {
		y.Names = numbered("y", 0, y.Cols)
	}
}

// featuresInRows decides which way a table runs. The outcomes' ids are asked
// before the features' names, which numbered samples can match by chance.
func (l *loader) featuresInRows(t *table.Table, features []string, otherwise bool) (inRows bool, why string) {
	if t.Oriented {
		return false, ""
	}
	if l.Transpose != nil {
		return *l.Transpose, "as --transpose says"
	}
	const override = " (--transpose=false overrides this)"
	if l.y != nil && !t.RowNumbers {
		if across, down := l.sampleIDs(t.Names), l.sampleIDs(t.IDs); across != down {
			return across > down, fmt.Sprintf("since %d column names are sample ids of %s%s", across, l.y.Source, override)
		}
	}
	if l.y == nil && l.Response != "" {
		if across, down := t.Index(l.Response) >= 0, slices.Contains(t.IDs, l.Response); across != down {
			return down, fmt.Sprintf("since %q names a row%s", l.Response, override)
		}
	}
	across, down := l.known(t.Names, features), l.known(t.IDs, features)
	// Outcomes that are one to a row rule out a chance match of numbers.
	if t.RowNumbers || l.y != nil && l.y.Rows == t.Rows && t.Rows != t.Cols-len(t.Annotations()) {
		down = 0
	}
	if across != down {
		return down > across, fmt.Sprintf("since %d row names are names of features%s", down, override)
	}
	return otherwise, "as they were in the fit" + override
}

// sampleIDs counts the labels that are ids of the outcomes, or else values of
// one of their columns of text.
func (l *loader) sampleIDs(labels []string) (most int) {
	if !l.y.RowNumbers {
		most = shared(labels, l.y.IDs)
	}
	for _, j := range l.y.Annotations() {
		if values := l.y.Strings(j); most == 0 && 2*shared(labels, values) > len(values) {
			most = shared(labels, values)
		}
	}
	return most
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

// nameFeatures names the columns of tables without a header: from the file of
// Options.FeatureNames, or as they were named in the fit, or else x1, x2 and so on.
func (l *loader) nameFeatures() error {
	bare := slices.DeleteFunc(slices.Clone(l.x), func(t *table.Table) bool { return t.Names != nil })
	for _, t := range bare {
		l.unnamed += t.Cols
	}
	list := numbered("x", 0, l.unnamed)
	if l.FeatureNames != "" {
		if len(bare) == 0 {
			return fmt.Errorf("%s names its own features; leave out --feature-names, or map the names with --aliases", l.sources())
		}
		var err error
		if list, err = names.ReadList(l.FeatureNames, l.Limits); err != nil {
			return err
		}
		if len(list) != l.unnamed {
			return fmt.Errorf("%s has %s, but %s has %s; if those are its samples, add --transpose",
				l.FeatureNames, count(len(list), "name"), l.sources(), count(l.unnamed, "column"))
		}
		l.settings().set(keyFeatureNames, list...)
	}
	if given := l.settings()[keyFeatureNames]; len(given) == l.unnamed {
		list, l.unnamed = given, 0
	}
	for _, t := range bare {
		t.Names, list = slices.Clone(list[:t.Cols]), list[t.Cols:]
	}
	return nil
}

// drop removes the columns that Options.Drop names, and marks in used the
// patterns that named one. A column with a role stays, to be taken out later.
func (l *loader) drop(t *table.Table, used []bool) {
	var columns []int
	roles := l.roles()
	for k, pattern := range l.Drop {
		wildcard := regexp.MustCompile(`(?s)^` + strings.ReplaceAll(regexp.QuoteMeta(strings.ToValidUTF8(pattern, "")), `\*`, ".*") + `$`)
		for j, name := range t.Names {
			if wildcard.MatchString(name) {
				used[k] = true
				if !slices.Contains(roles, name) {
					columns = append(columns, j)
				}
			}
		}
	}
	slices.Sort(columns)
	remove(t, slices.Compact(columns), "dropped %s: %s")
}

func (l *loader) skipText() error {
	for _, t := range l.x {
		skipText(t)
	}
	return nil
}

func skipText(t *table.Table) { remove(t, t.Annotations(), "skipped %s of text: %s") }

// remove drops columns, with a note that is given their count and names.
func remove(t *table.Table, columns []int, note string) {
	if len(columns) == 0 {
		return
	}
	labels := t.Names
	if labels == nil {
		labels = numbered("", 0, t.Cols)
	}
	t.Notes = append(t.Notes, fmt.Sprintf(note, count(len(columns), "column"), some(pick(labels, columns), examples)))
	t.Drop(columns...)
}

// sources names the tables of features in a message.
func (l *loader) sources() string {
	var files []string
	for _, t := range l.x {
		files = append(files, t.Source)
	}
	return strings.Join(files, " + ")
}
