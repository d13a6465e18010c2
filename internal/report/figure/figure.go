// Package figure draws a report's plots as files for a paper, with gonum/plot.
package figure

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/report/view"
)

const (
	// pngDPI is the resolution that journals ask for.
	pngDPI = 300
	// pageMargin is the blank border of every figure.
	pageMargin = 8
)

// A Figure is one plot.
type Figure struct {
	// Name is fit for a file name, without the extension.
	Name string
	// OfCoefficients is false for the figures of prediction, which several classes share.
	OfCoefficients bool

	size  vg.Point
	paint func(draw.Canvas)
	// boxed is true if text sits in boxes that were made to its width.
	boxed bool
}

// All returns the figures that the model has the data for, with the confirmed
// clusters and the modules of that fit of the path. Of several classes, m must be one.
func All(m *fused.Model, chosen int) []Figure {
	var figures []Figure
	fit := view.At(m, chosen)
	if confirmed := fit.OnlyConfirmed(); confirmed != nil {
		figures = append(figures, modulesFigure(confirmed, "clusters"))
	}
	figures = append(figures, modulesFigure(fit, "modules"))
	for _, chart := range view.Charts(m, chosen) {
		figures = append(figures, chartFigure(chart, plotWidth))
	}
	if fit.Doubtful() {
		for k, f := range figures {
			figures[k] = f.warning(view.Doubt)
		}
	}
	return figures
}

// warning returns the figure with a line in red above it.
func (f Figure) warning(line string) Figure {
	const height = textSize + 6
	paint, added := f.paint, max(0, vg.Length(view.TextWidth(line, textSize))+2*pageMargin-f.size.X)
	f.size = f.size.Add(vg.Point{X: added, Y: height})
	f.paint = func(c draw.Canvas) {
		write(c, line, vg.Point{X: c.Min.X, Y: c.Max.Y - textSize}, 0, textSize, view.Red)
		paint(draw.Crop(c, 0, -added, 0, -height))
	}
	return f
}

// Cohort returns the figures of a model's evaluation on a cohort.
func Cohort(m *fused.Model, e *fused.Evaluation) (figures []Figure) {
	for _, chart := range view.CohortCharts(m, e) {
		figures = append(figures, chartFigure(chart, plotWidth))
	}
	return figures
}

// Write draws the figure as "svg", "pdf" or "png". The last two hold their own
// font; they show a box for each character that it lacks, and Write returns those.
func (f Figure) Write(w io.Writer, format string) (lacking []rune, err error) {
	var canvas vg.CanvasWriterTo
	switch format {
	case "svg":
		return nil, f.writeSVG(w)
	case "pdf":
		canvas = newPDF(f.size)
	case "png":
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(f.size.X, f.size.Y), vgimg.UseDPI(pngDPI))}
	default:
		return nil, fmt.Errorf("%q is not a format of figures; choose svg, pdf or png", format)
	}
	checked := &glyphCheck{CanvasWriterTo: canvas}
	f.paintOn(checked)
	_, err = canvas.WriteTo(w)
	return checked.lacking, err
}

func (f Figure) paintOn(canvas vg.CanvasSizer) {
	page := draw.New(canvas)
	page.SetColor(view.White)
	page.Fill(page.Path())
	f.paint(draw.Crop(page, pageMargin, -pageMargin, pageMargin, -pageMargin))
}

// A glyphCheck is a canvas that draws a box for each character the font lacks.
type glyphCheck struct {
	vg.CanvasWriterTo
	lacking []rune
}

func (c *glyphCheck) FillString(face font.Face, at vg.Point, s string) {
	c.CanvasWriterTo.FillString(face, at, strings.Map(func(r rune) rune {
		if view.HasGlyph(r) {
			return r
		}
		if !slices.Contains(c.lacking, r) {
			c.lacking = append(c.lacking, r)
		}
		return '□'
	}, s))
}
