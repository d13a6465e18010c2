package figure

import (
	"math"

	"gonum.org/v1/plot/vg"

	"github.com/saifuse/saifuse/fused"
	"github.com/saifuse/saifuse/internal/report/brain"
	"github.com/saifuse/saifuse/internal/report/view"
)

// Signal draws the data with its fits, or a grid beside its first fit.
func Signal(s fused.Signal, name string, d *fused.Denoised) Figure {
	if len(s.Shape) != 2 {
		return chartFigure(view.SignalChart(s, name, d), fullWidth)
	}
	const mostPixels = 256
	low, high := math.Inf(1), math.Inf(-1)
	for _, v := range s.Values {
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
	fit := d.Path[0]
	size, paint := layOutRows(nil, []brain.Row{{
		Title:  "From " + view.Number(low, 3) + " (dark) to " + view.Number(high, 3) + " (light)",
		Panels: []*brain.Panel{panel("data", s.Values), panel("λ = "+view.Number(fit.Lambda, 4)+", "+view.Count(fit.Segments, "segment"), fit.Values)},
	}})
	return Figure{size: size.Add(vg.Point{X: 2 * pageMargin, Y: 2 * pageMargin}), paint: paint}
}
