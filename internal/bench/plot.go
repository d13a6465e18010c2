package bench

import (
	"image/color"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/saifuse/saifuse/internal/atomicfile"
)

const (
	plotWidth   = 8 * vg.Inch
	legendWidth = 1.9 * vg.Inch
	plotMargin  = 0.1 * vg.Inch
	fontSize    = 10
)

// A dot is one solver's time in one setting.
type dot struct {
	Sheet, Setting, Solver string
	Seconds                float64
	Over                   bool `json:",omitempty"`
}

// mark adds a time to a sheet's plot.
func (r *run) mark(s sheet, setting, solver string, t timing) {
	if t.Absent == "" {
		r.Dots = append(r.Dots, dot{s.name, setting, solver, t.Seconds, t.Over})
	}
}

func plotPath(dir string, s sheet) string { return filepath.Join(dir, s.name+".png") }

// styles tell solvers apart by shape as well as by Okabe and Ito's colours.
var styles = []draw.GlyphStyle{
	{Color: color.RGBA{213, 94, 0, 255}, Radius: 4, Shape: draw.CircleGlyph{}},
	{Color: color.RGBA{0, 114, 178, 255}, Radius: 4, Shape: draw.BoxGlyph{}},
	{Color: color.RGBA{0, 158, 115, 255}, Radius: 4, Shape: draw.PyramidGlyph{}},
	{Color: color.RGBA{204, 121, 167, 255}, Radius: 4, Shape: draw.SquareGlyph{}},
	{Color: color.RGBA{70, 70, 70, 255}, Radius: 4, Shape: draw.TriangleGlyph{}},
	{Color: color.RGBA{230, 159, 0, 255}, Radius: 4, Shape: draw.RingGlyph{}},
	{Color: color.RGBA{86, 180, 233, 255}, Radius: 4, Shape: draw.PlusGlyph{}},
	{Color: color.RGBA{0, 114, 178, 255}, Radius: 4, Shape: draw.RingGlyph{}},
	{Color: color.RGBA{0, 158, 115, 255}, Radius: 4, Shape: draw.PlusGlyph{}},
}

var stoppedStyle = draw.GlyphStyle{Color: color.Black, Radius: 6, Shape: draw.CrossGlyph{}}

// plotTimes draws a row for each setting, with a dot for each solver on a
// logarithmic axis. Runs that were stopped are crossed out.
func plotTimes(path, axis string, dots []dot) error {
	var settings, solvers []string
	points := map[string]plotter.XYs{}
	var stopped plotter.XYs
	for _, d := range dots {
		if !slices.Contains(settings, d.Setting) {
			settings = append(settings, d.Setting)
		}
		if points[d.Solver] == nil {
			solvers = append(solvers, d.Solver)
		}
		at := plotter.XY{X: d.Seconds, Y: -float64(slices.Index(settings, d.Setting))}
		if points[d.Solver] = append(points[d.Solver], at); d.Over {
			stopped = append(stopped, at)
		}
	}
	p, legend := newPlot(axis, ""), newLegend()
	for i, solver := range solvers {
		s := &plotter.Scatter{XYs: points[solver], GlyphStyle: styles[i%len(styles)]}
		p.Add(s)
		legend.Add(solver, s)
	}
	if len(stopped) > 0 {
		s := &plotter.Scatter{XYs: stopped, GlyphStyle: stoppedStyle}
		p.Add(s)
		legend.Add("stopped unfinished", s)
	}
	var rows plot.ConstantTicks
	for i, setting := range settings {
		rows = append(rows, plot.Tick{Value: -float64(i), Label: setting})
	}
	p.Y.Tick.Marker, p.Y.Min, p.Y.Max = rows, 0.5-float64(len(settings)), 0.5
	logarithmic(&p.X)
	height := vg.Length(max(len(settings), len(solvers)))*0.25*vg.Inch + 0.8*vg.Inch
	return savePlots(path, height, [][]*plot.Plot{{p}}, legend)
}

func newPlot(x, y string) *plot.Plot {
	p := plot.New()
	p.X.Label.Text, p.Y.Label.Text = x, y
	for _, style := range []*draw.TextStyle{
		&p.Title.TextStyle, &p.X.Label.TextStyle, &p.Y.Label.TextStyle, &p.X.Tick.Label, &p.Y.Tick.Label,
	} {
		style.Font.Variant, style.Font.Size = "Sans", fontSize
	}
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{225}, color.Gray{225}
	p.Add(grid)
	return p
}

func newLegend() plot.Legend {
	l := plot.NewLegend()
	l.Top, l.Left, l.Padding = true, true, 4
	l.TextStyle.Font.Variant, l.TextStyle.Font.Size = "Sans", fontSize
	return l
}

// logarithmic widens an axis to whole powers of ten, and labels those.
func logarithmic(a *plot.Axis) {
	low, high := int(math.Floor(math.Log10(a.Min))), int(math.Floor(math.Log10(a.Max)))+1
	var ticks plot.ConstantTicks
	for e := low; e <= high; e++ {
		label := strconv.FormatFloat(math.Pow10(e), 'g', -1, 64)
		if e > 3 {
			label = "1e" + strconv.Itoa(e)
		}
		ticks = append(ticks, plot.Tick{Value: math.Pow10(e), Label: label})
	}
	a.Scale, a.Tick.Marker, a.Min, a.Max = plot.LogScale{}, ticks, math.Pow10(low), math.Pow10(high)
}

// savePlots writes a grid of plots, with the legend to its right, as a PNG file.
func savePlots(path string, height vg.Length, plots [][]*plot.Plot, legend plot.Legend) error {
	image := vgimg.New(plotWidth, height)
	whole := draw.Crop(draw.New(image), plotMargin, 0, plotMargin, -plotMargin)
	tiles := draw.Tiles{Rows: len(plots), Cols: len(plots[0]), PadX: 2 * plotMargin, PadY: 2 * plotMargin}
	area := draw.Crop(whole, 0, -legendWidth-plotMargin, 0, 0)
	for i, row := range plots {
		for j, p := range row {
			p.Draw(tiles.At(area, j, i))
		}
	}
	legend.Draw(draw.Crop(whole, plotWidth-plotMargin-legendWidth, 0, 0, 0))
	return atomicfile.Write(path, func(w io.Writer) error {
		_, err := vgimg.PngCanvas{Canvas: image}.WriteTo(w)
		return err
	})
}
