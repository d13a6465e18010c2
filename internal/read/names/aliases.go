package names

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/saifuse/saifuse/internal/read/textio"
)

// AliasOptions say how ids become names.
type AliasOptions struct {
	// Columns has the columns of the ids and of the names, by heading or by
	// number from 1, or is nil.
	Columns []string
	// Pattern, if set, applies to every name before any table, and to the tables.
	Pattern *regexp.Regexp
	Limits  textio.Limits
}

// Aliases maps ids to names. A nil *Aliases maps nothing.
type Aliases struct {
	options AliasOptions
	files   []*aliasFile
	notes   []string
}

// ReadAliases reads tables of ids and names: STRING's protein info file, a
// .chip file, a GEO platform annotation, NCBI's gene_info, or any table with the
// id first and the name second. With no paths and no pattern it returns nil.
func ReadAliases(paths []string, options AliasOptions) (*Aliases, error) {
	if len(paths) == 0 && options.Pattern == nil {
		return nil, nil
	}
	a := &Aliases{options: options}
	for _, path := range paths {
		f := &aliasFile{path: path, options: options}
		if err := f.open(f.read); err != nil {
			return nil, err
		}
		a.files = append(a.files, f)
	}
	if len(paths) > 0 && options.Columns != nil && !slices.ContainsFunc(a.files, func(f *aliasFile) bool { return f.named }) {
		f := a.files[0]
		return nil, fmt.Errorf("%s does not have both columns of {alias-columns} %s; its first row is %s", f.name, strings.Join(options.Columns, ","), quoted(f.top, len(f.top)))
	}
	return a, nil
}

// Rename returns the name of each id; one that no file maps stays as it is.
// Each file applies at most once, in any order, so that one may map probes to
// Entrez ids and another those to symbols.
func (a *Aliases) Rename(ids []string) []string {
	if a == nil {
		return ids
	}
	names, used := slices.Clone(ExtractAll(a.options.Pattern, ids)), make([]bool, len(a.files))
	for i := range names {
		clear(used)
		for f := 0; f < len(a.files); f++ {
			if name, _ := a.files[f].lookUp(names[i]); name != "" && !used[f] {
				names[i], used[f], f = name, true, -1
			}
		}
	}
	return names
}

// Settle makes sure that the tables serve a list of features or nodes. If they
// know few of them, as ids or as names, the column that holds them is looked for.
func (a *Aliases) Settle(ids []string) error {
	if a == nil || len(a.files) == 0 {
		return nil
	}
	ids = ExtractAll(a.options.Pattern, ids)
	known := a.known(ids)
	for _, f := range a.files {
		if 4*known >= min(len(ids), f.rows) || f.named || len(f.top) <= 2 || !isRegular(f.path) {
			continue
		}
		column, err := f.columnOf(ids, 2*known)
		if err != nil {
			return err
		}
		if column >= 0 {
			if err := f.open(func(in *textio.Reader) error { return f.readColumn(in, column) }); err != nil {
				return err
			}
			a.notes = append(a.notes, fmt.Sprintf("the ids of %s are taken from its column %s ({alias-columns} overrides this)", f.name, f.heading(column)))
			known = a.known(ids)
		}
	}
	for _, f := range a.files {
		byVersion := slices.DeleteFunc(slices.Clone(ids), func(id string) bool { _, loosely := f.lookUp(id); return !loosely })
		if len(byVersion) > 0 {
			a.notes = append(a.notes, fmt.Sprintf("%d ids were found in %s regardless of the Ensembl version, as %q", len(byVersion), f.name, byVersion[0]))
		}
	}
	return nil
}

// known counts the ids that some table maps, or else has for a name.
func (a *Aliases) known(ids []string) (n int) {
	others := map[string]bool{}
	for _, id := range ids {
		if slices.ContainsFunc(a.files, func(f *aliasFile) bool { name, _ := f.lookUp(id); return name != "" }) {
			n++
		} else {
			others[id] = true
		}
	}
	for _, f := range a.files {
		for _, t := range f.tables {
			for _, name := range t.names {
				if others[name] {
					delete(others, name)
					n++
				}
			}
		}
	}
	return n
}

// Check refuses a table that maps nothing, once every list has been settled.
func (a *Aliases) Check() error {
	for _, f := range a.tables() {
		if !slices.ContainsFunc(f.tables, func(t *aliasTable) bool { return len(t.names) > 0 }) {
			return f.useless()
		}
	}
	return nil
}

// Notes says what was detected in the tables or passed over, in phrases.
func (a *Aliases) Notes() (notes []string) {
	for _, f := range a.tables() {
		if n := len(f.tables[0].several); n > 0 {
			notes = append(notes, fmt.Sprintf("ids with several names in %s, left as they are: %d", f.name, n))
		}
	}
	if a != nil {
		notes = append(notes, a.notes...)
	}
	return notes
}

func (a *Aliases) tables() []*aliasFile {
	if a == nil {
		return nil
	}
	return a.files
}

// An aliasTable maps one column of a file to its names.
type aliasTable struct {
	names    map[string]string
	several  map[string]bool   // ids with more than one name
	stems    map[string]string // by Ensembl id less its version; "" if the versions disagree
	calledNA []string
}

func (t *aliasTable) add(id, name string) {
	switch earlier, seen := t.names[id]; {
	case id == "" || id == "-" || id == "NA" || name == "" || name == "---" || name == "-" || name == "#N/A":
	case name == "NA":
		t.calledNA = append(t.calledNA, id)
	case strings.Contains(name, "///") || seen && earlier != name:
		t.several[id] = true
	default:
		t.names[id] = name
	}
}

// finish drops the ambiguous ids. NA is a gene's name if one id has it, and
// R's mark for no name if several do.
func (t *aliasTable) finish() {
	for id := range t.several {
		delete(t.names, id)
	}
	if len(t.calledNA) == 1 && t.names[t.calledNA[0]] == "" {
		t.names[t.calledNA[0]] = "NA"
	}
	t.stems = map[string]string{}
	for id, name := range t.names {
		if stem := ensemblStem(id); stem != "" {
			if other, seen := t.stems[stem]; seen && other != name {
				name = ""
			}
			t.stems[stem] = name
		}
	}
}
