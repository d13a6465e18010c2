package figure

import (
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/saifuse/saifuse/internal/report/brain"
	"github.com/saifuse/saifuse/internal/report/network"
	"github.com/saifuse/saifuse/internal/report/view"
)

const (
	// fullWidth is about that of a journal's page.
	fullWidth = 500
	// unit is that of a scene, which has the layout of the page's. It sets names at 6.5 points.
	unit = vg.Length(fullWidth) / network.Wide
	// imageSide bounds the width and height of a grid's image.
	imageSide = 300
	// scaleHeight is the room for the colour scale.
	scaleHeight = 48
)

// modulesFigure draws one fit as a network, a tree, a profile, an image or a brain.
func modulesFigure(f *view.Fit, name string) Figure {
	var figure Figure
	located, _ := brain.Locate(f) // without its geometry, a model is still a network
	var rows []brain.Row
	if located.Drawable() {
		rows, _ = located.Rows()
	}
	switch layout := view.LayoutOf(f.Model); {
	case rows != nil:
		figure = brainFigure(located, rows)
	case layout == view.Profile:
		figure = chartFigure(view.ProfileChart(f), fullWidth)
	case len(f.Modules) == 0:
		figure = framed(f, vg.Point{X: imageSide}, nil, "Every coefficient is zero at this λ.", func(draw.Canvas) {})
	case layout == view.Image:
		figure = imageFigure(f)
	case layout == view.Tree:
		figure = treeFigure(f)
	default:
		figure = networkFigure(f)
		figure.boxed = true
	}
	figure.Name, figure.OfCoefficients = name, true
	return figure
}

// A ramp picks the colour of a step that a picture is painted in.
type ramp func(view.Paint) view.Color

func fills(p view.Paint) view.Color { return p.Fill }
func lines(p view.Paint) view.Color { return p.Line }

// framed puts a title over a picture of that size, and the colour scale, if it has
// one, and a note under it.
func framed(f *view.Fit, size vg.Point, colors ramp, note string, paint func(draw.Canvas)) Figure {
	var keyHeight vg.Length
	if len(f.Modules) > 0 {
		note = view.Sentences(view.Meaning(f.Model), note)
	}
	if colors != nil {
		keyHeight = scaleHeight
	}
	footnote := wrap(note, size.X)
	return Figure{
		size: size.Add(vg.Point{X: 2 * pageMargin, Y: 2*pageMargin + titleHeight + keyHeight + noteHeight(footnote)}),
		paint: func(c draw.Canvas) {
			c = writeNote(writeTitle(c, f.Title()), footnote)
			if keyHeight > 0 {
				drawScale(c, f, colors)
			}
			paint(draw.Crop(c, 0, 0, keyHeight, 0))
		},
	}
}

// drawScale draws the colour scale at the foot of the canvas.
func drawScale(c draw.Canvas, f *view.Fit, colors ramp) {
	const width, steps = 195, 2*view.Shades + 1
	left, bottom := c.Center().X-width/2.0, c.Min.Y+14
	// Each step is painted to the bar's end, so no seam shows between steps.
	for k := range steps {
		c.SetColor(colors(view.PaintOf(k - view.Shades)))
		c.Fill(vg.Rectangle{Min: vg.Point{X: left + vg.Length(k)*width/steps, Y: bottom}, Max: vg.Point{X: left + width, Y: bottom + 7}}.Path())
	}
	labels := f.ScaleLabels()
	for k, label := range labels {
		write(c, label, vg.Point{X: left + vg.Length(k)*width/vg.Length(len(labels)-1), Y: bottom - 10}, 0.5, 8, view.Ink)
	}
	write(c, view.CoefficientName(f.Model)+" (square-root scale)", vg.Point{X: c.Center().X, Y: bottom + 11}, 0.5, 8, view.Ink)
}

func networkFigure(f *view.Fit) Figure {
	drawer := network.NewDrawer(f.Model)
	scene := drawer.Draw(f, network.Wide)
	confirmed := f.ConfirmedOf()
	if len(f.Confirmed()) > 0 {
		scene.Note = view.Sentences("A dark outline marks a confirmed cluster.", scene.Note)
	}
	paintOf := func(module int) view.Paint {
		if module == 0 {
			return view.PaintOf(0)
		}
		return view.PaintOf(f.Shade(f.Modules[module-1].Coefficient))
	}
	return framed(f, vg.Point{X: fullWidth, Y: unit * vg.Length(scene.Height)}, fills, scene.Note, func(c draw.Canvas) {
		centre := func(n network.Node) vg.Point {
			return vg.Point{X: c.Min.X + unit*vg.Length(n.X), Y: c.Max.Y - unit*vg.Length(n.Y)}
		}
		for _, link := range slices.Backward(scene.Links) {
			a, b := scene.Nodes[link[0]], scene.Nodes[link[1]]
			line := draw.LineStyle{Color: view.Mist, Width: unit}
			if a.Module > 0 && a.Module == b.Module {
				line = draw.LineStyle{Color: paintOf(a.Module).Line, Width: 3 * unit}
			}
			c.StrokeLines(line, []vg.Point{centre(a), centre(b)})
		}
		for _, n := range scene.Nodes {
			paint, at := paintOf(n.Module), centre(n)
			border := draw.LineStyle{Color: paint.Line, Width: unit}
			if n.Module == 0 {
				paint.Fill, border.Dashes = view.White, []vg.Length{3 * unit, 2 * unit}
			} else if confirmed[n.Module-1] > 0 {
				border = draw.LineStyle{Color: view.Ink, Width: 2 * unit}
			}
			box := roundedBox(at, unit*vg.Length(n.Width), unit*vg.Length(n.Height), 10*unit)
			c.SetColor(paint.Fill)
			c.Fill(box)
			c.SetLineStyle(border)
			c.Stroke(box)

			size, baseline := float64(network.FontSize*unit), -4.2*unit
			if n.Size > 1 {
				baseline = 2.5 * unit
				write(c, n.Detail(), at.Add(vg.Point{Y: baseline - 13*unit}), 0.5, size, paint.Text)
			}
			write(c, drawer.Name(n), at.Add(vg.Point{Y: baseline}), 0.5, size, paint.Text)
		}
	})
}

func roundedBox(centre vg.Point, width, height, radius vg.Length) vg.Path {
	x, y := width/2-radius, height/2-radius
	var path vg.Path
	path.Move(centre.Add(vg.Point{X: x + radius, Y: y}))
	for k, corner := range []vg.Point{{X: x, Y: y}, {X: -x, Y: y}, {X: -x, Y: -y}, {X: x, Y: -y}} {
		path.Arc(centre.Add(corner), radius, float64(k)*math.Pi/2, math.Pi/2)
	}
	path.Close()
	return path
}
