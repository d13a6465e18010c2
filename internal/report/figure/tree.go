package figure

import (
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/saifuse/saifuse/internal/report/network"
	"github.com/saifuse/saifuse/internal/report/tree"
	"github.com/saifuse/saifuse/internal/report/view"
)

func treeFigure(f *view.Fit) Figure {
	scene := tree.NewDrawer(f.Model).Draw(f, network.Wide)
	size := vg.Point{X: max(unit*vg.Length(scene.Width), imageSide), Y: unit * vg.Length(scene.Height)}
	return framed(f, size, nil, scene.Note, func(c draw.Canvas) {
		point := func(x, y int) vg.Point {
			return vg.Point{X: c.Min.X + unit*vg.Length(x), Y: c.Max.Y - unit*vg.Length(y)}
		}
		for _, s := range scene.Strokes {
			c.StrokeLines(draw.LineStyle{Color: view.PaintOf(s[5]).Line, Width: unit * vg.Length(s[4])}, []vg.Point{point(s[0], s[1]), point(s[2], s[3])})
		}
		for _, row := range scene.Rows {
			color := view.Slate
			if row.Module > 0 {
				color = view.Ink
			}
			write(c, row.Text, point(row.X, row.Y+4), 0, float64(tree.FontSize*unit), color)
		}
	})
}
