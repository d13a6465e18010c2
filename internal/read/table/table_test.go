package table

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/saifuse/saifuse/internal/message/messagetest"
	"github.com/saifuse/saifuse/internal/read/textio"
)

func wantError(t *testing.T, err error, phrase string) {
	t.Helper()
	if err == nil || !strings.Contains(messagetest.Flags.Spell(err.Error()), phrase) {
		t.Errorf("got %v, want an error with %q", err, phrase)
	}
}

func TestStrayWordIsNoAnnotation(t *testing.T) {
	table := parse(t, "id,about,stray,limit,lone,flag,a\ns1,kinase,1,<0.1,,TRUE,1\ns2,3'UTR,oops,5%,x,false,2\ns3,NA,3,2 mm,,,3\n", Options{})
	if got := table.Annotations(); !slices.Equal(got, []int{0}) {
		t.Fatalf("annotations are %v, want only column 0", got)
	}
	table.Drop(0, 2, 3)
	err := table.CheckNumeric()
	wantError(t, err, `f, line 3 (row "s2"), column "stray": "oops" is not a number`)
	if e, ok := errors.AsType[*CellError](err); !ok || e.Row != 1 || e.Col != 0 {
		t.Errorf("got %#v", err)
	}
	table.Drop(0)
	table.KeepRows([]int{0, 1})
	must(t, table.CheckNumeric())
	if got, err := table.Numbers(0); err != nil || !slices.Equal(got, []float64{1, 0}) {
		t.Errorf("TRUE and false are %v, %v", got, err)
	}
}

func TestBadCells(t *testing.T) {
	for cell, phrase := range map[string]string{
		"Inf": "not a finite", "-1e999": "not a finite", "1,5": "--decimal", "1,234": "--decimal",
		"0x10": "not a number", "1_0": "not a number", "1e": "not a number", "1.2.3": "not a number",
	} {
		table := parse(t, "id\ta\ns1\t1.5\ns2\t2.5\ns3\t"+cell, Options{})
		_, err := table.Numbers(0)
		wantError(t, err, phrase)
	}
}

func TestMissingCells(t *testing.T) {
	table := parse(t, "gene,s1,s2\n\ng1,1,NA\ng2,,3\ng3,x,4\n", Options{})
	for range 2 {
		wantError(t, table.CheckComplete(), `f, line 3 (row "g1"), column "s2": the value is missing (2 missing cells in all)`)
		table.Transpose()
	}
	table = parse(t, "1,2,3\n4,5,\n", Options{})
	table.Drop(0)
	wantError(t, table.CheckComplete(), "f, line 2, column 3:")
	table.KeepRows([]int{0})
	must(t, table.CheckComplete())
}

func TestReshaping(t *testing.T) {
	table := parse(t, "gene,about,s1,s2,s3\nclass,a,ALL,AML,ALL\ng1,b,1,2,3\ng2,c,4,5,6\ng3,d,7,8,9\n", Options{})
	table.Drop(table.Annotations()...)
	table.Transpose()
	if got, want := show(table), "s1 s2 s3 | class=ALL,AML,ALL g1=1,2,3 g2=4,5,6 g3=7,8,9"; got != want {
		t.Fatalf("got %q, want %q", got, want)
	}
	table.Drop(2, table.Annotations()[0])
	table.KeepRows([]int{0, 2})
	if want := mat.NewDense(2, 2, []float64{1, 7, 3, 9}); !mat.Equal(table.Matrix(), want) {
		t.Errorf("got %s", show(table))
	}
	table.Data[1] = -1
	if table.Matrix().At(1, 0) != -1 {
		t.Error("the matrix is a copy")
	}
	if got, want := table.Locate(1, 1), `f, line 5 (row "g3"), column "s3"`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestRepeatedNames(t *testing.T) {
	const text = "id,a,b,a,a\ns1,1,0,10,4\ns2,2,0,NA,4\ns3,3,0,20,4\n"
	wantError(t, parse(t, text, Options{}).CheckNames(), `(2 in all): "a" names both column 2 and column 4`)
	wantError(t, parse(t, "id,a,,b\ns1,1,2,3\n", Options{}).CheckNames(), "column 3 has values but no name")
	for _, c := range []struct {
		how     Merge
		want    string
		sources [][]int
	}{
		{Mean, "s1 s2 s3 | a=5,3,9 b=0,0,0", [][]int{{0, 2, 3}, {1}}},
		{MaxVariance, "s1 s2 s3 | a=10,,20 b=0,0,0", [][]int{{2}, {1}}},
	} {
		table := parse(t, text, Options{})
		sources, err := table.Collapse(c.how)
		must(t, errors.Join(err, table.CheckNames()))
		if got := show(table); got != c.want || !slices.EqualFunc(sources, c.sources, slices.Equal) {
			t.Errorf("%s: got %q from %v", c.how, got, sources)
		}
	}
}

func TestWrittenTablesReadBack(t *testing.T) {
	name := rapid.StringMatching(`([-=+@#'"]{0,2}[a-cα]([-a-c\t\n",; ]{0,4}["a-c])?)`)
	for seed := range 300 {
		names := rapid.SliceOfNDistinct(name, 6, 6, rapid.ID).Example(seed)
		for _, d := range []textio.Delimiter{textio.Tab, textio.Comma} {
			var out strings.Builder
			w := textio.NewWriter(&out, d)
			w.Row("sample", names[0], names[1], names[2])
			for _, id := range names[3:] {
				w.Row(id, "-1.5", "2", "3")
			}
			must(t, w.Flush())
			table := parse(t, out.String(), Options{})
			if got := slices.Concat(table.Names, table.IDs); !slices.Equal(got, names) || table.At(2, 0) != -1.5 {
				t.Fatalf("%q was read as %q", out.String(), show(table))
			}
		}
	}
}
