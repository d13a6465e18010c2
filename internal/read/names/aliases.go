package names

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/saifuse/saifuse/internal/read/textio"
)

// Aliases maps ids to names. A nil *Aliases maps nothing.
type Aliases struct {
	files []map[string]string
	notes []string
}

// ReadAliases reads tables of ids and names: STRING's protein info file, a
// .chip file, a GEO platform annotation, or any table with the id first and the
// name second. With no paths it returns nil.
func ReadAliases(paths []string, limits textio.Limits) (*Aliases, error) {
	if len(paths) == 0 {
		return nil, nil
	}
	a := &Aliases{}
	for _, path := range paths {
		in, err := textio.Open(path, limits)
		if err != nil {
			return nil, err
		}
		err = a.read(in)
		in.Close()
		if err != nil {
			return nil, err
		}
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
	names, used := slices.Clone(ids), make([]bool, len(a.files))
	for i := range names {
		clear(used)
		for f := 0; f < len(a.files); f++ {
			if name, ok := a.files[f][strings.TrimSpace(names[i])]; ok && !used[f] {
				names[i], used[f], f = name, true, -1
			}
		}
	}
	return names
}

var (
	symbolHeader = regexp.MustCompile(`(?i)^(preferred.?name|(gene|hgnc|mgi|approved|official)?.?symbol)$`)
	// BioMart's gene name is the symbol, but Bioconductor's is a description beside it.
	nameHeader        = regexp.MustCompile(`(?i)^(external.)?gene.?name$`)
	descriptionHeader = regexp.MustCompile(`(?i)(title|description|annotation|gene.?name)$`)
	idHeader          = regexp.MustCompile(`(?i)^(from|alias|probe.*|entrez.*|(.*[ _.])?id)$`)
)

// aliasColumns returns the columns of the ids and names, and whether the row is a header.
func aliasColumns(row []string) (id, name int, header bool) {
	if len(row) > 2 && row[0] == "" { // R's row names, or a margin
		id, name, header = aliasColumns(row[1:])
		return id + 1, name + 1, header
	}
	if name = slices.IndexFunc(row, symbolHeader.MatchString); name < 0 {
		name = slices.IndexFunc(row, nameHeader.MatchString)
	}
	if name < 0 {
		return 0, 1, idHeader.MatchString(row[0])
	}
	for id < len(row)-1 && (id == name || descriptionHeader.MatchString(row[id])) {
		id++
	}
	return id, name, true
}

// isRemark reports whether a line is a comment, or a line of GEO's SOFT format
// outside its table. STRING's header looks like one.
func isRemark(line []byte) bool {
	_, declared := textio.Declared(line)
	return declared || textio.IsBlank(line) || strings.IndexByte("#!^", line[0]) >= 0 && !bytes.HasPrefix(line, []byte("#string_protein_id"))
}

// skipRemarks moves to the table and returns its first lines.
func skipRemarks(in *textio.Reader) [][]byte {
	for next := in.Peek(1); len(next) > 0 && isRemark(next[0]); next = in.Peek(1) {
		in.Next()
	}
	return in.Peek(50)
}

func texts(fields [][]byte) []string {
	row := make([]string, len(fields))
	for j, f := range fields {
		row[j] = textio.Text(f)
	}
	return row
}

func (a *Aliases) read(in *textio.Reader) error {
	in, err := asText(in)
	if err != nil {
		return err
	}
	d := textio.Sniff(skipRemarks(in))
	pairs := aliasTable{names: map[string]string{}, several: map[string]bool{}}
	id, name, headerWidth := -1, -1, 0
	for line, ok := in.Next(); ok; line, ok = in.Next() {
		if bytes.HasPrefix(line, []byte("!platform_table_end")) {
			break
		}
		if isRemark(line) {
			continue
		}
		// Descriptions in tab-separated annotations have stray quotes.
		fields, closed := d.Split(nil, line)
		if !closed && d != textio.Tab {
			fields, _ = in.Fields(line, d)
		}
		if id < 0 {
			row := texts(fields)
			if len(slices.DeleteFunc(slices.Clone(row), func(f string) bool { return f == "" })) < 2 {
				continue // a title
			}
			var header bool
			if id, name, header = aliasColumns(row); header {
				headerWidth = len(row)
				continue
			}
		}
		if headerWidth > 0 && len(fields) == headerWidth+1 && string(fields[0]) == "1" { // R's write.table
			id, name = id+1, name+1
		}
		headerWidth = 0
		if max(id, name) < len(fields) {
			pairs.add(textio.Text(fields[id]), textio.Text(fields[name]))
		}
	}
	if err := in.Err(); err != nil {
		return err
	}
	pairs.finish()
	if len(pairs.names) == 0 {
		return fmt.Errorf("%s: no id has exactly one name; --aliases takes a column of ids and one of names, such as STRING's protein.info file or a probe table", in.Name)
	}
	if n := len(pairs.several); n > 0 {
		a.notes = append(a.notes, fmt.Sprintf("ids with several names in %s, left as they are: %d", in.Name, n))
	}
	a.files = append(a.files, pairs.names)
	return nil
}

// An aliasTable holds one file while it is read.
type aliasTable struct {
	names    map[string]string
	several  map[string]bool // ids with more than one name
	calledNA []string
}

func (t *aliasTable) add(id, name string) {
	switch earlier, seen := t.names[id]; {
	case id == "" || name == "" || name == "---" || name == "-" || name == "#N/A":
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
}
