package export

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/saifuse/saifuse/internal/read/textio"
	"github.com/saifuse/saifuse/internal/report/reporttest"
)

func TestTables(t *testing.T) {
	m := reporttest.Study(t)
	m.Scales = []float64{2, 4, 1, 1, 1, 1, 1, 1, 1}
	var got strings.Builder
	if err := New(m, 2, false).WriteNodes(&got, textio.Comma); err != nil {
		t.Fatal(err)
	}
	if err := New(m, 3, true).WriteEdges(&got, textio.Tab); err != nil {
		t.Fatal(err)
	}
	want := `name,coefficient,module,module_size,hub,stability,positive,negative
</script><b>x,0.5,1,3,false,1,1,0
a&b,0.25,1,3,true,0.9,0.9,0
TNF-α,1,1,3,false,0.8,0.8,0
LINK,0,0,0,false,0.3,0.1,0.2
ABL1,-0.5,2,2,true,0.75,0.05,0.7
ABL10,-0.5,2,2,false,0.5,0,0.5
"'=SUM(""x"")\(1)",0.25,3,2,true,0.3,0.2,0.1
<!--<script>,0.25,3,2,false,0.4,0.4,0
ALONE,0,0,0,false,0,0,0
source	target	weight	fused
</script><b>x	a&b	1	true
a&b	TNF-α	1	false
ABL1	ABL10	1	false
ABL10	"'=SUM(""x"")\(1)"	1	false
"'=SUM(""x"")\(1)"	<!--<script>	1	true
`
	if got.String() != want {
		t.Errorf("got\n%s\nwant\n%s", got.String(), want)
	}
}

func TestClustersAreTheLastColumns(t *testing.T) {
	var got strings.Builder
	if err := New(reporttest.Tested(t), 2, false).WriteNodes(&got, textio.Comma); err != nil {
		t.Fatal(err)
	}
	for _, end := range []string{"negative,cluster,p_value,confirmed\n", ",3,1,false\nLINK", ",0,1,false\nABL1,", ",1,0.002,true\nABL10", ",2,0.3,false\nALONE"} {
		if !strings.Contains(got.String(), end) {
			t.Errorf("%q is not in\n%s", end, got.String())
		}
	}
}

const readWithIgraph = `
g <- igraph::read_graph(commandArgs(TRUE)[1], format = "graphml")
nodes <- igraph::vertex_attr(g)
nodes$id <- NULL
Encoding(nodes$name) <- "UTF-8"
ends <- igraph::as_edgelist(g, names = FALSE)
writeLines(useBytes = TRUE, jsonlite::toJSON(digits = NA, list(
  directed = igraph::is_directed(g), graph = igraph::graph_attr(g)[c("lambda", "gamma")],
  nodes = nodes, from = ends[, 1], to = ends[, 2], edges = igraph::edge_attr(g))))
`

func TestIgraphReadsGraphML(t *testing.T) {
	if exec.Command("Rscript", "-e", `stopifnot(nzchar(system.file(package = "igraph")), nzchar(system.file(package = "jsonlite")))`).Run() != nil {
		t.Skip("Rscript with igraph and jsonlite is not installed")
	}
	m := reporttest.Study(t)
	m.Features[8] = "基因\t]]>\n'x'"
	var graphML strings.Builder
	if err := New(m, 2, false).WriteGraphML(&graphML); err != nil {
		t.Fatal(err)
	}
	script, file := filepath.Join(t.TempDir(), "read.R"), filepath.Join(t.TempDir(), "network.graphml")
	for path, text := range map[string]string{script: readWithIgraph, file: graphML.String()} {
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	var complaints strings.Builder
	cmd := exec.Command("Rscript", script, file)
	cmd.Stderr = &complaints
	output, err := cmd.Output()
	if err != nil || strings.Contains(complaints.String(), "graphml") {
		t.Fatalf("%v: %s", err, complaints.String())
	}
	const expected = `{
		"directed": [false], "graph": {"lambda": [25], "gamma": [0.1]},
		"nodes": {
			"name": ["</script><b>x", "a&b", "TNF-α", "LINK", "ABL1", "ABL10", "=SUM(\"x\")\\(1)", "<!--<script>", "基因\t]]>\n'x'"],
			"coefficient": [1, 1, 1, 0, -0.5, -0.5, 0.25, 0.25, 0],
			"module": [1, 1, 1, 0, 2, 2, 3, 3, 0],
			"module_size": [3, 3, 3, 0, 2, 2, 2, 2, 0],
			"hub": [false, true, false, false, true, false, true, false, false],
			"stability": [1, 0.9, 0.8, 0.3, 0.75, 0.5, 0.3, 0.4, 0],
			"positive": [1, 0.9, 0.8, 0.1, 0.05, 0, 0.2, 0.4, 0],
			"negative": [0, 0, 0, 0.2, 0.7, 0.5, 0.1, 0, 0]
		},
		"from": [1, 2, 3, 4, 5, 6, 7], "to": [2, 3, 4, 5, 6, 7, 8],
		"edges": {
			"weight": [1, 1, 1, 2.5, 1, 1, 1],
			"fused": [true, true, false, false, true, false, true],
			"stability": [0.9, 0.8, 0.1, 0, 0.45, 0, 0.2]
		}
	}`
	var got, want any
	if err := json.Unmarshal([]byte(expected), &want); err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal(output, &got); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("igraph read %s(%v)\nwant %s", output, err, expected)
	}
}
