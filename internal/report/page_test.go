package report

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/report/reporttest"
	"github.com/saifuse/saifuse/loss"
)

const wide, phone = 1200, 360

func TestPageInBrowser(t *testing.T) {
	b := startBrowser(t)
	for _, c := range []struct {
		name string
		run  func(*testing.T, *browser)
	}{
		{"complaints are noticed", testComplaintsAreNoticed},
		{"slider and search", testSliderAndSearch},
		{"table", testTable},
		{"clusters", testClusters},
		{"names are text", testNamesAreText},
		{"image", testImage},
		{"profile", testProfile},
		{"slices", testSlices},
		{"surface", testSurface},
		{"single and empty", testSingleAndEmpty},
		{"tidy", testTidy},
		{"choosing slices", testChoosingSlices},
		{"subcortex", testSubcortex},
		{"classes", testClasses},
		{"saved warning", testSavedWarning},
		{"tree", testTree},
		{"spectrum", testSpectrum},
		{"dark theme", testDarkTheme},
		{"figures have the page's layout", testFiguresHaveThePagesLayout},
	} {
		t.Run(c.name, func(t *testing.T) { c.run(t, b) })
	}
	for name, run := range map[string]func(*testing.T, *browser, int64){
		"saving tables": testSavingTables, "saving figures": testSavingFigures, "printing": testPrinting,
		"scroll position": testScrollPosition, "keyboard": testKeyboard,
	} {
		for _, width := range []int64{phone, wide} {
			t.Run(fmt.Sprint(name, " at ", width), func(t *testing.T) { run(t, b, width) })
		}
	}
}

// The other tests rely on seeing errors, and on the page refusing other sources.
func testComplaintsAreNoticed(t *testing.T, b *browser) {
	p := b.open(t, reporttest.Study(t), wide)
	p.list(`document.body.append(Object.assign(document.createElement("script"), {textContent: "1"})),
		document.querySelector("#rows").remove(), []`)
	p.press("#slider", kb.ArrowLeft)
	p.want("#lambda", "λ = 50")
	b.mu.Lock()
	defer b.mu.Unlock()
	all := strings.Join(b.complaints, "\n")
	if !strings.Contains(all, "Content Security Policy") || !strings.Contains(all, "TypeError") {
		t.Errorf("the console has %q; want a refused script and an exception", all)
	}
	b.complaints = nil
}

func testSliderAndSearch(t *testing.T, b *browser) {
	p := b.open(t, reporttest.Study(t), wide)
	p.want("#lambda", "λ = 25")
	p.want("#rows .members", "a&b, </script><b>x, TNF-α", "ABL1, ABL10", `=SUM("x")\(1), <!--<script>`)
	p.want(".node.zero text", "LINK")

	p.search("abl1")
	p.want("#rows td", "2", "−0.5", "2", "60%", "25", "ABL1, ABL10")
	p.want("#rows mark", "ABL1")
	p.want(".node.found text", "ABL1")

	p.press("#slider", kb.ArrowRight)
	p.want("#lambda", "λ = 12.5")
	p.want("#rows td", "1", "−2", "1", "12.5", "ABL1")
	p.want("#found", "ABL1 is in module 1 (1 feature), with coefficient −2.")

	p.press("#slider", kb.ArrowLeft+kb.ArrowLeft)
	p.want("#found", "ABL1 is zero at this λ.")
	p.want("#rows tr")
	p.want(".node text", reporttest.Names[:3]...)

	p.click("#rules button:last-child")
	p.want("#lambda", "λ = 12.5")
	p.search("abl")
	p.want("#found", "2 features match, 2 of them in 2 modules.")
	p.want("#rows .members", "ABL1", "ABL10")
	p.search("BRCA1")
	p.want("#found", "No feature of the model has “BRCA1” in its name.")
	p.click(`.node[data-feature="2"]`)
	p.want("#rows .members", "TNF-α")
}

func testTable(t *testing.T, b *browser) {
	p := b.open(t, reporttest.Study(t), wide)
	p.want("#rows .stability", "90%", "60%", "30%")
	p.click(`th[data-column="coefficient"] button`)
	p.want("#rows td:nth-child(2)", "1", "0.25", "−0.5")
	p.click(`th[data-column="coefficient"] button`)
	p.want("#rows td:nth-child(2)", "−0.5", "0.25", "1")
	p.click(`th[data-column="size"] button`)
	p.want("#rows .size", "3", "2", "2")
}

func testClusters(t *testing.T, b *browser) {
	m := reporttest.Tested(t)
	m.CV.Analyzed, m.CV.Curve.Min = true, 2
	p := b.open(t, m, phone)
	p.want("#clusters td", "1", "−2", "2", "p\u00a0=\u00a00.002", "ABL1, ABL10")
	p.want("#opening li", "Higher values of ABL1, ABL10 predict lower <i>größe</i> (p\u00a0=\u00a00.002).")
	p.want("#rows .cluster", "1", "", "")
	p.want("#rows .members", "ABL1, ABL10", "a&b, </script><b>x, TNF-α", `=SUM("x")\(1), <!--<script>`)
	p.want(".node.confirmed text", "ABL1", "ABL10")
	p.wantTidy()
	p.press("#unfold", kb.Enter)
	p.want("#clusters td:first-child, #clusters :focus td:nth-child(2)", "1", "2", "1", "3")
	p.search("ABL10")
	p.want("#found", "ABL10 is in module 1 (2 features), with coefficient −0.5. It belongs to the confirmed cluster 1.")
	p.press("#slider", kb.ArrowRight)
	p.want("#rows .cluster, .node.confirmed")
}

func testNamesAreText(t *testing.T, b *browser) {
	p := b.open(t, reporttest.Study(t), wide)
	drawn := p.texts(".node text")
	for _, name := range reporttest.Names[:8] {
		if !slices.Contains(drawn, name) {
			t.Errorf("the network shows %q, without %q", drawn, name)
		}
	}
	p.want("h1", "Model of <i>größe</i>")
	p.want("#command", "saifuse cv --x 'my <data>.csv'")
	p.want("#paths .legend li", "a&b", "ABL1", `=SUM("x")\(1)`)
	p.search("</script><b>x")
	p.want("#rows mark", "</script><b>x")
	if markup := p.list(`[...document.querySelectorAll("b, i, data")].map(e => e.outerHTML)`); len(markup) > 0 {
		t.Errorf("names became the markup %q", markup)
	}
}

func testImage(t *testing.T, b *browser) {
	m := reporttest.Model(t, strings.Fields("a b c d e f"), [][2]int{{0, 1}, {1, 2}, {3, 4}, {4, 5}, {0, 3}, {1, 4}, {2, 5}},
		[]float64{0, 2, 2, -2, 0, 0})
	m.Origin.Shape = []int{2, 3}
	p := b.open(t, m, wide)
	got := p.list(`[[.5, .5], [1.5, .5], [2.5, .5], [.5, 1.5], [2.5, 1.5]].map(([x, y]) =>
		[...document.querySelectorAll(".image path")].find(e => e.isPointInFill({x, y})).getAttribute("fill"))`)
	if want := []string{"#f7f7f7", "#b2182b", "#b2182b", "#2166ac", "#f7f7f7"}; !slices.Equal(got, want) {
		t.Errorf("the pixels are %q; want %q", got, want)
	}
}

func testProfile(t *testing.T, b *browser) {
	m := reporttest.Study(t)
	m.Origin.Shape = []int{9}
	p := b.open(t, m, wide)
	p.want("#picture .label", "Position in the chain", "Coefficient")
	line := `[document.querySelector("#picture .line").getAttribute("d")]`
	before := p.list(line)
	p.press("#slider", kb.ArrowRight)
	if slices.Equal(p.list(line), before) {
		t.Error("the slider did not change the profile")
	}
}

func testSingleAndEmpty(t *testing.T, b *browser) {
	p := b.open(t, reporttest.Model(t, []string{"a", "b"}, [][2]int{{0, 1}}, []float64{0, 0}), phone)
	p.want("#picture", "Every coefficient is zero at this λ. A smaller λ lets features in.")
	p.want("#slider, #table, #key, #charts")
	p.wantTidy()
}

func testTidy(t *testing.T, b *browser) {
	logistic, cox := reporttest.Study(t), reporttest.Study(t)
	logistic.Loss = loss.Logistic{}
	cox.Loss, cox.CV.HeldOut.Event = loss.Cox{}, []float64{1, 0, 1, 1, 0, 1}
	for name, m := range map[string]*fused.Model{
		"logistic": logistic, "cox": cox, "large": reporttest.Large(t, 2000, 3, 12, true),
	} {
		t.Run(name, func(t *testing.T) {
			p := b.open(t, m, phone)
			p.wantTidy()
			p.do(chromedp.EmulateViewport(wide, 900), chromedp.WaitReady(chromedp.CSS(`#picture svg[width="920"]`)))
			p.press("#slider", kb.End)
			p.wantTidy()
		})
	}
}
