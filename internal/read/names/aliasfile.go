package names

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/saifuse/saifuse/internal/lazy"
	"github.com/saifuse/saifuse/internal/read/textio"
)

// An aliasFile is one table of aliases.
type aliasFile struct {
	path, name string
	options    AliasOptions

	top      []string // the first row
	header   bool     // it names the columns
	from, to int      // the columns of the ids and of the names
	named    bool     // those are AliasOptions.Columns
	rows     int

	tables []*aliasTable // for each column of ids that is in use, the latest first
}

// lookUp returns the name of an id or "", and whether its version was overlooked.
func (f *aliasFile) lookUp(id string) (name string, loosely bool) {
	id = strings.TrimSpace(id)
	for _, t := range f.tables {
		if name, ok := t.names[id]; ok {
			return name, false
		}
		if name := t.stems[ensemblStem(id)]; name != "" && !t.several[id] {
			return name, true
		}
	}
	return "", false
}

func (f *aliasFile) open(read func(*textio.Reader) error) error {
	in, err := textio.Open(f.path, f.options.Limits)
	if err != nil {
		return err
	}
	defer in.Close()
	f.name = in.Name
	return read(in)
}

func (f *aliasFile) read(in *textio.Reader) error {
	if err := f.readColumn(in, -1); err != nil {
		return err
	}
	// With more columns, another may yet prove to hold the ids.
	if len(f.tables[0].names) == 0 && len(f.top) <= 2 {
		return f.useless()
	}
	return nil
}

func (f *aliasFile) useless() error {
	return fmt.Errorf("%s: no id has exactly one name; {aliases} takes a column of ids and one of names, such as STRING's protein.info file or a probe table, and {alias-columns} FROM,TO says which they are", f.name)
}

// readColumn maps a column to the names; -1 stands for the usual column of ids.
func (f *aliasFile) readColumn(in *textio.Reader, column int) error {
	t := &aliasTable{names: map[string]string{}, several: map[string]bool{}}
	err := f.scan(in, func(fields [][]byte) {
		if column < 0 {
			column = f.from
		}
		if max(column, f.to) < len(fields) {
			t.add(f.text(fields[column]), f.text(fields[f.to]))
		}
	})
	t.finish()
	f.tables = slices.Insert(f.tables, 0, t)
	return err
}

func (f *aliasFile) text(field []byte) string {
	return Extract(f.options.Pattern, textio.Text(field))
}

// columnOf returns the column that holds most of the ids, or -1 if none holds
// more than least, and a quarter of what it could.
func (f *aliasFile) columnOf(ids []string, least int) (int, error) {
	key := func(id string) string { return cmp.Or(ensemblStem(id), id) }
	wanted := make(map[string]bool, len(ids))
	for _, id := range ids {
		wanted[key(id)] = true
	}
	found := make([]map[string]bool, len(f.top))
	for j := range found {
		found[j] = map[string]bool{}
	}
	err := f.open(func(in *textio.Reader) error {
		return f.scan(in, func(fields [][]byte) {
			for j, field := range fields[:min(len(fields), len(found))] {
				if id := key(f.text(field)); wanted[id] {
					found[j][id] = true
				}
			}
		})
	})
	best := -1
	for j, held := range found {
		// Row numbers are no ids, although Entrez ids are among them.
		if n := len(held); n > least && 4*n >= min(len(ids), f.rows) && j != f.to && j != f.from && f.top[j] != "" {
			best, least = j, n
		}
	}
	return best, err
}

func (f *aliasFile) heading(column int) string {
	if f.header {
		return strconv.Quote(f.top[column])
	}
	return strconv.Itoa(column + 1)
}

// scan finds the columns, and then calls visit with each row of data.
func (f *aliasFile) scan(in *textio.Reader, visit func(fields [][]byte)) error {
	f.top, f.rows = nil, 0
	return eachRow(in, f.isRemark, func(fields [][]byte, _ int) error {
		if f.top == nil {
			row := texts(fields)
			if len(filled(row)) < 2 {
				return nil // a title
			}
			row[0] = strings.TrimPrefix(row[0], "#")
			if f.findColumns(row); f.header {
				return nil
			}
		}
		if f.rows == 0 && f.header && len(fields) == len(f.top)+1 && string(fields[0]) == "1" { // R's write.table
			f.findColumns(slices.Insert(f.top, 0, ""))
		}
		f.rows++
		visit(fields)
		return nil
	})
}

func (f *aliasFile) findColumns(row []string) {
	f.top = row
	f.from, f.to, f.header = aliasColumns(row)
	if f.options.Columns == nil {
		return
	}
	places := Find([]string{strings.TrimPrefix(f.options.Columns[0], "#"), strings.TrimPrefix(f.options.Columns[1], "#")}, row)
	headed := false
	for k, column := range f.options.Columns {
		if n := number(column); n >= 1 && n <= len(row) {
			places[k] = n - 1
		} else {
			headed = true
		}
	}
	if f.named = !slices.Contains(places, -1); f.named {
		f.from, f.to, f.header = places[0], places[1], f.header || headed
	}
}

var (
	symbolHeader = lazy.Regexp(`(?i)^(preferred.?name|(gene|hgnc|mgi|approved|official)?.?symbol)$`)
	// BioMart's gene name is the symbol, but Bioconductor's is a description beside it.
	nameHeader        = lazy.Regexp(`(?i)^(external.)?gene.?name$`)
	descriptionHeader = lazy.Regexp(`(?i)(title|description|annotation|gene.?name|^tax.?id)$`)
	idHeader          = lazy.Regexp(`(?i)^(from|alias|probe.*|entrez.*|(.*[ _.])?id)$`)
)

// aliasColumns returns the columns of the ids and names, and whether the row is a header.
func aliasColumns(row []string) (id, name int, header bool) {
	if len(row) > 2 && row[0] == "" { // R's row names, or a margin
		id, name, header = aliasColumns(row[1:])
		return id + 1, name + 1, header
	}
	if name = slices.IndexFunc(row, symbolHeader().MatchString); name < 0 {
		name = slices.IndexFunc(row, nameHeader().MatchString)
	}
	if name < 0 {
		return 0, 1, idHeader().MatchString(row[0])
	}
	for id < len(row)-1 && (id == name || descriptionHeader().MatchString(row[id])) {
		id++
	}
	return id, name, true
}

// isRemark reports whether a line is a comment, or a line of GEO's SOFT format
// outside its table. The headers of STRING and of NCBI look like comments.
func (f *aliasFile) isRemark(line []byte) bool {
	if line[0] != '#' || f.top != nil || len(line) < 2 || line[1] == ' ' {
		return strings.IndexByte("#!^", line[0]) >= 0
	}
	headings := strings.FieldsFunc(string(line[1:]), func(c rune) bool { return strings.ContainsRune("\t,;\"", c) })
	namesColumn := func(h string) bool { return symbolHeader().MatchString(h) || slices.Contains(f.options.Columns, h) }
	return !bytes.HasPrefix(line, []byte("#string_protein_id")) && (len(headings) < 2 || !slices.ContainsFunc(headings, namesColumn))
}
