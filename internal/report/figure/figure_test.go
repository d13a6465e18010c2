package figure

import (
	"bytes"
	"image/png"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/report/reporttest"
	"github.com/saifuse/saifuse/internal/report/view"
	"github.com/saifuse/saifuse/loss"
)

func encode(t *testing.T, f Figure, format string) (file []byte, lacking string) {
	t.Helper()
	var out bytes.Buffer
	runes, err := f.Write(&out, format)
	if err != nil {
		t.Fatalf("%s.%s: %v", f.Name, format, err)
	}
	return out.Bytes(), string(runes)
}

func TestTreeFigure(t *testing.T) {
	file, _ := encode(t, All(reporttest.Taxonomy(t), 0)[0], "svg")
	if texts := reporttest.SVGTexts(t, file); !slices.Contains(texts, "Blautia (3 of 3)") || !slices.Contains(texts, "otu5") || slices.Contains(texts, "otu4") {
		t.Errorf("the tree shows %q", texts)
	}
}

func TestConfirmedClustersLeadAlone(t *testing.T) {
	first := All(reporttest.Tested(t), 2)[0]
	file, _ := encode(t, first, "svg")
	texts := reporttest.SVGTexts(t, file)
	if first.Name != "clusters" || !slices.Contains(texts, "1 confirmed cluster at λ = 25") || !slices.Contains(texts, "ABL10") || slices.Contains(texts, "a&b") || slices.Contains(texts, "LINK") {
		t.Errorf("the first figure is %s, with %q", first.Name, texts)
	}
}

func TestEveryKindOfModel(t *testing.T) {
	all := []string{"modules", "cross-validation", "gamma", "held-out", "paths"}
	for name, c := range map[string]struct {
		change func(*fused.Model)
		chosen int
		want   []string
	}{
		"network":  {func(*fused.Model) {}, 2, all},
		"empty":    {func(*fused.Model) {}, 0, all},
		"image":    {func(m *fused.Model) { m.Origin.Shape, m.Loss = []int{3, 3}, loss.Logistic{} }, 2, all},
		"profile":  {func(m *fused.Model) { m.Origin.Shape, m.CV.HeldOut.Event = []int{9}, []float64{1, 0, 1, 1, 0, 1} }, 2, all},
		"a path":   {func(m *fused.Model) { m.CV = nil }, 2, []string{"modules", "paths"}},
		"a single": {func(m *fused.Model) { m.CV, m.Stability, m.Path = nil, nil, m.Path[2:3] }, 0, all[:1]},
	} {
		t.Run(name, func(t *testing.T) {
			m := reporttest.Study(t)
			c.change(m)
			var names []string
			for _, f := range All(m, c.chosen) {
				names = append(names, f.Name)
				for _, format := range []string{"svg", "pdf"} {
					file, lacking := encode(t, f, format)
					if again, _ := encode(t, f, format); !bytes.Equal(file, again) || lacking != "" {
						t.Errorf("%s.%s differs between runs, or lacks %q", f.Name, format, lacking)
					}
					if format == "svg" && (len(reporttest.SVGTexts(t, file)) == 0 || bytes.Contains(file, []byte("NaN"))) {
						t.Errorf("%s.svg has no text, or a NaN", f.Name)
					}
				}
			}
			if !slices.Equal(names, c.want) {
				t.Errorf("the figures are %q; want %q", names, c.want)
			}
		})
	}
}

func TestNamesAreTextInSVG(t *testing.T) {
	m := reporttest.Study(t)
	m.Features[3], m.Features[4] = "基因", "bell\a\nline"
	file, lacking := encode(t, All(m, 2)[0], "svg")
	texts := reporttest.SVGTexts(t, file)
	for _, name := range slices.Concat(m.Features[:4], m.Features[5:8], []string{"bell  line"}) {
		if !slices.Contains(texts, name) || lacking != "" {
			t.Errorf("%q is not among the texts %q", name, texts)
		}
	}
}

func TestNamesAreTextInPDF(t *testing.T) {
	if _, err := exec.LookPath("pdftotext"); err != nil {
		t.Skip("pdftotext (poppler-utils) is not on PATH")
	}
	m := reporttest.Study(t)
	m.Features[3] = "基🧬Ж"
	file, lacking := encode(t, All(m, 2)[0], "pdf")
	cmd := exec.Command("pdftotext", "-raw", "-enc", "UTF-8", "-", "-")
	cmd.Stdin = bytes.NewReader(file)
	text, err := cmd.CombinedOutput()
	if err != nil || bytes.Contains(text, []byte("Error")) || lacking != "基🧬" {
		t.Fatalf("%v; lacking %q: %s", err, lacking, text)
	}
	for _, name := range slices.Concat(m.Features[:3], m.Features[4:8], []string{"□□Ж", "λ = 25"}) {
		if !strings.Contains(string(text), name) {
			t.Errorf("%q is not in %s", name, text)
		}
	}
}

func TestPNG(t *testing.T) {
	m := reporttest.Model(t, strings.Fields("a b c d"), [][2]int{{0, 1}, {2, 3}, {0, 2}, {1, 3}}, []float64{0, 2, -2, 0})
	m.Origin.Shape = []int{2, 2}
	file, _ := encode(t, All(m, 0)[0], "png")
	picture, err := png.Decode(bytes.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	size := picture.Bounds().Size()
	for j, want := range []view.Color{0xf7f7f7, view.Red, view.Blue, 0xf7f7f7} {
		r, g, b, _ := picture.At(size.X*(1+2*(j%2))/4, size.Y*(1+2*(j/2))/4).RGBA()
		if got := view.Color(r>>8<<16 | g>>8<<8 | b>>8); got != want {
			t.Errorf("pixel %d is %06x; want %06x", j, got, want)
		}
	}

	// The font has a glyph for every character of these names.
	if _, lacking := encode(t, All(reporttest.Study(t), 2)[0], "png"); lacking != "" {
		t.Errorf("the font lacks %q", lacking)
	}
}

func TestFiguresWarnWithoutASignal(t *testing.T) {
	noise, confirmed := reporttest.Study(t), reporttest.Tested(t)
	noise.CV.Signal, confirmed.CV.Signal = false, false
	for m, want := range map[*fused.Model]bool{noise: true, confirmed: false, reporttest.Study(t): false} {
		for _, f := range All(m, 2) {
			if file, _ := encode(t, f, "svg"); bytes.Contains(file, []byte("No signal was shown")) != want {
				t.Errorf("%s: want a warning: %t", f.Name, want)
			}
		}
	}
}

func TestEveryPenaltyIsNamed(t *testing.T) {
	m := reporttest.Study(t)
	m.CV.Analyzed = true
	ridged, lasso := m.CV.Gammas[1], *m.CV.Baseline
	ridged.Tree, ridged.Penalty.Fusion, ridged.Penalty.Ridge, lasso.Lasso = fused.CorrelationTree, new(0.8), 1.25, true
	m.CV.Gammas = []fused.Curve{m.CV.Curve, ridged, lasso}
	file, _ := encode(t, All(m, 2)[2], "svg")
	texts := reporttest.SVGTexts(t, file)
	for _, name := range []string{"whole graph, γ 0.1", "forest, fusion 0.8, μ 1.25", "lasso", "Chosen"} {
		if !slices.Contains(texts, name) {
			t.Errorf("%q is not among %q", name, texts)
		}
	}
}
