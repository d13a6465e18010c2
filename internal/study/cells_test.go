package study

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/internal/read/table"
)

// Two runs have eight cells each, and share the barcode of the first one's last cell.
// A cell's outcome is its number, which is also the count of its one gene.
func TestCellsTakeTheirOwnOutcome(t *testing.T) {
	barcode := func(cell int) string {
		if cell == 9 {
			cell = 8
		}
		return "AAAC" + strings.NewReplacer("0", "G", "1", "T").Replace(fmt.Sprintf("%05b", cell))
	}
	folder := t.TempDir()
	write := func(name, content string) string {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
		return filepath.Join(folder, name)
	}
	write("features.tsv", "E1\tA\n")
	runs := []string{"GSM1_ann", "GSM2_bob"}
	for k, run := range runs {
		matrix, barcodes := "%%MatrixMarket matrix coordinate integer general\n1 8 8\n", ""
		for i := 1; i <= 8; i++ {
			matrix, barcodes = matrix+fmt.Sprintln(1, i, 8*k+i), barcodes+barcode(8*k+i)+"-1\n"
		}
		write(run+"_matrix.mtx", matrix)
		write(run+"_barcodes.tsv", barcodes)
	}
	second := filepath.Join(folder, "GSM2_bob_matrix.mtx")
	for _, c := range []struct {
		x, header, row string // a row is made of the barcode, the run's number and its donor
		without, cells int
	}{
		{folder, "cell", "%[1]s-1_%[2]d", 0, 16},
		{folder, "cell", "%[1]s-%[2]d", 9, 15},
		{folder, "cell", "%[3]s_%[1]s", 0, 16},
		{folder, "barcode,sample", "%[1]s-1,%[3]s", 8, 15},
		{folder, "barcode", "%[1]s-1", 8, 14},
		{second, "cell", "%[1]s-%[2]d", 9, 7},
		{second, "cell", "%[1]s-1_%[2]d", 0, 8},
		{second, "barcode,orig.ident", "%[1]s-1,%[3]s", 9, 7},
	} {
		y := c.header + ",y\n"
		for cell := 16; cell > 0; cell-- {
			if k := (cell - 1) / 8; cell != c.without {
				y += fmt.Sprintf(c.row+",%[4]d\n", barcode(cell), k+1, runs[k][5:], cell)
			}
		}
		s, err := Load(t.Context(), Options{X: []string{c.x}, Y: []string{write("y.csv", y)}, Response: "y"})
		if err != nil {
			t.Errorf("%s: %v", c.row, err)
		} else if counts := mat.Col(nil, 0, s.Data.X); len(counts) != c.cells || !slices.Equal(counts, s.Data.Y) {
			t.Errorf("%s: the cells %v have the outcomes %v", c.row, counts, s.Data.Y)
		}
	}
	for _, collapse := range []table.Merge{"", table.Sum} {
		o := Options{X: []string{filepath.Join(folder, "GSM1_ann_matrix.mtx"), second}, Y: []string{write("y.csv", "y\n1\n")}, Collapse: collapse}
		if _, err := Load(t.Context(), o); err == nil || !strings.Contains(err.Error(), "a folder that holds them all") {
			t.Errorf("two runs side by side gave %v", err)
		}
	}
	for _, y := range []string{"gsm,y\nGSM2,1\nGSM1,0\n", "run,y\nGSM2_bob,1\nGSM1_ann,0\n"} {
		s, err := Load(t.Context(), Options{X: []string{folder}, Y: []string{write("y.csv", y)}, FoldColumn: "run"})
		if err != nil || len(s.Folds) != 16 || s.Folds[8] != runs[1] || s.Data.Y[7] != 0 || s.Data.Y[8] != 1 {
			t.Errorf("with a row for each run, %q gave %+v, %v", y, s, err)
		}
	}
}
