package table

import (
	"fmt"
	"strings"
	"testing"
)

const (
	smallGCT  = "#1.2\n2\t3\nName\tDescription\ts1\ts2\ts3\nNA\tna\t1\t2\t3\n25\tv-abl, \"c\"\t4.5\t\t6\n"
	smallGCT3 = "#1.3\n1\t2\t2\t2\nid\tsymbol\tchr\ts1\ts2\ndose\tna\tna\t0.5\t10\ndrug\tna\tna\tx\ty\np1\tABL1\t9\t1\t2\n"
	smallGEO  = "!Series_title\t\"A\nstudy\"\n\n!Sample_geo_accession\t\"GSM1\"\t\"GSM2\"\n" +
		"!Sample_characteristics_ch1\t\"stage: II\"\t\"age: 61\"\n!Sample_characteristics_ch1\t\"age: 47\"\t\"\"\n" +
		"!Sample_characteristics_ch2\t\"age: 1\"\t\"pool\"\n" +
		"!series_matrix_table_begin\n\"ID_REF\"\t\"GSM1\"\t\"GSM2\"\n7892501\t1.5\tnull\n7892502\t3\t4\n!series_matrix_table_end\n"
	smallSOFT = "^DATASET = GDS1\n^SUBSET = a\n!subset_description = ill\n!subset_sample_id = GSM2\n!subset_type = state\n" +
		"!dataset_table_begin\nID_REF\tIDENTIFIER\tGSM1\tGSM2\tGene title\np1\tABL1\t1\t2\tkinase\np2\t7\t3\tnull\t5\" end\n!dataset_table_end\n"
	smallLibSVM = "# a comment\n+1 1:0.5 3:-2 # more\n-1\n2.5 qid:4 2:1e3\n"
)

// npyFile returns a file of version 1.0.
func npyFile(dtype, fortran, shape, data string) string {
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': (%s), }\n", dtype, fortran, shape)
	return "\x93NUMPY\x01\x00" + string([]byte{byte(len(header)), 0}) + header + data
}

var formatCases = []struct {
	name, text     string
	format         Format
	want, outcomes string
}{
	{"GCT 1.2", smallGCT, GCT, "s1 s2 s3 | NA=1,2,3 25=4.5,,6", ""},
	{"GCT from a spreadsheet", "#1.2;;;\n1;2;;\nName;Description;s1;s2\ng;;1,5;2\n", GCT, "s1 s2 | g=1.5,2", ""},
	{"GCT 1.3", smallGCT3, GCT, "s1 s2 | p1=1,2", "s1 s2 | dose=0.5,10 drug=x,y"},
	{"GEO", smallGEO, GEO, "GSM1 GSM2 | 7892501=1.5, 7892502=3,4", "GSM1 GSM2 | stage=II, age=47,61 age_ch2=1, characteristics_ch2=,pool"},
	{"GCT with stray quotes", "#1.2\n2\t1\nName\tDescription\ts1\na\t\"5' end\t1\nb\t3\" tail\t2\n", GCT, "s1 | a=1 b=2", ""},
	{"GEO with inner quotes", strings.Replace(smallGEO, "pool", `the "a" pool`, 1), GEO, "GSM1 GSM2 | 7892501=1.5, 7892502=3,4",
		`GSM1 GSM2 | stage=II, age=47,61 age_ch2=1, characteristics_ch2=,the "a" pool`},
	{"GEO data set", smallSOFT, GEO, "GSM1 GSM2 | p1=1,2 p2=3,", "GSM1 GSM2 | state=,ill"},
	{"CLS named by numbers", "4 2 1\n# 1 2\n0 0 1 1\n", CLS, "| class=1,1,2,2", ""},
	{"continuous CLS with a space", "# numeric\n#age\n30 41.5\n", CLS, "| age=30,41.5", ""},
	{"Matrix Market", "%%MatrixMarket matrix coordinate integer general\n2 3 3\n2 3 4\n1 1 1\n2 3 1\n", MatrixMarket, "| 1,0 0,0 0,5", ""},
	{"CLS by name", "3 2 1\n# a b\nb a b\n", CLS, "| class=b,a,b", ""},
	{"CLS by number", "3\t2\t1\t\n#a\tb\n0\t1\t1\n", CLS, "| class=a,b,b", ""},
	{"CLS by appearance", "3 2 1\n# a b\n2 1 1\n", CLS, "| class=a,b,b", ""},
	{"CLS that tools disagree on", "3 2 1\n# a b\n1 0 0\n", CLS, "| class=1,0,0", ""},
	{"continuous CLS", "#numeric\n#age\n30 41.5\n# dose\n1\n2\n", CLS, "| age=30,41.5 dose=1,2", ""},
	{"LibSVM", smallLibSVM, LibSVM, "| 0.5,0,0 0,0,1000 -2,0,0", "| label=1,-1,2.5"},
	{"LibSVM from 0", "1 1:5\n0 0:7\n", LibSVM, "| 0,7 5,0", "| label=1,0"},
	{"npy by rows", npyFile("|i1", "False", "2, 3", "\x01\x02\x03\x04\x05\xfa"), NumPy, "| 1,4 2,5 3,-6", ""},
	{"npy by columns", npyFile("|u1", "True", "2, 3", "\x01\x02\x03\x04\x05\xfa"), NumPy, "| 1,2 3,4 5,250", ""},
	{"npy vector", npyFile("|b1", "False", "2,", "\x01\x00"), NumPy, "| 1,0", ""},
	{"npy big-endian", npyFile(">i4", "False", "1L, 1L", "\xff\xff\xfe\x00"), NumPy, "| -512", ""},
	{"npy half", npyFile("<f2", "False", "4,", "\x00\x3e\xff\xfb\x01\x00\x00\x7e"), NumPy, "| 1.5,-65504,5.960464477539063e-08,", ""},
	{"npy single", npyFile("<f4", "False", "1,", "\x00\x00\x20\xc0"), NumPy, "| -2.5", ""},
	{"npy 3.0", "\x93NUMPY\x03\x00\x33\x00\x00\x00{'shape':(1,),'descr':'<f8','fortran_order':False}\n\x9a\x99\x99\x99\x99\x99\xb9\x3f", NumPy, "| 0.1", ""},
}

func TestFormats(t *testing.T) {
	for _, c := range formatCases {
		t.Run(c.name, func(t *testing.T) {
			for _, opts := range []Options{{}, {Format: c.format}} {
				table, outcomes := parse(t, c.text, opts), ""
				if table.Outcomes != nil {
					outcomes = show(table.Outcomes)
				}
				if got := show(table); got != c.want || outcomes != c.outcomes || table.Format != c.format {
					t.Errorf("got %s %q and %q, want %s %q and %q", table.Format, got, outcomes, c.format, c.want, c.outcomes)
				}
			}
		})
	}
}

func TestLibSVMIsWidened(t *testing.T) {
	if got, want := show(parse(t, "1 1:5\n", Options{MinCols: 3})), "| 5 0 0"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestFormatRefusals(t *testing.T) {
	for text, phrase := range map[string]string{
		strings.Replace(smallGCT, "2\t3", "3\t3", 1):        "there are 2 rows but the line of sizes says 3",
		strings.Replace(smallGCT, "2\t3", "2\t5", 1):        "the header names 3 samples",
		"#1.2\nName\tDescription\ts1\n":                     "the second line",
		strings.TrimSuffix(smallGEO, geoEnd+"\n"):           "cut short",
		strings.Replace(smallGEO, "GSM1", "GSM3", 1):        "different samples",
		strings.Replace(smallGEO, "\t\"pool\"", "", 1):      "has 1 value for the table's 2 samples",
		"!Series_title\t\"A\"\n":                            "is missing",
		strings.TrimSuffix(smallSOFT, dataSetEnd+"\n"):      "cut short",
		"3 2 1\n# a b\na b\n":                               "2 labels",
		"3 2 1\n# a b\na b c\n":                             "3 different labels",
		"#numeric\n#a\n1 2\n#b\n1\n":                        `"b" has 1 value`,
		"1 1:1 2:1\n0 2:1 1:1\n":                            "f, line 2: index 1 follows 2",
		"1 1:1\n0 1:x\n":                                    `"1:x" is not index:value`,
		"1,2 1:1\n":                                         "one number, the label",
		npyFile("<c16", "False", "1,", ""):                  "real numbers",
		npyFile("|O", "False", "1,", ""):                    "real numbers",
		npyFile("|u1", "False", "1, 1, 1", "a"):             "3 dimensions",
		npyFile("|u1", "False", "0, 5", ""):                 "empty",
		npyFile("<f2", "False", "1, 2", "\x00\x00\x00\x7c"): "f, row 1, column 2",
	} {
		refused(t, text, Options{}, phrase)
	}
}
