package table

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

const (
	twoGenes = "%%MatrixMarket matrix coordinate integer general\n2 3 3\n1 1 5\n2 2 6\n1 3 7\n"
	twoNames = "E1\tA\tGene Expression\nE2\tB\tGene Expression\n"
	cellIDs  = "AAAAC-1\nAAAAG-1\nAAAAT-1\n"
)

func folderOf(t testing.TB, files ...string) string {
	folder := t.TempDir()
	for file := range slices.Chunk(files, 2) {
		path := filepath.Join(folder, file[0])
		if err := cmp.Or(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(file[1]), 0o666)); err != nil {
			t.Fatal(err)
		}
	}
	return folder
}

// spelled returns a table's ids, names and rows as one text, or the error.
func spelled(path string, opts Options) string {
	table, err := Read(path, opts)
	if err != nil {
		return err.Error()
	}
	return fmt.Sprint(table.IDs, table.Names, mat.DenseCopyOf(table.Matrix()).RawMatrix().Data)
}

func TestSpellingsOfARun(t *testing.T) {
	const want = "[AAAAC-1 AAAAG-1 AAAAT-1] [A B] [5 0 0 6 7 0]"
	run := func(matrix, features, barcodes string) []string {
		return []string{"matrix.mtx", matrix, "features.tsv", features, "barcodes.tsv", barcodes}
	}
	for name, files := range map[string][]string{
		"plain":         run(twoGenes, twoNames, cellIDs),
		"cells in rows": run("%%MatrixMarket matrix coordinate integer general\n3 2 3\n1 1 5\n2 2 6\n3 1 7\n", twoNames, cellIDs),
		"headers":       run(twoGenes, "gene_id\tsymbol\nE1\tA\nE2\tB\n", "barcode\n"+cellIDs),
		"write.table":   run(twoGenes, `"V1" "V2" "V3"`+"\n"+`"1" "E1" "A" "Gene Expression"`+"\n"+`"2" "E2" "B" "Gene Expression"`, "\"x\"\n\"1\" \"AAAAC-1\"\n\"2\" \"AAAAG-1\"\n\"3\" \"AAAAT-1\"\n"),
		"pandas":        run(twoGenes, ",0,1\n0,E1,A\n1,E2,B\n", "0\n"+cellIDs),
		"types retyped": run(twoGenes, "E1\tA\tgene\u00a0expression\nE2\tB\tGene Expression\n", cellIDs),
		"no symbols":    run(twoGenes, "A\t\tGene Expression\nB\t\tGene Expression\n", cellIDs),
		"suffix":        {"GSM1_matrix_a.mtx", twoGenes, "GSM1_genes_a.txt", twoNames, "GSM1_barcodes_a.csv", cellIDs},
		"long prefix":   {"bc_matrix_matrix.mtx", twoGenes, "bc_matrix_features.tsv", twoNames, "bc_matrix_barcodes.tsv", cellIDs, "marker_genes.txt", "A\n"},
	} {
		folder := folderOf(t, files...)
		for _, path := range []string{folder, filepath.Join(folder, files[0])} {
			if got := spelled(path, Options{}); got != want {
				t.Errorf("%s: %s", name, got)
			}
		}
	}
	if got := spelled(folderOf(t, run(twoGenes, "E0\tZ\n"+twoNames, cellIDs)...), Options{}); !strings.Contains(got, "is a header, remove it") {
		t.Errorf("a list with a gene too many gave %s", got)
	}
}

func TestRunsAreStacked(t *testing.T) {
	const want = "[a_AAAAC-1 a_AAAAG-1 a_AAAAT-1 b_AAAAC-1 b_AAAAG-1 b_AAAAT-1] "
	for _, c := range []struct {
		files []string
		want  string
	}{
		{[]string{"a_matrix.mtx", twoGenes, "a_barcodes.tsv", cellIDs, "b_matrix.mtx", twoGenes, "b_barcodes.tsv", cellIDs, "GSE1_features.tsv", twoNames}, want + "[A B] [5 0 0 6 7 0 5 0 0 6 7 0]"},
		{[]string{"a/matrix.mtx", twoGenes, "a/barcodes.tsv", cellIDs, "a/genes.tsv", twoNames, "b/matrix.mtx", twoGenes, "b/barcodes.tsv", cellIDs, "b/genes.tsv", "E2\tB\nE3\tC\n"}, want + "[B] [0 6 0 5 0 7]"},
		{[]string{"a_matrix.mtx", twoGenes, "a_barcodes.tsv", cellIDs, "b_matrix.mtx", twoGenes, "features.tsv", twoNames}, "b_matrix.mtx has no barcodes.tsv"},
		{[]string{"a_raw_matrix.mtx", twoGenes, "a_raw_barcodes.tsv", cellIDs, "a_filtered_matrix.mtx", twoGenes, "a_filtered_barcodes.tsv", cellIDs, "features.tsv", twoNames}, "may be the same cells"},
	} {
		if got := spelled(folderOf(t, c.files...), Options{}); !strings.Contains(got, c.want) {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
}

func TestRunsInCellRangersLayout(t *testing.T) {
	in := func(folders ...string) (files []string) {
		for _, folder := range folders {
			files = append(files, folder+"/matrix.mtx", twoGenes, folder+"/barcodes.tsv", cellIDs, folder+"/features.tsv", twoNames)
		}
		return files
	}
	parent := folderOf(t, in("a", "a/old", "b/outs/filtered_feature_bc_matrix", "b/outs/raw_feature_bc_matrix")...)
	if got := spelled(parent, Options{}); !strings.HasPrefix(got, "[a_AAAAC-1 a_AAAAG-1 a_AAAAT-1 b_AAAAC-1 b_AAAAG-1 b_AAAAT-1] ") {
		t.Errorf("the parent gave %s", got)
	}
	for folder, passed := range map[string]string{"a": "old", "b": "raw_feature", "b/outs": "raw_feature"} {
		table, err := Read(filepath.Join(parent, folder), Options{})
		if err != nil || !slices.Equal(table.IDs, strings.Fields(cellIDs)) || !strings.Contains(strings.Join(table.Notes, ""), passed) {
			t.Errorf("%s gave %+v, %v", folder, table, err)
		}
	}
}

func TestRepeatedSymbolsFollowTheirIDs(t *testing.T) {
	const diagonal = "%%MatrixMarket matrix coordinate integer general\n3 3 3\n1 1 1\n2 2 2\n3 3 3\n"
	with := func(features string) string {
		return folderOf(t, "matrix.mtx", diagonal, "barcodes.tsv", cellIDs, "genes.tsv", features)
	}
	first, other := with("E1\tA\nE2\tA\nE3\tA-1\n"), with("E2\tA\nE3\tA-1\nE1\tA\n")
	fitted, err := Read(first, Options{})
	if err != nil {
		t.Fatal(err)
	}
	for want, got := range map[string]string{
		"[A A-2 A-1] [1 0 0 0 2 0 0 0 3]": spelled(first, Options{}),
		"[A-2 A-1 A] [1 0 0 0 2 0 0 0 3]": spelled(other, Options{Fitted: fitted.Detected}),
		"[A A-1 A] [0 0 1 0 2 0 3 0 0]":   spelled(other, Options{MergesNames: true}),
	} {
		if !strings.HasSuffix(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// FuzzRuns requires of any lists an error, or a name for each cell and feature.
func FuzzRuns(f *testing.F) {
	f.Add(twoNames, "\"x\"\n"+cellIDs, true)
	f.Add(",0,1\n0,E1,A\n1,E2,A\n", cellIDs, false)
	folder := folderOf(f, "a_matrix.mtx", twoGenes, "a_genes.tsv", twoNames, "a_barcodes.tsv", cellIDs, "b_matrix.mtx", twoGenes)
	f.Fuzz(func(t *testing.T, features, barcodes string, merges bool) {
		if err := cmp.Or(os.WriteFile(filepath.Join(folder, "b_genes.tsv"), []byte(features), 0o666), os.WriteFile(filepath.Join(folder, "b_barcodes.tsv"), []byte(barcodes), 0o666)); err != nil {
			t.Fatal(err)
		}
		for _, path := range []string{folder, filepath.Join(folder, "b_matrix.mtx")} {
			if table, err := Read(path, Options{MergesNames: merges}); err == nil && (len(table.IDs) != table.Rows || len(table.Names) != table.Cols) {
				t.Fatalf("the sizes disagree: %+v", table)
			}
		}
	})
}
