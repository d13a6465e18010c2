package figure

import (
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/saifuse/saifuse/internal/report/view"
)

// imageFigure draws a grid's coefficients as squares, with the modules outlined.
func imageFigure(f *view.Fit) Figure {
	rows, columns := f.Model.Origin.Shape[0], f.Model.Origin.Shape[1]
	cell := imageSide / vg.Length(max(rows, columns))
	moduleAt := func(row, column int) int {
		if column < 0 || column >= columns {
			return 0
		}
		return f.Module[row*columns+column]
	}
	return framed(f, vg.Point{X: imageSide, Y: cell * vg.Length(rows)}, fills, "", func(c draw.Canvas) {
		corner := func(row, column int) vg.Point {
			return vg.Point{X: c.Center().X + cell*(vg.Length(column)-vg.Length(columns)/2), Y: c.Max.Y - cell*vg.Length(row)}
		}
		c.SetColor(view.PaintOf(0).Fill)
		c.Fill(vg.Rectangle{Min: corner(rows, 0), Max: corner(0, columns)}.Path())

		// A module is filled as one path, so no seam shows between its squares.
		areas := make([]vg.Path, len(f.Modules))
		for row := range rows {
			start := 0
			for column := range columns + 1 {
				if left := moduleAt(row, column-1); left != moduleAt(row, column) {
					if left > 0 {
						areas[left-1] = append(areas[left-1], vg.Rectangle{Min: corner(row+1, start), Max: corner(row, column)}.Path()...)
					}
					start = column
				}
			}
		}
		for k, area := range areas {
			c.SetColor(view.PaintOf(f.Shade(f.Modules[k].Coefficient)).Fill)
			c.Fill(area)
		}
		c.SetLineStyle(draw.LineStyle{Color: view.Slate, Width: min(0.4, cell/20)})
		c.Stroke(outline(rows, columns, func(j int) int { return f.Module[j] }, corner))
	})
}

// outline runs along the borders between the regions of a grid, whose cells are
// counted row by row. Region 0 is the outside.
func outline(rows, columns int, regionOf func(cell int) int, corner func(row, column int) vg.Point) (path vg.Path) {
	at := func(row, column int) int {
		if row < 0 || row >= rows || column < 0 || column >= columns {
			return 0
		}
		return regionOf(row*columns + column)
	}
	for row := range rows + 1 {
		for column := range columns + 1 {
			if at(row, column-1) != at(row, column) {
				path.Move(corner(row, column))
				path.Line(corner(row+1, column))
			}
			if at(row-1, column) != at(row, column) {
				path.Move(corner(row, column))
				path.Line(corner(row, column+1))
			}
		}
	}
	return path
}
