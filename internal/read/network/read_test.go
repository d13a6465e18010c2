package network_test

import (
	"errors"
	"fmt"
	"reflect"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/read/network"
)

const (
	path3    = "A~B:1 B~C:1"
	scored3  = "A~B:0.5 B~C:2"
	numbered = "1~2:0.5 2~3:2"

	bioGRID = "#BioGRID Interaction ID\tEntrez Gene Interactor A\tEntrez Gene Interactor B\tSystematic Name Interactor A\tSystematic Name Interactor B\t" +
		"Official Symbol Interactor A\tOfficial Symbol Interactor B\tOrganism ID Interactor A\tOrganism ID Interactor B\tScore\tQualifications\n" +
		"1\t11\t12\t-\t-\tA\tB\t9606\t9606\t0.5\ta 5\" gel\n" +
		"2\t12\t13\t-\tC\tB\t-\t9606\t10090\t-\t-\n"
	mtx = "%%MatrixMarket matrix "
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// pairs lists a graph's edges by name, in a form that ignores the nodes' order.
func pairs(g *graph.Graph) string {
	var out []string
	for _, e := range g.Edges() {
		a, b := g.Names()[e.U], g.Names()[e.V]
		out = append(out, fmt.Sprintf("%s~%s:%g", min(a, b), max(a, b), e.Score))
	}
	slices.Sort(out)
	return strings.Join(out, " ")
}

func mitabRow(a, b, aliasA, aliasB, confidence, negative string) string {
	row := slices.Repeat([]string{"-"}, 42)
	row[0], row[1], row[4], row[5], row[14], row[35] = a, b, aliasA, aliasB, confidence, negative
	row[6], row[9], row[10] = `psi-mi:"MI:0018"(two hybrid)`, "taxid:9606(human)", "taxid:9606(human)"
	return strings.Join(row, "\t") + "\n"
}

var mitab = mitabRow("uniprotkb:P1", "uniprotkb:P2", `psi-mi:"x|y(gene name)"(display_long)|uniprotkb:A(gene name)`, `uniprotkb:"B"(gene name)`, "author score:7|intact-miscore:0.5", "false") +
	mitabRow("uniprotkb:P2", `chebi:"CHEBI:1"`, "uniprotkb:B(gene name)", "-", "intact-miscore:2", "-") +
	mitabRow("uniprotkb:P1", "-", "uniprotkb:A(gene name)", "-", "intact-miscore:1", "-") +
	mitabRow("uniprotkb:P1", "uniprotkb:P9", "-", "-", "-", "true")

const graphML = `<?xml version="1.0" encoding="ISO-8859-1"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="d0" for="node" attr.name="name"/><key id="d1" for="edge" attr.name="weight"><default>2</default></key>
<key id="d2" for="edge" attr.name="rank"/>
<graph edgedefault="directed">
<edge source="n1" target="n0"><data key="d1"> 0.5 </data><data key="d2">7</data></edge>
<node id="n0"><data key="d0">A</data></node>
<node id="n1"><data key="d0"><![CDATA[B]]></data><graph><node id="n2"><data key="d0">&#67;</data></node></graph></node>
<edge source="n1" target="n2"><data key="d2">8</data></edge>
</graph></graphml>`

const gml = `# a comment
Creator "someone [else]" graph [ directed 1
edge [ source 5 target 7 value 0.5 graphics [ width 3 ] ]
node [ id 5 label "A" graphics [ label "no" ] ] node[id 7 label "&#66;" comment "two
lines ]"] node [ id 9 label "C" ]
edge [ source 9 target 7 value 2.0E0 label "pp" ] ]`

// readable holds small invented files, and the edges that they mean.
var readable = []struct {
	name, text string
	options    graph.ReadOptions
	format     graph.Format
	want       string
}{
	{name: "one edge", text: "A,B", format: graph.EdgeList, want: "A~B:1"},
	{name: "no header", text: "A B\nB  C\n", format: graph.EdgeList, want: path3},
	{name: "header", text: "\ufefffrom,to\r\nA,B\r\nC,B\r\n", format: graph.EdgeList, want: path3},
	{name: "unknown header", text: "left\tright\tstrength\nA\tB\t.5\nB\tC\t2\n", format: graph.EdgeList, want: scored3},
	{name: "numbered header", text: "Gene1,Gene2\nA,B\nB,C\n", format: graph.EdgeList, want: path3},
	{name: "names like a header", text: "gene1,gene2\ngene3,gene4\n", format: graph.EdgeList, want: "gene1~gene2:1 gene3~gene4:1"},
	{name: "names like a header, scored", text: "V1,V2,0.5\nA,B,2\n", format: graph.EdgeList, want: "A~B:2 V1~V2:0.5"},
	{name: "paralogues", text: "RPA1,RPA2\nA,B\n", format: graph.EdgeList, want: "A~B:1 RPA1~RPA2:1"},
	{name: "a gene called NA", text: "NA,B,1\nB,null,2\nC,NA,3\n", format: graph.EdgeList, want: "B~NA:1 B~null:2 C~NA:3"},
	{name: "commented header", text: "# a network\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n", format: graph.EdgeList, want: "1~2:1 2~3:1"},
	{name: "comment like a header", text: "# edges from bait to prey\nA B\nB C\n", format: graph.EdgeList, want: path3},
	{name: "title above a commented header", text: "Export\t2024\n#node1\tnode2\tcombined_score\n# note\nA\tB\t.5\nB\tC\t2\n", format: graph.STRING, want: scored3},
	{name: "ends in reverse", text: "score,gene2,gene1\n.5,A,B\n2,B,C\n", format: graph.EdgeList, want: scored3},
	{name: "comment", text: "# my network\nA B\n# more\n\nB C\n", format: graph.EdgeList, want: path3},
	{name: "title and margins", text: "Table 1, edges,,,\n,,,,\n,source,target,weight,\n,A,B,0.5,\n,B,C,2,\n,,,,\n", format: graph.EdgeList, want: scored3},
	{name: "joined files", text: "from,to,w\nA,B,0.5\nfrom,to,w\nB,C,2\n", format: graph.EdgeList, want: scored3},
	{name: "write.csv", text: `"","a","b","w"` + "\n" + `"1","A","B",0.5` + "\n" + `"2","B","C",2`, format: graph.EdgeList, want: scored3},
	{name: "write.table", text: `"V1" "V2"` + "\n" + `"1" "A" "B"` + "\n" + `"2" "B" "C"`, format: graph.EdgeList, want: path3},
	{name: "write.table of numbers", text: "from to\n1 7 8\n2 8 9\n", format: graph.EdgeList, want: "7~8:1 8~9:1"},
	{name: "R's header over numbers", text: "V1,V2,V3\n1,2,0.5\n2,3,2\n", format: graph.EdgeList, want: numbered},
	{name: "confidence in words", text: "from,to,confidence\nA,B,high\nB,C,low\n", format: graph.EdgeList, want: path3},
	{name: "pandas", text: ",0,1\n0,A,B\n1,B,C\n", format: graph.EdgeList, want: path3},
	{name: "decimal commas", text: "A;B;0,5\nB;C;2\n", format: graph.EdgeList, want: scored3},
	{name: "awkward names", text: "from,to\n\"a,\"\"b\",'=c\n\"x\ny\",TNF-\xe1\n", format: graph.EdgeList, want: "=c~a,\"b:1 TNF-á~x\ny:1"},
	{name: "missing score", text: "A,B,NA\nB,C,-2e0\nC,D,\n", format: graph.EdgeList, want: "A~B:0 B~C:-2 C~D:0"},
	{name: "ids are no scores", text: "gene_a,gene_b,pubmed_id\nA,B,11\nB,C,12\n", format: graph.EdgeList, want: path3},
	{name: "ends apart", text: "tf_a,kind_a,tf_b,kind_b,r\nA,k,B,k,0.5\nB,k,C,k,2\n", format: graph.EdgeList, want: scored3},
	{name: "type last", text: "A\tB\tpp\nB\tC\tpp\n", format: graph.EdgeList, want: path3},
	{name: "type in the middle", text: "source,interaction,target\nA,pp,B\nB,pp,C\n", format: graph.EdgeList, want: path3},
	{name: "star of numbers", text: "1 9 0.1\n2 9 0.2\n3 9 0.3\n4 9 0.4\n", format: graph.EdgeList, want: "1~9:0.1 2~9:0.2 3~9:0.3 4~9:0.4"},
	{name: "star of names", text: "A H 1\nB H 2\nC H 3\n", format: graph.EdgeList, want: "A~H:1 B~H:2 C~H:3"},
	{name: "three numeric edges", text: "0 1 1\n0 2 1\n1 2 1\n", format: graph.EdgeList, want: "0~1:1 0~2:1 1~2:1"},
	{name: "savetxt", text: "0.0e+00 1.0e+00\n1.0e+00 2.0e+00\n", format: graph.EdgeList, want: "0.0e+00~1.0e+00:1 1.0e+00~2.0e+00:1"},
	{name: "NetworkX", text: "A B {'kind': 'x', 'weight': 0.5}\nB C {'weight': np.float64(2.0)}\n", format: graph.EdgeList, want: scored3},
	{name: "columns by name", text: "w,p,q,z\n0.5,A,B,9\n2,B,C,9\n", options: graph.ReadOptions{EdgeColumns: []string{"p", "Q"}, ScoreColumn: "w"}, format: graph.EdgeList, want: scored3},
	{name: "columns by number", text: "x,A,B,9,0.5\ny,B,C,9,2\n", options: graph.ReadOptions{EdgeColumns: []string{"2", "3"}, ScoreColumn: "5"}, format: graph.EdgeList, want: scored3},
	{name: "no choice among scores", text: "A,B,9,0.5\nB,C,9,2\n", format: graph.EdgeList, want: path3},
	{name: "scores off", text: "A,B,0.5\nB,C,x\n", options: graph.ReadOptions{ScoreColumn: "none"}, format: graph.EdgeList, want: path3},
	{name: "STRING", text: "protein1 protein2 fusion combined_score\nA B 0 150\nB A 0 150\nB C 9 700\n", options: graph.ReadOptions{MinScore: new(700.0)}, format: graph.STRING, want: "B~C:700"},

	{name: "BioGRID", text: bioGRID, format: graph.BioGRID, want: path3},
	{name: "BioGRID, chosen", text: bioGRID, options: graph.ReadOptions{EdgeColumns: []string{"2", "3"}, ScoreColumn: "Score", Organism: "9606"}, format: graph.BioGRID, want: "11~12:0.5"},
	{name: "MITAB", text: mitab, format: graph.MITAB, want: "A~B:0.5 B~CHEBI:1:2"},
	{name: "MITAB, chosen", text: mitab, options: graph.ReadOptions{EdgeColumns: []string{"1", "2"}, ScoreColumn: "author score", MinScore: new(0.0)}, format: graph.MITAB, want: "P1~P2:7"},

	{name: "MITAB, fly genes", format: graph.MITAB, want: "l(2)gl~su(Hw):1", text: strings.Replace(mitabRow("entrez gene/locuslink:1", "entrez gene/locuslink:2", "-", "-", "-", "-"),
		"\t-\t-", "\tbiogrid:7|entrez gene/locuslink:su(Hw)\tentrez gene/locuslink:l(2)gl", 1)},

	{name: "SIF", text: "alone\nB pp A C\n", format: graph.SIF, want: path3},
	{name: "SIF with tabs", text: "a b\tacts on\tc d\te\nf\tacts on\tg\n", format: graph.SIF, want: "a b~c d:1 a b~e:1 f~g:1"},
	{name: "SIF of numbers", text: "11 pp 12\n12 pd 13\n", format: graph.SIF, want: "11~12:1 12~13:1"},
	{name: "SIF with signs", text: "A\t1\tB\nB\t-1\tC\n", format: graph.SIF, want: path3},

	{name: "GraphML", text: graphML, format: graph.GraphML, want: scored3},
	{name: "GraphML, chosen", text: graphML, options: graph.ReadOptions{NameAttribute: "id", ScoreColumn: "rank"}, format: graph.GraphML, want: "n0~n1:7 n1~n2:8"},
	{name: "yEd", format: graph.GraphML, want: "A~B:1", text: `<graphml xmlns:y="y"><graph>
<node id="0"><data key="d"><y:ShapeNode><y:NodeLabel>A<y:LabelModel/></y:NodeLabel></y:ShapeNode></data></node>
<node id="1"><data key="d"><y:ShapeNode><y:NodeLabel>B</y:NodeLabel><y:NodeLabel>kinase</y:NodeLabel></y:ShapeNode></data></node><edge source="0" target="1"/></graph></graphml>`},
	{name: "GML", text: gml, format: graph.GML, want: scored3},

	{name: "coordinates", text: mtx + "coordinate real general\n% c\n3 3 5\n1 2 .5\n2 1 .25\n3 3 9\n1 3 0\n3 2 2\n", format: graph.MatrixMarket, want: numbered},
	{name: "pattern", text: mtx + "coordinate pattern symmetric\n3 3 2\n2 1\n3 2\n", options: graph.ReadOptions{NodeNames: []string{"A", "B", "C"}}, format: graph.MatrixMarket, want: path3},
	{name: "unsigned", text: mtx + "coordinate unsigned-integer symmetric\n3 3 2\n2 1 1\n3 2 2\n", format: graph.MatrixMarket, want: "1~2:1 2~3:2"},
	{name: "array", text: mtx + "array real general\n3 3\n0\n.5\n0\n0\n0\n2\n0\n0\n0\n", format: graph.MatrixMarket, want: numbered},
	{name: "symmetric array", text: mtx + "array real symmetric\n3 3\n1\n.5\n0\n1\n2\n1\n", format: graph.MatrixMarket, want: numbered},

	{name: "matrix", text: "0 .5 0\n.5 0 2\n0 2 0\n", format: graph.Adjacency, want: numbered},
	{name: "triangle matrix", text: "0 1 1\n1 0 1\n1 1 0\n", format: graph.Adjacency, want: "1~2:1 1~3:1 2~3:1"},
	{name: "labelled", text: ",A,B,C\nA,Inf,0.5,0\nB,0.5,Inf,2\nC,NA,2,Inf\n", format: graph.Adjacency, want: scored3},
	{name: "corner, rows reordered", text: "gene;A;B;C\nC;0;2;0\nA;0;0,5;0\nB;0,5;0;2\n", format: graph.Adjacency, want: scored3},
	{name: "no corner", text: "A B C\nA 0 .5 0\nB .5 0 2\nC 0 2 0\n", format: graph.Adjacency, want: scored3},
	{name: "labels like a header", text: ",V1,V2,V3\nV1,0,1,0\nV2,1,0,1\nV3,0,1,0\n", format: graph.Adjacency, want: "V1~V2:1 V2~V3:1"},
	{name: "numbered rows", text: ",V1,V2,V3\n1,0,1,0\n2,1,0,1\n3,0,1,0\n", format: graph.Adjacency, want: "V1~V2:1 V2~V3:1"},
	{name: "numeric labels", text: ",11,12,13\n11,0,1,0\n12,1,0,1\n13,0,1,0\n", format: graph.Adjacency, want: "11~12:1 12~13:1"},
	{name: "column labels", text: "A,B,C\n0,.5,0\n.5,0,2\n0,2,0\n", format: graph.Adjacency, want: scored3},
	{name: "numbered columns", text: "0,1,2,3\n0,1,0,0\n1,0,0,0\n0,0,0,2\n0,0,2,0\n", format: graph.Adjacency, want: "0~1:1 2~3:2"},
	{name: "R's columns", text: "V1,V2,V3,V4\n0,1,0,0\n1,0,0,0\n0,0,0,2\n0,0,2,0\n", format: graph.Adjacency, want: "V1~V2:1 V3~V4:2"},
	{name: "row labels", text: "A,0,.5,0\nB,.5,0,2\nC,0,2,0\n", format: graph.Adjacency, want: scored3},
	{name: "lower triangle", text: ",A,B,C\nA,,,\nB,0.5,,\nC,0,2,\n", format: graph.Adjacency, want: scored3},
	{name: "logical", text: ",A,B,C\nA,FALSE,TRUE,FALSE\nB,TRUE,FALSE,TRUE\nC,FALSE,TRUE,FALSE\n", format: graph.Adjacency, want: path3},
	{name: "R's dots", text: ",HLA.A,X7B\nHLA-A,0,1\n7B,1,0\n", format: graph.Adjacency, want: "7B~HLA-A:1"},
	{name: "override", text: "0 1 5\n1 0 2\n1 2 0\n", options: graph.ReadOptions{Format: graph.EdgeList}, format: graph.EdgeList, want: "0~1:5 1~2:0"},
}

func TestRead(t *testing.T) {
	for _, c := range readable {
		g, source, err := graph.Read(strings.NewReader(c.text), c.options)
		if err != nil {
			t.Errorf("%s: %v", c.name, err)
		} else if got := pairs(g); got != c.want || source.Format != c.format {
			t.Errorf("%s: got %s %q, want %s %q", c.name, source.Format, got, c.format, c.want)
		}
	}
}

// unreadable holds bad files, and what their errors must say.
var unreadable = []struct {
	text    string
	options graph.ReadOptions
	want    string
}{
	{text: "", want: "no edges"},
	{text: "from,to\n", want: "no edges"},
	{text: "A\nB\n", want: "one column"},
	{text: "A,B\nB,C\nC\n", want: "line 3: column 2 is empty"},
	{text: "from,to,score\nA,B,0.5\nB,C,0,7\n", want: "line 3: the row has 4 fields"},
	{text: "A B 1\nB C 1\nD 1\n", want: "line 3: the row has 2 fields"},
	{text: "from,to,score\nA,B,1\nB,C,high\n", want: `line 3: score: "high" is not a finite number`},
	{text: "A,B,#DIV/0!\nB,C,1\n", want: "line 1: column 3"},
	{text: "gene,score\nA,0.5\nB,0.7\n", want: "ReadOptions.EdgeColumns"},
	{text: strings.Repeat("a,b,1,2,3,4,5,6,7,8,9,10,11\n", 2), want: "ReadOptions.EdgeColumns"},
	{text: "A,B,1\nB,C,1e999\n", want: "not a finite number"},
	{text: "A\tB\t1,234\n", want: "thousands or decimals"},
	{text: "A;B;0,5\nB;C;1.234\n", want: "decimal commas"},
	{text: "A,B\nB,C\n\"C,D\n", want: "line 3: a quote"},
	{text: "A,B\n", options: graph.ReadOptions{MinScore: new(1.0)}, want: "no scores"},
	{text: "from,to\nA,B\n", options: graph.ReadOptions{ScoreColumn: "w"}, want: "the columns are from, to"},
	{text: "A,B\n", options: graph.ReadOptions{EdgeColumns: []string{"1", "1"}}, want: "twice"},
	{text: "A,B\n", options: graph.ReadOptions{EdgeColumns: []string{"1"}}, want: "two ends"},
	{text: "A,B\n", options: graph.ReadOptions{NodeNames: []string{"x"}}, want: "names its own nodes"},
	{text: "A,B\n", options: graph.ReadOptions{Organism: "9606"}, want: "ReadOptions.Organism does not apply"},
	{text: "A,B\n", options: graph.ReadOptions{Format: "dot"}, want: "no graph format"},
	{text: `{"nodes": []}`, want: "JSON"},
	{text: "graph G {\na -- b\n}", want: "Graphviz"},
	{text: "<?xml version='1.0'?><gexf/>", want: "<gexf>"},
	{text: "A pp B\nB pp\n", options: graph.ReadOptions{Format: graph.SIF}, want: "line 2"},
	{text: bioGRID + "3\t1\t2\n", want: "line 4: the row has 3 fields"},
	{text: bioGRID, options: graph.ReadOptions{Organism: "human"}, want: "9606, 10090"},
	{text: mitab + "uniprotkb:P1\tuniprotkb:P2\n", want: "line 5"},
	{text: mitab, options: graph.ReadOptions{ScoreColumn: "lpr"}, want: `type "lpr"`},
	{text: graphML[:len(graphML)-12], want: "cut short"},
	{text: graphML, options: graph.ReadOptions{NameAttribute: "gene"}, want: "name, id"},
	{text: graphML, options: graph.ReadOptions{ScoreColumn: "r"}, want: "rank, weight"},
	{text: strings.Replace(graphML, "0.5", "high", 1), want: `"high"`},
	{text: strings.Replace(graphML, `target="n2"`, `target="n9"`, 1), want: `"n9"`},
	{text: "<graphml><graph><hyperedge/></graph></graphml>", want: "hyperedge"},
	{text: "<graphml><graph/><graph/></graphml>", want: "second graph"},
	{text: "<graphml>" + strings.Repeat("<a>", 200), want: "Limits.Depth"},
	{text: gml[:len(gml)-1], want: `ends inside "graph"`},
	{text: "graph [ node [ id 1 ] node [ id 1 ] ]", want: "taken"},
	{text: "graph [ node [ id 1 label \"a ] ]", want: "never closed"},
	{text: "graph [" + strings.Repeat("a [", 200), want: "Limits.Depth"},
	{text: gml, options: graph.ReadOptions{Limits: graph.Limits{Depth: 2}}, want: "Limits.Depth"},
	{text: mtx + "coordinate complex general\n", want: "banner"},
	{text: mtx + "coordinate real general\n2 3 1\n", want: "2 by 3"},
	{text: mtx + "coordinate real general\n2 2 1\n0 1 1\n", want: "from 1 to 2"},
	{text: mtx + "coordinate real general\n2 2 2\n2 1 1\n", want: "after 1 of its 2"},
	{text: mtx + "coordinate real general\n2 2 1\n2 1 1\n1 2 1\n", want: "more entries"},
	{text: mtx + "array real general\n4294967296 4294967296\n", want: "Limits.Cells"},
	{text: "0 1 5\n1 0 2\n1 2 0\n", want: "both an adjacency matrix and an edge list"},
	{text: "0 0 1 0\n0 0 1 1\n1 1 0 0\n", want: "4 columns and 3 rows"},
	{text: "0 0 x 0\n0 0 1 1\n1 1 0 0\n0 1 0 0\n", want: "line 1: entry 3"},
	{text: "0 0 1 0\n0 0 1\n1 1 0 0\n0 1 0 0\n", want: "line 2: the row has 3 entries"},
	{text: ",A,B,C\nA,0,1,0\nB,1,0,x\nC,0,1,0\n", want: "line 3: entry 3"},
	{text: ",A,B,C\nA,0,1,0\nB,1,0,1\nB,0,1,0\n", want: "second row"},
	{text: ",A,B,C\nA,0,1,0\nB,1,0,1\nC,0,1,0\n", options: graph.ReadOptions{Limits: graph.Limits{Cells: 8}}, want: "Limits.Cells"},
	{text: "0 0\n1 0\n", options: graph.ReadOptions{NodeNames: []string{"A"}}, want: "gives 1 names"},
	{text: "A,B\nB,C\nC,a long name\n", options: graph.ReadOptions{Limits: graph.Limits{Line: 8}}, want: "Limits.Line"},
}

func TestReadErrors(t *testing.T) {
	for _, c := range unreadable {
		if _, _, err := graph.Read(strings.NewReader(c.text), c.options); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.80q: got %v, want %q", c.text, err, c.want)
		} else if strings.Contains(err.Error(), " --") {
			t.Errorf("the library names a flag of the command: %v", err)
		} else if strings.ContainsAny(err.Error(), "{}") || strings.Contains(err.Error(), "[[") {
			t.Errorf("an option is not spelled: %v", err)
		}
	}
}

// A matrix that is longer than the sample is detected without seeing its end.
func TestLongMatrices(t *testing.T) {
	const n = network.SampleLines + 20
	for _, corner := range []string{"", ",", "gene,", "no labels"} {
		var text strings.Builder
		labels, ring := make([]string, n), make([]graph.Edge, n)
		for i := range n {
			labels[i], ring[i] = "r"+strconv.Itoa(i), graph.Edge{U: i, V: (i + 1) % n, Score: 1}
		}
		options := graph.ReadOptions{NodeNames: labels}
		if corner != "no labels" {
			text.WriteString(corner + strings.Join(labels, ",") + "\n")
			options.NodeNames = nil
		}
		for i := range n {
			row := slices.Repeat([]string{"0"}, n)
			row[(i+1)%n] = "1"
			if options.NodeNames == nil {
				row = slices.Insert(row, 0, labels[i])
			}
			text.WriteString(strings.Join(row, ",") + "\n")
		}
		if g, _, err := graph.Read(strings.NewReader(text.String()), options); err != nil || pairs(g) != pairs(must(graph.New(labels, ring))) {
			t.Errorf("corner %q: not read as a ring (%v)", corner, err)
		}
	}
}

func TestCounts(t *testing.T) {
	const text = "from,to,score\na,b,5\nB,A,7\na,A,9\nb,c,1\nb,x,6\ny,x,6\nb,c,8\n"
	calls := 0
	options := graph.ReadOptions{MinScore: new(5.0), Rename: func(name string) (string, bool) {
		calls++
		return strings.ToUpper(name), name < "x"
	}}
	g, source, err := graph.Read(strings.NewReader(text), options)
	want := &graph.Source{
		Format: graph.EdgeList, Nodes: []string{"a", "b", "B", "A", "c", "x", "y"}, Score: "score", Lowest: 1, Highest: 9,
		BelowMinScore: 1, Dropped: 2, Loops: 1, Repeats: 1, DroppedNodes: 2,
	}
	if err != nil || pairs(g) != "A~B:7 B~C:8" || !reflect.DeepEqual(source, want) || calls != 7 {
		t.Fatalf("got %v from %+v in %d calls (%v)", g, source, calls, err)
	}
	options.MaxEdges = 1
	if _, source, err = graph.Read(strings.NewReader(text), options); !errors.Is(err, graph.ErrTooManyEdges) || !slices.Equal(source.Nodes, want.Nodes) {
		t.Errorf("past MaxEdges: got %+v, %v", source, err)
	}
}

func TestClaimedSizesAllocateNothing(t *testing.T) {
	for _, size := range []string{"coordinate real general\n400000000 400000000 400000000\n1 2 1\n", "array real general\n20000 20000\n1\n"} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, _, err := graph.Read(strings.NewReader(mtx+size), graph.ReadOptions{})
		runtime.ReadMemStats(&after)
		if used := after.TotalAlloc - before.TotalAlloc; used > 1<<20 || err == nil || !strings.Contains(err.Error(), "ends after 1 of") {
			t.Errorf("%q: allocated %d bytes and gave %v", size, used, err)
		}
	}
}

// FuzzRead runs each parser, and the detection, on any text. What is read must
// be a valid graph.
func FuzzRead(f *testing.F) {
	formats := append(graph.Formats(), "")
	detect := uint8(len(formats) - 1)
	for _, c := range readable {
		f.Add(c.text, uint8(slices.Index(formats, c.format)), uint8(0))
		f.Add(c.text, detect, uint8(0))
	}
	f.Add("\x1a", detect, uint8(0))
	for _, c := range unreadable {
		f.Add(c.text, detect, uint8(0))
	}
	choices := []graph.ReadOptions{{}, {EdgeColumns: []string{"2", "1"}}, {ScoreColumn: "3"}, {NodeNames: []string{"A", "B", "C"}}, {Organism: "9606"}}
	f.Fuzz(func(t *testing.T, text string, format, choice uint8) {
		options := choices[int(choice)%len(choices)]
		options.Format = formats[int(format)%len(formats)]
		g, _, err := graph.Read(strings.NewReader(text), options)
		if err != nil {
			return
		}
		if again, err := graph.New(g.Names(), g.Edges()); err != nil || !slices.Equal(again.Edges(), g.Edges()) {
			t.Fatalf("read an invalid graph %v: %v", g, err)
		}
	})
}

func TestNotesAndNamings(t *testing.T) {
	_, source, err := graph.Read(strings.NewReader(bioGRID), graph.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	if notes := fmt.Sprint(source.Notes); !strings.Contains(notes, "share symbols; ReadOptions.Organism keeps one") {
		t.Errorf("got the notes %s", notes)
	}
	if !slices.ContainsFunc(source.Namings, func(n graph.Naming) bool { return slices.Equal(n.Nodes, []string{"11", "12", "13"}) }) {
		t.Errorf("the Entrez ids are not among %v", source.Namings)
	}
}
