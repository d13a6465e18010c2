// Package report writes a model as one HTML page that loads nothing from
// elsewhere. The words are written here; the scripts in assets draw what
// packages view and network have laid out.
package report

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"errors"
	"html/template"
	"io"
	"io/fs"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/report/view"
)

//go:embed assets
var assets embed.FS

// HTML writes the model's report, opening at the usual fit: see [view.Opening].
func HTML(w io.Writer, m *fused.Model) error { return HTMLAt(w, m, view.Opening(m)) }

// HTMLAt writes the model's report, opening at that fit of the path.
func HTMLAt(w io.Writer, m *fused.Model, chosen int) error {
	if chosen < 0 || chosen >= len(m.Path) {
		return errors.New("the model holds no such fit to report")
	}
	page, err := template.ParseFS(assets, "assets/page.html")
	if err != nil {
		return err
	}
	style, err := concatenate("assets/*.css")
	if err != nil {
		return err
	}
	script, err := concatenate("assets/*.js")
	if err != nil {
		return err
	}
	// Every file has been read by the time main runs, whatever their order.
	script += "main();\n"
	hash := sha256.Sum256([]byte(script))

	charts := view.Charts(m, chosen)
	data, skipped, err := encodeData(m, chosen, charts)
	if err != nil {
		return err
	}
	return page.Execute(w, struct {
		Model           *fused.Model
		Summary         summary
		Charts          []*view.Chart
		Layout          view.Layout
		Coefficient     string
		Skipped         int
		Methods         string
		Command         []string
		Style           template.CSS
		Script, Data    template.JS
		ScriptSignature string
	}{
		Model: m, Summary: summarize(m, chosen), Charts: charts,
		Layout: view.LayoutOf(m), Coefficient: view.CoefficientName(m), Skipped: skipped,
		Methods: methods(m, chosen), Command: shellWords(m.Origin.Command),
		// encoding/json escapes <, > and &, so no name can end the data's element.
		Style: template.CSS(style), Script: template.JS(script), Data: template.JS(data),
		ScriptSignature: base64.StdEncoding.EncodeToString(hash[:]),
	})
}

// concatenate joins the assets that match. Line ends become "\n", as a browser
// makes them before it checks the script's hash.
func concatenate(pattern string) (string, error) {
	names, err := fs.Glob(assets, pattern)
	if err != nil {
		return "", err
	}
	var all []byte
	for _, name := range names {
		text, err := assets.ReadFile(name)
		if err != nil {
			return "", err
		}
		all = append(all, bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n"))...)
	}
	return string(all), nil
}
