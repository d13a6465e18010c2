package study

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/internal/read/table"
)

// A layout is the tables with their samples in rows, and a name for every column.
type layout struct {
	*files
	// turned holds the tables whose samples were in columns.
	turned map[*table.Table]bool
	// unnamed counts the features that the tables did not name.
	unnamed int
}

// arrange puts the samples in rows, names every column, and drops those that
// Options.Drop names or that are no features by their nature.
func (f *files) arrange() (*layout, error) {
	l := &layout{files: f, turned: map[*table.Table]bool{}}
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
				return nil, fmt.Errorf("%s has no column of numbers", t.Source)
			}
			t.Transpose()
			l.turned[t] = true
			notef(t, "the features are in rows, %s", why)
		}
	}
	if err := l.nameFeatures(); err != nil {
		return nil, err
	}
	if err := l.nameSamples(); err != nil {
		return nil, err
	}
	for _, t := range l.x {
		l.drop(t, dropped)
		l.skipDecoys(t)
	}
	if l.model == nil {
		// New data need not have the columns that the fitted data was rid ol.
		if k := slices.Index(dropped, false); k >= 0 {
			return nil, fmt.Errorf("{drop} names %q, which is no column of %s", l.Drop[k], l.sources())
		}
	} else if was := l.fitted.Unnamed; l.unnamed > 0 && was != 0 && was != l.unnamed {
		// Names that we made up are only positions, which hold for one width.
		return nil, fmt.Errorf("%s has %s without names, but the model was fitted to %d; give the same columns in the same order, and set {transpose} if the table runs the other way",
			l.sources(), message.Count(l.unnamed, "column"), was)
	}
	return l, nil
}

func (l *layout) arrangeOutcomes(y *table.Table) {
	if roles := l.roles.all(); shared(roles, y.IDs) > shared(roles, y.Names) {
		y.Transpose()
		l.turned[y] = true
		notef(y, "the samples are in columns")
	}
	if y.Names == nil {
		y.Names = lists.NamesOr(nil, "y", y.Cols)
	}
}

// nameFeatures names the columns of tables without a header: from the file of
// Options.FeatureNames, or as they were named in the fit, or else x1, x2 and so on.
func (l *layout) nameFeatures() error {
	bare := slices.DeleteFunc(slices.Clone(l.x), func(t *table.Table) bool { return t.Names != nil })
	for _, t := range bare {
		l.unnamed += t.Cols
	}
	if l.FeatureNames != "" {
		if len(bare) == 0 {
			return fmt.Errorf("%s names its own features; leave out {feature-names}, or map the names with {aliases}", l.sources())
		}
		if len(l.featureNames) != l.unnamed {
			return fmt.Errorf("%s has %s, but %s has %s; if those are its samples, add {transpose}",
				l.FeatureNames, message.Count(len(l.featureNames), "name"), l.sources(), message.Count(l.unnamed, "column"))
		}
	}
	list := lists.NamesOr(nil, "x", l.unnamed)
	for _, listed := range [][]string{l.featureNames, l.fitted.FeatureNames} {
		if l.unnamed > 0 && len(listed) == l.unnamed {
			list, l.unnamed = listed, 0
		}
	}
	for _, t := range bare {
		t.Names, list = slices.Clone(list[:t.Cols]), list[t.Cols:]
	}
	return nil
}

// nameSamples gives the tables without ids those of Options.SampleNames.
func (f *files) nameSamples() error {
	if f.SampleNames == "" {
		f.takeBarcodes()
		return nil
	}
	bare := slices.DeleteFunc(slices.Clone(f.x), hasIDs)
	if len(bare) == 0 {
		return fmt.Errorf("%s names its own samples; leave out {sample-names}", f.sources())
	}
	for _, t := range bare {
		if t.Rows != len(f.sampleNames) {
			return fmt.Errorf("%s has %s, but %s has %s; list one name for each", f.SampleNames, message.Count(len(f.sampleNames), "name"), t.Source, message.Count(t.Rows, "sample"))
		}
		t.IDs, t.RowNumbers = slices.Clone(f.sampleNames), false
	}
	return nil
}

func hasIDs(t *table.Table) bool { return t.IDs != nil && !t.RowNumbers }

// drop removes the columns that Options.Drop names, and marks in used the
// patterns that named one. A column with a role stays, to be taken out later.
func (r *request) drop(t *table.Table, used []bool) {
	var columns []int
	roles := r.roles.all()
	for k, pattern := range r.Drop {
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
func (r *request) markDecoys(t *table.Table) {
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
			if flag != "" && !isDecoy(t.IDs[i]) && !r.inModel(t.IDs[i]) {
				t.IDs[i] = prefix + t.IDs[i]
			}
		}
		columns = append(columns, j)
	}
	t.Drop(columns...)
}

func (r *request) skipDecoys(t *table.Table) {
	remove(t, lists.Where(t.Cols, func(j int) bool { return isDecoy(t.Names[j]) && !r.inModel(t.Names[j]) }), "skipped %s of decoys and contaminants: %s")
}

// inModel reports whether a name is that of a feature of a model that was
// fitted before such names were passed over.
func (r *request) inModel(name string) bool {
	return r.model != nil && !r.fitted.screened() && slices.Contains(r.knownFeatures(nil), name)
}

func skipText(t *table.Table) { remove(t, t.Annotations(), "skipped %s of text: %s") }

// remove drops columns, with a note that is given their count and names.
func remove(t *table.Table, columns []int, note string) {
	if len(columns) == 0 {
		return
	}
	labels := t.Names
	if labels == nil {
		labels = lists.NamesOr(nil, "", t.Cols)
	}
	notef(t, note, message.Count(len(columns), "column"), message.Some(lists.Pick(labels, columns), message.Examples))
	t.Drop(columns...)
}

func notef(t *table.Table, format string, args ...any) {
	t.Notes = append(t.Notes, fmt.Sprintf(format, args...))
}

// sources names the tables of features in a message.
func (f *files) sources() string { return sources(f.x) }

func sources(tables []*table.Table) string {
	var files []string
	for _, t := range tables {
		files = append(files, t.Source)
	}
	return strings.Join(files, " + ")
}
