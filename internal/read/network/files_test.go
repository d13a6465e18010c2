package network_test

import (
	"io"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/saifuse/saifuse/graph"
	"github.com/saifuse/saifuse/internal/realdata"
)

// The expected figures are igraph's (1.3.5), after simplify with the highest
// weight, on the files as igraph, read.table and Matrix read them in R.
func TestRealFiles(t *testing.T) {
	for _, c := range []struct {
		file                  string
		format                graph.Format
		score, first          string
		nodes, edges, largest int
		totalScore            float64
		squaredDegrees        int
	}{
		{"9606.protein.links.full.v11.0.txt.gz", graph.STRING, "combined_score", "9606.ENSP00000000233", 10, 9, 10, 2478, 90},
		{"10090.protein.links.detailed.txt", graph.STRING, "combined_score", "10090.ENSMUSP00000000001", 19, 18, 19, 5147, 342},
		{"9606.protein.links.txt", graph.STRING, "combined_score", "9606.ENSP00000215832", 60, 269, 60, 200387, 11584},
		{"string_interactions.tsv", graph.STRING, "combined_score", "AKT1", 60, 269, 60, 200.387, 11584},
		{"string_interactions_2016.tsv", graph.STRING, "combined_score", "MAP2K3", 12, 19, 12, 14.776, 162},
		{"BIOGRID-ALL.tab3.txt", graph.BioGRID, "", "YRO2", 99, 50, 3, 50, 102},
		{"intact_10075675.mitab.txt", graph.MITAB, "", "SEC23A", 3, 2, 3, 2, 6},
		{"galFiltered.sif", graph.SIF, "", "YKR026C", 330, 358, 248, 358, 2668},
		{"galFiltered.gml", graph.GML, "", "YKR026C", 331, 361, 249, 361, 2722},
		{"schizophrenia.gml", graph.GML, "", "ADAMTSL3", 1718, 1900, 1618, 1900, 155440},
		{"atted.graphml", graph.GraphML, "", "At1g06000", 41, 118, 34, 118, 1862},
		{"abl1_network.graphml", graph.GraphML, "score", "ABI1", 40, 200, 40, 186778, 5470},
		{"airfoil1.mtx", graph.MatrixMarket, "", "1", 4253, 12289, 4253, 12289, 144160},
		{"abl1_adjacency.mtx", graph.MatrixMarket, "matrix entry", "1", 40, 200, 40, 186.778, 5470},
		{"abl1_adjacency.csv", graph.Adjacency, "matrix entry", "ABI1", 40, 200, 40, 186.778, 5470},
		{"strucMatrix_ctx.csv", graph.Adjacency, "matrix entry", "1", 68, 697, 68, 5161.377668, 32312},
		{"../genes/ppi.tsv.gz", graph.EdgeList, "score", "A1BG", 16660, 249816, 16429, 216432447, 49474478},
		{"../genes/ppi_chuang2007.tsv.gz", graph.EdgeList, "", "AP1G1", 7910, 42587, 7782, 42587, 5879306},
	} {
		t.Run(c.file, func(t *testing.T) {
			f := must(os.Open(realdata.Path(t, "data/formats/"+c.file)))
			defer f.Close()
			g, source, err := graph.Read(struct{ io.Reader }{f}, graph.ReadOptions{}) // without its name
			if err != nil {
				t.Fatal(err)
			}
			if source.Format != c.format || source.Score != c.score || g.Names()[0] != c.first {
				t.Errorf("read as %s with scores %q, starting at %q", source.Format, source.Score, g.Names()[0])
			}
			total, squares, degree := 0.0, 0, make([]int, g.Len())
			for _, e := range g.Edges() {
				total += e.Score
				degree[e.U]++
				degree[e.V]++
			}
			for _, d := range degree {
				squares += d * d
			}
			if largest := len(g.LargestComponent()); g.Len() != c.nodes || len(g.Edges()) != c.edges || largest != c.largest ||
				math.Abs(total-c.totalScore) > 1e-6 || squares != c.squaredDegrees {
				t.Errorf("got %d, %d, %d, %v, %d; want %+v", g.Len(), len(g.Edges()), largest, total, squares, c)
			}
		})
	}
}

func TestOneNetworkInThreeFormats(t *testing.T) {
	read := func(file string, options graph.ReadOptions) *graph.Graph {
		g, _, err := graph.ReadFile(realdata.Path(t, "data/formats/"+file), options)
		if err != nil {
			t.Fatal(err)
		}
		return g
	}
	genes := strings.Fields(string(must(os.ReadFile(realdata.Path(t, "data/formats/abl1_adjacency_genes.txt")))))
	graphML := read("abl1_network.graphml", graph.ReadOptions{})
	for i := range graphML.Edges() {
		graphML.Edges()[i].Score /= 1000
	}
	for _, g := range []*graph.Graph{read("abl1_adjacency.csv", graph.ReadOptions{}), read("abl1_adjacency.mtx", graph.ReadOptions{NodeNames: genes})} {
		if pairs(g) != pairs(graphML) {
			t.Errorf("got %s, want %s", pairs(g), pairs(graphML))
		}
	}
}

func TestTablesAreNoGraphs(t *testing.T) {
	for _, file := range []string{"expr_write_csv.csv", "expr_write_csv2.csv", "expr_write_table.txt", "aseg_table.tsv", "abl1_adjacency_genes.txt"} {
		if g, _, err := graph.ReadFile(realdata.Path(t, "data/formats/"+file), graph.ReadOptions{}); err == nil {
			t.Errorf("%s was read as a graph of %d edges", file, len(g.Edges()))
		}
	}
}

func BenchmarkReadNetwork(b *testing.B) {
	path := realdata.Path(b, "data/genes/ppi.tsv.gz")
	for b.Loop() {
		if _, _, err := graph.ReadFile(path, graph.ReadOptions{}); err != nil {
			b.Fatal(err)
		}
	}
}
