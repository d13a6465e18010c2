package report

import (
	"bytes"
	"encoding/base64"
	"encoding/csv"
	"image/png"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	cdpbrowser "github.com/chromedp/cdproto/browser"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/saifuse/saifuse/internal/report/figure"
	"github.com/saifuse/saifuse/internal/report/reporttest"
)

// save presses a button, and returns the name and the content of the file that the
// browser then downloads.
func (p tab) save(selector string) (name string, content []byte) {
	p.t.Helper()
	folder := p.t.TempDir()
	allow := cdpbrowser.SetDownloadBehaviorParams{Behavior: cdpbrowser.SetDownloadBehaviorBehaviorAllow, DownloadPath: folder}
	if _, err := chromedp.Call(p.ctx, cdpbrowser.SetDownloadBehavior, allow); err != nil {
		p.t.Fatal(err)
	}
	p.press(selector, kb.Enter)
	// A file has another ending until it is whole.
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		if files, _ := filepath.Glob(filepath.Join(folder, "[a-z]*.[pst][nsv][gv]")); len(files) == 1 {
			if content, _ = os.ReadFile(files[0]); len(content) > 0 {
				return filepath.Base(files[0]), content
			}
		}
	}
	p.t.Fatalf("%s saved nothing", selector)
	return "", nil
}

func (p tab) wantTable(section string, rows ...string) {
	p.t.Helper()
	name, file := p.save("#" + section + ` [data-save="tsv"]`)
	reader := csv.NewReader(bytes.NewReader(file))
	reader.Comma = '\t'
	got, err := reader.ReadAll()
	if err != nil || name != section+".tsv" || !slices.EqualFunc(got, rows, func(cells []string, row string) bool { return strings.Join(cells, "|") == row }) {
		p.t.Errorf("%s holds %q (%v); want %q", name, got, err, rows)
	}
}

func testSavingTables(t *testing.T, b *browser, width int64) {
	m := reporttest.Tested(t)
	m.Features[5] = "tab\tand\nline"
	p := b.open(t, m, width)
	p.wantTable("clusters", "cluster|effect_per_sd|size|p_value|confirmed|members",
		"1|-2|2|0.002|true|ABL1,tab\tand\nline", `2|1|2|0.3|false|'=SUM("x")\(1),<!--<script>`, "3|6|3|1|false|</script><b>x,a&b,TNF-α")
	p.press("#slider", kb.ArrowRight)
	p.search("<")
	p.wantTable("modules", "lambda|module|coefficient|size|first_lambda|hub|members",
		"12.5|2|1.5|2|12.5|a&b|</script><b>x,a&b", `12.5|5|0.25|2|25|'=SUM("x")\(1)|'=SUM("x")\(1),<!--<script>`)

	p.list(`navigator.clipboard.writeText = async (text) => { window.copied = text }, []`)
	p.press("#copy", kb.Enter)
	p.want("#methods", p.list("[window.copied]")...)
	p.want("#copied", "Copied.")
}

func testSavingFigures(t *testing.T, b *browser, width int64) {
	m := reporttest.Tested(t)
	m.Features[3] = "bell\a"
	p := b.open(t, m, width)
	p.darken()
	p.press("#slider", kb.ArrowRight)
	for _, id := range p.list(`[...document.querySelectorAll("figure")].map((e) => e.id)`) {
		name, file := p.save("#" + id + ` [data-save="svg"]`)
		texts := reporttest.SVGTexts(t, file)
		for _, seen := range p.texts("#" + id + " :is(h2, text, .legend li)") {
			if !slices.Contains(texts, seen) {
				t.Errorf("%s lacks %q among %q", name, seen, texts)
			}
		}
		if bytes.Contains(file, []byte("<script")) || bytes.Contains(file, []byte("var(")) || !bytes.Contains(file, []byte(`fill="rgb(31, 41, 51)"`)) {
			t.Errorf("%s has markup from a name, needs the page's styles, or lacks dark text", name)
		}
	}
	name, file := p.save(`#map [data-save="png"]`)
	picture, err := png.Decode(bytes.NewReader(file))
	if err != nil || name != "modules.png" {
		t.Fatalf("%s: %v", name, err)
	}
	colors := map[[3]uint32]int{}
	for y := 0; y < picture.Bounds().Dy(); y += 3 {
		for x := 0; x < picture.Bounds().Dx(); x += 3 {
			r, g, b, _ := picture.At(x, y).RGBA()
			colors[[3]uint32{r >> 8, g >> 8, b >> 8}]++
		}
	}
	// The box of ABL1, which has the largest coefficient, is far larger than its step of the scale.
	if blue, white := colors[[3]uint32{0x21, 0x66, 0xac}], colors[[3]uint32{255, 255, 255}]; blue < 300 || white < 10*blue {
		t.Errorf("the PNG has %d blue pixels and %d white ones", blue, white)
	}
}

func testFiguresHaveThePagesLayout(t *testing.T, b *browser) {
	m := reporttest.Large(t, 300, 2, 5, true)
	p := b.open(t, m, wide)
	var file bytes.Buffer
	if _, err := figure.All(m, 2)[0].Write(&file, "svg"); err != nil {
		t.Fatal(err)
	}
	p.list(`window.file = new DOMParser().parseFromString(atob("` + base64.StdEncoding.EncodeToString(file.Bytes()) + `"), "image/svg+xml"), []`)
	// The file is in points, and has a margin; a name there begins half its length before its middle.
	faults := p.list(`(() => {
		const drawn = [...file.querySelectorAll("text")], names = [...document.querySelectorAll(".node text:first-of-type")];
		const shifts = names.map((name) => {
			const twin = drawn.find((e) => e.textContent === name.textContent), at = (e, key) => Number(e.getAttribute(key));
			return [at(twin, "x") + at(twin, "textLength") / 2 - at(name, "x") * 500 / 920, at(twin, "y") - at(name, "y") * 500 / 920];
		});
		const moved = names.filter((_, k) => !(Math.hypot(shifts[k][0] - shifts[0][0], shifts[k][1] - shifts[0][1]) < 0.5));
		return names.length < 10 ? ["too few names"] : moved.map((e) => e.textContent);
	})()`)
	if len(faults) > 0 {
		t.Errorf("these stand elsewhere in the figure than in the page: %q", faults)
	}
}

func testPrinting(t *testing.T, b *browser, width int64) {
	if _, err := exec.LookPath("pdftotext"); err != nil {
		t.Skip("pdftotext (poppler-utils) is not on PATH")
	}
	p := b.open(t, crowded(t), width)
	p.press("#slider", kb.End)
	p.press("#rows .members button", kb.Enter)
	file, err := chromedp.Run(p.ctx, chromedp.PrintToPDF())
	if err != nil {
		t.Fatal(err)
	}
	extract := func(mode string) string {
		cmd := exec.Command("pdftotext", mode, "-enc", "UTF-8", "-", "-")
		cmd.Stdin = bytes.NewReader(file)
		out, err := cmd.Output()
		if err != nil {
			t.Fatal(err)
		}
		return string(out)
	}
	if text := extract("-layout"); !strings.Contains(text, "g28,") || !strings.Contains(text, "not the chosen fit") || strings.Contains(text, "Save") {
		t.Errorf("the print lacks the members that were asked for or the word on its λ, or has buttons:\n%s", text)
	}
	// A sheet is 792 points high, and its margins take 40 each.
	pages := strings.Split(extract("-bbox"), "<page ")
	for k, page := range pages[1 : len(pages)-1] {
		lowest := 0
		for _, match := range regexp.MustCompile(`yMax="(\d+)`).FindAllStringSubmatch(page, -1) {
			y, _ := strconv.Atoi(match[1])
			lowest = max(lowest, y)
		}
		if lowest < 520 {
			t.Errorf("page %d ends at %d points, so a third of it is blank", k+1, lowest)
		}
	}
	p.want("#rows tr:first-child .members span:last-child", "g29")
}

func testSavedWarning(t *testing.T, b *browser) {
	m := reporttest.Study(t)
	m.CV.Signal = false
	p := b.open(t, m, phone)
	for _, id := range []string{"#map", "#paths"} {
		if _, file := p.save(id + ` [data-save="svg"]`); !bytes.Contains(file, []byte("No signal was shown")) {
			t.Errorf("%s is saved without the warning", id)
		}
	}
}
