package study

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/saifuse/saifuse/internal/read/table"
)

// arrange puts the samples in rows, names every column, and drops those that
// Options.Drop names or that are no features by their nature.
func (l *loader) arrange() error {
	for _, y := range l.y {
		l.arrangeOutcomes(y)
	}
	known, dropped := l.knownFeatures(l.network), make([]bool, len(l.Drop))
	for _, t := range l.x {
		if inRows, why := l.featuresInRows(t, known); inRows {
			l.markDecoys(t)
			l.drop(t, dropped)
			skipText(t)
			if t.Cols == 0 {
				return fmt.Errorf("%s has no column of numbers", t.Source)
			}
			t.Transpose()
			l.turned[t] = true
			notef(t, "the features are in rows, %s", why)
			l.settings().set(keyTransposed, "yes")
		}
	}
	if err := l.nameFeatures(); err != nil {
		return err
	}
	if err := l.nameSamples(); err != nil {
		return err
	}
	for _, t := range l.x {
		l.drop(t, dropped)
		l.skipDecoys(t)
	}
	if l.model == nil {
		// New data need not have the columns that the fitted data was rid of.
		if k := slices.Index(dropped, false); k >= 0 {
			return fmt.Errorf("--drop names %q, which is no column of %s", l.Drop[k], l.sources())
		}
	} else if was := l.settings().get(keyUnnamed); l.unnamed > 0 && was != "" && was != strconv.Itoa(l.unnamed) {
		// Names that we made up are only positions, which hold for one width.
		return fmt.Errorf("%s has %s without names, but the model was fitted to %s; give the same columns in the same order, and set --transpose if the table runs the other way",
			l.sources(), count(l.unnamed, "column"), was)
	}
	return nil
}

func (l *loader) arrangeOutcomes(y *table.Table) {
	if roles := l.roles(); shared(roles, y.IDs) > shared(roles, y.Names) {
		y.Transpose()
		l.turned[y] = true
		notef(y, "the samples are in columns")
	}
	if y.Names == nil {
		y.Names = numbered("y", 0, y.Cols)
	}
}

// nameFeatures names the columns of tables without a header: from the file of
// Options.FeatureNames, or as they were named in the fit, or else x1, x2 and so on.
func (l *loader) nameFeatures() error {
	bare := slices.DeleteFunc(slices.Clone(l.x), func(t *table.Table) bool { return t.Names != nil })
	for _, t := range bare {
		l.unnamed += t.Cols
	}
	if l.FeatureNames != "" {
		if len(bare) == 0 {
			return fmt.Errorf("%s names its own features; leave out --feature-names, or map the names with --aliases", l.sources())
		}
		if len(l.featureNames) != l.unnamed {
			return fmt.Errorf("%s has %s, but %s has %s; if those are its samples, add --transpose",
				l.FeatureNames, count(len(l.featureNames), "name"), l.sources(), count(l.unnamed, "column"))
		}
		l.settings().set(keyFeatureNames, l.featureNames...)
	}
	list := numbered("x", 0, l.unnamed)
	if given := l.settings()[keyFeatureNames]; len(given) == l.unnamed {
		list, l.unnamed = given, 0
	}
	for _, t := range bare {
		t.Names, list = slices.Clone(list[:t.Cols]), list[t.Cols:]
	}
	return nil
}

// nameSamples gives the tables without ids those of Options.SampleNames.
func (l *loader) nameSamples() error {
	if l.SampleNames == "" {
		return nil
	}
	bare := slices.DeleteFunc(slices.Clone(l.x), hasIDs)
	if len(bare) == 0 {
		return fmt.Errorf("%s names its own samples; leave out --sample-names", l.sources())
	}
	for _, t := range bare {
		if t.Rows != len(l.sampleNames) {
			return fmt.Errorf("%s has %s, but %s has %s; list one name for each", l.SampleNames, count(len(l.sampleNames), "name"), t.Source, count(t.Rows, "sample"))
		}
		t.IDs, t.RowNumbers = slices.Clone(l.sampleNames), false
	}
	return nil
}

func hasIDs(t *table.Table) bool { return t.IDs != nil && !t.RowNumbers }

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
		// The reader has taken out the columns of ids, and those that are no features.
		used[k] = used[k] || slices.ContainsFunc(t.Omitted, wildcard.MatchString) || slices.ContainsFunc(t.OtherIDs, func(c table.IDColumn) bool { return wildcard.MatchString(c.Name) })
	}
	slices.Sort(columns)
	remove(t, slices.Compact(columns), "dropped %s: %s")
}

// decoyMarks gives, for each column in which MaxQuant flags a row with "+", the
// prefix that it puts before the ids of most such rows.
var decoyMarks = map[string]string{"Reverse": "REV__", "Potential contaminant": "CON__", "Contaminant": "CON__"}

func isDecoy(name string) bool {
	return strings.HasPrefix(name, "REV__") || strings.HasPrefix(name, "CON__")
}

// markDecoys moves MaxQuant's flags from their columns into the rows' ids.
func (l *loader) markDecoys(t *table.Table) {
	var columns []int
	for j, name := range t.Names {
		prefix, flags := decoyMarks[name], []string(nil)
		if prefix != "" && t.IDs != nil {
			flags = t.Strings(j)
		}
		if flags == nil || slices.ContainsFunc(flags, func(flag string) bool { return flag != "" && flag != "+" }) {
			continue
		}
		for i, flag := range flags {
			if flag != "" && !isDecoy(t.IDs[i]) && !l.inModel(t.IDs[i]) {
				t.IDs[i] = prefix + t.IDs[i]
			}
		}
		columns = append(columns, j)
	}
	t.Drop(columns...)
}

func (l *loader) skipDecoys(t *table.Table) {
	remove(t, where(t.Cols, func(j int) bool { return isDecoy(t.Names[j]) && !l.inModel(t.Names[j]) }), "skipped %s of decoys and contaminants: %s")
}

// inModel reports whether a name is that of a feature of a model that was
// fitted before such names were passed over.
func (l *loader) inModel(name string) bool {
	return l.model != nil && l.settings()[keyDetected+"x1"] == nil && slices.Contains(l.knownFeatures(nil), name)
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
	notef(t, note, count(len(columns), "column"), some(pick(labels, columns), examples))
	t.Drop(columns...)
}

func notef(t *table.Table, format string, args ...any) {
	t.Notes = append(t.Notes, fmt.Sprintf(format, args...))
}

// sources names the tables of features in a message.
func (l *loader) sources() string { return sources(l.x) }

func sources(tables []*table.Table) string {
	var files []string
	for _, t := range tables {
		files = append(files, t.Source)
	}
	return strings.Join(files, " + ")
}
