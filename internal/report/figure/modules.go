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
	// sceneWidth is the network's width in its own units, which sets its names at
	// 7 points.
	sceneWidth = fullWidth * network.FontSize / 7
	// imageSide bounds the width and height of a grid's image.
	imageSide = 300
	// scaleHeight is the room for the colour scale.
	scaleHeight = 48
)

// modulesFigure draws one fit as a network, a profile, an image or a brain.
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
		figure = framed(f, vg.Point{X: imageSide}, "Every coefficient is zero at this λ.", func(draw.Canvas) {})
	case layout == view.Image:
		figure = imageFigure(f)
	default:
		figure = networkFigure(f)
		figure.boxed = true
	}
	figure.Name = name
	return figure
}

// framed puts a title over a picture of that size, and the colour scale and a
// note under it.
func framed(f *view.Fit, size vg.Point, note string, paint func(draw.Canvas)) Figure {
	var keyHeight vg.Length
	if len(f.Modules) > 0 {
		keyHeight = scaleHeight
	}
	return Figure{
		size: size.Add(vg.Point{X: 2 * pageMargin, Y: 2*pageMargin + titleHeight + keyHeight + noteHeight(note)}),
		paint: func(c draw.Canvas) {
			c = writeNote(writeTitle(c, f.Title()), note)
			if keyHeight > 0 {
				drawScale(c, f)
			}
			paint(draw.Crop(c, 0, 0, keyHeight, 0))
		},
	}
}

// drawScale draws the colour scale at the foot of the canvas.
func drawScale(c draw.Canvas, f *view.Fit) {
	const width, steps = 195, 2*view.Shades + 1
	left, bottom := c.Center().X-width/2.0, c.Min.Y+14
	// Each step is painted to the bar's end, so no seam shows between steps.
	for k := range steps {
		c.SetColor(view.PaintOf(k - view.Shades).Fill)
		c.Fill(vg.Rectangle{Min: vg.Point{X: left + vg.Length(k)*width/steps, Y: bottom}, Max: vg.Point{X: left + width, Y: bottom + 7}}.Path())
	}
	labels := f.ScaleLabels()
	for k, label := range labels {
		write(c, label, vg.Point{X: left + vg.Length(k)*width/vg.Length(len(labels)-1), Y: bottom - 10}, 0.5, 8, view.Ink)
	}
	write(c, view.CoefficientName(f.Model)+" (square-root scale)", vg.Point{X: c.Center().X, Y: bottom + 11}, 0.5, 8, view.Ink)
}

func networkFigure(f *view.Fit) Figure {
	const unit = vg.Length(fullWidth) / sceneWidth
	drawer := network.NewDrawer(f.Model)
	scene := drawer.Draw(f, sceneWidth)
	paintOf := func(module int) view.Paint {
		if module == 0 {
			return view.PaintOf(0)
		}
		return view.PaintOf(f.Shade(f.Modules[module-1].Coefficient))
	}
	return framed(f, vg.Point{X: fullWidth, Y: unit * vg.Length(scene.Height)}, scene.Note, func(c draw.Canvas) {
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
