package names

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/saifuse/saifuse/internal/message/messagetest"
	"github.com/saifuse/saifuse/internal/read/textio"
)

func write(t testing.TB, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file.txt")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func list(names string) []string { return strings.Split(names, ",") }

func TestFind(t *testing.T) {
	for _, c := range []struct {
		want, have string
		places     []int
	}{
		{"B,NA,C", "NA,B", []int{1, 0, -1}},
		{"tp53, Abl1", "ABL1 ,TP53", []int{1, 0}},
		{"Zoe\u0308,left\u00a0insula", "left insula,Zo\u00eb", []int{1, 0}},
		{"abc", "Abc,ABC", []int{-1}},
		{"Abc,ABC", "abc", []int{-1, -1}},
		{"Abc,ABC", "ABC", []int{-1, 0}},
		{"abc,abc", "ABC", []int{0, 0}},
	} {
		if got := Find(list(c.want), list(c.have)); !slices.Equal(got, c.places) {
			t.Errorf("%q in %q: got %v, want %v", c.want, c.have, got, c.places)
		}
	}
}

func TestDiagnose(t *testing.T) {
	for _, c := range []struct{ a, b, want string }{
		{"HLA.A,X7SK,TP53", "HLA-A,7SK,TP53", `y has "HLA-A" where x has "HLA.A", and 1 more like it: R puts dots`},
		{"HLA-A", "HLA.A", `x has "HLA-A" where y has "HLA.A"`},
		{"2-Sep,Mar-01,X9.Sep,2023-12-01", "SEPT2,MARCHF1,SEPTIN9,DEC1", `"2-Sep" where y has "SEPT2", and 3 more like it: a spreadsheet`},
		{"NM_000546.6", "NM_000546", "version numbers"},
		{"ENSP00000269305", "9606.ENSP00000269305", "prefix"},
		{"lh_insula_thickness", "lh_insula", "suffix"},
		{"abc", "Abc,ABC", "only in case"},
		{"TP53,ABL1", "9606.ENSP00000269305", "x seems to use gene symbols and y STRING protein ids: another id system; give STRING's protein.info"},
		{"1007_s_at,1053_at", "7157,25", "probe ids and y numbers"},
		{"TP53,ATM,ATR,BCR,CBL,CD4", "MYC,CD4", `only x has "TP53", "ATM", "ATR", "BCR" and 1 more; only y has "MYC"; check`},
	} {
		if got := messagetest.Flags.Spell(Diagnose("x", list(c.a), "y", list(c.b))); !strings.Contains(got, c.want) {
			t.Errorf("got %q, want %q in it", got, c.want)
		}
	}
}

var aliasFiles = []struct{ text, ids, want string }{
	{"#string_protein_id\tpreferred_name\tprotein_size\tannotation\n9606.P1\tA\t180\t\"a stray quote\n9606.P2\tNA\t9\tx\n", "9606.P1,9606.P2,A", "A,NA,A"},
	{"Probe Set ID\tGene Symbol\tGene Title\n1_at\tA\tx\n2_at\t---\t---\n3_at\tB /// C\tx\n4_at\tA\n", "1_at,2_at,3_at,4_at", "A,2_at,3_at,A"},
	{"^Annotation\n!Annotation_date = x\n#ID = a probe\n!platform_table_begin\nID\tGene title\tGene symbol\n1_at\ta, b\tA\n2_at\t\t\n!platform_table_end\n", "1_at,2_at,ID", "A,2_at,ID"},
	{"\"\",\"PROBEID\",\"SYMBOL\"\n\"1\",\"p\",\"A\"\n\"2\",\"q\",NA\n\"3\",\"r\",NA\n", "p,q,r,1", "A,q,r,1"},
	{"PROBEID\tGENENAME\tSYMBOL\n1\tp\ta kinase\tA\n2\tq\ta channel\tB\n", "p,q,1", "A,B,1"},
	{"Gene stable ID,Gene type,Gene name\nE1,coding,A\n", "E1", "A"},
	{"sep=;\nGene Title;Gene Symbol;Probe\na kinase;A;p\n", "p", "A"},
	{"My genes\nsymbol;entrez\nA;11\nB;12\nC;12\n", "11,12", "A,12"},
	{"1 2\n2 3\n", "1,2,3", "2,3,3"},
}

func TestAliases(t *testing.T) {
	for _, c := range aliasFiles {
		a, err := ReadAliases([]string{write(t, c.text)}, AliasOptions{})
		if got := a.Rename(list(c.ids)); err != nil || !slices.Equal(got, list(c.want)) {
			t.Errorf("%q: got %v, %v; want %s", c.text, got, err, c.want)
		}
	}
	symbols, probes := write(t, "11,A\n"), write(t, "p_at,11\n")
	for _, paths := range [][]string{{symbols, probes}, {probes, symbols}} {
		if a, err := ReadAliases(paths, AliasOptions{}); err != nil || !slices.Equal(a.Rename(list("p_at,11")), list("A,A")) {
			t.Errorf("two files do not chain (%v)", err)
		}
	}
	for _, text := range []string{"", "A\nB\n", "p\tA\np\tB\n"} {
		if _, err := ReadAliases([]string{write(t, text)}, AliasOptions{}); !strings.Contains(fmt.Sprint(err), "no id has exactly one name") {
			t.Errorf("%q: got %v", text, err)
		}
	}
}

var nameLists = []string{
	"a b,NA,c", "sep=;\nRegions\na b;NA;c\n", "a b\nNA\nc\n", "\ufeff# regions\r\nName\r\na b\r\n\r\nNA\r\nc", "\"\",\"x\"\n\"1\",\"a b\"\n\"2\",\"NA\"\n\"3\",\"c\"\n",
	"1 \"a b\" 2001\n2 NA 2002\n3 c 2101\n", "a b\tleft\nNA\tleft\nc\tright\n",
}

func TestReadList(t *testing.T) {
	for _, text := range nameLists {
		if got, err := ReadList(write(t, text), textio.Limits{}); err != nil || !slices.Equal(got, list("a b,NA,c")) {
			t.Errorf("%q: got %q, %v", text, got, err)
		}
	}
}

// FuzzNames reads any text as aliases and as a list, and diagnoses it as names.
func FuzzNames(f *testing.F) {
	for _, c := range aliasFiles {
		f.Add(c.text)
	}
	for _, text := range nameLists {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		open := func() *textio.Reader {
			in, err := textio.NewReader(strings.NewReader(text), "file", textio.Limits{})
			if err != nil {
				t.SkipNow()
			}
			return in
		}
		if a := new(aliasFile); a.read(open()) == nil {
			for id, name := range a.tables[0].names {
				if id == "" || name == "" {
					t.Fatalf("%q is mapped to %q", id, name)
				}
			}
		}
		names, err := parseList(open())
		if err == nil && (slices.Contains(names, "") || Diagnose("x", names, "y", list("SEPT2,HLA-A,\x00")) == "") {
			t.Fatalf("read %q", names)
		}
	})
}
