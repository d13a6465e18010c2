package figure

import (
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/saifuse/saifuse/internal/report/brain"
	"github.com/saifuse/saifuse/internal/report/view"
)

// Signal draws the tracks one below the other.
func Signal(tracks ...view.Track) (stack Figure) {
	var figures []Figure
	for _, t := range tracks {
		f := trackFigure(t, len(tracks) > 1)
		figures, stack.size = append(figures, f), vg.Point{X: max(stack.size.X, f.size.X), Y: stack.size.Y + f.size.Y}
	}
	stack.paint = func(c draw.Canvas) {
		for _, f := range figures {
			c.Min.Y = c.Max.Y - (f.size.Y - 2*pageMargin)
			f.paint(c)
			c.Max.Y -= f.size.Y
		}
	}
	return stack
}

// trackFigure draws the data with its fits, or a grid beside its first fit.
func trackFigure(s view.Track, named bool) Figure {
	if len(s.Shape) != 2 {
		chart := s.Chart()
		if named {
			chart.Title = view.Label(s.Name, 60)
		}
		return chartFigure(chart, fullWidth)
	}
	observed, dataTitle := s.Observed(), "data"
	if named {
		dataTitle = view.Label(s.Name, 30)
	}
	const mostPixels = 256
	low, high := math.Inf(1), math.Inf(-1)
	for _, v := range observed {
		if !math.IsNaN(v) {
			low, high = min(low, v), max(high, v)
		}
	}
	rows, columns := view.Spread(s.Shape[0], mostPixels), view.Spread(s.Shape[1], mostPixels)
	panel := func(title string, values []float64) *brain.Panel {
		p := brain.NewPanel(title, len(columns), len(rows), float64(s.Shape[1])/float64(s.Shape[0]))
		for at := range p.Grey {
			if share := (values[rows[at/p.Width]*s.Shape[1]+columns[at%p.Width]] - low) / (high - low); share > 0 {
				p.Grey[at] = byte(255 * min(share, 1))
			}
		}
		return p
	}
	size, paint := layOutRows(nil, []brain.Row{{
		Title:  "From " + view.Number(low, 3) + " (dark) to " + view.Number(high, 3) + " (light)",
		Panels: []*brain.Panel{panel(dataTitle, observed), panel(s.FitLabel(0), s.Fits.Path[0].Values)},
	}})
	return Figure{size: size.Add(vg.Point{X: 2 * pageMargin, Y: 2 * pageMargin}), paint: paint}
}
