package table

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"maps"
	"math"
	"testing"

	"github.com/saifuse/saifuse/internal/realdata"
)

func readShared(t *testing.T, name string, opts Options) *Table {
	t.Helper()
	table, err := Read(realdata.Path(t, "data/"+name), opts)
	must(t, err)
	return table
}

// digest gives the shape, the outer names, and the CRC-32 of the values as
// little-endian doubles, row by row.
func digest(t *Table) string {
	var raw []byte
	for i := range t.Rows {
		for j := range t.Cols {
			raw = binary.LittleEndian.AppendUint64(raw, math.Float64bits(t.At(i, j)))
		}
	}
	out := fmt.Sprintf("%dx%d", t.Rows, t.Cols)
	for _, names := range [][]string{t.IDs, t.Names} {
		if names != nil {
			out += " " + names[0] + ".." + names[len(names)-1]
		}
	}
	return fmt.Sprintf("%s %08x", out, crc32.ChecksumIEEE(raw))
}

// The digests are of what pandas' read_csv gives with float_precision set to
// round_trip, and for heart_scale of scikit-learn's load_svmlight_file.
func TestRealTables(t *testing.T) {
	const expression = "128x40 s001..s128 ABI1..YAP1 9285f8da"
	for name, want := range map[string]string{
		"formats/expr_write_csv.csv":                expression,
		"formats/expr_write_csv2.csv":               expression,
		"formats/expr_write_table.txt":              expression,
		"formats/expr_write_table_default.txt":      expression,
		"formats/lh.aparc.thickness.tsv":            "120x35 s0001..s0120 lh_bankssts_thickness..lh_MeanThickness_thickness 7b3409d8",
		"formats/rh.aparc.thickness.tsv":            "120x35 s0001..s0120 rh_bankssts_thickness..rh_MeanThickness_thickness 66190d8b",
		"formats/aseg_table.tsv":                    "120x55 s0001..s0120 Left-Lateral-Ventricle..IntraCranialVol a1c8de54",
		"formats/Leukemia_hgu95av2.gct":             "48x300 ALL_1..AML_24 AFFX-MurIL2_at..31557_at 11b212e9",
		"formats/GSE14520-GPL571_series_matrix.txt": "43x200 GSM362947..GSM363451 1007_s_at..200672_x_at ca937a7c",
		"formats/heart_scale":                       "270x13 2352b257",
		"genes/all_leukemia/expression.csv.gz":      "128x8255 s001..s128 AADAC..ZZEF1 4dc43cb7",
		"usps/test.csv.gz":                          "2007x257 digit..r16c16 a028ba93",
	} {
		t.Run(name, func(t *testing.T) {
			table := readShared(t, name, Options{})
			if name == "formats/expr_write_table.txt" {
				table.Transpose()
			}
			if got := digest(table); got != want {
				t.Errorf("got %s, want %s", got, want)
			}
		})
	}
}

func TestRealOutcomes(t *testing.T) {
	for _, c := range []struct {
		file, column string
		want         map[string]int
	}{
		{"pheno_write_csv.csv", "mol_biol", map[string]int{"NEG": 74, "BCR/ABL": 37, "ALL1/AF4": 10, "E2A/PBX1": 5, "p15/p16": 1, "NUP-98": 1}},
		{"pheno_write_csv.csv", "relapse", map[string]int{"1": 65, "0": 35, "": 28}},
		{"Leukemia.cls", "class", map[string]int{"ALL": 24, "AML": 24}},
		{"heart_scale", "label", map[string]int{"1": 120, "-1": 150}},
		{"GSE99709_series_matrix.txt.gz", "treated with", map[string]int{"Vehicle": 6, "100ng/ul CNTF": 6}},
		{"GSE14520-GPL571_series_matrix.txt", "Tissue", map[string]int{
			"Liver Non-Tumor Tissue": 19, "Liver Tumor Tissue": 22,
			"Liver tissue of six healthy donors": 1, "Liver tissue of six healthy liver donors": 1,
		}},
	} {
		table, got := readShared(t, "formats/"+c.file, Options{OutcomesOnly: true}), map[string]int{}
		for _, value := range table.Strings(table.Index(c.column)) {
			got[value]++
		}
		if !maps.Equal(got, c.want) {
			t.Errorf("%s, %s: got %v, want %v", c.file, c.column, got, c.want)
		}
	}
}

func TestSeriesMatrixWithoutTable(t *testing.T) {
	_, err := Read(realdata.Path(t, "data/formats/GSE99709_series_matrix.txt.gz"), Options{})
	wantError(t, err, "describes 12 samples but its table is empty")
}
