package names

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"codeberg.org/sbinet/npyio/npy"
	"github.com/xuri/excelize/v2"
	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/message"
	"github.com/saifuse/saifuse/internal/message/messagetest"
	"github.com/saifuse/saifuse/internal/read/textio"
	"github.com/saifuse/saifuse/internal/realdata"
)

func match(spec string, options NetworkOptions, features []string) (*Matching, error) {
	w, err := OpenNetwork(spec, options)
	if err != nil {
		return nil, err
	}
	return w.Match(features)
}

// outcome gives a matching's edges, summary and warnings, or its error.
func outcome(m *Matching, err error) string {
	if err != nil {
		return messagetest.Flags.Spell(err.Error())
	}
	var edges []string
	for _, e := range m.Graph.Edges() {
		edges = append(edges, m.Graph.Names()[e.U]+"~"+m.Graph.Names()[e.V])
	}
	return fmt.Sprintln(edges, messagetest.Flags.All(m.Summary), messagetest.Flags.All(m.Warnings))
}

func TestMatch(t *testing.T) {
	const matrix = "0 0 1\n0 0 0\n1 0 0\n"
	const mtx = "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 1\n3 1\n"
	const nameless = `<graphml><graph><node id="n0"/><node id="n1"/><node id="n2"/><edge source="n2" target="n0"/></graph></graphml>`
	for _, c := range []struct {
		file, nodeNames, aliases, features string
		base                               *int
		least                              *float64
		want                               string
	}{
		{file: "a,B\nB,X\nB,a\nC,C\nB,C\n", features: "C,B,A,D", want: "[C~B B~A]"},
		{file: "a,B\nB,X\nB,a\nC,C\nB,C\n", features: "C,B,A,D", want: "3 of 4 features matched 3 of 4 nodes, with 2 edges between them " +
			"dropped 1 node not measured, 1 edge to such nodes, 1 loop, 1 repeated edge " +
			`of the names, 1 matched in spite of case or spaces, as "a" with "A"] []`},
		{file: "P1,P3\nP2,P3\nP1,P2\n", aliases: "P1,A\nP2,A\nP3,B\n", features: "A,B", want: "2 of 2 features matched 3 of 3 nodes, with 1 edge between them dropped 1 loop, 1 repeated"},
		{file: "A,B\n", features: "X,Y", want: `no feature name in common with the graph: only the table has "X", "Y"; only the graph has "A", "B"`},
		{file: "A,B\nC,D\nE,F\n", features: "A,V,W,X,Y,Z", want: "few names match"},
		{file: "A,B\nB,HLA-A\n", features: "A,B,HLA.A", want: "check.names"},
		{file: "A,B,0.4\nB,C,0.9\n", features: "A,B,C", least: new(700.0), want: "the scores run from 0.4 to 0.9"},
		{file: "a,b,w\nA,B,1\nB,C,NA\n", features: "A,B,C", want: "has 1 edge with no w, given a score of 0]"},
		{file: "A,B,400\nB,C,900\n", features: "A,B,C", least: new(0.7), want: "drops nothing"},

		{file: "0 2\n", features: "A,B,C", want: "[A~C]"},
		{file: "1 3\n", features: "A,B,C", want: "[A~C]"},
		{file: "1 2\n", features: "A,B,C", want: "from 0 or from 1"},
		{file: "1 2\n", features: "1,2,3", want: "from 0 or from 1"},
		{file: "0 2\n", features: "1,2,3", want: "[1~3]"},
		{file: "1 2\n", features: "0,1,2", want: "[1~2]"},
		{file: "1 2\n", features: "A,B,C", base: new(0), want: "[B~C]"},
		{file: "1 2\n", features: "A,B,C", base: new(1), want: "[A~B]"},
		{file: "0 3\n", features: "A,B,C", want: "end at 2"},
		{file: "0 2\n", features: "A,B,C", base: new(1), want: "check the files and --index-base"},
		{file: "A B\n", features: "A,B,C", base: new(1), want: "leave it out"},
		{file: "0.0e+00 1.0e+00\n1.0e+00 2.0e+00\n", features: "A,B,C", want: "[A~B B~C]"},
		{file: "1 2\n", features: "2,7157,1", want: "[2~1]"},
		{file: "0 1\n1 2\n", features: "2,25,7157", want: "[2~25 25~7157]"},
		{file: "25 7157\n", features: "ABL1,TP53", want: "Entrez"},
		{file: "1 2\n", aliases: "1,C\n2,A\n", features: "A,B,C", want: "[A~C]"},
		{file: "1 3\n", nodeNames: "B\nC\nA\n", features: "A,B", want: "[A~B]"},
		{file: "1 2\n", nodeNames: "B\nC\nA\n", features: "A,B", want: "from 0 or from 1"},

		{file: matrix, features: "A,B,C", want: "[A~C]"},
		{file: mtx, features: "A,B,C", want: "3 of 3 features matched 3 of 3 nodes"},
		{file: mtx, nodeNames: "B,C,A", features: "A,B,C", want: "3 of 3 features matched 3 of 3 nodes"},
		{file: mtx, nodeNames: "B,C,A", features: "C,A,B", want: "[A~B]"},
		{file: matrix, nodeNames: "B,C,A", features: "A,B,C,D", want: "[A~B]"},
		{file: matrix, features: "A,B", want: "3 rows and no labels, but there are 2 features"},
		{file: matrix, nodeNames: "A,B", features: "A,B", want: "has 2 names"},
		{file: matrix, nodeNames: "A,B,A", features: "A,B", want: "listed twice"},
		{file: "A,B\n", nodeNames: "A,B", features: "A,B", want: "names its own nodes"},
		{file: ",0,1,2\n0,0,0,1\n1,0,0,0\n2,1,0,0\n", features: "A,B,C", want: "[A~C]"},
		{file: ",V1,V2,V3\n1,0,0,1\n2,0,0,0\n3,1,0,0\n", features: "V3,V1,V2", want: "[V3~V1]"},
		{file: nameless, features: "A,B,C", want: "[A~C]"},
		{file: nameless, nodeNames: "B,C,A", features: "A,B,C", want: "[A~B]"},
	} {
		options := NetworkOptions{IndexBase: c.base, Read: graph.ReadOptions{MinScore: c.least}}
		if c.nodeNames != "" {
			options.NodeNames = write(t, c.nodeNames)
		}
		if c.aliases != "" {
			options.Aliases, _ = ReadAliases([]string{write(t, c.aliases)}, AliasOptions{})
		}
		if got := outcome(match(write(t, c.file), options, list(c.features))); !strings.Contains(got, c.want) {
			t.Errorf("%q on %s: got %q, want %q in it", c.file, c.features, got, c.want)
		}
	}
}

func TestChainAndGrid(t *testing.T) {
	for spec, want := range map[string]string{
		"chain": "[A~B B~C C~D]", "grid:2x2": "[A~B A~C B~D C~D]", "grid:2x3": "needs 6 features", "grid:4": "rows by columns", "grid:0x4": "rows by columns",
	} {
		if got := outcome(match(spec, NetworkOptions{}, list("A,B,C,D"))); !strings.Contains(got, want) {
			t.Errorf("%s: got %q, want %q in it", spec, got, want)
		}
	}
}

func TestWorkbooksAndArrays(t *testing.T) {
	workbook := func(rows ...[]any) string {
		f := excelize.NewFile()
		for i, row := range rows {
			if err := f.SetSheetRow("Sheet1", fmt.Sprint("B", i+2), &row); err != nil {
				t.Fatal(err)
			}
		}
		data, err := f.WriteToBuffer()
		if err != nil {
			t.Fatal(err)
		}
		return write(t, data.String())
	}
	aliases, err := ReadAliases([]string{workbook([]any{"id", "symbol"}, []any{7157, "C"})}, AliasOptions{})
	if err != nil {
		t.Fatal(err)
	}
	var array strings.Builder
	if err := npy.Write(&array, mat.NewDense(3, 3, []float64{0, 0, 0.25, 0, 0, 0, 0.25, 0, 0})); err != nil {
		t.Fatal(err)
	}
	for _, path := range []string{workbook([]any{"from", "to", "score"}, []any{"A", 7157, 0.25}), write(t, array.String())} {
		m, err := match(path, NetworkOptions{Aliases: aliases}, list("A,B,C"))
		if err != nil || !slices.Equal(m.Graph.Edges(), []graph.Edge{{U: 0, V: 2, Score: 0.25}}) {
			t.Errorf("got %s", outcome(m, err))
		}
	}
}

func TestHugeNetworkIsReadAgain(t *testing.T) {
	var text strings.Builder
	edges := 0
	for u := 0; edges <= heldEdges; u++ {
		for v := range u {
			fmt.Fprintf(&text, "g%d g%d\n", u, v)
			edges++
		}
	}
	w, err := OpenNetwork(write(t, text.String()), NetworkOptions{})
	if err != nil || w.edges != nil {
		t.Fatalf("the edges are held (%v)", err)
	}
	got := outcome(w.Match(list("G7,other,g900,g2")))
	if !strings.HasPrefix(got, "[G7~g900 G7~g2 g900~g2]") || !strings.Contains(got, fmt.Sprintf(" %d edges to such nodes", edges-3)) {
		t.Errorf("got %s", got)
	}
}

// The sizes are those that the data's README gives.
func TestRealNetworksOnRealGenes(t *testing.T) {
	for _, c := range []struct {
		study, network string
		genes, edges   int
	}{
		{"all_leukemia", "ppi.tsv.gz", 7223, 102286},
		{"ovarian_gse51088", "ppi_chuang2007.tsv.gz", 2953, 8672},
	} {
		in, err := textio.Open(realdata.Path(t, "data/genes/"+c.study+"/expression.csv.gz"), textio.Limits{})
		if err != nil {
			t.Fatal(err)
		}
		header, _ := in.Record(textio.Comma)
		features := texts(header)[1:]
		in.Close()
		m, err := match(realdata.Path(t, "data/genes/"+c.network), NetworkOptions{}, features)
		if err != nil {
			t.Fatal(err)
		}
		t.Log(m.Summary, m.Warnings)
		largest, edges := m.Graph.LargestComponent(), 0
		for _, e := range m.Graph.Edges() {
			if _, ok := slices.BinarySearch(largest, e.U); ok {
				edges++
			}
		}
		if len(largest) != c.genes || edges != c.edges {
			t.Errorf("%s: %d genes and %d edges, want %d and %d", c.network, len(largest), edges, c.genes, c.edges)
		}
	}
}

func TestRealNodeNames(t *testing.T) {
	labels := realdata.Path(t, "data/formats/strucLabels_ctx.csv")
	text, err := os.ReadFile(labels)
	if err != nil {
		t.Fatal(err)
	}
	regions := list(strings.TrimSpace(string(text)))
	slices.Reverse(regions)
	matrix := realdata.Path(t, "data/formats/strucMatrix_ctx.csv")
	m, err := match(matrix, NetworkOptions{NodeNames: labels}, regions)
	// Row 1, column 7 of the file.
	if want := (graph.Edge{U: 68 - 7, V: 68 - 1, Score: 9.26703209496832}); err != nil || m.Matched != 68 || !slices.Contains(m.Graph.Edges(), want) {
		t.Errorf("the edge %v is missing (%v)", want, err)
	}
	if _, err := match(matrix, NetworkOptions{NodeNames: labels}, list("TP53")); !errors.Is(err, ErrNoMatch) {
		t.Errorf("got %v, want ErrNoMatch", err)
	}
}

func BenchmarkMatch(b *testing.B) {
	w, err := OpenNetwork(realdata.Path(b, "data/genes/ppi.tsv.gz"), NetworkOptions{})
	if err != nil {
		b.Fatal(err)
	}
	features := slices.Sorted(slices.Values(w.nodes[:7500]))
	for i := range 700 {
		features = append(features, fmt.Sprint("OTHER", i))
	}
	for b.Loop() {
		if _, err := w.Match(features); err != nil {
			b.Fatal(err)
		}
	}
}

func TestLacking(t *testing.T) {
	for _, c := range []struct{ file, aliases, ids, want string }{
		{file: "A,B\nB,C\nC,D\n", ids: "c,A,X", want: "B,D"},
		{file: "A,B\n", ids: "B,A"},
		{file: "A,B\n", ids: "X,Y"},
		{file: "0,1\n1,2\n2,3\n", ids: "A,B,C,3"},
		{file: "0 0 1\n0 0 0\n1 0 0\n", ids: "1,B,C"},
		{file: "P1,P3\nP2,P3\nP3,P4\n", aliases: "P1,A\nP2,A\nP3,B\nP4,C\n", ids: "B,P4", want: "A"},
		{file: "source,target,source_symbol,target_symbol\nP1,P2,A,B\nP2,P3,B,C\n", ids: "A,B", want: "C"},
	} {
		var options NetworkOptions
		var err error
		if c.aliases != "" {
			if options.Aliases, err = ReadAliases([]string{write(t, c.aliases)}, AliasOptions{}); err != nil {
				t.Fatal(err)
			}
		}
		w, err := OpenNetwork(write(t, c.file), options)
		if err != nil {
			t.Fatal(err)
		}
		ids := strings.Split(c.ids, ",")
		lacking := w.Lacking(ids)
		if got := strings.Join(lacking, ","); got != c.want {
			t.Errorf("%q lacks %q of %q, want %q", c.ids, got, c.file, c.want)
		}
		if m, err := w.Match(append(ids, lacking...)); lacking != nil && (err != nil || len(m.Graph.Edges()) < 2) {
			t.Errorf("%q: %s", c.file, outcome(m, err))
		}
	}
}

func TestFeaturesWithoutNames(t *testing.T) {
	_, err := match(write(t, "A,B\nB,C\n"), NetworkOptions{}, list("x1,x2,x3"))
	if got := outcome(nil, err); !errors.Is(err, ErrNoMatch) || !strings.Contains(got, "--x has no column names") || strings.Contains(got, "id system") {
		t.Errorf("got %s", got)
	}
	for _, file := range []string{"x1,x3\n", "0,2\n"} {
		if got := outcome(match(write(t, file), NetworkOptions{}, list("x1,x2,x3"))); !strings.Contains(got, "[x1~x3]") {
			t.Errorf("%q: got %s", file, got)
		}
	}
}

func TestCuresWithoutOptions(t *testing.T) {
	var none message.Terms = func(key, _ string) (string, bool) { return "<" + key + ">", false }
	for _, c := range []struct{ file, features, ending string }{
		{"ABL1,TP53\n", "MYC,KRAS", "the features are the table's columns"},
		{"9606.A,9606.B\n", "A,B", "take it off"},
		{"0 0 1\n0 0 0\n1 0 0\n", "A,B", "name its rows and columns"},
		{"25 7157\n", "ABL1,TP53", "rename one side to match the other"},
		{"1 2\n", "A,B,C", "as the features are named"},
		{"0 1 5\n1 0 2\n1 2 0\n", "A,B,C", "head the list with from and to"},
	} {
		_, err := match(write(t, c.file), NetworkOptions{}, list(c.features))
		if got := none.Spell(fmt.Sprint(err)); !strings.HasSuffix(got, c.ending) || strings.ContainsAny(got, "[<|") || err == nil {
			t.Errorf("%q: got %s", c.file, got)
		}
	}
}
