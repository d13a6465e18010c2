package table

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/saifuse/saifuse/internal/lazy"
	"github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/internal/read/textio"
)

// A run is the three files of one run of Cell Ranger. A list that was not found is "".
type run struct{ name, matrix, features, barcodes string }

// tenXName matches a file's name: what it holds, with the run's name before or after.
var tenXName = lazy.Regexp(`(?i)^(?:(.*)(matrix)(.*)\.mtx|(.*)(features|genes|barcodes)(.*)\.(?:tsv|txt|csv)|(.*)()()\.mtx)(?:\.gz)?$`)

// A runFile is a matrix or a list.
type runFile struct{ path, run string }

// listRunFiles returns the matrices and the lists in a folder, and the folders in it.
func listRunFiles(folder string) (matrices, features, barcodes []runFile, folders []string, err error) {
	entries, err := os.ReadDir(folder)
	seen := map[string]bool{}
	for _, entry := range entries {
		name := entry.Name()
		path, match := filepath.Join(folder, name), tenXName().FindStringSubmatch(name)
		if name[0] == '.' || seen[strings.TrimSuffix(name, ".gz")] {
			continue
		}
		if seen[name] = true; match == nil {
			if info, err := os.Stat(path); err == nil && info.IsDir() {
				folders = append(folders, path)
			}
			continue
		}
		trim := func(text string) string { return strings.Trim(text, "_.- ") }
		file := runFile{path, trim(trim(match[1]+match[4]+match[7]) + "_" + trim(match[3]+match[6]))}
		switch strings.ToLower(match[5]) {
		case "":
			matrices = append(matrices, file)
		case "barcodes":
			barcodes = append(barcodes, file)
		default:
			features = append(features, file)
		}
	}
	return matrices, features, barcodes, folders, err
}

// listOf returns the list that bears a run's name, or else if shared the only one.
// Of several, those that end in .tsv are Cell Ranger's.
func listOf(lists []runFile, name string, shared bool) (string, error) {
	own := slices.DeleteFunc(slices.Clone(lists), func(f runFile) bool { return f.run != name })
	if len(own) == 0 && shared {
		own = slices.Clone(lists)
	}
	other := func(f runFile) bool { return !strings.HasSuffix(strings.TrimSuffix(f.path, ".gz"), ".tsv") }
	if slices.IndexFunc(own, func(f runFile) bool { return !other(f) }) >= 0 {
		own = slices.DeleteFunc(own, other)
	}
	switch {
	case len(own) == 1:
		return own[0].path, nil
	case len(own) > 1 && own[0].run == name:
		return "", fmt.Errorf("both %s and %s could be the list of one matrix; remove one", own[0].path, own[1].path)
	}
	return "", nil
}

// runBeside returns the lists that bear the name of a matrix.
func runBeside(path string) (run, error) {
	matrices, features, barcodes, _, _ := listRunFiles(filepath.Dir(path)) // a folder that cannot be listed shows none
	at := slices.IndexFunc(matrices, func(f runFile) bool {
		return strings.TrimSuffix(filepath.Base(f.path), ".gz") == strings.TrimSuffix(filepath.Base(path), ".gz")
	})
	if at < 0 {
		return run{}, nil
	}
	r := run{name: matrices[at].run, matrix: path}
	// The only matrix of a folder may have been renamed.
	var err, other error
	r.barcodes, err = listOf(barcodes, r.name, len(matrices) == 1)
	r.features, other = listOf(features, r.name, true)
	return r, cmp.Or(err, other)
}

// ownRuns returns the runs and the folders in a folder. Runs may share a list of
// features, as they do at GEO.
func ownRuns(folder string) (runs []run, folders []string, err error) {
	matrices, features, barcodes, folders, err := listRunFiles(folder)
	if err != nil {
		return nil, nil, err
	}
	// Beside Cell Ranger's matrix, another is something else.
	if unnamed := func(f runFile) bool { return !strings.Contains(strings.ToLower(filepath.Base(f.path)), "matrix") }; slices.IndexFunc(matrices, func(f runFile) bool { return !unnamed(f) }) >= 0 {
		matrices = slices.DeleteFunc(matrices, func(f runFile) bool {
			return unnamed(f) && !slices.ContainsFunc(barcodes, func(list runFile) bool { return list.run == f.run })
		})
	}
	for _, matrix := range matrices {
		r := run{name: matrix.run, matrix: matrix.path}
		if r.features, err = listOf(features, r.name, true); err != nil {
			return nil, nil, err
		}
		if r.barcodes, err = listOf(barcodes, r.name, len(matrices) == 1); err != nil {
			return nil, nil, err
		}
		if r.features == "" || r.barcodes == "" {
			lacking := map[bool]string{true: "features.tsv or genes.tsv", false: "barcodes.tsv"}[r.features == ""]
			return nil, nil, fmt.Errorf("%s has no %s of its own beside it; name the three files of a run alike, or give the matrix itself[[ with {sample-names} and {feature-names}]]", matrix.path, lacking)
		}
		runs = append(runs, r)
	}
	return runs, folders, nil
}

// deepestRun reaches SAMPLE/outs/filtered_gene_bc_matrices/GENOME from the samples' parent.
const deepestRun = 4

var (
	// rangerFolder matches the folders that Cell Ranger names alike for every sample.
	rangerFolder = lazy.Regexp(`^(outs|(sample_)?filtered_(feature|gene)_bc_matri(x|ces))$`)
	// dropletFolder matches the one in which it keeps all droplets.
	dropletFolder = lazy.Regexp(`^(sample_)?raw_(feature|gene)_bc_matri(x|ces)$`)
)

// runsBelow returns the runs in some folders and down to a depth in those, named by the way
// to them. It passes over all droplets where the cells lie beside them, and lists those folders.
func runsBelow(folders []string, depth int) (runs []run, passed []string, err error) {
	for _, folder := range folders {
		name := filepath.Base(folder)
		if dropletFolder().MatchString(name) && slices.Contains(folders, filepath.Join(filepath.Dir(folder), strings.Replace(name, "raw", "filtered", 1))) {
			passed = append(passed, folder)
			continue
		}
		found, inner, err := ownRuns(folder)
		if err != nil {
			return nil, nil, err
		}
		if depth > 1 {
			deeper, droplets, err := runsBelow(inner, depth-1)
			if err != nil && found == nil {
				return nil, nil, err
			} else if found == nil {
				found, passed = deeper, append(passed, droplets...)
			} else {
				passed = append(passed, matricesOf(deeper)...)
			}
		}
		if depth < deepestRun && rangerFolder().MatchString(name) {
			name = ""
		}
		for _, r := range found {
			r.name = strings.Trim(name+"_"+r.name, "_")
			runs = append(runs, r)
		}
	}
	return runs, passed, nil
}

func matricesOf(runs []run) (paths []string) {
	for _, r := range runs {
		paths = append(paths, r.matrix)
	}
	return paths
}

// findRuns returns the runs in a folder, or if it has none those below it, and the
// paths of any that it passed over.
func findRuns(folder string) (runs []run, passed []string, err error) {
	runs, folders, err := ownRuns(folder)
	if err != nil {
		return nil, nil, err
	}
	below, passed, err := runsBelow(folders, deepestRun)
	if runs == nil {
		return below, passed, err
	}
	return runs, matricesOf(below), nil // what else lies below a run need not be readable
}

// unfiltered matches the name of a matrix of all droplets, which Cell Ranger writes
// beside that of the cells.
var unfiltered = lazy.Regexp(`(?i)(^|[_.-])raw($|[_.-])`)

// checkRuns refuses runs that cannot be told apart, or that are one run twice.
func checkRuns(folder string, runs []run) error {
	if len(runs) == 0 {
		return fmt.Errorf("%s is a directory, but has no matrix.mtx as a 10x folder has; name a file in it", folder)
	}
	for k, r := range runs {
		filtered := unfiltered().ReplaceAllString(r.name, "${1}filtered${2}")
		for j, other := range runs {
			if j != k && (r.name == "" || strings.EqualFold(other.name, filtered)) {
				return fmt.Errorf("%s holds both %s and %s, which may be the same cells; keep one, or give the files of each run its own name", folder, r.matrix, other.matrix)
			}
		}
	}
	return nil
}

// listHeading matches the first field of a list's header, also as R and pandas write it.
var listHeading = lazy.Regexp(`(?i)^(|x|v1|0|index|id|name|symbol|(gene|feature|ensembl|barcode|cell)s?([ ._-]?[a-z]+)*)$`)

// A list is the rows of a file that names one side of a matrix.
type list struct {
	path string
	rows [][]string
}

func readList(path string, limits textio.Limits) (list, error) {
	l := list{path: path}
	in, err := textio.Open(path, limits)
	if err != nil {
		return l, err
	}
	defer in.Close()
	top := bytes.Join(in.Peek(2), nil)
	delimiter := textio.Tab
	switch {
	case bytes.ContainsRune(top, '\t'):
	case bytes.Contains(top, []byte(`" "`)), bytes.ContainsRune(top, ' ') && !bytes.ContainsAny(top, ",;"):
		delimiter = textio.Spaces
	case bytes.ContainsRune(top, ';'):
		delimiter = textio.Semicolon
	case bytes.ContainsRune(top, ','):
		delimiter = textio.Comma
	}
	var fields [][]byte
	for line, ok := in.Next(); ok; line, ok = in.Next() {
		if textio.IsBlank(line) {
			continue
		}
		fields, _ = delimiter.Split(fields, line)
		row := make([]string, len(fields))
		for k, field := range fields {
			row[k] = strings.TrimSpace(textio.Text(field))
		}
		if delimiter == textio.Spaces && len(row) > 3 && row[len(row)-2] == "Gene" { // whose type has a space itself
			row = append(row[:len(row)-2], strings.Join(row[len(row)-2:], " "))
		}
		if slices.ContainsFunc(row, func(field string) bool { return field != "" }) {
			l.rows = append(l.rows, row)
		}
	}
	return l, in.Err()
}

// fit returns the rows if they are so many, without a header and row numbers, or nil.
func (l list) fit(count int) [][]string {
	rows := l.rows
	if len(rows) == count+1 && listHeading().MatchString(rows[0][0]) {
		rows = rows[1:]
	}
	if len(rows) != count || count == 0 {
		return nil
	}
	first, _ := strconv.Atoi(rows[0][0])
	var rest [][]string
	for k, row := range rows {
		if len(row) < 2 || first > 1 || row[0] != strconv.Itoa(first+k) {
			return rows
		}
		rest = append(rest, row[1:])
	}
	return rest
}

func (l list) misfit(count int, what string) error {
	cure := "take the three files from one run"
	if len(l.rows) == count+1 {
		cure = fmt.Sprintf("if its first line, which begins with %s, is a header, remove it, and else %s", quote(l.rows[0][0]), cure)
	}
	return fmt.Errorf("%s has %s for the %d %s; %s", l.path, message.Count(len(l.rows), "line"), count, what, cure)
}
