// Package report writes a model as one HTML page that loads nothing from
// elsewhere. The words are written here; the scripts in assets draw what
// packages view, network, tree and brain have laid out.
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
	"slices"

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
	classes, err := classesAt(m, chosen)
	if err != nil {
		return err
	}
	first := classes[0]
	p := page{
		Model: m, Chosen: chosen, Charts: view.Charts(m, chosen), Layout: first.layout(), Coefficient: view.CoefficientName(m),
		Place: first.placeHeading(), Members: first.listsMembers(), Hubs: view.HasHubs(m),
		Ranked: ranked(m, chosen), Outlined: countConfirmed(classes) > 0, Confusion: view.HeldOutConfusion(m, chosen),
		Command: shellWords(fileNames(m.Origin.Command)(m.Origin.Command)),
	}
	whole := first.Fit
	if len(classes) > 1 {
		whole = view.At(m, chosen)
	}
	p.Methods = methods(whole)
	if p.Summary, err = summarize(m, classes); err != nil {
		return err
	}
	var data []byte
	if data, p.Skipped, err = encodeData(p, classes); err != nil {
		return err
	}
	return writePage(w, "page.html", "main", p, data)
}

// A page is what the templates read.
type page struct {
	Model *fused.Model
	// Chosen is the fit of the path that the words describe.
	Chosen      int
	Summary     summary
	Charts      []*view.Chart
	Confusion   *view.Confusion
	Layout      view.Layout
	Coefficient string
	// Place heads the table's column of places, if it has one. Members says whether
	// it lists the members, and Hubs whether a hub leads them.
	Place         string
	Members, Hubs bool
	Skipped       int
	Ranked        bool
	// Outlined is true if the chosen fit has a confirmed cluster.
	Outlined bool
	Methods  string
	Command  []string

	Style           template.CSS
	Script, Data    template.JS
	ScriptSignature string
}

// LongClasses reports whether the list of classes needs more than its usual room.
func (p page) LongClasses() bool {
	const room = 44 // pixels, beside the word "Class" on a phone
	return slices.ContainsFunc(p.Model.Classes(), func(name string) bool { return view.TextWidth(name, 16) > room })
}

// writePage fills in the named template. The script ends by calling entry.
func writePage(w io.Writer, name, entry string, p page, data []byte) error {
	layout, err := template.ParseFS(assets, "assets/"+name, "assets/frame.html")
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
	// Every file has been read by the time that runs, whatever their order.
	script += entry + "();\n"
	hash := sha256.Sum256([]byte(script))
	// encoding/json escapes <, > and &, so no name can end the data's element.
	p.Style, p.Script, p.Data = template.CSS(style), template.JS(script), template.JS(data)
	p.ScriptSignature = base64.StdEncoding.EncodeToString(hash[:])
	return layout.Execute(w, p)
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
