package report

import (
	"fmt"
	"slices"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/report/reporttest"
)

// crowded is [reporttest.Study] with other features: one module at the chosen fit, and at
// the last 41, of which the first has thirty members.
func crowded(t *testing.T) *fused.Model {
	names, path := make([]string, 70), [][]float64{make([]float64, 70), make([]float64, 70), make([]float64, 70), nil}
	var edges [][2]int
	for j := range names {
		if names[j], path[3] = fmt.Sprint("g", j), append(path[3], 100-float64(max(j, 29))); j > 0 {
			edges = append(edges, [2]int{j - 1, j})
		}
	}
	path[1][0], path[2][0] = 1, 2
	m := reporttest.Model(t, names, edges, path...)
	m.CV = reporttest.Study(t).CV
	return m
}

// top returns where an element begins in the window.
func (p tab) top(selector string) float64 {
	p.t.Helper()
	top, err := chromedp.Run(p.ctx, chromedp.Evaluate[float64]("document.querySelector(`"+selector+"`).getBoundingClientRect().top"))
	if err != nil {
		p.t.Fatal(err)
	}
	return top
}

func (p tab) wantTop(selector string, from, to float64) {
	p.t.Helper()
	if top := p.top(selector); top < from-1 || top > to+1 {
		p.t.Errorf("%s begins at %v; want %v to %v", selector, top, from, to)
	}
}

func testScrollPosition(t *testing.T, b *browser, width int64) {
	p := b.open(t, crowded(t), width)
	p.list(`scrollBy(0, document.querySelector("#cross-validation").getBoundingClientRect().top - 300), []`)
	before := p.top("#cross-validation")
	clickAt := func(share float64) {
		t.Helper()
		at, err := chromedp.Run(p.ctx, chromedp.Evaluate[[2]float64](fmt.Sprintf(
			`(({left, top, width}) => [left + %v * width, top + 100])(document.querySelector("#cross-validation svg").getBoundingClientRect())`, share)))
		if err != nil {
			t.Fatal(err)
		}
		p.do(chromedp.MouseClickXY(at[0], at[1]))
	}
	// What lies above the chart grows by forty rows, vanishes, and grows again.
	for _, c := range []struct {
		share  float64
		lambda string
	}{{0.95, "λ = 12.5"}, {0.15, "λ = 100"}, {0.95, "λ = 12.5"}} {
		clickAt(c.share)
		p.want("#lambda", c.lambda)
		p.wantTop("#cross-validation", before, before)
	}

	p.press("#more", kb.Enter)
	p.list(`scrollBy(0, document.querySelector("#rows tr:nth-child(22)").getBoundingClientRect().top - 200),
		document.querySelector("#search").focus({preventScroll: true}), []`)
	p.do(chromedp.KeyEvent("g69"))
	p.want("#rows .members", "g69")
	p.wantTop("#controls", 0, 0)
	p.wantTop("#rows tr", p.top("#found"), 500)
}

func testKeyboard(t *testing.T, b *browser, width int64) {
	p := b.open(t, crowded(t), width)
	p.want(`#rules [aria-pressed="true"]`, "Chosen fit", "λ 1se")
	p.press("#slider", kb.End)
	p.want(`#rules [aria-pressed="true"]`, "λ min")
	p.want("#tiles-of", "These figures and words describe the chosen fit, at λ\u00a0=\u00a025, wherever the slider is.")
	p.want("#held-out .fixed", "The slider does not change this.")

	p.press("#more", kb.Enter)
	p.want("#more, :focus > .number", "21")
	p.press("#rows .members button", kb.Enter)
	p.want(":focus", "g12")
	p.press(`th[data-column="size"] button`, kb.Enter)
	p.want(":focus, #rows tr:first-child .members span:last-child", "Size", "g29")
	p.press("#back", kb.Enter)
	p.want("#lambda, :focus", "λ = 25", "Chosen fit")

	least := map[int64]string{phone: "44", wide: "24"}[width]
	if small := p.list(`[...document.querySelectorAll("button, input, select, summary")].filter((e) => {
		const {width, height} = e.getBoundingClientRect();
		return e.checkVisibility() && (height < ` + least + ` || width < 24);
	}).map((e) => e.outerHTML)`); len(small) > 0 {
		t.Errorf("these are too small to hit: %q", small)
	}
}

func testDarkTheme(t *testing.T, b *browser) {
	p := b.open(t, reporttest.Study(t), wide)
	// The ratio of luminances is that of the Web Content Accessibility Guidelines.
	const faint = `(() => {
		const luminance = (color) => color.match(/\d+/g).slice(0, 3).reduce((sum, v, k) => sum + [0.2126, 0.7152, 0.0722][k] * ((v / 255 + 0.055) / 1.055) ** 2.4, 0.05);
		const paper = luminance(getComputedStyle(document.body).backgroundColor);
		const inks = [["h1", "color"], [".caption", "color"], [".chart text", "fill"], [".series.dots", "stroke"], [".node.zero text", "fill"]];
		return [paper < 0.5 ? "dark" : "light", ...inks.filter(([selector, property]) => {
			const ink = luminance(getComputedStyle(document.querySelector(selector))[property]);
			return Math.max(ink / paper, paper / ink) < 4.5;
		}).map(([selector]) => selector)];
	})()`
	light := p.list(faint)
	p.darken()
	if got := slices.Concat(light, p.list(faint)); !slices.Equal(got, []string{"light", "dark"}) {
		t.Errorf("the themes, each with what is too faint in it, are %q", got)
	}
}
