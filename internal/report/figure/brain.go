package figure

import (
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/saifuse/saifuse/internal/report/brain"
	"github.com/saifuse/saifuse/internal/report/view"
)

func brainFigure(f *brain.Fit, rows []brain.Row) Figure {
	size, paint := layOutRows(f.Fit, rows)
	return framed(f.Fit, size, lines, f.Note(), paint)
}

// layOutRows makes each row as wide as the page. The fit may be nil if no pixel
// belongs to a feature.
func layOutRows(f *view.Fit, rows []brain.Row) (vg.Point, func(draw.Canvas)) {
	const line, gap, tallest = 14, 6, 200
	heights, total := make([]vg.Length, len(rows)), vg.Length(0)
	for k, row := range rows {
		var aspect vg.Length
		for _, p := range row.Panels {
			aspect += vg.Length(p.Aspect)
		}
		heights[k] = min(tallest, (fullWidth-gap*vg.Length(len(row.Panels)))/aspect)
		total += heights[k] + 2*line
	}
	return vg.Point{X: fullWidth, Y: total}, func(c draw.Canvas) {
		top := c.Max.Y
		for k, row := range rows {
			left, bottom := c.Min.X, top-line-heights[k]
			setOf := map[int32]int{}
			for set, members := range row.Outlined {
				for _, j := range members {
					setOf[int32(j)] = set + 1
				}
			}
			write(c, row.Title, vg.Point{X: left, Y: top - line + 4}, 0, 8, view.Ink)
			for _, p := range row.Panels {
				width := heights[k] * vg.Length(p.Aspect)
				paintPanel(c, f, p, setOf, vg.Rectangle{Min: vg.Point{X: left, Y: bottom}, Max: vg.Point{X: left + width, Y: top - line}})
				for at, label := range []string{p.Ends[0], p.Title, p.Ends[1]} {
					write(c, label, vg.Point{X: left + width*vg.Length(at)/2, Y: bottom - line + 5}, float64(at)/2, 8, view.Slate)
				}
				left += width + gap
			}
			top = bottom - line
		}
	}
}

// paintPanel fills each run of one colour on to the next row and column, which
// paint over it, so that no seam shows. It outlines the sets, which are numbered from 1.
func paintPanel(c draw.Canvas, f *view.Fit, p *brain.Panel, setOf map[int32]int, box vg.Rectangle) {
	colorAt := func(at int) view.Color {
		switch grey, j := view.Color(p.Grey[at]), p.Owners[at]; {
		case j >= 0 && f.Module[j] > 0:
			return view.PaintOf(f.Shade(f.Modules[f.Module[j]-1].Coefficient)).Line
		case !p.Shaded:
			return grey * 4 / 5 * 0x010101
		case grey > 0:
			return (grey | 7) * 0x010101
		}
		return view.White
	}
	corner := func(column, row int) vg.Point {
		return vg.Point{
			X: box.Min.X + box.Size().X*vg.Length(min(column, p.Width))/vg.Length(p.Width),
			Y: box.Max.Y - box.Size().Y*vg.Length(min(row, p.Height))/vg.Length(p.Height),
		}
	}
	for row := range p.Height {
		for start, end := 0, 1; start < p.Width; start, end = end, end+1 {
			color := colorAt(row*p.Width + start)
			for end < p.Width && colorAt(row*p.Width+end) == color {
				end++
			}
			c.SetColor(color)
			c.Fill(vg.Rectangle{Min: corner(start, row+2), Max: corner(end+1, row)}.Path())
		}
	}
	if len(setOf) == 0 {
		return
	}
	around := outline(p.Height, p.Width, func(at int) int { return setOf[p.Owners[at]] }, func(row, column int) vg.Point { return corner(column, row) })
	c.SetLineStyle(draw.LineStyle{Color: view.Outline, Width: 0.9})
	c.Stroke(around)
}
