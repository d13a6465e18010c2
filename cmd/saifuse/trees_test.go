package main

import (
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saifuse/saifuse/internal/realdata"
)

func TestThePlantedGenusIsTheFinding(t *testing.T) {
	const in = "../../testdata/microbes/"
	out := filepath.Join(t.TempDir(), "results")
	said := mustCall(t, "analyze --normalize clr --x "+in+"counts.csv --y "+in+"y.csv --taxonomy "+in+"taxonomy.csv --out", out)
	if !strings.Contains(said, "1 is confirmed at p ≤ 0.05: 6 of the 6 features of Genus07") {
		t.Errorf("analyze says:\n%s", said)
	}
}

func TestATreeAsEdgesNeedsItsInnerNodes(t *testing.T) {
	in := realdata.Path(t, "data/trees/scd14") + "/"
	fit := "fit --normalize clr --gamma 0.1 --nlambda 5 --x " + in + "counts.csv --y " + in + "y.csv --graph"
	if _, _, said := call(t, fit, in+"tree_edges.csv"); !strings.Contains(said, "--keep-unmeasured") {
		t.Errorf("without the inner nodes, fit says:\n%s", said)
	}
	kept, newick := mustCall(t, fit, in+"tree_edges.csv", "--keep-unmeasured"), mustCall(t, fit, in+"tree.nwk")
	if got, want := numbers(t, kept, "objective"), numbers(t, newick, "objective"); !floats.EqualApprox(got, want, 1e-8) {
		t.Errorf("the edges give the objectives %v, and the Newick file %v", got, want)
	}
}
