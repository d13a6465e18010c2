package table

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/saifuse/saifuse/internal/lists"
	"github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/internal/read/textio"
)

// readTenX reads a folder from Cell Ranger: a matrix of features by cells, with a
// list of each. Features go by their symbols. A repeated symbol gets "-1", "-2"
// and so on after its first use, as in Scanpy.
func readTenX(folder string, opts Options) (*Table, error) {
	var paths [3]string
	for k, endings := range [][]string{{"matrix.mtx"}, {"features.tsv", "genes.tsv"}, {"barcodes.tsv"}} {
		var err error
		if paths[k], err = findInFolder(folder, endings); err != nil {
			return nil, err
		}
	}
	opts.Format = MatrixMarket
	t, err := Read(paths[0], opts)
	if err != nil {
		return nil, err
	}
	features, err := readFields(paths[1], t.Rows, "rows of "+paths[0], opts.Limits)
	if err != nil {
		return nil, err
	}
	cells, err := readFields(paths[2], t.Cols, "columns of "+paths[0], opts.Limits)
	if err != nil {
		return nil, err
	}
	t.Transpose()
	t.Source, t.Oriented, t.Notes = folder, true, []string{"a 10x folder, with the features named by their symbols"}
	for _, fields := range cells {
		t.IDs = append(t.IDs, fields[0])
	}
	uses, repeats := map[string]int{}, 0
	var others []int
	for j, fields := range features {
		name := fields[min(1, len(fields)-1)]
		if uses[name]++; uses[name] > 1 {
			name, repeats = fmt.Sprintf("%s-%d", name, uses[name]-1), repeats+1
		}
		if t.Names = append(t.Names, name); len(fields) > 2 && fields[2] != "Gene Expression" {
			others = append(others, j)
		}
	}
	if repeats > 0 {
		t.notef("%s had to be numbered", message.Count(repeats, "repeated symbol"))
	}
	if len(others) > 0 && len(others) < t.Cols {
		t.omit("the features that are not gene expression", lists.Pick(t.Names, others))
		t.Drop(others...)
	}
	return t, nil
}

// findInFolder allows a prefix, which GEO puts before each name, and gzip.
func findInFolder(folder string, endings []string) (string, error) {
	files, err := os.ReadDir(folder)
	if err != nil {
		return "", err
	}
	var found []string
	for _, f := range files {
		name := strings.TrimSuffix(f.Name(), ".gz")
		if name[:min(1, len(name))] != "." && slices.ContainsFunc(endings, func(ending string) bool { return strings.HasSuffix(name, ending) }) &&
			!slices.Contains(found, name) {
			found = append(found, f.Name())
		}
	}
	switch len(found) {
	case 0:
		return "", fmt.Errorf("%s is a directory, but has no %s as a 10x folder has; name a file in it", folder, endings[0])
	case 1:
		return filepath.Join(folder, found[0]), nil
	}
	return "", fmt.Errorf("%s holds both %s and %s; keep one matrix with its lists in each folder", folder, found[0], found[1])
}

func readFields(path string, want int, what string, limits textio.Limits) (lines [][]string, err error) {
	in, err := textio.Open(path, limits)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	for line, ok := in.Next(); ok; line, ok = in.Next() {
		if !textio.IsBlank(line) {
			lines = append(lines, strings.Split(strings.TrimSpace(textio.Text(line)), "\t"))
		}
	}
	if in.Err() == nil && len(lines) != want {
		return nil, fmt.Errorf("%s has %s for the %d %s; take the three files from one run", path, message.Count(len(lines), "line"), want, what)
	}
	return lines, in.Err()
}
