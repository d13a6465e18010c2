package table

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/saifuse/saifuse/internal/message/messagetest"
	"github.com/saifuse/saifuse/internal/read/textio"
)

func parse(t testing.TB, text string, opts Options) *Table {
	t.Helper()
	table, err := readFrom(strings.NewReader(text), "f", opts)
	if err != nil {
		t.Fatal(err)
	}
	return table
}

// show writes a table as "id id | name=cell,cell name=cell,cell".
func show(t *Table) string {
	out := strings.Join(t.IDs, " ") + " |"
	for j := range t.Cols {
		out += " "
		if t.Names != nil {
			out += t.Names[j] + "="
		}
		out += strings.Join(t.Strings(j), ",")
	}
	return strings.TrimSpace(out)
}

// dialects are ways to write one table.
var dialects = map[string]string{
	"csv":                        "id,a,b\ns1,1.5,-2\ns2,3.25,4\ns3,5,6e-3\n",
	"tsv":                        "id\ta\tb\ns1\t1.5\t-2\ns2\t3.25\t4\ns3\t5\t6e-3",
	"pipes":                      "id|a|b\ns1|1.5|-2\ns2|3.25|4\ns3|5|6e-3",
	"semicolons":                 "id;a;b\ns1;1.5;-2\ns2;3.25;4\ns3;5;0.006\n",
	"write.csv2":                 "\"\";\"a\";\"b\"\n\"s1\";1,5;-2\n\"s2\";3,25;4\n\"s3\";5;6,0E-03\n",
	"tabs, decimal commas":       "id\ta\tb\ns1\t1,5\t-2\ns2\t3,25\t4\ns3\t5\t0,006\n",
	"spaces, decimal commas":     "id a b\ns1 1,5 -2\ns2 3,25 4\ns3 5 0,006\n",
	"quoted decimal commas":      "id,a,b\ns1,\"1,5\",-2\ns2,\"3,25\",4\ns3,5,\"0,006\"\n",
	"write.table":                "\"a\" \"b\"\n\"s1\" 1.5 -2\n\"s2\" 3.25 4\n\"s3\" 5 0.006\n",
	"aligned":                    "       a      b\ns1  1.50 -2.000  \ns2  3.25  4.000\n s3  5.00  0.006\n",
	"short header":               "a\tb\ns1\t1.5\t-2\ns2\t3.25\t4\ns3\t5\t0.006\n",
	"short header, saved again":  "a,b,\ns1,1.5,-2\ns2,3.25,4\ns3,5,0.006\n",
	"short header under a title": "My study\na\tb\ns1\t1.5\t-2\ns2\t3.25\t4\ns3\t5\t0.006\n",
	"all quoted":                 `"id","a","b"` + "\n" + `"s1","1.5","-2"` + "\n" + `"s2","3.25","4"` + "\n" + `"s3","5",".006"`,
	"padded":                     "id , a , b\n s1 , 1.5 , \u22122 \ns2,\u00a03.25,+4\ns3,5.,0.006\n",
	"CR":                         "id,a,b\rs1,1.5,-2\rs2,3.25,4\rs3,5,0.006\r",
	"BOM, CRLF, blank rows":      "\ufeff\r\nid,a,b\r\n,,\r\ns1,1.5,-2\r\n\r\ns2,3.25,4\r\ns3,5,0.006\r\n,,\r\n",
	"comments":                   "# made by hand, today, here\nid,a,b\ns1,1.5,-2\n# s9,1,1\n#later\ns2,3.25,4\ns3,5,0.006\n# end",
	"long preamble":              strings.Repeat("# a, b; \"c\n", 500) + "id,a,b\ns1,1.5,-2\ns2,3.25,4\ns3,5,0.006\n",
	"header after #":             "# note\n#id\ta\tb\ns1\t1.5\t-2\ns2\t3.25\t4\ns3\t5\t0.006\n",
	"title":                      "Table S1. All the values\nid,a,b\ns1,1.5,-2\ns2,3.25,4\ns3,5,0.006\n",
	"title with a comma":         "Table 1, revised\n\nmouse,a,b\ns1,1.5,-2\ns2,3.25,4\ns3,5,0.006\n",
	"padded titles":              "Report,,\nMade on,2024-01-02,\n,,\nid,a,b\ns1,1.5,-2\ns2,3.25,4\ns3,5,0.006\n",
	"two headers":                "Who,What,What\nid,a,b\ns1,1.5,-2\ns2,3.25,4\ns3,5,0.006\n",
	"sep line":                   "sep=;\nid;a;b\ns1;1,5;-2\ns2;3,25;4\ns3;5;0,006\n",
	"trailing delimiters":        "id,a,b,\ns1,1.5,-2,\ns2,3.25,4,\ns3,5,0.006,\n",
	"trailing on rows only":      "id,a,b\ns1,1.5,-2,\ns2,3.25,4,\ns3,5,0.006,\n",
	"trailing on header only":    "id,a,b,\ns1,1.5,-2\ns2,3.25,4\ns3,5,0.006\n",
	"margins":                    "Title,,,,,\n,id,a,,b,\n,s1,1.5,,-2,\n,s2,3.25,,4,\n,s3,5,,0.006,\n",
	"ids last":                   "a,b,sample\n1.5,-2,s1\n3.25,4,s2\n5,0.006,s3\n",
	"unheaded ids last":          "a,b,\n1.5,-2,s1\n3.25,4,s2\n5,0.006,s3\n",
	"pandas index":               ",mouse,a,b\n0,s1,1.5,-2\n1,s2,3.25,4\n2,s3,5,0.006\n",
	"filtered pandas index":      ",sample,a,b\n4,s1,1.5,-2\n1,s2,3.25,4\n9,s3,5,0.006\n",
	"two kinds of id":            "Hugo_Symbol,Entrez_Gene_Id,a,b\ns1,25,1.5,-2\ns2,,3.25,4\ns3,613,5,0.006\n",
	"footnote":                   "id,a,b\ns1,1.5,-2\ns2,3.25,4\ns3,5,0.006\n,,\nSource: the registry,,\n",
	"totals":                     "id,a,b\ns1,1.5,-2\ns2,3.25,4\ns3,5,0.006\nTotal,9.75,2.006\n",
}

func TestDialects(t *testing.T) {
	for name, text := range dialects {
		t.Run(name, func(t *testing.T) {
			if got, want := show(parse(t, text, Options{})), "s1 s2 s3 | a=1.5,3.25,5 b=-2,4,0.006"; got != want {
				t.Errorf("got %s, want %s", got, want)
			}
		})
	}
}

func TestLayouts(t *testing.T) {
	for _, c := range []struct {
		name, text string
		opts       Options
		want, note string
	}{
		{name: "no header", text: "1,2.5\n3,4\n", want: "| 1,3 2.5,4", note: "no header"},
		{name: "no header, ids", text: "s1,1,2\ns2,3,4\n", want: "s1 s2 | 1,3 2,4"},
		{name: "no header, missing first", text: ",NA\n3.5,4\n5.5,6\n", want: "| ,3.5,5.5 ,4,6"},
		{name: "no header, stray word", text: "1.5,x,2.5\n3,4,5\n6,7,8\n", want: "| 1.5,3,6 x,4,7 2.5,5,8"},
		{name: "no header, classes", text: "a,sick\nb,well\nc,sick\n", want: "a b c | sick,well,sick"},
		{name: "no header, counts", text: "s1,1,2,3,4\ns2,0,0,7,1\n", want: "s1 s2 | 1,0 2,0 3,7 4,1"},
		{name: "one row", text: "id,a,b\ns1,1,2\n", want: "s1 | a=1 b=2"},
		{name: "one row, no header", text: "1.5,2,3\n", want: "| 1.5 2 3"},
		{name: "one column", text: "y\n1\n0\n", want: "| y=1,0"},
		{name: "one column of classes", text: "sick\nwell\nsick\n", want: "| sick,well,sick"},
		{name: "one column, name with spaces", text: "age in years\n31\n40\n52\n", want: "| age in years=31,40,52"},
		{name: "one column, classes with spaces", text: "tissue\nliver tumour\nnormal liver\nliver tumour\n", want: "| tissue=liver tumour,normal liver,liver tumour"},
		{name: "short header of one", text: "y\ns1\t1\ns2\t0\n", want: "s1 s2 | y=1,0"},
		{name: "title over two columns", text: "Outcomes\nmouse,y\ns1,1\ns2,0\n", want: "s1 s2 | y=1,0", note: "Outcomes"},
		{name: "title over text", text: "Outcomes,\nid,y\ns1,a\ns2,b\n", want: "s1 s2 | y=a,b"},
		{name: "savetxt header", text: "# a b\n1.5 2\n3 4\n", want: "| a=1.5,3 b=2,4"},
		{name: "Entrez names", text: "mouse,25,613,7157\nm1,1.5,2.5,3.5\nm2,4.5,5.5,6.5\n", want: "m1 m2 | 25=1.5,4.5 613=2.5,5.5 7157=3.5,6.5"},
		{name: "numbered samples", text: "gene,101,102\nNA,1,2\nTP53,3,4\n", want: "NA TP53 | 101=1,3 102=2,4"},
		{name: "numbered short header", text: "101\t102\nABL1\t1.5\t2\nTP53\t3\t4\n", want: "ABL1 TP53 | 101=1.5,3 102=2,4"},
		{name: "pandas names", text: "0,1,2,3\n5,5,1,0\n0,2,2,9\n", want: "| 0=5,0 1=5,2 2=1,2 3=0,9", note: "--header no"},
		{name: "flags of the outcomes", text: "1\n0\n", opts: Options{OutcomesOnly: true}, want: "| 1,0", note: "--y-header yes"},
		{name: "gene called NA", text: "id,NA,b\ns1,1,2\ns2,NA,4\n", want: "s1 s2 | NA=1, b=2,4"},
		{name: "numeric ids", text: "Sample ID,a\n1001,1\n1002,2\n", want: "1001 1002 | a=1,2", note: "ids from"},
		{name: "numeric ids, no heading", text: ",a\n1001,1\n1002,2\n", want: "1001 1002 | a=1,2"},
		{name: "numeric ids later", text: "a,subject_id\n1.5,007\n2,012\n", want: "007 012 | a=1.5,2"},
		{name: "leading zeros", text: "mouse,a\n007,1\n012,2\n", want: "007 012 | a=1,2"},
		{name: "Excel's zeros", text: "id,a\n=\"007\",1\n=\"012\",2\n", want: "007 012 | a=1,2"},
		{name: "long ids", text: "id,a\n12345678901234567891,1\n12345678901234567892,2\n", want: "12345678901234567891 12345678901234567892 | a=1,2"},
		{name: "mixed ids", text: "id,a\n101,1\n102,2\n102b,3\n", want: "101 102 102b | a=1,2,3"},
		{name: "doubtful ids", text: "mouse,a\n11,1\n12,1\n13,1\n14,1\n15,1\n", want: "| mouse=11,12,13,14,15 a=1,1,1,1,1", note: "--id-column"},
		{name: "named ids", text: "a,mouse\n1,11\n1,12\n", opts: Options{IDColumn: "mouse"}, want: "11 12 | a=1,1"},
		{name: "first as ids", text: "11,1.5\n12,1\n", opts: Options{IDColumn: "1"}, want: "11 12 | 1.5,1"},
		{name: "no ids", text: "id,a\n11,1\n12,1\n", opts: Options{IDColumn: NoIDs}, want: "| id=11,12 a=1,1"},
		{name: "kept", text: "patient,a\nyes,1\nno,1\n", opts: Options{Keep: []string{"patient"}}, want: "| patient=yes,no a=1,1"},
		{name: "class first", text: "kind,a\nx,1\ny,2\nx,3\ny,4\n", want: "| kind=x,y,x,y a=1,2,3,4"},
		{name: "ids with #", text: "id,a\n#1,1\n#2,2\n", want: "#1 #2 | a=1,2", note: "read as a row"},
		{name: "FreeSurfer", text: "lh.aparc.area\tlh_x\n1001\t5\n1002\t6\n", want: "1001 1002 | lh_x=5,6"},
		{name: "forced header", text: "1.5,2.5\n3,4\n", opts: Options{Header: WithHeader}, want: "| 1.5=3 2.5=4"},
		{name: "forced no header", text: "0,1,2,3\n5,5,1,0\n", opts: Options{Header: NoHeader}, want: "| 0,5 1,5 2,1 3,0"},
		{name: "forced format", text: "a;b\n1;2\n", opts: Options{Format: CSV}, want: "| a;b=1;2"},
		{name: "thousands", text: "id\ta\ns1\t1,234.5\ns2\t2,000\n", want: "s1 s2 | a=1234.5,2000"},
		{name: "European thousands", text: "id;a\ns1;1.234,5\ns2;2 000\n", want: "s1 s2 | a=1234.5,2000"},
		{name: "told thousands", text: "id\ta\ns1\t1,234\ns2\t20\n", opts: Options{Decimal: '.'}, want: "s1 s2 | a=1234,20"},
		{name: "told decimals", text: "id\ta\ns1\t1,234\ns2\t20\n", opts: Options{Decimal: ','}, want: "s1 s2 | a=1.234,20"},
		{name: "missing", text: "id,a,b\ns1,,-\ns2,#N/A,1\ns3,NaN,None\n", want: "s1 s2 s3 | a=,, b=,1,"},
		{name: "minus as a class", text: "id,er\ns1,+\ns2,-\n", want: "s1 s2 | er=+,-"},
		{name: "quotes", text: "id,\"a \"\"x\"\",\nb\",5' \"y\n\"s,\n1\",1,2\ns2,3,4\n", want: "s,\n1 s2 | a \"x\",\nb=1,3 5' \"y=2,4"},
	} {
		t.Run(c.name, func(t *testing.T) {
			table := parse(t, c.text, c.opts)
			if got := show(table); got != c.want {
				t.Errorf("got %q, want %q", got, c.want)
			}
			if notes := messagetest.Flags.Spell(fmt.Sprint(table.Notes)); !strings.Contains(notes, c.note) {
				t.Errorf("notes %s lack %q", notes, c.note)
			}
		})
	}
}

func TestRowNumbers(t *testing.T) {
	if !parse(t, ",a\n0,5\n1,6\n", Options{}).RowNumbers || parse(t, "id,a\n1,5\n2,6\n", Options{}).RowNumbers {
		t.Error("only ids that count the rows under no heading are row numbers")
	}
}

// refused checks that a file is refused with a message that has the phrase.
func refused(t *testing.T, text string, opts Options, phrase string) {
	t.Helper()
	table, err := readFrom(strings.NewReader(text), "f", opts)
	if err == nil {
		t.Errorf("%.80q was read as %.200s", text, show(table))
	} else if !strings.Contains(messagetest.Flags.Spell(err.Error()), phrase) {
		t.Errorf("%.80q: error %q lacks %q", text, err, phrase)
	}
}

func TestRefusals(t *testing.T) {
	for text, phrase := range map[string]string{
		"":                                  "no rows of data",
		"# only this\n":                     "no rows of data",
		"id,a,b\n":                          "no rows of data below the header",
		"id\ns1\ns2\n":                      "ids but no other columns",
		"id,a,b\ns1,1,2\ns2,3\ns3,5,6\n":    "f, line 3: only 2 of the table's 3 fields",
		"id,a,b\ns1,1,2\ns2,3,4\ns3,5":      "f, line 4: only 2",
		"id,a,b\ns1,1,2\ns2,3":              "f, line 3: only 2",
		"id,a,b\ns1,1,2\ns2,3,4,5\ns3,5,6":  "f, line 3: 4 fields where the table has 3",
		"id a b\ns1 1 2\ns2 3 \ns3 5 6\n":   "f, line 3: only 2",
		"1.5,2\n3.5,4,5\n6.5,7,8\n":         "f, line 1: only 2",
		"s1,1\ns2,4,5\ns3,7,8\n":            "f, line 1: only 2",
		"a,b\n1,2,3,4\n5,6,7,8\n":           "the header has 2 names but the rows below have 4 fields",
		"a,b,c,d\n1,2,3\n5,6,7\n":           "the header has 4 names but the rows below have 3 fields",
		"a,b\n1.5,2,3\n5.5,6,7\n":           "add the name that is missing",
		"id,a\ns1,1,5\ns2,2,5\n":            "add the name that is missing",
		"y,z,\ns1,1,2\ns2,3,\n":             "one column too far left",
		"id,a\ns1,1\n\"s2,2\ns3,3\n":        "f, line 3: a quote opens",
		"id,a\n\"s1,1\n\"s2\",2\ns3,3\n":    "f, line 2: a quote opens",
		"id,a\ns1,1\n,2\ns3,3\n":            `f, line 3, column "id": the id is missing`,
		"id\ta\ns1\t1,234\ns2\t2,500\n":     "--decimal",
		"id;a\ns1;1.234\ns2;567\ns3;12.000": "--decimal",
		"<!DOCTYPE html>\n<html>\n<p>a, b":  "web page",
		"{\"a\": [1, 2],\n\"b\": [3, 4]}":   "JSON",
	} {
		refused(t, text, Options{}, phrase)
	}
	refused(t, dialects["csv"], Options{IDColumn: "who"}, `no column is named "who"`)
	refused(t, dialects["csv"], Options{Format: XLSX}, "the content is not xlsx")
	refused(t, dialects["csv"], Options{Format: "sas"}, "--format takes")
}

// readFrom is Read for a stream, which errors call by name.
func readFrom(src io.Reader, name string, opts Options) (*Table, error) {
	in, err := textio.NewReader(src, name, opts.Limits)
	if err != nil {
		return nil, err
	}
	return read(in, opts)
}
