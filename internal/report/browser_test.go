package report

import (
	"context"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"github.com/saifuse/saifuse/fused"
)

// A browser is a headless Chromium that notes every request and complaint.
type browser struct {
	ctx context.Context

	mu                   sync.Mutex
	requests, complaints []string
}

func startBrowser(t *testing.T) *browser {
	t.Helper()
	var program string
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil && program == "" {
			program = path
		}
	}
	if program == "" {
		t.Skip("chromium is not on PATH")
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(program), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0))
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)

	b := &browser{ctx: ctx}
	if err := chromedp.Listen(ctx, b.note); err != nil {
		t.Fatal(err)
	}
	return b
}

func (b *browser) note(event any) {
	b.mu.Lock()
	defer b.mu.Unlock()
	switch e := event.(type) {
	case *network.EventRequestWillBeSent:
		// These hold their own content: the page's empty icon, and the pictures that it makes.
		if !strings.HasPrefix(e.Request.URL, "data:") {
			b.requests = append(b.requests, e.Request.URL)
		}
	case *runtime.EventExceptionThrown:
		b.complaints = append(b.complaints, e.ExceptionDetails.Exception.Description)
	case *runtime.EventConsoleAPICalled:
		b.complaints = append(b.complaints, "a call of console."+string(e.Type))
	case *log.EventEntryAdded:
		b.complaints = append(b.complaints, e.Entry.Text)
	}
}

// drain returns and forgets what the browser has noted.
func (b *browser) drain() (requests, complaints []string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	requests, complaints, b.requests, b.complaints = b.requests, b.complaints, nil, nil
	return requests, complaints
}

// A tab is one report, open for the length of a test.
type tab struct {
	*browser
	t *testing.T
}

// open shows the model's report from a file, in a window of that width. When
// the test ends, that file must have been the only request, with no complaint.
func (b *browser) open(t *testing.T, m *fused.Model, width int64) tab {
	t.Helper()
	path := filepath.Join(t.TempDir(), "report.html")
	if err := os.WriteFile(path, []byte(render(t, m)), 0o666); err != nil {
		t.Fatal(err)
	}
	address := (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}).String()
	p := tab{b, t}
	t.Cleanup(func() {
		requests, complaints := b.drain()
		if !slices.Equal(requests, []string{address}) {
			t.Errorf("the requests were %q; want the page alone", requests)
		}
		if len(complaints) > 0 {
			t.Errorf("the console has %q", complaints)
		}
	})
	p.do(chromedp.EmulateViewport(width, 900), chromedp.Navigate(address))
	return p
}

func (p tab) do(steps ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	if err := chromedp.Do(p.ctx, steps...); err != nil {
		p.t.Fatal(err)
	}
}

// darken asks for the dark theme until the test ends.
func (p tab) darken() {
	p.t.Helper()
	prefer := func(scheme string) {
		features := []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}}
		if _, err := chromedp.Call(p.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: features}); err != nil {
			p.t.Error(err)
		}
	}
	prefer("dark")
	p.t.Cleanup(func() { prefer("light") })
}

func (p tab) click(selector string) {
	p.t.Helper()
	p.do(chromedp.Click(chromedp.CSS(selector)))
}

func (p tab) press(selector, keys string) {
	p.t.Helper()
	p.do(chromedp.SendKeys(chromedp.CSS(selector), keys))
}

// search types a name in place of the last one.
func (p tab) search(name string) {
	p.t.Helper()
	p.list(`document.querySelector("#search").select(), []`)
	p.press("#search", name)
}

// list evaluates an expression that gives an array of strings.
func (p tab) list(expression string) []string {
	p.t.Helper()
	values, err := chromedp.Run(p.ctx, chromedp.Evaluate[[]string](expression, chromedp.EvalAwaitPromise))
	if err != nil {
		p.t.Fatal(err)
	}
	return values
}

// texts returns the text of each visible element that matches.
func (p tab) texts(selector string) []string {
	p.t.Helper()
	return p.list("[...document.querySelectorAll(`" + selector + "`)].filter(e => e.checkVisibility()).map(e => e.textContent)")
}

func (p tab) want(selector string, texts ...string) {
	p.t.Helper()
	if got := p.texts(selector); !slices.Equal(got, texts) {
		p.t.Errorf("%s shows %q; want %q", selector, got, texts)
	}
}

// wantTidy checks that nothing sticks out of the window, and that no text in a
// drawing touches another.
func (p tab) wantTidy() {
	p.t.Helper()
	for _, fault := range p.list(`(() => {
		const faults = [], width = document.documentElement.clientWidth;
		if (document.documentElement.scrollWidth > width) faults.push("the page scrolls sideways");
		const texts = [...document.querySelectorAll("svg text")].map(e => [e.textContent, e.getBoundingClientRect()]);
		texts.forEach(([text, a], k) => {
			if (a.left < 0 || a.right > width) faults.push(text + " is cut off");
			for (const [other, b] of texts.slice(0, k)) {
				if (a.left < b.right && b.left < a.right && a.top + 2 < b.bottom && b.top + 2 < a.bottom) faults.push(text + " covers " + other);
			}
		});
		return faults;
	})()`) {
		p.t.Error(fault)
	}
}
