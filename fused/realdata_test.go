package fused_test

import (
	"flag"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/realdata"
	"github.com/saifuse/saifuse/internal/study"
	"github.com/saifuse/saifuse/loss"
)

var everyRealPath = flag.Bool("real", false, "run every row of TestRealPathsAreCertified, which takes minutes")

// A realStudy names the files of a study, and an outcome for each loss.
type realStudy struct {
	name, x, y, graph   string
	number, class, time string
}

func realStudies() []realStudy {
	var studies []realStudy
	for _, network := range []string{"ppi", "ppi_chuang2007"} {
		graph := "genes/" + network + ".tsv.gz"
		studies = append(studies,
			realStudy{"leukaemia-" + network, "genes/all_leukemia/expression.csv.gz", "genes/all_leukemia/outcome.csv", graph, "bcr_abl", "bcr_abl", ""},
			realStudy{"ovarian-" + network, "genes/ovarian_gse51088/expression.csv.gz", "genes/ovarian_gse51088/outcome.csv", graph, "age", "dead", "days"})
	}
	return append(studies,
		realStudy{"brain", "brain/abide/regions.csv", "brain/abide/outcome.csv", "", "age", "autism", ""},
		realStudy{"usps", "usps/train.csv.gz", "", "grid:16x16", "digit", "digit", ""})
}

func (r realStudy) load(t *testing.T, l loss.Loss) fused.Data {
	path := func(name string) string {
		if name == "" || name == "grid:16x16" {
			return name
		}
		return realdata.Path(t, "data/"+name)
	}
	o := study.Options{X: []string{path(r.x)}, Graph: path(r.graph), Response: r.number}
	if r.y != "" {
		o.Y = []string{path(r.y)}
	}
	switch l {
	case loss.Logistic{}:
		o.Response = r.class // which is a number in every file
	case loss.Cox{}:
		o.Loss, o.Response, o.Event = l, r.time, r.class
	}
	s, err := study.Load(t.Context(), o)
	if err != nil {
		t.Fatal(err)
	}
	if o.Response == "digit" && l == (loss.Logistic{}) {
		for i, digit := range s.Data.Y {
			s.Data.Y[i] = float64(int(digit) / 5) // 5 to 9 against 0 to 4
		}
	}
	return s.Data
}

func TestRealPathsAreCertified(t *testing.T) {
	if testing.Short() {
		t.Skip("whole paths on real data take seconds")
	}
	quick := []string{
		"leukaemia-ppi/logistic/tree/0", "leukaemia-ppi_chuang2007/squared/network/1",
		"ovarian-ppi_chuang2007/cox/tree/0.1", "brain/squared/tree/0",
	}
	for _, r := range realStudies() {
		for _, l := range []loss.Loss{loss.Squared{}, loss.Logistic{}, loss.Cox{}} {
			var d fused.Data
			for shape, tree := range []fused.Tree{fused.WholeGraph, fused.CorrelationTree} {
				for _, gamma := range []float64{0, 0.1, 1} {
					name := fmt.Sprint(r.name, "/", l.Name(), "/", []string{"network", "tree"}[shape], "/", gamma)
					applies := (l != loss.Cox{} || r.time != "") && (r.graph != "" || tree != fused.WholeGraph)
					if !applies || !*everyRealPath && !slices.Contains(quick, name) {
						continue
					}
					t.Run(name, func(t *testing.T) {
						if d.X == nil {
							d = r.load(t, l)
						}
						certifyPath(t, d, fused.Options{Loss: l, Gamma: gamma, Tree: tree, LargestComponent: true, Threads: 1})
					})
				}
			}
		}
	}
}

func certifyPath(t *testing.T, d fused.Data, o fused.Options) {
	m, err := fused.Fit(t.Context(), d, o)
	if err != nil {
		t.Fatal(err)
	}
	if last := m.Path[len(m.Path)-1]; len(m.Path) != 100 && last.DevianceExplained < 0.999 {
		t.Errorf("the path ends after %d fits, with %v of the deviance explained", len(m.Path), last.DevianceExplained)
	}
	began := time.Now()
	checks, err := fused.Verify(t.Context(), m, d)
	if err != nil {
		t.Fatal(err)
	}
	worst := 0.0
	for _, c := range checks {
		worst = max(worst, c.Gap/m.NullLoss)
	}
	t.Logf("%d × %d, %d edges, %d fits in %.2f s, verified in %.2f s, largest gap %.1e of the null loss",
		m.Samples, len(m.Features), len(m.Edges), len(m.Path), m.SolveTime.Seconds(), time.Since(began).Seconds(), worst)
}

func TestRealCountsAreCertified(t *testing.T) {
	if testing.Short() {
		t.Skip("whole paths on real data take seconds")
	}
	for _, r := range []realStudy{
		{name: "studies/colon_cptac_mutation_count/", graph: "genes/ppi.tsv.gz", number: "mutated_genes"},
		{name: "studies/vaginal_nugent_count/", graph: "studies/vaginal_nugent_count/edges.csv", number: "nugent"},
	} {
		r.x, r.y = r.name+"x.csv.gz", r.name+"y.csv"
		d := r.load(t, loss.Poisson{})
		for _, fusion := range []float64{0, 0.5} {
			certifyPath(t, d, fused.Options{Loss: loss.Poisson{}, Penalty: fused.Penalty{Fusion: &fusion}})
		}
	}
}

func TestLeukaemiaOnTheWholeNetworkPointsToABL1(t *testing.T) {
	if testing.Short() {
		t.Skip("cross-validation on real data takes seconds")
	}
	d, o := realStudies()[0].load(t, loss.Logistic{}), fused.Options{Loss: loss.Logistic{}}
	abl1 := slices.Index(d.Features, "ABL1")
	m := crossValidated(t, d, o, fused.CVOptions{Fusions: []float64{0.5}, Seed: 1})
	c, lasso := m.CV.Curve, m.CV.Baseline
	if m.Coefficients(c.OneSE)[abl1] == 0 || c.Mean[c.Min] > lasso.Mean[lasso.Min]+lasso.SE[lasso.Min] || m.Notes != nil {
		t.Error(m.CV.Sentence, m.Notes)
	}
	m = analyzed(t, d, o.Loss, fused.AnalyzeOptions{Seed: 1, Quick: true})
	if top := m.Modules(m.CV.Curve.Min)[:5]; !slices.ContainsFunc(top, func(module fused.Module) bool { return slices.Contains(module.Members, abl1) }) {
		t.Errorf("ABL1 is not in %v", top)
	}
	o.Gamma, o.NLambda = 1, 20
	wantNote(t, must(fused.Fit(t.Context(), d, o))(t).Notes, "degrees decide")
}
