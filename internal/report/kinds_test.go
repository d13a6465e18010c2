package report

import (
	"bytes"
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"
	"gonum.org/v1/gonum/mat"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/geneset"
	"github.com/saifuse/saifuse/internal/report/figure"
	"github.com/saifuse/saifuse/internal/report/reporttest"
	"github.com/saifuse/saifuse/loss"
)

// threeClasses fits twelve samples, in which each class has a feature of its own. Of
// the held-out predictions, that of the first sample is made wrong.
func threeClasses(t *testing.T) (*fused.Model, fused.Data) {
	const n = 12
	x, y := mat.NewDense(n, 3, nil), make([]float64, n)
	for i := range n {
		y[i] = float64(i % 3)
		x.Set(i, i%3, 1+float64(i)/100)
	}
	data := fused.Data{X: x, Y: y, Features: []string{"a", "b", "c"}}
	m, err := fused.Fit(context.Background(), data, fused.Options{Loss: loss.Multinomial{Classes: []string{"=A", "<b>B", "C"}}, Lambdas: []float64{100, 50, 1, 0.5}})
	if err != nil {
		t.Fatal(err)
	}
	m.CV = reporttest.Study(t).CV
	eta := make([]float64, 3*n)
	for i := range n {
		eta[i%3*n+i] = 1
	}
	eta[2*n] = 2
	m.CV.HeldOut = fused.HeldOut{Y: y, Min: eta, OneSE: eta}
	return m, data
}

func testClasses(t *testing.T, b *browser) {
	m, _ := threeClasses(t)
	p := b.open(t, m, phone)
	p.want("#confusion td", strings.Fields("75% 3 0 1  100% 0 4 0  100% 0 0 4")...)
	p.wantTable("confusion", "True class|Right|Predicted =A|Predicted <b>B|Predicted C", "'=A|75%|3|0|1", "<b>B|100%|0|4|0", "C|100%|0|0|4")
	p.want("#rows .members, .node text, #paths .legend li", "a", "a", "a")
	p.press("#class", kb.ArrowDown)
	p.want("#rows .members, .node text, #paths .legend li", "b", "b", "b")
	p.want("#map h2, #paths h2", "1 feature of <b>B at λ = 1", "Coefficient paths of <b>B")
	if name, _ := p.save(`#map [data-save="svg"]`); name != "modules__b_B.svg" {
		t.Errorf("the picture is saved as %s", name)
	}
	p.wantTidy()
}

func TestEvaluationOfSeveralClasses(t *testing.T) {
	m, data := threeClasses(t)
	e := &fused.Evaluation{Y: data.Y, Predictors: m.CV.HeldOut.Min, Clusters: []fused.Replication{{Cluster: m.Class(2).Clusters(2)[0], Low: -1, High: 1, PValue: 1}}}
	var page strings.Builder
	if err := Evaluation(&page, m, 2, e, nil, nil); err != nil {
		t.Fatal(err)
	}
	for _, text := range []string{"for 11 of 12 samples (92%)", "<td>C, cluster 1</td>", `"members">c</td>`, "ROC curves"} {
		if !strings.Contains(page.String(), text) {
			t.Errorf("the page lacks %q", text)
		}
	}
}

func testTree(t *testing.T, b *browser) {
	p := b.open(t, reporttest.Taxonomy(t), phone)
	p.want("#picture text", "Bacteria", "Blautia (3 of 3)", "Prevotella", "otu5", "−2", "2")
	p.want("#rows .place", "Blautia (all its 3 features)"+"otu1, otu2, otu3", "otu5 in Prevotella"+"otu5")
	p.search("otu2")
	p.want(".row.found text", "Blautia (3 of 3)")
	p.wantTidy()
}

func testSpectrum(t *testing.T, b *browser) {
	m := reporttest.Tested(t)
	m.Origin.Shape = []int{9}
	for j := range m.Features {
		m.Features[j] = fmt.Sprint("nm", 1100+25*j)
	}
	p := b.open(t, m, phone)
	p.want("#opening li", "Higher values at 1200 to 1225\u00a0nm predict lower <i>größe</i> (p\u00a0=\u00a00.002).")
	p.want("#picture .label", "Wavelength (nm)", "Coefficient")
	p.want("#rows :is(.place, .members)", "1100 to 1150\u00a0nm", "1200 to 1225\u00a0nm", "1250 to 1275\u00a0nm")
	p.wantTidy()
}

func TestClustersShowTheirGeneSets(t *testing.T) {
	m := reporttest.Tested(t)
	geneset.Attach(m, []geneset.Set{{Name: "<KINASES>", Members: []string{"ABL1", "ABL10"}}})
	// Two given features of nine are drawn with a chance of 1 in 36.
	if page := render(t, m); !strings.Contains(page, "ABL1, ABL10<small>Gene sets: &lt;KINASES&gt; (2 of 2, p = 0.0278)") || !strings.Contains(page, "no test of the model") {
		t.Error("the confirmed cluster lacks its set, or the table its caveat")
	}
}

// With coefficients of 0, 1 and 5, a feature lowers the odds of the second class against
// the rest wherever the third is likely. So no sign may be read as a change of odds.
func TestOneOfSeveralClassesClaimsNoOdds(t *testing.T) {
	m, _ := threeClasses(t)
	classes, err := classesAt(m, 2)
	if err != nil {
		t.Fatal(err)
	}
	for _, text := range []string{render(t, m), describeCluster(classes[2], 0, ""), figureText(t, figure.All(m.Class(2), 2)[0])} {
		if strings.Contains(text, "odds of") || !strings.Contains(text, "raise the linear predictor of the class C") {
			t.Errorf("the claim is wrong in %.300q", text)
		}
	}
}

func figureText(t *testing.T, f figure.Figure) string {
	t.Helper()
	var file bytes.Buffer
	if _, err := f.Write(&file, "svg"); err != nil {
		t.Fatal(err)
	}
	return strings.Join(strings.Fields(strings.Join(reporttest.SVGTexts(t, file.Bytes()), " ")), " ")
}
