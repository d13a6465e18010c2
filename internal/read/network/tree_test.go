package network

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/saifuse/saifuse/internal/read/textio"
)

// readTree returns each branch as "parent>child", in the order of the children.
func readTree(text string, format Format) (branches []string, edges []Edge, err error) {
	in, err := textio.NewReader(strings.NewReader(text), "t", textio.Limits{})
	if err != nil {
		return nil, nil, err
	}
	names, edges, source, err := Read[Edge](in, Options{Format: format})
	if err != nil {
		return nil, nil, err
	}
	for u, parent := range source.Parents {
		if parent >= 0 {
			branches = append(branches, names[parent]+">"+names[u])
		}
	}
	return branches, edges, nil
}

func TestNewick(t *testing.T) {
	for text, want := range map[string]string{
		"(A,(B,C)g)r;": "r>A r>g g>B g>C",
		"[&R] (\n A:1e-2 ,\r\n(B:1,C:2)g[x[y]]:3\n)r:0;\n": "r>A r>g g>B g>C",
		"('it''s, (A)':1,B_1)r;":                           "r>it's, (A) r>B_1",
		"((1:1,2:1)0.98:1,3:1)100/95.5;":                   "mrca(1,3)>mrca(1,2) mrca(1,2)>1 mrca(1,2)>2 mrca(1,3)>3",
		"((A,B)'0.9:g__X',C:NA)r;":                         "r>g__X g__X>A g__X>B r>C",
		"(((A)x)f,((B)x)h)r;":                              "r>f f>x (f) x (f)>A r>h h>x (h) x (h)>B",
		"(((A,B)))A;":                                      "A #2>mrca(A,B) mrca(A,B)>mrca(A,B) #2 mrca(A,B) #2>A mrca(A,B) #2>B",
		"(,A)r;":                                           "r>leaf 1 r>A",
	} {
		if got, _, err := readTree(text, ""); err != nil || strings.Join(got, " ") != want {
			t.Errorf("%q gave %q, %v", text, got, err)
		}
	}
	// The mean length is 4, and a score is the root of that over the length.
	_, edges, _ := readTree("(A:1,B:0,C:11,D):7;", "")
	for k, want := range []float64{2, 100, math.Sqrt(4. / 11), 1} {
		if math.Abs(edges[k].Score-want) > 1e-12 {
			t.Errorf("branch %d scores %v, want %v", k+1, edges[k].Score, want)
		}
	}
	if branches, edges, err := readTree("(a),b\n(c),b\n", ""); err != nil || branches != nil || len(edges) != 2 {
		t.Errorf("a list of edges gave %v, %v", edges, err)
	}
}

func TestDamagedNewick(t *testing.T) {
	for text, want := range map[string]string{
		"(A,\n (B,C":           "line 2, column 2: this ( is never closed",
		"(A,B)),C);":           "line 1, column 6: this )",
		"(é,B C);":             "line 1, column 6: \"C);",
		"(A,'B);":              "line 1, column 4: this quote",
		"(A:x,B);":             "line 1, column 4: the length",
		"(A[,B);":              "line 1, column 3: this comment",
		"(A,B);\n(A,B);":       "line 2, column 1: there is more",
		"(A,\n(B,A));":         "line 2, column 4: a second leaf",
		"(A,\nB)":              "line 2, column 3: the tree does not end",
		"#NEXUS\nbegin trees;": "save the tree as Newick",
	} {
		if _, _, err := readTree(text, ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %s", text, err, want)
		}
	}
}

// comb returns a tree that is as deep as it has leaves.
func comb(leaves int) string {
	var text strings.Builder
	text.WriteString(strings.Repeat("(", leaves-1) + "0:1")
	for k := 1; k < leaves; k++ {
		fmt.Fprintf(&text, ",%d:1)0.9:1", k)
	}
	return text.String() + ";"
}

func TestDeepNewick(t *testing.T) {
	if _, edges, err := readTree(comb(50_000), ""); err != nil || len(edges) != 2*(50_000-1) {
		t.Errorf("got %d edges, %v", len(edges), err)
	}
}

func BenchmarkNewick(b *testing.B) {
	for _, leaves := range []int{100_000, 1_000_000} {
		text := comb(leaves)
		b.Run(strconv.Itoa(leaves), func(b *testing.B) {
			for b.Loop() {
				if _, _, err := readTree(text, ""); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func TestTaxonomy(t *testing.T) {
	const two = "B>F F>a F>b B>c"
	for text, want := range map[string]string{
		`"","Kingdom","Genus"|a,B,F|b,B,F|c,B,NA`:                                                 two,
		"Feature ID\tTaxon\tConfidence|#q2:types\tx\ty|a\tB; F\t0.9|b\tB; F; s__\t1|c\tB; g__\t1": two,
		"OTU\tSize\tTaxonomy|a\t9\tB(100);F(98);|b\t8\tB(100);F(70);|c\t1\tB(99);unclassified;":   two,
		"a,B;F|b,B;F|c,B": two,
		",tax.Kingdom,tax.Genus,boot.Genus|a,B,F,90|b,B,F,80|c,B,NA,9":                         two,
		"otu\tclade_name|a\tB¦g__F|b\tB¦g__F|c\tB":                                             "B>g__F g__F>a g__F>b B>c",
		"a\td:B(1),g:F(1)\t+\td:B,g:F|b\td:B(1),g:F(1)\t+\td:B,g:F|c\td:B(1),g:G(0.1)\t+\td:B": "d:B>g:F g:F>a g:F>b d:B>c",
		"A title|id;Kingdom;Genus|a;B;F|b;B;F|c;B;":                                            two,
		",otu,Kingdom,Genus|1,a,B,F|2,b,B,F|3,c,B,":                                            two,
		"id,sequence,Kingdom,Genus|a,AC,B,F|b,AG,B,F|c,TT,B,":                                  two,
		"id,Genus,Kingdom|a,F,B|b,F,B|c,G,B":                                                   "B>F F>a F>b B>G G>c",
		"a,P,P|b,P,|c,Q,P":                                                                     "root>P (root) P (root)>P P>a P (root)>b root>Q Q>P (Q) P (Q)>c",
		"a,K,X,|b,K,,X":                                                                        "K>X (K) X (K)>a K>X (K) #2 X (K) #2>b",
		"a,K,F|a,K,G":                                                                          "listed twice",
		"a|b":                                                                                  "needs a feature and then its ranks",
	} {
		got, _, err := readTree(strings.NewReplacer("|", "\n", "¦", "|").Replace(text), Taxonomy)
		if err == nil && strings.Join(got, " ") != want || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %q, %v", text, got, err)
		}
	}
}

// FuzzTrees checks that whatever is read is a tree, with a name of its own for each node.
func FuzzTrees(f *testing.F) {
	f.Add("[c](A:1,('b''c',)0.9/1:2e-1)A;", true)
	f.Add("id,Kingdom,Genus\na,B,F\nb,B;G,\n", false)
	f.Fuzz(func(t *testing.T, text string, newick bool) {
		branches, edges, err := readTree(text, map[bool]Format{true: Newick, false: Taxonomy}[newick])
		if err == nil && len(branches) != len(edges) {
			t.Errorf("%d branches became %d edges", len(branches), len(edges))
		}
	})
}
