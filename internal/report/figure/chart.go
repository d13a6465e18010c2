package figure

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/saifuse/saifuse/internal/report/view"
)

const (
	// plotWidth and plotHeight are the size of a chart without its title and legend.
	plotWidth, plotHeight = 330, 215
	// rowHeight is the height of a row of the legend, or of the marks' labels.
	rowHeight = 13
)

func chartFigure(chart *view.Chart, width vg.Length) Figure {
	entries, rows := layOutLegend(chart, width)
	legendHeight := vg.Length(rows) * rowHeight
	if rows > 0 {
		legendHeight += 4
	}
	legendHeight += vg.Length(len(chart.AtRisk)) * (rowHeight + 1)
	footnote := wrap(chart.Footnote, width)
	const axisDepth = 30
	height := max(plotHeight, axisDepth+rowHeight*vg.Length(len(chart.Y.Ticks)))
	return Figure{
		Name: chart.Name, OfCoefficients: chart.Name == "paths",
		size: vg.Point{X: width + 2*pageMargin, Y: titleHeight + height + legendHeight + noteHeight(footnote) + 2*pageMargin},
		paint: func(c draw.Canvas) {
			c = writeNote(writeTitle(c, chart.Title), footnote)
			if len(chart.Marks) > 0 {
				c.Max.Y -= rowHeight
			}
			newPlot(chart).Draw(draw.Crop(c, 0, -4, legendHeight, 0))
			for _, e := range entries {
				at := vg.Point{X: c.Min.X + e.x, Y: c.Min.Y + vg.Length(rows-1-e.row)*rowHeight + 2}
				key := series(e.Series).keyWidth()
				if e.Dashes != nil {
					c.StrokeLine2(series(e.Series).line(), at.X, at.Y+3, at.X+key, at.Y+3)
				} else {
					c.DrawGlyphNoClip(draw.GlyphStyle{Color: e.Color, Radius: 3, Shape: draw.CircleGlyph{}}, at.Add(vg.Point{X: 3, Y: 3}))
				}
				write(c, e.Name, at.Add(vg.Point{X: key + 4}), 0, textSize, view.Ink)
			}
		},
	}
}

type legendEntry struct {
	view.Series
	row int
	x   vg.Length
}

// layOutLegend flows the named series into rows. They go below the plot, since
// gonum's legend would cover data.
func layOutLegend(chart *view.Chart, width vg.Length) (entries []legendEntry, rows int) {
	x := width
	for _, s := range chart.Series {
		if s.Name == "" {
			continue
		}
		length := series(s).keyWidth() + 4 + vg.Length(view.TextWidth(s.Name, textSize))
		if x+length > width {
			x, rows = 0, rows+1
		}
		entries = append(entries, legendEntry{s, rows - 1, x})
		x += length + 12
	}
	return entries, rows
}

func newPlot(chart *view.Chart) *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	setAxis(&p.X, chart.X)
	setAxis(&p.Y, chart.Y)
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color, grid.Horizontal.Width = nil, view.Faint, 0.6
	p.Add(grid, marks(chart.Marks), atRisk(chart.AtRisk))
	for _, s := range chart.Series {
		p.Add(series(s))
	}
	return p
}

func setAxis(a *plot.Axis, from view.Axis) {
	a.Min, a.Max, a.Padding = 0, view.Span, 0
	a.Label.Text, a.Label.Padding = from.Label, 5
	for _, s := range []*draw.TextStyle{&a.Label.TextStyle, &a.Tick.Label} {
		ours := style(textSize, view.Ink)
		s.Color, s.Font, s.Handler = ours.Color, ours.Font, ours.Handler
	}
	a.LineStyle = draw.LineStyle{Color: view.Slate, Width: 0.6}
	a.Tick.LineStyle, a.Tick.Length = a.LineStyle, 3
	var ticks plot.ConstantTicks
	for _, t := range from.Ticks {
		ticks = append(ticks, plot.Tick{Value: float64(t.At), Label: t.Label})
	}
	a.Tick.Marker = ticks
}

// marks is a [plot.Plotter] of vertical lines, labelled above the plot.
type marks []view.Tick

func (m marks) Plot(c draw.Canvas, p *plot.Plot) {
	x, _ := p.Transforms(&c)
	limit := c.Max.X + pageMargin
	for _, mark := range slices.Backward(m) {
		at, width := x(float64(mark.At)), vg.Length(view.TextWidth(mark.Label, textSize))
		c.StrokeLine2(draw.LineStyle{Color: view.Slate, Width: 0.7, Dashes: []vg.Length{2, 2}}, at, c.Min.Y, at, c.Max.Y)
		start := min(at-width/2, limit-width)
		write(c, mark.Label, vg.Point{X: start, Y: c.Max.Y + 4}, 0, textSize, view.Ink)
		limit = start - 5
	}
}

// atRisk is a [plot.Plotter] of the numbers under the plot.
type atRisk []view.Counts

func (rows atRisk) Plot(c draw.Canvas, p *plot.Plot) {
	// The axis with its title is so deep, and the heading begins so far to its left.
	const depth, overhang = 28, 32
	x, _ := p.Transforms(&c)
	for k, row := range rows {
		if k == 0 {
			write(c, "At risk", vg.Point{X: c.Min.X - overhang, Y: c.Min.Y - depth}, 0, textSize, view.Ink)
		}
		y := c.Min.Y - depth - vg.Length(k+1)*rowHeight
		c.DrawGlyphNoClip(draw.GlyphStyle{Color: row.Color, Radius: 3, Shape: draw.CircleGlyph{}}, vg.Point{X: c.Min.X - overhang + 3, Y: y + 3})
		for _, cell := range row.Cells {
			write(c, cell.Label, vg.Point{X: x(float64(cell.At)), Y: y}, 0.5, textSize, view.Ink)
		}
	}
}

// series is a [plot.Plotter] of a chart's series.
type series view.Series

func (s series) line() draw.LineStyle {
	line := draw.LineStyle{Color: s.Color, Width: 1.4}
	for _, length := range s.Dashes {
		line.Dashes = append(line.Dashes, vg.Length(length)*line.Width)
	}
	return line
}

// keyWidth is that of the series' mark in the legend: a dot, or its dashes once and
// the first of them again.
func (s series) keyWidth() vg.Length {
	dashes := s.line().Dashes
	if dashes == nil {
		return 6
	}
	width := dashes[0]
	for _, length := range dashes {
		width += length
	}
	return width
}

func (s series) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	points := make([]vg.Point, len(s.X))
	for i := range points {
		points[i] = vg.Point{X: x(float64(s.X[i])), Y: y(float64(s.Y[i]))}
	}
	translucent := color.NRGBAModel.Convert(s.Color).(color.NRGBA)
	translucent.A = 110
	line := s.line()
	glyph := draw.GlyphStyle{Color: s.Color, Shape: draw.CircleGlyph{}}
	switch s.Style {
	case view.Line:
	case view.Hairline:
		line.Width = 0.6
	case view.Dashed:
		line.Width, line.Dashes = 0.7, []vg.Length{3, 3}
	case view.Dots:
		line.Width, glyph.Radius = 0.7, 1.4
	case view.BigDots:
		line.Width, glyph.Radius = 1.8, 3.5
	case view.Cloud:
		glyph.Color, glyph.Radius = translucent, 1.8
	case view.Crosses:
		glyph.Shape, glyph.Radius = draw.PlusGlyph{}, 2.6
	}
	if glyph.Radius == 0 {
		c.StrokeLines(line, points)
		return
	}
	line.Color = translucent
	for i, half := range s.Error {
		c.StrokeLine2(line, points[i].X, y(float64(s.Y[i]-half)), points[i].X, y(float64(s.Y[i]+half)))
	}
	for _, at := range points {
		c.DrawGlyphNoClip(glyph, at)
	}
}
