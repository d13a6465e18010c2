// Package report writes a model as one HTML page that needs no network.
package report

import (
	"embed"
	"errors"
	"html/template"
	"io"

	"github.com/saifuse/saifuse/fused"
)

//go:embed assets
var assets embed.FS

// HTML writes the model's report.
func HTML(w io.Writer, m *fused.Model) error {
	if len(m.Path) == 0 {
		return errors.New("the model holds no fit to report")
	}
	page, err := template.ParseFS(assets, "assets/page.html")
	if err != nil {
		return err
	}
	chosen := len(m.Path) / 2
	if m.CV != nil {
		chosen = m.CV.Curve.OneSE
	}
	return page.Execute(w, map[string]any{"Summary": summarize(m, chosen), "Methods": methods(m, chosen), "Command": shellLine(m.Origin.Command)})
}
